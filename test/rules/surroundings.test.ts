// Rules that weigh a workload against its defaults, its neighbours and its image.
import { Chart } from 'cdk8s';
import { ConfigMap, PersistentVolumeAccessMode as Mode, PersistentVolumeClaim, ServiceAccount } from 'cdk8s-plus-28';
import { Construct } from 'constructs';
import { ApacheOperator, KubeflowOperator, SparkHistoryServer, SparkJob } from 'spark-constructs';
import { type Define, findingsOf, IMAGE, job, JVM_MAIN, synth } from '../support/synth';
import { accepts, conf, executorSpec, finds, OWN_IMAGE, sidecar } from './support';

const another = (scope: Construct, id: string, props: object = {}) =>
  new SparkJob(scope, id, { image: IMAGE, main: JVM_MAIN, ...props });
const over = (defaults: object, props: object) => job(props, { defaults });
const options = (...javaOptions: string[]) => job({ driver: { javaOptions } });
const KUBEFLOW = { backend: 'kubeflow' };
const ICEBERG = 'org.apache.iceberg:iceberg-spark-runtime-4.0_2.13';
const EKS = { identity: { type: 'eks', roleArn: 'arn:aws:iam::111122223333:role/etl' } };

const withClaim =
  (mode: Mode, fill: (scope: Construct) => unknown): Define =>
  (scope) => {
    new PersistentVolumeClaim(scope, 'claim', { metadata: { name: 'data' }, accessModes: [mode] });
    fill(scope);
  };
const DATA = { volumes: { data: { claim: 'data', path: '/data' } } };

const under =
  (Operator: any, props: object, workload: object): Define =>
  (scope) => {
    new Operator(scope, 'operator', { watch: 'all', ...props });
    job(workload)(scope);
  };

finds('lost-default', 'warning', [
  [
    'packages',
    over({ dependencies: { packages: [`${ICEBERG}:1.10.0`] } }, { dependencies: { packages: ['a:b:1'] } }),
    'loses org.apache.iceberg:',
    'dependencies/packages',
  ],
  [
    'Java options, by name alone',
    over({ driver: { javaOptions: ['-Djavax.net.ssl.trustStore=/a'] } }, { driver: { javaOptions: ['-Xss4m'] } }),
    'loses -Djavax.net.ssl.trustStore. Fix',
  ],
  [
    'tolerations, once for both roles',
    over({ tolerations: [{ key: 'a', operator: 'Exists' }] }, { tolerations: [{ key: 'b', operator: 'Exists' }] }),
    'loses a.',
  ],
  ['pull secrets', over({ imagePullSecrets: ['a'] }, { imagePullSecrets: ['b'] }), 'loses a.'],
  [
    'a list in a setting',
    over({ sparkConf: { 'spark.sql.extensions': 'a.A,b.B' } }, { sparkConf: { 'spark.sql.extensions': 'b.B' } }),
    'loses a.A.',
  ],
]);

finds('refused-java-option', 'error', [
  ['two collectors', options('-XX:+UseG1GC', '-XX:+UseParallelGC'), 'two garbage collectors', 'driver/javaOptions/1'],
  [
    'one of them in the default options',
    conf({ 'spark.executor.defaultJavaOptions': '-XX:+UseZGC' }, { executor: { javaOptions: ['-XX:+UseG1GC'] } }),
    'keep one',
  ],
  ["Kubernetes' unit", options('-XX:MaxDirectMemorySize=1Gi'), "'512m'"],
  ['a first heap above the most', options('-Xms2g'), '1024Mi'],
  ['an experimental option', options('-XX:G1NewSizePercent=20'), 'UnlockExperimentalVMOptions'],
  ['an option of Java 8', options('-Djava.ext.dirs=/a'), 'only Java 8'],
  ['a value on its own', options('-Dname', 'value'), 'main class'],
]);

finds('joined-java-options', 'warning', [
  ['two options', options('-XX:+UseG1GC -Da=1'), 'one option', 'driver/javaOptions/0'],
  ['two properties', options('-Da=1 -Db=2'), 'one option'],
  ['an option and its value', options('--add-opens java.base/java.nio=ALL-UNNAMED'), "'='"],
]);

finds('incomplete-setting', 'warning', [
  [
    'a catalog that is never made',
    conf({ 'spark.sql.catalog.a.type': 'rest', 'spark.sql.catalog.a.uri': 'http://a' }),
    'set spark.sql.catalog.a.',
  ],
  [
    "Delta's extension alone",
    conf({ 'spark.sql.extensions': 'io.delta.sql.DeltaSparkSessionExtension' }, OWN_IMAGE),
    'spark_catalog',
  ],
  ['another Hive', conf({ 'spark.sql.hive.metastore.version': '3.1.3' }), 'metastore.jars'],
  ['TLS without a certificate', conf({ 'spark.ssl.enabled': true }), 'spark.ssl.keyStore'],
]);
finds('incompatible-settings', 'error', [
  ['a keytab alone', conf({ 'spark.kerberos.keytab': 'local:///a' }, KUBEFLOW), 'spark.kerberos.principal'],
]);

