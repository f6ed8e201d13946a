// Rules that compare one workload or server with its namespace's quota. shared-quota.ts compares several together.
import { type Footprint, footprintOf, serverFootprint } from '../backends/footprint';
import { COUNTABLE, quotaAmounts, splitStorageClass } from '../backends/quota-names';
import { nearest } from '../model/nearest';
import type { Path } from '../model/problem';
import { BACKEND, KIND } from '../model/traits';
import { describeBytes, toCpuQuantity } from '../model/units';
import { forProps, prop, say } from '../model/wording';
import type { Amounts, NamespacePolicy, Workload } from '../model/workload';
import { describeMemory } from '../spark/memory';
import type { Rule, RuleProblem } from './rule';

const quotaEntries = new WeakMap<object, [string, number][]>();
const footprints = new WeakMap<Workload, Footprint>();

/** Caches `footprintOf`, which several rules need. */
export function cachedFootprint(workload: Workload): Footprint {
  if (!footprints.has(workload)) footprints.set(workload, footprintOf(workload));
  return footprints.get(workload) as Footprint;
}

/** Returns the path of the prop that sets a quota entry, a formatter for its amounts, and its unit in words. */
export function quotaEntry(name: string): { entry: Path; show: (amount: number) => string; unit: string } {
  const { storageClass, counted } = splitStorageClass(name);
  if (storageClass !== undefined) {
    const { show, unit } = quotaEntry(counted);
    const field = counted === 'persistentvolumeclaims' ? 'claims' : 'storage';
    return { entry: ['quota', 'storageClasses', storageClass, field], show, unit: `${unit} of the class "${storageClass}"` };
  }
  const [, side, resource = name] = /^(requests|limits)\.(.*)$/.exec(name) ?? [];
  const entry = side === 'limits' ? ['quota', 'limits', resource] : ['quota', resource];
  const unitOf = (what: string): string => ` of ${what}${side === 'limits' ? ' limits' : ''}`;
  if (resource === 'cpu') return { entry, show: toCpuQuantity, unit: unitOf('CPU') };
  if (resource === 'memory' || resource === 'storage') return { entry, show: describeBytes, unit: unitOf(resource) };
  if (resource.endsWith('/gpu')) return { entry: ['quota', 'gpus'], show: String, unit: ' GPUs' };
  return { entry: ['quota', name === 'pods' ? 'pods' : 'objects'], show: String, unit: ` ${name.replace('count/', '')}` };
}

/** Returns the entries of the namespace's quota that `use` exceeds. */
export function overQuota(policy: NamespacePolicy | undefined, use: Amounts): [name: string, allowed: number][] {
  const quota = policy?.quota;
  if (quota === undefined) return [];
  if (!quotaEntries.has(quota)) quotaEntries.set(quota, Object.entries(quotaAmounts(quota)));
  return (quotaEntries.get(quota) ?? []).filter(([name, allowed]) => (use[name] ?? 0) > allowed);
}

function describeBreakdown(
  { driver, executor, deployMode, backend, props }: Workload,
  { base, perExecutor }: Footprint,
  name: string,
): string {
  const { show } = quotaEntry(name);
  if (!name.includes('.') || !perExecutor[name] || props.singlePod) return '';
  const hasSidecars = name.endsWith('memory') && perExecutor[name] !== executor.memory.total * 2 ** 20;
  const parts = name.endsWith('memory') ? ` (${describeMemory(executor.memory)}${hasSidecars ? ' + sidecars' : ''})` : '';
  const subject =
    !BACKEND[backend].isOperator && deployMode === 'cluster' ? 'The driver and its submitter take' : 'The driver takes';
  return base[name] || driver.claims.length > 0
    ? ` ${subject} ${show(base[name] ?? 0)} and each executor ${show(perExecutor[name])}${parts}.`
    : ` Each executor takes ${show(perExecutor[name])}.`;
}

function fittingExecutors({ base, perExecutor }: Footprint, name: string, allowed: number): number {
  return perExecutor[name] ? Math.floor((allowed - (base[name] ?? 0)) / perExecutor[name]) : 0;
}

