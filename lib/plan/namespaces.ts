// Computes the plan of each namespace: its workloads' pods, quota use, cost, and schedules that start together.
import { objectUse } from '../backends/footprint';
import { quotaAmounts } from '../backends/quota-names';
import { append, mapValues } from '../model/data';
import type { Manifest } from '../model/manifest';
import { KIND } from '../model/traits';
import type { Amounts, PlainSchedule, Server, Workload } from '../model/workload';
import type { NodePoolDeclaration } from '../rules/platform/node-pools/fit';
import type { Subject, UserObject } from '../rules/rule';
import { isServer } from '../rules/runnable';
import { addAmounts } from '../spark/resources';
import { cheapest, catalogOfPools, catalogOfSizes, type NodeCatalog, nodeFits, totalCost } from './nodes';
import { pipelinePlan } from './pipelines';
import { type Demand, podPlan, serverDemand, workloadDemand } from './pods';
import { scheduleOverlaps } from './shared-starts';
import type { NamespacePlan, PlanOptions, PlanUse, SharedStart, WorkloadPlan } from './types';

interface Member extends Demand {
  readonly path: string;
  readonly owner: Workload | Server;
}

type Range = Pick<Demand, 'least' | 'peak'>;

/** Converts CPU from millicores to cores. Call it last, because only sums of millicores are exact. */
function inCores(amounts: Amounts): PlanUse {
  return mapValues(amounts, (amount, name) => (name.endsWith('.cpu') ? amount / 1000 : amount));
}

function sum(parts: readonly Range[]): Range {
  const total = (side: keyof Range): Amounts => parts.reduce<Amounts>((amounts, part) => addAmounts(amounts, part[side]), {});
  return { least: total('least'), peak: total('peak') };
}

function useOf({ least, peak }: Range): Range {
  return { least: inCores(least), peak: inCores(peak) };
}

function membersOf({ path, workload, server }: Subject): Member[] {
  if (workload) return [{ path, owner: workload, ...workloadDemand(workload) }];
  return server ? [{ path, owner: server, ...serverDemand(server) }] : [];
}

function workloadPlan(member: Member, catalog: NodeCatalog): WorkloadPlan {
  const { path, owner, pods } = member;
  const code = isServer(owner) ? undefined : owner.sources.code;
  return {
    name: owner.name,
    path,
    kind: owner.kind,
    pods: pods.map(podPlan),
    ...useOf(member),
    nodes: nodeFits(pods, catalog),
    ...(code && { code: { name: code.name, packedBytes: code.packedBytes, files: code.files } }),
  };
}

/** The quota entry that `use` fills the most, and the fraction of it that is used. */
export function tightest(use: PlanUse, quota: PlanUse): { readonly name: string; readonly share: number } | undefined {
  const shares = Object.entries(quota).map(([name, allowed]) => ({ name, share: use[name] ? use[name] / allowed : 0 }));
  return shares.sort((a, b) => b.share - a.share)[0];
}

/** Something that is started as a whole: a workload, or a pipeline, which counts with its most demanding set of steps. */
interface Startable extends Range {
  readonly name: string;
  readonly schedule?: PlainSchedule;
  readonly ends: boolean;
}

function sharedStarts(startables: readonly Startable[], standing: Range, quota: PlanUse): SharedStart[] {
  const always = sum([standing, ...startables.filter(({ ends }) => !ends)]);
  const weight = ({ least }: SharedStart): number => tightest(least, quota)?.share ?? least['requests.memory'] ?? 0;
  return scheduleOverlaps(startables, ({ schedule }) => schedule)
    .map(({ members: due, ...when }) => ({ workloads: due.map(({ name }) => name), ...when, ...useOf(sum([always, ...due])) }))
    .sort((a, b) => weight(b) - weight(a));
}

function stepOf({ owner }: Member): Workload['step'] {
  return isServer(owner) ? undefined : owner.step;
}

