import type { Metadata } from './kubernetes';
import type { Cpu, SizeLike, Suppressions } from './values';
import type { WorkloadDefaults } from './workloads';

export type PodSecurityLevel = 'restricted' | 'baseline' | 'privileged';

export interface Compute {
  /** @default not set */
  readonly cpu?: Cpu;
  /** @default not set */
  readonly memory?: SizeLike;
}

/** The most that everything in the namespace may request together. */
export interface Quota extends Compute {
  /**
   * The most for the sum of the limits. With a `cpu` here, every container is given a CPU limit.
   * @default unbounded
   */
  readonly limits?: Compute;
  /**
   * Pods that have not ended.
   * @default unbounded
   */
  readonly pods?: number;
  /**
   * The total size of claims.
   * @default unbounded
   */
  readonly storage?: SizeLike;
  /**
   * NVIDIA GPUs, or counts by vendor, such as `{ 'amd.com': 4 }`.
   * @default unbounded
   */
  readonly gpus?: number | Readonly<Record<string, number>>;
  /**
   * Counts by resource, such as `persistentvolumeclaims`, `services` or `jobs.batch`.
   * @default unbounded
   */
  readonly objects?: Readonly<Record<string, number>>;
  /**
   * Someone else made this quota: check against it, and emit nothing.
   * @default false
   */
  readonly existing?: boolean;
}

export interface Bounds extends Compute {
  /**
   * The size of one claim.
   * @default not set
   */
  readonly storage?: SizeLike;
}

/** Bounds and defaults for each container. */
export interface LimitRange {
  /** @default none */
  readonly min?: Bounds;
  /** @default none */
  readonly max?: Bounds;
  /**
   * For containers that state no request.
   * @default the default limit
   */
  readonly defaultRequest?: Compute;
  /**
   * For containers that state no limit. Spark's own are always given one.
   * @default `max`
   */
  readonly defaultLimit?: Compute;
  /**
   * Someone else made this LimitRange: check against it, and emit nothing.
   * @default false
   */
  readonly existing?: boolean;
}

export interface SparkNamespaceProps extends Metadata {
  /**
   * The name of the namespace.
   * @default the construct id
   */
  readonly name?: string;
  /**
   * The Namespace exists already: emit only what goes inside it.
   * @default false
   */
  readonly existing?: boolean;
  /**
   * The Pod Security level to enforce. For an existing namespace, the level that it has.
   * @default 'restricted'; unknown for an existing namespace
   */
  readonly podSecurity?: PodSecurityLevel;
  /** @default none */
  readonly quota?: Quota;
  /** @default none */
  readonly limitRange?: LimitRange;
  /**
   * Props for the workloads inside. Maps merge, lists and variants replace, and the nearest wins.
   * @default none
   */
  readonly defaults?: WorkloadDefaults;
  /**
   * Rules about the namespace itself that do not apply, each with the reason.
   * @default none
   */
  readonly suppress?: Suppressions;
}
