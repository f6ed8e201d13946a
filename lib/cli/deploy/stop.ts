import { stop } from '../../deploy/actions/stop';
import { qualifiedName } from '../../kube/objects';
import { changeOptionsOf, clusterCommand, workloadNameOf, YES_HELP, YES_OPTION } from './command';

export const command = clusterCommand({
  usage: `Usage: spark-constructs stop NAME [options]

Stops the active runs of the workload NAME, and returns when their driver pods are gone.
A schedule still starts its later runs. To pause it, set suspend: true in the schedule, and deploy.
A one-off job that had started counts as having run, so deploy does not start it again.
A stream or a server stays stopped until the next deploy.

Example:
  spark-constructs stop orders

Options:
  --id ID               Stops only the run with this id. \`status NAME\` lists the runs.
${YES_HELP}`,
  exitStatus: '0 the workload is no longer running, 2 the command was refused or failed, or the command line is wrong.',
  options: { id: { type: 'string' }, ...YES_OPTION },
  interrupted: 'Interrupted. What has been told to stop still stops.',
  async run(invocation, host, terminal) {
    const name = workloadNameOf('stop', invocation);
    const result = await stop(host, { ...changeOptionsOf(invocation), name, id: invocation.values.id as string | undefined });
    terminal.print(result, result.stopped.length > 0 ? 'Stopped.' : `Nothing of ${qualifiedName(result)} is running.`);
    return 0;
  },
});
