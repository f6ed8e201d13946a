// Loads the project in a folder: runs its program, and picks the environment that a command is for.
import { dirname, relative, resolve } from 'node:path';
import { valueAt } from '../model/data';
import { nearest } from '../model/nearest';
import { refuse, UsageError } from '../model/usage-error';
import { describeFinding, type Finding } from '../rules/finding';
import type { BundleRequest, Environment } from './bundle';
import type { capture } from './capture';
import { isProject, launchOf, packageAround } from './launch';

/** The definition has errors. The exit status is 1. */
export class InvalidDefinition extends Error {
  readonly code = 'invalid-definition';

  constructor(
    message: string,
    readonly findings: readonly Finding[],
  ) {
    super(message);
  }
}

export interface LoadOptions {
  /** The project's folder, or a module. The default is the current folder. */
  readonly app?: string;
  /** The module's function, if it has several. */
  readonly export?: string;
  /** The stack of a Pulumi project. */
  readonly stack?: string;
  readonly env?: string;
  /** Whether `env` may be left out although there are several. */
  readonly takesAllEnvironments?: boolean;
  /** The project's name, in place of the one in package.json. */
  readonly project?: string;
}

/** What a command knows before it asks a cluster. Any of it may be missing, as some commands need no definition. */
export interface LoadedProject {
  /** Whether there is a program at all. */
  readonly exists: boolean;
  readonly project?: string;
  /** The name of the chosen environment. */
  readonly environmentName?: string;
  readonly environment?: Environment;
  /** All of the definition's environments. */
  readonly environments: readonly Environment[];
  readonly warnings: readonly Finding[];
  readonly isPulumi: boolean;
  /** Why the project cannot be deployed. */
  readonly error?: Error;
  /** Whether that error also hides which context the environment is pinned to, if any. */
  readonly hidesContext: boolean;
}

export function findingLine({ severity, path, ...finding }: Finding): string {
  return `${severity}: [${path}] ${describeFinding(finding)}`;
}

function merged(environments: readonly Environment[]): Environment[] {
  const byName = new Map<string, Environment>();
  for (const one of environments) {
    const { groups = [], releases = [], images = [], context = one.context, isProtected = false } = byName.get(one.name) ?? {};
    byName.set(one.name, {
      ...one,
      context,
      isProtected: isProtected || one.isProtected,
      groups: [...groups, ...one.groups],
      releases: [...releases, ...one.releases],
      images: [...images, ...one.images],
    });
  }
  return [...byName.values()];
}

export function unknownEnvironment(wanted: string, names: readonly string[]): UsageError {
  const meant = nearest(wanted, names);
  const fix = meant ? `did you mean ${meant}?` : 'name one of those.';
  return new UsageError(
    `The definition has no environment ${JSON.stringify(wanted)}. It has ${names.join(', ') || 'none'}.\n    Fix: ${fix}`,
    'not-found',
  );
}

/** The key in package.json whose `project` names the project. */
const SETTINGS_KEY = 'spark-constructs';

function projectNameOf(options: LoadOptions, folder: string): string | undefined {
  if (options.project === '') refuse('--project is empty.', 'give a name, or leave it out.');
  if (options.project !== undefined) return options.project;
  const { name, [SETTINGS_KEY]: settings } = packageAround(folder);
  if (settings !== undefined) {
    // Falling back to the package's name after a typo here would silently select another project.
    const project = valueAt(settings, ['project']);
    if (typeof project === 'string' && project.trim() !== '') return project;
    refuse(
      `"${SETTINGS_KEY}" in package.json does not name a project.`,
      `write "${SETTINGS_KEY}": { "project": "NAME" }, or remove it.`,
    );
  }
  if (name === '') refuse('The name of the project is empty.', 'give one with --project.');
  return typeof name === 'string' ? name : undefined;
}

function projectAround(folder: string): string | undefined {
  if (isProject(folder)) return folder;
  return dirname(folder) === folder ? undefined : projectAround(dirname(folder));
}

