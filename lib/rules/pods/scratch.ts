// Rules for shuffle volumes that Spark does not use, and for a memory overhead too small for Python, R or scratch files.
import { describeBytes, MIB, quantity } from '../../model/units';
import { forProps, listed, roleProp, say } from '../../model/wording';
import type { Workload } from '../../model/workload';
import { LOCAL_DIR_PREFIX } from '../../spark/conf-volumes';
import { MIN_OVERHEAD_MIB, NON_JVM_OVERHEAD_FACTOR } from '../../spark/memory';
import { isWithin } from '../../spark/mounts';
import { numberOf } from '../../spark/settings';
import type { Rule, RuleProblem } from '../rule';
import { originOf, rolesOf, settingOf } from '../runnable';
import { podsOf, type PodView, volumePath } from './view';

// An overhead below this share of the heap is reported. It is half of Spark's own factor for Python and R.
const MIN_OVERHEAD_SHARE = 0.2;
const USE_SHUFFLE_PROP = say`${forProps('use the shuffle prop, or ')}start the volume's name with "${LOCAL_DIR_PREFIX}".`;

/** Spark mounts its own scratch volume on each folder of `spark.local.dir`, even if another volume is mounted there. */
function coveredVolumes({ owner, containers, spec, role }: PodView): RuleProblem | undefined {
  const folders = settingOf(owner, 'spark.local.dir')?.split(',');
  if (folders === undefined) return undefined;
  const mounts = containers[0].volumeMounts ?? [];
  const meant = mounts.filter(
    ({ name, mountPath }) =>
      name?.startsWith(LOCAL_DIR_PREFIX) === false && folders.some((folder) => isWithin(folder, mountPath)),
  );
  const clashing = meant.filter((mount) => mounts.some((other) => other !== mount && other.mountPath === mount.mountPath));
  const missed =
    clashing.length > 0
      ? clashing
      : meant.filter(({ name }) => spec.volumes?.some((volume) => volume.name === name && !volume.emptyDir));
  if (missed.length === 0) return undefined;
  const effect =
    clashing.length > 0
      ? 'Spark mounts its own volume at the same path, so the pod is rejected'
      : "shuffle files go to the node's disk instead";
  return {
    severity: clashing.length > 0 ? 'error' : 'warning',
    message: `spark.local.dir points into the ${role}'s ${listed(missed.map(({ name }) => `"${name}"`))}, but Spark keeps scratch files only in volumes named ${LOCAL_DIR_PREFIX}*: ${effect}.`,
    fix: USE_SHUFFLE_PROP,
    at: originOf(owner, 'spark.local.dir'),
  };
}

function misnamedVolume(view: PodView): RuleProblem | undefined {
  const { owner, containers } = view;
  const mount = containers[0].volumeMounts?.find(
    ({ name }) => /^(spark-)?(shuffle|spill|local-dirs?)(-|$)/.test(name) && !name.startsWith(LOCAL_DIR_PREFIX),
  );
  // A shuffle plug-in may write to the volume itself.
  if (mount === undefined || originOf(owner, 'spark.shuffle.manager', 'spark.shuffle.sort.io.plugin.class')) return undefined;
  return {
    message: `the executors' volume "${mount.name}" gets no shuffle files: Spark keeps them only in volumes named ${LOCAL_DIR_PREFIX}*.`,
    fix: USE_SHUFFLE_PROP,
    at: volumePath(view, mount.name),
  };
}

export const unusedShuffleVolume: Rule = {
  id: 'unused-shuffle-volume',
  severity: 'warning',
  needs: ['apache-build', 'volumes', 'switches'],
  summary:
    "A volume is meant for shuffle files, but is not named `spark-local-dir-*`, so Spark does not use it. An error if `spark.local.dir` is exactly the volume's mount path, which makes the pod invalid.",
  workload(workload) {
    const [driver, executor = driver] = podsOf(workload) as [PodView, PodView?];
    const covered = [coveredVolumes(executor), coveredVolumes(driver)];
    const problem =
      covered.find((found) => found?.severity === 'error') ??
      covered[0] ??
      covered[1] ??
      (executor === driver ? undefined : misnamedVolume(executor));
    return problem ? [problem] : [];
  },
};

function* lowInterpreterOverhead(workload: Workload): Generator<RuleProblem> {
  if (workload.language === 'jvm') return;
  const tight = rolesOf(workload).flatMap((role) => {
    const { heap, overhead, python } = workload[role].memory;
    const keys = [`spark.${role}.memoryOverhead`, `spark.${role}.memoryOverheadFactor`, 'spark.kubernetes.memoryOverheadFactor'];
    const key = keys.find((other) => workload.origins[other] !== undefined);
    if (key === undefined) return [];
    const share = (key.endsWith('Factor') ? (numberOf(workload.conf[key]) ?? Infinity) : overhead / heap) + python / heap;
    const usual = Math.max(Math.trunc(heap * NON_JVM_OVERHEAD_FACTOR), MIN_OVERHEAD_MIB);
    return share < MIN_OVERHEAD_SHARE && overhead + python < usual
      ? [{ key, text: `${overhead + python}Mi beside the ${role}'s heap of ${heap}Mi` }]
      : [];
  });
  if (tight.length === 0) return;
  yield {
    message: `${workload.language === 'r' ? 'R' : 'Python'} runs outside the heap, and shares only ${listed(tight.map(({ text }) => text))}. The pods risk being OOMKilled.`,
    fix: forProps(
      'remove the memory overhead setting, so that the overhead defaults to 40% of the heap.',
      say`set ${roleProp('memoryOverhead')} to 40% of the heap.`,
    ),
    at: originOf(workload, tight.at(-1)?.key ?? ''),
  };
}

function* lowScratchOverhead(workload: Workload): Generator<RuleProblem> {
  const { pod, memory } = workload.executor;
  const inMemory = (pod.spec?.volumes ?? []).filter(
    ({ name, emptyDir }) => name.startsWith(LOCAL_DIR_PREFIX) && emptyDir?.medium === 'Memory',
  );
  if (inMemory.length === 0) return;
  const bytes = inMemory.reduce((sum, { emptyDir }) => sum + (quantity(emptyDir?.sizeLimit ?? 0) || 0), 0);
  const stated = originOf(
    workload,
    'spark.executor.memoryOverhead',
    'spark.executor.memoryOverheadFactor',
    'spark.kubernetes.memoryOverheadFactor',
  );
  // If the volume has no size limit, an explicit overhead is accepted, because there is nothing to compare it with.
  if (bytes === 0 ? stated !== undefined : memory.overhead * MIB > bytes) return;
  yield {
    message: `the executors' scratch files are in memory${bytes === 0 ? '' : `, up to ${describeBytes(bytes)},`} and count against an overhead of ${memory.overhead}Mi. The pods risk being OOMKilled.`,
    fix: [forProps("use shuffle: { type: 'memory', size } without memoryOverhead, or "), 'raise the overhead by that size.'],
    at: stated ?? originOf(workload, 'spark.kubernetes.local.dirs.tmpfs') ?? ['executor'],
  };
}

export const lowOverhead: Rule = {
  id: 'low-overhead',
  severity: 'warning',
  needs: ['sizes', 'main'],
  summary: 'The overhead was set below a fifth of the heap for Python or R, or leaves no room for scratch files in memory.',
  workload: (workload) => [...lowInterpreterOverhead(workload), ...lowScratchOverhead(workload)],
};
