import { SparkJob } from 'spark-constructs';
import { pi } from '../../examples/pi';
import { testIf } from '../support/needs';
import { synthYaml } from '../support/synth';
import { needsAuditLog, requestsFrom } from './support/audit';
import { kubectl } from './support/kubectl';
import { held, python, release, reportIn, TOTAL } from './support/python';
import { Sandbox, SMALL } from './support/sandbox';
import { settings } from './support/settings';

const STRICT = {
  quota: { cpu: 2, memory: '4Gi', limits: { cpu: 4, memory: '4Gi' }, pods: 4, storage: '4Gi' },
  limitRange: { max: { cpu: 2, memory: '2Gi' }, defaultLimit: { cpu: '50m', memory: '64Mi' } },
};

test('the smallest example runs', async () => {
  const sandbox = new Sandbox();
  kubectl(
    ['apply', '-f', '-'],
    synthYaml(pi)
      .replace(/: demo$/gm, `: ${sandbox.name}`)
      .replaceAll('apache/spark:4.0.4', settings.image),
  );
  expect(await sandbox.result('pi')).toContain('Pi is roughly 3.1');
});

test('a JVM job gives the right answer in a restricted namespace under a quota and a LimitRange', async () => {
  const sandbox = new Sandbox(STRICT);
  sandbox.apply((team) => new SparkJob(team, 'jvm', { main: settings.jvm.main }));
  expect(sandbox.get('namespace', sandbox.name).metadata.labels['pod-security.kubernetes.io/enforce']).toBe('restricted');
  expect(await sandbox.result('jvm')).toContain(settings.jvm.answer);
});

test('so does a Python job with a sidecar that never exits, and its executors hold no API token', async () => {
  const sandbox = new Sandbox(STRICT);
  const main = python(`token = lambda: os.path.exists("/var/run/secrets/kubernetes.io/serviceaccount/token")
report(total=total(), driverToken=token(), executorToken=on_executor(token))`);
  const sidecar = { name: 'idle', image: settings.image, command: ['bash', '-c', 'trap exit TERM; sleep infinity & wait'] };
  sandbox.apply((team) => new SparkJob(team, 'python', { main, pod: { spec: { containers: [sidecar] } } }));
  expect(reportIn(await sandbox.result('python'))).toEqual({ total: TOTAL, driverToken: true, executorToken: false });
});

test('a job with no namespace runs in the one that it is applied to', async () => {
  const sandbox = new Sandbox();
  sandbox.apply();
  const main = python('report(total=total(), namespace=sc.getConf().get("spark.kubernetes.namespace"))');
  const yaml = synthYaml(
    (chart) =>
      new SparkJob(chart, 'anywhere', { image: settings.image, main, driver: SMALL, executor: { ...SMALL, instances: 1 } }),
  );
  expect(yaml).not.toMatch(/^\s*namespace:/m);
  sandbox.kubectl(['apply', '-f', '-'], yaml);
  expect(reportIn(await sandbox.result('anywhere'))).toEqual({ total: TOTAL, namespace: sandbox.name });
});

testIf(needsAuditLog)('dynamic allocation grows and shrinks, and no request of the driver is denied', async () => {
  const sandbox = new Sandbox();
  const main = python(`await_executors(1)
import threading
work = threading.Thread(target=lambda: sc.parallelize(range(600), 600).foreach(lambda _: time.sleep(1)), daemon=True)
work.start()
await_executors(2)
hold()
sc.cancelAllJobs()
await_executors(1)
print("SHRUNK", flush=True)
while os.path.exists("/tmp/go"): time.sleep(0.3)`);
  sandbox.apply(
    (team) => new SparkJob(team, 'elastic', { main, executor: { instances: { min: 1, max: 2, idleTimeout: '5s' } } }),
  );
  const driver = await held(sandbox, 'elastic');
  expect(await sandbox.running('elastic', 'executor', 2)).toHaveLength(2);
  release(sandbox, driver);
  await sandbox.logged('elastic', /^SHRUNK/m);
  expect(await sandbox.running('elastic', 'executor', 1)).toHaveLength(1);
  sandbox.exec(driver, 'rm', '/tmp/go');
  await sandbox.result('elastic');
  expect(requestsFrom(sandbox)).toEqual({
    allowed: expect.arrayContaining(['create pods', 'deletecollection pods']),
    denied: [],
  });
});
