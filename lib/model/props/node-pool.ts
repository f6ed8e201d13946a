import type { Cpu, SizeLike } from './values';

export interface Taint {
  readonly key: string;
  /** @default no value */
  readonly value?: string;
  /** @default 'NoSchedule' */
  readonly effect?: 'NoSchedule' | 'PreferNoSchedule' | 'NoExecute';
}

/** What a workload needs to know to run in a pool of nodes. */
export interface NodePoolFacts {
  readonly name: string;
  /** The labels that select the pool's nodes. */
  readonly labels: Readonly<Record<string, string>>;
  readonly taints: readonly Taint[];
}

/** What one node has for pods: its allocatable resources, less what DaemonSets take. */
export interface NodeSize {
  readonly cpu: Cpu;
  readonly memory: SizeLike;
  /**
   * NVIDIA GPUs, or counts by vendor, such as `{ 'amd.com': 4 }`.
   * @default none
   */
  readonly gpus?: number | Readonly<Record<string, number>>;
  /**
   * Ephemeral storage, which scratch space takes.
   * @default not checked
   */
  readonly disk?: SizeLike;
}
