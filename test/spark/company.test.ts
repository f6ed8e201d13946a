import { SparkSubmitProfile } from 'spark-constructs';
import { finds, SECRET } from '../rules/support';
import { envOf, launchOf, mountsOf, WAYS } from '../support/launch';
import { confOf, IMAGE, job, nativeParts, only, PYTHON_MAIN, synth } from '../support/synth';

const PACKAGES = { dependencies: { packages: ['a:b:1'] } };
const MAVEN = { url: 'https://repo.example.com:8443/maven/', user: 'etl', password: SECRET };
const PROXY = { url: 'http://proxy.example.com:3128' };
const TRUST = { company: { configMap: 'ca', key: 'ca.crt' } };

describe.each(Object.entries(WAYS))('%s', (_title, way) => {
  test.each([{ mirrors: { maven: MAVEN } }, { proxy: PROXY }, { trust: TRUST }])(
    'with %j, only the driver resolves packages',
    (props) => {
      const { driver, submitter = {}, submitterPod } = launchOf(job({ ...PACKAGES, ...props, ...way }));
      expect(driver['spark.jars.packages']).toBe('a:b:1');
      expect(Object.keys(submitter).filter((key) => /packages|ivySettings/.test(key))).toEqual([]);
      expect(JSON.stringify(submitterPod?.spec ?? {})).not.toContain('secretKeyRef');
    },
  );

  test("Hadoop's files and krb5.conf are on both roles, and the keytab on the driver alone", () => {
    const kerberos = { config: { configMap: 'krb5', key: 'a' }, principal: 'etl@A', keytab: SECRET };
    const { driverPod, executorPod, driver, submitter } = launchOf(
      job({ hadoopFiles: [{ configMap: 'a' }, { secret: 'b' }], kerberos, ...way }),
    );
    expect(mountsOf(executorPod)).toEqual(['/opt/hadoop/conf', '/etc/krb5.conf']);
    expect(mountsOf(driverPod)).toEqual(expect.arrayContaining([...mountsOf(executorPod), '/opt/spark-constructs/kerberos']));
    expect((submitter ?? driver)['spark.kerberos.keytab']).toBe(
      `${submitter ? 'local://' : ''}/opt/spark-constructs/kerberos/keytab`,
    );
  });
});

