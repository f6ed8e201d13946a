import { SparkJob } from 'spark-constructs';
import { findingsOf, IMAGE, JVM_MAIN, nativeParts } from '../support/synth';
import { compileErrors, imported, load, propsOf } from './support/run';

const YARN = `#!/bin/bash
spark-submit --master yarn --deploy-mode cluster --name "Daily Sales" --queue etl \\
  --num-executors 10 --executor-memory 8G --executor-cores 4 \\
  --conf spark.yarn.driver.memoryOverhead=2048 --conf spark.yarn.maxAppAttempts=3 \\
  --conf spark.yarn.appMasterEnv.REGION=eu --conf spark.shuffle.service.enabled=true \\
  --py-files deps.zip,hdfs:///lib.zip jobs/sales.py --day 'to$(day)'
`;
const KUBERNETES = 'spark-submit --master k8s://https://api:443 --conf spark.kubernetes.container.image=example.com/etl:2';
const CONF =
  'spark.master yarn\nspark.executor.memory 4g\nspark.sql.shuffle.partitions 400\nspark.hadoop.fs.defaultFS hdfs://nn\n';
const TEMPLATE = `spec:
  nodeSelector: { pool: etl }
  containers:
    - name: main
      env: [{ name: SHARD, value: 7 }]
`;

test('a YARN command becomes a native job, and every change is noted', () => {
  const { constructs, notes, code } = imported({ 'run.sh': YARN }, { image: IMAGE });
  expect(constructs).toEqual([
    {
      type: 'SparkJob',
      id: 'daily-sales',
      props: {
        edition: 2,
        image: IMAGE,
        main: { python: 'local:///opt/spark/work-dir/jobs/sales.py' },
        args: ['--day', 'to$(day)'],
        retries: 2,
        hardening: false,
        driver: { memoryOverhead: '2g', env: { REGION: 'eu' } },
        executor: { instances: 10, cores: 4, memory: '8G', memoryOverhead: '819m' },
        dependencies: { pyFiles: ['local:///opt/spark/work-dir/deps.zip', 'hdfs:///lib.zip'] },
        sparkConf: { 'spark.app.name': 'Daily Sales' },
        suppress: { 'low-overhead': expect.any(String) },
      },
    },
  ]);
  for (const name of ['--master', '--deploy-mode', '--queue', 'spark.shuffle.service.enabled', '--py-files', 'the main file'])
    expect(notes).toContain(name);
  expect(findingsOf(load(code))).toEqual([]);
});

test('without an image, the stand-in is announced', () => {
  expect(imported({ 'run.sh': YARN }).notes).toContain('names no image');
});

test("Python keeps client mode's overhead, and cluster mode's", () => {
  const executorOf = (mode: string) =>
    propsOf({ 'run.sh': `${KUBERNETES} --deploy-mode ${mode} --executor-memory 10g local:///a.py` }).executor;
  expect(executorOf('client')).toEqual({ memory: '10g', memoryOverhead: '1g' });
  expect(executorOf('cluster')).toEqual({ memory: '10g' });
});

test('cluster mode keeps its mode, namespace and account, and expands arguments', () => {
  const options = `--deploy-mode cluster -c spark.kubernetes.namespace=etl -c spark.kubernetes.driverEnv.DAY=1 \\
    -c spark.kubernetes.authenticate.driver.serviceAccountName=spark --class a.B`;
  expect(propsOf({ 'run.sh': `${KUBERNETES} ${options} local:///a.jar '$(DAY)'` })).toMatchObject({
    deployMode: 'cluster',
    namespace: 'etl',
    serviceAccount: 'spark',
    createRole: false,
    args: [{ expand: '$(DAY)' }],
  });
});

test('an option beats --conf, which beats the conf file; the template that is named is taken in', () => {
  const options = '--executor-memory 2g -c spark.executor.memory=3g -c spark.sql.shuffle.partitions=9';
  const { constructs, notes } = imported({
    'run.sh': `${KUBERNETES} ${options} -c spark.kubernetes.executor.podTemplateFile=/etc/pod.yaml --class a.B local:///a.jar`,
    'conf/spark-defaults.conf': CONF,
    'pod.yaml': TEMPLATE,
  });
  expect(constructs).toMatchObject([
    {
      props: {
        executor: { memory: '2g', nodeSelector: { pool: 'etl' }, env: { SHARD: '7' } },
        sparkConf: { 'spark.sql.shuffle.partitions': 9 },
        hadoopConf: { 'fs.defaultFS': 'hdfs://nn' },
      },
    },
  ]);
  expect(notes).toContain('spark.executor.memory has no effect: --executor-memory overrides it');
});

test('what only running would tell stays text, and comes up again at synthesis', () => {
  const { code, notes, constructs } = imported({
    'run.sh': `${KUBERNETES} $MORE_OPTS --class a.B local:///a.jar "$(date +%F)" "$1"`,
  });
  expect(constructs[0].props.args).toEqual([expect.stringContaining('COMMAND_1'), expect.stringContaining('1')]);
  expect(notes).toMatch(/takes options from the variable MORE_OPTS[^]*argument 1 holds a command's output/);
  expect(findingsOf(load(code)).map(({ rule }) => rule)).toContain('placeholder');
});

test('commands that would share a name get one each', () => {
  expect(imported({ 'run.sh': 'spark-submit etl.py a\nspark-submit etl.py b\n' }).constructs.map(({ id }) => id)).toEqual([
    'etl',
    'etl-2',
  ]);
});

describe('defaults', () => {
  const files = { 'spark-defaults.conf': CONF, 'executor.yaml': TEMPLATE };

  test('a conf file and a template are one scope, which the module returns', () => {
    const workloads = load(imported(files).code);
    const { conf, executor, driver } = nativeParts(
      (scope) => new SparkJob(workloads(scope) as any, 'etl', { image: IMAGE, main: JVM_MAIN }),
    );
    expect(conf).toMatchObject({ 'spark.executor.memory': '4g', 'spark.hadoop.fs.defaultFS': 'hdfs://nn' });
    expect([executor.spec.nodeSelector, driver.spec.nodeSelector]).toEqual([{ pool: 'etl' }, undefined]);
  });

  test('a template that names no role is for both', () => {
    expect(propsOf({ 'pod.yaml': TEMPLATE })).toEqual({
      edition: 2,
      hardening: false,
      env: { SHARD: '7' },
      nodeSelector: { pool: 'etl' },
    });
  });

  test('the code compiles, also for files that compete', async () => {
    const modules = {
      set: imported(files).code,
      rivals: imported({ ...files, 'other.conf': CONF }).code,
      yarn: imported({ 'run.sh': YARN }).code,
    };
    expect(modules.rivals).not.toContain('return');
    expect(await compileErrors(modules)).toEqual([]);
  });
});

test('each note is true and given once, and what is unknown is never suppressed', () => {
  const script =
    'spark-submit --master yarn --conf spark.driver.host=$HOST --jars $LIB/a.jar --executor-cores ${CORES:-2} hdfs:///a.jar';
  const { notes, code, constructs } = imported({ 'run.sh': script });
  const about = (words: string) => notes.split('\n').filter((note) => note.includes(words));
  expect(about('spark.driver.host')).toEqual([expect.stringContaining('is left out')]);
  expect(about('--jars')).toEqual([expect.stringContaining('Fill it in')]);
  expect([about('CORES'), constructs[0].props.executor]).toEqual([[expect.stringContaining('default')], { cores: 2 }]);
  expect(findingsOf(load(code)).map(({ rule }) => rule)).toEqual(['placeholder']);
});
