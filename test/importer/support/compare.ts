import { isNoted, withNotedChanges } from './noted';
import { asked } from './oracle';

export interface Difference {
  readonly path: string;
  readonly before: unknown;
  readonly after: unknown;
}

function leaves(value: unknown, path = '', found = new Map<string, unknown>()): Map<string, unknown> {
  if (typeof value === 'object' && value !== null) {
    // An empty emptyDir says something; any other empty map or list is as good as none.
    if (path.endsWith('emptyDir')) found.set(path, 'there');
    for (const [key, item] of Object.entries(value)) leaves(item, `${path} ${key}`.trim(), found);
  } else if (value !== undefined && value !== null) found.set(path, value);
  return found;
}

function differences(source: unknown, imported: unknown): Difference[] {
  const [before, after] = [leaves(source), leaves(imported)];
  const paths = [...new Set([...before.keys(), ...after.keys()])];
  return paths
    .map((path) => ({ path, before: before.get(path), after: after.get(path) }))
    .filter((item) => item.before !== item.after);
}

const added =
  (form: RegExp, when: (source: any) => unknown = () => true) =>
  (item: Difference, source: any) =>
    item.before === undefined && form.test(`${item.path}=${item.after}`) && Boolean(when(source));
const sets = (key: string) => (source: any) => source.conf[key];

/** The list in docs/check/import.md. Each may only add to the source, and only where it says. */
const ADDITIONS: Record<string, (difference: Difference, source: any) => boolean> = {
  'workload label': added(/^(driver |executor )?labels spark-constructs\/workload=/),
  'mesh opt-out': added(/^(driver|executor) (labels sidecar.istio.io\/inject=false|annotations linkerd.io\/inject=disabled)$/),
  'driver token': added(/^driver automountServiceAccountToken=true$/),
  'home folder': added(/^(driver|executor) container env HOME=\/tmp$/),
  'Ivy cache': added(/^conf spark.jars.ivy=\/tmp\/.ivy2$/, sets('spark.jars.packages')),
  'path-style access': added(/^conf spark.hadoop.fs.s3a.path.style.access=true$/, sets('spark.hadoop.fs.s3a.endpoint')),
  'block migration': added(/^conf spark.storage.decommission.enabled=true$/, sets('spark.decommission.enabled')),
  'executor grace': added(
    /^conf spark.kubernetes.executor.terminationGracePeriodSeconds=/,
    (source) => source.executor.terminationGracePeriodSeconds !== undefined,
  ),
  'claim recovery': added(
    /^conf \S+(waitToReusePersistentVolumeClaim=true|allocation.executor.timeout=60s|KubernetesLocalDiskShuffleDataIO)$|^executor securityContext fsGroup=185$/,
    (source) => source.executor.scratchClaims.length > 0,
  ),
  'queue and gang': added(
    /^(driver|executor) annotations (scheduling.volcano.sh|yunikorn.apache.org)\/|^operator batchSchedulerOptions (resources|priorityClassName|queue=default$)/,
    (source) => source.operator.batchScheduler,
  ),
  schedule: added(/^operator schedule (timeZone=UTC|concurrencyPolicy=Forbid)$/),
  'restart limit': ({ path, before, after }) =>
    path.endsWith('maxRestartAttempts') && Number(before) > 2 ** 31 && after === 2 ** 31 - 1,
};

/** Rewrites the source with the three additions that move something, or append to a list. */
function withMoves(source: any, imported: any): string[] {
  const names: string[] = [];
  for (const role of ['driver', 'executor']) {
    const pod = source[role];
    if (pod.sidecars.length > 0 && imported[role].sidecars.length === 0) {
      pod.initContainers.push(...pod.sidecars.splice(0).map((sidecar: any) => ({ ...sidecar, restartPolicy: 'Always' })));
      names.push('sidecars');
    }
    const toleration = {
      key: `${source.conf[`spark.${role}.resource.gpu.vendor`]}/gpu`,
      operator: 'Exists',
      effect: 'NoSchedule',
    };
    const has = ({ tolerations }: any) => tolerations.some((other: any) => differences(other, toleration).length === 0);
    if (has(imported[role]) && !has(pod)) {
      pod.tolerations.push(toleration);
      names.push('GPU toleration');
    }
  }
  // The library writes YuniKorn's queue and gang on the pods, as the operator would have.
  const { batchScheduler, batchSchedulerOptions } = source.operator;
  if (batchScheduler === 'yunikorn' && imported.driver.annotations['yunikorn.apache.org/queue'] === batchSchedulerOptions?.queue)
    imported.operator = { ...imported.operator, batchScheduler, batchSchedulerOptions };
  return names;
}

const FILE_LISTS = ['spark.jars', 'spark.files', 'spark.archives', 'spark.submit.pyFiles'];

/** Takes out of both what only helps a file to arrive: who is told of it, `file:` for `local:`, and the main jar. */
function withoutDelivery(source: any, imported: any): string[] {
  const original = JSON.stringify(imported);
  const { container } = imported.driver;
  if (container.args?.[0] === 'driver' && source.driver.container.args === undefined) {
    for (const word of container.args.filter((_: string, index: number) => container.args[index - 1] === '--conf')) {
      const [, key, value] = /^([^=]+)=(.*)$/.exec(word)!;
      imported.conf[key!] = key === 'spark.jars.ivySettings' ? value : value!.split(',');
    }
    delete container.args;
  }
  for (const key of FILE_LISTS) {
    const given: string[] = source.conf[key] ?? [];
    const plain = (imported.conf[key] ?? []).map((uri: string) =>
      uri.replace(/#\.\.\/.*/, '').replace('/tmp/spark-constructs-staged', '/opt/spark/work-dir'),
    );
    const restored = plain.map((uri: string) => (given.includes(uri) ? uri : uri.replace(/^file:/, 'local:')));
    if (imported.conf[key])
      imported.conf[key] = restored.filter((uri: string) => given.includes(uri) || uri !== source.program.file);
  }
  return JSON.stringify(imported) === original ? [] : ['delivery'];
}

/** How a synthesized resource differs from its source: by documented additions, by what the notes name, and otherwise. */
export function compare(source: any, synthesized: any, notes = '') {
  return compareAsked(asked(source), asked(synthesized), notes);
}

export function compareAsked(before: any, after: any, notes: string): { additions: string[]; unexplained: Difference[] } {
  withNotedChanges(before, after, notes);
  const additions = new Set([...withMoves(before, after), ...withoutDelivery(before, after)]);
  const unexplained = differences(before, after).filter((difference) => {
    const name = Object.keys(ADDITIONS).find((candidate) => ADDITIONS[candidate]!(difference, before));
    return !(name && additions.add(name)) && !isNoted(difference, notes);
  });
  return { additions: [...additions], unexplained };
}
