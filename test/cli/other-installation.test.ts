// The command may be installed elsewhere than the project's library, as with npx or a global install.
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { folderOf } from '../support/folder';
import { cli, project } from './plan-support';

const ROOT = join(__dirname, '..', '..');
const COPIED = ['cdk8s', 'cdk8s-plus-28', 'constructs'];

/** The built package with copies of its peers, which Node therefore loads a second time. */
function otherInstallation(): string {
  const folder = folderOf({});
  for (const part of ['package.json', 'build/lib']) cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    const [from, to] = [ROOT, folder].map((top) => join(top, 'node_modules', name)) as [string, string];
    if (COPIED.includes(name)) cpSync(from, to, { recursive: true, filter: (file) => !/\.(jsii|md|ts|gz)$/.test(file) });
    else if (!name.startsWith('.')) symlinkSync(from, to, 'junction');
  }
  return folder;
}

const FILES = {
  'cdk8s.yaml': 'app: node main.js',
  'main.js': `const { App, Chart } = require('cdk8s');
const app = new App();
require('./jobs').workloads(new Chart(app, 'spark'));
app.synth();`,
  'jobs.js': `const { Size } = require('cdk8s');
const { SparkJob } = require('spark-constructs');
exports.workloads = (scope) =>
  new SparkJob(scope, 'etl', { image: 'apache/spark:4.0.4', main: { python: 'local:///a.py' }, driver: { memory: Size.gibibytes(2) } });`,
};

let other: string;
beforeAll(() => void (other = otherInstallation()));

// `publish` renders every object as `diff` does, and needs no cluster.
test.each(['publish --app=jobs.js', 'publish', 'plan --app=jobs.js --pods'])('%s works from another installation', (line) => {
  const cwd = project(FILES);
  const args = line.split(' ');
  const own = cli(cwd, ...args);
  const foreign = spawnSync(process.execPath, [join(other, 'build/lib/cli/main.js'), ...args], { cwd, encoding: 'utf8' });
  expect(foreign).toMatchObject({ status: 0, stderr: '', stdout: own.stdout });
});

test('a module whose project has another cdk8s than its linked library still loads', () => {
  const cwd = folderOf({ ...FILES, 'package.json': '{}' });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/spark-constructs'), 'junction');
  symlinkSync(join(other, 'node_modules/cdk8s'), join(cwd, 'node_modules/cdk8s'), 'junction');
  expect(cli(cwd, 'publish', '--app=jobs.js')).toMatchObject({ status: 0, stderr: '' });
});
