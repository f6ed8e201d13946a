// The kinds of fault in files, packages and the text that reaches a program.
import { job, PYTHON_MAIN } from '../../support/synth';
import { accepts, conf, connect, finds, history, OWN_IMAGE, SECRET } from '../support';

const python = (uri: string, props: object = {}) => job({ main: { python: uri }, ...props });
const packages = (list: string[], props: object = {}) => job({ dependencies: { packages: list }, ...props });
const script = (inline: string) => job({ main: { python: { inline } } });
const OLD = { image: 'apache/spark:3.5.7' };
const ICEBERG = { sparkConf: { 'spark.sql.catalog.lake': 'org.apache.iceberg.spark.SparkCatalog' } };
const CELEBORN = {
  shuffle: { type: 'celeborn', masters: ['a:1'] },
  dependencies: { packages: ['org.apache.celeborn:celeborn-client-spark-3-shaded_2.12:0.6.0'] },
};
const LOGIN = { env: { KEY: SECRET } };

finds('file-not-in-pod', 'error', [
  ['a script of the laptop', python('./etl/main.py'), 'python: { file }', 'main/python'],
  ['a jar of the laptop', job({ main: { jar: 'target/etl.jar', class: 'A' } }), 'local:///its/path', 'main/jar'],
  ['a dependency', job({ dependencies: { jars: ['lib/a.jar'] } }), 'relative path', 'dependencies/jars'],
  ['two slashes', python('local://opt/a.py'), 'first folder for a host'],
  ['two slashes in cluster mode', python('local://opt/a.py', { backend: 'kubeflow' }), "'local:///'"],
  ['no slash', python('local:opt/a.py', OWN_IMAGE), 'cannot read it'],
  ['a home folder', python('~/etl/a.py'), 'your own machine'],
  ['a Mac', python('/Users/me/a.py'), 'your own machine'],
  ['Windows', python('C:\\etl\\a.py'), 'your own machine'],
]);
finds('file-not-in-pod', 'warning', [['an image that may hold it', python('main.py', OWN_IMAGE), '/opt/spark/work-dir']]);

finds('dependency-not-delivered', 'error', [
  [
    'a connector in jars',
    python('s3a://b/a.py', { dependencies: { jars: ['https://example.com/hadoop-aws-3.4.1.jar'] } }),
    'dependencies.packages',
  ],
  [
    "krb5.conf on the driver's volume",
    conf(
      { 'spark.kubernetes.kerberos.krb5.path': '/k/krb5.conf' },
      { backend: 'kubeflow', volumes: { k: { configMap: 'k', path: '/k' } } },
    ),
    'krb5.configMapName',
  ],
]);
finds('dependency-not-delivered', 'warning', [
  ['a wheel', job({ main: PYTHON_MAIN, dependencies: { pyFiles: ['https://example.com/a.whl'] } }), "'a.whl'"],
  ['a folder', job({ main: PYTHON_MAIN, dependencies: { pyFiles: ['local:///opt/lib'] } }), "'/opt/lib'"],
  [
    'a list that the operator adds to',
    job({
      main: PYTHON_MAIN,
      backend: 'kubeflow',
      operatorSpec: { deps: { jars: ['local:///b.jar'] } },
      dependencies: { pyFiles: ['local:///a.zip'] },
    }),
    'does not reach executors',
  ],
]);

finds('jar-needed-at-start', 'error', [
  ['Celeborn in packages on Spark 3.5', job({ ...OLD, ...CELEBORN }), 'move to Spark 4.0', 'shuffle'],
  ['a serializer', conf({ 'spark.serializer': 'a.B' }), '/opt/spark/jars'],
  ['Connect on 3.5.0', connect({ image: 'apache/spark:3.5.0' }), '3.5.6'],
]);
finds('jar-needed-at-start', 'warning', [
  ['an image that may hold Celeborn', job({ ...CELEBORN, image: 'etl:spark3.5' }), 'spark.shuffle.manager'],
]);

