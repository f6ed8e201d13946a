// The commands diff, deploy and destroy.
import { deploy, type DeployResult, destroy, diff } from '../../deploy/actions/deploy';
import { type Command, type ExitStatus, refuse } from '../command';
import { changeOptionsOf, clusterCommand, YES_HELP, YES_OPTION } from './command';
import type { Terminal } from './terminal';

const CONSENT_OPTIONS: Command['options'] = Object.fromEntries(
  ['stop-running', 'delete-namespaces', 'delete-claims', 'delete-secrets'].map((name) => [name, { type: 'boolean' }]),
);
const consentHelp = (which: string): string => `  --stop-running        Allows a running job or stream to be replaced or removed.
  --delete-namespaces   Also removes Namespaces${which}.
  --delete-claims       Also removes PersistentVolumeClaims${which}.
  --delete-secrets      Also removes Secrets, ExternalSecrets and SealedSecrets${which}.`;

const DEPLOY_OPTIONS: Command['options'] = { ...CONSENT_OPTIONS, 'remove-all': { type: 'boolean' } };
const DEPLOY_HELP = `  NAME...               Only these workloads and the objects that they need. A namespace's name selects that
                        namespace's own objects. With names, nothing is removed.
  --remove-all          Allows a deploy that removes all of the project's deployed workloads.
${consentHelp(' that the definition no longer has')}`;
const INTERRUPTED = 'Interrupted. Nothing is lost: run the command again to finish.';

function printResult(terminal: Terminal, { hasChanges, ...result }: DeployResult): ExitStatus {
  terminal.print(result, hasChanges ? 'Done.' : '');
  return 0;
}

export const diffCommand = clusterCommand({
  usage: `Usage: spark-constructs diff [NAME...] [options]

Compares the definition (your cdk8s program) with the cluster, and shows what deploy would
create, change, rerun, restart and remove with the same options. It changes nothing.
In a Pulumi project, use pulumi preview instead.

Example:
  spark-constructs diff --env production

Options:
${DEPLOY_HELP}`,
  exitStatus:
    '0 success, with or without changes; 1 the definition has errors;\n2 an object belongs to someone else, the cluster could not be read, or the command line is wrong.',
  options: DEPLOY_OPTIONS,
  namespaceHelp: 'widens the search',
  refusesPulumi: true,
  outputOf: ({ json }) => ({ changes: json ? 'nowhere' : 'stdout' }),
  async run(invocation, host, terminal) {
    const { hasChanges, ...result } = await diff(host, { ...changeOptionsOf(invocation), names: invocation.positionals });
    terminal.print(result, '');
    return 0;
  },
});

export const deployCommand = clusterCommand({
  usage: `Usage: spark-constructs deploy [NAME...] [options]

Makes the cluster match the definition (your cdk8s program). It shows the changes and asks first.
A new or changed job without a schedule is started, but deploy does not wait for it to end; run does.
Objects that the project deployed earlier and that the definition no longer has are removed.
In a Pulumi project, use pulumi up instead.

Examples:
  spark-constructs deploy --env production
  spark-constructs deploy orders --yes

Options:
${DEPLOY_HELP}
${YES_HELP}`,
  exitStatus: '0 done, 1 the definition has errors,\n2 the command was refused or failed, or the command line is wrong.',
  options: { ...YES_OPTION, ...DEPLOY_OPTIONS },
  namespaceHelp: 'widens the search',
  refusesPulumi: true,
  interrupted: INTERRUPTED,
  outputOf: ({ json }) => ({ changes: json ? 'stderr' : 'stdout' }),
  run: async (invocation, host, terminal) =>
    printResult(terminal, await deploy(host, { ...changeOptionsOf(invocation), names: invocation.positionals })),
});

export const destroyCommand = clusterCommand({
  usage: `Usage: spark-constructs destroy [options]

Removes what the project has deployed. It shows the objects and asks first. It reads them from the project's
record, a ConfigMap that is kept in each namespace, so it works without the project's code.
In a Pulumi project, use pulumi destroy instead.

Examples:
  spark-constructs destroy --env staging
  spark-constructs destroy --env staging --delete-claims --delete-namespaces

Options:
${YES_HELP}
${consentHelp('')}`,
  exitStatus: '0 done, 2 the command was refused or failed, or the command line is wrong.',
  options: { ...YES_OPTION, ...CONSENT_OPTIONS },
  namespaceHelp: 'limits the removal',
  refusesPulumi: true,
  interrupted: INTERRUPTED,
  outputOf: ({ json }) => ({ changes: json ? 'stderr' : 'stdout' }),
  async run(invocation, host, terminal) {
    if (invocation.positionals.length > 0)
      refuse('destroy takes no argument: it is for the whole project.', 'name a folder or a module with --app.');
    return printResult(terminal, await destroy(host, changeOptionsOf(invocation)));
  },
});
