// Each folder holds a release's examples and what that release made of them. Nothing in one is ever edited.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { runDigestOf } from '../../lib/deploy/stored/digests';
import { type Named, objectLines, objectsOf, runDigest, urnLines } from '../support/stored';
import { findingsOf, job } from '../support/synth';
import { EXAMPLES as FIRST_EXAMPLES } from './66998c1/examples/all';
import { environment as firstEnvironment } from './66998c1/examples/platform/environments';
import { EXAMPLES as SECOND_EXAMPLES } from './80946b1/examples/all';
import { environment as secondEnvironment } from './80946b1/examples/platform/environments';
import { KINDS } from './80946b1/workloads';
import { JOBS, onEveryBackend } from './jobs';

const LATER_JOBS = [...JOBS, ...onEveryBackend(KINDS)];
const RELEASES = [
  { release: '66998c1', section: 'From an early 0.1.0', examples: FIRST_EXAMPLES, environment: firstEnvironment, jobs: JOBS },
  {
    release: '80946b1',
    section: 'From a middle 0.1.0',
    examples: SECOND_EXAMPLES,
    environment: secondEnvironment,
    jobs: LATER_JOBS,
  },
];

const linesIn = (release: string, name: string) =>
  readFileSync(join(__dirname, release, name), 'utf8')
    .trim()
    .split('\n');
const withoutDigest = (line: string) => line.replace(/ run=\w+$/, '');

/**
 * Each entry of the page ends in a comment with the new digests of the templates that it changes. The page goes from the
 * newest release to the oldest, so the entries that concern a release are those down to the end of its own section.
 */
function announcedDownTo(heading: string): string[] {
  const sections = readFileSync('docs/upgrading.md', 'utf8').split(/^(?=## )/m);
  const last = sections.findIndex((section) => section.startsWith(`## ${heading}\n`));
  if (last === -1) throw new Error(`docs/upgrading.md has no section "${heading}".`);
  const text = sections.slice(0, last + 1).join('');
  return [...text.matchAll(/<!-- digests:([^>]*)-->/g)].flatMap(([, list]) => list!.trim().split(/\s+/));
}

test('the examples of every release compile against the built package', () => {
  const files = RELEASES.flatMap(({ release }) =>
    (readdirSync(join(__dirname, release), { recursive: true }) as string[]).map((name) => join(__dirname, release, name)),
  );
  const options = {
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    types: [],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
  };
  const program = ts.createProgram(
    files.filter((name) => name.endsWith('.ts')),
    options,
  );
  expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '))).toEqual(
    [],
  );
});

describe.each(RELEASES)('release $release', ({ release, section, examples, environment, jobs }) => {
  const all: Named = [...Object.entries(examples), ['platform', (scope) => environment(scope, 'production')]];
  const linesOf = (name: string) => linesIn(release, name);

  test.each(all)('%s has no findings but for warnings that have become known since', (name, define) => {
    // The stream has `networkPolicy: true`, which allows all egress in edition 1.
    const known = name === 'stream' ? [{ rule: 'open-network-policy', severity: 'warning' }] : [];
    expect(findingsOf(define)).toMatchObject(known);
  });

  test('its examples keep their names and selectors', () => {
    expect(objectLines(all).map(withoutDigest)).toEqual(linesOf('objects.txt').map(withoutDigest));
  });

  test('they keep their URNs', async () => expect(await urnLines(all)).toEqual(linesOf('urns.txt')));

  test("a one-off job's template has changed exactly where docs/upgrading.md says so", () => {
    const ofJobs = jobs.map(([name, props]) => `${name} run=${runDigest(objectsOf(job(props)).at(-1))}`);
    const ofExamples = objectLines(all).filter((line) => / (Job|SparkApplication) /.test(line));
    const released = new Set([...linesOf('jobs.txt'), ...linesOf('objects.txt')]);
    const changed = [...ofJobs, ...ofExamples].filter((line) => !released.has(line));
    const announced = announcedDownTo(section);
    expect(changed.filter((line) => !announced.includes(line.slice(-12)))).toEqual([]);
    expect(announced.sort()).toEqual(changed.map((line) => line.slice(-12)).sort());
  });
});

test('a job with an unchanged template has the version that release 80946b1 put in its record', () => {
  const released = new Set(linesIn('80946b1', 'jobs.txt'));
  const unchanged = LATER_JOBS.map(([name, props]) => ({ name, object: objectsOf(job(props)).at(-1) })).filter(
    ({ name, object }) => released.has(`${name} run=${runDigest(object)}`),
  );
  expect(unchanged.length).toBeGreaterThan(100);
  expect(linesIn('80946b1', 'versions.txt')).toEqual(
    expect.arrayContaining(unchanged.map(({ name, object }) => `${name} ${runDigestOf(object)}`)),
  );
});
