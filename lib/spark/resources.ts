// Arithmetic on Kubernetes resource quantities, and a pod's effective requests and limits.
import { type Dictionary, sortedEntries } from '../model/data';
import type { Manifest } from '../model/manifest';
import type { Container, PodTemplate, PodVolume } from '../model/props/kubernetes';
import type { Compute, LimitRange } from '../model/props/namespace';
import type { NodeSize } from '../model/props/node-pool';
import { mebibytes, MIB, millicores, quantity, toCpuQuantity, toQuantity } from '../model/units';
import type { Amounts, Claim, PodResources } from '../model/workload';

export function amountsOf(quantities: Dictionary<string | number> | undefined): Amounts {
  const amounts: Record<string, number> = {};
  for (const [name, value] of Object.entries(quantities ?? {})) {
    const amount = name === 'cpu' ? millicores(value) : Math.ceil(quantity(value));
    if (!Number.isNaN(amount)) amounts[name] = amount;
  }
  return amounts;
}

export function quantitiesOf(amounts: Amounts): Record<string, string> {
  const render = (name: string, amount: number): string => {
    if (name === 'cpu') return toCpuQuantity(amount);
    return /memory|storage/.test(name) && amount % MIB === 0 ? toQuantity(amount / MIB) : String(amount);
  };
  return Object.fromEntries(Object.entries(amounts).map(([name, amount]) => [name, render(name, amount)]));
}

export function computeAmounts({ cpu, memory }: Compute = {}): Amounts {
  return { ...(cpu !== undefined && { cpu: millicores(cpu) }), ...(memory !== undefined && { memory: mebibytes(memory) * MIB }) };
}

/** A bare number counts NVIDIA GPUs. */
export function gpuAmounts(gpus: number | Dictionary<number> | undefined): Amounts {
  const byVendor = typeof gpus === 'number' ? { 'nvidia.com': gpus } : gpus;
  return Object.fromEntries(sortedEntries<number>(byVendor).map(([vendor, count]) => [`${vendor}/gpu`, count]));
}

export function allocatableOf(node: NodeSize): Amounts {
  return {
    ...computeAmounts(node),
    ...(node.disk !== undefined && { 'ephemeral-storage': mebibytes(node.disk) * MIB }),
    ...gpuAmounts(node.gpus),
  };
}

function combine(a: Amounts, b: Amounts, join: (x: number, y: number) => number): Amounts {
  const joined = { ...a };
  for (const name in b) joined[name] = join(a[name] ?? 0, b[name] ?? 0);
  return joined;
}

/** `a + times × b`. */
export function addAmounts(a: Amounts, b: Amounts, times = 1): Amounts {
  return combine(a, b, (x, y) => x + (y === 0 ? 0 : y * times));
}

/** What a LimitRange gives to a container that states nothing. */
export function rangeDefaults(range: LimitRange | undefined): PodResources {
  if (range === undefined) return { requests: {}, limits: {} };
  const limits = { ...computeAmounts(range.max), ...computeAmounts(range.defaultLimit) };
  return { limits, requests: { ...computeAmounts(range.min), ...limits, ...computeAmounts(range.defaultRequest) } };
}

/** A container's resources after admission: a missing request is its limit, and the LimitRange fills the rest. */
export function containerResources({ resources }: Container, range?: LimitRange): PodResources {
  const limits = amountsOf(resources?.limits);
  const defaults = rangeDefaults(range);
  return {
    limits: { ...defaults.limits, ...limits },
    requests: { ...defaults.requests, ...limits, ...amountsOf(resources?.requests) },
  };
}

/** What the scheduler and the quota count: the containers that run together, or the largest init step if that is larger. */
export function podResources({ spec = {} }: PodTemplate, range?: LimitRange): PodResources {
  const total = (side: keyof PodResources): Amounts => {
    let running: Amounts = {};
    let starting: Amounts = {};
    for (const container of spec.initContainers ?? []) {
      const sum = addAmounts(running, containerResources(container, range)[side]);
      if (container.restartPolicy === 'Always') running = sum;
      else starting = combine(starting, sum, Math.max);
    }
    for (const container of spec.containers ?? []) running = addAmounts(running, containerResources(container, range)[side]);
    const withoutOverhead = { ...combine(running, starting, Math.max), ...amountsOf(spec.resources?.[side]) };
    return addAmounts(withoutOverhead, amountsOf(spec.overhead));
  };
  return { requests: total('requests'), limits: total('limits') };
}

type ClaimSpec = NonNullable<NonNullable<PodVolume['ephemeral']>['volumeClaimTemplate']>['spec'];

function claimOf(name: string, spec: ClaimSpec | undefined): Claim {
  return { name, storageClass: spec?.storageClassName, bytes: amountsOf(spec?.resources?.requests).storage ?? 0 };
}

/** The claims that are made for each pod of a template. */
export function claimsOf({ spec }: PodTemplate): Claim[] {
  return (spec?.volumes ?? []).flatMap(({ name, ephemeral }) =>
    ephemeral?.volumeClaimTemplate?.spec ? [claimOf(name, ephemeral.volumeClaimTemplate.spec)] : [],
  );
}

export function claimsAmong(manifests: readonly Manifest[]): Claim[] {
  return manifests.flatMap(({ kind, metadata, spec }) =>
    kind === 'PersistentVolumeClaim' ? [claimOf(metadata.name, spec as ClaimSpec | undefined)] : [],
  );
}
