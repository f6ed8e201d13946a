// Rules that compare containers' requests and limits with each other, and with the namespace's LimitRange and quota.
import { backendOf } from '../../backends';
import type { Path } from '../../model/problem';
import type { Container } from '../../model/props/kubernetes';
import type { Bounds, LimitRange } from '../../model/props/namespace';
import { describeBytes, mebibytes, MIB, toCpuQuantity } from '../../model/units';
import { forProps, prop, roleProp, say, type Wording } from '../../model/wording';
import type { Amounts, Claim, PodResources } from '../../model/workload';
import { COMPUTE, requestedAtMax } from '../../spark/namespace-fit';
import {
  addAmounts,
  amountsOf,
  claimsAmong,
  claimsOf,
  computeAmounts,
  containerResources,
  rangeDefaults,
} from '../../spark/resources';
import type { Rule, RuleProblem } from '../rule';
import { isServer, originOf } from '../runnable';
import { containerPath, describeContainer, eachPod, type PodView, volumePath } from './view';

type Side = keyof PodResources;

function show(resource: string, amount: number): string {
  if (resource === 'cpu') return `${toCpuQuantity(amount)} of CPU`;
  return /memory|storage/.test(resource) ? `${describeBytes(amount)} of ${resource}` : `${amount} ${resource}`;
}

/** The prop that sets one of a container's amounts. */
export function amountPath(view: PodView, container: Container, side: Side, resource: string): Path {
  const { owner, role, containers, at } = view;
  const inPod = containerPath(view, container, 'resources');
  if (container !== containers[0]) return inPod ?? at;
  if (resource === 'memory') return originOf(owner, `spark.${role}.memory`) ?? [...at, 'memory'];
  if (resource !== 'cpu') return inPod ?? at;
  return side === 'limits'
    ? (originOf(owner, `spark.kubernetes.${role}.limit.cores`) ?? inPod ?? [...at, 'cpuLimit'])
    : (originOf(owner, `spark.kubernetes.${role}.request.cores`, `spark.${role}.cores`) ?? [...at, 'cpuRequest']);
}

function boundAmounts(bounds: Bounds = {}): Amounts {
  return { ...computeAmounts(bounds), ...(bounds.storage !== undefined && { storage: mebibytes(bounds.storage) * MIB }) };
}

/** The smaller and the larger of something's request and limit, and the prop that sets each. */
interface Measured {
  readonly who: string;
  readonly resource: string;
  readonly least: number;
  readonly most: number;
  readonly at: (side: Side) => Path;
}

/** @param boundsAt The path of the prop that holds `min` and `max`. */
function outOfBounds(
  { who, resource, least, most, at }: Measured,
  { min, max }: Pick<LimitRange, 'min' | 'max'>,
  namespace: string | undefined,
  boundsAt: Path = ['limitRange'],
): RuleProblem[] {
  const floor = boundAmounts(min)[resource] ?? 0;
  const ceiling = boundAmounts(max)[resource] ?? Infinity;
  if (least >= floor && most <= ceiling) return [];
  const isOver = most > ceiling;
  const bound = isOver ? `at most ${show(resource, ceiling)}` : `no less than ${show(resource, floor)}`;
  return [
    {
      message: `${who} takes ${show(resource, isOver ? most : least)}; the LimitRange of namespace "${namespace}" allows ${bound}.`,
      fix: isOver
        ? say`ask for less, or raise ${prop(...boundsAt, 'max', resource)}.`
        : say`ask for more, or lower ${prop(...boundsAt, 'min', resource)}.`,
      at: at(isOver && most > least ? 'limits' : 'requests'),
    },
  ];
}

/** A server has the prop at its top level, but a workload has it once for each role. */
function setCpuLimit(owner: PodView['owner']): Wording {
  return say`set ${roleProp('cpuLimit')}${isServer(owner) ? '' : forProps(' under driver, executor or both')}.`;
}

