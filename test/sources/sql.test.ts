import { join } from 'node:path';
import { splitSql } from '../../lib/model/sources/sql';
import { edition1SqlProgram, sqlProgram } from '../../lib/model/sources/sql-code';
import { accepts, type Case, finds, OWN_IMAGE } from '../rules/support';
import { folderOf } from '../support/folder';
import { needsProgram, testIf } from '../support/needs';
import { Shell } from '../support/shell';
import { findingsOf, job, nativeParts, synth } from '../support/synth';
import { savedForms } from './encodings';
import { CLAUSES, PARAMETERS, withMarkers } from './sql-clauses';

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

test('a colon is a marker only where a value can start', () => {
  const namesIn = (sql: string) => splitSql(sql, ['date', 'n'])[0]!.markers.map(({ name }) => name);
  expect(namesIn('SELECT 1 FROM a WHERE day <= :date AND b < :date AND f(a, b < :date) LIMIT:n')).toEqual([
    'date',
    'date',
    'date',
    'n',
  ]);
  expect(namesIn("SELECT CAST(a AS STRUCT<n :VARCHAR(5), m :ARRAY<STRUCT<o :date>>>), raw :field, r':n', 'HH:n'")).toEqual([]);
  expect(namesIn('SET url = jdbc:h2://a :8080/b :other')).toEqual([]);
});

test('SQL past the limit is refused before it is split', () => {
  expect(() => synth(ofFile("SELECT 1;'".repeat(1_200_001)))).toThrow('has over 12 million characters');
});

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

const WAREHOUSE = { sparkConf: { 'spark.sql.warehouse.dir': 'hdfs://a/tables' } };
const OLD = { image: 'apache/spark:3.5.10' };
finds('unsupported-sql', 'error', [['a block on 3.5', inline('\nBEGIN END', OLD), 'main.sql:2 is a BEGIN ... END block']]);
const AREA = { parameters: { area: 'north' } };
finds('misplaced-marker', 'error', [
  ...['USE :area', 'SELECT * FROM :area', 'INSERT INTO db.:area VALUES (1)', 'DROP TABLE IF EXISTS :area', 'SELECT :area.a'].map(
    (text): Case => [text, inline(text, AREA), 'IDENTIFIER(:area)'],
  ),
  ['a part of a setting', inline('SET path = /data/ :area', AREA), 'whole value'],
  [
    'a setting that is pasted in',
    inline("SET a = :area; SELECT '${a}'", AREA),
    'would become SQL. Fix: write :area, without quotes',
  ],
  ['EXECUTE IMMEDIATE', inline("EXECUTE IMMEDIATE 'SELECT ' || :area", AREA), 'USING :area'],
]);
finds('marker-in-string', 'warning', [['a pattern', inline("SELECT 1 WHERE a LIKE '%:area%'", AREA), '|| :area ||']]);
finds('needs-hive', 'error', [
  ['STORED AS', inline('CREATE TABLE stock (n INT) STORED AS PARQUET', WAREHOUSE), 'has STORED AS'],
  ['ROW FORMAT', inline("CREATE EXTERNAL TABLE a (n INT) ROW FORMAT DELIMITED LOCATION 'hdfs://a/b'"), 'has ROW FORMAT'],
  ['no format on 3.5', inline('CREATE TABLE a AS SELECT 1', { ...OLD, ...WAREHOUSE }), 'no USING clause'],
  ['a directory', inline("INSERT OVERWRITE DIRECTORY 'hdfs://a/b' SELECT 1"), 'USING parquet'],
]);
finds('needs-hive', 'warning', [
  ['an own image', inline('CREATE TABLE a (n INT) USING hive', { ...OWN_IMAGE, ...WAREHOUSE }), 'USING hive'],
]);
finds('unknown-parameter', 'error', [['a slip', inline('SELECT\n:regoin', { parameters: { region: 'eu' } }), 'main.sql:2']]);
finds('empty-substitution', 'error', [
  ['a parameter', inline("SELECT '${region}'", { parameters: { region: 'eu' } }), 'write :region, without quotes'],
  ['a database', inline('USE ${area}'), 'add area to parameters and write IDENTIFIER(:area) for'],
  [
    'a part of a name',
    inline('SELECT * FROM lake.${hivevar:area}_sales.orders'),
    "IDENTIFIER('lake.' || :area || '_sales.orders')",
  ],
  ['a value or a column', inline('SELECT ${area}'), 'write :area, or IDENTIFIER(:area) if'],
  ['a part of a string', inline("SELECT 'in ${area}'"), "'before' || :area || 'after'"],
  ['a part of a location', inline("ALTER TABLE a SET LOCATION 'hdfs://a/${area}'"), 'in place of the whole string'],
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
  'one on 3.5': inline('CREATE TEMP VIEW a AS SELECT :run_date', OLD),
  'a substitution in a comment': inline('SELECT -- not ${a}\n1'),
  'a Hive table with a Hive catalog': inline('CREATE TABLE a (n INT) STORED AS ORC', {
    catalogs: { spark_catalog: { type: 'hive', uri: 'thrift://a:9083' } },
  }),
  "a table of another catalog's": inline('CREATE TABLE lake.a.b (n INT); USE lake.a; CREATE TABLE c (n INT)', {
    ...OLD,
    catalogs: { lake: { type: 'iceberg-rest', uri: 'https://a.example.com' } },
  }),
});

