// Works out the command that runs the user's program: the app of a cdk8s.yaml, a Pulumi program or a plain module.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { split } from 'shlex';
import { parse } from 'yaml';
import { type Dictionary, isPlain } from '../model/data';
import { refuse } from '../model/usage-error';
import { lookUp } from './installation';
import type { ProgramRequest } from './protocol';

/** How to run a project's definition: by a shell command, or by Node with these arguments before runner.ts. */
export interface Launch extends Pick<ProgramRequest, 'folder' | 'module' | 'pulumi'> {
  /** How messages refer to the program. */
  readonly description: string;
  readonly cwd: string;
  readonly command: string | readonly string[];
}

export interface Choices {
  readonly exportName?: string;
  readonly stack?: string;
}

const PROJECT_FILES = ['cdk8s.yaml', 'Pulumi.yaml', 'Pulumi.yml'];
const MODULE = /\.[cm]?[jt]s$/;

function shown(path: string): string {
  return relative('.', path) || '.';
}

/** Reads JSON too. */
function readYaml(file: string): Dictionary {
  try {
    const value: unknown = parse(readFileSync(file, 'utf8'), { logLevel: 'error' });
    return isPlain(value) ? value : {};
  } catch (error) {
    // The lines after the first quote the file, which may hold secrets.
    return refuse(`${shown(file)}: ${(error as Error).message.split('\n')[0]}`, 'correct the file.');
  }
}

function mapAt(parent: unknown, key: string): Dictionary {
  const value = isPlain(parent) ? parent[key] : undefined;
  return isPlain(value) ? value : {};
}

export function packageAround(folder: string): Dictionary {
  const file = join(folder, 'package.json');
  if (existsSync(file)) return readYaml(file);
  return dirname(folder) === folder ? {} : packageAround(dirname(folder));
}

/** Picks a TypeScript loader that the project has installed. It checks no types, as props are validated at run time. */
function loaderFor(file: string, isEsm: boolean): { args: string[]; compiler?: string } {
  if (!file.endsWith('ts')) return { args: [] };
  const tsx = lookUp('tsx', file);
  if (tsx) return { args: ['--import', pathToFileURL(tsx).href] };
  const compiler = lookUp('typescript', file);
  if (compiler && !isEsm) return { args: [], compiler };
  const tsNode = lookUp('ts-node/esm/transpile-only', file);
  if (tsNode) return { args: ['--loader', pathToFileURL(tsNode).href] };
  if (isEsm && (process.features as { typescript?: unknown }).typescript) return { args: [] };
  return refuse(`${shown(file)} is TypeScript, and the project has nothing that loads it.`, 'npm install --save-dev tsx');
}

function moduleLaunch(file: string, cwd: string, exportName?: string, nodeArgs: readonly string[] = []): Launch {
  const isEsm = /\.m[jt]s$/.test(file) || (!/\.c[jt]s$/.test(file) && packageAround(dirname(file)).type === 'module');
  const hasLoader = nodeArgs.some((arg) => /tsx|ts-node|swc|esbuild|-types/.test(arg));
  const { args, compiler } = hasLoader ? { args: [], compiler: undefined } : loaderFor(file, isEsm);
  const module = { file, isEsm, compiler, exportName };
  return { description: shown(file), cwd, folder: dirname(file), command: [...nodeArgs, ...args], module };
}

function cdk8sLaunch(file: string): Launch {
  const { app } = readYaml(file);
  if (typeof app !== 'string')
    refuse(`${shown(file)} has no app.`, 'add the command that runs it, such as "app: npx tsx main.ts".');
  // An app that sets NODE_OPTIONS would drop our preload. The shell joins this to whatever value follows.
  const command = process.platform === 'win32' ? app : app.replace(/\bNODE_OPTIONS=/g, () => 'NODE_OPTIONS="$NODE_OPTIONS "');
  return { description: `The app of ${shown(file)}`, cwd: dirname(file), folder: dirname(file), command };
}

function stackOf(folder: string, wanted: string | undefined): { stack: string; file?: string } {
  const files = new Map(
    (existsSync(folder) ? readdirSync(folder).sort() : []).flatMap((name) => {
      const stack = /^Pulumi\.(.+)\.ya?ml$/.exec(name)?.[1];
      return stack === undefined ? [] : [[stack, join(folder, name)] as const];
    }),
  );
  const names = [...files.keys()];
  const stack = wanted?.split('/').at(-1) ?? (names.length > 1 ? undefined : (names[0] ?? 'dev'));
  if (stack === undefined || (names.length > 0 && !files.has(stack)))
    refuse(`This project has settings for the stacks ${names.join(', ')}.`, 'name one of them with --stack.', 'ambiguous');
  return { stack, file: files.get(stack) };
}

