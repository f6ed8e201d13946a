import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { pi } from '../../examples/pi';
import { synth } from '../support/synth';

// An install from git installs every development dependency and compiles, on what may be a slow machine.
jest.setTimeout(1_200_000);

const ROOT = join(__dirname, '../..');
export const { devDependencies: versions, files: published } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
export const TOOLS = ['typescript', 'ts-node', 'tsx', '@types/node'].map((name) => `"${name}@${versions[name]}"`).join(' ');
const expected = synth(pi);

export const scratch = mkdtempSync(join(tmpdir(), 'install-test-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

// `npm test` points these at the checkout, and a git hook points git there.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|GIT_|NODE_PATH)/.test(name),
);
export const env = {
  ...Object.fromEntries(inherited),
  PATH: process.env.PATH!.replaceAll(join(ROOT, 'node_modules', '.bin'), scratch),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  // So that npx runs what was installed, or nothing.
  npm_config_yes: 'false',
};

export function sh(cwd: string, command: string, variables: object = {}): string {
  const { status, stdout, stderr } = spawnSync(command, { cwd, env: { ...env, ...variables }, shell: true, encoding: 'utf8' });
  if (status !== 0) throw new Error(`"${command}" ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

export function folder(path: string, files: Record<string, string> = {}): string {
  mkdirSync(path, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(path, name), text);
  return path;
}

export function copyOf(name: string, entries: string[]): string {
  for (const entry of entries.filter((path) => existsSync(join(ROOT, path))))
    cpSync(join(ROOT, entry), join(scratch, name, entry), { recursive: true });
  return join(scratch, name);
}

/** The smallest example, as a package of one module type inside a project. */
export function example(project: string, type: 'commonjs' | 'module', programs: string[]): string {
  const sources = ['pi', ...programs].map((name) => [
    `${name}-example.ts`,
    readFileSync(join(ROOT, 'examples', `${name}.ts`), 'utf8').replace(
      './pi',
      type === 'module' ? './pi-example.js' : './pi-example',
    ),
  ]);
  const compilerOptions = { target: 'ES2022', module: 'NodeNext', strict: true, skipLibCheck: false, types: ['node'] };
  return folder(join(project, type), {
    ...Object.fromEntries(sources),
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions, 'ts-node': { transpileOnly: true } }),
  });
}

export function expectManifests(cwd: string, command: string, variables: object = {}): void {
  rmSync(join(cwd, 'dist'), { recursive: true, force: true });
  sh(cwd, command, variables);
  const documents = parseAllDocuments(readFileSync(join(cwd, 'dist', 'spark.k8s.yaml'), 'utf8'));
  expect(documents.map((document) => document.toJS())).toEqual(expected);
}

export function expectPlan(cwd: string, command = 'npx spark-constructs plan', name = 'pi', variables: object = {}): void {
  const { namespaces, findings } = JSON.parse(sh(cwd, `${command} --json`, variables));
  expect({ namespaces, findings }).toMatchObject({ namespaces: [{ name: 'demo', workloads: [{ name }] }], findings: [] });
}

/** The first release of the least version that the manual names. */
export const LEAST_TYPESCRIPT = '5.4.2';

/** The command of that compiler. It has a folder of its own, so that it does not replace a project's `tsc`. */
export function leastTsc(): string {
  const home = join(scratch, 'least-typescript');
  if (!existsSync(home)) sh(folder(home, { 'package.json': '{}' }), `npm install typescript@${LEAST_TYPESCRIPT}`);
  return `"${join(home, 'node_modules', '.bin', 'tsc')}"`;
}

/** Checks both module types in one run of the compiler, with every declaration file that they reach. */
export function expectTypes(project: string, programs: string[], tsc = 'npx tsc'): void {
  const include = (['commonjs', 'module'] as const).map((type) => basename(example(project, type, programs)));
  folder(project, { 'tsconfig.both.json': JSON.stringify({ extends: './module/tsconfig.json', include }) });
  expect(sh(project, `${tsc} --noEmit --listFiles -p tsconfig.both.json`)).toMatch(/spark-constructs.build.lib.index\.d\.ts/);
}

const LOADERS = [
  ['commonjs', 'ts-node', '--require ts-node/register'],
  ['commonjs', 'tsx', '--import tsx'],
  ['module', 'ts-node', '--loader ts-node/esm'],
  ['module', 'tsx', '--import tsx'],
] as const;

/** Runs a Pulumi program to its end under mocks, and prints the types of its resources. */
const MOCKS = `const { runtime } = require('@pulumi/pulumi');
const newResource = ({ type, name, inputs }) => (console.log(type), { id: name, state: inputs });
runtime.setMocks({ newResource, call: () => ({}) });`;

/** Variables under which `node` is of that major version, from the npm registry if it is not this one. */
function underNode(major: number): object {
  if (process.versions.node.startsWith(`${major}.`)) return {};
  const home = join(scratch, `node-${major}`);
  if (!existsSync(home))
    sh(folder(home, { 'package.json': '{}' }), `npm install node-${process.platform}-${process.arch}@${major}`);
  const variables = { PATH: `${join(home, 'node_modules', `node-${process.platform}-${process.arch}`, 'bin')}:${env.PATH}` };
  expect(sh(home, 'node --version', variables)).toMatch(`v${major}.`);
  return variables;
}

/** Tests for a project that has the package, Pulumi and both loaders. */
export function testEachLoader(project: string): void {
  test.each([20, 22].flatMap((major) => LOADERS.map((loader) => [major, ...loader] as const)))(
    'Node %d, %s under %s: it synthesizes, registers with Pulumi and plans',
    (major, type, _loader, options) => {
      const variables = underNode(major);
      const cwd = folder(example(project, type, ['cdk8s', 'pulumi']), {
        'cdk8s.yaml': JSON.stringify({ app: `node ${options} cdk8s-example.ts` }),
        'Pulumi.yaml': JSON.stringify({
          name: 'a',
          main: 'pulumi-example.ts',
          runtime: { name: 'nodejs', options: { nodeargs: options } },
        }),
        'mocks.cjs': MOCKS,
      });
      expectManifests(cwd, `node ${options} cdk8s-example.ts`, variables);
      // Node 22 also runs a required file in the thread of an ES module loader, where Pulumi cannot load.
      const mocks = `${type === 'module' ? '--import' : '--require'} ./mocks.cjs`;
      expect(sh(cwd, `node ${mocks} ${options} pulumi-example.ts`, variables)).toContain('kubernetes:batch/v1:Job');
      // Each version of Node takes one kind of project.
      expectPlan(
        cwd,
        `node ../node_modules/.bin/spark-constructs plan ${major === 20 ? 'cdk8s' : 'Pulumi'}.yaml`,
        'pi',
        variables,
      );
    },
  );
}
