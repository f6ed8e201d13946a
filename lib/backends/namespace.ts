// The Namespace, ResourceQuota and LimitRange objects of a SparkNamespace.
import { type Dictionary, mapValues, sortedEntries, unlessEmpty } from '../model/data';
import { editionOf } from '../model/editions';
import type { Manifest } from '../model/manifest';
import type { Metadata } from '../model/props/kubernetes';
import type { Bounds, Compute, LimitRange, Quota } from '../model/props/namespace';
import { sizeQuantity } from '../model/units';
import type { NamespacePolicy } from '../model/workload';
import { withSmallDefaultRequests } from '../spark/namespace-fit';
import { computeAmounts, quantitiesOf } from '../spark/resources';
import { COUNTABLE, quotaAmounts, splitStorageClass } from './quota-names';

function withApiGroups(quota: Quota): Quota {
  const counts = sortedEntries<number>(quota.objects).map(([key, count]) => [COUNTABLE.get(key) ?? key, count] as const);
  // If a resource is there with its group and without, the lower count is set last.
  return quota.objects ? { ...quota, objects: Object.fromEntries(counts.sort(([, a], [, b]) => b - a)) } : quota;
}

/** Adds what the namespace's edition fills in, so that its objects and the rules have the same figures. */
export function effectivePolicy(stated: NamespacePolicy): NamespacePolicy {
  const { quota, limitRange } = stated;
  const { completesQuotaKeys, setsSmallRequests } = editionOf(stated);
  return {
    ...stated,
    quota: quota && completesQuotaKeys ? withApiGroups(quota) : quota,
    limitRange: limitRange && setsSmallRequests && !limitRange.existing ? withSmallDefaultRequests(limitRange) : limitRange,
  };
}

function hardLimits(quota: Quota): Dictionary {
  return mapValues(quotaAmounts(quota), (amount, name) => {
    const resource = splitStorageClass(name).counted.replace(/^(requests|limits)\./, '');
    return quantitiesOf({ [resource]: amount })[resource];
  });
}

function limits({ min, max, pod, defaultRequest, defaultLimit }: LimitRange): Dictionary[] {
  const compute = (values: Compute | undefined): Dictionary | undefined => unlessEmpty(quantitiesOf(computeAmounts(values)));
  const storage = (bounds: Bounds | undefined): Dictionary | undefined =>
    bounds?.storage === undefined ? undefined : { storage: sizeQuantity(bounds.storage) };
  const container = unlessEmpty({
    min: compute(min),
    max: compute(max),
    defaultRequest: compute(defaultRequest),
    default: compute(defaultLimit),
  });
  const wholePod = unlessEmpty({ min: compute(pod?.min), max: compute(pod?.max) });
  const claim = unlessEmpty({ min: storage(min), max: storage(max) });
  return [
    ...(container ? [{ type: 'Container', ...container }] : []),
    ...(wholePod ? [{ type: 'Pod', ...wholePod }] : []),
    ...(claim ? [{ type: 'PersistentVolumeClaim', ...claim }] : []),
  ];
}

/** The Namespace, ResourceQuota and LimitRange, except those that the user has marked as existing. */
export function namespaceManifests(
  { name, podSecurity, quota, limitRange }: NamespacePolicy,
  created: Metadata | undefined,
): Manifest[] {
  const manifests: Manifest[] = [];
  if (created) {
    // `warn` makes kubectl report a Job whose pods would be rejected.
    const levels = podSecurity && {
      'pod-security.kubernetes.io/enforce': podSecurity,
      'pod-security.kubernetes.io/warn': podSecurity,
    };
    manifests.push({
      apiVersion: 'v1',
      kind: 'Namespace',
      metadata: { name, labels: { ...created.labels, ...levels }, annotations: created.annotations },
    });
  }
  const header = (kind: string, own: string = name): Manifest => ({
    apiVersion: 'v1',
    kind,
    metadata: { name: own, namespace: name },
  });
  if (quota && !quota.existing) manifests.push({ ...header('ResourceQuota', quota.name), spec: { hard: hardLimits(quota) } });
  if (limitRange && !limitRange.existing)
    manifests.push({ ...header('LimitRange', limitRange.name), spec: { limits: limits(limitRange) } });
  return manifests;
}
