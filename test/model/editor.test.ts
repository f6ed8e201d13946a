// What an editor completes and shows for the built package, asked of the language service that editors use.
import { resolve } from 'node:path';
import ts from 'typescript';
import catalogue from '../../lib/generated/spark-keys.json';
import type { Catalogue } from '../../lib/spark/keys/types';
import { keyTypeLines } from '../../scripts/spark-keys/key-type';
import { expectCommitted } from '../support/committed';

const FILE = resolve('build/editor.ts').replaceAll('\\', '/');
const HEAD = `import * as spark from 'spark-constructs';
declare const scope: import('constructs').Construct;
const main = { python: 'a.py' };`;

let text = '';
const service = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
  getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.Node16, types: [] }),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  getScriptFileNames: () => [FILE],
  getScriptVersion: (name) => (name === FILE ? text : ''),
  getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(name === FILE ? text : (ts.sys.readFile(name) ?? '')),
});

/** Puts code in the editor, and returns the position of the cursor, which is written as ^. */
function open(code: string): number {
  text = `${HEAD}\n${code.replace('^', '')}`;
  return HEAD.length + 1 + code.indexOf('^');
}

const job = (props: string) => `new spark.SparkJob(scope, 'a', { main, ${props} });`;

function completions(code: string): string[] {
  const { entries = [] } = service.getCompletionsAtPosition(FILE, open(code), {}) ?? {};
  return entries.map(({ name }) => name.replaceAll('"', ''));
}

function errors(code: string): string[] {
  open(code);
  return service.getSemanticDiagnostics(FILE).map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
}

test.each([
  ['^driver: {}', "The driver's size"],
  ["tolerations: [{ ^effect: 'NoSchedule' }]", 'taint effect'],
  ["pod: { spec: { containers: [{ name: 'spark', ^workingDir: '/' }] } }", 'working directory'],
  ['pod: { spec: { ^hostIPC: true } }', 'IPC namespace'],
  ["shuffle: { ^type: 'memory', size: '1g' }", "executor's memory"],
])('the hover in %s describes the prop', (props, description) => {
  expect(ts.displayPartsToString(service.getQuickInfoAtPosition(FILE, open(job(props)))?.documentation)).toContain(description);
});

describe('sparkConf', () => {
  test('has the keys of the catalogue', () => {
    expectCommitted('lib/generated/spark-key.ts', keyTypeLines(catalogue as unknown as Catalogue));
  });

  test.each([
    job("sparkConf: { '^' }"),
    job('sparkConf: { ^ }'),
    job("sparkConf: { 'my.own': 1, 'spark.ui.enabled': false, 'spark.sql.^' }"),
    "new spark.SparkNamespace(scope, 'a', { defaults: { sparkConf: { '^' } } });",
    "new spark.SparkPipeline(scope, 'a', { steps: { load: { main, sparkConf: { '^' } } } });",
  ])('completes them in %s', (code) => {
    expect(completions(code)).toEqual(expect.arrayContaining(['spark.sql.shuffle.partitions', 'spark.sql.adaptive.enabled']));
  });

  test.each([
    ['removed', 'spark.shuffle.memoryFraction'],
    ['deprecated', 'spark.sql.execution.arrow.enabled'],
    ['aliasOf', 'spark.blacklist.enabled'],
  ])('does not offer a key that the catalogue marks as %s, and still takes it', (mark, key) => {
    expect((catalogue.keys as Record<string, object>)[key]).toHaveProperty(mark);
    expect(completions(job("sparkConf: { '^' }"))).not.toContain(key);
    expect(errors(job(`sparkConf: { '${key}': 1 }`))).toEqual([]);
  });

  test('is written, spread and read as a plain map is', () => {
    const code = `declare const texts: Record<string, string>;
      declare const conf: NonNullable<spark.SparkJobProps['sparkConf']>;
      ${job("sparkConf: { 'my.own': 1, 'spark.ui.port': '4041', password: { secret: 'a', key: 'b' } }")}
      ${job('sparkConf: texts')}
      ${job('sparkConf: {}')}
      ${job("sparkConf: { 'spark.ui.port': 4041, ...conf, ...texts, [main.python]: true }")}
      const map: Readonly<Record<string, spark.Setting>> = conf;
      const values: spark.Setting[] = [conf['spark.ui.port'], conf['my.own'], conf[main.python], ...Object.values(conf)];
      const copy = { ...conf };
      copy['my.own'] = 1;
      delete copy['spark.ui.port'];`;
    expect(errors(code)).toEqual([]);
  });

  test.each(['spark.ui.port', 'my.own'])('refuses what is no setting as the value of %s', (key) => {
    for (const value of ['[1]', 'null', "{ secret: 'a' }", "{ secret: 'a', key: 'b', optional: true }"])
      expect(errors(job(`sparkConf: { '${key}': ${value} }`))).toHaveLength(1);
  });
});
