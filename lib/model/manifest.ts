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

// These are in selectors, which users' clusters hold for ever.
export const WORKLOAD_LABEL = 'spark-constructs/workload';
export const ROLE_LABEL = 'spark-role';

/** Of the kinds that the library emits. */
export function isClusterScoped(kind: string): boolean {
  return /^(Namespace|Cluster\w+)$/.test(kind);
}