/** Kubernetes adds up the containers that state an amount, and rejects a pod that has a `max` and no limit (limitranger/admission.go). */
function* podOutOfBounds(
  who: string,
  { requests, limits }: PodResources,
  owner: PodView['owner'],
  at: (side: Side, resource: string) => Path,
): Generator<RuleProblem> {
  const { policy, namespace } = owner;
  const bounds = policy?.limitRange?.pod ?? {};
  for (const resource of COMPUTE) {
    const request = requests[resource] ?? 0;
    const limit = limits[resource];
    if (limit === undefined && bounds.max?.[resource] !== undefined) {
      const message = `${who} has no ${resource} limit, without which the LimitRange of namespace "${namespace}" rejects it.`;
      yield { message, fix: setCpuLimit(owner), at: at('limits', resource) };
      continue;
    }
    const amounts = { least: Math.min(request, limit ?? Infinity), most: Math.max(request, limit ?? 0) };
    yield* outOfBounds({ who, resource, ...amounts, at: (side) => at(side, resource) }, bounds, namespace, ['limitRange', 'pod']);
  }
}

function* podsOutOfBounds(view: PodView): Generator<RuleProblem> {
  const { owner, role, spec, containers } = view;
  const { requests, limits } = isServer(owner) ? owner.resources : owner[role].resources;
  // A quota counts a RuntimeClass' overhead, but a LimitRange does not.
  const withoutOverhead = (amounts: Amounts): Amounts => addAmounts(amounts, amountsOf(spec.overhead), -1);
  const whole = { requests: withoutOverhead(requests), limits: withoutOverhead(limits) };
  yield* podOutOfBounds('the whole pod', whole, owner, (side, resource) => amountPath(view, containers[0], side, resource));
}

function* outOfRange(view: PodView, range: LimitRange): Generator<RuleProblem> {
  const { namespace } = view.owner;
  for (const container of view.containers) {
    const { requests, limits } = containerResources(container, range);
    for (const resource of COMPUTE) {
      const least = requests[resource];
      if (least === undefined) continue;
      const who =
        describeContainer(container) + (resource === 'memory' && container === view.containers[0] ? ', with its overhead,' : '');
      const at = (side: Side): Path => amountPath(view, container, side, resource);
      yield* outOfBounds({ who, resource, least, most: Math.max(least, limits[resource] ?? 0), at }, range, namespace);
    }
  }
  for (const claim of claimsOf(view.pod)) yield* claimOutOfBounds(claim, range, namespace, volumePath(view, claim.name));
  if (range.pod) yield* podsOutOfBounds(view);
}

function claimOutOfBounds({ name, bytes }: Claim, range: LimitRange, namespace: string | undefined, at: Path): RuleProblem[] {
  return outOfBounds(
    { who: `the claim "${name}"`, resource: 'storage', least: bytes, most: bytes, at: () => at },
    range,
    namespace,
  );
}

/** Kubernetes requires min ≤ defaultRequest ≤ defaultLimit ≤ max. */
function* boundsOutOfOrder(range: LimitRange, at: Path): Generator<RuleProblem> {
  for (const resource of [...COMPUTE, 'storage']) {
    const stated = (['min', 'defaultRequest', 'defaultLimit', 'max'] as const).flatMap((side) => {
      const amount = boundAmounts(range[side])[resource];
      return amount === undefined ? [] : [{ side, amount }];
    });
    for (const [index, { side, amount }] of stated.entries()) {
      const next = stated[index + 1];
      if (next === undefined || amount <= next.amount) continue;
      yield {
        message: say`${prop(...at, side, resource)} (${show(resource, amount)}) is above ${prop(...at, next.side, resource)} (${show(resource, next.amount)}), which the API server rejects.`,
        fix: 'choose values so that min <= defaultRequest <= defaultLimit <= max.',
        at: [...at, side, resource],
      };
    }
  }
}

const podsOutOfRange = eachPod((view) => (view.owner.policy?.limitRange ? outOfRange(view, view.owner.policy.limitRange) : []));

export const outsideLimitRange: Rule = {
  id: 'outside-limit-range',
  severity: 'error',
  needs: ['sizes'],
  summary:
    "A container, a pod or a claim is smaller or larger than the namespace's LimitRange allows, or the range contradicts itself.",
  ...podsOutOfRange,
  *workload(workload, cluster) {
    yield* podsOutOfRange.workload?.(workload, cluster) ?? [];
    const submitter = workload.policy?.limitRange?.pod && backendOf(workload).overhead(workload).submitter;
    if (submitter) yield* podOutOfBounds("the submitter's pod", submitter, workload, () => ['deployMode']);
  },
  *namespace({ policy: { name, limitRange }, objects }) {
    if (limitRange === undefined) return;
    for (const claim of claimsAmong(objects)) yield* claimOutOfBounds(claim, limitRange, name, ['limitRange']);
    yield* boundsOutOfOrder(limitRange, ['limitRange']);
    yield* boundsOutOfOrder(limitRange.pod ?? {}, ['limitRange', 'pod']);
  },
};

