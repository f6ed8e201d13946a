import { deferredToken } from '../../../lib/model/deferred';
import { job, PYTHON_MAIN } from '../../support/synth';
import { accepts, conf, executorSpec, finds, history, OWN_IMAGE, sidecar, stream } from '../support';

const KUBEFLOW = { backend: 'kubeflow' };
const python = (uri: string, props = {}) => job({ main: { python: uri }, ...props });

finds('bare-path', 'error', [
  ['a main file', python('/opt/etl.py', KUBEFLOW), 'local:///path', 'main/python'],
  ['a file: URI', python('file:///opt/etl.py', { deployMode: 'cluster' }), 'file: URI'],
  ['dependencies, once', job({ ...KUBEFLOW, dependencies: { jars: ['/a.jar', 'b.jar'] } }), 'bare path', 'dependencies/jars'],
]);

finds('wrong-main-type', 'error', [
  ['a zip', python('local:///etl.zip'), 'pyFiles', 'main/python'],
  ['an R notebook', job({ ...OWN_IMAGE, main: { r: 'local:///etl.Rmd' } }), '.R'],
  ['a script as a jar', job({ main: { jar: 'local:///etl.py', class: 'Main' } }), 'main: { python }'],
]);

finds('unknown-variable', 'error', [
  ['a slip', job({ env: { BUCKET: 'b' }, args: ['x', { expand: '$(BUCKT)/in' }] }), 'did you mean BUCKET?', 'args/1'],
  ["an executor's variable", job({ executor: { env: { DAY: '1' } }, args: [{ expand: '$(DAY)' }] }), 'add it to env'],
  ['the run date', job({ schedule: { cron: '@daily' }, args: [{ expand: '$(SPARK_RUN_DATE)' }] }), 'schedule.runDate'],
]);

finds('s3-scheme', 'error', [['on the official image', python('s3://bucket/etl.py'), 's3a://', 'main/python']]);
finds('s3-scheme', 'warning', [
  ['on another image', job({ ...OWN_IMAGE, eventLog: 's3://bucket/events' }), 's3a://', 'eventLog'],
]);

finds('not-durable', 'error', [
  ['a checkpoint path', stream({ checkpoint: '/tmp/state' }), 'lose its progress', 'checkpoint'],
  [
    'a checkpoint in an emptyDir',
    stream({ checkpoint: 'file:///state/a', volumes: { state: { emptyDir: {}, path: '/state' } } }),
    '{ claim }',
  ],
  [
    'a checkpoint that executors cannot reach',
    stream({ checkpoint: '/state', driver: { volumes: { state: { claim: 'state', path: '/state' } } } }),
    'own disk',
  ],
]);
finds('not-durable', 'warning', [
  ['an event log path', job({ eventLog: 'file:/tmp/events' }), 'lost with the pod', 'eventLog'],
  [
    'the default event log folder',
    conf({ 'spark.eventLog.enabled': true }),
    'does not exist',
    'sparkConf/spark.eventLog.enabled',
  ],
  ["a history server's folder", history({ eventLog: '/tmp/events' }), 'no job can write'],
]);

finds('missing-from-image', 'warning', [
  ['S3A', python('s3a://bucket/etl.py'), 'hadoop-aws', 'main/python'],
  ['GCS on a server', history({ eventLog: 'gs://bucket/events' }), 'gcs-connector'],
  ['Celeborn', job({ shuffle: { type: 'celeborn', masters: ['celeborn:9097'] } }), "Celeborn's client", 'shuffle'],
  ['Python', job({ main: PYTHON_MAIN, image: 'spark:4.0.4-scala' }), 'python3'],
  ['R', job({ main: { r: 'local:///etl.R' } }), "'-r'"],
]);

finds('placeholder', 'warning', [
  ['a shell variable', conf({ 'spark.acme.input': 's3a://${BUCKET}/in' }), '${BUCKET}', 'sparkConf/spark.acme.input'],
  ['a bare shell variable', job({ args: ['s3a://$BUCKET/in'] }), '$BUCKET', 'args/0'],
  ['angle brackets', job({ env: { INPUT: 's3a://<BUCKET>/in' } }), '<BUCKET>', 'driver/env/INPUT'],
  ['angle brackets inside a word', job({ args: ['logs<ACCOUNT_ID>'] }), '<ACCOUNT_ID>'],
  ['an image', job({ image: '<your-registry>/etl' }), '<your-registry>', 'image'],
  ['Jinja', job({ args: ['--day={{ ds }}'] }), '{{ ds }}'],
  ['a secret that is yet to be filled in', job({ hadoopConf: { 'fs.s3a.secret.key': '<YOUR-KEY>' } }), 'a placeholder'],
]);

accepts({
  'a bare path in client mode': python('/opt/etl.py'),
  'a bare path with somewhere to upload it': python('/opt/etl.py', {
    deployMode: 'cluster',
    sparkConf: { 'spark.kubernetes.file.upload.path': 'hdfs://nn/upload' },
  }),
  'a main file that is not known yet': python(deferredToken(0), KUBEFLOW),
  'variables that exist': job({
    env: { A: 'a' },
    schedule: { cron: '@daily', runDate: true },
    args: [{ expand: '$(A) $(SPARK_RUN_DATE) $$(B) $(KUBERNETES_SERVICE_HOST)' }],
  }),
  'a variable that envFrom may bring': job({ envFrom: [{ configMap: 'settings' }], args: [{ expand: '$(A)' }] }),
  's3:// mapped to S3A': python('s3://bucket/etl.py', {
    ...OWN_IMAGE,
    hadoopConf: { 'fs.s3.impl': 'org.apache.hadoop.fs.s3a.S3AFileSystem' },
  }),
  's3:// on EMR': python('s3://bucket/etl.py', { image: 'public.ecr.aws/emr-on-eks/spark/emr-7.5.0:20250101' }),
  'a checkpoint on a mounted claim': stream({ checkpoint: '/state/a', volumes: { state: { claim: 'state', path: '/state' } } }),
  'a path on the default file system': stream({ checkpoint: '/state', hadoopConf: { 'fs.defaultFS': 'hdfs://nn' } }),
  'a connector from Maven': job({
    eventLog: 's3a://bucket/events',
    dependencies: { packages: ['org.apache.hadoop:hadoop-aws:3.4.1'] },
  }),
  'tags with Python and R': job({ main: { r: 'local:///etl.R' }, image: 'spark:4.0.4-scala2.13-java17-python3-r-ubuntu' }),
  'what Spark and Hadoop fill in': conf({
    'spark.a': '${env:HOME} ${spark.app.name} ${env.KEY} ${hadoop.tmp.dir}',
    'spark.ui.custom.executor.log.url': 'https://logs/{{FILE_NAME}}',
  }),
  'types, patterns, markup and comparisons': job({
    args: ['array<string>', 'ARRAY<STRING>', '(?<year>\\d+)', '<html>x</html>', 'a < b and c > d', '{"a":{"b":1}}', '$(HOME) $$'],
  }),
  "a sidecar's shell script": executorSpec(sidecar({ command: ['sh', '-c'], args: ['echo ${HOME}'] })),
});