describe('edition 1 keeps its runner unless the job needs the new one', () => {
  function keepsRunner(sql: string, more: object = {}): boolean {
    const props = { image: 'apache/spark:4.0.4', parameters: PARAMETERS, ...more };
    const statements = splitSql(sql, [...Object.keys(PARAMETERS), 'run_date']);
    return sqlProgram('a.sql', statements, props) === edition1SqlProgram('a.sql', statements, props);
  }

  test.each(Object.entries(CLAUSES))('a marker in: %s', (_, clause) => {
    const lines = ['3.5', '4.0', '4.1'].filter((line) => line >= clause.since);
    const kept = lines.filter((line) => keepsRunner(withMarkers(clause), { image: `apache/spark:${line}.1` }));
    expect(kept).toEqual(clause.boundOn.filter((line) => lines.includes(line)));
    const findings = findingsOf(inline(withMarkers(clause), { parameters: PARAMETERS }));
    expect(findings.filter(({ rule }) => /marker|parameter/.test(rule))).toEqual([]);
  });

  test("Iceberg's parser on 4.1 binds as 4.0 does", () => {
    const sql = 'INSERT OVERWRITE t PARTITION (day = :run_date) SELECT 1';
    expect([{}, { connectors: { iceberg: true } }].map((more) => keepsRunner(sql, { sparkVersion: '4.1.1', ...more }))).toEqual([
      true,
      false,
    ]);
  });

  test.each([
    ['SELECT * FROM a', true],
    ['INSERT INTO a SELECT assert_true(n > 0) FROM b', true],
    ['WITH b AS (SELECT 1) INSERT INTO a SELECT raise_error(n) FROM b', true],
    ['SELECT assert_true(count(*) = 0) FROM a WHERE n IN (SELECT n FROM b GROUP BY n)', true],
    ['SELECT assert_true((SELECT count(*) FROM a) > 0)', true],
    ['SELECT assert_true(n > 0) FROM a', false],
    ['SELECT assert_true(n > (SELECT avg(n) FROM a)) FROM a', false],
    ["SELECT if(count(*) > 1, raise_error('twice'), 0) FROM a GROUP BY n", false],
  ])('%s: %s', (sql, isKept) => expect([keepsRunner(sql), keepsRunner(sql, { edition: 2 })]).toEqual([isKept, false]));
});

describe("edition 1's runner", () => {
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
    shell.write('run.py', edition1SqlProgram('a.sql', splitSql(sql), { parameters: { text: '', size: 1, flag: false } }));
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

// test/cluster/sql.test.ts has it on real Sparks.
describe('the runner', () => {
  const PYSPARK = `class Anything:
    def __getattr__(self, name): return self
    def __call__(self, *values): return self
class SparkSession(Anything):
    def set(self, key, value): print("set", key, value)
    def sql(self, text):
        print(text)
        return self
SparkSession.builder = SparkSession()
`;
  function run(sql: string, values: Record<string, string>) {
    const shell = new Shell();
    shell.write('pyspark/sql.py', PYSPARK);
    const parameters = { text: '', size: 1, flag: false };
    shell.write(
      'run.py',
      sqlProgram('a.sql', splitSql(sql, ['run_date', ...Object.keys(parameters)]), { edition: 2, parameters }),
    );
    return shell.run(
      ['python3', 'run.py'],
      Object.fromEntries(Object.entries(values).map(([name, value]) => [`SPARK_PARAMETER_${name}`, value])),
    );
  }
  const withPython = testIf(needsProgram('python3'));

  withPython('writes each value as the literal that its place takes', () => {
    const sql = "SELECT '😀', :text, 1-:size, :flag, :run_date;\nCOMMENT ON TABLE a IS :run_date;\nSET a.b = :text";
    const { stdout } = run(sql, { text: "'\\${a}", size: '-2.5', flag: 'TRUE', run_date: '2026-06-01' });
    expect(stdout.split('\n').filter((line) => !line.startsWith('a.sql'))).toEqual([
      "SELECT '😀',  '\\u0027\\u005c\\u0024{a}' , 1- -2.5D ,  true ,  DATE'2026-06-01' ",
      "COMMENT ON TABLE a IS  '2026-06-01' ",
      "set a.b '\\${a}",
      '',
    ]);
  });

  withPython('runs nothing if a number is none', () => {
    for (const size of ['1 OR true', 'inf', 'nan'])
      expect(run('USE a; SELECT :size', { size })).toMatchObject({
        status: 1,
        stdout: '',
        stderr: expect.stringContaining('size must be a number'),
      });
  });
});
