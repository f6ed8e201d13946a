import type { Dictionary } from '../../model/data';
import type { Kind } from './objects';

/** How the API server names a kind. */
export interface Resource {
  readonly plural: string;
  readonly isNamespaced: boolean;
}

export const NAMESPACE: Kind = { apiVersion: 'v1', kind: 'Namespace' };
export const NODE: Kind = { apiVersion: 'v1', kind: 'Node' };
export const POD: Kind = { apiVersion: 'v1', kind: 'Pod' };
export const EVENT: Kind = { apiVersion: 'v1', kind: 'Event' };
export const CONFIG_MAP: Kind = { apiVersion: 'v1', kind: 'ConfigMap' };
export const SECRET: Kind = { apiVersion: 'v1', kind: 'Secret' };
export const CLAIM: Kind = { apiVersion: 'v1', kind: 'PersistentVolumeClaim' };
export const QUOTA: Kind = { apiVersion: 'v1', kind: 'ResourceQuota' };
export const JOB: Kind = { apiVersion: 'batch/v1', kind: 'Job' };
export const CRON_JOB: Kind = { apiVersion: 'batch/v1', kind: 'CronJob' };
export const STATEFUL_SET: Kind = { apiVersion: 'apps/v1', kind: 'StatefulSet' };
export const DEPLOYMENT: Kind = { apiVersion: 'apps/v1', kind: 'Deployment' };
export const DAEMON_SET: Kind = { apiVersion: 'apps/v1', kind: 'DaemonSet' };
export const ROLE: Kind = { apiVersion: 'rbac.authorization.k8s.io/v1', kind: 'Role' };
export const LEASE: Kind = { apiVersion: 'coordination.k8s.io/v1', kind: 'Lease' };
export const CRD: Kind = { apiVersion: 'apiextensions.k8s.io/v1', kind: 'CustomResourceDefinition' };
export const POD_GROUP: Kind = { apiVersion: 'scheduling.volcano.sh/v1beta1', kind: 'PodGroup' };
export const ACCESS_REVIEW: Kind = { apiVersion: 'authorization.k8s.io/v1', kind: 'SelfSubjectAccessReview' };

const NAMESPACED: Dictionary<readonly string[]> = {
  v1: ['Pod', 'Event', 'ConfigMap', 'Secret', 'Service', 'ServiceAccount', CLAIM.kind, QUOTA.kind, 'LimitRange'],
  [JOB.apiVersion]: [JOB.kind, CRON_JOB.kind],
  [DEPLOYMENT.apiVersion]: [DEPLOYMENT.kind, STATEFUL_SET.kind, DAEMON_SET.kind],
  [ROLE.apiVersion]: [ROLE.kind, 'RoleBinding'],
  [LEASE.apiVersion]: [LEASE.kind],
};
const CLUSTER_WIDE: Dictionary<readonly string[]> = {
  v1: [NAMESPACE.kind, NODE.kind],
  [CRD.apiVersion]: [CRD.kind],
  [ACCESS_REVIEW.apiVersion]: [ACCESS_REVIEW.kind],
};

/** Kinds that every cluster has, and that need not be asked about. */
export function builtInResource({ apiVersion, kind }: Kind): Resource | undefined {
  const isNamespaced = NAMESPACED[apiVersion]?.includes(kind) === true;
  return isNamespaced || CLUSTER_WIDE[apiVersion]?.includes(kind)
    ? { plural: `${kind.toLowerCase()}s`, isNamespaced }
    : undefined;
}

export function isNamespacePolicy({ kind }: Kind): boolean {
  return kind === QUOTA.kind || kind === 'LimitRange';
}
