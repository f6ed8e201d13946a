// Images, users and networks other than the usual ones.
import { envOf, launchOf, mountsOf, WAYS } from '../support/launch';
import { job, only, synth } from '../support/synth';

const launch = (...props: object[]) => launchOf(job(Object.assign({}, ...props)));
const initNames = (pod: any) => (pod.spec.initContainers ?? []).map(({ name }: any) => name);
const PREPARE = 'spark-constructs-prepare';
const WORK = '/opt/spark/work-dir';

describe.each(Object.entries(WAYS))('hardening on %s', (_title, way) => {
  const podsOf = (props: object) => {
    const { driverPod, executorPod, submitterPod } = launch(way, props);
    return [driverPod, executorPod, ...(submitterPod ? [submitterPod] : [])];
  };

  test('true adds no container', () => expect(podsOf({}).flatMap(initNames)).toEqual([]));

  test('options reach every pod, each of which names its user', () => {
    for (const pod of podsOf({ hardening: { user: 4321, group: 0, readOnlyRoot: true } })) {
      expect(pod.spec.securityContext).toMatchObject({ runAsNonRoot: true, runAsUser: 4321, runAsGroup: 0, fsGroup: 0 });
      expect(initNames(pod)).toEqual([PREPARE]);
      expect(mountsOf(pod)).toEqual(expect.arrayContaining(['/etc/passwd', '/tmp']));
      for (const { securityContext } of [...pod.spec.initContainers, ...pod.spec.containers])
        expect(securityContext).toEqual({
          allowPrivilegeEscalation: false,
          capabilities: { drop: ['ALL'] },
          readOnlyRootFilesystem: true,
        });
    }
  });

  test('an assigned user leaves no id anywhere, with shuffle claims too', () => {
    const props = { ...way, hardening: { user: 'assigned' }, shuffle: { type: 'pvc', storageClass: 'a', size: '1Gi' } };
    expect(JSON.stringify(synth(job(props, {})))).not.toMatch(/runAsUser|runAsGroup|fsGroup\b/);
  });
});

test('hardening merges by key across defaults', () => {
  const { driverPod } = launchOf(job({ hardening: { readOnlyRoot: true } }, { defaults: { hardening: { user: 1000 } } }));
  expect([driverPod.spec.securityContext.runAsUser, driverPod.spec.containers[0].securityContext.readOnlyRootFilesystem]).toEqual(
    [1000, true],
  );
});

test("the working folder is a copy of the image's, unless a volume is there", () => {
  const copied = (props: object) => launch({ hardening: {} }, props).executorPod.spec.initContainers[0].args.slice(1);
  expect(copied({})).toEqual([WORK]);
  expect(copied({ volumes: { work: { emptyDir: {}, path: WORK } } })).toEqual([]);
  expect(copied({ pod: { spec: { containers: [{ name: 'spark', workingDir: '/app' }] } } })).toEqual(['/app']);
});

test("a folder of the node is handed to the hardening's user", () => {
  const props = { hardening: { user: 1000 }, shuffle: { type: 'hostPath', path: '/mnt/a' } };
  expect(launch(props).executorPod.spec.initContainers.at(-1).command.slice(0, 2)).toEqual(['chown', '1000']);
});

test('a read-only root in pod gets its folders, unless it was given a place for temporary files', () => {
  const pod = { spec: { containers: [{ name: 'spark', securityContext: { readOnlyRootFilesystem: true } }] } };
  expect(mountsOf(launch({ pod }).executorPod)).toEqual(['/etc/passwd', WORK, '/tmp']);
  expect(initNames(launch({ pod, volumes: { tmp: { emptyDir: {}, path: '/tmp' } } }).executorPod)).toEqual([]);
  expect(initNames(launch({ pod, executor: { javaOptions: ['-Djava.io.tmpdir=/var/data'] } }).executorPod)).toEqual([]);
});

test.each([
  ['the official image', { runAsUser: 4321 }, {}, [PREPARE]],
  ["the official image's own user", { runAsUser: 185 }, {}, []],
  ['an image that may have the user', { runAsUser: 4321 }, { image: 'etl:2' }, []],
  ['a schedule', { runAsUser: 4321 }, { image: 'etl:2', schedule: { cron: '@daily' } }, [PREPARE]],
])('the submitter names a user from pod: %s', (_title, securityContext, props, names) => {
  expect(initNames(launch(WAYS['native cluster'], { pod: { spec: { securityContext } } }, props).submitterPod)).toEqual(names);
});

