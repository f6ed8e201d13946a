import { flagsOf } from '../../deploy/actions/call';
import { type CopyStatus, status } from '../../deploy/actions/status';
import { describeExplanation } from '../../deploy/explain';
import type { WorkloadStatus } from '../../deploy/observe/status';
import { ownerText } from '../../deploy/stored/record';
import { commandLine } from '../../kube/command-line';
import { qualifiedName } from '../../kube/objects';
import type { Invocation } from '../command';
import { grid } from '../plan/layout';
import { clusterCommand, projectOptionsOf, workloadNameOf } from './command';

const SHOWN_RUNS = 10;

function timeText(time: string | undefined): string {
  return time?.replace(/T(\d\d:\d\d).*/, ' $1') ?? '';
}

function overview(statuses: readonly WorkloadStatus[], own: string | undefined, { paint }: Invocation): string {
  const hasOthers = statuses.some(({ deployedBy }) => deployedBy !== undefined && deployedBy !== own);
  const rows = statuses.map(({ kind, schedule, state, runs, deployedBy = '', ...workload }) => [
    qualifiedName(workload),
    [kind, schedule?.cron, schedule?.suspended && '(suspended)'].filter(Boolean).join(' '),
    state,
    timeText(runs[0]?.startedAt),
    ...(hasOthers ? [deployedBy] : []),
  ]);
  return grid(['Workload', 'Kind', 'State', 'Last start (UTC)', ...(hasOthers ? ['Deployed by'] : [])], rows, paint);
}

function stepsText({ steps }: WorkloadStatus, { paint }: Invocation): string[] {
  const rows = (steps ?? []).map(({ name, state }) => [name, state]);
  return rows.length === 0 ? [] : [grid(['Step', 'State'], rows, paint)];
}

function runsText({ runs }: WorkloadStatus, { paint }: Invocation): string[] {
  const rows = runs.slice(0, SHOWN_RUNS).map(({ id, state, startedAt, date = '' }) => [id, state, timeText(startedAt), date]);
  const more = runs.length > SHOWN_RUNS ? `\n${runs.length - SHOWN_RUNS} older ones are in --json.` : '';
  return rows.length === 0 ? [] : [grid(['Run id', 'State', 'Started (UTC)', 'Date'], rows, paint) + more];
}

function copiesText(copies: readonly CopyStatus[], { paint }: Invocation): string[] {
  const rows = copies.map(({ namespace, workload, step, developer, startedAt }) => [
    qualifiedName({ name: workload, namespace }) + (step === undefined ? '' : `, step ${step}`),
    developer,
    timeText(startedAt),
  ]);
  return rows.length === 0 ? [] : [grid(['Live copy of', 'Developer', 'Started (UTC)'], rows, paint)];
}

function notesOf(workload: WorkloadStatus, invocation: Invocation): string[] {
  const { explanation, schedule, name } = workload;
  const stop = commandLine(`spark-constructs stop ${name}`, flagsOf(projectOptionsOf(invocation)));
  const place = invocation.paint('bold', `[${qualifiedName(workload)}]`);
  return [
    ...(explanation ? [`${place} ${describeExplanation(explanation)}`] : []),
    ...(schedule?.suspendedByRun ? [`${place} A manual run has left the schedule suspended.\n    Fix: ${stop}`] : []),
  ];
}

export const command = clusterCommand({
  usage: `Usage: spark-constructs status [NAME] [options]

Shows the state of each workload (job, stream or server), and explains why one has failed or cannot start.
It also lists the copies that developers have started with dev. It changes nothing, and also works for
workloads that Pulumi, Argo CD, Flux or kubectl deployed.

Examples:
  spark-constructs status
  spark-constructs status orders --env production

Options:
  NAME                  Shows only this workload, and lists its runs.
  --id ID               With NAME, explains the run with this id instead of the latest run.`,
  exitStatus: '0 even if workloads have failed, 2 something could not be read or the command line is wrong.',
  options: { id: { type: 'string' } },
  async run(invocation, host, terminal) {
    const id = invocation.values.id as string | undefined;
    const name = invocation.positionals.length > 0 || id !== undefined ? workloadNameOf('status', invocation) : undefined;
    const { context, owner, namespaces, workloads, copies } = await status(host, { ...projectOptionsOf(invocation), name, id });
    const blocks = [
      terminal.heading(context, owner),
      workloads.length > 0
        ? overview(workloads, owner && ownerText(owner), invocation)
        : `There is no workload in namespace ${namespaces.join(' or ')}.`,
      ...(name === undefined ? [] : workloads.flatMap((one) => [...runsText(one, invocation), ...stepsText(one, invocation)])),
      ...copiesText(copies, invocation),
      ...workloads.flatMap((one) => notesOf(one, invocation)),
    ];
    terminal.print({ context, ...owner, workloads, copies }, blocks.join('\n\n'));
    return 0;
  },
});
