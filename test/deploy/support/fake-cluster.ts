// An API server in memory, with as much of the controllers as the commands wait for. test/cluster has the real ones.
import { EventEmitter, on } from 'node:events';
import { type Api, ApiError, type Query } from '../../../lib/kube/api';
import { builtInResource } from '../../../lib/kube/kinds';
import { keyOf, kindKey } from '../../../lib/kube/objects';
import { mergePatch } from '../../../lib/model/data';

const copy = (value: any) => value && JSON.parse(JSON.stringify(value));

function matches(object: any, { namespace, labels, fields, ...kind }: Query): boolean {
  const holds = (valueOf: (key: string) => unknown) => (term: string) => {
    const [, not, key, operator, value] = /^(!?)([^!=]+)(!?=)?(.*)$/.exec(term)!;
    if (operator === undefined) return (valueOf(key!) === undefined) === Boolean(not);
    return (valueOf(key!) === value) === (operator === '=');
  };
  return (
    kindKey(object) === kindKey(kind) &&
    (namespace === undefined || object.metadata.namespace === namespace) &&
    (labels?.split(',') ?? []).every(holds((key) => object.metadata.labels?.[key])) &&
    (fields?.split(',') ?? []).every(holds((key) => key.split('.').reduce((parent, part) => parent?.[part], object)))
  );
}

export class FakeCluster implements Api {
  context = 'test';
  clusterFlags: readonly string[] = [];
  namespace = 'default';
  readonly objects = new Map<string, any>();
  /** Each write, as `verb Kind name`. */
  readonly writes: string[] = [];
  /** Each run that was made. */
  readonly runs: any[] = [];
  mostLiveRuns = 0;
  /** What becomes of a new Job: how it ends and what it logs. Undefined leaves it running. */
  program: (job: any) => { exitCode: number; log?: string[] } | undefined = () => ({ exitCode: 0 });
  /** Called before each request, and may throw in its place. */
  intercept: (verb: string, subject: any) => void = () => undefined;
  lacks: string[] = [];
  mayEditStatus = true;
  /** What the user may not do to Roles and RoleBindings, as `verb resource`. Only access reviews obey it. */
  deniedRbac: string[] = [];
  readonly #logs = new Map<string, string[]>();
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #clock = 0;

