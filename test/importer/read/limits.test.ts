import { LIMITS } from '../../../lib/importer/read';
import { parse } from '../../../lib/importer/read/manifest/parse';
import { APP, only, refusal } from './support';

const lines = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');
const SUBMIT = '\nspark-submit app.py';

test.each(
  [
    ['brackets', 'a.yaml', '['.repeat(1_000_000), 'nested'],
    ['dashes', 'a.yaml', '- '.repeat(100_000), 'nested'],
    ['indentation', 'a.yaml', lines(500, (i) => `${' '.repeat(i)}a:`), 'nested'],
    ['an alias in its anchor', 'a.yaml', 'a: &a [*a]', 'contains itself'],
    [
      'aliases of aliases',
      'a.yaml',
      `a0: &a0 [x]\n${lines(30, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]`)}`,
      'aliases',
    ],
    ['merges of merges', 'a.yaml', `a0: &a0 {}\n${lines(30, (i) => `a${i + 1}: &a${i + 1} {<<: [*a${i}, *a${i}]}`)}`, 'aliases'],
    ['aliases of a long text', 'a.yaml', `a: &a ${'x'.repeat(100_000)}\nb: [${'*a,'.repeat(1000)}]`, 'aliases'],
    ['too many documents', 'a.yaml', '---\n'.repeat(LIMITS.documents + 1), 'documents'],
    ['substitutions', 'a.sh', '$('.repeat(50_000) + SUBMIT, 'nested'],
    ['expansions', 'a.sh', '"${a:-'.repeat(50_000) + SUBMIT, 'nested'],
    ['function headers', 'a.sh', 'f() '.repeat(50_000) + SUBMIT, 'nested'],
    ['eval of itself', 'a.sh', `a='eval "$a" # spark-submit'; eval "$a"`, 'nested'],
    ['doubling variables', 'a.sh', `a=x\n${lines(60, () => 'a=$a$a')}${SUBMIT}`, 'variables'],
    ['doubling calls', 'a.sh', `${lines(30, (i) => `f${i + 1}() { f${i}; f${i}; }`)}\nf30${SUBMIT}`, 'functions'],
    ['a default in a default', 'a.sh', `a=${'${a:-'.repeat(200)}x${'}'.repeat(200)}${SUBMIT}`, 'nested'],
    ['conditions of a template', 'a.yaml', `${'{{ if a }}\n'.repeat(50_000)}a: [`, 'nested'],
    [
      'manifests in manifests',
      'a.yaml',
      Array.from({ length: 12 }).reduce((inner: string) => `kind: A\nmanifest: |\n${inner.replace(/^/gm, ' ')}`, APP),
      'text inside text',
    ],
    [
      'one long script in many containers',
      'a.yaml',
      `a: &a {command: [sh, -c, "spark-submit a.py # ${'x'.repeat(100_000)}"]}\nb: [${'*a,'.repeat(200)}]`,
      'expand to more',
    ],
    [
      "a container's variables",
      'a.yaml',
      `env: [{name: A, value: ${'x'.repeat(100_000)}}]\ncommand: [spark-submit, "${'$(A)'.repeat(100_000)}"]`,
      'expand to more',
    ],
    ['a long script', 'a.sh', '#'.repeat(LIMITS.scriptCharacters) + SUBMIT, '1 MiB'],
  ].map(([what, name, text, words]) => ({ what, name, text, words })),
)('refuses $what', ({ name, text, words }) => {
  expect(refusal(text!, name).message).toContain(words);
});

test('reads what is large but honest', () => {
  expect(only(`a: ${'['.repeat(90)}${']'.repeat(90)}`).type).toBe('other');
  expect(only(`a: &a {x: 1}\n${lines(5000, (i) => `k${i}: *a`)}`).lineOf(['k4999'])).toBe(5001);
});

test('a fault that spoils every later token costs a few errors in each document', () => {
  const spoilt = `a: "\n${'@\n'.repeat(2000)}`;
  const counts = parse(`${spoilt}---\n${spoilt}`).documents.map(({ errors }) => errors.length);
  expect(counts.map((count) => count > 0 && count < 10)).toEqual([true, true]);
});

test.each([
  ['a.yaml', `kind: Pod\nspec:\n  volumes: [${'{},'.repeat(10_001)}]`],
  ['a.sh', `spark-submit a.py ${'x '.repeat(10_001)}`],
])('one source in %s with too many values is refused', (name, text) => {
  expect(refusal(text, name).message).toContain('limit of 10000 values');
});
