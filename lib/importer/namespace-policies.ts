// Reads quotas, limit ranges and Pod Security levels from the given files, so that workloads can be checked against them.
import { splitStorageClass } from '../backends/quota-names';
import { POD_SECURITY_LEVELS } from '../model/choices';
import { stableJson } from '../model/data';
import type { Bounds, Compute, LimitRange, Quota, StorageClassQuota } from '../model/props/namespace';
import { MIB, millicores, quantity } from '../model/units';
import type { NamespacePolicy } from '../model/workload';
import { Field } from './field';
import type { Source } from './read/types';

function sizeOf(amount: number | undefined): string | undefined {
  return amount !== undefined && amount >= 0 ? `${Math.floor(amount / MIB)}m` : undefined;
}

function cpuOf(amount: number | undefined): string | undefined {
  return amount !== undefined && amount >= 0 ? `${millicores(amount)}m` : undefined;
}

function storageClassesOf(hard: ReadonlyMap<string, number>): Quota['storageClasses'] {
  const classes: Record<string, StorageClassQuota> = {};
  for (const [name, amount] of hard) {
    const { storageClass, counted } = splitStorageClass(name);
    const limit = counted === 'persistentvolumeclaims' ? { claims: amount } : { storage: sizeOf(amount) };
    if (storageClass !== undefined) classes[storageClass] = { ...classes[storageClass], ...limit };
  }
  return classes;
}

/** Merges quotas by taking the lowest of each limit. A scoped quota applies only to some pods, so it is skipped. */
function quotaOf(quotas: readonly Field[]): Quota | undefined {
  const hard = new Map<string, number>();
  for (const spec of quotas.map((quota) => quota.get('spec'))) {
    if (spec.get('scopes').items().length > 0 || spec.get('scopeSelector').exists) continue;
    for (const [key, { text }] of spec.get('hard').entries()) {
      const name = key === 'cpu' || key === 'memory' ? `requests.${key}` : key;
      if (quantity(text) >= 0) hard.set(name, Math.min(quantity(text), hard.get(name) ?? Infinity));
    }
  }
  if (hard.size === 0) return undefined;
  const matching = (form: RegExp): Record<string, number> =>
    Object.fromEntries([...hard].flatMap(([name, amount]) => (form.test(name) ? [[name.replace(form, '$1'), amount]] : [])));
  return {
    cpu: cpuOf(hard.get('requests.cpu')),
    memory: sizeOf(hard.get('requests.memory')),
    limits: { cpu: cpuOf(hard.get('limits.cpu')), memory: sizeOf(hard.get('limits.memory')) },
    pods: hard.get('pods'),
    storage: sizeOf(hard.get('requests.storage')),
    storageClasses: storageClassesOf(hard),
    gpus: matching(/^requests\.(.+)\/gpu$/),
    objects: matching(/^(?:count\/)?(persistentvolumeclaims|services|configmaps|secrets)$/),
    existing: true,
  };
}

function limitRangeOf(ranges: readonly Field[]): LimitRange | undefined {
  const limits = ranges.flatMap((range) => range.get('spec').get('limits').items());
  const amount = (type: string, side: string, name: string): number | undefined => {
    const amounts = limits
      .filter((limit) => limit.get('type').text === type)
      .map((limit) => quantity(limit.get(side).get(name).text));
    const known = amounts.filter((value) => value >= 0);
    if (known.length === 0) return undefined;
    return side === 'min' ? Math.max(...known) : Math.min(...known);
  };
  const compute = (type: string, side: string): Compute => ({
    cpu: cpuOf(amount(type, side, 'cpu')),
    memory: sizeOf(amount(type, side, 'memory')),
  });
  const bounds = (side: string): Bounds => ({
    ...compute('Container', side),
    storage: sizeOf(amount('PersistentVolumeClaim', side, 'storage')),
  });
  if (limits.length === 0) return undefined;
  return {
    min: bounds('min'),
    max: bounds('max'),
    pod: { min: compute('Pod', 'min'), max: compute('Pod', 'max') },
    defaultRequest: bounds('defaultRequest'),
    defaultLimit: bounds('default'),
    existing: true,
  };
}

/** Drops objects that are given in conflicting versions, as for several environments, since nothing tells which applies. */
function unambiguous(objects: readonly Field[], kind: string): Field[] {
  const ofKind = objects.filter((object) => object.get('kind').text === kind);
  const nameOf = (object: Field): string => object.get('metadata').get('name').text;
  const contentOf = (object: Field): string => stableJson([object.get('spec').value, object.get('metadata').get('labels').value]);
  return ofKind.filter((object) =>
    ofKind.every((other) => nameOf(other) !== nameOf(object) || contentOf(other) === contentOf(object)),
  );
}

export interface StatedPolicy {
  readonly policy: NamespacePolicy;
  readonly field: Field;
}

/** Returns the policy of each namespace. The key `''` is for objects that name no namespace. */
export function policiesOf(sources: readonly Source[]): Map<string, StatedPolicy> {
  const byNamespace = new Map<string, Field[]>();
  for (const source of sources) {
    if (source.type !== 'other' || source.gaps || source.apiVersion !== 'v1') continue;
    if (!/^(Namespace|ResourceQuota|LimitRange)$/.test(source.kind ?? '')) continue;
    const object = Field.of(source);
    const namespace = object.get('metadata').get(source.kind === 'Namespace' ? 'name' : 'namespace').text;
    byNamespace.set(namespace, [...(byNamespace.get(namespace) ?? []), object]);
  }
  const policies = new Map<string, StatedPolicy>();
  for (const [namespace, objects] of byNamespace) {
    const quotas = unambiguous(objects, 'ResourceQuota');
    const level = unambiguous(objects, 'Namespace')[0]?.at(['metadata', 'labels', 'pod-security.kubernetes.io/enforce']).text;
    const policy = {
      name: namespace || 'default',
      podSecurity: POD_SECURITY_LEVELS.find((known) => known === level),
      quota: quotaOf(quotas),
      limitRange: limitRangeOf(unambiguous(objects, 'LimitRange')),
    };
    const field = quotas[0] ?? objects[0];
    if (field) policies.set(namespace, { policy, field });
  }
  return policies;
}
