import { ConfigMap, PersistentVolumeClaim, Secret, ServiceAccount } from 'cdk8s-plus-28';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkJob } from 'spark-constructs';
import { IMAGE, job, JVM_MAIN, nativeParts, only } from '../support/synth';

test('what both roles need reaches both, and constructs serve as names', () => {
  const { driver, executor, objects } = nativeParts((scope) => {
    const secret = new Secret(scope, 'Login', { metadata: { name: 'login' } });
    new SparkJob(scope, 'etl', {
      image: IMAGE,
      main: JVM_MAIN,
      serviceAccount: ServiceAccount.fromServiceAccountName(scope, 'Account', 'shared'),
      imagePullSecrets: [secret],
      priorityClass: 'batch',
      env: { PASSWORD: { secret, key: 'password' } },
      envFrom: [{ configMap: ConfigMap.fromConfigMapName(scope, 'Options', 'options') }],
      volumes: {
        login: { secret, path: '/etc/login' },
        data: { claim: PersistentVolumeClaim.fromClaimName(scope, 'Data', 'data'), path: '/data' },
      },
    });
  });
  for (const { spec } of [driver, executor]) {
    expect(spec).toMatchObject({
      serviceAccountName: 'shared',
      imagePullSecrets: [{ name: 'login' }],
      priorityClassName: 'batch',
    });
    expect(spec.volumes).toEqual(
      expect.arrayContaining([
        { name: 'data', persistentVolumeClaim: { claimName: 'data' } },
        { name: 'login', secret: { secretName: 'login' } },
      ]),
    );
    expect(spec.containers[0].env).toContainEqual({
      name: 'PASSWORD',
      valueFrom: { secretKeyRef: { name: 'login', key: 'password' } },
    });
    expect(spec.containers[0].envFrom).toEqual([{ configMapRef: { name: 'options' } }]);
    expect(spec.containers[0].volumeMounts).toContainEqual({ name: 'login', mountPath: '/etc/login', readOnly: true });
  }
  expect(objects.filter(({ kind }) => kind === 'ServiceAccount')).toEqual([]);
  expect(only(objects, 'RoleBinding').subjects).toEqual([{ kind: 'ServiceAccount', name: 'shared' }]);
});

test('`pod` merges by key, keeps the hardening, and turns other containers into sidecars', () => {
  const containers = [
    { name: 'spark', env: [{ name: 'A', value: 'pod' }], securityContext: { readOnlyRootFilesystem: false } },
    { name: 'side', image: 'a:1' },
  ];
  const { executor } = nativeParts(
    job({
      env: { A: { secret: 's', key: 'k' }, B: 'prop' },
      pod: { spec: { containers, initContainers: [{ name: 'init', image: 'a:1' }], securityContext: { runAsUser: 1000 } } },
    }),
  );
  expect(executor.spec.containers).toEqual([
    {
      name: 'spark-kubernetes-executor',
      env: [
        { name: 'A', value: 'pod' },
        { name: 'B', value: 'prop' },
      ],
      securityContext: { readOnlyRootFilesystem: false, allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } },
    },
  ]);
  expect(executor.spec.initContainers).toMatchObject([
    { name: 'init' },
    { name: 'side', restartPolicy: 'Always', securityContext: { allowPrivilegeEscalation: false } },
  ]);
  expect(executor.spec.securityContext).toMatchObject({ runAsUser: 1000, runAsNonRoot: true });
});

test('one prop turns the hardening off', () => {
  const { driver, executor } = nativeParts(job({ hardening: false }));
  expect(JSON.stringify([driver.spec, executor.spec])).not.toContain('securityContext');
});

test("in client mode, settings for the driver's pod still take effect", () => {
  const sparkConf = {
    'spark.kubernetes.driver.label.team': 'data',
    'spark.kubernetes.node.selector.disk': 'ssd',
    'spark.kubernetes.driverEnv.A': 'b',
    'spark.kubernetes.driver.secrets.login': '/etc/login',
    'spark.kubernetes.driver.volumes.emptyDir.work.mount.path': '/work',
    'spark.kubernetes.driver.limit.cores': '3',
  };
  const { driver, container } = nativeParts(job({ sparkConf }));
  expect(driver).toMatchObject({ metadata: { labels: { team: 'data' } }, spec: { nodeSelector: { disk: 'ssd' } } });
  expect(container.env).toContainEqual({ name: 'A', value: 'b' });
  expect(container.volumeMounts.map(({ mountPath }: any) => mountPath)).toEqual(expect.arrayContaining(['/etc/login', '/work']));
  expect(container.resources.limits.cpu).toBe('3');
});

test('a setting from a Secret has a stand-in on the command line, and is hidden in the UI', () => {
  const { conf, container } = nativeParts(job({ hadoopConf: { 'db.login': { secret: 'db', key: 'login' } } }));
  expect(conf['spark.hadoop.db.login']).toBe('<secret SPARK_SETTING_0 at $(SPARK_DRIVER_BIND_ADDRESS)>');
  expect(container.env).toContainEqual({ name: 'SPARK_SETTING_0', valueFrom: { secretKeyRef: { name: 'db', key: 'login' } } });
  const redacted = new RegExp(conf['spark.redaction.regex']!.replace('(?i)', ''), 'i');
  expect(['db.login', 'my.Password', 'spark.app.name'].map((key) => redacted.test(key))).toEqual([true, true, false]);
});

test('a script from a file travels in the pod, without its byte-order mark', () => {
  const folder = mkdtempSync(join(tmpdir(), 'script-'));
  writeFileSync(join(folder, 'job.R'), '\ufeffprint("größe")\n');
  const { driver, container } = nativeParts(job({ main: { r: { file: join(folder, 'job.R') } } }));
  rmSync(folder, { recursive: true });
  expect(driver.metadata.annotations['spark-constructs/script']).toBe('print("größe")\n');
  expect(container.args.at(-1)).toBe('local:///opt/spark-constructs/script/main.R');
});

test('dependencies and Java options add to those in sparkConf', () => {
  const { conf } = nativeParts(
    job({
      dependencies: {
        packages: ['a:b:1'],
        jars: ['local:///b.jar'],
        archives: ['local:///e.tgz#env'],
        repositories: ['https://example.com/maven'],
      },
      driver: { javaOptions: ['-Da=b c'] },
      sparkConf: { 'spark.jars': 'local:///a.jar', 'spark.driver.extraJavaOptions': '-verbose:gc' },
    }),
  );
  expect(conf).toMatchObject({
    'spark.jars': 'local:///a.jar,local:///b.jar,local:///opt/jobs/etl.jar',
    'spark.jars.packages': 'a:b:1',
    'spark.jars.repositories': 'https://example.com/maven',
    'spark.archives': 'file:///e.tgz#env',
    'spark.jars.ivy': '/tmp/.ivy2',
    'spark.driver.extraJavaOptions': '-verbose:gc "-Da=b c"',
  });
});
