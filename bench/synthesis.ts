import { App, Chart } from 'cdk8s';
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { stableJson } from '../lib/model/data';
import { addJobs, jobProps } from './apps/jobs';
import { type Contender, isInstalled, race, report } from './measure';

function app(name: string, ...args: (string | number)[]): string[] {
  return [process.execPath, join(__dirname, 'apps', `${name}.js`), ...args.map(String)];
}

export function objectsOf(count: number): object[] {
  const chart = new Chart(new App(), 'spark');
  addJobs(chart, 0, count);
  return chart.toJson() as object[];
}

function objectsFile(folder: string, count: number): string {
  const path = join(folder, `objects-${count}.json`);
  writeFileSync(path, JSON.stringify(objectsOf(count)));
  return path;
}

function inOrder(objects: readonly object[]): string[] {
  return objects.map(stableJson).sort();
}

/** A chart that works the same objects out of the same props. Throws if they are not the same. */
function helmChart(folder: string, count: number): Contender[] {
  if (!isInstalled('helm')) {
    process.stdout.write('Skipped Helm: not installed.\n');
    return [];
  }
  const values = join(folder, `values-${count}.json`);
  const jobs = Array.from({ length: count }, (_, n) => [`job-${n}`, jobProps(n, false)]);
  writeFileSync(values, JSON.stringify({ jobs: Object.fromEntries(jobs) }));
  const args = ['template', join(__dirname, '../../bench/helm'), '--values', values];
  const printed = parseAllDocuments(execFileSync('helm', args, { encoding: 'utf8', maxBuffer: 1 << 28 }));
  deepStrictEqual(inOrder(printed.map((document) => document.toJS() as object)), inOrder(objectsOf(count)));
  return [{ name: '`helm template`', command: ['helm', ...args] }];
}

export function thousandJobs(folder: string): void {
  const out = join(folder, 'out');
  const contenders = [
    { name: 'This library, all rules on', command: app('synth', out, 1000) },
    { name: 'Bare cdk8s `ApiObject`s', command: app('bare', out, objectsFile(folder, 1000)) },
  ];
  report('1,000 jobs', race([...contenders, ...helmChart(folder, 1000)], 5));
}

export function scaling(folder: string): void {
  for (const layout of ['one-chart', 'many-charts', 'one-schedule']) {
    const sizes = [10_000, 1000].map((count) => ({
      name: `${count.toLocaleString('en')} jobs`,
      command: app('synth', join(folder, layout), count, layout),
    }));
    report(layout, race(sizes, 1));
  }
}

export function oneJob(folder: string): void {
  const out = join(folder, 'out');
  const contenders = [
    { name: 'This library', command: app('synth', out, 1) },
    { name: 'Bare cdk8s `ApiObject`s', command: app('bare', out, objectsFile(folder, 1)) },
  ];
  report('One job', race([...contenders, ...helmChart(folder, 1)], 21));
}

export function pulumiRoute(folder: string): void {
  for (const [count, rounds] of [
    [1, 11],
    [200, 3],
  ] as const) {
    const contenders = [
      { name: '`SparkComponent`', command: app('pulumi-component', count) },
      { name: 'The same resources by hand', command: app('pulumi-by-hand', objectsFile(folder, count)) },
    ];
    report(`Pulumi, ${count === 1 ? 'one job' : `${count} jobs`}`, race(contenders, rounds));
  }
}