/** Merges a stack's config over the project's, as the Pulumi engine would. Each secret is replaced by a placeholder. */
function configOf(project: string, declared: Dictionary, ofStack: Dictionary): Dictionary<string> {
  const defaults = Object.entries(declared).map(([key, entry]) => [key, isPlain(entry) ? (entry.value ?? entry.default) : entry]);
  const hide = (_key: string, value: unknown): unknown => (isPlain(value) && 'secure' in value ? '[secret]' : value);
  return Object.fromEntries(
    ([...defaults, ...Object.entries(ofStack)] as [string, unknown][])
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [
        key.includes(':') ? key : `${project}:${key}`,
        typeof hide(key, value) === 'object' ? JSON.stringify(value, hide) : String(hide(key, value)),
      ]),
  );
}

function pulumiEntry(folder: string, main: unknown): string {
  const named = resolve(folder, typeof main === 'string' ? main : '.');
  if (existsSync(named) && statSync(named).isFile()) return named;
  const manifest = join(named, 'package.json');
  const { main: entry } = existsSync(manifest) ? readYaml(manifest) : {};
  const candidates = [...(typeof entry === 'string' ? [entry] : []), 'index.js', 'index.mjs', 'index.ts', 'index.mts'];
  const found = candidates.map((name) => join(named, name)).find((file) => MODULE.test(file) && existsSync(file));
  return found ?? refuse(`No Pulumi program is at ${shown(named)}.`, 'build it first, or correct main in Pulumi.yaml.');
}

function pulumiLaunch(file: string, wantedStack: string | undefined): Launch {
  const folder = dirname(file);
  const { name, runtime, main, config, stackConfigDir } = readYaml(file);
  if ((isPlain(runtime) ? runtime.name : runtime) !== 'nodejs')
    refuse(`${shown(file)} does not have the runtime nodejs.`, 'pass the module that defines the workloads.');
  const entry = pulumiEntry(folder, main);
  if (lookUp('@pulumi/pulumi', entry) === undefined) refuse('@pulumi/pulumi is not installed in the project.', 'npm install');
  const { nodeargs } = mapAt(runtime, 'options');
  const { stack, file: stackFile } = stackOf(resolve(folder, String(stackConfigDir ?? '.')), wantedStack);
  const project = String(name);
  return {
    ...moduleLaunch(entry, dirname(entry), undefined, typeof nodeargs === 'string' ? split(nodeargs) : []),
    ...(typeof main !== 'string' && { cwd: folder }),
    pulumi: {
      project,
      stack,
      config: configOf(project, isPlain(config) ? config : {}, mapAt(stackFile && readYaml(stackFile), 'config')),
    },
  };
}

export function isProject(folder: string): boolean {
  return PROJECT_FILES.some((name) => existsSync(join(folder, name)));
}

function projectFileIn(folder: string): string {
  const found = PROJECT_FILES.map((name) => join(folder, name)).find(existsSync);
  const fix = 'run it in a project, or pass a module that exports a function of the scope.';
  return found ?? refuse(`${folder} has neither cdk8s.yaml nor Pulumi.yaml.`, fix);
}

/** `target` is a project's folder, its cdk8s.yaml or Pulumi.yaml, or a module. */
export function launchOf(target: string, { exportName, stack }: Choices): Launch {
  const path = resolve(target);
  if (!existsSync(path)) refuse(`${target}: no such file or folder.`, 'check the path.');
  const file = statSync(path).isDirectory() ? projectFileIn(path) : path;
  const isModule = MODULE.test(file);
  const isPulumi = /^Pulumi\.ya?ml$/.test(basename(file));
  if (!isModule && !PROJECT_FILES.includes(basename(file)))
    refuse(
      `${target} is neither a project nor a module.`,
      'turn manifests into a module with `spark-constructs import`, and pass that.',
    );
  if (exportName !== undefined && !isModule) refuse('--export is for a module.', "pass the module's path too.");
  if (stack !== undefined && !isPulumi) refuse('--stack is for a Pulumi project.', 'pass its Pulumi.yaml, or leave --stack out.');
  if (isModule) return moduleLaunch(file, process.cwd(), exportName);
  return isPulumi ? pulumiLaunch(file, stack) : cdk8sLaunch(file);
}
