import { App, Chart } from 'cdk8s';
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Edition } from 'spark-constructs';
import { parseAllDocuments } from 'yaml';
import { stableJson } from '../lib/model/data';
import { addJobs, jobProps } from './apps/jobs';
import { type Contender, isInstalled, race, report } from './measure';

function app(name: string, ...args: (string | number)[]): string[] {
  return [process.execPath, join(__dirname, 'apps', `${name}.js`), ...args.map(String)];
}

const EDITIONS: readonly Edition[] = [1, 2];

function objectsOf(count: number, edition: Edition): object[] {
  const chart = new Chart(new App(), 'spark');
  addJobs(chart, 0, count, edition);
  return chart.toJson() as object[];
}

function objectsFile(folder: string, count: number, edition: Edition): string {
  const path = join(folder, `objects-${count}.json`);
  writeFileSync(path, JSON.stringify(objectsOf(count, edition)));
  return path;
}

function inOrder(objects: readonly object[]): string[] {
  return objects.map(stableJson).sort();
}

/** A chart that works the objects of edition 1 out of the same props. Throws if they are not the same. */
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
  deepStrictEqual(inOrder(printed.map((document) => document.toJS() as object)), inOrder(objectsOf(count, 1)));
  return [{ name: '`helm template`', command: ['helm', ...args] }];
}

function againstPlainCdk8s(folder: string, title: string, count: number, rounds: number): void {
  const out = join(folder, 'out');
  for (const edition of EDITIONS) {
    const contenders = [
      { name: 'This library, all rules on', command: app('synth', out, count, edition) },
      { name: 'Bare cdk8s `ApiObject`s', command: app('bare', out, objectsFile(folder, count, edition)) },
      ...(edition === 1 ? helmChart(folder, count) : []),
    ];
    report(`${title}, edition ${edition}`, race(contenders, rounds));
  }
}

export function thousandJobs(folder: string): void {
  againstPlainCdk8s(folder, '1,000 jobs', 1000, 7);
}

export function oneJob(folder: string): void {
  againstPlainCdk8s(folder, 'One job', 1, 21);
}

export function scaling(folder: string): void {
  for (const edition of EDITIONS) {
    for (const layout of ['one-chart', 'many-charts', 'one-schedule']) {
      const sizes = [10_000, 1000].map((count) => ({
        name: `${count.toLocaleString('en')} jobs`,
        command: app('synth', join(folder, layout), count, edition, layout),
      }));
      report(`${layout}, edition ${edition}`, race(sizes, 1));
    }
  }
}

export function pulumiRoute(folder: string): void {
  for (const [count, rounds] of [
    [1, 11],
    [200, 3],
  ] as const) {
    const contenders = [
      { name: '`SparkComponent`', command: app('pulumi-component', count) },
      { name: 'The same resources by hand', command: app('pulumi-by-hand', objectsFile(folder, count, 2)) },
    ];
    report(`Pulumi, ${count === 1 ? 'one job' : `${count} jobs`}`, race(contenders, rounds));
  }
}
