import type { Dictionary } from '../model/data';
import type { ExecutorCount } from '../model/workload';
import { isOn, numberOf } from './settings';

export const DEFAULT_INSTANCES = 2;
export const NO_EXECUTORS: ExecutorCount = { dynamic: false, min: 0, initial: 0, max: 0 };

export function executorCountOf(conf: Dictionary<string>): ExecutorCount {
  const instances = numberOf(conf['spark.executor.instances']);
  if (!isOn(conf, 'spark.dynamicAllocation.enabled')) {
    const fixed = instances ?? DEFAULT_INSTANCES;
    return { dynamic: false, min: fixed, initial: fixed, max: fixed };
  }
  const [min = 0, initial = 0, max = Infinity] = ['min', 'initial', 'max'].map((bound) =>
    numberOf(conf[`spark.dynamicAllocation.${bound}Executors`]),
  );
  return { dynamic: true, min, initial: Math.max(min, initial, instances ?? 0), max };
}