finds('incompatible-package', 'error', [
  [
    'Hadoop 3.3 for the event log',
    packages(['org.apache.hadoop:hadoop-aws:3.3.4'], { eventLog: 's3a://b/e' }),
    'hadoop-aws:3.4.1',
  ],
  [
    "Spark 3's Iceberg in a catalog",
    packages(['org.apache.iceberg:iceberg-spark-runtime-3.5_2.12:1.9.0'], ICEBERG),
    'iceberg-spark-runtime-4.0_2.13',
  ],
  [
    'Iceberg 1.11 on Java 11',
    packages(['org.apache.iceberg:iceberg-spark-runtime-3.5_2.12:1.11.0'], { ...OLD, ...ICEBERG }),
    '1.10.2',
  ],
]);
finds('incompatible-package', 'warning', [
  [
    'another Scala',
    packages(['org.apache.spark:spark-sql-kafka-0-10_2.12:4.0.4']),
    'Scala 2.12, not 2.13',
    'dependencies/packages',
  ],
  ['Scala 2.13 on the plain 3.5 image', packages(['a:b_2.13:1.0'], OLD), 'a:b_2.12:1.0'],
  ['another line of Spark', packages(['org.apache.spark:spark-avro_2.13:4.1.0']), 'spark-avro_2.13:4.0.4'],
  ['Hadoop that nothing is seen to use', packages(['org.apache.hadoop:hadoop-aws:3.3.4']), 'not 3.4.1'],
  ['a later patch of Hadoop', packages(['org.apache.hadoop:hadoop-aws:3.3.6'], OLD), 'not 3.3.4'],
  ['Delta for Spark 3', packages(['io.delta:delta-spark_2.13:3.3.0']), 'delta-spark_4.0_2.13'],
  ['Hudi for Spark 3', packages(['org.apache.hudi:hudi-spark3.5-bundle_2.13:1.0.0']), 'hudi-spark4.0-bundle'],
  [
    'a jar',
    job({ dependencies: { jars: ['https://me@example.com/spark-avro_2.12-3.5.1.jar?a=b'] } }),
    'use spark-avro_2.13-4.0.4.jar',
  ],
  [
    'an old GCS connector on Spark 4.2',
    packages(['com.google.cloud.bigdataoss:gcs-connector:hadoop3-2.2.26'], { image: 'apache/spark:4.2.0' }),
    '4.0.4',
  ],
  ["a server's", history({ sparkConf: { 'spark.jars.packages': 'org.apache.hadoop:hadoop-aws:3.3.4' } }), '3.4.1'],
]);

finds('missing-from-image', 'warning', [
  ['Iceberg beside another package', packages(['org.postgresql:postgresql:42.7.4'], ICEBERG), 'needs Iceberg'],
  ['a connector beside another jar', python('s3a://b/a.py', { dependencies: { jars: ['local:///a.jar'] } }), 'hadoop-aws:3.4.1'],
  ['a JDBC driver', conf({ 'spark.hadoop.javax.jdo.option.ConnectionURL': 'jdbc:postgresql://db/hive' }), "PostgreSQL's driver"],
  ['the JMX exporter', job({ metrics: { jmx: { jar: '/opt/agent.jar' } } }), 'mount it', 'metrics/jmx/jar'],
]);

finds('hidden-file', 'error', [
  [
    'a ConfigMap over Spark',
    job({ volumes: { a: { configMap: 'a', path: '/opt/spark/jars' } } }),
    '/opt/spark/jars',
    'driver/volumes/a',
  ],
  ['a module', job({ main: PYTHON_MAIN, dependencies: { pyFiles: ['https://example.com/py4j.py'] } }), 'library py4j'],
]);
finds('hidden-file', 'warning', [
  ['a claim over its jars', job({ volumes: { a: { claim: 'a', path: '/opt/spark/jars' } } }), 'hides'],
  ["a script named like Python's own", python('local:///opt/random.py'), 'library random'],
  [
    'two files of one name',
    job({ dependencies: { files: ['https://a.example.com/x.txt', 'https://b.example.com/x.txt'] } }),
    'named x.txt',
  ],
]);

finds('unexpanded-variable', 'warning', [
  ['plain text', job({ args: ['--day=$(SPARK_RUN_DATE)'], schedule: { cron: '@daily', runDate: true } }), '{ expand:', 'args/0'],
  ["the shell's form", job({ ...LOGIN, args: [{ expand: '$KEY' }] }), 'write $(KEY).', 'args/0/expand'],
  ['a Hadoop setting', job({ ...LOGIN, hadoopConf: { k: '$KEY' } }), '${env.KEY}', 'hadoopConf/k'],
  ["Spark's form in a Hadoop setting", conf({ 'spark.hadoop.k': '${env:KEY}' }, LOGIN), '${env.KEY}'],
  ['a Spark setting', conf({ 'spark.a.k': '$(KEY)' }, LOGIN), '{ secret, key }'],
  ['a variable', job({ env: { KEY: SECRET, URL: 'me:$(KEY)' } }), 'in pod'],
  ['a Java option', job({ ...LOGIN, driver: { javaOptions: ['-Dk=$KEY'] } }), 'program read'],
]);

