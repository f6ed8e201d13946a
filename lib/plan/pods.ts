import { backendOf } from '../backends';
import { footprintOf, serverFootprint } from '../backends/footprint';
import type { PodSpec } from '../model/props/kubernetes';
import { MIB } from '../model/units';
import type { Amounts, MemoryParts, Server, Workload } from '../model/workload';
import type { PlanRange, PodPlan } from './types';

export interface Pod {
  readonly role: PodPlan['role'];
  readonly count: PlanRange;
  readonly requests: Amounts;
  readonly spec: PodSpec;
  /** Of Spark's container, if the pod has one whose memory Spark's rules decide. */
  readonly memory?: MemoryParts;
  /** It asks for spot nodes by the `spot` prop. */
  readonly wantsSpot?: boolean;
}

/** The pods of one run, the one that decides how nodes fill last, and what they take from a quota. */
export interface Demand {
  readonly pods: readonly Pod[];
  readonly least: Amounts;
  readonly peak: Amounts;
}

const ONE: PlanRange = { least: 1, peak: 1 };

export function workloadDemand(workload: Workload): Demand {
  const { least, peak, leastExecutors } = footprintOf(workload);
  const { submitter } = backendOf(workload).overhead(workload);
  const podOf = (role: 'driver' | 'executor', count: PlanRange): Pod => {
    const { resources, pod, memory } = workload[role];
    return { role, count, requests: resources.requests, spec: pod.spec ?? {}, memory };
  };
  const driver = podOf('driver', ONE);
  const executors = {
    ...podOf('executor', { least: leastExecutors, peak: workload.executors.max }),
    wantsSpot: workload.props.executor.spot !== undefined,
  };
  const pods: Pod[] = [
    ...(submitter ? [{ role: 'submitter' as const, count: ONE, requests: submitter.requests, spec: driver.spec }] : []),
    driver,
    ...(workload.props.singlePod ? [] : [executors]),
  ];
  return { pods, least, peak };
}

export function serverDemand(server: Server): Demand {
  const { resources, pod, memory } = server;
  const use = serverFootprint(server);
  return {
    pods: [{ role: 'server', count: ONE, requests: resources.requests, spec: pod.spec ?? {}, memory }],
    least: use,
    peak: use,
  };
}

export function podPlan({ role, count, requests: { cpu = 0, memory = 0 }, memory: parts }: Pod): PodPlan {
  const bytes = (part: keyof MemoryParts): number => (parts?.[part] ?? 0) * MIB;
  return {
    role,
    count,
    cpu: cpu / 1000,
    memory,
    memoryParts: {
      heap: bytes('heap'),
      overhead: bytes('overhead'),
      offHeap: bytes('offHeap'),
      python: bytes('python'),
      other: memory - bytes('total'),
    },
  };
}