  constructor() {
    this.put({ apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'default' } });
  }

  /** A cluster with the same objects, and none of this one's settings. */
  fork(): FakeCluster {
    const other = new FakeCluster();
    for (const [key, object] of this.objects) other.objects.set(key, object);
    other.#clock = this.#clock;
    return other;
  }

  all(kind: string): any[] {
    return [...this.objects.values()].filter((object) => object.kind === kind);
  }

  names(kind: string): string[] {
    return this.all(kind)
      .map(({ metadata }) => metadata.name)
      .sort();
  }

  one(kind: string, name: string): any {
    return this.all(kind).find(({ metadata }) => metadata.name === name);
  }

  /** Stores an object with no questions asked, as someone else would have. */
  put(object: any): any {
    const { uid = `uid-${++this.#clock}`, creationTimestamp = new Date(Date.now() + this.#clock * 1000).toISOString() } =
      this.objects.get(keyOf(object))?.metadata ?? {};
    const { stringData, ...stored } = copy({
      ...object,
      metadata: { ...object.metadata, uid, creationTimestamp, resourceVersion: `${++this.#clock}` },
    });
    for (const [key, value] of Object.entries<string>(stringData ?? {})) (stored.data ??= {})[key] = btoa(value);
    this.objects.set(keyOf(stored), stored);
    this.#changes.emit('change', { type: 'MODIFIED', object: copy(stored) });
    return copy(stored);
  }

  /** Deletes an object and what it owns or holds. */
  drop(object: any): void {
    const { uid, name } = object.metadata;
    this.objects.delete(keyOf(object));
    this.#changes.emit('change', { type: 'DELETED', object: copy(object) });
    for (const other of [...this.objects.values()]) {
      const { ownerReferences = [], namespace } = other.metadata;
      if (ownerReferences.some((owner: any) => owner.uid === uid) || (object.kind === 'Namespace' && namespace === name))
        this.drop(other);
    }
  }

  /** Makes a Job with its running driver. */
  startJob(job: any): any {
    const stored = this.put(job);
    const { name, namespace, uid } = stored.metadata;
    const { metadata, spec } = stored.spec.template;
    const status = { phase: 'Running', containerStatuses: [{ name: spec.containers[0].name, state: { running: {} } }] };
    const ownerReferences = [{ kind: 'Job', name, uid }];
    this.put({
      apiVersion: 'v1',
      kind: 'Pod',
      metadata: { ...metadata, name: `${name}-pod`, namespace, ownerReferences },
      spec: { ...spec, nodeName: 'node' },
      status,
    });
    this.mostLiveRuns = Math.max(this.mostLiveRuns, this.all('Pod').filter((pod) => pod.status.phase === 'Running').length);
    return stored;
  }

  endJob(name: string, { exitCode = 0, log = [] as string[] } = {}): void {
    const [job, pod] = [this.one('Job', name), this.one('Pod', `${name}-pod`)];
    if (job === undefined) return;
    this.#logs.set(pod.metadata.uid, log);
    const containerStatuses = [{ name: pod.spec.containers[0].name, state: { terminated: { exitCode } } }];
    this.put({ ...pod, status: { phase: exitCode === 0 ? 'Succeeded' : 'Failed', containerStatuses } });
    this.put({ ...job, status: { conditions: [{ type: exitCode === 0 ? 'Complete' : 'Failed', status: 'True' }] } });
  }

  async resourceOf(kind: any) {
    return this.lacks.includes(kind.apiVersion)
      ? undefined
      : (builtInResource(kind) ?? { plural: '', isNamespaced: !kind.kind.startsWith('Cluster') });
  }

  async get(object: any) {
    this.intercept('get', object);
    return copy(this.objects.get(keyOf(object)));
  }

  async getAll(objects: readonly any[]) {
    return (await Promise.all(objects.map((object) => this.get(object)))).filter(Boolean);
  }

  async list(query: Query): Promise<any> {
    this.intercept('list', query);
    return { items: copy([...this.objects.values()].filter((object) => matches(object, query))), version: `${this.#clock}` };
  }

  async create(object: any, { dryRun = false } = {}) {
    if (object.kind === 'SelfSubjectAccessReview') {
      const { verb, resource } = object.spec.resourceAttributes;
      const isRbac = /^role/.test(resource);
      return { ...object, status: { allowed: isRbac ? !this.deniedRbac.includes(`${verb} ${resource}`) : this.mayEditStatus } };
    }
    this.#write(dryRun ? 'try' : 'create', object);
    if (this.objects.has(keyOf(object))) throw new ApiError('AlreadyExists', 'it exists');
    if (dryRun) return object;
    const isRun = /^(Job|SparkApplication)$/.test(object.kind) && object.spec.parallelism !== 0;
    if (isRun) this.runs.push(copy(object));
    if (!isRun || object.kind !== 'Job') return this.put(object);
    const job = this.startJob(object);
    const ending = this.program(job);
    if (ending)
      setTimeout(
        () => this.one('Job', job.metadata.name)?.metadata.uid === job.metadata.uid && this.endJob(job.metadata.name, ending),
        20,
      );
    return job;
  }

  async replace(object: any) {
    this.#write('replace', object);
    this.#current(object, object.metadata.resourceVersion);
    return this.put(object);
  }

  async patch(object: any, patch: any, { dryRun = false }: any = {}) {
    this.#write(dryRun ? 'try' : 'patch', object);
    const patched = mergePatch(this.#current(object, patch.metadata?.resourceVersion), copy(patch));
    return dryRun ? patched : this.put(patched);
  }

  async apply(objects: readonly any[], { dryRun = false } = {}) {
    for (const object of objects) {
      this.#write(dryRun ? 'try' : 'apply', object);
      const live = this.objects.get(keyOf(object));
      // Fields that were set by a patch are not the applier's to drop.
      const paused = live?.metadata.annotations?.['spark-constructs/paused'];
      const kept = paused && { metadata: { annotations: { 'spark-constructs/paused': paused } }, spec: { suspend: true } };
      if (!dryRun) this.put({ ...(mergePatch(kept, copy(object)) as object), status: live?.status });
    }
  }

  async remove(object: any, { dryRun = false }: any = {}) {
    this.#write(dryRun ? 'try' : 'remove', { ...object, mayLackNamespace: true });
    if (dryRun) return;
    const live = this.objects.get(keyOf(object));
    if (live === undefined || (object.metadata.uid ?? live.metadata.uid) !== live.metadata.uid) return;
    if (live.metadata.finalizers) this.put(mergePatch(live, { metadata: { deletionTimestamp: new Date().toISOString() } }));
    else this.drop(live);
  }

  async *watch(query: Query, version: string, signal: AbortSignal): AsyncIterable<any> {
    this.intercept('watch', query);
    const changes = on(this.#changes, 'change', { signal });
    for (const object of [...this.objects.values()])
      if (matches(object, query) && Number(object.metadata.resourceVersion) > Number(version))
        yield { type: 'MODIFIED', object: copy(object) };
    for await (const [event] of changes) {
      this.intercept('watch', query);
      if (matches(event.object, query)) yield event;
    }
  }

  async *log(pod: any) {
    const lines = this.#logs.get(pod.metadata.uid) ?? [];
    yield* lines.map((line, index) => `2026-06-01T00:00:00.${String(index).padStart(9, '0')}Z ${line}`);
  }

  close(): void {}

  #write(verb: string, object: any): void {
    const { name, namespace } = object.metadata;
    this.intercept(verb, object);
    if (namespace !== undefined && !object.mayLackNamespace && !this.one('Namespace', namespace))
      throw new ApiError('NotFound', 'no namespace');
    if (verb !== 'try' && object.kind !== 'Lease') this.writes.push(`${verb} ${object.kind} ${name}`);
  }

  #current(object: any, version: string | undefined): any {
    const live = this.objects.get(keyOf(object));
    if (live === undefined) throw new ApiError('NotFound', 'it has gone');
    if (version !== undefined && version !== live.metadata.resourceVersion) throw new ApiError('Conflict', 'it has changed');
    return live;
  }
}
