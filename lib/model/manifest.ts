import type { Dictionary } from './data';

/** A Kubernetes object as plain data. Fields that are undefined are left out of the output. */
export interface Manifest {
  readonly apiVersion: string;
  readonly kind: string;
  readonly metadata: {
    readonly name: string;
    readonly namespace?: string;
    readonly labels?: Dictionary<string>;
    readonly annotations?: Dictionary<string>;
  };
  readonly [field: string]: unknown;
}

export interface Permission {
  readonly apiGroup: string;
  readonly resource: string;
  readonly verbs: readonly string[];
}

/** The API group and the resource of a kind, as RBAC and quotas name them. A CRD may choose another plural, but few do. */
export function resourceOf({ apiVersion, kind }: Pick<Manifest, 'apiVersion' | 'kind'>): Omit<Permission, 'verbs'> {
  const stem = kind
    .toLowerCase()
    .replace(/(?<![aeiou])y$/, 'ie')
    .replace(/(s|x|ch)$/, '$1e');
  return { apiGroup: apiVersion.includes('/') ? apiVersion.slice(0, apiVersion.indexOf('/')) : '', resource: `${stem}s` };
}

// These labels are used in selectors, which are immutable in users' clusters, so they must never change.
export const WORKLOAD_LABEL = 'spark-constructs/workload';
export const ROLE_LABEL = 'spark-role';

const CLUSTER_SCOPED =
  /^(Namespace|Node|Cluster\w+|PersistentVolume|(Storage|Priority|Runtime|Ingress|Gateway|Device|VolumeSnapshot|VolumeAttributes)Class|CustomResourceDefinition|APIService|CSIDriver|FlowSchema|PriorityLevelConfiguration|CertificateSigningRequest|\w+WebhookConfiguration|\w+AdmissionPolicy(Binding)?)$/;

/** This knows the kinds that are built in, and takes any other for namespaced unless its name starts with `Cluster`. */
export function isClusterScoped(kind: string): boolean {
  return CLUSTER_SCOPED.test(kind);
}

/** The API server's limit on the total size of an object's annotations. */
export const ANNOTATION_BYTES = 256 * 1024;

/** Client-side `kubectl apply` copies the object into an annotation. One KiB is reserved for what it and other tools add. */
export function fitsPlainApply(bytes: number): boolean {
  return bytes <= ANNOTATION_BYTES - 1024;
}
