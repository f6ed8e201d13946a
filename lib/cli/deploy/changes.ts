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
  --delete-claims       The same for PersistentVolumeClaims.
  --delete-secrets      The same for Secrets, ExternalSecrets and SealedSecrets.`;

const DEPLOY_OPTIONS: Command['options'] = { ...CONSENT_OPTIONS, 'remove-all': { type: 'boolean' } };
const DEPLOY_HELP = `  NAME...               Only these workloads and what they need, or this namespace's own objects. Nothing is removed.
  --remove-all          Allows a deploy to remove every workload that the record lists.
${consentHelp(' that the definition no longer has')}`;
const INTERRUPTED = 'Interrupted. Nothing is lost: run the command again to finish.';

function printResult(terminal: Terminal, { hasChanges, ...result }: DeployResult): ExitStatus {
  terminal.print(result, hasChanges ? 'Done.' : '');
  return 0;
}

export const diffCommand = clusterCommand({
  usage: `Usage: spark-constructs diff [NAME...] [options]

Says what deploy would make, change, run again, restart and remove. It changes nothing.

${DEPLOY_HELP}`,
  exitStatus:
    '0 fine, with or without changes; 1 the definition has errors;\n2 an object belongs to someone else, the cluster could not be read, or a wrong call.',
  options: DEPLOY_OPTIONS,
  outputOf: ({ json }) => ({ changes: json ? 'nowhere' : 'stdout' }),
  async run(invocation, host, terminal) {
    const { hasChanges, ...result } = await diff(host, { ...changeOptionsOf(invocation), names: invocation.positionals });
    terminal.print(result, '');
    return 0;
  },
});

export const deployCommand = clusterCommand({
  usage: `Usage: spark-constructs deploy [NAME...] [options]

Makes the cluster match the definition, after showing the changes and asking. A new or changed
one-off job is started, and not waited for. What the definition no longer has is removed.

${DEPLOY_HELP}
${YES_HELP}`,
  exitStatus: '0 done, 1 the definition has errors, 2 refused, failed or a wrong call.',
  options: { ...YES_OPTION, ...DEPLOY_OPTIONS },
  interrupted: INTERRUPTED,
  outputOf: ({ json }) => ({ changes: json ? 'stderr' : 'stdout' }),
  run: async (invocation, host, terminal) =>
    printResult(terminal, await deploy(host, { ...changeOptionsOf(invocation), names: invocation.positionals })),
});

export const destroyCommand = clusterCommand({
  usage: `Usage: spark-constructs destroy [options]

Removes what the project's record lists, after showing it and asking. It needs no definition.
With --namespace, it removes only what is in those namespaces.

${YES_HELP}
${consentHelp('')}`,
  exitStatus: '0 done, 2 refused, failed or a wrong call.',
  options: { ...YES_OPTION, ...CONSENT_OPTIONS },
  interrupted: INTERRUPTED,
  outputOf: ({ json }) => ({ changes: json ? 'stderr' : 'stdout' }),
  async run(invocation, host, terminal) {
    if (invocation.positionals.length > 0)
      refuse('destroy takes no argument: it is for the whole project.', 'name a folder or a module with --app.');
    return printResult(terminal, await destroy(host, changeOptionsOf(invocation)));
  },
});