export const quotaExceeded: Rule = {
  id: 'quota-exceeded',
  severity: 'error',
  needs: ['sizes'],
  summary:
    "The driver and the minimum number of executors do not fit in the namespace's quota, even alone. The last pods would never start.",
  *workload(workload) {
    const { policy, executors, kind, origins } = workload;
    if (policy?.quota === undefined) return;
    const footprint = cachedFootprint(workload);
    for (const [name, allowed] of overQuota(policy, footprint.least)) {
      const { entry, show, unit } = quotaEntry(name);
      const fits = fittingExecutors(footprint, name, allowed);
      const count = executors.dynamic
        ? (origins['spark.dynamicAllocation.minExecutors'] ?? ['executor', 'instances', 'min'])
        : (origins['spark.executor.instances'] ?? ['executor', 'instances']);
      const at = workload.props.singlePod ? ['driver'] : count;
      const askForLess = /(cpu|memory|storage)$/.test(name) ? 'ask for less, or ' : '';
      const lower = fits >= 1 ? say`lower ${prop(...at)} from ${footprint.leastExecutors} to ${fits}, or ` : askForLess;
      yield {
        message: `this ${KIND[kind].noun} needs at least ${show(footprint.least[name] ?? 0)}${unit}; namespace "${policy.name}" allows ${show(allowed)}.${describeBreakdown(workload, footprint, name)}`,
        fix: say`${lower}raise ${prop(...entry)}.`,
        at,
      };
    }
  },
  *server(server) {
    const use = serverFootprint(server);
    for (const [name, allowed] of overQuota(server.policy, use)) {
      const { entry, show, unit } = quotaEntry(name);
      yield {
        message: `this server needs ${show(use[name] ?? 0)}${unit}; namespace "${server.namespace}" allows ${show(allowed)}.`,
        fix: say`ask for less, or raise ${prop(...entry)}.`,
      };
    }
  },
};

function peakProblem(workload: Workload, footprint: Footprint, name: string, allowed: number): RuleProblem {
  const { entry, show, unit } = quotaEntry(name);
  const { max } = workload.executors;
  const peak = footprint.peak[name] ?? 0;
  const stranded = footprint.stranded[name] ?? 0;
  const allows = `namespace "${workload.namespace}" allows ${show(allowed)}`;
  if (stranded > 0 && peak - stranded <= allowed) {
    return {
      message: `this job may hold ${show(peak)}${unit}, of which ${show(stranded)} is left by killed drivers until their pods are deleted; ${allows}. A later attempt could get no executors.`,
      fix: say`lower retries or the runs that the schedule keeps, ${forProps('set cleanupAfter', 'give them a time to live')}, or raise ${prop(...entry)}.`,
      at: ['shuffle'],
    };
  }
  const size =
    max === Infinity ? 'has no upper bound on executors' : `needs ${show(peak - stranded)}${unit} with all ${max} executors`;
  const at = workload.origins['spark.dynamicAllocation.maxExecutors'] ?? ['executor', 'instances', 'max'];
  return {
    message: `this ${KIND[workload.kind].noun} ${size}; ${allows}. It will stop growing there, and crowd out its neighbours.`,
    fix: say`set ${prop(...at)} to ${fittingExecutors(footprint, name, allowed)}, or raise ${prop(...entry)}.`,
    at,
  };
}

export const peakOverQuota: Rule = {
  id: 'peak-over-quota',
  severity: 'warning',
  needs: ['sizes'],
  summary:
    'The workload fits in the quota, but not with its maximum number of executors, or not together with the PersistentVolumeClaims that its killed drivers may leave.',
  workload(workload) {
    if (workload.policy?.quota === undefined) return [];
    const footprint = cachedFootprint(workload);
    if (overQuota(workload.policy, footprint.least).length > 0) return [];
    // Only the tightest quota entry is reported, because its fix also satisfies the others.
    const over = overQuota(workload.policy, footprint.peak).sort(
      (a, b) => fittingExecutors(footprint, ...a) - fittingExecutors(footprint, ...b),
    );
    return over.slice(0, 1).map(([name, allowed]) => peakProblem(workload, footprint, name, allowed));
  },
};

export const quotaCountsNothing: Rule = {
  id: 'quota-counts-nothing',
  severity: 'warning',
  summary:
    'A key of `quota.objects` names no resource, usually because it lacks its API group. Kubernetes accepts it and counts nothing. Edition 2 adds the group of a well-known resource.',
  *namespace({ policy }) {
    for (const key of Object.keys(policy.quota?.objects ?? {})) {
      const [resource = '', ...group] = key.split('.');
      // A custom resource's group has a dot in it, so it may be any. The one-word groups are all built in.
      if (group.length > 1 || COUNTABLE.get(resource) === key || /^services\.(loadbalancers|nodeports)$/.test(key)) continue;
      const meant = COUNTABLE.get(COUNTABLE.has(resource) ? resource : (nearest(resource, [...COUNTABLE.keys()]) ?? ''));
      if (meant === undefined && group.length > 0) continue;
      const at = ['quota', 'objects', key];
      yield {
        message: say`${prop(...at)} counts nothing, as Kubernetes has no resource of that name and API group.`,
        fix: meant
          ? `write '${meant}'.`
          : "write the plural with its API group, such as 'sparkapplications.sparkoperator.k8s.io'.",
        at,
      };
    }
  },
};
