import { deferredToken } from '../../../lib/model/deferred';
import { findingsOf, job } from '../../support/synth';
import { accepts, type Case, conf, connect, executorSpec, finds, history, OWN_IMAGE, SECRET, sidecar } from '../support';

const VALUE = 'hunter2-7Qx';
// Put together here, so that scanners for leaked keys pass over this file.
const AWS_KEY = `AKIA${'EXAMPLE0'.repeat(2)}`;

const LITERALS: Case[] = [
  ['a setting', conf({ 'spark.ssl.keyStorePassword': VALUE }), 'write { secret', 'sparkConf/spark.ssl.keyStorePassword'],
  ['an S3 key', job({ hadoopConf: { 'fs.s3a.secret.key': VALUE } }), 'plain text', 'hadoopConf/fs.s3a.secret.key'],
  ['an Azure key', job({ hadoopConf: { 'fs.azure.account.key.acme.dfs.core.windows.net': VALUE } }), 'plain text'],
  ['a catalog credential', conf({ 'spark.sql.catalog.lake.credential': `etl:${VALUE}` }), 'plain text'],
  ['a variable of both roles, once', job({ env: { DB_PASSWORD: VALUE } }), 'write { secret', 'driver/env/DB_PASSWORD'],
  ['a number', job({ env: { PGPASSWORD: 123456 } }), 'plain text'],
  ['a variable in sparkConf', conf({ 'spark.executorEnv.API_TOKEN': VALUE }), 'env takes'],
  [
    "a sidecar's variable",
    executorSpec(sidecar({ env: [{ name: 'API_KEY', value: VALUE }] })),
    'plain text',
    'executor/pod/spec/containers/0/env/0/value',
  ],
  ['an argument after its option', job({ args: ['--db-password', VALUE] }), "expand: '$(VARIABLE)'", 'args/1'],
  ['an argument with its option', job({ args: [`--password=${VALUE}`] }), 'plain text', 'args/0'],
  ['a Java option', job({ driver: { javaOptions: [`-Ddb.password=${VALUE}`] } }), 'plain text', 'driver/javaOptions/0'],
  ['Java options in sparkConf', conf({ 'spark.executor.extraJavaOptions': `-ea -Dclient.secret=${VALUE} -Da=b` }), 'plain text'],
  [
    'a JAAS string',
    conf({ 'spark.kafka.jaas': `a.PlainLoginModule required username="etl" password="${VALUE}";` }),
    'plain text',
  ],
  ['a JDBC URL', job({ args: [`--url=jdbc:postgresql://db/sales?password=${VALUE}`] }), 'plain text'],
  [
    'a login in a URL',
    job({ dependencies: { repositories: [`https://etl:${VALUE}@maven.example.com`] } }),
    'password in a URL',
    'dependencies/repositories/0',
  ],
  ['a signed URL', job({ dependencies: { files: [`https://example.com/a.csv?sig=${VALUE}`] } }), 'signature'],
  ['a key that starts like a path', job({ hadoopConf: { 'fs.s3a.secret.key': `/${'Ab3'.repeat(13)}` } }), 'plain text'],
  ['a password with dots', conf({ 'spark.db.password': 'my.pass.word' }), 'plain text'],
  ['an access key under any name', job({ env: { ID: AWS_KEY } }), 'AWS access key'],
  ['an inline script', job({ main: { python: { inline: `url = "postgresql://etl:${VALUE}@db/sales"` } } }), 'password in a URL'],
  ['a server', history({ sparkConf: { 'spark.hadoop.fs.s3a.secret.key': VALUE } }), 'plain text'],
];

finds('literal-secret', 'error', LITERALS);

test.each([
  ...LITERALS,
  ['a password that looks like a template', conf({ 'spark.db.password': `x <${VALUE}> y` })],
  ['the default of a shell variable', conf({ 'spark.db.login': `\${LOGIN:-${VALUE}}` })],
  ['a value of the wrong type', conf({ 'spark.sql.shuffle.partitions': VALUE })],
  ['a login in an s3:// URI', job({ main: { python: `s3://key:${VALUE}@bucket/etl.zip` } })],
] as Case[])('no finding shows the secret in %s', (_title, define) => {
  const found = findingsOf(define);
  expect(found).not.toEqual([]);
  expect(JSON.stringify(found)).not.toMatch(new RegExp(`${VALUE}|${AWS_KEY}`));
});

finds('misplaced-secret', 'error', [
  [
    "an executor's variable",
    conf({ 'spark.executorEnv.TOKEN': SECRET }),
    "each executor's pod",
    'sparkConf/spark.executorEnv.TOKEN',
  ],
  ["an executor's options", conf({ 'spark.executor.extraJavaOptions': SECRET }), 'in env'],
  ['a network setting', conf({ 'spark.network.timeout': SECRET }), 'plain text'],
  ['a size', conf({ 'spark.executor.memory': SECRET }), 'before the driver starts'],
  [
    'an Ivy settings file in cluster mode',
    conf({ 'spark.jars.ivySettings': SECRET }, { backend: 'kubeflow' }),
    'before the driver starts',
  ],
]);

finds('open-connect-server', 'warning', [['no token', connect({ expose: { type: 'LoadBalancer' } }), 'set token', 'expose']]);

accepts({
  references: job({
    env: { DB_PASSWORD: SECRET },
    hadoopConf: { 'fs.s3a.secret.key': SECRET },
    args: ['--password', { expand: '$(DB_PASSWORD)' }],
  }),
  'the names of Secrets': job({
    imagePullSecrets: ['pull'],
    volumes: { token: { secret: 'api-token', path: '/token' } },
    env: { TLS_SECRET: 'certs' },
  }),
  "Spark's own references": conf({
    'spark.kubernetes.driver.secretKeyRef.PASSWORD': 'db:password',
    'spark.kubernetes.driver.secrets.db-secret': '/db',
    'spark.ssl.keyPassword': '${env:PASSWORD}',
  }),
  'a deferred value': conf({ 'spark.db.password': deferredToken(0), 'spark.db.url': `postgresql://etl:${deferredToken(0)}@db` }),
  'settings about secrets': conf({
    'spark.authenticate.secret.file': '/secrets/auth',
    'spark.security.credentials.hive.enabled': false,
    'spark.hadoop.fs.s3a.aws.credentials.provider': 'a.b.Provider',
    'spark.acme.token': '/var/run/token',
  }),
  'words that only look like it': job({
    args: ['--partition-key', 'day', '--max-tokens', '512', '--pad-token', '[PAD]', '--token', '--verbose', 'key=value'],
  }),
  "the well-known password of Java's trust store": job({
    driver: { javaOptions: ['-Djavax.net.ssl.trustStorePassword=changeit'] },
  }),
  'a container in an Azure URI': job({ ...OWN_IMAGE, eventLog: 'abfss://logs@acme.dfs.core.windows.net/events' }),
  'code that reads a password': job({
    main: { python: { inline: 'password = os.environ["P"]\nurl = f"postgresql://etl:{password}@db"' } },
  }),
  'Java options from a Secret in client mode': conf({ 'spark.driver.extraJavaOptions': SECRET }),
  'an exposed server with a token': connect({ expose: { type: 'NodePort' }, token: SECRET }),
});
