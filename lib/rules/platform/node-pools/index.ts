// Rules for pods that fit no declared node pool, and for drivers that fit only spot pools.
import { DEFAULT } from '../../../model/choices';
import type { Taint } from '../../../model/props/node-pool';
import { describeBytes, toCpuQuantity } from '../../../model/units';
import type { Rule, RuleProblem, Subject } from '../../rule';
import { declaredByCluster, quotedList, type SubjectPod, subjectPods } from '../declared';
import {
  type NodePoolDeclaration,
  type NodeRequirement,
  poolsFor,
  scarceResource,
  SPOT_VALUES,
  unmetRequirement,
  untoleratedTaint,
} from './fit';

type PoolCheck = (pod: SubjectPod, pools: readonly NodePoolDeclaration[]) => RuleProblem | undefined;

const POOLS_SHOWN = 4;

/** Checks each pod against the pools of its environment and those outside any environment. It skips a pod that has none. */
function againstPools(check: PoolCheck): NonNullable<Rule['acrossSubjects']> {
  return function* (subjects): Generator<[Subject, RuleProblem]> {
    const declared = declaredByCluster<NodePoolDeclaration>(subjects, 'node-pool');
    if (declared.size === 0) return;
    for (const subject of subjects) {
      const clusters = [...new Set([subject.cluster, undefined])];
      const pools = clusters.flatMap((cluster) => declared.get(cluster) ?? []).map(({ declaration }) => declaration);
      for (const pod of pools.length > 0 ? subjectPods(subject) : []) {
        const problem = check(pod, pools);
        if (problem) yield [subject, problem];
      }
    }
  };
}

function reasons(pools: readonly NodePoolDeclaration[], reasonOf: (pool: NodePoolDeclaration) => string): string {
  const shown = pools.slice(0, POOLS_SHOWN).map((pool) => `"${pool.name}" ${reasonOf(pool)}`);
  return shown.join('; ') + (pools.length > POOLS_SHOWN ? `; ${pools.length - POOLS_SHOWN} more do not fit either` : '');
}

function describeRequirement({ key, operator, values = [] }: NodeRequirement): string {
  return operator === 'In' ? `${key}=${values.join('|')}` : `${key} ${operator} ${values.join('|')}`.trim();
}

function describeTaint({ key, value, effect = DEFAULT.effect }: Taint): string {
  return `${key}${value === undefined ? '' : `=${value}`}:${effect}`;
}

function describeAmount(resource: string, amount = 0): string {
  if (resource === 'cpu') return toCpuQuantity(amount);
  return /memory|storage/.test(resource) ? describeBytes(amount) : String(amount);
}

export const noMatchingNodePool: Rule = {
  id: 'no-matching-node-pool',
  severity: 'error',
  summary: "A pod's selector, node affinity or spot setting matches none of the declared pools. It would be pending for ever.",
  acrossSubjects: againstPools(({ noun, at, pod: { spec = {} } }, pools) => {
    if (pools.some((pool) => !unmetRequirement(pool, spec))) return undefined;
    const unmet = (pool: NodePoolDeclaration): string =>
      `does not match ${describeRequirement(unmetRequirement(pool, spec) as NodeRequirement)}`;
    return {
      message: `${noun} selects nodes that no declared pool has: ${reasons(pools, unmet)}.`,
      fix: 'place it with nodePool, correct its nodeSelector, affinity or spot, or declare the missing pool or label.',
      at: [...at, 'nodeSelector'],
    };
  }),
};

export const podFitsNoNode: Rule = {
  id: 'pod-fits-no-node',
  severity: 'error',
  summary: 'Each pool that a pod selects has too small nodes, too few GPUs, or a taint that the pod does not tolerate.',
  acrossSubjects: againstPools(({ noun, at, pod: { spec = {} }, requests }, pools) => {
    const selected = pools.filter((pool) => !unmetRequirement(pool, spec));
    if (selected.length === 0 || poolsFor(selected, spec, requests).length > 0) return undefined;
    const obstacle = (pool: NodePoolDeclaration): string => {
      const resource = scarceResource(pool, requests);
      if (resource === undefined) return `has the taint ${describeTaint(untoleratedTaint(pool, spec, requests) as Taint)}`;
      const [has, needs] = [pool.allocatable, requests].map((amounts) => describeAmount(resource, amounts?.[resource]));
      return `has ${has} of ${resource} on a node, and the pod requests ${needs}`;
    };
    const largeEnough = selected.find((pool) => !scarceResource(pool, requests));
    return {
      message: `${noun} fits no node that it selects: ${reasons(selected, obstacle)}.`,
      fix: largeEnough
        ? `set ${[...at, 'nodePool'].join('.')} to the pool "${largeEnough.name}", which adds tolerations for the pool's taints, or ask for less.`
        : 'ask for less (memory counts the overhead and sidecars), or place it in a pool with larger nodes.',
      at,
    };
  }),
};

export const driverInSpotPool: Rule = {
  id: 'driver-in-spot-pool',
  severity: 'warning',
  summary: 'The only declared pools that a driver fits are spot pools. One reclaimed node loses the whole run.',
  acrossSubjects: againstPools(({ at, pod: { spec = {} }, requests }, pools) => {
    // `driver-on-spot` reports a driver that selects a provider's spot label, with or without declared pools.
    const selectsSpot = [...SPOT_VALUES].some(([key, value]) => spec.nodeSelector?.[key] === value);
    const fitting = at[0] === 'driver' && !selectsSpot ? poolsFor(pools, spec, requests) : [];
    if (fitting.length === 0 || fitting.some(({ spot }) => !spot)) return undefined;
    return {
      message: `the driver fits only on spot nodes (${quotedList(fitting.map(({ name }) => name))}); if its node is reclaimed, the whole run is lost.`,
      fix: 'set driver.nodePool to an on-demand pool, and keep the spot pool for executor.nodePool.',
      at: ['driver', 'nodePool'],
    };
  }),
};
