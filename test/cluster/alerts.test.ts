// The Prometheus operator writes the configuration and the rules. Prometheus and kube-state-metrics run on this machine.
import { gunzipSync } from 'node:zlib';
import { SparkJob, SparkMonitoring } from 'spark-constructs';
import { parse } from 'yaml';
import { ALLOWLIST } from '../../lib/platform/monitoring/queries';
import { Prometheus } from '../platform/monitoring/prometheus';
import { run } from '../platform/support';
import { needsProgram, testIf } from '../support/needs';
import { freePort, HOST, needsHost, serve } from './servers/process';
import { QUICK } from './support/command';
import { needsController } from './support/controllers';
import { CROWD_OUT_JVM, held, python, release } from './support/python';
import { Sandbox } from './support/sandbox';

const kubeconfig = process.env.KUBECONFIG;
let prometheus: Prometheus | undefined;

afterEach(() => prometheus?.stop());

async function startStateMetrics(namespace: string): Promise<object> {
  const port = await freePort();
  const addresses = [`--host=${HOST}`, `--port=${port}`, '--telemetry-host=127.0.0.1', `--telemetry-port=${await freePort()}`];
  const scope = [`--kubeconfig=${kubeconfig}`, `--namespaces=${namespace}`, '--resources=pods,jobs,cronjobs,resourcequotas'];
  await serve(['kube-state-metrics', ...addresses, ...scope, ALLOWLIST], port);
  return {
    job_name: 'kube-state-metrics',
    honor_labels: true,
    scrape_interval: '10s',
    static_configs: [{ targets: [`${HOST}:${port}`] }],
  };
}

/** What the operator makes for a Prometheus that selects everything in the namespace. */
async function operatorsOutput(sandbox: Sandbox): Promise<{ scrapes: object[]; rules: object }> {
  const version = `v${/version (\S+)/.exec(run('prometheus', ['--version']))![1]}`;
  const spec = { replicas: 0, version, podMonitorSelector: {}, serviceMonitorSelector: {}, ruleSelector: {} };
  sandbox.create({ apiVersion: 'monitoring.coreos.com/v1', kind: 'Prometheus', metadata: { name: 'test' }, spec });
  const secret = await sandbox.until('the configuration', () =>
    sandbox.items('secrets').find(({ metadata }) => metadata.name === 'prometheus-test'),
  );
  // The operator's reloader fills these in.
  const text = gunzipSync(Buffer.from(secret.data['prometheus.yaml.gz'], 'base64'))
    .toString()
    .replace(/\$\((SHARD|POD_NAME)\)/g, '0');
  const scrapes = parse(text).scrape_configs;
  for (const { kubernetes_sd_configs: discoveries } of scrapes)
    for (const discovery of discoveries) discovery.kubeconfig_file = kubeconfig;
  const files = Object.values<string>(sandbox.get('configmap', 'prometheus-test-rulefiles-0').data);
  return { scrapes, rules: { groups: files.flatMap((file) => parse(file).groups) } };
}

const needs = [needsController('Prometheus operator'), needsProgram('prometheus'), needsProgram('kube-state-metrics'), needsHost];

testIf(...needs)('monitors become scrapes, each fault fires its alert, and healthy runs fire none', async () => {
  const sandbox = new Sandbox();
  const everyMinute = { cron: '* * * * *', timeZone: 'America/New_York' };
  sandbox.apply((team) => {
    const healthy = new SparkJob(team, 'healthy', { main: python('total()\nhold()'), metrics: true });
    new SparkMonitoring(team, 'spark', { interval: '5s', alerts: { scheduleMissed: { after: '45s' } } });
    new SparkMonitoring(team, 'by-service', {
      watch: [healthy],
      monitor: 'service',
      interval: '5s',
      alerts: false,
      suppress: { 'scraped-twice': 'both kinds are tried' },
    });
    new SparkJob(team, 'punctual', { main: QUICK, args: ['0'], schedule: everyMinute });
    new SparkJob(team, 'overdue', { main: QUICK, args: ['900'], schedule: everyMinute });
    new SparkJob(team, 'failing', { main: QUICK, args: ['no number'] });
    // Spark otherwise deletes the executor before it is scraped.
    const sparkConf = { 'spark.kubernetes.executor.deleteOnTermination': false, 'spark.task.maxFailures': 1 };
    new SparkJob(team, 'greedy', { main: python(CROWD_OUT_JVM), sparkConf });
  });
  const { scrapes, rules } = await operatorsOutput(sandbox);
  const server = (prometheus = await Prometheus.start([...scrapes, await startStateMetrics(sandbox.name)], rules));

  const driver = await held(sandbox, 'healthy');
  for (const metric of [
    'metrics_spark_driver_DAGScheduler_job_allJobs_Value',
    'metrics_executor_totalTasks_total{executor_id="1"}',
  ]) {
    const scrapers = async () =>
      (await server.query(`count by (job) (${metric} and on (workload) up{workload="healthy"} and ${metric} > 0)`)).length;
    await sandbox.until(`${metric} from both monitors`, async () => (await scrapers()) === 2, 90);
  }
  release(sandbox, driver);
  await sandbox.result('healthy');

  const everFired = async () => {
    const series = await server.query('max by (alertname, workload, role) (max_over_time(ALERTS{alertstate="firing"}[1h]))');
    return series.map(({ alertname, workload, role }) => [alertname, workload, role].filter(Boolean).join(' ')).sort();
  };
  await sandbox.outcome('greedy');
  await sandbox.until('four alerts', async () => (await everFired()).length >= 4, 240);
  expect(await everFired()).toEqual([
    'SparkJobFailed failing',
    'SparkJobFailed greedy',
    'SparkOutOfMemory greedy executor',
    'SparkScheduleMissed overdue',
  ]);
});
