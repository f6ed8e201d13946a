import type { Metadata } from './kubernetes';
import type { Isolation } from './network';
import type { Cpu, SizeLike, Suppressions } from './values';
import type { WorkloadDefaults } from './workloads';

export type PodSecurityLevel = 'restricted' | 'baseline' | 'privileged';

export interface Compute {
  /**
   * An amount of CPU, such as `2` or `'500m'`.
   * @default not set
   */
  readonly cpu?: Cpu;
  /**
   * An amount of memory, such as `'64Gi'`.
   * @default not set
   */
  readonly memory?: SizeLike;
}

/** The most that the PersistentVolumeClaims of one StorageClass may take together. */
export interface StorageClassQuota {
  /**
   * The maximum total size of the claims.
   * @default unbounded
   */
  readonly storage?: SizeLike;
  /**
   * The maximum number of claims.
   * @default unbounded
   */
  readonly claims?: number;
}

/** A ResourceQuota: the most that all workloads in the namespace may request together. */
export interface Quota extends Compute {
  /**
   * The name of the ResourceQuota.
   * @default the namespace's name
   */
  readonly name?: string;
  /**
   * The maximum for the sum of all limits. If it has `cpu`, every container is given a CPU limit.
   * @default unbounded
   */
  readonly limits?: Compute;
  /**
   * The maximum number of pods that have not ended.
   * @default unbounded
   */
  readonly pods?: number;
  /**
   * The maximum total size of PersistentVolumeClaims.
   * @default unbounded
   */
  readonly storage?: SizeLike;
  /**
   * A maximum for the claims of each StorageClass, by the name of the class. Shuffle claims count too.
   * @default unbounded
   */
  readonly storageClasses?: Readonly<Record<string, StorageClassQuota>>;
  /**
   * The maximum number of NVIDIA GPUs, or a maximum for each vendor, such as `{ 'amd.com': 4 }`.
   * @default unbounded
   */
  readonly gpus?: number | Readonly<Record<string, number>>;
  /**
   * The maximum number of objects of each resource, such as `persistentvolumeclaims`, `services` or `jobs.batch`.
   * @default unbounded
   */
  readonly objects?: Readonly<Record<string, number>>;
  /**
   * Set this if the ResourceQuota is managed elsewhere. Workloads are checked against it, but it is not emitted.
   * @default false
   */
  readonly existing?: boolean;
}

export interface Bounds extends Compute {
  /**
   * The size of one PersistentVolumeClaim.
   * @default not set
   */
  readonly storage?: SizeLike;
}

/** Bounds for the sum of a pod's containers, sidecars included. */
export interface PodBounds {
  /**
   * The least that a pod may request.
   * @default none
   */
  readonly min?: Compute;
  /**
   * The most that a pod's requests and its limits may come to. If it has `cpu`, Spark's containers are given a CPU limit.
   * @default none
   */
  readonly max?: Compute;
}

/** A LimitRange: bounds and defaults for each container, and bounds for each pod and each claim. */
export interface LimitRange {
  /**
   * The name of the LimitRange.
   * @default the namespace's name
   */
  readonly name?: string;
  /**
   * The least that one container or one claim may request.
   * @default none
   */
  readonly min?: Bounds;
  /**
   * The most that one container or one claim may have.
   * @default none
   */
  readonly max?: Bounds;
  /**
   * Bounds for each pod as a whole.
   * @default none
   */
  readonly pod?: PodBounds;
  /**
   * The request of containers that set none.
   * @default the default limit; in edition 2, 100m and 128Mi where that would be `max`
   */
  readonly defaultRequest?: Compute;
  /**
   * The limit of containers that set none. Spark's own containers are always given an explicit limit.
   * @default `max`
   */
  readonly defaultLimit?: Compute;
  /**
   * Set this if the LimitRange is managed elsewhere. Workloads are checked against it, but it is not emitted.
   * @default false
   */
  readonly existing?: boolean;
}

/** Someone whom the cluster can authenticate: a group, a user or a ServiceAccount. */
export type AccessSubject =
  | {
      /** The name of a group, as the cluster's identity provider gives it. */
      readonly group: string;
    }
  | {
      /** The name of a user, as the cluster's identity provider gives it. */
      readonly user: string;
    }
  | {
      /** The name of a ServiceAccount that exists already. */
      readonly serviceAccount: string;
      /**
       * The namespace of that ServiceAccount.
       * @default this namespace, where every pod can use the account
       */
      readonly namespace?: string;
    };

/** Who may use which commands in a namespace. Each group may also do all that the groups before it may. */
export interface Access {
  /**
   * They may use `status` and `logs`. They cannot read Secrets, forward ports or start anything.
   * @default nobody
   */
  readonly viewers?: readonly AccessSubject[];
  /**
   * They may also use `run`, `stop`, `dev` and `ui`. Their pods can use all of the namespace's Secrets and accounts.
   * @default nobody
   */
  readonly developers?: readonly AccessSubject[];
  /**
   * They may also use `diff`, `deploy` and `destroy`, but not change the Namespace, its quota, its limits or this prop.
   * @default nobody
   */
  readonly deployers?: readonly AccessSubject[];
}

export interface SparkNamespaceProps extends Metadata {
  /**
   * The name of the namespace.
   * @default the construct id
   */
  readonly name?: string;
  /**
   * Set this if the Namespace already exists. Only the objects inside it are then emitted.
   * @default false
   */
  readonly existing?: boolean;
  /**
   * The Pod Security level to enforce. For an existing namespace, the level that it has.
   * @default 'restricted'; unknown for an existing namespace
   */
  readonly podSecurity?: PodSecurityLevel;
  /**
   * The most that everything in the namespace may take together. Workloads that do not fit are refused.
   * @default none
   */
  readonly quota?: Quota;
  /**
   * The least and the most that one container, pod or claim may take. Workloads outside these bounds are refused.
   * @default none
   */
  readonly limitRange?: LimitRange;
  /**
   * Who may use the commands here. Each group gets a Role with what its commands need, and a RoleBinding.
   * @default no Roles for people
   */
  readonly access?: Access;
  /**
   * Denies all traffic into and out of the namespace, except what its workloads need and what the options allow.
   * @default false
   */
  readonly isolation?: boolean | Isolation;
  /**
   * Default props for the workloads inside. The nearest value wins: maps merge by key, and lists and variants are replaced.
   * Its `edition` is also that of the namespace's own objects.
   * @default none
   */
  readonly defaults?: WorkloadDefaults;
  /**
   * The ids of the rules to suppress for the namespace itself, each with a reason.
   * @default none
   */
  readonly suppress?: Suppressions;
}