function startableOf({ owner, least, peak }: Member): Startable {
  return {
    name: owner.name,
    schedule: isServer(owner) ? undefined : owner.props.schedule,
    ends: KIND[owner.kind].ends,
    least,
    peak,
  };
}

function namespacePlan(
  subjects: readonly Subject[],
  userObjects: readonly Manifest[],
  catalog: NodeCatalog,
): Omit<NamespacePlan, 'name' | 'environment'> {
  const members = subjects.flatMap(membersOf);
  const policy = subjects.map(({ policy, workload, server }) => policy ?? (workload ?? server)?.policy).find((has) => has?.quota);
  const quota = inCores(quotaAmounts(policy?.quota ?? {}));
  // Deployed objects use quota even when nothing runs. They are reported only for the kinds that the quota limits.
  const counts = Object.entries(objectUse([...subjects.flatMap(({ objects }) => objects ?? []), ...userObjects]));
  const applied = Object.fromEntries(counts.filter(([name]) => name in quota));
  const standing = { least: applied, peak: applied };
  const workloads = members.map((member) => workloadPlan(member, catalog));
  const pipelines = subjects.flatMap(({ pipeline, path }) =>
    pipeline ? { plan: pipelinePlan(pipeline, path), schedule: pipeline.props.schedule } : [],
  );
  const startables = [
    ...members.filter((member) => !stepOf(member)).map(startableOf),
    ...pipelines.map(({ plan, schedule }) => ({ ...plan, schedule, ends: true })),
  ];
  const atWidest = new Set(pipelines.flatMap(({ plan }) => plan.widest.map((step) => `${plan.path}/${step}`)));
  const atOnce = workloads.filter(({ path }, index) => !stepOf(members[index] as Member) || atWidest.has(path));
  return {
    quota,
    workloads,
    ...(pipelines.length > 0 && { pipelines: pipelines.map(({ plan }) => ({ ...plan, ...useOf(plan) })) }),
    ...useOf(sum([standing, ...startables])),
    ...totalCost(atOnce.map(({ nodes }) => cheapest(nodes))),
    sharedStarts: sharedStarts(startables, standing, quota),
  };
}

export interface PlanScope {
  /** Every subject of the app, because node pools may be declared outside the scope that is planned. */
  readonly all: readonly Subject[];
  readonly userObjects: readonly UserObject[];
  readonly pathOf: (cluster: unknown) => string | undefined;
}

export function namespacePlans(
  subjects: readonly Subject[],
  { nodes }: PlanOptions,
  { all, userObjects, pathOf }: PlanScope,
): NamespacePlan[] {
  const clusters = new Map<unknown, Map<string | undefined, Subject[]>>();
  for (const subject of subjects) {
    const { workload, server, pipeline, policy, cluster } = subject;
    if (!(workload ?? server ?? pipeline ?? policy)) continue;
    const name = policy?.name ?? (workload ?? server ?? pipeline)?.namespace;
    const namespaces = clusters.get(cluster) ?? new Map<string | undefined, Subject[]>();
    append(namespaces, name, subject);
    clusters.set(cluster, namespaces);
  }
  const pools = all.filter(({ declaration }) => declaration?.type === 'node-pool');
  return [...clusters].flatMap(([cluster, namespaces]) => {
    const here = pools.filter((pool) => pool.cluster === undefined || pool.cluster === cluster);
    const catalog = nodes
      ? catalogOfSizes(nodes)
      : catalogOfPools(here.map(({ declaration }) => declaration as NodePoolDeclaration));
    const objectsIn = new Map<string | undefined, Manifest[]>();
    for (const { manifest } of userObjects.filter((object) => object.cluster === cluster))
      append(objectsIn, manifest.metadata.namespace, manifest);
    return [...namespaces].map(([name, inside]) => ({
      name,
      environment: pathOf(cluster),
      ...namespacePlan(inside, objectsIn.get(name) ?? [], catalog),
    }));
  });
}
