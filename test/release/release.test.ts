// 66998c1/ holds that release's examples and what it made of them. Nothing in it is ever edited.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { type Named, objectLines, objectsOf, runDigest, urnLines } from '../support/stored';
import { findingsOf, job } from '../support/synth';
import { EXAMPLES } from './66998c1/examples/all';
import { environment } from './66998c1/examples/platform/environments';
import { JOBS } from './jobs';

const FOLDER = join(__dirname, '66998c1');
const ALL: Named = [...Object.entries(EXAMPLES), ['platform', (scope) => environment(scope, 'production')]];
const linesOf = (name: string) => readFileSync(join(FOLDER, name), 'utf8').trim().split('\n');

/** Each entry of the page ends in a comment with the new digests of the templates that it changes. */
const announced = [...readFileSync('docs/upgrading.md', 'utf8').matchAll(/<!-- digests:([^>]*)-->/g)].flatMap(([, list]) =>
  list!.trim().split(/\s+/),
);
const withoutDigest = (line: string) => line.replace(/ run=\w+$/, '');

test('its examples compile against the built package', () => {
  const files = (readdirSync(FOLDER, { recursive: true }) as string[]).filter((name) => name.endsWith('.ts'));
  const options = {
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    types: [],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
  };
  const program = ts.createProgram(
    files.map((name) => join(FOLDER, name)),
    options,
  );
  expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '))).toEqual(
    [],
  );
});

test.each(ALL)('%s has no findings', (_name, define) => expect(findingsOf(define)).toEqual([]));

test('they keep their names and selectors', () => {
  expect(objectLines(ALL).map(withoutDigest)).toEqual(linesOf('objects.txt').map(withoutDigest));
});

test('they keep their URNs', async () => expect(await urnLines(ALL)).toEqual(linesOf('urns.txt')));

test("a one-off job's template has changed exactly where docs/upgrading.md says so", () => {
  const jobs = JOBS.map(([name, props]) => `${name} run=${runDigest(objectsOf(job(props)).at(-1))}`);
  const examples = objectLines(ALL).filter((line) => / (Job|SparkApplication) /.test(line));
  const released = new Set([...linesOf('jobs.txt'), ...linesOf('objects.txt')]);
  const changed = [...jobs, ...examples].filter((line) => !released.has(line));
  expect(changed.filter((line) => !announced.includes(line.slice(-12)))).toEqual([]);
  expect(announced.sort()).toEqual(changed.map((line) => line.slice(-12)).sort());
});
