// What import writes in the place of an escape hatch, and when it must not.
import { findingsOf, synth } from '../support/synth';
import { compare } from './support/compare';
import { compileErrors, imported, kubeflow, load, resourceOf } from './support/run';

/** The props of a source, which must ask for the same but for what its notes name. */
function propsOf(spec: object): any {
  const source = JSON.parse(JSON.stringify(kubeflow(spec)));
  const { code, refusals, constructs, notes } = imported({ 'app.json': source });
  expect(refusals).toEqual([]);
  expect(compare(source, resourceOf(code), notes).unexplained).toEqual([]);
  return constructs[0].props;
}
const both = (role: object) => ({ driver: role, executor: role });
const hatchesOf = ({ pod, driver, executor, operatorSpec }: any) =>
  [pod, driver?.pod, executor?.pod, operatorSpec].filter(Boolean);

const RESTRICTED = {
  runAsNonRoot: true,
  allowPrivilegeEscalation: false,
  capabilities: { drop: ['ALL'] },
  seccompProfile: { type: 'RuntimeDefault' },
};
const AS_SPARK = { ...RESTRICTED, runAsUser: 185, runAsGroup: 185 };

describe('hardening', () => {
  test.each([
    [both({ securityContext: AS_SPARK }), undefined],
    [{ driver: { securityContext: AS_SPARK } }, undefined],
    [both({ securityContext: { runAsUser: 185 } }), { group: 0 }],
    [both({ podSecurityContext: { runAsUser: 1000, fsGroup: 2000 } }), { user: 1000, group: 2000 }],
    [both({ securityContext: RESTRICTED }), { user: 'assigned' }],
  ])('%j becomes %j', (spec, hardening) => {
    const props = propsOf(spec);
    expect([props.hardening, hatchesOf(props)]).toEqual([hardening, []]);
  });

  test.each<[string, object]>([
    ['root', both({ securityContext: { runAsUser: 0 } })],
    ['two users', { driver: { securityContext: { runAsUser: 1 } }, executor: { securityContext: { runAsUser: 2 } } }],
    ['a capability', both({ securityContext: { ...AS_SPARK, capabilities: { add: ['NET_ADMIN'] } } })],
    ['a container that may need root', both({ securityContext: AS_SPARK, initContainers: [{ name: 'a', image: 'a:1' }] })],
    [
      'a claim whose files fsGroup would take',
      {
        volumes: [{ name: 'a', persistentVolumeClaim: { claimName: 'a' } }],
        ...both({ securityContext: AS_SPARK, volumeMounts: [{ name: 'a', mountPath: '/a' }] }),
      },
    ],
  ])('stays off for %s', (_, spec) => expect(propsOf(spec).hardening).toBe(false));

  test('the comparison takes none of it without the note', () => {
    const source = kubeflow(both({ securityContext: AS_SPARK }));
    expect(compare(source, resourceOf(imported({ 'a.json': source }).code)).unexplained).not.toEqual([]);
  });
});

describe('volumes', () => {
  const withInit = (script: string) => ({
    volumes: [{ name: 'disk', hostPath: { path: '/mnt/a', type: 'Directory' } }],
    executor: {
      volumeMounts: [{ name: 'disk', mountPath: '/a' }],
      initContainers: [
        { name: 'own', image: 'busybox:1', command: ['sh', '-c', script], volumeMounts: [{ name: 'disk', mountPath: '/d' }] },
      ],
    },
  });

  test('a host path has its type, and the owner that an init container gave it', () => {
    expect(propsOf(withInit('mkdir -p /d && chown -R 185:185 /d')).executor).toEqual({
      instances: 1,
      volumes: { disk: { hostPath: { path: '/mnt/a', type: 'Directory', owner: 185 }, path: '/a' } },
    });
  });

  test.each(['rm -rf /d; chown -R 185:185 /d', 'chown 185:0 /d', 'chown 185:185 /d/sub'])(
    'an init container stays for %s',
    (script) => {
      expect(propsOf(withInit(script)).executor.pod.spec.initContainers).toHaveLength(1);
    },
  );

  test('a script keeps its lines', () => {
    const { code } = imported({ 'a.json': kubeflow(withInit('set -e\necho `date` "${A}" \\\n  b\n')) });
    expect(code).toMatch(/\n +'set -e',\n +'echo `date` "\$\{A\}" \\\\',\n +' {2}b',\n +'',\n +\]\.join\('\\n'\)/);
  });
});

