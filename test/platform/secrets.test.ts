import type { Construct } from 'constructs';
import { ExternalSecret, SealedSecret, SparkEnvironment, SparkNamespace } from 'spark-constructs';
import { schemaErrors, testWithCrds } from '../support/crds';
import { findingsOf, job, nativeParts, only, synth } from '../support/synth';
import { appFindings, found, refusals, SEALED } from './support';

const external = (scope: Construct, props: object = {}) =>
  new ExternalSecret(scope, 'db', { store: 'vault', keys: { password: 'prod/db' }, ...props });
const sealed = (scope: Construct, props: object = {}) =>
  new SealedSecret(scope, 'db', { encryptedData: { password: SEALED }, ...props });

const FULL = {
  store: undefined,
  clusterStore: 'aws',
  refresh: '15m',
  type: 'kubernetes.io/basic-auth',
  keys: { username: { key: 'prod/db', property: 'user', version: '3' } },
  extract: ['prod/shared'],
};

test('an ExternalSecret names its store and each value, in the namespace around it', () => {
  const { metadata, spec } = only(
    synth((scope) => external(new SparkNamespace(scope, 'team'), FULL)),
    'ExternalSecret',
  );
  expect(metadata).toEqual({ name: 'db', namespace: 'team' });
  expect(spec).toMatchObject({
    secretStoreRef: { kind: 'ClusterSecretStore', name: 'aws' },
    refreshInterval: '900s',
    target: { name: 'db', template: { type: 'kubernetes.io/basic-auth' } },
    data: [{ secretKey: 'username', remoteRef: { key: 'prod/db', property: 'user', version: '3' } }],
    dataFrom: [{ extract: { key: 'prod/shared' } }],
  });
  expect(only(synth(external), 'ExternalSecret').spec.secretStoreRef).toEqual({ kind: 'SecretStore', name: 'vault' });
});

test('a SealedSecret states a wider scope on itself and on its template', () => {
  const { metadata, spec } = only(
    synth((scope) => sealed(scope, { scope: 'cluster-wide', namespace: 'team' })),
    'SealedSecret',
  );
  expect(metadata).toEqual({ name: 'db', namespace: 'team', annotations: { 'sealedsecrets.bitnami.com/cluster-wide': 'true' } });
  expect(spec).toEqual({ encryptedData: { password: SEALED }, template: { metadata } });
});

testWithCrds("both fit upstream's schemas", () => {
  const objects = [
    ...synth(external),
    ...synth((scope) => external(scope, FULL)),
    ...synth((scope) => sealed(scope, { scope: 'namespace-wide', type: 'Opaque' })),
  ];
  expect(objects.map(schemaErrors)).toEqual([[], [], []]);
});