test('IPv6 brackets the address in client mode, and gives the Service its family in cluster mode', () => {
  const client = launch({ ipFamily: 'IPv6' });
  expect(client.driver['spark.driver.host']).toBe('[$(SPARK_DRIVER_BIND_ADDRESS)]');
  expect([client.driverPod, client.executorPod].map((pod) => envOf(pod).SPARK_PREFER_IPV6)).toEqual(['true', 'true']);
  expect(launch(WAYS.apache, { ipFamily: 'IPv6' }).submitter).toMatchObject({
    'spark.kubernetes.driver.service.ipFamilies': 'IPv6',
    'spark.kubernetes.executor.useDriverPodIP': 'false',
  });
  expect(synth(job({ ipFamily: 'IPv4' }))).toEqual(synth(job()));
});

const PROXY = 'http://proxy:3128';

test.each([
  [{ env: { HTTPS_PROXY: PROXY } }, 'kubernetes.default.svc'],
  [{ env: { ALL_PROXY: { configMap: 'net', key: 'proxy' } } }, 'kubernetes.default.svc'],
  [{ env: { HTTPS_PROXY: PROXY, NO_PROXY: 'localhost' } }, 'localhost,kubernetes.default.svc'],
  [{ env: { HTTPS_PROXY: PROXY, no_proxy: 'a.example.com' } }, 'a.example.com,kubernetes.default.svc'],
  [
    { sparkConf: { 'spark.kubernetes.driverEnv.HTTPS_PROXY': PROXY, 'spark.kubernetes.driverEnv.NO_PROXY': 'a' } },
    'a,kubernetes.default.svc',
  ],
  [{ env: { HTTPS_PROXY: PROXY, NO_PROXY: 'localhost, .svc' } }, 'localhost, .svc'],
  [
    { env: { HTTPS_PROXY: PROXY, NO_PROXY: { configMap: 'net', key: 'list' } } },
    { configMapKeyRef: { name: 'net', key: 'list' } },
  ],
  [{ env: { HTTPS_PROXY: PROXY }, envFrom: [{ configMap: 'net' }] }, undefined],
  [{ env: { https_proxy: PROXY, HTTP_PROXY: PROXY } }, undefined],
])("the driver's NO_PROXY for %j", (props, list) => expect(envOf(launch(props).driverPod).NO_PROXY).toEqual(list));

test('an Apache job with an event log takes an id of its own, and keeps its YuniKorn gang', () => {
  const eventLog = { claim: 'events' };
  const { driver, driverPod, submitter } = launch(WAYS.apache, {
    eventLog,
    namespace: 'a',
    scheduler: { type: 'yunikorn', queue: 'root.a' },
  });
  const gang = 'spark.kubernetes.executor.annotation.yunikorn.apache.org/app-id';
  expect(driver).toEqual({
    'spark.app.id': 'spark-$(SPARK_DRIVER_POD_UID)',
    [gang]: submitter![gang]!.replace('{{APP_ID}}', () => '$(SPARK_APPLICATION_ID)'),
  });
  expect(envOf(driverPod).SPARK_DRIVER_POD_UID).toEqual({ fieldRef: { fieldPath: 'metadata.uid' } });
  for (const props of [{}, { eventLog, sparkConf: { 'spark.eventLog.overwrite': true } }])
    expect(launch(WAYS.apache, props).driver).toEqual({});
});

test("ExecutorResizePlugin may read pods' metrics and resize them", () => {
  const plugins = { 'spark.plugins': 'org.apache.spark.scheduler.cluster.k8s.ExecutorResizePlugin' };
  expect(only(synth(job({ sparkConf: plugins })), 'Role').rules).toEqual(
    expect.arrayContaining([
      { apiGroups: [''], resources: ['pods'], verbs: ['create', 'delete', 'deletecollection', 'get', 'list', 'watch'] },
      { apiGroups: [''], resources: ['pods/resize'], verbs: ['patch'] },
      { apiGroups: ['metrics.k8s.io'], resources: ['pods'], verbs: ['get'] },
    ]),
  );
});