test.each([
  [
    { onFailureRetries: 3, onSubmissionFailureRetries: 5, onSubmissionFailureRetryInterval: 20 },
    { retries: 3, submissionRetries: 5, submissionRetryInterval: '20s' },
  ],
  [{ onFailureRetries: 3 }, { retries: 3, submissionRetries: 0 }],
  [{ onFailureRetries: 0, onSubmissionFailureRetries: 2 }, { submissionRetries: 2 }],
])('the retries %j', (policy, expected) => {
  const props = propsOf({ restartPolicy: { type: 'OnFailure', ...policy } });
  expect([props, hatchesOf(props)]).toMatchObject([expected, []]);
});

test('S3 goes into storage', () => {
  const secret = (name: string, key: string) => ({ name, valueFrom: { secretKeyRef: { name: 's3', key } } });
  const hadoopConf = {
    'fs.s3a.endpoint': 'http://s3:9000',
    'fs.s3a.path.style.access': 'true',
    'fs.s3a.impl': 'org.apache.hadoop.fs.s3a.S3AFileSystem',
  };
  const props = propsOf({
    hadoopConf,
    ...both({ env: [secret('AWS_ACCESS_KEY_ID', 'id'), secret('AWS_SECRET_ACCESS_KEY', 'key')] }),
  });
  const credentials = { accessKey: { secret: 's3', key: 'id' }, secretKey: { secret: 's3', key: 'key' } };
  expect([props.storage, props.hadoopConf, props.env]).toEqual([
    { s3: { endpoint: 'http://s3:9000', pathStyle: true, credentials } },
    undefined,
    undefined,
  ]);
});

test("the operator's exporter becomes metrics", () => {
  const prometheus = { jmxExporterJar: '/jmx.jar', port: 9000, configuration: 'rules: []' };
  const props = propsOf({ monitoring: { exposeDriverMetrics: true, exposeExecutorMetrics: true, prometheus } });
  expect([props.metrics, hatchesOf(props)]).toEqual([{ jmx: { jar: '/jmx.jar', port: 9000, config: 'rules: []' } }, []]);
});

describe('tables', () => {
  const ICEBERG = {
    'spark.sql.extensions': 'org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions',
    'spark.sql.catalog.lake': 'org.apache.iceberg.spark.SparkCatalog',
    'spark.sql.catalog.lake.type': 'rest',
    'spark.sql.catalog.lake.uri': 'https://catalog.example.com',
    'spark.sql.catalog.lake.cache-enabled': 'false',
  };
  const lake = { type: 'iceberg-rest', uri: 'https://catalog.example.com', options: { 'cache-enabled': 'false' } };
  const DELTA = {
    'spark.sql.extensions': 'io.delta.sql.DeltaSparkSessionExtension',
    'spark.sql.catalog.spark_catalog': 'org.apache.spark.sql.delta.catalog.DeltaCatalog',
  };
  const ICEBERG_PACKAGES = [
    'org.apache.iceberg:iceberg-spark-runtime-4.0_2.13:1.10.0',
    'org.apache.iceberg:iceberg-aws-bundle:1.10.0',
  ];

  test.each<[object, string[], object]>([
    [ICEBERG, [], { catalogs: { lake }, connectors: { iceberg: 'image' } }],
    [ICEBERG, ICEBERG_PACKAGES, { catalogs: { lake }, connectors: { iceberg: { version: '1.10.0' } } }],
    [
      DELTA,
      ['io.delta:delta-spark_2.13:4.0.0'],
      { catalogs: { spark_catalog: { type: 'delta' } }, connectors: { delta: { version: '4.0.0' } } },
    ],
    [{}, ['a:b:1', 'org.apache.hadoop:hadoop-aws:3.4.1'], { connectors: { s3: true }, dependencies: { packages: ['a:b:1'] } }],
  ])('%j with %j', (sparkConf, packages, expected) => {
    const {
      catalogs,
      connectors,
      dependencies,
      sparkConf: left,
    } = propsOf({ sparkConf, ...(packages.length > 0 && { deps: { packages } }) });
    expect({ catalogs, connectors, dependencies, left }).toEqual(expected);
  });

  test('a catalog stays in sparkConf where the prop would add to it', () => {
    expect(propsOf({ sparkConf: { ...ICEBERG, 'spark.sql.extensions': undefined } }).catalogs).toBeUndefined();
  });
});

