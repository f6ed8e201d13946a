// Reads a workload's pod templates, Spark settings and quota demand back from its object, whichever tool deployed it.
import type { SpecReader } from '../../backends/backend';
import { prefixed } from '../../backends/quota-names';
import { nativeReader } from '../../backends/native/reader';
import type { KubeObject } from '../../kube/objects';
import { hasEnded, type Pod } from '../../kube/pods';
import { categoryOf, runKindOfWorkload, scheduleKindOf } from '../../kube/run-kinds';
import { stepSpecsOf } from '../../kube/workflow';
import { type Dictionary, withPrefix } from '../../model/data';
import { ROLE_LABEL } from '../../model/manifest';
import type { PodTemplate } from '../../model/props/kubernetes';
import { MIB, millicores, sparkMebibytes } from '../../model/units';
import type { Amounts, PodResources, Role } from '../../model/workload';
import { runsTasksInDriver } from '../../spark/features/single-pod';
import { addAmounts, amountsOf, podResources } from '../../spark/resources';

function readerOf(object: KubeObject): SpecReader {
  return runKindOfWorkload(object)?.reader ?? nativeReader;
}

/** Returns a spec for each step of a pipeline, one for any other workload, and none for an object that starts no pod. */
function specsOf(object: KubeObject): object[] {
  if (categoryOf(object) === 'support') return [];
  const steps = [...stepSpecsOf(object).values()];
  const run = scheduleKindOf(object)?.runOf(object) ?? object;
  return steps.length > 0 ? steps : [(run.spec ?? object.spec ?? {}) as object];
}

export function podTemplatesOf(object: KubeObject): PodTemplate[] {
  return specsOf(object).flatMap((spec) => readerOf(object).pods(spec));
}

/** Spark's settings for each step. A workload that is no pipeline has one step. */
export function settingsOfSteps(object: KubeObject): Dictionary<string>[] {
  return specsOf(object).map((spec) => readerOf(object).settings(spec));
}

export function settingsOf(run: KubeObject): Dictionary<string> {
  return settingsOfSteps(run)[0] ?? {};
}

/** The value of a Spark size setting in MiB, or undefined if it is not set. */
export function sizeOf(run: KubeObject, key: string): number | undefined {
  return sparkMebibytes(settingsOf(run)[key] ?? '') || undefined;
}

export function isSinglePod(run: KubeObject): boolean {
  return runsTasksInDriver(settingsOf(run));
}

function quotaUse({ requests, limits }: PodResources): Amounts {
  return { ...prefixed('requests', requests), ...prefixed('limits', limits), pods: 1, 'count/pods': 1 };
}

/** What pods take from a quota now. */
export function quotaUseOfPods(pods: readonly Pod[]): Amounts {
  return pods.filter((pod) => !hasEnded(pod)).reduce((sum, { spec }) => addAmounts(sum, quotaUse(podResources({ spec }))), {});
}

function roleUse(conf: Dictionary<string>, role: Role): Amounts {
  const ofExecutor = role === 'executor' ? ['spark.executor.pyspark.memory', 'spark.memory.offHeap.size'] : [];
  const keys = [`spark.${role}.memory`, `spark.${role}.memoryOverhead`, ...ofExecutor];
  const memory = keys.reduce((sum, key) => sum + (sparkMebibytes(conf[key] ?? '') || 0), 0) * MIB;
  const cpu = millicores(conf[`spark.kubernetes.${role}.request.cores`] ?? conf[`spark.${role}.cores`] ?? 1);
  const cpuLimit = conf[`spark.kubernetes.${role}.limit.cores`];
  return quotaUse({ requests: { memory, cpu }, limits: { memory, ...(cpuLimit && { cpu: millicores(cpuLimit) }) } });
}

function demandOfSpec(reader: SpecReader, spec: object): Amounts {
  const conf = reader.settings(spec);
  const [first] = reader.pods(spec);
  // A step that is a plain container has no settings.
  if (Object.keys(conf).length === 0) return quotaUse(podResources(first ?? {}));
  const submitter = first?.metadata?.labels?.[ROLE_LABEL] === 'submitter' ? quotaUse(podResources(first)) : {};
  const count = conf['spark.dynamicAllocation.minExecutors'] ?? conf['spark.executor.instances'];
  const executors = runsTasksInDriver(conf) ? 0 : Math.max(Number(count ?? 1), 1);
  return addAmounts(addAmounts(roleUse(conf, 'driver'), submitter), roleUse(conf, 'executor'), executors);
}

/** The CPU, memory and pods of a run with its fewest executors, or of a pipeline's largest step, without sidecars or claims. */
export function demandOf(object: KubeObject): Amounts {
  const demands = specsOf(object).map((spec) => demandOfSpec(readerOf(object), spec));
  return demands.reduce((most, next) => ((next['requests.memory'] ?? 0) > (most['requests.memory'] ?? 0) ? next : most), {});
}

/** A quota's quantities, under the names that `demandOf` uses. */
export function quotaAmountsOf(quantities: Readonly<Record<string, string>> = {}): Amounts {
  const bare = Object.fromEntries(Object.entries(quantities).filter(([name]) => /^(cpu|memory|ephemeral-storage)$/.test(name)));
  const others = Object.fromEntries(
    Object.entries(quantities).filter(([name]) => !(name in bare) && !/^(requests|limits)\./.test(name)),
  );
  return {
    ...amountsOf(others),
    ...prefixed('requests', amountsOf({ ...bare, ...withPrefix(quantities, 'requests.') })),
    ...prefixed('limits', amountsOf(withPrefix(quantities, 'limits.'))),
  };
}
