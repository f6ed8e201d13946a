// A run's sizes as its object states them, which holds for whichever tool deployed it.
import { withPrefix } from '../../model/data';
import type { PodTemplate } from '../../model/props/kubernetes';
import { MIB, millicores, sparkMebibytes } from '../../model/units';
import { type Amounts, type PodResources, type Role } from '../../model/workload';
import { prefixed } from '../../backends/namespace';
import { addAmounts, amountsOf, podResources } from '../../spark/resources';
import { type FieldPath, type KubeObject, valueAt } from '../kube/objects';
import { hasEnded, type Pod } from '../kube/pods';
import { stepSpecsOf } from './workflow';

/** Where the Kubeflow operator's resource has a setting in a field. */
function fieldOf(key: string): FieldPath {
  const name = key
    .replace(/^spark\.(kubernetes\.)?/, '')
    .replace('request.cores', 'coreRequest')
    .replace('limit.cores', 'coreLimit');
  return ['spec', ...name.split('.')];
}

export function settingOf(run: KubeObject, key: string): string | undefined {
  const stated = valueAt<string | number>(run, ['spec', 'sparkConf', key]) ?? valueAt<string | number>(run, fieldOf(key));
  if (stated !== undefined) return String(stated);
  const words = valueAt<PodTemplate>(run, ['spec', 'template'])?.spec?.containers?.flatMap(({ args = [] }) => args);
  return words?.find((word) => word.startsWith(`${key}=`))?.slice(key.length + 1);
}

/** In MiB. Undefined if it is not stated. */
export function sizeOf(run: KubeObject, key: string): number | undefined {
  return sparkMebibytes(settingOf(run, key) ?? '') || undefined;
}

export function isSinglePod(run: KubeObject): boolean {
  return /spark\.master=local/.test(JSON.stringify(run.spec));
}

function quotaUse({ requests, limits }: PodResources): Amounts {
  return { ...prefixed('requests', requests), ...prefixed('limits', limits), pods: 1, 'count/pods': 1 };
}

/** What pods take from a quota now. */
export function useOf(pods: readonly Pod[]): Amounts {
  return pods.filter((pod) => !hasEnded(pod)).reduce((sum, { spec }) => addAmounts(sum, quotaUse(podResources({ spec }))), {});
}

function roleUse(run: KubeObject, role: Role): Amounts {
  const ofExecutor = role === 'executor' ? ['spark.executor.pyspark.memory', 'spark.memory.offHeap.size'] : [];
  const keys = [`spark.${role}.memory`, `spark.${role}.memoryOverhead`, ...ofExecutor];
  const memory = keys.reduce((sum, key) => sum + (sizeOf(run, key) ?? 0), 0) * MIB;
  const cpu = millicores(settingOf(run, `spark.kubernetes.${role}.request.cores`) ?? settingOf(run, `spark.${role}.cores`) ?? 1);
  const cpuLimit = settingOf(run, `spark.kubernetes.${role}.limit.cores`);
  return quotaUse({ requests: { memory, cpu }, limits: { memory, ...(cpuLimit && { cpu: millicores(cpuLimit) }) } });
}

/** The CPU, memory and pods of one run with its fewest executors. Sidecars and claims are not in it. */
export function demandOf(run: KubeObject): Amounts {
  const count = settingOf(run, 'spark.dynamicAllocation.minExecutors') ?? settingOf(run, 'spark.executor.instances');
  const template = valueAt<PodTemplate>(run, ['spec', 'template']);
  const submitter = template?.metadata?.labels?.['spark-role'] === 'submitter' ? quotaUse(podResources(template)) : {};
  const executors = isSinglePod(run) ? 0 : Math.max(Number(count ?? 1), 1);
  return addAmounts(addAmounts(roleUse(run, 'driver'), submitter), roleUse(run, 'executor'), executors);
}

/** The same for a pipeline as it is deployed, by its largest step. */
export function largestDemandOf(template: KubeObject): Amounts {
  const demands = [...stepSpecsOf(template).values()].map((spec) => demandOf({ ...template, spec }));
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