test("a role's label beats the resource's, which beats a template's", () => {
  const template = { metadata: { labels: { tier: 'lost' } } };
  const { code, notes } = imported({
    'a.json': kubeflow({ driver: { labels: { tier: 'driver' } }, executor: { template } }, { labels: { tier: 'batch' } }),
  });
  const { driver, executor } = resourceOf(code).spec;
  expect([driver.labels, executor.labels]).toEqual([{ tier: 'driver' }, undefined]);
  expect(notes).toContain('spec.executor.template.metadata.labels.tier has no effect');
});

test('the operator that templates need is named', () => {
  expect(imported({ 'a.json': kubeflow() }).notes).toContain('Kubeflow operator 2.1');
});

describe('secrets', () => {
  const source = kubeflow({
    arguments: ['--password=hunter21', '--api-key', 'hunter22'],
    hadoopConf: { 'fs.s3a.secret.key': 'hunter23' },
    ...both({ env: [{ name: 'DB_PASSWORD', value: 'hunter24' }] }),
  });

  test('become references, and their values go nowhere', () => {
    const { code, notes, constructs } = imported({ 'a.json': source }, { secret: 'logins' });
    expect(constructs[0].props).toMatchObject({
      args: [{ expand: '--password=$(SECRET_PASSWORD)' }, '--api-key', { expand: '$(SECRET_API_KEY)' }],
      driver: { env: { SECRET_API_KEY: { secret: 'logins', key: 'api-key' } } },
      env: { DB_PASSWORD: { secret: 'logins', key: 'DB_PASSWORD' } },
      hadoopConf: { 'fs.s3a.secret.key': { secret: 'logins', key: 'fs.s3a.secret.key' } },
    });
    expect(code + notes).not.toContain('hunter');
    expect(notes).toContain('spec.arguments[2] now comes from the key api-key of the Secret logins');
    expect(findingsOf(load(code))).toEqual([]);
  });

  test('two values of one name get two keys, and one value one', () => {
    const app = (name: string, value: string) => kubeflow({ hadoopConf: { 'a.password': value } }, { name });
    const { constructs } = imported(
      { 'a.json': [app('a', 'hunter21'), app('b', 'hunter22'), app('c', 'hunter21')] },
      { secret: 's' },
    );
    expect(constructs.map(({ props }) => props.hadoopConf['a.password'].key)).toEqual([
      'a.password',
      'a.password-2',
      'a.password',
    ]);
  });

  test('one that cannot be a reference is still announced', () => {
    const files = { 'a.json': kubeflow({ executor: { javaOptions: '-Ddb.password=hunter22' } }) };
    expect(imported(files, { secret: 's' }).notes).toContain('THE SECRET IS COPIED');
  });

  test.each([
    'spark.kubernetes.authenticate.driver.serviceAccountName=$A',
    'spark.kubernetes.container.image.pullSecrets=$A',
    'spark.kubernetes.driver.label.$A=b',
  ])('one is announced beside the unknown %s', (setting) => {
    const script = `spark-submit --master k8s://a --conf ${setting} --conf spark.a.password=hunter22 local:///a.py`;
    expect(imported({ 'a.sh': script }).notes).toContain('THE SECRET IS COPIED');
  });
});

test('what jobs share goes into defaults, and each comes out as it would alone', async () => {
  const app = (name: string, memory: string, image = 'etl:2') =>
    kubeflow(
      {
        image,
        sparkConf: { 'spark.a': 'b', [`spark.${name}`]: 'c' },
        executor: { cores: 2, memory, tolerations: [{ key: name, operator: 'Exists' }] },
      },
      { name },
    );
  const sources = [app('one', '2g'), app('two', '4g'), app('three', '2g', 'other:1')];
  const { code } = imported({ 'a.json': sources });
  expect(code.match(/image: 'etl:2'|'spark\.a'|cores: 2|new SparkDefaults|\(shared, '\w+'/g)).toEqual([
    ...['new SparkDefaults', "image: 'etl:2'", 'cores: 2', "'spark.a'", "(shared, 'one'", "(shared, 'two'"],
    ...['cores: 2', "'spark.a'"],
  ]);
  expect(synth(load(code))).toEqual(sources.map((source) => resourceOf(imported({ 'a.json': source }).code)));
  expect(await compileErrors({ code })).toEqual([]);
});