finds('invalid-setting', 'error', [
  ['an id in a label in client mode', conf({ 'spark.kubernetes.driver.label.run': '{{APP_ID}}' }), "deployMode: 'cluster'"],
]);
finds('invalid-setting', 'warning', [
  ['an id in an annotation', conf({ 'spark.kubernetes.driver.annotation.run': '{{APP_ID}}' }), 'cannot fill in'],
]);

const APP_ARMOR = 'container.apparmor.security.beta.kubernetes.io/spark-kubernetes-driver';
finds('pod-security', 'error', [
  ['AppArmor by annotation', job({ driver: { annotations: { [APP_ARMOR]: 'unconfined' } } }, {}), 'AppArmor'],
]);
finds('pod-security', 'warning', [
  ["a probe's host", executorSpec(sidecar({ livenessProbe: { tcpSocket: { host: 'a', port: 1 } } }), {}, {}), '1.34'],
]);
finds('contradictory-security', 'error', [
  [
    'a folder of the node for an assigned user',
    job({ hardening: { user: 'assigned' }, shuffle: { type: 'hostPath', path: '/mnt/a' } }),
    'give hardening.user',
  ],
]);

finds('unnamed-user', 'warning', [
  ['a home-made image', job({ image: 'home-made/spark:4.0.4' }), 'group: 0', 'image'],
  [
    'a submitter',
    job({ ...OWN_IMAGE, deployMode: 'cluster', pod: { spec: { securityContext: { runAsUser: 4321 } } } }),
    'hardening: { user: 4321 }',
  ],
]);
finds('proxied-api-server', 'warning', [
  [
    "Java's proxy on Spark 3",
    job({ image: 'apache/spark:3.5.7', driver: { javaOptions: ['-Dhttps.proxyHost=a'] } }),
    'nonProxyHosts',
  ],
]);
finds('assumed-version', 'warning', [
  ['JSON logs', job({ image: 'etl:2', logging: { format: 'json' } }), 'sparkVersion', 'logging/format'],
]);

finds('claim-not-shared', 'error', [
  ['a claim for one pod', withClaim(Mode.READ_WRITE_ONCE_POD, job(DATA)), 'only one pod', 'driver/volumes/data'],
]);
finds('claim-not-shared', 'warning', [
  ['two executors', withClaim(Mode.READ_WRITE_ONCE, job({ executor: DATA })), 'one node'],
  [
    'a driver and a history server',
    withClaim(Mode.READ_WRITE_ONCE, (scope) =>
      job({ eventLog: new SparkHistoryServer(scope, 'history', { image: IMAGE, eventLog: { claim: 'data' } }) })(scope),
    ),
    'always mounted by "history"',
  ],
]);

finds('wrong-reference-kind', 'error', [
  [
    'a ConfigMap as a Secret',
    (scope) => job({ env: { A: { secret: new ConfigMap(scope, 'a'), key: 'a' } } })(scope),
    'pass a Secret',
    'driver/env/A/secret',
  ],
  [
    'one made elsewhere',
    (scope) => job({ imagePullSecrets: [ConfigMap.fromConfigMapName(scope, 'a', 'a')] })(scope),
    'the ConfigMap "a"',
  ],
]);

finds('dependency-not-awaited', 'warning', [
  ['a job', (scope) => another(scope, 'b').node.addDependency(another(scope, 'a')), 'spark/a'],
  ['its object', (scope) => another(scope, 'b').apiObject.addDependency(another(scope, 'a').apiObject), 'spark/a'],
  [
    'groups',
    (scope) => {
      const [first, second] = ['first', 'second'].map((id) => another(new Construct(scope, id), id).node.scope!);
      second!.node.addDependency(first!);
    },
    'spark/first/first',
  ],
]);

finds('operator-too-old', 'error', [
  ['Kubeflow 2.0', under(KubeflowOperator, { version: '2.0.2' }, KUBEFLOW), 'pod templates'],
  ['a schedule on 2.1', under(KubeflowOperator, { version: '2.1.1' }, { ...KUBEFLOW, schedule: { cron: '@daily' } }), 'timeZone'],
  [
    'a range on an existing 2.1',
    under(KubeflowOperator, { version: '2.1.0', existing: true }, { ...KUBEFLOW, executor: { instances: { min: 1, max: 2 } } }),
    'shuffleTracking',
  ],
  ['Apache before v1', under(ApacheOperator, { version: '1.2.0' }, { backend: 'apache' }), '1.4.0'],
]);
finds('operator-too-old', 'warning', [
  ['a plain job on 2.1', under(KubeflowOperator, { version: '2.1.1' }, KUBEFLOW), '2.2.0', 'version'],
]);