describe.each([
  ['ExternalSecret', external],
  ['SealedSecret', sealed],
])('%s', (_, make) => {
  test('is accepted wherever a Secret is', () => {
    const { container, driver, conf } = nativeParts((scope) => {
      const secret = make(scope);
      job({
        env: { PASSWORD: secret.key('password') },
        envFrom: [{ secret }],
        volumes: { db: { secret, path: '/etc/db' } },
        hadoopConf: { 'fs.s3a.secret.key': secret.key('password') },
      })(scope);
    });
    expect(container.env).toContainEqual({ name: 'PASSWORD', valueFrom: { secretKeyRef: { name: 'db', key: 'password' } } });
    expect(container.envFrom).toEqual([{ secretRef: { name: 'db' } }]);
    expect(driver.spec.volumes).toContainEqual({ name: 'db', secret: { secretName: 'db' } });
    expect(conf['spark.hadoop.fs.s3a.secret.key']).toBe('<secret SPARK_SETTING_0 at $(SPARK_DRIVER_BIND_ADDRESS)>');
  });

  const typo = { secret: 'db', key: 'pasword' };
  test.each([
    ['env', { env: { A: typo } }],
    ['a setting', { sparkConf: { 'spark.app.password': typo } }],
    ['a mounted file', { volumes: { db: { secret: 'db', path: '/etc/db', subPath: 'pasword' } } }],
    ["Spark's secretKeyRef", { sparkConf: { 'spark.kubernetes.executor.secretKeyRef.A': 'db:pasword' } }],
    [
      'the items of a volume',
      { pod: { spec: { volumes: [{ name: 'v', secret: { secretName: 'db', items: [{ key: 'pasword', path: 'p' }] } }] } } },
    ],
  ])('a missing key in %s is reported once, though the Secret is defined later and used by name', (_, props) => {
    const problems = found('missing-secret-key', (scope) => [job(props)(scope), make(scope)]);
    expect(problems).toMatchObject([{ severity: 'error', path: 'spark/etl', fix: 'did you mean "password"?' }]);
  });

  test('says nothing of a Secret of the same name in another namespace or environment', () => {
    expect(
      found('missing-secret-key', (scope) => [job({ env: { A: typo } }, {})(scope), make(scope, { namespace: 'other' })]),
    ).toEqual([]);
    const apart = appFindings((app) => [
      job({ env: { A: typo } })(new SparkEnvironment(app, 'dev')),
      make(new SparkEnvironment(app, 'prod')),
    ]);
    expect(apart).toEqual([]);
  });

  test('is refused when it is held by a job of another namespace', () => {
    const define = (scope: Construct) => job({ envFrom: [{ secret: make(scope, { namespace: 'other' }) }] }, {})(scope);
    expect(found('reference-in-other-namespace', define)).not.toEqual([]);
  });

  test('must be of the right type to pull images', () => {
    expect(found('wrong-secret-type', (scope) => job({ imagePullSecrets: [make(scope)] })(scope))).toHaveLength(1);
    expect(refusals((scope) => make(scope, { type: 'kubernetes.io/dockerconfigjson' }))).toContain(
      'needs the key ".dockerconfigjson"',
    );
  });

  test('with bad props is reported alone, and not by its users', () => {
    const paths = findingsOf((scope) => job({ env: { A: make(scope, { name: 'DB' }).key('password') } })(scope)).map(
      ({ path }) => path,
    );
    expect(paths).toEqual(['spark/db']);
  });
});

test('a pull secret of the right type passes', () => {
  const props = { type: 'kubernetes.io/dockerconfigjson', keys: { '.dockerconfigjson': 'registry' } };
  expect(findingsOf((scope) => job({ imagePullSecrets: [external(scope, props)] })(scope))).toEqual([]);
});

test('keys are not checked when the store decides them', () => {
  const define = (scope: Construct) => job({ env: { A: { secret: external(scope, { extract: ['all'] }), key: 'any' } } })(scope);
  expect(findingsOf(define)).toEqual([]);
});

test('two controllers may not make one Secret', () => {
  const define = (scope: Construct) => [
    external(scope),
    new SealedSecret(scope, 'other', { name: 'db', encryptedData: { a: SEALED } }),
  ];
  expect(found('secret-defined-twice', define)).toMatchObject([{ path: 'spark/other' }]);
});

test.each(['hunter2', Buffer.from('hunter2'.repeat(99)).toString('base64'), SEALED.slice(0, 400), 12_345_678])(
  'a value that is not sealed is refused, and not shown (%#)',
  (password) => {
    const text = refusals((scope) => sealed(scope, { encryptedData: { password } }));
    expect(text).toContain('encryptedData.password is not a sealed value');
    expect(text).not.toContain(String(password).slice(0, 7));
  },
);

test.each([
  [{ clusterStore: 'aws' }, 'exactly one of store and clusterStore'],
  [{ store: undefined }, 'exactly one of store and clusterStore'],
  [{ keys: {} }, 'nothing to fetch'],
  [{ keys: { a: { property: 'b' } } }, 'keys.a.key is missing'],
  [{ data: [] }, 'call it keys'],
  [{ namespace: 'other' }, 'inside the SparkNamespace "team"'],
])('an ExternalSecret refuses %j', (props, text) => {
  expect(refusals((scope) => external(new SparkNamespace(scope, 'team'), props))).toContain(text);
});
