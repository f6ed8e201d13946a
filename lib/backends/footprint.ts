import { type Manifest, resourceOf } from '../model/manifest';
import type { Amounts, PodResources, Server, Workload } from '../model/workload';
import { addAmounts, claimsAmong } from '../spark/resources';
import { backendOf } from './index';
import { claimAmounts, objectCountName, prefixed } from './quota-names';

/** What one run takes from a quota, under the names that a ResourceQuota uses. */
export interface Footprint {
  /** The driver, any submitter, and the objects that a run makes. */
  readonly base: Amounts;
  readonly perExecutor: Amounts;
  /** The fewest executors with which the workload runs as declared. */
  readonly leastExecutors: number;
  readonly least: Amounts;
  /** The use with the most executors, plus the PVCs that killed drivers may still own. Infinity when unbounded. */
  readonly peak: Amounts;
  /** The share of the peak that killed drivers hold. */
  readonly stranded: Amounts;
}

function podUse({ requests, limits }: PodResources): Amounts {
  return { ...prefixed('requests', requests), ...prefixed('limits', limits), pods: 1, 'count/pods': 1 };
}

export function footprintOf(workload: Workload): Footprint {
  const { driver, executor, executors } = workload;
  const { submitter, objects, deadDrivers } = backendOf(workload).overhead(workload);
  const base = [claimAmounts(driver.claims), objects, submitter ? podUse(submitter) : {}].reduce(
    (sum, part) => addAmounts(sum, part),
    podUse(driver.resources),
  );
  const perExecutor = addAmounts(podUse(executor.resources), claimAmounts(executor.claims));
  const leastExecutors = executors.dynamic ? Math.max(executors.min, 1) : executors.min;
  const stranded =
    deadDrivers === 0
      ? {}
      : addAmounts({}, addAmounts(claimAmounts(driver.claims), claimAmounts(executor.claims), executors.max), deadDrivers);
  return {
    base,
    perExecutor,
    leastExecutors,
    least: addAmounts(base, perExecutor, leastExecutors),
    peak: addAmounts(addAmounts(base, perExecutor, executors.max), stranded),
    stranded,
  };
}

/** The quota use of one pod of a server. A shuffle service has one pod on each node. */
export function serverFootprint({ resources }: Server): Amounts {
  return podUse(resources);
}

/** What objects take from a quota while nothing runs: one of their kind each, and a claim's storage. */
export function objectUse(manifests: readonly Manifest[]): Amounts {
  const counts: Record<string, number> = {};
  for (const { apiGroup, resource } of manifests.map(resourceOf)) {
    const name = objectCountName(apiGroup === '' ? resource : `${resource}.${apiGroup}`);
    counts[name] = (counts[name] ?? 0) + 1;
  }
  return { ...counts, ...claimAmounts(claimsAmong(manifests)) };
}
