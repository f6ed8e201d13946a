import type { Construct } from 'constructs';
import { randomBytes } from 'node:crypto';
import { SparkNamespace, type SparkNamespaceProps } from 'spark-constructs';
import { synthYaml } from '../../support/synth';
import { getItems, kubectl, tryKubectl, until } from './kubectl';
import { settings } from './settings';

/** Small enough for several to share two CPUs, with a JVM that starts quickly. */
export const SMALL = { cpuRequest: '100m', memory: '512m', javaOptions: ['-XX:TieredStopAtLevel=1'] };

export const DEFAULTS = { edition: settings.edition, image: settings.image, driver: SMALL, executor: { ...SMALL, instances: 1 } };

const open: Sandbox[] = [];

afterEach(() => {
  for (const sandbox of open.splice(0)) sandbox.close();
});

/** A namespace of the test's own, removed after it. */
export class Sandbox {
  readonly name = `spark-test-${randomBytes(4).toString('hex')}`;

  constructor(private readonly props: SparkNamespaceProps = {}) {
    open.push(this);
  }

  /** The namespace as a construct, with the test image and small pods as defaults. */
  scope(parent: Construct): SparkNamespace {
    const defaults = { ...DEFAULTS, ...this.props.defaults };
    return new SparkNamespace(parent, 'test', { ...this.props, name: this.name, defaults });
  }

  yaml(define: (namespace: SparkNamespace) => unknown): string {
    return synthYaml((chart) => define(this.scope(chart)));
  }

  apply(define: (namespace: SparkNamespace) => unknown = () => undefined): void {
    this.kubectl(['apply', '-f', '-'], this.yaml(define));
  }

  /** Makes objects that are written by hand. */
  create(...objects: object[]): void {
    this.kubectl(['apply', '-f', '-'], JSON.stringify({ apiVersion: 'v1', kind: 'List', items: objects }));
  }

  createSharedClaim(name: string): void {
    const spec = {
      storageClassName: settings.sharedStorageClass,
      accessModes: ['ReadWriteMany'],
      resources: { requests: { storage: '1Gi' } },
    };
    this.create({ apiVersion: 'v1', kind: 'PersistentVolumeClaim', metadata: { name }, spec });
  }

  kubectl(args: string[], input?: string): string {
    return kubectl(['-n', this.name, ...args], input);
  }

  items(kind: string, selector = ''): any[] {
    return getItems('-n', this.name, kind, '-l', selector);
  }

  get(kind: string, name: string): any {
    return JSON.parse(this.kubectl(['get', kind, name, '-o', 'json']));
  }

  pods(workload: string, role: string): any[] {
    return this.items('pods', `spark-constructs/workload=${workload},spark-role=${role}`);
  }

  /** Empty until the pod has started. */
  log(pod: any): string {
    return tryKubectl(['-n', this.name, 'logs', pod.metadata.name, '-c', pod.spec.containers[0].name]).stdout;
  }

  exec(pod: any, ...command: string[]): string {
    return this.kubectl(['exec', pod.metadata.name, '-c', pod.spec.containers[0].name, '--', ...command]);
  }

  /** Waits for that many pods of a role to be running, and returns them. */
  running(workload: string, role: string, count = 1): Promise<any[]> {
    return this.until(`${count} running ${role} of ${workload}`, () => {
      const pods = this.pods(workload, role).filter(
        ({ status, metadata }) => status.phase === 'Running' && !metadata.deletionTimestamp,
      );
      return pods.length === count && pods;
    });
  }

  /** Waits for a line in a driver's log, and returns the match. Fails at once if every driver has ended without it. */
  logged(workload: string, pattern: RegExp): Promise<RegExpExecArray> {
    return this.until(`${pattern} in the log of ${workload}`, () => {
      const drivers = this.pods(workload, 'driver');
      const match = drivers.map((pod) => pattern.exec(this.log(pod))).find(Boolean);
      if (!match && drivers.length > 0 && drivers.every(hasEnded))
        throw new Error(`${workload} ended without printing ${pattern}.`);
      return match;
    });
  }

  /** Waits for a one-off job to end, on any backend, and returns how. */
  outcome(name: string, backend = 'native'): Promise<'succeeded' | 'failed'> {
    return this.until(`${name} to end`, () => {
      const states = statesOf(this, name, backend);
      if (states.some((state) => /^(Complete|COMPLETED|Succeeded)$/.test(state))) return 'succeeded';
      return states.some((state) => /^(Failed|FAILED|SUBMISSION_FAILED|SchedulingFailure|\w+TimedOut)$/.test(state)) && 'failed';
    });
  }

  /** Waits for a job to succeed, and returns its driver's log. */
  async result(name: string, backend = 'native'): Promise<string> {
    if ((await this.outcome(name, backend)) === 'failed') throw new Error(`${name} failed.\n${this.describe()}`);
    return this.log(this.pods(name, 'driver').at(-1));
  }

  /** `until`, with the state of the namespace in its error. */
  async until<T>(what: string, probe: () => T | Promise<T>, seconds?: number): Promise<NonNullable<Exclude<T, false>>> {
    try {
      return await until(what, probe, seconds);
    } catch (error) {
      throw new Error(`${(error as Error).message}\n${this.describe()}`, { cause: error });
    }
  }

  describe(): string {
    const tail = (pod: any) =>
      `--- ${pod.metadata.name}\n${this.log(pod)
        .split('\n')
        .filter((line) => !/^\s+at | INFO /.test(line))
        .slice(-25)
        .join('\n')}`;
    const warnings = this.kubectl(['get', 'events', '--field-selector=type=Warning']);
    return [
      this.kubectl(['get', 'pods', '-o', 'wide']),
      warnings,
      ...this.items('pods').map(tail),
      ...this.items('pods').flatMap(failedInits),
    ].join('\n');
  }

  close(): void {
    tryKubectl(['delete', 'namespace', this.name, '--wait=false', '--ignore-not-found']);
  }
}

function failedInits({ status }: any): string[] {
  return (status.initContainerStatuses ?? []).flatMap(({ state }: any) => state.terminated?.message ?? []);
}

export function hasEnded(pod: any): boolean {
  return pod.status.phase === 'Succeeded' || pod.status.phase === 'Failed';
}

function statesOf(sandbox: Sandbox, name: string, backend: string): string[] {
  if (backend === 'kubeflow')
    return [sandbox.get('sparkapplications.sparkoperator.k8s.io', name).status?.applicationState?.state];
  if (backend === 'apache') {
    const history = sandbox.get('sparkapplications.spark.apache.org', name).status?.stateTransitionHistory ?? {};
    return Object.values<any>(history).map((state) => state.currentStateSummary);
  }
  return (sandbox.get('job', name).status.conditions ?? []).map((condition: any) => condition.type);
}
