import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf } from '../support/folder';
import { cli } from './plan-support';

// That the projects install and run is shown by test/install.
const GIT_URL = 'git+https://example.com/spark-constructs.git#v1';
const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

test('a new folder gets a project that depends on the given source', () => {
  const parent = folderOf({ 'package.tgz': '' });
  const { status, stdout } = cli(parent, 'init', 'My Jobs', '--from', 'package.tgz', '--json');
  const { created, next } = JSON.parse(stdout);
  expect(status).toBe(0);
  expect(readdirSync(join(parent, 'My Jobs'), { recursive: true }).sort()).toEqual([...created, 'etl'].sort());
  expect(next.slice(0, 2)).toEqual(["cd 'My Jobs'", 'npm install']);
  expect(JSON.parse(read(parent, 'My Jobs', 'package.json'))).toMatchObject({
    name: 'my-jobs',
    dependencies: { 'spark-constructs': 'file:../package.tgz' },
  });
  expect(next.at(-1)).toBe('npx spark-constructs run orders');
});

test("a project's own settings are kept, and what it lacks is named", () => {
  const own = { 'package.json': '{ "type": "module", "dependencies": { "cdk8s": "2" } }', '.gitignore': 'mine' };
  const folder = folderOf(own);
  const { kept, next } = JSON.parse(cli(folder, 'init', '--engine', 'pulumi', '--from', GIT_URL, '--json').stdout);
  expect(kept).toEqual(Object.keys(own));
  for (const [file, text] of Object.entries(own)) expect(read(folder, file)).toBe(text);
  expect(next[0]).toMatch(new RegExp(`^npm install @pulumi/kubernetes.*'spark-constructs@git.*#v1'$`));
  expect(next[0]).not.toContain('cdk8s@');
  expect(read(folder, 'index.ts')).toContain("'./workloads.js'");
});

test('each new project gets a name of its own, and one that may have deployed keeps its name', () => {
  const started = (files = {}) => {
    const folder = folderOf(files);
    return { folder, next: JSON.parse(cli(folder, 'init', 'shop', '--from', GIT_URL, '--json').stdout).next };
  };
  const names = [started(), started()].map(
    ({ folder }) => JSON.parse(read(folder, 'shop', 'package.json'))['spark-constructs'].project,
  );
  expect(new Set(names).size).toBe(2);
  expect(names[0]).toMatch(/^shop-[\da-f]{6}$/);
  expect(started({ 'shop/package.json': '{}' }).next).toContainEqual(
    expect.stringMatching(/^npm pkg set spark-constructs\.project=shop-/),
  );
  const user = folderOf({ 'package.json': '{ "name": "shop", "dependencies": { "spark-constructs": "1" } }' });
  expect(cli(user, 'init').stdout).toMatch(/^(?![^]*npm pkg set)[^]*Next:/);
});

test('a source file that is in the way stops it before anything is written', () => {
  const folder = folderOf({ 'main.ts': 'mine' });
  symlinkSync(join(folder, 'elsewhere'), join(folder, 'workloads.ts'));
  expect(cli(folder, 'init')).toMatchObject({ status: 2, stderr: expect.stringContaining('already has main.ts, workloads.ts') });
  expect(readdirSync(folder).sort()).toEqual(['main.ts', 'workloads.ts']);
  expect(read(folder, 'main.ts')).toBe('mine');
});

test.each([
  [['--engine', 'helm'], /choose cdk8s or pulumi/],
  [['pulumi'], /--engine pulumi/],
  [['--from', 'missing.tgz'], /no such file/],
  [['file', '--from', GIT_URL], /cannot write to file/],
])('init %j is refused', (args, message) => {
  const folder = folderOf({ file: '' });
  expect(cli(folder, 'init', ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(existsSync(join(folder, 'package.json'))).toBe(false);
});