export const requestFromMax: Rule = {
  id: 'request-from-max',
  severity: 'warning',
  needs: ['sizes'],
  summary:
    "A container states no resources, and the LimitRange has a `max` and no default. Kubernetes then makes that `max` the container's request. Edition 2 gives the container a small request instead.",
  ...eachPod(function* (view) {
    const range = view.owner.policy?.limitRange;
    for (const container of range ? view.containers : []) {
      const amounts = requestedAtMax(container, range).map((name) => show(name, computeAmounts(range?.max)[name] ?? 0));
      if (amounts.length === 0) continue;
      yield {
        message: `${describeContainer(container)} states no request, so Kubernetes makes it request the LimitRange's max: ${amounts.join(' and ')}.`,
        fix: say`give the container resources.requests, or set ${prop('limitRange', 'defaultRequest')}.`,
        at: amountPath(view, container, 'requests', 'cpu'),
      };
    }
  }),
};

export const requestAboveLimit: Rule = {
  id: 'request-above-limit',
  severity: 'error',
  needs: ['sizes'],
  summary: "A container requests more than its limit, which may be the LimitRange's default. The API server rejects the pod.",
  ...eachPod(function* (view) {
    const range = view.owner.policy?.limitRange;
    for (const container of view.containers) {
      // Spark sets its container's memory request and limit to the same value, so only another limit can be exceeded.
      if (!range && container === view.containers[0] && Object.keys(container.resources?.limits ?? {}).length < 2) continue;
      const { requests, limits } = containerResources(container, range);
      for (const [resource, limit] of Object.entries(limits)) {
        const request = requests[resource] ?? 0;
        if (request <= limit) continue;
        const isDefault = container.resources?.limits?.[resource] === undefined;
        // This request also exceeds the LimitRange's max, which `outside-limit-range` reports.
        if (isDefault && limit === computeAmounts(range?.max)[resource] && limit === rangeDefaults(range).limits[resource])
          continue;
        const isSparkCpu = resource === 'cpu' && container === view.containers[0];
        yield {
          message: `${describeContainer(container)} requests ${show(resource, request)}, above its ${isDefault ? "LimitRange's default " : ''}limit of ${show(resource, limit)}.`,
          fix: isSparkCpu
            ? say`raise ${roleProp('cpuLimit')}, or lower ${roleProp('cpuRequest')}, which defaults to cores.`
            : 'give it a limit of at least its request.',
          at: amountPath(view, container, 'limits', resource),
        };
      }
    }
  }),
};

export const quotaNeedsResources: Rule = {
  id: 'quota-needs-resources',
  severity: 'error',
  needs: ['sizes'],
  summary:
    'The quota counts a request or a limit that a container does not state, and so rejects its pod. A driver would run with no executors. The library adds the missing values only inside a `SparkNamespace` that creates its own quota.',
  ...eachPod(function* (view) {
    const { quota, limitRange, name } = view.owner.policy ?? {};
    if (quota === undefined || view.spec.resources) return;
    for (const container of view.containers) {
      const has = containerResources(container, limitRange);
      const missing = (['requests', 'limits'] as const).flatMap((side) =>
        COMPUTE.filter(
          (resource) => (side === 'limits' ? quota.limits : quota)?.[resource] !== undefined && has[side][resource] === undefined,
        ).map((resource) => `${side}.${resource}`),
      );
      if (missing.length === 0) continue;
      yield {
        message: `${describeContainer(container)} does not state ${missing.join(' or ')}, without which the quota of namespace "${name}" rejects the pod.`,
        fix: container === view.containers[0] ? setCpuLimit(view.owner) : "add that to the container's resources.",
        at: amountPath(view, container, 'limits', 'cpu'),
      };
    }
  }),
};
