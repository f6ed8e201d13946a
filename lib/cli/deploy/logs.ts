import { logs, type LogsOptions } from '../../deploy/actions/logs';
import { MOST_FOLLOWED_EXECUTORS } from '../../deploy/logs/executors';
import { clusterCommand, projectOptionsOf, workloadNameOf } from './command';

export const command = clusterCommand({
  usage: `Usage: spark-constructs logs NAME [options]

Prints the driver's log for the active or latest run of the workload NAME, whichever tool deployed it.

Examples:
  spark-constructs logs orders --follow
  spark-constructs logs orders --executors

Options:
  -f, --follow          Keeps printing until the run ends.
  --executors           Prints the executors' logs instead, with the pod's name before each line.
                        With --follow, follows up to ${MOST_FOLLOWED_EXECUTORS} executors at a time.
  --step NAME           Prints only this step of a pipeline, without the step's name before each line.
  --id ID               Prints the log of the run with this id. \`status NAME\` lists the runs.
  -v, --verbose         Also shows Spark's INFO lines and full Java stack traces.`,
  exitStatus: '0 even if the run failed, 2 something could not be read or the command line is wrong.',
  options: {
    executors: { type: 'boolean' },
    follow: { type: 'boolean', short: 'f' },
    id: { type: 'string' },
    step: { type: 'string' },
    verbose: { type: 'boolean', short: 'v' },
  },
  outputOf: ({ json }) => ({ log: json ? 'kept' : 'stdout' }),
  async run(invocation, host, terminal) {
    const { id, step, executors, follow } = invocation.values as Pick<LogsOptions, 'id' | 'step' | 'executors' | 'follow'>;
    const name = workloadNameOf('logs', invocation);
    const result = await logs(host, { ...projectOptionsOf(invocation), name, id, step, executors, follow });
    terminal.print({ ...result, lines: terminal.keptLines }, '');
    return 0;
  },
});
