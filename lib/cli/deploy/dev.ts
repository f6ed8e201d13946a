import { dev } from '../../deploy/actions/dev';
import type { DevOptions } from '../../deploy/actions/dev/version';
import { isDate, RUN_DATE } from '../../model/parameters';
import { seconds } from '../../model/units';
import { type Invocation, refuse } from '../command';
import { changeOptionsOf, clusterCommand, workloadNameOf, YES_HELP, YES_OPTION } from './command';
import { parametersOf, refuseAny } from './run-options';
import { exitStatusOf } from './run-report';

const MODES = ['once', 'sql', 'shell', 'stop'] as const;
const LONGEST_IDLE_SECONDS = 7 * 86_400;

function modeOf(invocation: Invocation): NonNullable<DevOptions['mode']> {
  const { values, json } = invocation;
  const [type = 'loop', other] = MODES.filter((name) => values[name] !== undefined);
  if (other !== undefined) refuse(`--${type} and --${other} do not go together.`, 'give one of them.');
  if (json && (type === 'loop' || type === 'shell'))
    refuse('--json needs a single result.', 'add --once, --sql or --stop, or leave it out.');
  if (type === 'stop') refuseAny(invocation, ['param', 'date', 'idle', 'download'], 'means nothing with --stop');
  if (type === 'sql' || type === 'shell') refuseAny(invocation, ['download'], 'is for a run of the program');
  return type === 'sql' ? { type, text: values.sql as string } : { type };
}

function devOptionsOf(invocation: Invocation): DevOptions {
  const name = workloadNameOf('dev', invocation);
  const { step, developer, idle } = invocation.values as Partial<Record<string, string>>;
  const parameters = Object.fromEntries(parametersOf(invocation));
  const day = parameters[RUN_DATE];
  if (day !== undefined && !isDate(day)) refuse(`${JSON.stringify(day)} is not a date.`, 'write one, like --date 2026-06-01.');
  const idleSeconds = idle === undefined ? undefined : seconds(idle);
  if (idleSeconds !== undefined && !(idleSeconds >= 1 && idleSeconds <= LONGEST_IDLE_SECONDS))
    refuse(`--idle is ${JSON.stringify(idle)}.`, 'give a time from 1s to 7d, such as 45m.');
  const downloads = invocation.values.download as string[] | undefined;
  return { ...changeOptionsOf(invocation), name, step, developer, parameters, idleSeconds, downloads, mode: modeOf(invocation) };
}

export const command = clusterCommand({
  usage: `Usage: spark-constructs dev NAME [options]

Starts your own copy of a job, a stream or a pipeline's step in the cluster, and reruns the program each
time you save a file. For Python, SQL and notebooks, the driver and the executors stay up between runs.
The deployed workload is not changed. But the copy has the job's Secrets and permissions, so the program
reads and writes the same data as the deployed job.
Ctrl-C ends dev. Pods that stay up between runs remain until --idle passes, or until you use --stop.

Examples:
  spark-constructs dev orders --param region=us
  spark-constructs dev orders --sql 'SHOW TABLES'

Options:
  --once                Runs the program once, exits with its result, and leaves the pods running.
  --sql TEXT            Runs SQL on your copy. The SQL can use the views that the last run created.
  --shell               Opens a Python prompt on your copy, with spark defined.
  --stop                Removes your copy.
  --step STEP           The step to work on, if NAME is a pipeline.
  --param NAME=VALUE    A parameter's value. May be repeated.
  --date DATE           The value of the parameter run_date, such as 2026-06-01.
  --download PATH       After each run, downloads the files that the driver wrote under PATH. May be repeated.
  --idle TIME           How long the pods stay up without a run or a query. Default: 20m.
  --developer NAME      Whose copy it is. Default: your user name on this machine.
  -v, --verbose         Also shows Spark's INFO lines and full Java stack traces.
${YES_HELP}`,
  exitStatus:
    '0 success, 1 the definition has errors, 2 the copy was not started. --once, --sql and --shell\nalso exit with 3 if the program, the query or the prompt failed or was stopped, and with 4 if the\noutcome is unknown.',
  options: {
    ...YES_OPTION,
    ...Object.fromEntries(['sql', 'step', 'date', 'idle', 'developer'].map((name) => [name, { type: 'string' }])),
    ...Object.fromEntries(['once', 'shell', 'stop'].map((name) => [name, { type: 'boolean' }])),
    param: { type: 'string', multiple: true },
    download: { type: 'string', multiple: true },
    verbose: { type: 'boolean', short: 'v' },
  },
  namespaceHelp: 'picks a workload',
  crashStatus: 4,
  async run(invocation, host, terminal) {
    const { result, ...report } = await dev(host, devOptionsOf(invocation));
    const { outcome, seconds, explanation } = result ?? {};
    terminal.print({ ...report, outcome, seconds, explanation }, '');
    return result ? exitStatusOf([result]) : 0;
  },
});
