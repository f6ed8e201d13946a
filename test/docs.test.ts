import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { STARTER } from '../lib/cli/init/starter';
import { describeExplanation, explain } from '../lib/deploy/explain';
import { cli, project } from './cli/plan-support';
import { folderOf, noise } from './support/folder';
import { notebookOf, PYPROJECT, zipOf } from './support/python-project';

const MANUAL = readdirSync('docs', { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.md'))
  .map((file) => `docs/${file}`);
const PAGES = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', ...MANUAL];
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
    // Pulumi names a resource that states no name.
    const newResource = ({ name, inputs }) => ({ id: name, state: { ...inputs, metadata: { name, ...inputs.metadata } } });
    await pulumi.runtime.setMocks({ newResource, call: () => ({}) });
    // The files that samples name.
    cpSync(__dirname + '/../../examples/lakehouse', __dirname + '/' + name, { recursive: true });
    cpSync(__dirname + '/files', __dirname + '/' + name, { recursive: true, force: false });
    process.chdir(__dirname + '/' + name);
    try {
      const app = new App({ outdir: 'given' });
      globalThis.scope = new Chart(app, 'spark');
      const isDefinition = (value) => typeof value === 'function' && !/^class /.test(String(value));
      for (const define of Object.values(require('./' + name + '.js')).filter(isDefinition)) define(scope);
      app.synth();
      await new Promise((resolve) => setTimeout(resolve, 0));
    } catch (error) {
      result.stderr += error.stack;
    }
  }
  writeFileSync(__dirname + '/results.json', JSON.stringify(results));
})();`;

/** The files that samples name, beside those of examples/lakehouse. */
const FILES = {
  '.gitignore': 'target/',
  'pyproject.toml': PYPROJECT,
  'src/shop/cli.py': 'def main(): pass',
  'explore.ipynb': notebookOf('print(region)'),
  'conf/production.json': '{}',
  'target/stats.jar': zipOf({ 'shop/Stats.class': noise(1100) }),
  'dbt/dbt_project.yml': 'name: shop',
  'sales/spark-pipeline.yml': 'name: sales',
  'sales/requirements.txt': 'grpcio==1.76.0',
};

let diagnostics: readonly ts.Diagnostic[];
let results: Record<string, object>;

beforeAll(() => {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  cpSync(folderOf(FILES), join(FOLDER, 'files'), { recursive: true });
  const files = samples.map(({ name, code }) => [join(FOLDER, `${name}.ts`), code] as const);
  files.push([join(FOLDER, 'scope.d.ts'), "declare const scope: import('constructs').Construct;"]);
  files.push([join(FOLDER, 'workloads.ts'), samples[0]!.code]);
  for (const [path, code] of files) writeFileSync(path, code);
  // These samples go on from the project that init starts.
  for (const { name } of samples.filter(({ code }) => /script: 'orders'|from '\.\/workloads'/.test(code))) {
    for (const [file, text] of Object.entries(STARTER)) {
      mkdirSync(dirname(join(FOLDER, name, file)), { recursive: true });
      writeFileSync(join(FOLDER, name, file), text);
    }
  }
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

test("the manual's index lists every page", () => {
  const index = readFileSync('docs/README.md', 'utf8');
  expect(MANUAL.filter((page) => !index.includes(`](${page.slice('docs/'.length)})`) && !/api\/(?!README)/.test(page))).toEqual([
    'docs/README.md',
  ]);
});

test('messages and comments name only pages that exist', () => {
  const named = spawnSync('grep', ['-rhoE', 'docs/[a-z/-]+\\.md', 'lib'], { encoding: 'utf8' }).stdout.trim().split('\n');
  expect(named.filter((page) => !MANUAL.includes(page))).toEqual([]);
});

test('the guide to constructs shows its example', () => {
  const guide = readFileSync('docs/platform/constructs.md', 'utf8');
  const words = (text: string) => text.replace(/[\s,]+/g, '');
  for (const file of ['index.ts', 'index.test.ts'])
    expect(words(guide)).toContain(words(readFileSync(`examples/company-construct/${file}`, 'utf8')));
});

test('the docs name the tarball of this version, and never have npx download the package', () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const text = PAGES.map((page) => readFileSync(page, 'utf8')).join('\n');
  expect([...new Set(text.match(/spark-constructs-\d[\d.]*tgz/g))]).toEqual([`spark-constructs-${version}.tgz`]);
  expect(readFileSync('CHANGELOG.md', 'utf8')).toContain(`\n## ${version}\n`);
  // `init` is the one command that is run before the package has been installed.
  expect(text.match(/npx (?!.*--package=\.\/).*spark-constructs(@\S+| init)|npm (i|install) spark-constructs(@|\s)/g)).toBeNull();
});

// test/cluster/tutorial.test.ts holds the transcripts that need a cluster.
describe('the README', () => {
  const [plan, kinds, , error, failure] = [...readFileSync('README.md', 'utf8').matchAll(/^```text\n([^]*?)^```/gm)].map(
    ([, text]) => text!,
  );
  const shopWith = (definition: string) => project({ ...STARTER, 'workloads.ts': definition }, 'tsx');

  test('shows the real plan', () => {
    const { stdout, stderr } = cli(shopWith(samples[0]!.code), 'plan', 'workloads.ts');
    expect([stdout, stderr]).toEqual([expect.stringContaining(plan!), '']);
  });

  test('shows the real objects', () => {
    const written = readFileSync(join(FOLDER, samples[0]!.name, 'given', 'spark.k8s.yaml'), 'utf8');
    expect(written.match(/^kind: .*\n/gm)!.join('')).toBe(kinds);
  });

  test('shows the real refusal', () => {
    expect(
      cli(shopWith(samples[0]!.code.replace('instances: 2', 'instances: 3')), 'run', 'orders', '--app=workloads.ts'),
    ).toMatchObject({
      status: 1,
      stderr: `${error}Nothing was changed.\n`,
    });
  });

  test('shows the real explanation', () => {
    const evidence = JSON.parse(readFileSync('test/deploy/fixtures/executor-killed.json', 'utf8'));
    expect(`${describeExplanation(explain(evidence)!)}\n`).toBe(failure);
  });
});
