// Chooses container requests and limits that the namespace's ResourceQuota and LimitRange will admit.
import type { Container } from '../model/props/kubernetes';
import type { LimitRange } from '../model/props/namespace';
import { MIB } from '../model/units';
import type { Amounts, NamespacePolicy } from '../model/workload';
import { computeAmounts, containerResources, quantitiesOf, rangeDefaults } from './resources';

export const COMPUTE = ['cpu', 'memory'] as const;
type ComputeName = (typeof COMPUTE)[number];

const HELPER_REQUEST = { cpu: 100, memory: 128 * MIB };
const HELPER_LIMIT = { cpu: 500, memory: 512 * MIB };

function withinRange(range: LimitRange | undefined, name: ComputeName, amount: number): number {
  return Math.max(Math.min(amount, computeAmounts(range?.max)[name] ?? Infinity), computeAmounts(range?.min)[name] ?? 0);
}

/** Whether Kubernetes uses the LimitRange's `max` as the limit of a container that states none. */
function limitsToMax(range: LimitRange | undefined, name: ComputeName): boolean {
  return range?.max?.[name] !== undefined && range.defaultLimit?.[name] === undefined;
}

/** The resources of which Kubernetes would give this container the LimitRange's `max` as its request. */
export function requestedAtMax({ resources }: Pick<Container, 'resources'>, range: LimitRange | undefined): ComputeName[] {
  return COMPUTE.filter(
    (name) =>
      limitsToMax(range, name) &&
      (resources?.requests?.[name] ?? resources?.limits?.[name] ?? range?.defaultRequest?.[name]) === undefined &&
      withinRange(range, name, HELPER_REQUEST[name]) < withinRange(range, name, Infinity),
  );
}

export function withSmallDefaultRequests(range: LimitRange): LimitRange {
  const small = requestedAtMax({}, range).map((name) => [name, withinRange(range, name, HELPER_REQUEST[name])] as const);
  return { ...range, defaultRequest: { ...range.defaultRequest, ...quantitiesOf(Object.fromEntries(small)) } };
}

/**
 * The CPU limit for a container that has none, where the namespace would reject it or default it to less than its request. A
 * quota marked `existing` does not cause a limit, because the user decides how to share that quota out.
 */
export function demandedCpuLimit(policy: NamespacePolicy | undefined, desired: number, request: number): number | undefined {
  const range = policy?.limitRange;
  const ofPod = computeAmounts(range?.pod?.max).cpu;
  const isDemanded =
    (policy?.quota?.limits?.cpu !== undefined && !policy.quota.existing) ||
    (rangeDefaults(range).limits.cpu ?? ofPod) !== undefined;
  const ceiling = Math.min(computeAmounts(range?.max).cpu ?? Infinity, ofPod ?? Infinity);
  return isDemanded ? Math.max(request, Math.min(desired, ceiling)) : undefined;
}

/** Resources for a small container of the library's own, within the namespace's LimitRange. */
export function smallResources(
  policy: NamespacePolicy | undefined,
  cpu: number,
  memoryMib: number,
  desiredCpuLimit = 1000,
): Container['resources'] {
  const least = computeAmounts(policy?.limitRange?.min);
  const requests = { cpu: Math.max(cpu, least.cpu ?? 0), memory: Math.max(memoryMib * MIB, least.memory ?? 0) };
  const cpuLimit =
    demandedCpuLimit(policy, desiredCpuLimit, requests.cpu) ??
    (policy?.quota?.limits?.cpu === undefined ? undefined : Math.max(desiredCpuLimit, requests.cpu));
  return {
    requests: quantitiesOf(requests),
    limits: quantitiesOf({ memory: requests.memory, ...(cpuLimit !== undefined && { cpu: cpuLimit }) }),
  };
}

/** Resources for a container that is alone in its pod, and so must reach the LimitRange's minimum for pods by itself. */
export function smallPodResources(policy: NamespacePolicy | undefined, cpu: number, memoryMib: number): Container['resources'] {
  const least = computeAmounts(policy?.limitRange?.pod?.min);
  return smallResources(policy, Math.max(cpu, least.cpu ?? 0), Math.max(memoryMib, (least.memory ?? 0) / MIB));
}

function withResources(container: Container, requests: Amounts, limits: Amounts): Container {
  const resources = { ...container.resources };
  if (Object.keys(requests).length > 0) resources.requests = { ...resources.requests, ...quantitiesOf(requests) };
  if (Object.keys(limits).length > 0) resources.limits = { ...resources.limits, ...quantitiesOf(limits) };
  return Object.keys(resources).length > 0 ? { ...container, resources } : container;
}

/** Keeps a sidecar or an init container from getting the LimitRange's `max`: as its request, or as a limit that is added up. */
export function fitToLimitRange(container: Container, policy: NamespacePolicy | undefined): Container {
  const range = policy?.limitRange;
  const requests: Record<string, number> = {};
  const limits: Record<string, number> = {};
  for (const name of requestedAtMax(container, range)) requests[name] = withinRange(range, name, HELPER_REQUEST[name]);
  for (const name of COMPUTE) {
    const isAddedUp = (policy?.quota?.limits?.[name] ?? range?.pod?.max?.[name]) !== undefined;
    if (!isAddedUp || !limitsToMax(range, name) || container.resources?.limits?.[name] !== undefined) continue;
    // The request is stated too, as Kubernetes would otherwise take it from the new limit.
    const request = (requests[name] ??= containerResources(container, range).requests[name] ?? 0);
    limits[name] = Math.max(request, withinRange(range, name, HELPER_LIMIT[name]));
  }
  return withResources(container, requests, limits);
}

/** Gives a sidecar or an init container the requests and limits that a quota emitted by the library requires. */
export function fitToQuota(container: Container, policy: NamespacePolicy | undefined): Container {
  const quota = policy?.quota;
  if (quota === undefined || quota.existing) return container;
  const has = containerResources(container, policy?.limitRange);
  const requests: Record<string, number> = {};
  const limits: Record<string, number> = {};
  for (const name of COMPUTE) {
    const lacksLimit = quota.limits?.[name] !== undefined && has.limits[name] === undefined;
    if (has.requests[name] === undefined && (lacksLimit || quota[name] !== undefined)) requests[name] = HELPER_REQUEST[name];
    if (lacksLimit) limits[name] = Math.max(HELPER_LIMIT[name], has.requests[name] ?? 0);
  }
  return withResources(container, requests, limits);
}
