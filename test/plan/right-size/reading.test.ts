import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { rightSize } from 'spark-constructs';
import { eventsIn } from '../../../lib/plan/right-size/events';
import { folderOf } from '../../support/folder';
import { fileWith, FULL_LOG, LOGS, MIB } from './support';

const PLAIN_LOG = join(LOGS, 'spark-3.5-defaults');
const plain = readFileSync(PLAIN_LOG, 'utf8');
const lines = plain.split(/(?<=\n)/);
const zstd = Buffer.concat(
  readdirSync(FULL_LOG)
    .sort()
    .map((name) => readFileSync(join(FULL_LOG, name))),
);

describe('logs that Spark wrote', () => {
  test('4.0 with every metric, rolled and compressed', () => {
    const { executor, suggestions, ...run } = rightSize(FULL_LOG);
    expect(run).toMatchObject({ name: 'etl', sparkVersion: '4.0.5', tasks: 6, seconds: 99 });
    expect([executor!.heap.asked, executor!.memory.asked]).toEqual([4096 * MIB, 4505 * MIB]);
    expect([executor!.heap.peak!, executor!.memory.peak!, run.driver.heap.peak!].map((bytes) => Math.floor(bytes / MIB))).toEqual(
      [642, 1054, 136],
    );
    expect(suggestions.map(({ prop, to }) => [prop, to])).toEqual([
      ['executor.memory', '1280m'],
      ['executor.memoryOverhead', '409m'],
    ]);
  });

  test('3.5 with defaults says what is missing, and suggests nothing from it', () => {
    const { driver, executor, suggestions, notes } = rightSize(PLAIN_LOG);
    expect([driver.heap.peak, executor!.memory.peak, executor!.cpu.used]).toEqual([undefined, undefined, undefined]);
    expect(suggestions).toEqual([]);
    expect(notes.join()).toMatch(/logStageExecutorMetrics=true.*processTreeMetrics.enabled=true.*spilled 135Mi.*ran Python/);
  });

  test('4.3 in local mode has no executors to size', () => {
    const { executor, suggestions, notes } = rightSize(join(LOGS, 'eventlog_v2_spark-4.3-local'));
    expect([executor, suggestions]).toEqual([undefined, []]);
    expect(notes[0]).toContain('local mode');
  });
});

describe('forms of a log', () => {
  test('zstd is told by its content', () => {
    expect(rightSize(fileWith(zstd))).toEqual(rightSize(FULL_LOG));
  });

  test.each([
    ['CRLF and a byte-order mark', `\uFEFF${plain.replaceAll('\n', '\r\n')}`],
    ['no last newline', plain.trimEnd()],
    ['blank lines', lines.join('\n')],
    ['a long event that is not needed', `{"Event":"Other","plan":"${'é'.repeat(MIB)}"}\n${plain}`],
  ])('%s', (_name, text) => {
    expect(rightSize(fileWith(text))).toEqual(rightSize(PLAIN_LOG));
  });

  test('events survive any split into chunks', () => {
    const text = Buffer.from('{"Event":"A","text":"é😀"}\n{"Event":"B"}\n{"Event":"A"}\n');
    const bytes = [...text].map((byte) => Buffer.of(byte));
    expect([...eventsIn('log', bytes, (name) => name === 'A')]).toEqual([{ Event: 'A', text: 'é😀' }, { Event: 'A' }]);
  });

  test('rolled files are read in the order of their numbers', () => {
    const folder = folderOf(Object.fromEntries(lines.map((line, index) => [`events_${index + 1}_app`, line])));
    expect(lines.length).toBeGreaterThan(10);
    expect(rightSize(folder)).toEqual(rightSize(PLAIN_LOG));
  });

  test('a compacted file replaces those before it, and is not trusted to be whole', () => {
    const sizing = rightSize(folderOf({ events_1_app: plain, events_2_app: plain, 'events_2_app.compact': plain }));
    expect(sizing.tasks).toBe(6);
    expect(sizing.notes[0]).toMatch(/compacted.*nothing is lowered/);
  });

  test.each([
    ['plain', plain.slice(0, -20)],
    ['zstd', zstd.subarray(0, -200)],
  ])('a %s log that is cut off is read as far as it goes', (_name, content) => {
    const { seconds, tasks, suggestions, notes } = rightSize(fileWith(content));
    expect([seconds, suggestions]).toEqual([undefined, []]);
    expect(tasks).toBeGreaterThan(3);
    expect(notes[0]).toContain('does not reach the end');
  });
});

test.each<[string, () => string, RegExp]>([
  ['lz4', () => fileWith('LZ4Block%...'), /lz4 codec.*\n.*compression.codec=zstd/],
  ['snappy', () => fileWith(Buffer.from('\x82SNAPPY\0', 'latin1')), /snappy codec/],
  ['lzf', () => fileWith('ZV\x01...'), /lzf codec/],
  ['gzip', () => fileWith(gzipSync(plain)), /gunzip/],
  ['zip', () => fileWith('PK\x03\x04...'), /unzip/],
  ['damaged zstd', () => fileWith(Buffer.concat([zstd, Buffer.alloc(64, 7)])), /zstd data is damaged/],
  ["a driver's output", () => fileWith('INFO SparkContext: Running Spark\n'), /log:1: .*\n.*not the driver's output/],
  ['a broken line', () => fileWith(`${lines[0]}{"Event":"SparkListenerTaskEnd",\n${plain}`), /log:2: this line is not/],
  ['an empty file', () => fileWith(''), /does not hold the start of a run/],
  ['a folder of many runs', () => folderOf({ 'spark-1': plain }), /not the log of one run.*\n.*such as .*spark-1/],
  ['a missing part', () => folderOf({ events_1_app: plain, events_3_app: '' }), /events_2_\* is missing/],
  ['no file', () => join(LOGS, 'nothing'), /no such file/],
  ['a URI', () => 's3a://key:secret@bucket/log', /^s3a:\/\/\.\.\.: only local files/],
])('%s is refused with the fix', (_name, path, message) => {
  expect(() => rightSize(path())).toThrow(message);
});
