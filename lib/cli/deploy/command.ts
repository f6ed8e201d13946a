// What the commands that talk to a cluster have in common.
import type { ChangeOptions, ProjectOptions } from '../../deploy/actions/call';
import type { Host } from '../../deploy/actions/host';
import type { Consent } from '../../deploy/changes/plan-step';
import { Interrupted } from '../../deploy/session';
import { connect } from '../../kube/connect';
import { capture } from '../../project/capture';
import { InvalidDefinition } from '../../project/load';
import { type Command, type ExitStatus, type Invocation, refuse, UsageError } from '../command';
import { type Output, type Streams, Terminal } from './terminal';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const COMMON_OPTIONS: Command['options'] = {
  kubeconfig: { type: 'string' },
  context: { type: 'string' },
  env: { type: 'string' },
  project: { type: 'string' },
  namespace: { type: 'string', short: 'n', multiple: true },
  app: { type: 'string' },
  export: { type: 'string' },
  stack: { type: 'string' },
};

/** What `--namespace` does, which differs between the commands. */
const NAMESPACE_HELP = {
  'limits the search': `Looks only in this namespace, at the workloads of every project.
                        With it, no project folder is needed. May be repeated.`,
  'picks a workload': 'The namespace of NAME, if several workloads have that name.',
  'widens the search': `Also looks here for what the project deployed earlier. With NAME, picks the workload
                        of this namespace. It does not change where objects go. May be repeated.`,
  'limits the removal': 'Removes only what is in this namespace. May be repeated.',
};
const STACK_HELP = `
  --stack NAME          The Pulumi stack whose settings to use, if there are several.`;

function commonHelp({ namespaceHelp = 'limits the search', refusesPulumi = false }: ClusterCommandProps): string {
  return `  --context NAME        The kubectl context. Default: the one that the environment names, or else the current one.
  --kubeconfig FILE     The kubeconfig. Default: KUBECONFIG, or else ~/.kube/config.
  --env NAME            The environment, such as production, if the project defines several.
  --project NAME        The project's name, which marks its objects in the cluster.
                        Default: spark-constructs.project in package.json, or else the package's name.
  -n, --namespace NAME  ${NAMESPACE_HELP[namespaceHelp]}
  --app PATH            The project's folder, or a .ts or .js module. Default: the current folder.
  --export NAME         The module's function to use, if it exports several.${refusesPulumi ? '' : STACK_HELP}
  --json                Prints the result as JSON.`;
}

export const YES_OPTION: Command['options'] = { yes: { type: 'boolean', short: 'y' } };
export const YES_HELP = '  -y, --yes             Skips the confirmation. It does not imply flags such as --stop-running.';

const CONSENTS: readonly Consent[] = ['stop-running', 'delete-namespaces', 'delete-claims', 'delete-secrets', 'remove-all'];

/** What a command uses of the machine that it runs on. */
export type System = Streams & Pick<Host, 'connect' | 'runProgram' | 'pushMissing'>;

export interface ClusterCommand extends Command {
  run(invocation: Invocation, system?: System): Promise<ExitStatus>;
}

interface ClusterCommandProps {
  /** The start of the command's help, up to and including its own options. */
  readonly usage: string;
  readonly exitStatus: string;
  readonly options: Command['options'];
  /** True for a command that needs no cluster. Its `usage` and `options` then list all its options. */
  readonly isOffCluster?: boolean;
  /** Chooses the text that the command's help shows for `--namespace`. */
  readonly namespaceHelp?: keyof typeof NAMESPACE_HELP;
  /** True for a command that refuses a Pulumi project, so that its help does not offer `--stack`. */
  readonly refusesPulumi?: boolean;
  readonly crashStatus?: Command['crashStatus'];
  /** The message to print when the user interrupts the command. */
  readonly interrupted?: string;
  outputOf?(invocation: Invocation): Output;
  run(invocation: Invocation, host: Host, terminal: Terminal): Promise<ExitStatus>;
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- it loads a tar writer, which most projects never need
const pushMissing: Host['pushMissing'] = (...args) => require('../../registry/publish').pushMissing(...args);

function realSystem(): System {
  return { stdin: process.stdin, stdout: process.stdout, stderr: process.stderr, connect, runProgram: capture, pushMissing };
}

export function clusterCommand(props: ClusterCommandProps): ClusterCommand {
  const { usage, exitStatus, options, isOffCluster = false, crashStatus, interrupted = 'Interrupted.', outputOf, run } = props;
  return {
    help: `${usage}${isOffCluster ? '' : `\n${commonHelp(props)}`}\n\nExit status: ${exitStatus}\n`,
    options: isOffCluster ? options : { ...COMMON_OPTIONS, ...options },
    crashStatus,
    async run(invocation, system = realSystem()) {
      const interruption = new AbortController();
      const { signal } = interruption;
      // A second signal finds no handler, and ends the process at once.
      const unlisten = (): void => SIGNALS.forEach((name) => process.off(name, interrupt));
      const interrupt = (): void => {
        unlisten();
        interruption.abort();
      };
      for (const name of SIGNALS) process.on(name, interrupt);
      const { connect, runProgram, pushMissing } = system;
      const terminal = new Terminal(system, invocation, outputOf?.(invocation) ?? {}, signal);
      try {
        return await run(invocation, { io: terminal, signal, connect, runProgram, pushMissing }, terminal);
      } catch (error) {
        if (error instanceof Interrupted || signal.aborted) throw new UsageError(interrupted);
        if (!(error instanceof InvalidDefinition)) throw error;
        terminal.notify(`${error.message}\nNothing was changed.`);
        terminal.print({ error: error.message, findings: error.findings }, '');
        return 1;
      } finally {
        unlisten();
      }
    },
  };
}

export function projectOptionsOf({ values }: Invocation): ProjectOptions {
  const { kubeconfig, context, env, project, app, stack, export: exportName } = values as Partial<Record<string, string>>;
  return {
    kubeconfig,
    context,
    env,
    project,
    app,
    stack,
    export: exportName,
    namespaces: values.namespace as string[] | undefined,
  };
}

export function changeOptionsOf(invocation: Invocation): ChangeOptions {
  const { values } = invocation;
  return { ...projectOptionsOf(invocation), yes: values.yes === true, consents: CONSENTS.filter((name) => values[name]) };
}

export function workloadNameOf(command: string, { positionals }: Invocation): string {
  const [name, other] = positionals;
  if (name === undefined || other !== undefined)
    refuse(`${command} takes the name of one workload.`, `write spark-constructs ${command} NAME.`);
  return name;
}
