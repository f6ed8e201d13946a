import type { Cpu, SizeLike } from './values';

export interface Taint {
  /** The taint's key, such as `dedicated`. */
  readonly key: string;
  /**
   * The taint's value, such as `spark`.
   * @default no value
   */
  readonly value?: string;
  /**
   * What Kubernetes does with a pod that does not tolerate the taint.
   * @default 'NoSchedule'
   */
  readonly effect?: 'NoSchedule' | 'PreferNoSchedule' | 'NoExecute';
}

/** What a workload needs to know to run in a pool of nodes. */
export interface NodePoolFacts {
  /** The pool's name in findings and in `plan`. */
  readonly name: string;
  /** The labels that select the pool's nodes. */
  readonly labels: Readonly<Record<string, string>>;
  /** The taints of the pool's nodes, which the pods tolerate. */
  readonly taints: readonly Taint[];
}

/** The resources that one node offers to pods: its allocatable resources, minus what DaemonSets use. */
export interface NodeSize {
  /** The CPU that pods can request on one node. */
  readonly cpu: Cpu;
  /** The memory that pods can request on one node. */
  readonly memory: SizeLike;
  /**
   * NVIDIA GPUs, or counts by vendor, such as `{ 'amd.com': 4 }`.
   * @default none
   */
  readonly gpus?: number | Readonly<Record<string, number>>;
  /**
   * The node's ephemeral storage, which Spark's scratch space uses.
   * @default not checked
   */
  readonly disk?: SizeLike;
}
