import type { SparkJob } from 'spark-constructs';
import { envOf, launchOf, mountsOf, WAYS } from '../support/launch';
import { chartOf, confOf, job, JVM_MAIN, PYTHON_MAIN } from '../support/synth';

const MAIN = JVM_MAIN.jar;
const WORK = 'local:///opt/spark/work-dir';
const AWS = 'org.apache.hadoop:hadoop-aws:3.4.1';
const SECRET = { secret: 'store', key: 'key' };
const OLD = { image: 'apache/spark:3.5.7' };
const CLUSTER_WAYS = Object.entries(WAYS).slice(1);

const launch = (...props: object[]) => launchOf(job(Object.assign({}, ...props)));
/** What the driver ends up with, but for the main jar that a submitter adds. */
const effective = (...props: object[]) => {
  const { submitter, driver } = launch(...props);
  return { ...submitter, ...driver };
};

describe('the main jar', () => {
  const files = { dependencies: { files: ['https://example.com/a.txt'] } };

  test.each([
    ['Spark 4, which forgets it', files, MAIN],
    ['an unknown version', { ...files, image: 'etl:2' }, MAIN],
    ['submitInDriver in sparkConf', { sparkConf: { 'spark.kubernetes.submitInDriver': true } }, MAIN],
    ['a list that has it', { dependencies: { ...files.dependencies, jars: [MAIN] } }, MAIN],
    ['Spark 3.5, which adds it', { ...files, ...OLD }, undefined],
    ['no files', {}, undefined],
    ["Spark's own folder", { ...files, main: { ...JVM_MAIN, jar: 'local:///opt/spark/jars/etl.jar' } }, undefined],
    ["the executors' class path", { ...files, sparkConf: { 'spark.executor.extraClassPath': '/opt/jobs/etl.jar' } }, undefined],
    ['Python', { ...files, main: PYTHON_MAIN }, undefined],
  ])('in client mode, with %s', (_title, props, jars) => expect(effective(props)['spark.jars']).toBe(jars));

  test('is listed for the Apache operator once another jar is, and left to spark-submit elsewhere', () => {
    const jars = { dependencies: { jars: ['local:///a.jar'] } };
    expect(launch(WAYS.apache, jars).submitter!['spark.jars']).toBe(`local:///a.jar,${MAIN}`);
    expect(effective(WAYS.apache)['spark.jars']).toBeUndefined();
    for (const way of [WAYS.kubeflow, WAYS['native cluster']]) expect(effective(way, jars)['spark.jars']).toBe('local:///a.jar');
  });
});

describe.each(Object.entries(WAYS))('%s', (_title, way) => {
  test('files of the image are served by the driver, and no submitter looks for them', () => {
    const dependencies = {
      pyFiles: ['local:///a.zip', 'local:///b.py'],
      files: ['local:///c.txt'],
      archives: ['local:///d.tgz#d'],
    };
    const { submitter = {}, driver } = launch(way, { main: PYTHON_MAIN, dependencies });
    expect(driver).toMatchObject({
      'spark.submit.pyFiles': 'file:///a.zip,file:///b.py',
      'spark.files': 'file:///c.txt',
      'spark.archives': 'file:///d.tgz#d',
    });
    expect(Object.values(submitter).join()).not.toMatch(/a\.zip|c\.txt|d\.tgz/);
  });

  test('what Spark delivers by itself stays as it is', () => {
    const files = ['local:///c.txt'];
    expect(effective(way, { main: PYTHON_MAIN, dependencies: { files }, image: 'apache/spark:4.1.1' })['spark.files']).toBe(
      files[0],
    );
    expect(effective(way, { main: PYTHON_MAIN, sparkConf: { 'spark.files': files[0] } })['spark.files']).toBe(files[0]);
  });

  test('a file in the working folder is copied elsewhere, and not onto itself', () => {
    const dependencies = { jars: [`${WORK}/a.jar`, `${WORK}/lib/b.jar`], files: [`${WORK}/c.txt`] };
    const { driver, submitter } = launch(way, { main: { ...JVM_MAIN, jar: `${WORK}/etl.jar` }, dependencies });
    expect({ ...submitter, ...driver }).toMatchObject({
      'spark.jars': `${WORK}/a.jar#../../../tmp/a.jar,${WORK}/lib/b.jar,${WORK}/etl.jar#../../../tmp/etl.jar`,
      'spark.files': 'file:///tmp/spark-constructs-staged/c.txt',
    });
  });

  test('on Spark 3.5 a main jar in S3 is only a dependency, which the driver serves', () => {
    const props = {
      main: { ...JVM_MAIN, jar: 's3a://b/etl.jar' },
      suppress: { 'incompatible-package': 'One for both lines.' },
      dependencies: { packages: [AWS], jars: ['local:///a.jar'] },
    };
    expect(effective(way, props, OLD)['spark.jars']).toBe('s3a://b/etl.jar,local:///a.jar');
    expect(launch(way, props, OLD).resource ?? 'spark-internal').toBe('spark-internal');
    expect(launch(way, props).resource).toBe('s3a://b/etl.jar');
  });
});

test('without submitInDriver nothing is copied, so the working folder needs no care', () => {
  expect(effective({ dependencies: { jars: [`${WORK}/a.jar`] } })['spark.jars']).toBe(`${WORK}/a.jar`);
});

test('another working folder is followed', () => {
  const pod = { spec: { containers: [{ name: 'spark', workingDir: '/app/' }] } };
  const jars = effective(WAYS.kubeflow, { pod, main: { ...JVM_MAIN, jar: 'local:///app/etl.jar' } })['spark.jars'];
  expect(jars).toBe('local:///app/etl.jar#../tmp/etl.jar');
});

