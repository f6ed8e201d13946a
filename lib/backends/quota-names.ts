// The names under which a ResourceQuota counts things, and the amounts that a `quota` prop gives them.
import { type Dictionary, sortedEntries } from '../model/data';
import type { Quota, StorageClassQuota } from '../model/props/namespace';
import { mebibytes, MIB } from '../model/units';
import type { Amounts, Claim } from '../model/workload';
import { addAmounts, computeAmounts, gpuAmounts } from '../spark/resources';

// Kubernetes counts these under their own names, and anything else under `count/`.
const COUNTED_BY_NAME = /^(configmaps|persistentvolumeclaims|secrets|services(\.loadbalancers|\.nodeports)?)$/;
const OF_STORAGE_CLASS = '.storageclass.storage.k8s.io/';

const RESOURCES_BY_GROUP: Dictionary<string> = {
  '': 'configmaps endpoints events limitranges persistentvolumeclaims pods podtemplates replicationcontrollers resourcequotas secrets serviceaccounts services',
  apps: 'daemonsets deployments replicasets statefulsets',
  autoscaling: 'horizontalpodautoscalers',
  batch: 'cronjobs jobs',
  policy: 'poddisruptionbudgets',
  'argoproj.io': 'cronworkflows workflows workflowtemplates',
  'coordination.k8s.io': 'leases',
  'networking.k8s.io': 'ingresses networkpolicies',
  'rbac.authorization.k8s.io': 'rolebindings roles',
  'sparkoperator.k8s.io': 'scheduledsparkapplications',
};

/** The key that `quota.objects` needs for each well-known resource, such as `cronjobs.batch` for `cronjobs`. */
export const COUNTABLE: ReadonlyMap<string, string> = new Map(
  Object.entries(RESOURCES_BY_GROUP).flatMap(([group, resources]) =>
    resources.split(' ').map((resource): [string, string] => [resource, group === '' ? resource : `${resource}.${group}`]),
  ),
);

export function prefixed(prefix: string, amounts: Amounts): Amounts {
  return Object.fromEntries(Object.entries(amounts).map(([name, amount]) => [`${prefix}.${name}`, amount]));
}

export function objectCountName(resource: string): string {
  return COUNTED_BY_NAME.test(resource) ? resource : `count/${resource}`;
}

function storageAmounts(bytes: number | undefined, count: number | undefined, storageClass?: string): Amounts {
  const prefix = storageClass === undefined ? '' : `${storageClass}${OF_STORAGE_CLASS}`;
  return {
    ...(count !== undefined && { [`${prefix}persistentvolumeclaims`]: count }),
    ...(bytes !== undefined && { [`${prefix}requests.storage`]: bytes }),
  };
}

/** Splits a name such as `nvme.storageclass.storage.k8s.io/requests.storage`. Most names have no StorageClass. */
export function splitStorageClass(name: string): { readonly storageClass?: string; readonly counted: string } {
  const [first = '', counted] = name.split(OF_STORAGE_CLASS);
  return counted === undefined ? { counted: first } : { storageClass: first, counted };
}

/** What claims take from a quota. Which StorageClass is the cluster's default is not known, so a claim of none counts for none. */
export function claimAmounts(claims: readonly Claim[]): Amounts {
  return claims
    .flatMap(({ bytes, storageClass }) => [storageAmounts(bytes, 1), storageClass ? storageAmounts(bytes, 1, storageClass) : {}])
    .reduce((total, part) => addAmounts(total, part), {});
}

/** The quota under the names that a ResourceQuota uses. */
export function quotaAmounts(quota: Quota): Amounts {
  const bytesOf = ({ storage }: StorageClassQuota): number | undefined =>
    storage === undefined ? undefined : mebibytes(storage) * MIB;
  const byClass = sortedEntries<StorageClassQuota>(quota.storageClasses).flatMap(([name, limits]) =>
    Object.entries(storageAmounts(bytesOf(limits), limits.claims, name)),
  );
  return {
    ...prefixed('requests', computeAmounts(quota)),
    ...prefixed('limits', computeAmounts(quota.limits)),
    ...(quota.pods !== undefined && { pods: quota.pods }),
    ...storageAmounts(bytesOf(quota), undefined),
    ...Object.fromEntries(byClass),
    ...prefixed('requests', gpuAmounts(quota.gpus)),
    ...Object.fromEntries(sortedEntries<number>(quota.objects).map(([resource, count]) => [objectCountName(resource), count])),
  };
}
