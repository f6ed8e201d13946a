import { type ChildProcess, spawn } from 'node:child_process';
import { SparkDashboard, SparkJob, type SparkJobProps, SparkMonitoring, type SparkNamespace } from 'spark-constructs';
import { parseAllDocuments } from 'yaml';
import { OFF_SPOT } from '../platform/monitoring/off-spot';
import { freePort, Prometheus, scrapeConfigs, type Target } from '../platform/monitoring/prometheus';
import { dashboardQueries, sparkMetricsIn } from '../platform/monitoring/support';
import { needsProgram, testIf } from '../support/needs';
import { only } from '../support/synth';
import { needsBackend } from './support/kubectl';
import { Sandbox, SMALL } from './support/sandbox';
import { settings } from './support/settings';

/** The test image with Prometheus' JMX agent added, and the path of that jar in it. */
const { SPARK_TEST_JMX_IMAGE: jmxImage, SPARK_TEST_JMX_JAR: jmxJar = '/opt/jmx/jmx_prometheus_javaagent.jar' } = process.env;
const spark3 = settings.otherImages.find((image) => image.includes(':3.5'));
const needsPrometheus = needsProgram('prometheus');

const AWKWARD = 'a "quoted" \\ line\nand another: é %d';

const SCRIPT = `import os, sys, time
from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
jvm = spark._jvm
log = jvm.org.slf4j.LoggerFactory.getLogger('com.example.Probe')
log.debug(${JSON.stringify(AWKWARD)})
log.error('with a cause', jvm.java.lang.IllegalStateException('the "cause"'))
print('own option', jvm.System.getProperty('own.option'), flush=True)
spark.range(1000).repartition(2).count()
if 'stream' in sys.argv:
    rows = spark.readStream.format('rate').load()
    rows.writeStream.format('noop').queryName('ticks').trigger(processingTime='10 seconds').start()
print('ready', flush=True)
while not os.path.exists('/tmp/stop'): time.sleep(1)
spark.stop()
`;

const forwards: ChildProcess[] = [];
let prometheus: Prometheus | undefined;

afterEach(async () => {
  for (const forward of forwards.splice(0)) forward.kill();
  await prometheus?.stop();
  prometheus = undefined;
});

async function forwarded(pod: any, portName: string, port: number): Promise<Target> {
  const local = await freePort();
  const { name, namespace } = pod.metadata;
  forwards.push(
    spawn('kubectl', ['-n', namespace, 'port-forward', '--address=127.0.0.1', name, `${local}:${port}`], { stdio: 'ignore' }),
  );
  return { pod, portName, address: `127.0.0.1:${local}` };
}

function selectorText({ matchLabels }: any): string {
  return Object.entries(matchLabels)
    .map(([key, value]) => `${key}=${value}`)
    .join(',');
}

/** Each named port of the pods that a PodMonitor selects, or that the Service of a ServiceMonitor has found. */
function discover(sandbox: Sandbox, { kind, spec }: any): [pod: any, portName: string, port: number][] {
  expect(spec.namespaceSelector.matchNames).toEqual([sandbox.name]);
  if (kind === 'PodMonitor') {
    return sandbox
      .items('pods', selectorText(spec.selector))
      .flatMap((pod) => pod.spec.containers[0].ports.map(({ name, containerPort }: any) => [pod, name, containerPort]));
  }
  return sandbox
    .items('services', selectorText(spec.selector))
    .flatMap(({ metadata }) => sandbox.items('endpointslices', `kubernetes.io/service-name=${metadata.name}`))
    .flatMap(({ endpoints, ports }) =>
      (endpoints ?? []).flatMap(({ targetRef }: any) =>
        (ports ?? []).map(({ name, port }: any) => [sandbox.get('pod', targetRef.name), name, port]),
      ),
    );
}

