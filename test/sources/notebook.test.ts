// Notebooks. The generated runner runs for real, with a stand-in for PySpark; test/cluster/projects.test.ts uses Spark.
import { unzipSync } from 'fflate';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { accepts, finds } from '../rules/support';
import { folderOf } from '../support/folder';
import { notebookOf } from '../support/python-project';
import { findingsOf, job, synthYaml } from '../support/synth';
import { workloadOf } from '../support/workload';

const PYSPARK = {
  'pyspark/__init__.py': '',
  'pyspark/sql/__init__.py': `class DataFrame: pass
class SparkSession:
    sparkContext = "the context"
    class builder:
        def getOrCreate(): return SparkSession()
    def getActiveSession(): return None
`,
};
const HEADER = '# Databricks notebook source\n';
const NEXT = '\n\n# COMMAND ----------\n\n';

const ofFile = (name: string, text: string | Buffer, props: object = {}, others: object = {}) =>
  job({ main: { python: { file: join(folderOf({ [name]: text, ...others }), name) } }, ...props });
const ofCells = (...cells: Parameters<typeof notebookOf>) => ofFile('explore.ipynb', notebookOf(...cells));

function start(define: any, parameters: Record<string, string> = {}) {
  const { archive, entry } = workloadOf(define).sources.code!;
  const variables = Object.entries(parameters).map(([name, value]) => [`SPARK_PARAMETER_${name}`, value]);
  const env = { ...process.env, ...Object.fromEntries(variables), PYTHONPATH: folderOf(PYSPARK) };
  return spawnSync('python3', [join(folderOf(unzipSync(archive!)), entry!)], { env, encoding: 'utf8' });
}

test('cells run in order with spark defined, and the last value of each is printed', () => {
  const cells = [
    'a = 1\nprint(type(spark).__name__, sc, __name__)',
    { type: 'markdown', text: 'a = 5' },
    'a + 1',
    'a + 2;',
    '',
    { type: 'raw', text: '?' },
  ];
  expect(start(ofCells(...cells))).toMatchObject({ status: 0, stdout: 'SparkSession the context __main__\n2\n' });
});

test('an error names its cell and line, and ends the run', () => {
  const { status, stdout, stderr } = start(
    ofCells({ type: 'markdown', text: '# Title' }, 'def f():\n    return 1 / 0', '%matplotlib inline\nf()', 'print(1)'),
  );
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(
    /^Traceback.*\n {2}File "explore.ipynb, cell 3", line 2.*\n {4}f\(\)[^]*cell 2", line 2, in f[^]*ZeroDivisionError/,
  );
});

test('a syntax error in the last cell is found before the first runs', () => {
  expect(start(ofCells('print(1)', 'def'))).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('cell 2') });
});

describe('parameters', () => {
  const parameters = { region: 'eu', limit: 5, dry: false };
  const given = { region: '"); import os #', limit: '7', dry: 'true', run_date: '2026-06-01' };
  const print = 'print([region, limit, dry, run_date, own])';
  const printed = `['"); import os #', 7, True, '2026-06-01', 1]\n`;

  test("replace the defaults of papermill's cell, with the types of the job's defaults", () => {
    const text = notebookOf({ text: 'region = "x"\nlimit = 0\nown = 1', tags: ['parameters'] }, print);
    expect(start(ofFile('a.ipynb', text, { parameters }), given).stdout).toBe(printed);
  });

  test('come first if there is no such cell', () => {
    expect(start(ofFile('a.ipynb', notebookOf(`own = 1\n${print}`), { parameters }), given).stdout).toBe(printed);
  });

  test('are the values of widgets', () => {
    const text = `${HEADER}dbutils.widgets.text("limit", "1")\ndbutils.widgets.text("other", "x")\nprint(dbutils.widgets.get("limit"), dbutils.widgets.get("other"))`;
    expect(start(ofFile('a.py', text, { parameters, edition: 2 }), given).stdout).toBe('7 x\n');
  });

  test('include run_date if a cell names it', () => {
    expect(synthYaml(ofCells('print(run_date)'))).toContain('SPARK_RUN_DATE');
    expect(synthYaml(ofCells('print(1)'))).not.toContain('SPARK_RUN_DATE');
  });
});

test('outputs are not shipped, so running a notebook again changes no job', () => {
  const text = notebookOf('print(1)');
  const inFolder = (text: string) =>
    job({ main: { python: { dir: folderOf({ 'a.ipynb': text, 'other.ipynb': text }), entry: 'a.ipynb' } } });
  expect(synthYaml(inFolder(text.replace('SAVED OUTPUT', 'other')))).toBe(synthYaml(inFolder(text)));
  expect(
    Object.values(unzipSync(workloadOf(inFolder(text)).sources.code!.archive!))
      .map(Buffer.from)
      .join(),
  ).not.toContain('SAVED OUTPUT');
});