test('a mirror is the only repository, and its login stays in variables of the driver', () => {
  const { driver, executor } = nativeParts(job({ ...PACKAGES, mirrors: { maven: MAVEN } }));
  const settings = driver.metadata.annotations['spark-constructs/ivy'];
  expect([...settings.matchAll(/root="([^"]*)"/g)].map(([, root]) => root)).toEqual(['https://repo.example.com:8443/maven']);
  expect(settings).toMatch(/host="repo.example.com" .*passwd="\$\{env.SPARK_MIRROR_PASSWORD\}"/);
  expect([driver, executor].map((pod) => 'SPARK_MIRROR_PASSWORD' in envOf(pod))).toEqual([true, false]);
});

test('mirrors in defaults change nothing in a job that downloads nothing', () => {
  expect(synth(job({}, { defaults: { mirrors: { maven: MAVEN, python: MAVEN } } }))).toEqual(synth(job({}, {})));
});

test("a profile's submitter has the mirror too, at its own path", () => {
  const props = { image: IMAGE, namespace: 'a', mirrors: { maven: MAVEN.url }, connectors: { avro: true } };
  const { data } = only(
    synth((scope) => new SparkSubmitProfile(scope, 'reports', props)),
    'ConfigMap',
  );
  expect(data['spark-defaults.conf']).toMatch(
    /^spark.jars.ivySettings=\/opt\/spark-profiles\/reports\/ivysettings.xml\nspark.jars.packages=.*avro/m,
  );
  const driver = JSON.parse(data['driver.json']);
  expect(data['ivysettings.xml']).toBe(driver.metadata.annotations['spark-constructs/ivy']);
  expect(confOf(driver.spec.containers[0].args)).toEqual({
    'spark.jars.ivySettings': '/opt/spark-constructs/ivy/ivysettings.xml',
  });
});

test('a proxy merges by key, and takes neither the API server, Services nor pods', () => {
  const props = { proxy: { noProxy: ['.corp.example'] }, storage: { s3: { endpoint: 'http://minio:9000' } } };
  const { conf, driver, executor } = nativeParts(job(props, { defaults: { proxy: PROXY } }));
  for (const [role, pod] of Object.entries({ driver, executor })) {
    expect(envOf(pod)).toMatchObject({ HTTPS_PROXY: PROXY.url, https_proxy: PROXY.url });
    expect(envOf(pod).NO_PROXY.split(',')).toEqual(expect.arrayContaining(['.svc', 'minio', '.corp.example', '10.0.0.0/8']));
    const direct = /nonProxyHosts=(\S+)/.exec(conf[`spark.${role}.extraJavaOptions`])![1];
    const isDirect = (host: string) => new RegExp(`^(${direct.replaceAll('.', '\\.').replaceAll('*', '.*')})$`).test(host);
    expect(
      ['kubernetes.default.svc', 'minio', 'a.corp.example', '10.1.2.3', '172.31.0.1', '100.127.0.1'].filter(
        (host) => !isDirect(host),
      ),
    ).toEqual([]);
    expect(['repo1.maven.org', '172.32.0.1', '100.128.0.1'].filter(isDirect)).toEqual([]);
  }
});

test('authorities merge by name, and are joined before pip runs', () => {
  const trust = { old: false, kafka: SECRET };
  const props = { main: PYTHON_MAIN, dependencies: { pip: ['a==1'] }, trust };
  const { executor } = nativeParts(job(props, { defaults: { trust: { ...TRUST, old: TRUST.company } } }));
  const [joiner, installer] = executor.spec.initContainers;
  expect(joiner.args.slice(2)).toEqual(['company', 'kafka'].map((name) => `/opt/spark-constructs/authorities/${name}`));
  expect(installer.env).toContainEqual({ name: 'PIP_CERT', value: '/opt/spark-constructs/trust/bundle.pem' });
});

test('each key is projected under the name by which it is read', () => {
  const { executor } = nativeParts(job({ trust: TRUST, hadoopFiles: [{ secret: 'a' }], kerberos: { config: SECRET } }));
  expect(executor.spec.volumes.flatMap(({ projected }: any) => projected?.sources ?? [])).toEqual([
    { configMap: { name: 'ca', items: [{ key: 'ca.crt', path: 'company' }] } },
    { secret: { name: 'a' } },
    { secret: { name: 'db', items: [{ key: 'password', path: 'krb5.conf' }] } },
  ]);
  expect(envOf(executor).HADOOP_CONF_DIR).toBe('/opt/hadoop/conf');
});

test('a catalog in the same namespace is reached without the proxy', () => {
  const { driver } = nativeParts(job({ proxy: PROXY, catalogs: { lake: { type: 'iceberg-rest', uri: 'http://polaris:8181' } } }));
  expect(envOf(driver).no_proxy.split(',')).toContain('polaris');
});

finds('conflicting-settings', 'error', [
  ['a variable of its own', job({ proxy: PROXY, env: { NO_PROXY: 'a' } }), 'NO_PROXY'],
  [
    'Ivy settings of its own',
    job({ ...PACKAGES, mirrors: { maven: MAVEN }, sparkConf: { 'spark.jars.ivySettings': '/a' } }),
    'ivySettings',
  ],
]);
finds('invalid-props', 'error', [
  ['a proxy with no URL', job({ proxy: { noProxy: ['a'] } }), 'proxy.url is missing'],
  ['a login in a URL', job({ mirrors: { maven: 'https://a:b@example.com' } }), '{ url, user, password }'],
  ['half a login', job({ kerberos: { config: SECRET, principal: 'a' } }), 'give both'],
]);
