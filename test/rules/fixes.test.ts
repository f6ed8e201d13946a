// Advice must work: for each rule, a definition that breaks it, what the fix says, and the definition with that done.
import { ApiObject, App } from 'cdk8s';
import { ConfigMap, PersistentVolumeAccessMode, PersistentVolumeClaim, Secret } from 'cdk8s-plus-28';
import type { Construct } from 'constructs';
import * as spark from 'spark-constructs';
import { RULES } from '../../lib/rules/registry';
import { CONTAINER, DIAMOND, pipeline } from '../pipeline/support';
import { folderOf, noise } from '../support/folder';
import { uvLock, uvPackage, uvProject } from '../sources/lock-files';
import { type Define, findingsOf, IMAGE, job, JVM_MAIN, PYTHON_MAIN } from '../support/synth';
import { conf, connect, executorSpec, history, OWN_IMAGE, SECRET, sidecar, sparkContainer, stream } from './support';

/** Gives its first argument before the fix and its second after it. */
type Pick = (broken: any, fixed?: any) => any;
type Case = [advice: string, define: (pick: Pick) => Define];

const all =
  (...defines: Define[]): Define =>
  (scope) =>
    defines.forEach((define) => define(scope));
const another = (scope: Construct, id: string, props: object = {}) =>
  new spark.SparkJob(scope, id, { image: IMAGE, main: JVM_MAIN, ...props });
const operator =
  (props: object, id = 'operator'): Define =>
  (scope) =>
    new spark.KubeflowOperator(scope, id, props);
const pool =
  (props: object, id = 'pool'): Define =>
  (scope) =>
    new spark.NodePool(scope, id, { labels: { pool: id }, ...props });
const external =
  (props: object = {}): Define =>
  (scope) =>
    new spark.ExternalSecret(scope, 'db', { store: 'vault', keys: { password: 'db' }, ...props });
const underGitOps =
  (define: Define): Define =>
  (scope) =>
    define(new spark.SparkEnvironment(scope, 'live', { gitOps: true, namespace: 'team' }));
const inTeam =
  (props: object, fill: (team: Construct) => unknown): Define =>
  (scope) =>
    fill(new spark.SparkNamespace(scope, 'team', props));
const shipping = (files: object, patterns: object) =>
  job({ main: { python: { dir: folderOf({ 'main.py': '', ...files }), entry: 'main.py', ...patterns } } });
const python = (inline: string, props: object = {}) => job({ main: { python: { inline } }, ...props });
const sql = (inline: string, props: object = {}) => job({ main: { sql: { inline } }, ...props });
const withFiles = (files: Record<string, string>, name = 'uv.lock') =>
  job({ main: PYTHON_MAIN, dependencies: { pip: { file: `${folderOf(files)}/${name}` } } });
const KUBEFLOW = { backend: 'kubeflow', namespace: 'team' };
const RANGE = { instances: { min: 1, max: 9 } };
const JMX = { jar: '/opt/agent.jar' };
const SEALED = Buffer.concat([Buffer.from([2, 0]), Buffer.alloc(600, 7)]).toString('base64');