/** Runs a job until it is ready, and starts Prometheus on what its monitor names. */
async function monitored(props: Partial<SparkJobProps>, monitor: 'pod' | 'service') {
  const sandbox = new Sandbox();
  const define = (namespace: SparkNamespace) => {
    new SparkMonitoring(namespace, 'spark', { monitor, interval: '5s', alerts: { executorsLost: { count: 1 } } });
    new SparkDashboard(namespace, 'dashboard');
    new SparkJob(namespace, 'probe', {
      main: { python: { inline: SCRIPT } },
      metrics: true,
      affinity: OFF_SPOT,
      driver: { javaOptions: [...SMALL.javaOptions, '-Down.option=kept'] },
      ...props,
    });
  };
  const objects = parseAllDocuments(sandbox.yaml(define)).map((document) => document.toJS());
  // The cluster needs no Prometheus operator.
  sandbox.create(...objects.filter(({ apiVersion }) => !apiVersion.startsWith('monitoring.coreos.com/')));
  await sandbox.logged('probe', /^ready$/m);
  const [[driver], [executor]] = [await sandbox.running('probe', 'driver'), await sandbox.running('probe', 'executor')];

  const found = only(objects, monitor === 'pod' ? 'PodMonitor' : 'ServiceMonitor');
  const endpoints = found.spec.podMetricsEndpoints ?? found.spec.endpoints;
  const ports = discover(sandbox, found).filter(([, name]) => endpoints.some(({ port }: any) => port === name));
  const targets = await Promise.all(ports.map((port) => forwarded(...port)));
  const rules = only(objects, 'PrometheusRule').spec;
  const server = (prometheus = await Prometheus.start(scrapeConfigs(endpoints, targets), rules));
  const seen = (query: string) =>
    sandbox.until(
      query,
      async () => {
        const series = await server.query(query);
        return series.length > 0 && series;
      },
      180,
    );
  const dashboard = objects.find(({ kind, metadata }) => kind === 'ConfigMap' && metadata.name === 'dashboard');
  return { sandbox, driver, executor, server, seen, rules, dashboard };
}

type Run = Awaited<ReturnType<typeof monitored>>;

async function expectDriverAndExecutorSeries({ sandbox, seen }: Run) {
  const labels = { namespace: sandbox.name, workload: 'probe', role: 'driver' };
  expect(await seen('metrics_spark_driver_appStatus_tasks_completedTasks_Count > 0')).toMatchObject([labels]);
  expect(await seen('metrics_executor_completedTasks_total{executor_id!="driver"} > 0')).toMatchObject([
    { ...labels, executor_id: '1' },
  ]);
}

async function expectAlertOnLostExecutor({ sandbox, executor, server, seen }: Run) {
  const firing = 'ALERTS{alertname="SparkExecutorsLost", alertstate="firing"}';
  expect(await server.query(firing)).toEqual([]);
  sandbox.kubectl(['delete', 'pod', executor.metadata.name, '--grace-period=1']);
  expect(await seen(firing)).toMatchObject([{ namespace: sandbox.name, workload: 'probe', severity: 'warning' }]);
}

function eventsOf({ sandbox }: Run, pod: any): any[] {
  const lines = sandbox.log(pod).split('\n');
  expect(lines.filter((line) => /^\d\d\/\d\d\/\d\d |^\s+at |StatusLogger/.test(line))).toEqual([]);
  return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
}

const LOGGING = {
  level: 'warn',
  format: 'json',
  loggers: { 'com.example': 'debug', 'org.apache.spark.executor.Executor': 'info' },
} as const;

/** Returns the event that has an exception. */
function expectLogsAsAsked(run: Run): any {
  const [ofDriver, ofExecutor] = [eventsOf(run, run.driver), eventsOf(run, run.executor)];
  const ts = expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/);
  expect(ofDriver).toContainEqual(expect.objectContaining({ ts, level: 'DEBUG', logger: 'Probe', msg: AWKWARD }));
  expect(ofDriver.filter(({ level }) => level === 'INFO')).toEqual([]);
  expect([...new Set(ofExecutor.filter(({ level }) => level === 'INFO').map(({ logger }) => logger))]).toEqual(['Executor']);
  expect(run.sandbox.log(run.driver)).toContain('own option kept');
  return ofDriver.find(({ msg }) => msg === 'with a cause');
}

