import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SparkJob, SparkNamespace } from 'spark-constructs';
import ts from 'typescript';
import { IMAGE, PYTHON_MAIN, synth } from './support/synth';

const PAGES = ['README.md', 'CONTRIBUTING.md', ...readdirSync('docs').map((file) => `docs/${file}`)];
// Inside the package, where samples find the built library by its name.
const FOLDER = join('build', 'samples');

const samples = PAGES.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code], index) => ({
    name: `${page.replace(/\W/g, '-')}-${index + 1}`,
    code: code!,
  })),
);

// Each sample gets a `scope` in an app of its own, and must make a construct and synthesize without a word on stderr.
const RUNNER = `
const { App, Chart } = require('cdk8s');
const pulumi = require('@pulumi/pulumi');
const { Node } = require('constructs');
const { cpSync, writeFileSync } = require('node:fs');
const { addValidation } = Node.prototype;
(async () => {
  const results = {};
  for (const name of process.argv.slice(2)) {
    const result = (results[name] = { stderr: '', made: false });
    process.stderr.write = (text) => (result.stderr += text);
    // Each of our constructs adds one.
    Node.prototype.addValidation = function (validation) {
      result.made = true;
      addValidation.call(this, validation);
    };
    const newResource = ({ name, inputs }) => ({ id: name, state: inputs });
    await pulumi.runtime.setMocks({ newResource, call: () => ({}) });
    // The files that samples name.
    cpSync(__dirname + '/../../examples/lakehouse', __dirname + '/' + name, { recursive: true });
    process.chdir(__dirname + '/' + name);
    try {
      const app = new App({ outdir: 'given' });
      globalThis.scope = new Chart(app, 'spark');
      for (const define of Object.values(require('./' + name + '.js'))) if (typeof define === 'function') define(scope);
      app.synth();
      await new Promise((resolve) => setTimeout(resolve, 0));
    } catch (error) {
      result.stderr += error.stack;
    }
  }
  writeFileSync(__dirname + '/results.json', JSON.stringify(results));
})();`;

let diagnostics: readonly ts.Diagnostic[];
let results: Record<string, object>;

beforeAll(() => {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  const files = samples.map(({ name, code }) => [join(FOLDER, `${name}.ts`), code] as const);
  files.push([join(FOLDER, 'scope.d.ts'), "declare const scope: import('constructs').Construct;"]);
  files.push([join(FOLDER, 'pi.ts'), samples[0]!.code]);
  for (const [path, code] of files) writeFileSync(path, code);
  const options = {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.Node16,
    target: ts.ScriptTarget.ES2022,
    types: ['node'],
  };
  const program = ts.createProgram(
    files.map(([path]) => path),
    options,
  );
  diagnostics = ts.getPreEmitDiagnostics(program);
  program.emit();

  writeFileSync(join(FOLDER, 'run.js'), RUNNER);
  expect(spawnSync(process.execPath, [join(FOLDER, 'run.js'), ...samples.map(({ name }) => name)]).status).toBe(0);
  results = JSON.parse(readFileSync(join(FOLDER, 'results.json'), 'utf8'));
});

test.each(samples)('$name compiles and runs', ({ name }) => {
  const own = diagnostics.filter(({ file }) => file === undefined || file.fileName.endsWith(`/${name}.ts`));
  expect(own.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
  expect(results[name]).toEqual({ stderr: '', made: true });
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (path: string) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(path) || (anchor !== undefined && !anchorsOf(path).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  const readme = readFileSync('README.md', 'utf8');
  expect(PAGES.slice(1).filter((page) => !readme.includes(`](${page})`))).toEqual([]);
});

describe('the README', () => {
  const [job, error, plan] = [
    samples[0]!.code,
    ...[...readFileSync('README.md', 'utf8').matchAll(/^```text\n([^]*?)^```/gm)].map(([, text]) => text!),
  ];

  test('opens with the example that the cluster tests run', () => expect(job).toBe(readFileSync('examples/pi.ts', 'utf8')));

  test('shows the real error', () => {
    const props = {
      image: IMAGE,
      main: PYTHON_MAIN,
      driver: { cpuRequest: '250m' },
      executor: { cpuRequest: '250m', instances: 2 },
    };
    expect(() =>
      synth((scope) => new SparkJob(new SparkNamespace(scope, 'demo', { quota: { cpu: 2, memory: '4Gi' } }), 'pi', props)),
    ).toThrow(error!.trim());
  });

  test('shows the real plan', () => {
    expect(spawnSync(process.execPath, ['build/lib/cli/main.js', 'plan'], { encoding: 'utf8' }).stdout.trim()).toBe(plan!.trim());
  });
});
