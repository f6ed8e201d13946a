// A table of the Kubernetes kinds that the commands and Pulumi treat specially. run-kinds.ts covers the kinds that run Spark.
import { isIsolation, isTeamAccess, type Named } from '../model/tenant';
import type { Kind } from './objects';

/** How the API server names a kind. */
export interface Resource {
  readonly plural: string;
  readonly isNamespaced: boolean;
}

interface KindTraits extends Kind {
  /** Set for a kind that every cluster has, so that the API server need not be asked about it. */
  readonly scope?: 'namespace' | 'cluster';
  /** Its controller keeps restarting its pods. */
  readonly isService?: boolean;
  /** It becomes ready or complete through its pods. */
  readonly hasPods?: boolean;
  /** It becomes ready only once a pod uses it. */
  readonly waitsForPod?: boolean;
  /** It limits what may be made in its namespace. */
  readonly isNamespacePolicy?: boolean;
}

const KINDS: KindTraits[] = [];

/** Adds a row to the table. It returns the kind alone, which callers spread into objects and queries. */
function row(apiVersion: string, kind: string, traits: Omit<KindTraits, keyof Kind> = {}): Kind {
  KINDS.push({ apiVersion, kind, ...traits });
  return { apiVersion, kind };
}

export const NAMESPACE = row('v1', 'Namespace', { scope: 'cluster' });
export const NODE = row('v1', 'Node', { scope: 'cluster' });
export const POD = row('v1', 'Pod', { scope: 'namespace', hasPods: true });
export const EVENT = row('v1', 'Event', { scope: 'namespace' });
export const CONFIG_MAP = row('v1', 'ConfigMap', { scope: 'namespace' });
export const SECRET = row('v1', 'Secret', { scope: 'namespace' });
export const CLAIM = row('v1', 'PersistentVolumeClaim', { scope: 'namespace', waitsForPod: true });
export const QUOTA = row('v1', 'ResourceQuota', { scope: 'namespace', isNamespacePolicy: true });
export const JOB = row('batch/v1', 'Job', { scope: 'namespace', hasPods: true });
export const CRON_JOB = row('batch/v1', 'CronJob', { scope: 'namespace' });
row('apps/v1', 'StatefulSet', { scope: 'namespace', hasPods: true, isService: true });
export const DEPLOYMENT = row('apps/v1', 'Deployment', { scope: 'namespace', hasPods: true, isService: true });
export const LEASE = row('coordination.k8s.io/v1', 'Lease', { scope: 'namespace' });
export const CRD = row('apiextensions.k8s.io/v1', 'CustomResourceDefinition', { scope: 'cluster' });
export const ACCESS_REVIEW = row('authorization.k8s.io/v1', 'SelfSubjectAccessReview', { scope: 'cluster' });
export const POD_GROUP = row('scheduling.volcano.sh/v1beta1', 'PodGroup');
row('v1', 'LimitRange', { scope: 'namespace', isNamespacePolicy: true });
row('v1', 'Service', { scope: 'namespace', waitsForPod: true });
row('v1', 'ServiceAccount', { scope: 'namespace' });
row('apps/v1', 'DaemonSet', { scope: 'namespace', hasPods: true, isService: true });
row('networking.k8s.io/v1', 'Ingress', { scope: 'namespace', waitsForPod: true });
row('rbac.authorization.k8s.io/v1', 'Role', { scope: 'namespace' });
row('rbac.authorization.k8s.io/v1', 'RoleBinding', { scope: 'namespace' });

export const SERVICE_KINDS: readonly Kind[] = KINDS.flatMap(({ apiVersion, kind, isService }) =>
  isService ? { apiVersion, kind } : [],
);

/** Matches the kind's name in any API group. Pulumi stacks store options derived from this, so it must not get stricter. */
export function traitsOf({ kind }: Pick<Kind, 'kind'>): Partial<KindTraits> {
  return KINDS.find((one) => one.kind === kind) ?? {};
}

export function builtInResource({ apiVersion, kind }: Kind): Resource | undefined {
  const { scope } = KINDS.find((one) => one.kind === kind && one.apiVersion === apiVersion) ?? {};
  return scope && { plural: `${kind.toLowerCase()}${kind.endsWith('s') ? 'es' : 's'}`, isNamespaced: scope === 'namespace' };
}

/** Whether the object limits what every pod of its namespace may do: a quota, a LimitRange or the policy of `isolation`. */
export function isNamespacePolicy(object: Named): boolean {
  return traitsOf(object).isNamespacePolicy === true || isIsolation(object);
}

/** Whether only an administrator may write the object, in a namespace that has `access`. */
export function isAdministered(object: Named): boolean {
  return object.kind === NAMESPACE.kind || isNamespacePolicy(object) || isTeamAccess(object);
}