test.each([
  [[AWS], 'true'],
  [['org.postgresql:postgresql:42.7.4'], undefined],
])('in client mode, packages %j load before a main file in S3: %s', (packages, early) => {
  expect(effective({ main: { python: 's3a://b/etl.py' }, dependencies: { packages } })['spark.kubernetes.submitInDriver']).toBe(
    early,
  );
});

describe('a submitter is not told of what it cannot open', () => {
  const inS3 = { dependencies: { jars: ['s3a://b/a.jar'] } };
  const withPackage = { dependencies: { ...inS3.dependencies, packages: [AWS] } };
  const ivy = { volumes: { ivy: { secret: 'ivy', path: '/ivy' } }, sparkConf: { 'spark.jars.ivySettings': '/ivy/settings.xml' } };
  const hdfs = { dependencies: { jars: ['hdfs://nn/a.jar'] } };

  test.each<[string, keyof typeof WAYS, object, boolean]>([
    ['a store', 'kubeflow', inS3, true],
    ['HDFS', 'kubeflow', hdfs, false],
    ["HDFS with the job's own Hadoop files", 'kubeflow', { ...hdfs, env: { HADOOP_CONF_DIR: '/hadoop' } }, true],
    ['Ivy settings on a volume', 'kubeflow', { ...ivy, dependencies: { jars: ['local:///a.jar'], packages: ['a:b:1'] } }, true],
    [
      'Ivy settings on a volume',
      'native cluster',
      { ...ivy, dependencies: { jars: ['local:///a.jar'], packages: ['a:b:1'] } },
      false,
    ],
    ['a connector in the image', 'native cluster', inS3, false],
    ['a connector in packages', 'native cluster', withPackage, true],
    ['keys in settings', 'native cluster', { ...inS3, hadoopConf: { 'fs.s3a.secret.key': SECRET } }, true],
    ['another secret setting', 'native cluster', { ...inS3, hadoopConf: { 'db.login': SECRET } }, false],
    ['a store', 'apache', withPackage, false],
    [
      'files that it must upload',
      'kubeflow',
      { ...inS3, main: { python: '/a.py' }, sparkConf: { 'spark.kubernetes.file.upload.path': 's3a://b/u' } },
      false,
    ],
  ])('%s, on %s', (_title, way, props, isKeptFromIt) => {
    const { submitter, driver } = launch(WAYS[way], props);
    expect(['spark.jars' in submitter!, 'spark.jars' in driver]).toEqual([!isKeptFromIt, isKeptFromIt]);
    if (isKeptFromIt)
      expect([driver['spark.jars']!.split(',').at(-1), submitter!['spark.jars.packages']]).toEqual([MAIN, undefined]);
  });

  test('and then gets no credentials', () => {
    expect(envOf(launch(WAYS['native cluster'], withPackage, { env: { KEY: SECRET } }).submitterPod).KEY).toBeUndefined();
  });

  test.each(CLUSTER_WAYS)('a keytab on a volume, on %s', (_title, way) => {
    const keytab = (path: string) => ({
      volumes: { keys: { secret: 'keys', path: '/keys' } },
      sparkConf: { 'spark.kerberos.keytab': path, 'spark.kerberos.principal': 'etl' },
    });
    expect(effective(way, keytab('/keys/etl'))['spark.kerberos.keytab']).toBe('local:///keys/etl');
    expect(effective(way, keytab('/etc/etl'))['spark.kerberos.keytab']).toBe('/etc/etl');
  });
});

describe("Hadoop's and Kerberos' files", () => {
  const sparkConf = {
    'spark.kubernetes.hadoop.configMapName': 'hadoop',
    'spark.kubernetes.kerberos.krb5.configMapName': 'krb5',
    'spark.kubernetes.kerberos.tokenSecret.name': 'tokens',
    'spark.kubernetes.kerberos.tokenSecret.itemKey': 'all',
  };

  test('are mounted in client mode where cluster mode mounts them', () => {
    const { driverPod, executorPod } = launch({ sparkConf });
    expect(mountsOf(driverPod)).toEqual(
      expect.arrayContaining(['/opt/hadoop/conf', '/etc/krb5.conf', '/mnt/secrets/hadoop-credentials']),
    );
    expect(envOf(driverPod).HADOOP_TOKEN_FILE_LOCATION).toBe('/mnt/secrets/hadoop-credentials/all');
    expect([mountsOf(executorPod), envOf(executorPod)]).toEqual([['/opt/hadoop/conf'], { HADOOP_CONF_DIR: '/opt/hadoop/conf' }]);
  });

  test('are left to Spark in cluster mode, and to a pod that has its own', () => {
    expect(mountsOf(launch(WAYS.kubeflow, { sparkConf }).driverPod)).toEqual([]);
    expect(mountsOf(launch({ sparkConf, env: { HADOOP_CONF_DIR: '/own' } }).executorPod)).toEqual([]);
  });

  test('are mounted once by a command for cluster mode', () => {
    const chart = chartOf(job({ sparkConf }));
    const { args, files } = (chart.node.findChild('etl') as SparkJob).submitCommand({
      master: 'k8s://https://a',
      deployMode: 'cluster',
    });
    expect(confOf(args)['spark.kubernetes.hadoop.configMapName']).toBeUndefined();
    expect(mountsOf(JSON.parse(files['./etl-driver.json']!))).toContain('/opt/hadoop/conf');
  });
});
