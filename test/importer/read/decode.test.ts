import { LIMITS } from '../../../lib/importer/read';
import { APP, at, only, read, refusal } from './support';

const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');

describe.each([APP, '# café\nspark.a b\\\n  c\n', 'spark-submit \\\n  --name café app.py\n'])('sample %#', (text) => {
  test.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16 LE', utf16(`\uFEFF${text}`)],
    ['UTF-16 BE', utf16(`\uFEFF${text}`).swap16()],
    ['UTF-16 LE with no mark', utf16(text)],
    ['UTF-16 BE with no mark', utf16(text).swap16()],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
  ])('is the same with %s', (_name, bytes) => {
    expect(JSON.stringify(only(bytes))).toBe(JSON.stringify(only(text)));
  });
});

test.each(
  [
    [Buffer.from(APP, 'latin1'), 4, 'not valid UTF-8'],
    [Buffer.from('fffe000061000000', 'hex'), 1, 'UTF-32'],
    [Buffer.from('0000006100000062', 'hex'), 1, 'UTF-32'],
    [Buffer.from('fffe610062', 'hex'), 1, 'cut short'],
    [Buffer.from('1f8b0800000000', 'hex'), 1, 'binary'],
    [Buffer.alloc(LIMITS.bytes + 1, 'a'), 1, '16 MiB'],
  ].map(([bytes, line, words]) => ({ bytes: bytes as Buffer, line: line as number, words: words as string })),
)('refuses with "$words"', ({ bytes, line, words }) => {
  expect(refusal(bytes)).toMatchObject(at(line, words));
});

test.each([
  ['# spark-submit reads this\nspark.master=yarn', ['spark-defaults']],
  ['spark.master: yarn', ['spark-defaults']],
  ['other=1\nspark.master yarn', ['spark-defaults']],
  ['kind: Job\ncommand: spark-submit app.py', ['other', 'spark-submit']],
  ['cat <<E\napiVersion: v1\nE\nspark-submit app.py', ['spark-submit']],
  ['[ -d x ] || exit\nspark-submit app.py', ['spark-submit']],
  ['#!/usr/bin/env bash\necho hello', []],
  ['# nothing\n', []],
  ['', []],
])('tells the format of %j with no name', (text, types) => {
  const { sources, problems } = read(text);
  expect([sources.map(({ type }) => type), problems]).toEqual([types, []]);
});

test('a legacy letter is read in a comment, and refused where it may be a value', () => {
  const latin = (text: string) => Buffer.from(text, 'latin1');
  expect(only(latin('# résumé\r\nspark-submit app.py a # é\n'), 'a.sh')).toMatchObject({ line: 2, args: ['a'] });
  expect(refusal(latin('spark-submit app.py "a #é"\n'), 'a.sh')).toMatchObject(at(1, 'not valid UTF-8'));
});

test('the name beats the content', () => {
  expect(read('spark.master: yarn', 'values.yaml').sources[0]!.type).toBe('other');
  expect(only('a: b\nspark.master: yarn', 'spark-defaults.conf.template').type).toBe('spark-defaults');
});

test('says what it reads when the format is unknown', () => {
  expect(refusal('Dear reader', 'notes.txt')).toMatchObject({ file: 'notes.txt', ...at(1, 'does not look like') });
});