const spec = (operatorSpec: object, props: object = {}) => job({ ...KUBEFLOW, operatorSpec, ...props });
finds('invalid-field', 'error', [
  ['text for a list', spec({ arguments: 'a b' }), 'operatorSpec.arguments must be a list', 'operatorSpec/arguments'],
  [
    'on a schedule',
    spec({ driver: { cores: '1' } }, { schedule: { cron: '@daily' } }),
    'whole number',
    'operatorSpec/driver/cores',
  ],
  ['for Apache', spec({ driverArgs: 'a' }, { backend: 'apache' }), 'a list'],
]);
finds('missing-field', 'error', [['a required field that is removed', spec({ sparkVersion: null }), 'required']]);
finds('unknown-field', 'warning', [['a slip', spec({ proxyUsr: 'a' }), 'operatorSpec.proxyUser?']]);
finds('endless-sidecar', 'warning', [
  ['a sidecar', spec({ driver: { sidecars: [{ name: 'a', image: 'a:1' }] } }), 'restartPolicy: Always'],
]);
finds('invalid-setting', 'warning', [
  ["a heap in Kubernetes' unit", spec({ driver: { memory: '4Gi' } }), 'with operatorSpec', 'operatorSpec/driver/memory'],
]);

finds('unused-option', 'warning', [
  [
    "another identity on a job's account",
    (scope) => another(scope, 'b', { ...EKS, serviceAccount: another(scope, 'a').serviceAccount }),
    'cannot annotate',
  ],
]);

accepts({
  'another version of a default package': over(
    { dependencies: { packages: [`${ICEBERG}:1.10.0`] } },
    { dependencies: { packages: [`${ICEBERG}:1.11.0`] } },
  ),
  'other values of default options': over(
    { driver: { javaOptions: ['-Da=1', '-XX:+UseG1GC', '-Xss1m'] } },
    { driver: { javaOptions: ['-Da=2', '-XX:+UseZGC', '-Xss2m'] } },
  ),
  'an empty list over a default one': over({ dependencies: { packages: ['a:b:1'] } }, { dependencies: { packages: [] } }),
  'options that Java takes or ignores': options(
    '-XX:+UseG1GC',
    '-XX:-UseG1GC',
    '-XX:+UseZGC',
    '-XX:+UseConcMarkSweepGC',
    '-XX:+Nonsense',
    '-Dtitle=a - b',
    '--add-opens',
    'a/b=c',
    '-Xms1g',
  ),
  'one option of a catalog that the program makes': conf({ 'spark.sql.catalog.a.uri': 'http://a' }),
  'an id in a label in cluster mode': conf({ 'spark.kubernetes.driver.label.run': '{{APP_ID}}' }, KUBEFLOW),
  'a mirror of the official image': job({ image: 'mirror.example.com/apache/spark:4.0.4' }),
  'a home-made image with group 0 in pod': job({
    image: 'home-made/spark:4.0.4',
    pod: { spec: { securityContext: { runAsGroup: 0 } } },
  }),
  'jobs that take turns with a claim': withClaim(Mode.READ_WRITE_ONCE, (scope) =>
    ['a', 'b'].map((id) => another(scope, id, { driver: DATA })),
  ),
  'two jobs with one account and one identity': (scope) =>
    another(scope, 'b', { ...EKS, serviceAccount: another(scope, 'a', EKS).serviceAccount }),
  'an account that is annotated by hand': (scope) => {
    const annotations = { 'eks.amazonaws.com/role-arn': EKS.identity.roleArn };
    job({ ...EKS, serviceAccount: new ServiceAccount(scope, 'account', { metadata: { annotations } }) })(scope);
  },
  'a dependency on a ConfigMap': (scope) => another(scope, 'a').node.addDependency(new ConfigMap(scope, 'b')),
  'a sound operatorSpec': spec({ proxyUser: 'a' }),
  'a suppressed field of a newer operator': spec({ newField: 1 }, { suppress: { 'unknown-field': 'Our operator has it.' } }),
});

test('a dependency between charts is no finding, also once cdk8s has spread it to their objects', () => {
  const define: Define = (scope) => {
    const [a, b] = ['a', 'b'].map((id) => Chart.of(another(new Chart(scope, id), id)));
    b!.addDependency(a!);
    b!.toJson();
  };
  expect(findingsOf(define)).toEqual([]);
});

test('warnings change no output', () => {
  const own = { dependencies: { packages: ['a:b:1'] } };
  expect(synth(over({ dependencies: { packages: ['c:d:1'] } }, own))).toEqual(synth(over({}, own)));
});
