// The rule for an amount that is valid, but about a thousand times off because its unit is missing or wrong.
import type { Container } from '../model/props/kubernetes';
import { MIB, millicores, quantity, toCpuQuantity } from '../model/units';
import { given, roleProp, say } from '../model/wording';
import { containerResources } from '../spark/resources';
import type { NodePoolDeclaration } from './platform/node-pools/fit';
import type { Cluster, Rule, RuleProblem } from './rule';
import { isServer, originOf, type Runnable } from './runnable';
import { amountPath } from './pods/limits';
import { containerPath, describeContainer, inEachPod, type PodView } from './pods/view';

// The smallest numbers that are common with the smaller unit: 100m of CPU, a heap of 1024m and an overhead of 256m.
const UNLIKELY_MILLICORES = 100_000;
const UNLIKELY_HEAP_MIB = 1024 * 1024;
const UNLIKELY_OVERHEAD_MIB = 256 * 1024;

const SIDES = ['requests', 'limits'] as const;

function someNodeHas({ declarations }: Cluster, resource: string, amount: number): boolean {
  return declarations.some(
    (declared) => declared.type === 'node-pool' && ((declared as NodePoolDeclaration).allocatable?.[resource] ?? 0) >= amount,
  );
}

function isUnlikelyCpu(amount: number, cluster: Cluster): boolean {
  return amount >= UNLIKELY_MILLICORES && !someNodeHas(cluster, 'cpu', amount);
}

function addMilli(amount: number): string {
  return `write '${Math.round(amount / 1000)}m' for thousandths of a CPU.`;
}

function tooManyCpus(view: PodView, container: Container, cluster: Cluster): RuleProblem[] {
  if (container.resources === undefined) return [];
  const resources = containerResources(container);
  // A limit is often a copy of the request, so only the first of the two is reported.
  const side = SIDES.find((one) => container.resources?.[one]?.cpu && isUnlikelyCpu(resources[one].cpu ?? 0, cluster));
  if (side === undefined) return [];
  const { owner, role, containers } = view;
  const amount = resources[side].cpu ?? 0;
  const isFromCores =
    side === 'requests' &&
    container === containers[0] &&
    !isServer(owner) &&
    !owner.step?.isContainer &&
    originOf(owner, `spark.kubernetes.${role}.request.cores`) === undefined;
  const verb = side === 'requests' ? 'requests' : 'is limited to';
  return [
    {
      message: `${describeContainer(container)} ${verb} ${toCpuQuantity(amount)} whole CPUs, which few nodes have.`,
      fix: isFromCores
        ? say`lower ${roleProp('cores')}, which counts the cores of each pod. For a fraction of a CPU, set ${roleProp('cpuRequest')}, such as '500m'.`
        : addMilli(amount),
      at: amountPath(view, container, side, 'cpu'),
    },
  ];
}

/** A size such as `512m`, which is less than a byte, is an error of `invalid-pod`. */
function* tooFewBytes(view: PodView, container: Container): Generator<RuleProblem> {
  for (const side of SIDES) {
    for (const resource of ['memory', 'ephemeral-storage']) {
      const size = container.resources?.[side]?.[resource];
      if (size === undefined || !/^[1-9]\d*$/.test(String(size)) || quantity(size) >= MIB) continue;
      yield {
        message: `${side}.${resource} of ${describeContainer(container)} has no unit, so Kubernetes reads it as ${size} bytes.`,
        fix: `add the unit, as in '${size}Mi'.`,
        at: containerPath(view, container, 'resources', side, resource),
      };
    }
  }
}

function* tooMuchMemory({ owner, role, at }: PodView, cluster: Cluster): Generator<RuleProblem> {
  const { heap, overhead } = isServer(owner) ? owner.memory : owner[role].memory;
  // An overhead that is below the heap may only follow from it.
  const [name, mib, unlikely] =
    overhead > heap ? ['memoryOverhead', overhead, UNLIKELY_OVERHEAD_MIB] : ['memory', heap, UNLIKELY_HEAP_MIB];
  if (mib < unlikely || someNodeHas(cluster, 'memory', mib * MIB)) return;
  const gib = Math.round(mib / 1024);
  yield {
    message: `the ${name === 'memory' ? 'heap' : 'overhead'} is ${gib} GiB, which few nodes have.`,
    fix: `if you meant MiB, write '${gib}m'.`,
    at: originOf(owner, `spark.${role}.${name}`) ?? [...at, name],
  };
}

function unlikelySizes(runnable: Runnable, cluster: Cluster): RuleProblem[] {
  return inEachPod(runnable, (view) => [
    ...tooMuchMemory(view, cluster),
    ...view.containers.flatMap((container) => [...tooManyCpus(view, container, cluster), ...tooFewBytes(view, container)]),
  ]);
}

export const unlikelySize: Rule = {
  id: 'unlikely-size',
  severity: 'warning',
  needs: ['sizes'],
  summary:
    "An amount seems to have the wrong unit: 100 CPUs or more for one container, as with `cpuRequest: 500` for `'500m'`; a heap of `1024g` or an overhead of `256g` or more; or a container's memory in a few bytes. An amount that a declared node pool has is accepted.",
  workload: unlikelySizes,
  server: unlikelySizes,
  *namespace({ policy: { limitRange } }, cluster) {
    for (const name of ['min', 'defaultRequest', 'defaultLimit'] as const) {
      const amount = millicores(limitRange?.[name]?.cpu ?? 0);
      if (!isUnlikelyCpu(amount, cluster)) continue;
      const at = ['limitRange', name, 'cpu'];
      const message = say`${given(at)} is ${toCpuQuantity(amount)} whole CPUs for one container, which few nodes have.`;
      yield { message, fix: addMilli(amount), at };
    }
  },
};
