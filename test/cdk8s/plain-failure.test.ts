import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const outdir = mkdtempSync(join(tmpdir(), 'plain-failure-'));
const PROGRAM = `const { App, Chart } = require('cdk8s');
const app = new App({ outdir: ${JSON.stringify(outdir)} });
new (require('spark-constructs').SparkJob)(new Chart(app, 'spark'), 'etl', { image: 'apache/spark:4.0.4', main: { python: 'etl.py' } });
`;
const run = (ending: string) => spawnSync(process.execPath, ['-e', PROGRAM + ending], { encoding: 'utf8' });

afterAll(() => rmSync(outdir, { recursive: true }));

test('a failed synthesis prints its findings and nothing else', () => {
  const { status, stderr } = run('app.synth();');
  expect(status).toBe(1);
  expect(stderr.trimEnd().split('\n')).toEqual([
    'Validation failed with the following errors:',
    expect.stringContaining('[spark/etl] file-not-in-pod: '),
    expect.stringContaining('Fix: '),
  ]);
});

test('a program can catch it, and a later crash keeps its trace', () => {
  const { stdout, stderr } = run('try { app.synth(); } catch (error) { console.log(error.message); } JSON.parse("{");');
  expect(stdout).toContain('file-not-in-pod');
  expect(stderr).toMatch(/SyntaxError[^]*\n +at /);
});

test('npm run synth adds no trace either', () => {
  const app = `node -e 'eval(process.env.PROGRAM)'`;
  const { status, stderr } = spawnSync(process.execPath, ['scripts/synth.mjs', '--app', app, '--output', outdir], {
    encoding: 'utf8',
    env: { ...process.env, PROGRAM: `${PROGRAM}app.synth();` },
  });
  expect(status).toBe(1);
  expect(stderr).toContain('file-not-in-pod');
  expect(stderr).not.toMatch(/^ +at /m);
});
