import { run } from '../../deploy/actions/run';
import { clusterCommand, YES_HELP, YES_OPTION } from './command';
import { runOptionsOf } from './run-options';
import { printRunReport } from './run-report';

export const command = clusterCommand({
  usage: `Usage: spark-constructs run NAME [options]

Deploys the job or pipeline NAME and the objects that it needs, starts one run, and follows the
driver's log until the run ends. The exit status tells whether the run succeeded.
Ctrl-C only stops following the log, and the run goes on. To end the run, use stop.

If the job has a schedule, the schedule is deployed too, so your edits reach its later runs. Exceptions:
- If the job has the prop edition: 2, a run with --param, --date or --id uses your local code and leaves
  the deployed schedule unchanged.
- If the environment is marked as protected, or if Pulumi, Argo CD or Flux deployed the schedule,
  the version in the cluster is run, as with --deployed.

In a Pulumi project, run deploys nothing, so it starts only a deployed schedule or pipeline.

Examples:
  spark-constructs run orders --param region=us
  spark-constructs run orders --date 2026-06-01..2026-06-30 --parallel 3

Options:
  --param NAME=VALUE    A parameter's value for this run. May be repeated.
  --date DATE           The value of the parameter run_date, such as 2026-06-01.
  --date FIRST..LAST    A backfill: one run for each date. Dates that have already succeeded are skipped.
  --parallel N          In a backfill, runs up to N dates at once, as far as the quota allows. Default: 1.
  --again               In a backfill, also reruns the dates that have succeeded.
  --only STEP,...       Runs only these steps of a pipeline, in the pipeline's order. May be repeated.
  --resume              If a pipeline's latest run failed, runs the steps that it did not complete.
  --resume-from ID      Like --resume, for the earlier run with this id.
  --id ID               Gives the run an id. If a run with that id exists, follows it instead of starting another.
  --no-wait             Returns as soon as the run has been created.
  --stop-running        Stops an active run that blocks this one.
  --deployed            Runs a scheduled job or pipeline as it is in the cluster, and deploys nothing.
  --local               Runs the job on this machine's Spark, without contacting a cluster.
  -v, --verbose         Also shows Spark's INFO lines and full Java stack traces.
${YES_HELP}`,
  exitStatus:
    '0 the run succeeded, 1 the definition has errors, 2 the run was not started,\n3 it failed or was stopped, 4 its outcome is unknown.',
  options: {
    ...YES_OPTION,
    ...Object.fromEntries(['date', 'parallel', 'id', 'resume-from'].map((name) => [name, { type: 'string' }])),
    ...Object.fromEntries(
      ['again', 'no-wait', 'stop-running', 'deployed', 'local', 'resume'].map((name) => [name, { type: 'boolean' }]),
    ),
    only: { type: 'string', multiple: true },
    param: { type: 'string', multiple: true },
    verbose: { type: 'boolean', short: 'v' },
  },
  namespaceHelp: 'picks a workload',
  // After a crash the outcome is unknown, because the run may already have started.
  crashStatus: 4,
  interrupted: 'Interrupted. No run was started.',
  run: async (invocation, host, terminal) => {
    const options = runOptionsOf(invocation);
    return printRunReport(terminal, await run(host, options), options);
  },
});