const CASES: Record<string, Case> = {
  'invalid-props': ["'8g'", (pick) => job({ executor: { memory: pick(8, '8g') } })],
  'code-too-large': ['exclude', (pick) => shipping({ 'model.bin': noise(1100) }, { exclude: pick(undefined, ['*.bin']) })],
  'secret-in-code': ['exclude', (pick) => shipping({ 'etl.keytab': '' }, { exclude: pick(undefined, ['etl.keytab']) })],
  'file-left-behind': [
    "'data/*.csv'",
    (pick) => shipping({ '.gitignore': 'data', 'data/a.csv': '' }, { include: [pick('*.csv', 'data/*.csv')] }),
  ],
  'unpinned-requirement': ["'name==1.2.3'", (pick) => job({ main: PYTHON_MAIN, dependencies: { pip: [pick('a', 'a==1.2.3')] } })],
  'pyspark-requirement': [
    'pyspark==4.0.4',
    (pick) => job({ main: PYTHON_MAIN, dependencies: { pip: [`pyspark==${pick('3.5.1', '4.0.4')}`] } }),
  ],
  'unlabelled-claim': [
    'edition: 2',
    (pick) => job({ edition: pick(1, 2), labels: { team: 'a' }, shuffle: { type: 'pvc', storageClass: 'a', size: '1Gi' } }),
  ],
  'resolver-misses-value': [
    'edition: 2',
    (pick) => (scope) => {
      App.of(scope).resolvers.unshift({ resolve: (context) => context.value === 'TOKEN' && context.replaceValue('a') });
      return job({ edition: pick(1, 2), env: { A: 'TOKEN' } })(scope);
    },
  ],
  'unknown-parameter': ['parameters: { a:', (pick) => job({ args: [{ parameter: 'a' }], parameters: pick(undefined, { a: 1 }) })],
  'moving-run-date': [
    "backend: 'native'",
    (pick) => job({ args: [{ parameter: 'run_date' }], retries: 1, backend: pick('kubeflow', 'native') }),
  ],
  'requirement-needs-git': [
    'archive',
    (pick) => {
      const url = pick('git+https://example.com/a.git@1f3c', 'https://example.com/a/archive/1f3c.zip');
      return job({ main: PYTHON_MAIN, dependencies: { pip: [`a @ ${url}`] } });
    },
  ],
  'stale-lock': [
    'uv lock',
    (pick) =>
      withFiles({
        'pyproject.toml': '[project]\nname = "shop"\ndependencies = ["a"]',
        'uv.lock': uvLock(uvProject(pick([], ['a'])), uvPackage('a')),
      }),
  ],
  'python-version-mismatch': [
    'requires-python = ">=3.10"',
    (pick) => withFiles({ 'pyproject.toml': `[project]\nrequires-python = "${pick('>=3.12', '>=3.10')}"` }, 'pyproject.toml'),
  ],
  'missing-wheel': [
    'a wheel for Python 3.10',
    (pick) => {
      const wheels = [`${pick('cp312-cp312', 'cp310-cp310')}-manylinux2014_x86_64`];
      return withFiles({ 'uv.lock': uvLock(uvProject(['a']), uvPackage('a', { wheels })) });
    },
  ],
  'unchecked-hashes': [
    'SHA-256',
    (pick) => {
      const second = uvPackage('b').replaceAll('sha256:', pick('md5:', 'sha256:'));
      return withFiles({ 'uv.lock': uvLock(uvProject(['a', 'b']), uvPackage('a'), second) });
    },
  ],
  'ignored-requirement-setting': [
    'use the lock file',
    (pick) =>
      withFiles(
        {
          'pyproject.toml': '[project]\nname = "shop"\ndependencies = ["a==1"]\n[tool.uv]\noverride-dependencies = ["b==1"]',
          'uv.lock': uvLock(uvProject(['a']).replace(/"a" }]\n$/, '"a", specifier = "==1" }]\n'), uvPackage('a')),
        },
        pick('pyproject.toml', 'uv.lock'),
      ),
  ],
  'incompatible-library': [
    'numpy==1.26.4',
    (pick) => job({ main: PYTHON_MAIN, dependencies: { pip: ['pandas==2.0.3', pick('numpy==2.0.2', 'numpy==1.26.4')] } }),
  ],
  'own-master': ['remove the master', (pick) => python(`SparkSession.builder${pick('.master("local[*]")', '')}.getOrCreate()`)],
  'databricks-only': ['edition: 2', (pick) => python('# Databricks notebook source\nprint(spark)', { edition: pick(1, 2) })],
  'late-setting': [
    'driver.memory',
    (pick) => python('builder.config("spark.driver.memory", "4g")', { driver: pick({}, { memory: '4g' }) }),
  ],
  'output-on-pod-disk': ['a URI', (pick) => python(`df.write.csv("${pick('out', 'hdfs://files/out')}")`)],
  'unsupported-sql': [
    'one after another',
    (pick) => sql(pick('BEGIN SELECT 1; SELECT 2; END', 'SELECT 1; SELECT 2'), { image: 'apache/spark:3.5.7-python3' }),
  ],
  'misplaced-marker': ['IDENTIFIER(:a)', (pick) => sql(`USE ${pick(':a', 'IDENTIFIER(:a)')}`, { parameters: { a: 'b' } })],
  'marker-in-string': ['|| :run_date', (pick) => sql(`SELECT ${pick("'day :run_date'", "'day ' || :run_date")}`)],
  'needs-hive': [
    'USING parquet',
    (pick) => sql(`CREATE TABLE a (n INT) ${pick('STORED AS', 'USING')} parquet LOCATION 'hdfs://files/a'`),
  ],
  'host-network-dns': [
    'ClusterFirstWithHostNet',
    (pick) => executorSpec({ hostNetwork: true, dnsPolicy: pick(undefined, 'ClusterFirstWithHostNet') }),
  ],
  'driver-only-pull-secret': [
    'imagePullSecrets',
    (pick) => job(pick({ driver: { pod: { spec: { imagePullSecrets: [{ name: 'a' }] } } } }, { imagePullSecrets: ['a'] })),
  ],
  'empty-substitution': [
    'write :a',
    (pick) => job({ main: { sql: { inline: `SELECT ${pick('${a}', ':a')}` } }, parameters: { a: 1 } }),
  ],
  'no-connector-release': [
    '{ version }',
    (pick) => job({ image: 'apache/spark:4.2.1', connectors: { iceberg: pick(true, { version: '1.13.0' }) } }),
  ],
  'unusable-catalog': [
    'name it spark_catalog',
    (pick) => job({ catalogs: { [pick('lake', 'spark_catalog')]: { type: 'delta' } } }),
  ],
  'risky-table-setup': [
    "'iceberg-glue'",
    (pick) => job({ catalogs: { lake: { type: pick('iceberg-hadoop', 'iceberg-glue'), warehouse: 's3://lake' } } }),
  ],
  'stale-suppression': ['remove it', (pick) => job({ suppress: pick({ 'old-spark': 'Once.' }) })],
  'duplicate-name': ['another name', (pick) => all(job(), (scope) => another(scope, 'b', { name: pick('etl', 'b') }))],
  'reference-in-other-namespace': [
    "metadata: { namespace: 'team' }",
    (pick) => (scope) =>
      job({ envFrom: [{ secret: new Secret(scope, 'db', { metadata: { namespace: pick('x', 'team') } }) }] }, {})(scope),
  ],
  'wrong-reference-kind': [
    'pass a Secret',
    (pick) => (scope) => job({ envFrom: [{ secret: new (pick(ConfigMap, Secret))(scope, 'db') }] })(scope),
  ],
  'dependency-not-awaited': [
    'remove the dependency',
    (pick) => (scope) => another(scope, 'b').node.addDependency(...pick([another(scope, 'a')], [])),
  ],
  'lost-default': [
    'repeat those items',
    (pick) =>
      job(
        { dependencies: { packages: [...pick([], ['a:b:1']), 'c:d:1'] } },
        { defaults: { dependencies: { packages: ['a:b:1'] } } },
      ),
  ],
  'unsupported-by-backend': [
    "backend: 'native'",
    (pick) => job({ backend: pick('apache', 'native'), schedule: { cron: '@daily' } }),
  ],
  'unusable-name': ['shorten it by 3', (pick) => job({ name: 'a'.repeat(pick(55, 52)), schedule: { cron: '@daily' } })],
  'conflicting-settings': ['make them agree', (pick) => conf({ 'spark.driver.cores': pick(3, 2) }, { driver: { cores: 2 } })],
  'prop-without-effect': ['remove it', (pick) => job({ runId: pick('2'), schedule: { cron: '@daily' } })],
  'unused-option': ['set retries', (pick) => job({ backend: 'kubeflow', retryInterval: '1m', retries: pick(undefined, 1) })],
  placeholder: ['real value', (pick) => job({ args: [pick('<BUCKET>', 'sales')] })],

  'quota-exceeded': ['from 3 to 2', (pick) => job({ executor: { instances: pick(3, 2) } }, { quota: { cpu: 3 } })],
  'peak-over-quota': ['to 2', (pick) => job({ executor: { instances: { min: 1, max: pick(9, 2) } } }, { quota: { cpu: 3 } })],
  'namespace-over-quota': [
    'raise quota.cpu',
    (pick) =>
      inTeam({ quota: { cpu: pick(4, 6) } }, (team) =>
        ['a', 'b'].map((id) => new spark.SparkConnectServer(team, id, { image: IMAGE })),
      ),
  ],
  'drivers-fill-quota': [
    'spread their schedules',
    (pick) =>
      inTeam({ quota: { cpu: 3 } }, (team) =>
        [1, 2, 3].map((hour) => another(team, `j${hour}`, { schedule: { cron: `0 ${pick(1, hour)} * * *` } })),
      ),
  ],
  'quota-needs-resources': [
    'set cpuLimit',
    (pick) =>
      job(
        { driver: { cpuLimit: 1 }, executor: { cpuLimit: pick(undefined, 1) } },
        { quota: { limits: { cpu: 9 }, existing: true } },
      ),
  ],
  'outside-limit-range': [
    'raise limitRange.max.memory',
    (pick) => job({}, { limitRange: { max: { memory: pick('1Gi', '2Gi') } } }),
  ],
  'request-above-limit': ['raise cpuLimit', (pick) => job({ driver: { cores: 2, cpuLimit: pick(1, 2) } })],

  'literal-secret': ["{ secret: 'name', key: 'key' }", (pick) => job({ env: { DB_PASSWORD: pick('hunter2', SECRET) } })],
  'misplaced-secret': [
    'in env',
    (pick) => job(pick({ sparkConf: { 'spark.executorEnv.LOGIN': SECRET } }, { env: { LOGIN: SECRET } })),
  ],
  'open-connect-server': ['set token', (pick) => connect({ expose: { type: 'NodePort' }, token: pick(undefined, SECRET) })],
  'pod-security': ['remove hardening: false', (pick) => job({ hardening: pick(false) }, {})],
  'contradictory-security': [
    "hardening: { user: 'assigned' }",
    (pick) => job({ hardening: pick(false, { user: 'assigned' }), pod: { spec: { securityContext: { runAsNonRoot: true } } } }),
  ],

  'invalid-pod': ['add it', (pick) => executorSpec(sidecar(pick({ image: undefined }, {})))],
  'overwritten-pod-field': [
    'the image prop',
    (pick) => pick(executorSpec(sparkContainer({ image: 'a:1' })), job({ executor: { image: 'a:1' } })),
  ],
  'driver-on-spot': [
    'executor.spot',
    (pick) => job(pick({ nodeSelector: { 'karpenter.sh/capacity-type': 'spot' } }, { executor: { spot: 'karpenter' } })),
  ],
  'unnamed-user': [
    'hardening: { group: 0 }',
    (pick) => job({ image: 'example.com/spark-py:4.0.4', hardening: pick(undefined, { group: 0 }) }),
  ],
  'read-only-work-folder': [
    'a folder of its own',
    (pick) => job({ volumes: { a: { configMap: 'a', path: pick('/opt/spark/work-dir', '/etc/a') } } }),
  ],
  'claim-not-shared': [
    'ReadWriteMany',
    (pick) => (scope) => {
      const accessModes = [pick(PersistentVolumeAccessMode.READ_WRITE_ONCE, PersistentVolumeAccessMode.READ_WRITE_MANY)];
      job({ volumes: { data: { claim: new PersistentVolumeClaim(scope, 'data', { accessModes }), path: '/data' } } })(scope);
    },
  ],
  'proxied-api-server': [
    'set NO_PROXY in env',
    (pick) =>
      job({
        envFrom: [{ configMap: 'all' }],
        env: { HTTPS_PROXY: 'http://proxy:1', NO_PROXY: pick(undefined, 'kubernetes.default.svc') },
      }),
  ],

  'heap-too-small': ["'512m'", (pick) => job({ driver: { memory: pick('256m', '512m') } })],
  'low-overhead': [
    'remove the memory overhead setting',
    (pick) => job({ main: PYTHON_MAIN, executor: { memory: '8g', memoryOverhead: pick('400m') } }),
  ],
  'refused-java-option': ['keep one', (pick) => job({ driver: { javaOptions: ['-XX:+UseG1GC', ...pick(['-XX:+UseZGC'], [])] } })],
  'joined-arguments': ["['--day', '1']", (pick) => job({ args: pick(['--day 1'], ['--day', '1']) })],
  'unlikely-size': ["write '500m'", (pick) => job({ executor: { cpuRequest: pick(500, '500m') } })],
  'misspelt-node-label': [
    "write 'spot'",
    (pick) => job({ executor: { nodeSelector: { 'karpenter.sh/capacity-type': pick('Spot', 'spot') } } }),
  ],
  'joined-java-options': [
    'an item of its own',
    (pick) => job({ driver: { javaOptions: pick(['-XX:+UseG1GC -Da=1'], ['-XX:+UseG1GC', '-Da=1']) } }),
  ],
  'task-does-not-fit': ['executor.cores to 2', (pick) => conf({ 'spark.task.cpus': 2 }, { executor: { cores: pick(1, 2) } })],
  'invalid-executor-count': ['lower it to 9', (pick) => conf({ 'spark.executor.instances': pick(10, 9) }, { executor: RANGE })],
  'shuffle-not-kept': [
    'remove spark.dynamic',
    (pick) => conf({ 'spark.dynamicAllocation.shuffleTracking.enabled': pick(false) }, { executor: RANGE }),
  ],
  'no-shuffle-service': ['remove it', (pick) => conf({ 'spark.shuffle.service.enabled': pick(true) })],
  'unused-shuffle-volume': [
    'spark-local-dir-',
    (pick) => job({ volumes: { [pick('shuffle', 'spark-local-dir-shuffle')]: { emptyDir: {}, path: '/s' } } }),
  ],

  'wrong-prefix': ['hadoopConf', (pick) => job({ [pick('sparkConf', 'hadoopConf')]: { 'fs.trash.interval': 1 } })],
  'unknown-setting': [
    'spark.sql.shuffle.partitions',
    (pick) => conf({ [pick('spark.sql.shufle.partitions', 'spark.sql.shuffle.partitions')]: 9 }),
  ],
  'setting-not-in-version': [
    'move to Spark 4.0',
    (pick) => conf({ 'spark.executor.minMemoryOverhead': '1g' }, { image: pick('apache/spark:3.5.7', IMAGE) }),
  ],
  'deprecated-setting': [
    'use spark.excludeOnFailure.enabled',
    (pick) => conf({ [pick('spark.blacklist.enabled', 'spark.excludeOnFailure.enabled')]: true }),
  ],
  'invalid-setting': [
    'use the matching prop',
    (pick) => job(pick({ sparkConf: { 'spark.driver.memory': '4Gi' } }, { driver: { memory: '4Gi' } })),
  ],
  'invalid-volume-setting': [
    'set spark.kubernetes.executor.volumes.emptyDir.a.mount.path',
    (pick) =>
      conf({
        'spark.kubernetes.executor.volumes.emptyDir.a.options.sizeLimit': '1Gi',
        'spark.kubernetes.executor.volumes.emptyDir.a.mount.path': pick(undefined, '/a'),
      }),
  ],
  'incompatible-settings': [
    "'spark.authenticate': true",
    (pick) => conf({ 'spark.network.crypto.enabled': true, 'spark.authenticate': pick(undefined, true) }),
  ],
  'incomplete-setting': [
    'KryoSerializer',
    (pick) =>
      conf({
        'spark.kryo.registrator': 'a.B',
        'spark.serializer': pick(undefined, 'org.apache.spark.serializer.KryoSerializer'),
      }),
  ],
  'managed-setting': [
    'use namespace',
    (pick) => job(pick({ sparkConf: { 'spark.kubernetes.namespace': 'a' } }, { namespace: 'a' })),
  ],
  'other-cluster-manager': [
    'use retries',
    (pick) => job(pick({ sparkConf: { 'spark.yarn.maxAppAttempts': 2 } }, { retries: 1 })),
  ],

  'bare-path': ['local:///path', (pick) => job({ deployMode: 'cluster', main: { python: pick('/a.py', 'local:///a.py') } })],
  'file-not-in-pod': [
    '{ python: { file } }',
    (pick) => job({ main: { python: pick('./total.py', { file: 'test/cluster/programs/python/total.py' }) } }),
  ],
  'wrong-main-type': [
    'main: { python }',
    (pick) => job({ main: pick({ jar: 'local:///a.py', class: 'A' }, { python: 'local:///a.py' }) }),
  ],
  'dependency-not-delivered': [
    '#folder',
    (pick) => job({ dependencies: { archives: [`local:///opt/spark/work-dir/a.zip${pick('', '#a')}`] } }),
  ],
  'jar-needed-at-start': ['3.5.6', (pick) => connect({ image: pick('apache/spark:3.5.5', 'apache/spark:3.5.6') })],
  'incompatible-package': [
    'use org.apache.spark:spark-sql-kafka-0-10_2.13:4.0.4.',
    (pick) => job({ dependencies: { packages: [`org.apache.spark:spark-sql-kafka-0-10_${pick('2.12:3.5.1', '2.13:4.0.4')}`] } }),
  ],
  'hidden-file': ['rename', (pick) => job({ main: { python: `local:///${pick('pyspark', 'etl')}.py` } })],
  'unknown-variable': ['add it to env', (pick) => job({ args: [{ expand: '$(DAY)' }], env: { DAY: pick(undefined, '1') } })],
  'unexpanded-variable': [
    '${env.KEY}',
    (pick) => job({ env: { KEY: SECRET }, hadoopConf: { 'a.b': pick('$KEY', '${env.KEY}') } }),
  ],
  's3-scheme': ['s3a://', (pick) => job({ ...OWN_IMAGE, eventLog: `${pick('s3', 's3a')}://b/events` })],
  'not-durable': ['{ claim }', (pick) => stream({ checkpoint: pick('/tmp/state', { claim: 'state' }) })],

  'unpinned-image': ['fixed tag', (pick) => job({ image: `example.com/etl:${pick('latest', '2')}` })],
  'version-mismatch': ['remove sparkVersion', (pick) => job({ sparkVersion: pick('3.5.7') })],
  'old-spark': ['Spark 3.5', (pick) => job({ image: `apache/spark:${pick('3.4.4', '3.5.7')}` })],
  'assumed-version': [
    'set sparkVersion',
    (pick) =>
      job({
        image: 'etl:2',
        sparkVersion: pick(undefined, '3.5.7'),
        identity: { type: 'eks', roleArn: 'arn:aws:iam::111122223333:role/a' },
      }),
  ],
  'unsupported-by-version': ['Spark 4.0', (pick) => connect({ token: SECRET, image: pick('apache/spark:3.5.7', IMAGE) })],
  'missing-from-image': [
    'add org.apache.hadoop:hadoop-aws:3.4.1 to dependencies.packages',
    (pick) =>
      job({
        eventLog: 's3a://b/events',
        dependencies: { packages: pick(['a:b:1'], ['a:b:1', 'org.apache.hadoop:hadoop-aws:3.4.1']) },
      }),
  ],

  'namespace-not-watched': ["add 'team'", (pick) => all(operator({ watch: ['other', ...pick([], ['team'])] }), job(KUBEFLOW))],
  'operator-watches-nothing': ["'all'", (pick) => operator({ watch: pick(undefined, 'all') })],
  'operators-overlap': [
    'watch list of its own',
    (pick) => all(operator({ watch: ['a'] }), operator({ watch: [pick('a', 'b')] }, 'second')),
  ],
  'operator-lacks-feature': [
    'batchScheduler: true',
    (pick) =>
      all(operator({ batchScheduler: pick(false, true) }), job({ ...KUBEFLOW, scheduler: { type: 'volcano', queue: 'a' } })),
  ],
  'operator-too-old': ['2.2.0', (pick) => all(operator({ version: pick('2.0.2', '2.2.0') }), job(KUBEFLOW))],
  'no-matching-node-pool': [
    'correct its nodeSelector',
    (pick) => all(pool({}), job({ nodeSelector: { pool: pick('poll', 'pool') } })),
  ],
  'pod-fits-no-node': [
    'ask for less',
    (pick) => all(pool({ node: { cpu: 2, memory: '8Gi' } }), job({ executor: { cores: pick(4, 2) } })),
  ],
  'driver-in-spot-pool': [
    'driver.nodePool',
    (pick) => (scope) => {
      const [spot, steady] = [pool({ spot: true }, 'spot')(scope), pool({}, 'steady')(scope)];
      job({ driver: { nodePool: pick(spot, steady) } })(scope);
    },
  ],
  'missing-secret-key': [
    '"password"',
    (pick) => all(external(), job({ env: { A: { secret: 'db', key: pick('pasword', 'password') } } })),
  ],
  'wrong-secret-type': [
    'kubernetes.io/dockerconfigjson',
    (pick) =>
      all(
        external(pick({}, { type: 'kubernetes.io/dockerconfigjson', keys: { '.dockerconfigjson': 'a' } })),
        job({ imagePullSecrets: ['db'] }),
      ),
  ],
  'secret-defined-twice': [
    'another name',
    (pick) =>
      inTeam(
        {},
        all(external(), (team) => new spark.SealedSecret(team, 'b', { name: pick('db', 'b'), encryptedData: { a: SEALED } })),
      ),
  ],
  'gitops-namespace': [
    "environment's namespace",
    (pick) => (scope) => job()(new spark.SparkEnvironment(scope, 'live', { gitOps: true, namespace: pick(undefined, 'team') })),
  ],
  'kubeflow-stall': ["backend: 'native'", (pick) => stream({ backend: pick('kubeflow', 'native') })],
  'queue-room-held': [
    "deployMode: 'cluster'",
    (pick) => job({ scheduler: { type: 'volcano', queue: 'a', gang: false }, deployMode: pick('client', 'cluster') }),
  ],
  'queue-deadlock': [
    'a queue of its own',
    (pick) =>
      all(stream({ scheduler: { type: 'volcano', queue: pick('a', 'b') } }), (scope) =>
        another(scope, 'nightly', { scheduler: { type: 'volcano', queue: 'a' }, disruptionBudget: true }),
      ),
  ],
  'gitops-rerun': ['remove cleanupAfter', (pick) => underGitOps(job({ cleanupAfter: pick('1h') }))],
  'gitops-replacement': [
    "deployMode: 'cluster'",
    (pick) => underGitOps(job({ runId: '1', deployMode: pick(undefined, 'cluster') })),
  ],
  'environments-collide': [
    'its own cluster',
    (pick) => (scope) => {
      const environments = ['a', 'b'].map((id) => ({
        environment: new spark.SparkEnvironment(scope, id),
        cluster: pick('one', id),
      }));
      for (const { environment } of environments) new spark.SparkNamespace(environment, 'team');
      new spark.ArgoApplicationSet(scope, 'argo', { repository: 'https://git.example.com/a.git', environments });
    },
  ],
  'metrics-not-served': ['remove that setting', (pick) => conf({ 'spark.ui.enabled': pick(false) }, { metrics: true })],
  'jmx-port-taken': [
    'another metrics.jmx.port',
    (pick) => job({ ...OWN_IMAGE, metrics: { jmx: { ...JMX, port: pick(4040, 9000) } } }),
  ],
  'executors-not-scraped': [
    'set networkPolicy',
    (pick) =>
      job({
        ...OWN_IMAGE,
        backend: 'apache',
        metrics: { jmx: JMX },
        networkPolicy: pick(undefined, { allowFrom: [{ podSelector: {} }], egress: [] }),
      }),
  ],
  'pipeline-over-quota': [
    'set parallelism to 1',
    (pick) => pipeline({ steps: DIAMOND, parallelism: pick(undefined, 1) }, { quota: { cpu: 6 } }),
  ],
  'pipeline-too-large': [
    'split it into 2 pipelines',
    (pick) => {
      const step = { ...CONTAINER, env: { TEXT: 'x'.repeat(80_000) } };
      return pipeline({ steps: Object.fromEntries([...pick('abcdefg', 'abc')].map((name) => [name, step])) });
    },
  ],
  'request-from-max': [
    'limitRange.defaultRequest',
    (pick) => executorSpec(sidecar(), {}, { limitRange: { max: { cpu: 16 }, defaultRequest: pick(undefined, { cpu: '100m' }) } }),
  ],
  'quota-counts-nothing': [
    "'cronjobs.batch'",
    (pick) => job({}, { quota: { objects: { [pick('cronjobs', 'cronjobs.batch')]: 1 } } }),
  ],
  'name-clash': ['another name', (pick) => job({ name: pick('default', 'etl') })],
  'object-outside-namespace': [
    'edition: 2',
    (pick) => inTeam({ defaults: { edition: pick(1, 2) } }, (team) => new ConfigMap(team, 'settings')),
  ],
  'stray-namespace-metadata': [
    'edition: 2',
    (pick) =>
      inTeam({ quota: { cpu: 1 }, defaults: { edition: pick(1, 2) } }, (team) => ApiObject.of(team).metadata.addLabel('a', 'b')),
  ],
  'unchecked-server': [
    'checkServer: () => []',
    (pick) => (scope) => {
      const rule = { id: 'acme/any', severity: 'error', mandatory: true, check: () => [] } as const;
      new spark.SparkRules(scope, 'rules', { custom: [{ ...rule, checkServer: pick(undefined, () => []) }] });
      history()(scope);
    },
  ],
  'open-network-policy': ['networkPolicy.egress', (pick) => job({ networkPolicy: pick(true, { egress: [] }) })],
  'blocked-by-network-policy': [
    'add { ports: [{ port: 9092 }] } to isolation.egress',
    (pick) =>
      job(
        { connectors: { kafka: { brokers: ['kafka.example.com:9092'] } } },
        { isolation: pick(true, { egress: [{ ports: [{ port: 9092 }] }] }) },
      ),
  ],
  'logging-not-applied': [
    'remove one of them',
    (pick) => job({ logging: { level: 'warn' }, env: { LOG4J_CONFIGURATION_FILE: pick('/a') } }),
  ],
  'nothing-to-scrape': [
    'metrics: true',
    (pick) =>
      inTeam({}, (team) => [another(team, 'a', { metrics: pick(undefined, true) }), new spark.SparkMonitoring(team, 'watch')]),
  ],
  'scraped-twice': [
    'monitor: false',
    (pick) =>
      inTeam({}, (team) => [
        another(team, 'a', { metrics: true }),
        new spark.SparkMonitoring(team, 'first'),
        new spark.SparkMonitoring(team, 'second', { monitor: pick(undefined, false) }),
      ]),
  ],
  'log-shipper-cannot-run': [
    "podSecurity: 'privileged'",
    (pick) =>
      inTeam(
        { podSecurity: pick(undefined, 'privileged') },
        (team) => new spark.SparkLogShipper(team, 'logs', { watch: ['a'], output: { type: 'loki', host: 'loki' } }),
      ),
  ],
};

test('every rule has a case', () => expect(Object.keys(CASES).sort()).toEqual(RULES.map(({ id }) => id).sort()));

test.each(Object.entries(CASES))('%s goes when its fix is applied, and no other finding comes', (rule, [advice, define]) => {
  expect(findingsOf(define((broken) => broken))).toContainEqual(
    expect.objectContaining({ rule, fix: expect.stringContaining(advice) }),
  );
  expect(findingsOf(define((_broken, fixed) => fixed))).toEqual([]);
});

test('a fix that suggests edition 2 warns that a finished job may run again', () => {
  const findings = Object.values(CASES).flatMap(([, define]) => findingsOf(define((broken) => broken)));
  const suggestions = findings.filter(({ fix }) => fix?.includes('edition: 2'));
  expect(suggestions).not.toEqual([]);
  expect(suggestions.filter(({ fix }) => !fix!.includes('may run a finished job again'))).toEqual([]);
});
