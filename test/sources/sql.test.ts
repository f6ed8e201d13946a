import { join } from 'node:path';
import { splitSql } from '../../lib/model/sources/sql';
import { sqlProgram } from '../../lib/model/sources/sql-code';
import { accepts, finds } from '../rules/support';
import { folderOf } from '../support/folder';
import { needsProgram, testIf } from '../support/needs';
import { Shell } from '../support/shell';
import { job, nativeParts, synth } from '../support/synth';
import { savedForms } from './encodings';

const inline = (text: string, props: object = {}) => job({ main: { sql: { inline: text } }, ...props });
const ofFile = (content: string | Buffer) => job({ main: { sql: { file: join(folderOf({ 'a.sql': content }), 'a.sql') } } });

test.each([
  `SELECT 'a;b', "c;d", \`e;\`\`f\``,
  `SELECT 'it\\'s;', 'a'';b', '\\\\'`,
  `SELECT r'\\', R"\\"`,
  'SELECT 1 -- a; b\n+ 2',
  "SELECT 1 -- it's \\\n; still a comment\n+ 2",
  'SELECT /* a; /* b; */ c; */ /*+ REPARTITION(2) */ 1',
  'CREATE FUNCTION f() RETURNS INT LANGUAGE PYTHON AS $$ a = 1; return a $$',
  'SELECT begin, window.end, CASE WHEN a THEN begin ELSE begin END AS end FROM t',
  'BEGIN SELECT 1; SELECT 2; END',
  'BEGIN END',
  'outer: begin inner: BEGIN SELECT 1; END inner; SELECT 2; end outer',
  'BEGIN IF a THEN BEGIN SELECT 1; END; ELSE SELECT 2; END IF; CASE WHEN b THEN SELECT 3; END CASE; END',
  'BEGIN WHILE a DO SELECT CASE WHEN a THEN begin END; END WHILE; REPEAT SELECT 1; UNTIL b END REPEAT; END',
  'BEGIN DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN SELECT 1; END; SELECT 2; END',
  'BEGIN ATOMIC SELECT 1; END',
  'CREATE OR REPLACE PROCEDURE p(a INT) LANGUAGE SQL AS BEGIN SELECT 1; END',
])('one statement: %s', (statement) => {
  expect(splitSql(`;USE a;${statement};; -- end\nUSE b`).map(({ text }) => text)).toEqual(['USE a', statement, 'USE b']);
});

test('each statement and marker knows its line', () => {
  const text =
    "-- a\n\nSELECT 'b\nc', :first;/* d\n*/ SELECT\n(:second), a::int, b:c, ':no', CAST(e AS STRUCT<f:INT, g :INT>) -- :no";
  expect(splitSql(text)).toMatchObject([
    { line: 3, markers: [{ name: 'first', line: 4 }] },
    { line: 5, markers: [{ name: 'second', line: 6 }] },
  ]);
});

test.each<[string | Buffer, string]>([
  ["SELECT 1;\nSELECT 'a;\n", "a.sql:2: the ' here is never closed"],
  ['\n/* a /* b */', 'a.sql:2: the comment'],
  ['SELECT 1;\nBEGIN\nSELECT 1;', 'a.sql:2: this BEGIN has no END'],
  ['-- nothing\n;', 'there is no statement'],
  [Buffer.from("\nSELECT 'größe'", 'latin1'), 'a.sql:2: this line is not valid UTF-8'],
])('%j is refused', (content, words) => expect(() => synth(ofFile(content))).toThrow(words));

const TEXT = "-- größe\nSELECT 'a\nb';\nSELECT '日本語';\n";
test.each(savedForms(TEXT))('a file with %s gives the same job', (_title, bytes) =>
  expect(synth(ofFile(bytes))).toEqual(synth(ofFile(TEXT))),
);

test('a block turns scripting on', () => {
  expect(['BEGIN END', 'SELECT 1'].map((text) => nativeParts(inline(text)).conf['spark.sql.scripting.enabled'])).toEqual([
    'true',
    undefined,
  ]);
});

