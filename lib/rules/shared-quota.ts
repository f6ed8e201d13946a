// Rules for workloads that each fit in their namespace's quota, but do not fit together.
import { type Footprint, objectUse, serverFootprint } from '../backends/footprint';
import { quotaAmounts } from '../backends/quota-names';
import { startScheduleOf } from '../model/pipeline';
import { isOneOff, KIND, startsRuns } from '../model/traits';
import { listed, prop, say } from '../model/wording';
import type { Amounts, Workload } from '../model/workload';
import { addAmounts } from '../spark/resources';
import { cachedFootprint, overQuota, quotaEntry } from './quota';
import type { NamespaceContents, Rule, RuleProblem } from './rule';
import { heaviestMinute, type Timetable, timetablesOf } from './schedule-overlap';

interface Job {
  readonly workload: Workload;
  readonly footprint: Footprint;
}

function sum(parts: readonly Amounts[]): Amounts {
  return parts.reduce((total, part) => addAmounts(total, part), {});
}

/** Returns the minimum use of each stream and server. A shuffle service counts once, as the number of nodes is not known. */
function longRunning({ workloads, servers }: NamespaceContents): { name: string; use: Amounts }[] {
  return [
    ...workloads
      .filter(({ kind }) => !KIND[kind].ends)
      .map((workload) => {
        const { base, perExecutor } = cachedFootprint(workload);
        return { name: workload.name, use: addAmounts(base, perExecutor, workload.executors.min) };
      }),
    ...servers.map((server) => ({ name: server.name, use: serverFootprint(server) })),
  ];
}

export function longRunningUse(contents: NamespaceContents): Amounts {
  return sum(longRunning(contents).map(({ use }) => use));
}

/** Reports the jobs whose own claims fit in the quota, but not beside the claims that the definition makes, which always exist. */
function* crowdedOutByClaims({ policy, workloads }: NamespaceContents, standing: Amounts): Generator<RuleProblem> {
  for (const workload of workloads.filter(startsRuns)) {
    const { least } = cachedFootprint(workload);
    for (const [name, allowed] of overQuota(policy, addAmounts(least, standing))) {
      const needed = least[name] ?? 0;
      if (!/(storage|persistentvolumeclaims)$/.test(name) || needed > allowed) continue;
      const { entry, show, unit } = quotaEntry(name);
      yield {
        message: `namespace "${policy.name}" allows ${show(allowed)}${unit}. The definition's own claims take ${show(standing[name] ?? 0)}, and "${workload.name}" needs ${show(needed)} more.`,
        fix: say`raise ${prop(...entry)}, or ask for less.`,
        at: entry,
      };
    }
  }
}

export const namespaceOverQuota: Rule = {
  id: 'namespace-over-quota',
  severity: 'error',
  needs: ['sizes'],
  summary: 'The objects in a namespace, or its streams and servers, which never end, together take more than its quota.',
  *namespace(contents) {
    const { policy } = contents;
    if (policy.quota === undefined) return;
    const running = longRunning(contents);
    const objects = objectUse(contents.objects.filter(({ metadata }) => metadata.namespace === policy.name));
    const total = sum([objects, ...running.map(({ use }) => use)]);
    for (const [name, allowed] of overQuota(policy, total)) {
      // `quota-exceeded` reports a workload or server that is too large by itself.
      if (running.some(({ use }) => (use[name] ?? 0) > allowed)) continue;
      const { entry, show, unit } = quotaEntry(name);
      const users = running.filter(({ use }) => use[name]).map((one) => `"${one.name}"`);
      const who = objects[name]
        ? 'the objects that are defined in it add up to'
        : `${listed(users)} always run, and together need at least`;
      yield {
        message: `namespace "${policy.name}" allows ${show(allowed)}${unit}, but ${who} ${show(total[name] ?? 0)}.`,
        fix: say`raise ${prop(...entry)}, or move some of them to another namespace.`,
        at: entry,
      };
    }
    if (objects.persistentvolumeclaims && overQuota(policy, total).length === 0) yield* crowdedOutByClaims(contents, objects);
  },
};

/** Reports jobs that start at the same time, if their drivers leave no room for a single executor. */
function deadlock(jobs: readonly Job[], when: string, name: string, room: number, fix: string): RuleProblem | undefined {
  const drivers = jobs.reduce((total, { footprint }) => total + (footprint.base[name] ?? 0), 0);
  const smallest = jobs.reduce((least, { footprint }) => Math.min(least, footprint.perExecutor[name] ?? 0), Infinity);
  if (jobs.length < 2 || drivers + smallest <= room) return undefined;
  const { entry, show, unit } = quotaEntry(name);
  const names = listed(
    jobs.map(({ workload }) => `"${workload.name}"`),
    4,
  );
  return {
    message: `${jobs.length} jobs start ${when} (${names}). Their drivers alone ask for ${show(drivers)}${unit} of the ${show(room)} that the quota leaves, so all may wait for executors for ever.`,
    fix: say`${fix}, or raise ${prop(...entry)}.`,
    at: entry,
  };
}

export const driversFillQuota: Rule = {
  id: 'drivers-fill-quota',
  severity: 'warning',
  needs: ['sizes'],
  summary:
    'Jobs start together, because their schedules fire in the same minute or because they are applied together, and their drivers leave no room in the quota for any executor.',
  *namespace(contents) {
    const { quota } = contents.policy;
    if (quota === undefined) return;
    // Kueue holds a job back before its driver exists, and `quota-exceeded` reports a job that does not fit even alone.
    const jobs = contents.workloads
      .filter((one) => startsRuns(one) && !startScheduleOf(one)?.suspend && one.props.scheduler?.type !== 'kueue')
      .map((workload) => ({ workload, footprint: cachedFootprint(workload) }))
      .filter(({ footprint }) => overQuota(contents.policy, footprint.least).length === 0);
    const taken = longRunningUse(contents);
    const rooms = Object.entries(quotaAmounts(quota))
      .map(([name, allowed]) => [name, allowed - (taken[name] ?? 0)] as const)
      .filter(([name, room]) => room >= 0 && /^(pods|count\/pods|(requests|limits)\.(cpu|memory))$/.test(name));
    const oneOff = jobs.filter(({ workload }) => isOneOff(workload));
    // `pipeline-over-quota` compares the steps of one pipeline, so here one of its first steps represents the pipeline.
    const starters = new Map(jobs.map((job) => [job.workload.step?.startsOn ? job.workload.step.pipeline : job, job]));
    const scheduled = [...starters.values()].flatMap((item) => {
      const schedule = startScheduleOf(item.workload);
      return schedule ? [{ item, schedule }] : [];
    });

    const whenApplied = ([name, room]: readonly [string, number]): RuleProblem | undefined =>
      deadlock(oneOff, 'when they are applied', name, room, 'apply them one after another');
    let timetables: Timetable<Job>[] | undefined;
    const onSchedule = ([name, room]: readonly [string, number]): RuleProblem | undefined => {
      // Start times are computed only if the scheduled jobs would not all fit at once.
      if (scheduled.reduce((total, { item }) => total + (item.footprint.least[name] ?? 0), 0) <= room) return undefined;
      timetables ??= timetablesOf(scheduled);
      const { items, time } = heaviestMinute(timetables, ({ footprint }) => footprint.base[name] ?? 0);
      return deadlock(items, `at ${time}`, name, room, 'spread their schedules');
    };
    for (const check of [whenApplied, onSchedule]) {
      const problem = rooms.reduce<RuleProblem | undefined>((found, room) => found ?? check(room), undefined);
      if (problem) yield problem;
    }
  },
};
