// Programs and props that work on a laptop, and fail or lose data in pods.
import { folderOf } from '../support/folder';
import { job, nativeParts } from '../support/synth';
import { accepts, type Case, executorSpec, finds, OWN_IMAGE } from './support';

const script = (inline: string, props: object = {}) => job({ main: { python: { inline } }, ...props });
const folder = (files: Record<string, string>, props: object = {}) =>
  job({ main: { python: { dir: folderOf(files), entry: 'main.py' } }, ...props });
const sql = (inline: string, props: object = {}) => job({ main: { sql: { inline } }, ...props });
const pins = (...pip: string[]) => ({ dependencies: { pip } });
const OLD = { image: 'apache/spark:3.5.10' };
const LOCAL = 'SparkSession.builder.master("local[*]").getOrCreate()';
const SHARED = { volumes: { data: { claim: 'data', path: '/data' } } };

finds('own-master', 'warning', [
  ...[LOCAL, "SparkConf().setMaster('local')", 'SparkContext("local", "a")', 'b.config(\n  "spark.master", "local[2]")'].map(
    (line): Case => [line, script(`\n${line}`), 'main.python:2 sets its own master'],
  ),
  [
    'in a module that is imported by another',
    folder({
      'main.py': 'from shop import jobs',
      'shop/jobs.py': 'from . import (\n a,\n session)',
      'shop/session.py': `"""a\nb"""\n${LOCAL}`,
    }),
    'shop/session.py:3',
  ],
  ['of another cluster, even in one pod', script('b.master("yarn")', { singlePod: true }), 'not run on this cluster'],
]);
finds('late-setting', 'warning', [
  ["the driver's memory", script('b.config("spark.driver.memory", "8g")'), 'set it in driver.memory'],
  ['packages', script("spark.conf.set('spark.jars.packages', packages)"), 'dependencies.packages'],
]);
const HIVE = { catalogs: { spark_catalog: { type: 'hive', uri: 'thrift://metastore:9083' } } };
accepts({
  'a database with a location': sql("CREATE DATABASE a LOCATION 'hdfs://a/b'", HIVE),
  'a database of another catalog': sql('CREATE NAMESPACE IF NOT EXISTS lake.a', HIVE),
});
finds('output-on-pod-disk', 'warning', [
  ['a relative path', script("df.write.csv('out')"), 'main.python:1 writes'],
  [
    'a chain of calls',
    script('(df.write\n  .mode("overwrite").option("a", str(1)) \\\n  .save(path=f"/tmp/{day}"))'),
    'main.python:1 writes',
  ],
  ['an RDD', script('rdd.saveAsTextFile("file:///out")'), "pods' own disks"],
  ['a table from Python', script('df.write.saveAsTable("totals")'), 'no warehouse'],
  [
    'a table from SQL',
    sql('SELECT 1;\nCREATE TABLE totals USING parquet AS SELECT 1'),
    'main.sql:2 makes a table with no warehouse',
  ],
  ['a database in a metastore', sql('CREATE DATABASE IF NOT EXISTS a', HIVE), 'makes a database with no warehouse'],
  ['a location', sql("CREATE TABLE a USING csv LOCATION '/tmp/a' AS SELECT 1"), 'writes to'],
  ['a directory', sql("INSERT OVERWRITE DIRECTORY 'out' USING csv SELECT 1"), 'writes to'],
]);
finds('incompatible-library', 'warning', [
  ['numpy 2 on Spark 3.5', script('import pyspark.pandas as ps', { ...OLD, ...pins('numpy==2.1.0') }), 'numpy==1.26.4'],
  ['pandas 3', script('from pyspark import pandas', pins('pandas==3.0.1')), 'pandas==2.2.3'],
  ['a pandas that Spark refuses', script('', pins('pandas==1.5.3')), 'use pandas 2.0.0 or later'],
  ['a pyarrow for numpy 1', script('', pins('numpy==2.1.0', 'pyarrow==14.0.1')), 'built for numpy 1'],
  [
    'pyarrow on Spark 3.5 with Java 21',
    script('', { image: 'example.com/etl:3.5.10-java21', sparkVersion: '3.5.10', ...pins('pyarrow==17.0.0') }),
    'Java 17',
  ],
]);
const FROM_GIT = pins('lib @ git+https://example.com/a/lib@v1');
finds('requirement-needs-git', 'error', [['on the official image', script('', FROM_GIT), 'archive']]);
finds('file-not-in-pod', 'error', [
  ['a jar above the working folder', job({ main: { jar: '../app/a.jar', class: 'a.B' } }), 'a relative path'],
  [
    'a file of the shipped folder',
    folder({ 'main.py': '', 'conf/a.json': '{}' }, { dependencies: { files: ['local:///opt/spark/work-dir/conf/a.json'] } }),
    'already have it, as conf/a.json',
  ],
  [
    "another Spark's example",
    job({ main: { jar: 'local:///opt/spark/examples/jars/spark-examples_2.12-3.5.0.jar', class: 'a.B' } }),
    'write spark-examples_2.13-4.0.4.jar',
  ],
]);
finds('host-network-dns', 'warning', [
  ['in edition 1', executorSpec({ hostNetwork: true }, { hardening: false }), 'ClusterFirstWithHostNet'],
]);
finds('driver-only-pull-secret', 'warning', [
  ['in pod', job({ driver: { pod: { spec: { imagePullSecrets: [{ name: 'a' }] } } } }), 'the driver and the executors'],
]);