test('shell lines and cells run, and one that fails ends the run', () => {
  const { status, stdout, stderr } = start(ofCells('if True:\n    !echo "a  b"', '%%bash\necho c\nexit 3', 'print("never")'));
  expect([status, stdout]).toEqual([1, 'a  b\nc\n']);
  expect(stderr).toMatch(/cell 2[^]*exit code 3/);
});

test('a % or a ! inside Python is left alone', () => {
  expect(start(ofCells('print("""\n%sql\n!ls""", (7\n% 4), (1\n!= 1))')).stdout).toBe('\n%sql\n!ls 3 False\n');
});

describe('a Databricks notebook', () => {
  const text = `${HEADER}# MAGIC %md\n# MAGIC # Title${NEXT}# MAGIC %run ./shared${NEXT}# DBTITLE 1,Total\nprint(rate)\nrate / 0`;
  const shared = { 'shared.py': `${HEADER}rate = 7` };

  test("runs its cells and those of %run in edition 2, with the file's own line numbers", () => {
    const { stdout, stderr } = start(ofFile('job.py', text.replaceAll('\n', '\r\n'), { edition: 2 }, shared));
    expect([stdout, stderr]).toEqual(['7\n', expect.stringContaining(`"job.py, cell 3", line ${text.split('\n').length}`)]);
  });

  test('has its %sql cells checked as SQL is', () => {
    const define = ofFile('job.py', `${HEADER}# MAGIC %sql\n# MAGIC SELECT 1;\n# MAGIC SELECT :missing`, { edition: 2 });
    expect(findingsOf(define)).toMatchObject([
      {
        rule: 'unknown-parameter',
        at: ['main', 'python'],
        message: expect.stringContaining('job.py, cell 1:4 uses the parameter missing'),
      },
    ]);
  });

  test('stays a script in edition 1', () => expect(workloadOf(ofFile('job.py', text)).sources.code).toBeUndefined());

  finds('databricks-only', 'warning', [
    ['edition 1', ofFile('job.py', text), 'set edition: 2'],
    [
      'edition 1, in a folder',
      job({ main: { python: { dir: folderOf({ 'job.py': text }), entry: 'job.py' } } }),
      'set edition: 2',
    ],
    ['its file system', ofCells('dbutils.widgets.get("a")\ndbutils.fs.ls("a")\ndbutils.fs.ls("b")'), 'cell 1:2 uses dbutils.fs'],
  ]);
});

finds('invalid-props', 'error', [
  ['a Scala cell', ofCells('1', '%scala\nval a = 1'), 'explore.ipynb, cell 2:1 has the magic %scala'],
  ['%env', ofCells('a = 1\n%env A=1'), 'set the variable in env'],
  ['a package that the job lacks', ofCells('%pip install -q requests==2.32.3'), 'installs requests with pip'],
  ['a value pasted into a shell line', ofCells('!ls {folder}'), 'subprocess.run'],
  ['a missing notebook', ofCells('%run ./gone'), 'runs "./gone", which is not there'],
  ['a notebook that runs itself', ofCells('%run ./explore.ipynb'), 'leads back to it'],
  ['no cell', ofCells({ type: 'markdown', text: 'a' }), 'has no cell to run'],
  ['an unfinished merge', ofFile('a.ipynb', `<<<<<<< HEAD\n${notebookOf('1')}`), 'is not valid JSON'],
  [
    'another language',
    ofFile('a.ipynb', notebookOf('1').replace('"language": "python"', '"language": "scala"')),
    'a notebook for "scala"',
  ],
  ['a URI', job({ main: { python: 's3a://jobs/a.ipynb' }, connectors: { s3: true } }), 'the URI of a notebook'],
]);

test('a notebook with a secret does not travel, even if the finding is suppressed', () => {
  const text = notebookOf('1', 'df.write.option("password", "Tr0ub4dor-and-3")');
  expect(findingsOf(ofFile('a.ipynb', text))).toMatchObject([
    {
      rule: 'secret-in-code',
      severity: 'error',
      message: expect.stringMatching(/^a.ipynb, cell 2:1 holds .* the notebook is not shipped/),
    },
  ]);
  expect(workloadOf(ofFile('a.ipynb', text, { suppress: { 'secret-in-code': 'a test' } })).sources.code!.archive).toBeUndefined();
});

accepts({
  'a %pip line for what the job has': ofFile('a.ipynb', notebookOf('%pip install pyspark Requests', '1'), {
    dependencies: { pip: ['requests==2.32.3'] },
  }),
  'a notebook with a byte order mark': ofFile('a.ipynb', `\ufeff${notebookOf('1')}`),
  'a name with spaces': job({
    main: { python: { dir: folderOf({ 'My größe.ipynb': notebookOf('1') }), entry: 'My größe.ipynb' } },
  }),
});
