// The entry point of the child process that loads the user's module: a definition, or a Pulumi program run against mocks.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Dictionary } from '../model/data';
import { NOT_TEXT } from '../model/deferred';
import { cdk8sFoldersOf } from './installation';
import { roots } from './preload';
import { currentRequest, LATE_FAILURE_FILE, type ProgramRequest } from './protocol';

type ModuleRequest = NonNullable<ProgramRequest['module']>;

class WrongExport extends Error {}

interface PulumiRuntime {
  setAllConfig(config: Dictionary<string>): void;
  setMocks(mocks: object, project: string, stack: string, preview: boolean): Promise<void>;
}

function compileWith(compiler: string, load: NodeJS.Require): void {
  const ts = load(compiler) as typeof import('typescript');
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2020, esModuleInterop: true };
  for (const extension of ['.ts', '.cts']) {
    load.extensions[extension] = (module, fileName) => {
      const source = readFileSync(fileName, 'utf8');
      const { outputText, diagnostics = [] } = ts.transpileModule(source, { fileName, compilerOptions, reportDiagnostics: true });
      const host = { getCanonicalFileName: String, getCurrentDirectory: () => process.cwd(), getNewLine: () => '\n' };
      const syntaxErrors = diagnostics.filter(({ file }) => file !== undefined);
      if (syntaxErrors.length > 0) throw new SyntaxError(ts.formatDiagnostics(syntaxErrors, host));
      (module as unknown as { _compile(code: string, file: string): void })._compile(outputText, fileName);
    };
  }
}

async function loadModule({ file, isEsm, compiler }: ModuleRequest): Promise<unknown> {
  const load = createRequire(file);
  if (compiler !== undefined) compileWith(compiler, load);
  return isEsm ? import(pathToFileURL(file).href) : load(file);
}

function functionsOf(exports: unknown): Map<string, (...args: unknown[]) => unknown> {
  const entries = typeof exports === 'function' ? [['default', exports]] : Object.entries(exports ?? {});
  return new Map(entries.filter(([, value]) => typeof value === 'function') as [string, () => unknown][]);
}

async function runDefinition(module: ModuleRequest): Promise<void> {
  const functions = functionsOf(await loadModule(module));
  // A module that has built its own app while loading needs no function to be called.
  if (roots.size > 0 && module.exportName === undefined) return;
  const names = [...functions.keys()];
  const name =
    module.exportName ?? (names.length === 1 ? names[0] : ['workloads', 'default'].find((usual) => functions.has(usual)));
  const define = functions.get(name ?? '');
  if (define === undefined && names.length === 0)
    throw new WrongExport('It exports no function.\n    Fix: export function workloads(scope: Construct).');
  if (define === undefined) throw new WrongExport(`It exports ${names.join(', ')}.\n    Fix: name one of them with --export.`);
  roots.clear();
  // An App resolves only the `Lazy` values of its own copy of cdk8s, so it must come from the copy that the constructs use.
  const [folder = __dirname] = cdk8sFoldersOf(dirname(module.file));
  const { App, Chart } = createRequire(join(folder, 'package.json'))('cdk8s') as typeof import('cdk8s');
  const app = new App();
  await define(new Chart(app, 'spark'));
  app.synth();
}

async function runPulumi(
  module: ModuleRequest,
  { project, stack, config }: NonNullable<ProgramRequest['pulumi']>,
  outbox: string,
): Promise<void> {
  const { runtime } = createRequire(module.file)('@pulumi/pulumi') as { runtime: PulumiRuntime };
  const mocks = {
    newResource: ({ inputs }: { inputs: object }) => ({ id: undefined, state: inputs }),
    call: ({ inputs }: { inputs: object }) => inputs,
  };
  await runtime.setMocks(mocks, project, stack, true);
  runtime.setAllConfig(config);
  // The mocks cannot answer lookups, so code that uses one may fail later. A plan does not need those deferred values.
  process.on('unhandledRejection', (reason) => {
    const [message = ''] = (reason instanceof Error ? reason.message : String(reason)).split('\n');
    if ((reason as { code?: unknown } | undefined)?.code !== NOT_TEXT) writeFileSync(join(outbox, LATE_FAILURE_FILE), message);
  });
  // Resources then wait for the rejected value forever, and Pulumi's exit handler would fail the process because of that.
  process.once('unhandledRejection', () => process.once('beforeExit', () => process.on('exit', () => (process.exitCode = 0))));
  await functionsOf(await loadModule(module)).get('default')?.();
}

const { module: target, pulumi, outbox = '' } = currentRequest() ?? {};
if (target) {
  (pulumi ? runPulumi(target, pulumi, outbox) : runDefinition(target)).catch((error: unknown) => {
    console.error(error instanceof WrongExport ? error.message : error);
    process.exit(1);
  });
}
