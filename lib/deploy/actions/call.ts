// What the actions have in common: choosing the cluster, connecting to it, and asking before a change.
import { ApiError, TRANSIENT, UNREACHABLE } from '../../kube/api';
import { commandLine, shellFlags } from '../../kube/command-line';
import { refuse, UsageError } from '../../model/usage-error';
import { DEFAULT_ENVIRONMENT, imagesFor } from '../../project/bundle';
import type { LoadedProject, LoadOptions } from '../../project/load';
import type { Change } from '../changes/describe';
import type { DesiredObject } from '../changes/desired';
import type { Consent } from '../changes/plan-step';
import { type Session, throwIfAborted } from '../session';
import type { Owner } from '../stored/record';
import type { Host, IoHost } from './host';

/** Which project and cluster an action is for. */
export interface ProjectOptions extends LoadOptions {
  /** The kubeconfig file. The default is kubectl's: KUBECONFIG, or else ~/.kube/config. */
  readonly kubeconfig?: string;
  /** The kubectl context. The default is the environment's own, or else the current one. */
  readonly context?: string;
  /** The namespaces to search, in addition to those of the definition or when there is no definition. */
  readonly namespaces?: readonly string[];
}

export interface ChangeOptions extends ProjectOptions {
  /** Skips the confirmation prompt. */
  readonly yes?: boolean;
  readonly consents?: readonly Consent[];
}

/** One call of an action, once it has reached its cluster. */
export interface Call<Options extends ProjectOptions = ChangeOptions> {
  readonly session: Session;
  readonly io: IoHost;
  readonly options: Options;
  readonly loaded: LoadedProject;
  readonly pushMissing: Host['pushMissing'];
}

const FIXES: Readonly<Record<string, string>> = {
  [UNREACHABLE]: 'check the network and the context, and run the command again.',
  [TRANSIENT]: 'run the command again when the cluster has recovered.',
  Unauthorized: 'log in to the cluster again.',
  Forbidden: 'ask for that right, or remove the cause that it names. docs/run/deploy.md lists the rights that the commands need.',
};

/** A pinned context cannot be overridden, because the pin exists to catch a wrong --context. */
function contextOf({ context: given }: ProjectOptions, { environment }: LoadedProject): string | undefined {
  const pinned = environment?.context;
  if (given === '') refuse('--context is empty.', 'name a context, or leave it out.');
  if (pinned !== undefined && given !== undefined && given !== pinned)
    refuse(`The environment ${environment?.name} is pinned to the context ${pinned}.`, 'leave --context out, or change the pin.');
  return pinned ?? given;
}

/**
 * Connects to the project's cluster, does the work and closes the connection.
 * @param access An action that only reads may try the current context when a broken definition hides which one is meant.
 */
export async function withCluster<Options extends ProjectOptions, Result>(
  { io, signal, connect, pushMissing }: Host,
  { options, loaded, access }: Pick<Call<Options>, 'options' | 'loaded'> & { readonly access: 'read' | 'write' },
  work: (call: Call<Options>) => Promise<Result>,
): Promise<Result> {
  if (loaded.hidesContext && options.context === undefined) {
    const cause = `${loaded.error?.message ?? 'The definition cannot be read.'}\nSo it is not known which cluster is meant.`;
    if (access === 'write')
      refuse(`${cause} Nothing was changed.`, 'correct that, or name the cluster with --context.', 'definition-not-loaded');
    io.notify(`warning: ${cause} This is the current context; --context names another.`);
  }
  const warnings = new Set<string>();
  const onWarning = (warning: string): void => {
    if (!warnings.has(warning)) io.notify(`warning: ${warning}`);
    warnings.add(warning);
  };
  const api = await connect(contextOf(options, loaded), onWarning, options.kubeconfig);
  try {
    return await work({ session: { api, signal, notify: (text) => io.notify(text) }, io, options, loaded, pushMissing });
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    const fix = FIXES[error.reason] ?? 'correct what that names, and run the command again.';
    return refuse(`Context ${api.context}: ${error.message}`, fix, 'cluster-error');
  } finally {
    api.close();
  }
}

export function ownerOf({ project, environmentName = DEFAULT_ENVIRONMENT }: LoadedProject): Owner {
  if (project === undefined) refuse('The project has no name.', 'give package.json a name, or pass --project.');
  return { project, environment: environmentName };
}

/** Throws unless the user agrees to the changes that were shown. */
export async function confirm({ session, io, options }: Call): Promise<void> {
  if (options.yes) return;
  const isAgreed = await io.confirm(session.api.context);
  throwIfAborted(session);
  if (!isAgreed) throw new UsageError('Nothing was changed.', 'not-confirmed');
}

/** Call it before the cluster is changed, so that a registry which refuses leaves the cluster as it was. */
export async function pushCode({ session, loaded, pushMissing }: Call, wanted: readonly DesiredObject[]): Promise<void> {
  const groups = wanted.filter(({ isMain }) => isMain).map(({ group }) => group);
  const images = loaded.environment ? imagesFor(loaded.environment, groups) : [];
  if (images.length > 0) await pushMissing(images, session);
}

/** Handles changes that became necessary between the confirmation and taking the lock. Only `yes` approves those. */
export function acceptNewChanges({ io, options }: Call, changes: readonly Change[]): void {
  if (!options.yes)
    refuse('The cluster has changed since you were asked. Nothing is lost.', 'run the command again.', 'conflict');
  io.showNewChanges(changes);
}

/** The flags that point a suggested command at the same project and cluster. */
export function flagsOf(options: ProjectOptions): string[] {
  const { kubeconfig, context, env, project, namespaces, app, export: exportName, stack } = options;
  return shellFlags({ kubeconfig, context, env, project, namespace: namespaces, app, export: exportName, stack });
}

/** The fix for a run that cannot be found: the command that lists the workload's runs. */
export function seeStatus(name: string, options: ProjectOptions): string {
  return `see \`${commandLine(`spark-constructs status ${name}`, flagsOf(options))}\`.`;
}