testIf(needsPrometheus)('a PodMonitor finds every metric of the alerts and the dashboard, and the logs are JSON', async () => {
  const run = await monitored(
    {
      args: ['stream'],
      executor: { instances: { min: 1, max: 1 } },
      sparkConf: { 'spark.sql.streaming.metricsEnabled': true },
      logging: LOGGING,
    },
    'pod',
  );
  await expectDriverAndExecutorSeries(run);
  const names = sparkMetricsIn(JSON.stringify([run.rules, run.dashboard]));
  expect(names.length).toBeGreaterThan(15);
  for (const name of names) await run.seen(name);
  for (const { expr } of dashboardQueries(run.dashboard, '1m')) if (!expr.includes('kube_')) await run.seen(expr);
  expect(await run.seen('metrics_spark_driver_streaming_latency_Value')).toMatchObject([{ query: 'ticks' }]);
  expect(await run.server.query('up')).toMatchObject([{ value: '1' }, { value: '1' }]);

  expect(expectLogsAsAsked(run).exception).toMatchObject({ class: 'java.lang.IllegalStateException', msg: 'the "cause"' });
  await expectAlertOnLostExecutor(run);
});

testIf(
  needsPrometheus,
  [spark3, 'SPARK_TEST_OTHER_IMAGES has no Spark 3.5'],
  needsBackend('kubeflow'),
)(
  'Spark 3.5 under the Kubeflow operator is scraped and logs JSON, and a lost executor of a fixed number is noticed',
  async () => {
    // Not the default, so that the monitor has to rename the driver's metrics.
    const sparkConf = { 'spark.metrics.namespace': 'own-driver-name' };
    const run = await monitored({ backend: 'kubeflow', image: spark3, logging: LOGGING, sparkConf }, 'pod');
    await expectDriverAndExecutorSeries(run);
    expect(expectLogsAsAsked(run).stacktrace).toMatch(/IllegalStateException: the "cause"\n\tat /);
    await expectAlertOnLostExecutor(run);
  },
);

testIf(
  needsPrometheus,
  [jmxImage, 'SPARK_TEST_JMX_IMAGE is not set'],
  needsBackend('apache'),
)('a ServiceMonitor finds the JMX exporter in both roles under the Apache operator, and the job still ends', async () => {
  const run = await monitored(
    {
      backend: 'apache',
      image: jmxImage,
      sparkVersion: /:(\d+\.\d+\.\d+)/.exec(settings.image)?.[1],
      args: ['stream'],
      sparkConf: { 'spark.sql.streaming.metricsEnabled': true },
      metrics: { jmx: { jar: jmxJar } },
      logging: { level: 'warn' },
      networkPolicy: true,
    },
    'service',
  );
  await expectDriverAndExecutorSeries(run);
  await run.seen('count(count by (role) (jvm_memory_used_bytes{workload="probe"})) == 2');
  await run.seen('spark_dagscheduler_job_alljobs{role="driver"} > 0');
  await run.seen('spark_executor_succeededtasks_count{role="executor"} > 0');
  await run.seen('spark_streaming_latency{query="ticks"}');

  const log = run.sandbox.log(run.driver);
  expect(log).toContain('own option kept');
  expect(log).toMatch(/^\S+ \S+ ERROR Probe: with a cause\njava.lang.IllegalStateException/m);
  expect(log).not.toMatch(/ (INFO|DEBUG) /);
  run.sandbox.exec(run.driver, 'touch', '/tmp/stop');
  expect(await run.sandbox.outcome('probe', 'apache')).toBe('succeeded');
});