accepts({
  'a master in a comment, a docstring or a test': folder({
    'main.py': `# ${LOCAL}\n'''${LOCAL}'''\nb.master(url)`,
    'tests/conftest.py': LOCAL,
  }),
  'a local master in one pod': script(LOCAL, { singlePod: true }),
  "a setting that repeats the job's, and one that is not late": script(
    'b.config("spark.driver.memory", "2g").config("spark.executor.memory", "8g")',
    { driver: { memory: '2g' } },
  ),
  'a read, and writes to a store, a claim or a variable': script(
    'r.csv("in"); d.write.csv("hdfs://a/b"); d.write.csv("/data/a"); d.write.csv(out); f.write("a")',
    SHARED,
  ),
  'a table in a warehouse, in a database or over files that are there': sql(
    "CREATE TABLE a (n INT); CREATE TABLE b USING jdbc OPTIONS (url 'a'); CREATE TABLE c USING csv LOCATION '/opt/a'",
    { ...SHARED, sparkConf: { 'spark.sql.warehouse.dir': '/data/tables' } },
  ),
  'numpy 2 on Spark 3.5 without pyspark.pandas': script('import numpy', { ...OLD, ...pins('numpy==2.1.0', 'pandas==2.2.3') }),
  'a requirement from git on an own image': script('', { ...OWN_IMAGE, ...FROM_GIT }),
});

describe('edition 2', () => {
  const homesOf = (props: object) => {
    const { driver, executor } = nativeParts(job(props));
    return [driver, executor].map(({ spec }: any) => spec.containers[0].env?.find(({ name }: any) => name === 'HOME')?.value);
  };

  test('gives pods a HOME, unless they have one', () => {
    expect([homesOf({}), homesOf({ edition: 2 })]).toEqual([
      [undefined, undefined],
      ['/tmp', '/tmp'],
    ]);
    expect(homesOf({ edition: 2, driver: { env: { HOME: '/home/a' } } })).toEqual(['/home/a', '/tmp']);
  });

  test("gives a pod on the host's network the cluster's DNS", () => {
    const { executor } = nativeParts(executorSpec({ hostNetwork: true }, { edition: 2, hardening: false }));
    expect(executor.spec.dnsPolicy).toBe('ClusterFirstWithHostNet');
  });
});
