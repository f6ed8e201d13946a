import { SparkJob, type SparkJobProps } from 'spark-constructs';
import { testIf } from '../support/needs';
import { requestsFrom } from './support/audit';
import { getItems, needsBackend } from './support/kubectl';
import { PLUMBING_ENV, PLUMBING_LABEL, PLUMBING_VOLUME } from './support/plumbing';
import { held, python, release, reportIn, TOTAL } from './support/python';
import { Sandbox } from './support/sandbox';
import { editions, settings } from './support/settings';
import { AWKWARD, awkwardSettings } from './support/text';

const PASSWORD = 'p4ss "w0rd" $(HOME) \\ ü';
const os = getItems('nodes')[0].metadata.labels['kubernetes.io/os'];
const idle = ['bash', '-c', 'trap exit TERM; sleep infinity & wait'];
const OPTION = 'a "b" \\ $(HOME) $$';

const EVERYTHING: SparkJobProps = {
  main: python(`indexes = range(${AWKWARD.length})
def seen():
    from pyspark import SparkFiles
    return dict(env=[os.environ["TEXT_%d" % i] for i in indexes], password=os.environ["PASSWORD"], mode=os.environ["mode"],
        file=open("/etc/login/password").read(), option=[v for k, v in os.environ.items() if k.startswith("SPARK_JAVA_OPT") and "-Dtext" in v])
conf = sc.getConf()
report(total=total(), args=sys.argv[1:], settings=[conf.get("spark.test.text%d" % i) for i in indexes],
    secrets=[conf.get("spark.test.login"), sc._jsc.hadoopConfiguration().get("test.login")],
    option=sc._jvm.System.getProperty("text"), shipped=os.path.exists("pi.py"), driver=seen(), executor=on_executor(seen))
hold()`),
  args: [...AWKWARD, { expand: 'mode=$(mode)' }],
  sparkConf: { ...awkwardSettings('spark.test.text'), 'spark.test.login': { secret: 'login', key: 'password' } },
  hadoopConf: { 'test.login': { secret: 'login', key: 'password' } },
  dependencies: { files: ['local:///opt/spark/examples/src/main/python/pi.py'] },
  env: { ...awkwardSettings('TEXT_'), PASSWORD: { secret: 'login', key: 'password' } },
  envFrom: [{ configMap: 'options' }],
  volumes: {
    login: { secret: 'login', path: '/etc/login' },
    options: { configMap: 'options', path: '/etc/options' },
    scratch: { emptyDir: { size: '10Mi' }, path: '/scratch' },
  },
  labels: { team: 'data' },
  annotations: { 'example.com/note': 'a: "b"' },
  nodeSelector: { 'kubernetes.io/os': os },
  tolerations: [{ key: 'example.com/dedicated', operator: 'Exists' }],
  imagePullPolicy: 'IfNotPresent',
  imagePullSecrets: ['registry'],
  identity: { type: 'aks', clientId: '11111111-2222-3333-4444-555555555555' },
  pod: {
    spec: {
      hostAliases: [{ ip: '127.0.0.1', hostnames: ['self.test'] }],
      initContainers: [{ name: 'prepare', image: settings.image, command: ['true'] }],
      containers: [{ name: 'idle', image: settings.image, command: idle }],
    },
  },
  driver: { memory: '600m', cpuLimit: 2, javaOptions: ['-XX:TieredStopAtLevel=1', `-Dtext=${OPTION}`] },
  executor: {
    memory: '600m',
    cpuLimit: 2,
    offHeapMemory: '64m',
    pythonMemory: '1g',
    javaOptions: ['-XX:TieredStopAtLevel=1', `-Dtext=${OPTION}`],
    spot: { provider: 'karpenter', mode: 'preferred', decommission: { gracePeriod: '5s' } },
  },
  shuffle: { type: 'emptyDir', size: '100Mi' },
  networkPolicy: true,
  ui: true,
};

function comparable({ metadata, spec }: any) {
  const own = (items: any[] | undefined, plumbing: RegExp) =>
    items?.filter(({ name }) => !plumbing.test(name)).sort((a, b) => a.name.localeCompare(b.name));
  const keys = (map: object) => Object.fromEntries(Object.entries(map).filter(([key]) => !PLUMBING_LABEL.test(key)));
  const container = ({ args: _args, env, volumeMounts, ports, ...rest }: any) => ({
    ...rest,
    ports: own(ports, /^spark-connect$/),
    env: own(env, PLUMBING_ENV),
    volumeMounts: own(volumeMounts, PLUMBING_VOLUME),
  });
  const { nodeName: _node, hostname: _host, containers, initContainers, volumes, ...rest } = spec;
  return {
    labels: keys(metadata.labels),
    annotations: keys(metadata.annotations),
    ...rest,
    volumes: own(volumes, PLUMBING_VOLUME),
    containers: containers.map(container),
    initContainers: initContainers.map(container),
  };
}

const WAYS = [{}, { deployMode: 'cluster' }, { backend: 'kubeflow' }, { backend: 'apache' }] as Partial<SparkJobProps>[];

describe.each(editions)('edition %d', (edition) => {
  let reference: object | undefined;

  for (const way of WAYS) {
    testIf(needsBackend(way.backend))(
      `${way.backend ?? `native ${way.deployMode ?? 'client'}`}: the same pods, the same text and the right answer`,
      async () => {
        const sandbox = new Sandbox();
        sandbox.apply();
        sandbox.create(
          { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'login' }, stringData: { password: PASSWORD } },
          { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'options' }, data: { mode: 'fast' } },
        );
        sandbox.apply((team) => new SparkJob(team, 'same', { ...EVERYTHING, ...way, edition }));
        const driver = await held(sandbox, 'same');
        const [executor] = await sandbox.running('same', 'executor');
        expect(JSON.stringify(sandbox.items('pods,configmaps'))).not.toContain('p4ss');
        expect(sandbox.exec(driver, 'curl', '-sf', 'http://localhost:4040/environment/')).not.toContain('p4ss');
        expect(sandbox.exec(executor, 'curl', '-sf', 'http://same-ui:4040/api/v1/applications')).toContain('"completed" : false');
        release(sandbox, driver);

        const inPod = { env: AWKWARD, password: PASSWORD, mode: 'fast', file: PASSWORD };
        expect(reportIn(await sandbox.result('same', way.backend))).toEqual({
          total: TOTAL,
          args: [...AWKWARD, 'mode=fast'],
          settings: AWKWARD,
          secrets: [PASSWORD, PASSWORD],
          option: OPTION,
          shipped: true,
          driver: { ...inPod, option: [] },
          executor: { ...inPod, option: [`-Dtext=${OPTION}`] },
        });
        const pods = { driver: comparable(driver), executor: comparable(executor) };
        reference ??= pods;
        expect(pods).toEqual(reference);
        if (settings.auditLog) expect(requestsFrom(sandbox).denied).toEqual([]);
      },
    );
  }
});
