import type { NodeSize } from '../model/props/node-pool';
import type { Finding, SuppressedFinding } from '../rules/finding';

/** A node size, with optional prices, on which to try the workloads. */
export interface PricedNode extends NodeSize {
  /**
   * What one on-demand node costs in an hour, in any currency.
   * @default unknown, so no cost is given
   */
  readonly pricePerHour?: number;
  /**
   * What it costs as a spot node.
   * @default `pricePerHour`
   */
  readonly spotPricePerHour?: number;
}

export interface PlanOptions {
  /**
   * Node sizes by name. Every workload is tried on each size, regardless of its node selector.
   * @default each declared `NodePool` that the workload can run in
   */
  readonly nodes?: Readonly<Record<string, PricedNode>>;
}

/** An amount at the lowest executor count and at the highest. `peak` is Infinity when executors have no bound. */
export interface PlanRange {
  /** The amount with the fewest executors. */
  readonly least: number;
  /** The amount with the most executors. */
  readonly peak: number;
}

/** Amounts keyed by ResourceQuota names, such as `requests.cpu`. CPU is in cores; memory and storage are in bytes. */
export type PlanUse = Readonly<Record<string, number>>;

export interface PodPlan {
  /** What the pods do in the workload. */
  readonly role: 'driver' | 'executor' | 'submitter' | 'server';
  /** How many such pods run at once. */
  readonly count: PlanRange;
  /** The CPU that one pod requests, in cores. */
  readonly cpu: number;
  /** The memory that one pod requests, in bytes. */
  readonly memory: number;
  /** What `memory` is made of, in bytes. */
  readonly memoryParts: {
    /** The JVM's heap. */
    readonly heap: number;
    /** The memory overhead, which the JVM and other processes use beside the heap. */
    readonly overhead: number;
    /** Spark's off-heap memory. */
    readonly offHeap: number;
    /** The memory that is set aside for Python workers. */
    readonly python: number;
    /** The memory of containers other than Spark's. */
    readonly other: number;
  };
}

/** How a workload's executors, or a server's pod, fill one size of node. */
export interface NodeFit {
  /** The name of the node size or the pool. */
  readonly name: string;
  /** 0 when one pod is larger than the node. */
  readonly podsPerNode: number;
  /** Cores and bytes that a full node has left. */
  readonly unused: {
    /** The CPU that is left, in cores. */
    readonly cpu: number;
    /** The memory that is left, in bytes. */
    readonly memory: number;
  };
  /** How many nodes the pods fill. Absent when they do not fit. */
  readonly count?: PlanRange;
  /** The hourly cost of the pods' share of full nodes, plus the driver's. Absent if a price is unknown or a pod does not fit. */
  readonly costPerHour?: PlanRange;
  /** The part of the peak cost that goes to spot nodes, from 0 to 1. */
  readonly spotShare?: number;
}

/** The archive of local code that is deployed with a workload. */
export interface CodePlan {
  /** The archive's name, which is derived from its content. */
  readonly name: string;
  /** The archive's size. Absent if the folder was too large to pack. */
  readonly packedBytes?: number;
  /** The files in the archive. */
  readonly files: readonly {
    /** The file's path in the archive. */
    readonly path: string;
    /** The file's size before it is packed. */
    readonly bytes: number;
  }[];
}

export interface WorkloadPlan {
  /** The name of its Kubernetes objects. */
  readonly name: string;
  /** The path of the construct. */
  readonly path: string;
  /** What kind of workload it is. */
  readonly kind: 'job' | 'stream' | 'connect' | 'profile' | 'history' | 'shuffle-service';
  /** The size and the number of its pods, for each role. */
  readonly pods: readonly PodPlan[];
  /** What one run takes with the fewest executors. */
  readonly least: PlanUse;
  /** What one run takes with the most executors, including the volume claims that killed drivers may still hold. */
  readonly peak: PlanUse;
  /** How its pods fit each size of node. */
  readonly nodes: readonly NodeFit[];
  /** Absent unless `main` is a folder, SQL or a jar of this machine. */
  readonly code?: CodePlan;
}

/** Scheduled jobs that are due in the same minute. */
export interface SharedStart {
  /** The jobs' names. */
  readonly workloads: readonly string[];
  /** The first such minute of the reference year, 2028, as an ISO time in UTC. */
  readonly first: string;
  /** How many such minutes the reference year has. */
  readonly timesPerYear: number;
  /** What these jobs take, together with the namespace's streams and servers. */
  readonly least: PlanUse;
  /** The same with their most executors. */
  readonly peak: PlanUse;
}

export interface StepPlan {
  /** The step's name in the pipeline. */
  readonly name: string;
  /** The steps that it waits for. */
  readonly after: readonly string[];
  /** The name of its entry in `workloads`. */
  readonly workload: string;
}

export interface PipelinePlan {
  /** The name of its Kubernetes objects. */
  readonly name: string;
  /** The path of the construct. */
  readonly path: string;
  /** The steps, in topological order. */
  readonly steps: readonly StepPlan[];
  /** The set of steps that can run concurrently and together take the most memory. */
  readonly widest: readonly string[];
  /** For each quota entry, the most that concurrent steps take with their fewest executors. */
  readonly least: PlanUse;
  /** The same with their most executors. */
  readonly peak: PlanUse;
}

export interface NamespacePlan {
  /** Absent for workloads that run in whichever namespace they are applied to. */
  readonly name?: string;
  /** The path of the environment that it is in, if any. */
  readonly environment?: string;
  /** The namespace's quota. Empty when it has none. */
  readonly quota: PlanUse;
  /** The figures of each workload in the namespace. */
  readonly workloads: readonly WorkloadPlan[];
  /** Absent when the namespace has no pipeline. Each step is also listed in `workloads`. */
  readonly pipelines?: readonly PipelinePlan[];
  /** What one run of every workload takes, all at once. A pipeline counts with the most that its steps take concurrently. */
  readonly least: PlanUse;
  /** The same with their most executors. */
  readonly peak: PlanUse;
  /** The hourly cost of running all workloads at once, each on its cheapest node. Absent unless every workload has a cost. */
  readonly costPerHour?: PlanRange;
  /** The part of the peak cost that goes to spot nodes, from 0 to 1. */
  readonly spotShare?: number;
  /** Groups of jobs that are due in the same minute, largest first. A group that is part of a larger one is left out. */
  readonly sharedStarts: readonly SharedStart[];
}

export interface Plan {
  /** The figures of each namespace and of its workloads. */
  readonly namespaces: readonly NamespacePlan[];
  /** A construct with bad props has a finding here, and no figures. */
  readonly findings: readonly Finding[];
  /** The findings that a `suppress` prop hides, each with its reason. */
  readonly suppressed: readonly SuppressedFinding[];
}