const OLD = { image: 'apache/spark:3.5.10' };
finds('unsupported-sql', 'error', [
  [
    'a parameter in a view beside Iceberg',
    inline('CREATE VIEW a AS SELECT :run_date', { image: 'apache/spark:4.1.1', connectors: { iceberg: true } }),
    'beside a table format',
  ],
  ['a block on 3.5', inline('\nBEGIN END', OLD), 'main.sql:2 is a block'],
  ['a parameter in a view on 4.0', inline('create temp view a as select :run_date'), "in a view's query"],
]);
finds('unknown-parameter', 'error', [['a slip', inline('SELECT\n:regoin', { parameters: { region: 'eu' } }), 'main.sql:2']]);
finds('empty-substitution', 'error', [
  ['a parameter', inline("SELECT '${region}'", { parameters: { region: 'eu' } }), 'write :region'],
]);
finds('literal-secret', 'error', [
  ['an option', ofFile("\nCREATE TABLE a USING jdbc OPTIONS (url 'jdbc:h2:a', password 'hunter22')"), 'a.sql:2 holds a password'],
  ['a setting', inline('SET fs.s3a.secret.key=hunter22'), 'main.sql:1'],
  ['a URL', ofFile("SELECT 'postgresql://a:hunter22@db'"), 'a password in a URL'],
]);
accepts({
  'variables that are set': inline("SET hivevar:a=1; SELECT ${a}, ${hivevar:a}, '${env:HOME}', '${spark.app.name}'"),
  'a column named password': inline("SELECT * FROM users WHERE password = 'unknown'"),
  'a parameter in a view on 4.1': inline('CREATE TEMP VIEW a AS SELECT :run_date', { image: 'apache/spark:4.1.1' }),
});

describe('the runner', () => {
  const PYSPARK = `class Result:
    def __init__(self, text): self.columns = text.startswith("SELECT") and ["a"]
    def show(self, rows, truncate): print("shown", rows)
class SparkSession:
    def getOrCreate(self): return self
    def stop(self): print("stopped")
    def sql(self, text, values):
        print(ascii(text), ascii(values))
        if "bad" in text: raise Exception("no such column; line 2 pos 0")
        return Result(text)
SparkSession.builder = SparkSession()
`;
  function run(sql: string, values: Record<string, string>) {
    const shell = new Shell();
    shell.write('pyspark/sql.py', PYSPARK);
    shell.write('run.py', sqlProgram('a.sql', splitSql(sql), { text: '', size: 1, flag: false }));
    return shell.run(
      ['python3', 'run.py'],
      Object.fromEntries(Object.entries(values).map(([name, value]) => [`SPARK_PARAMETER_${name}`, value])),
    );
  }
  const withPython = testIf(needsProgram('python3'));

  withPython('binds typed values, shows queries, and stops at the line of the first error', () => {
    const sql = `USE \`"""\\é\`;\nSELECT :text, :size, :flag, :run_date;\nSELECT\nbad;\nSELECT 4`;
    const { stdout, stderr, status } = run(sql, { text: "'; --", size: '2.5', flag: 'TRUE', run_date: '2026-06-01' });
    expect(stdout.split('\n')).toEqual([
      ...['a.sql:1', `'USE \`"""\\\\\\xe9\`' None`, 'a.sql:2'],
      `'SELECT :text, :size, :flag, :run_date' {'flag': True, 'run_date': datetime.date(2026, 6, 1), 'size': 2.5, 'text': "'; --"}`,
      ...['shown 20', 'a.sql:3', "'SELECT\\nbad' None", 'stopped', ''],
    ]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^a.sql:4: the statement failed.*\nno such column/)]);
  });

  withPython('runs nothing if a value is of the wrong type', () => {
    expect(run('USE a; SELECT :size', { size: 'many' })).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('size must be a number'),
    });
  });
});
