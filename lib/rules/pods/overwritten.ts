// The rule for pod fields, labels and mounts that the user sets and Spark or this library then overwrites.
import { WORKLOAD_LABEL } from '../../model/manifest';
import { describePath, type Path } from '../../model/problem';
import type { Container } from '../../model/props/kubernetes';
import { KIND } from '../../model/traits';
import { atLeast } from '../../model/version';
import { forProps, roleProp, say, type Wording } from '../../model/wording';
import { isSparkContainer } from '../../spark/features/pod-prop';
import { amountsOf } from '../../spark/resources';
import { isOn } from '../../spark/settings';
import type { Rule, RuleProblem } from '../rule';
import { isServer } from '../runnable';
import { eachPod, type PodView, specPath, volumePath } from './view';

/** Labels by which Spark and this library find a workload's pods. */
export const RESERVED_LABELS = new Set([
  'spark-role',
  'spark-app-selector',
  'spark-app-name',
  'spark-version',
  'spark-exec-id',
  'spark-exec-resourceprofile-id',
  WORKLOAD_LABEL,
]);

const CONF_FOLDER = '/opt/spark/conf';
const SIZES = [
  ['requests', 'cpu', roleProp('cpuRequest')],
  ['requests', 'memory', 'memory and memoryOverhead'],
  ['limits', 'cpu', roleProp('cpuLimit')],
  ['limits', 'memory', 'memory and memoryOverhead'],
] as const;

function* containerFields(view: PodView, written: Container, at: Path): Generator<RuleProblem> {
  const { owner, role, containers } = view;
  const [effective] = containers;
  const lost = (path: Path, fix: Wording): RuleProblem => ({
    message: `${describePath(path)} of Spark's container would be overwritten.`,
    fix,
    at: [...at, ...path],
  });
  for (const field of ['image', 'imagePullPolicy'] as const)
    if (written[field] !== undefined && written[field] !== effective[field]) yield lost([field], `use the ${field} prop.`);
  for (const [side, resource, instead] of SIZES) {
    const amount = amountsOf(written.resources?.[side])[resource];
    if (amount !== undefined && amount !== amountsOf(effective.resources?.[side])[resource])
      yield lost(['resources', side, resource], say`remove it, and use ${instead}.`);
  }
  if (written.args?.length && (isServer(owner) || (role === 'driver' && owner.deployMode === 'client')))
    yield lost(['args'], "remove them; a program's arguments go in the args prop.");
  if (role !== 'executor') return;
  if (written.lifecycle && isOn(owner.conf, 'spark.decommission.enabled'))
    yield lost(['lifecycle'], 'remove it, or turn off decommissioning, whose preStop hook replaces it.');
  // Spark before 3.4 replaces an executor's ports. The process still listens, but nothing can find the port by its name.
  if (written.ports?.length && !atLeast(owner.version, 3, 4))
    yield { ...lost(['ports'], 'remove them, and refer to each port by its number.'), severity: 'warning' };
}

function* specFields(view: PodView): Generator<RuleProblem> {
  const { owner, role, props } = view;
  const { restartPolicy, hostname, serviceAccountName, containers = [] } = props.pod?.spec ?? {};
  const lost = (field: string, fix: Wording): RuleProblem => ({
    message: `${field} would be overwritten.`,
    fix,
    at: specPath(view, field),
  });
  const isKeptRunning = isServer(owner) || (role === 'driver' && !KIND[owner.kind].ends && owner.deployMode === 'client');
  if (restartPolicy !== undefined && restartPolicy !== (isKeptRunning ? 'Always' : 'Never'))
    yield lost('restartPolicy', 'remove it; use retries, or a SparkStream for what must always run.');
  if (hostname !== undefined && role === 'executor') yield lost('hostname', 'remove it: Spark names each executor.');
  if (serviceAccountName !== undefined && role === 'driver' && serviceAccountName !== owner.account.name)
    yield lost('serviceAccountName', say`remove it${forProps(', and use the serviceAccount prop')}.`);
  for (const [index, container] of containers.entries()) {
    const isOtherRole = container.name === `spark-kubernetes-${role === 'driver' ? 'executor' : 'driver'}`;
    if (isSparkContainer(container) && !isOtherRole) yield* containerFields(view, container, specPath(view, 'containers', index));
  }
}

function* labels({ owner, role, props, at }: PodView): Generator<RuleProblem> {
  if (props.labels === undefined && props.pod === undefined) return;
  const own: Record<string, string> = { 'spark-role': isServer(owner) ? owner.kind : role, [WORKLOAD_LABEL]: owner.name };
  for (const [path, written] of [
    [['labels'], props.labels],
    [['pod', 'metadata', 'labels'], props.pod?.metadata?.labels],
  ] as const) {
    for (const [key, value] of Object.entries(written ?? {})) {
      if (!RESERVED_LABELS.has(key) || value === undefined || value === own[key]) continue;
      const isSetBySpark =
        !isServer(owner) && (role === 'executor' || (owner.deployMode === 'cluster' && !key.includes('-exec-')));
      if (key in own || isSetBySpark)
        yield {
          message: `the label ${key} is reserved, and cannot have another value.`,
          fix: 'use another key.',
          at: [...at, ...path, key],
        };
    }
  }
}

function* confFolder(view: PodView): Generator<RuleProblem> {
  const { owner, role, containers } = view;
  const mount = containers[0].volumeMounts?.find(({ mountPath }) => mountPath === CONF_FOLDER);
  if (mount === undefined || isServer(owner)) return;
  if (role === 'driver' ? owner.deployMode === 'client' : isOn(owner.conf, 'spark.kubernetes.executor.disableConfigMap')) return;
  yield {
    message: `the volume "${mount.name}" is mounted at ${CONF_FOLDER}, where Spark mounts its own settings.`,
    fix: 'mount it elsewhere, and point to its files with settings or Java options.',
    at: volumePath(view, mount.name),
    stillRuns: false,
  };
}

export const overwrittenPodField: Rule = {
  id: 'overwritten-pod-field',
  severity: 'error',
  stillRuns: true,
  summary:
    "`pod`, `labels` or `volumes` sets something that Spark replaces: the image, CPU or memory of its container, the restart policy, a reserved label or `/opt/spark/conf`. An executor's container ports before Spark 3.4 are only a warning.",
  ...eachPod((view) => [...specFields(view), ...labels(view), ...confFolder(view)]),
};