/** Runs the project's program, if there is one. Bad options throw, and a fault of the program is returned as `error`. */
export function loadProject(options: LoadOptions, runProgram: typeof capture, request: BundleRequest = {}): LoadedProject {
  const { app, env, stack, export: exportName } = options;
  if (app === undefined && !isProject('.')) {
    const around = projectAround(resolve('.'));
    const error = new UsageError(
      around === undefined
        ? 'This folder has no cdk8s.yaml.\n    Fix: run it in a project, or name one or a module with --app.'
        : `This folder is inside a project, and is not its top.\n    Fix: run it in ${relative('.', around)}, or name that with --app.`,
      'definition-not-loaded',
    );
    return {
      exists: false,
      project: projectNameOf(options, resolve('.')),
      environmentName: env,
      environments: [],
      warnings: [],
      isPulumi: false,
      error,
      hidesContext: env !== undefined || around !== undefined,
    };
  }
  const launch = launchOf(app ?? '.', { exportName, stack });
  const isPulumi = launch.pulumi !== undefined;
  const { bundles, failure } = runProgram(launch, { options: {}, bundle: request });
  const environments = merged(bundles.flatMap((bundle) => bundle.environments));
  const names = environments.map(({ name }) => name);
  if (env === undefined && names.length > 1 && !options.takesAllEnvironments)
    refuse(`The definition has the environments ${names.join(', ')}.`, 'name one of them with --env.', 'ambiguous');
  const environment = environments.find(({ name }) => name === (env ?? name));

  const findings = bundles.flatMap((bundle) => bundle.findings);
  const errors = findings.filter(({ severity }) => severity === 'error');
  const texts = [
    ...errors.map(findingLine),
    ...bundles.flatMap(({ otherErrors }) => otherErrors.map((text) => `error: ${text}`)),
  ];
  const isUnfinished = !isPulumi && bundles.some(({ isSynthesized }) => !isSynthesized);
  const isUnknown = env !== undefined && environment === undefined;
  // Errors in workloads fail the program too, but only after it has reported all of its environments.
  const hasNotLoaded = isUnfinished || (failure !== undefined && texts.length === 0);
  const errorOf = (): Error | undefined => {
    if (texts.length > 0) return new InvalidDefinition(texts.join('\n'), errors);
    if (failure !== undefined) return new UsageError(`${launch.description} failed:\n${failure}`, 'definition-not-loaded');
    if (isUnfinished)
      return new UsageError(
        `${launch.description} ended without synthesizing its App, which may be unfinished.\n    Fix: call app.synth().`,
        'definition-not-loaded',
      );
    if (isUnknown && names.length > 0) return unknownEnvironment(env, names);
    if (environment?.groups.length) return undefined;
    return new UsageError(
      `${launch.description} made nothing, so nothing is deployed or removed.\n    Fix: to remove everything, use destroy.`,
      'definition-not-loaded',
    );
  };
  const paths = new Set(
    environments.filter((other) => other !== environment).flatMap(({ groups }) => groups.map(({ path }) => path)),
  );
  return {
    exists: true,
    project: projectNameOf(options, launch.folder),
    environmentName: env ?? environment?.name,
    environment,
    environments,
    warnings: findings.filter(({ severity, path }) => severity === 'warning' && !paths.has(path)),
    isPulumi,
    error: errorOf(),
    hidesContext: hasNotLoaded || isUnknown || errors.some(({ path }) => path === environment?.path),
  };
}

/** The chosen environment, for a command that cannot do without it. Throws whatever keeps the project from being deployed. */
export function requireEnvironment({ error, environment, exists, hidesContext }: LoadedProject): Environment {
  if (error instanceof UsageError && exists && hidesContext)
    throw new UsageError(
      `${error.message}\nUntil then, stop, destroy and run --deployed work if you name the cluster with --context.`,
      'definition-not-loaded',
    );
  if (error) throw error;
  return environment as Environment;
}