finds('literal-secret', 'error', [
  [
    "a JDBC URL's password in a script",
    script('url = "jdbc:postgresql://db/shop?user=me&password=hunter2"'),
    'a password in a URL',
  ],
  ["SQL Server's form", script("url = 'jdbc:sqlserver://db;user=me;password=hunter2'"), 'a password in a URL'],
  ['a secret after --secret', job({ args: ['--secret', 'hunter2'] }), 'holds a secret'],
  ['a client secret that looks like a name', job({ args: ['--client-secret=horse-staple'] }), 'plain text'],
]);

finds('misplaced-secret', 'error', [
  ['a repository, which Ivy prints', conf({ 'spark.jars.repositories': SECRET }), 'spark.jars.ivySettings'],
  ['a signed URL, which Spark logs', conf({ 'spark.files': SECRET }), "driver's log"],
  ['options that Java prints', job({ env: { JAVA_TOOL_OPTIONS: SECRET } }), 'Java prints'],
]);

finds('placeholder', 'warning', [['an object in a string', job({ args: [`s3a://${{}}/x`] }), '[object Object]']]);

finds('dependency-not-delivered', 'error', [
  ['a file with an alias', job({ dependencies: { files: ['https://example.com/a.txt#b.txt'] } }), "remove the '#'"],
]);

accepts({
  'a file of the image with an alias, before Spark 4.1': job({ dependencies: { files: ['local:///a.txt#b.txt'] } }),
  'an absolute path in client mode': python('/opt/jobs/etl.py'),
  'a relative path on a volume': python('app/main.py', {
    volumes: { app: { configMap: 'app', path: '/opt/spark/work-dir/app' } },
  }),
  'a relative path in an archive': python('app/main.py', { dependencies: { archives: ['https://example.com/a.zip#app'] } }),
  "a relative path to one of the image's examples": python('../examples/src/main/python/pi.py'),
  'a wheel on PYTHONPATH': job({
    main: PYTHON_MAIN,
    dependencies: { pyFiles: ['https://example.com/a.whl'] },
    env: { PYTHONPATH: 'a.whl' },
  }),
  'Celeborn in packages on Spark 4': job({
    ...CELEBORN,
    dependencies: { packages: ['org.apache.celeborn:celeborn-client-spark-4-shaded_2.13:0.6.0'] },
  }),
  Kryo: conf({ 'spark.serializer': 'org.apache.spark.serializer.KryoSerializer' }),
  'packages that fit': packages(
    [
      'org.apache.iceberg:iceberg-spark-runtime-4.0_2.13:1.12.0',
      'io.delta:delta-spark_2.13:4.0.0',
      'org.apache.spark:spark-avro_2.13:4.0.0',
    ],
    ICEBERG,
  ),
  'either Scala on an image of unknown make': packages(['a:b_2.13:1.0', 'org.apache.hadoop:hadoop-aws:3.3.6'], {
    image: 'etl:spark3.5',
  }),
  'any package while the version is assumed': packages(['a:b_2.12:1.0'], { image: 'etl:2' }),
  'a volume that an init container fills': job({
    volumes: { jars: { emptyDir: {}, path: '/opt/spark/jars' } },
    pod: { spec: { initContainers: [{ name: 'copy', image: 'a:1', volumeMounts: [{ name: 'jars', mountPath: '/to' }] }] } },
  }),
  'forms that are expanded': job({
    ...LOGIN,
    args: [{ expand: '$(KEY) $$(KEY)' }, '$HOME'],
    hadoopConf: { k: '${env.KEY}' },
    sparkConf: { 'spark.a': '${env:KEY}' },
  }),
  'the name of a secret': job({ args: ['--secret', 'prod/pg', '--db-secret=db-login'], env: { API_SECRET: 'prod/api/key' } }),
  'a password that a script reads': script(
    'url = f"jdbc:postgresql://db/shop?password={password}"\nb = "https://a/?token=" + token\nc = "jdbc:x?password=%s" % p',
  ),
});
