import { SparkJob } from 'spark-constructs';
import { noise } from '../support/folder';
import { testIf } from '../support/needs';
import { Project, QUICK, YEARLY } from './support/command';
import { watchDrivers } from './support/driver-watch';
import { kubectl, needsBackend, sleep, tryKubectl } from './support/kubectl';
import { WAYS } from './support/programs';
import { Sandbox } from './support/sandbox';

const SUM = `import sys
from pyspark.sql import SparkSession
from factor import FACTOR
spark = SparkSession.builder.getOrCreate()
print("SUM", spark.sparkContext.parallelize(range(100), 2).map(lambda n: n * __import__("factor").FACTOR).sum(), sys.argv[1])
spark.stop()
`;

function namesOf(sandbox: Sandbox, kinds: string): string[] {
  return sandbox
    .items(kinds)
    .map(({ kind, metadata }) => `${kind} ${metadata.name}`)
    .filter((name) => !/ (default|kube-root-ca\.crt)$/.test(name));
}

for (const [wayName, way] of Object.entries(WAYS)) {
  const testOnWay = testIf(needsBackend(way.backend));

  testOnWay(`${wayName}: deploy, run, edit, run, fail, stop and remove, with never two drivers`, async () => {
    const sandbox = new Sandbox();
    const drivers = watchDrivers(sandbox, 'orders');
    const orders = {
      ...way,
      main: { python: { dir: './etl', entry: 'orders.py' } },
      parameters: { region: 'eu' },
      args: [{ parameter: 'region' }],
    };
    const other = { main: QUICK, args: ['0'], schedule: YEARLY };
    const shop = new Project(sandbox).define({ orders, other });
    shop.write('etl/orders.py', SUM);
    shop.write('etl/factor.py', 'FACTOR = 1');

    expect(await shop.changes('deploy', '--yes')).toEqual([
      'make namespace NS',
      'make job orders: it runs once',
      'make schedule other',
    ]);
    expect((await shop.exits(0, 'logs', 'orders', '--follow')).stdout).toContain('SUM 4950 eu');
    expect(await shop.changes('deploy')).toEqual([]);
    const text = 'us "$(HOME)" $$';
    const first = await shop.exits(0, 'run', 'orders', '--yes', '--param', `region=${text}`);
    expect(first.stdout).toContain(`SUM 4950 ${text}\n`);
    expect(first.stdout).not.toContain(' INFO ');
    expect(await shop.changes('diff')).toEqual([]);

    shop.write('etl/factor.py', 'FACTOR = 2');
    expect(await shop.changes('diff')).toEqual(['run again job orders: code changed']);
    expect((await shop.exits(0, 'run', 'orders', '--yes')).stdout).toContain('SUM 9900 eu');
    expect(await shop.changes('diff')).toEqual([]);

    shop.write('etl/orders.py', 'raise ValueError("no such region")');
    expect((await shop.json(3, 'run', 'orders', '--yes')).explanation).toEqual({
      cause: 'program-failed',
      message: 'the program failed with exit code 1.',
      evidence: expect.arrayContaining(['ValueError: no such region']),
    });
    expect((await shop.exits(0, 'status')).stdout).toContain('ValueError: no such region');

    shop.write('etl/orders.py', 'import time\ntime.sleep(900)');
    await shop.exits(0, 'run', 'orders', '--yes', '--no-wait');
    await shop.reaches('orders', 'running');
    shop.write('etl/factor.py', 'FACTOR = 3');
    for (const args of [['deploy'], ['run', 'orders']])
      expect((await shop.exits(2, ...args, '--yes')).stderr).toContain('--stop-running');
    await shop.exits(0, 'deploy', '--yes', '--stop-running');
    await shop.reaches('orders', 'running');
    await shop.exits(0, 'stop', 'orders', '--yes');
    expect(sandbox.pods('orders', 'driver').filter(({ status }) => status.phase === 'Running')).toEqual([]);
    expect(await shop.state('orders')).toBe('stopped');
    expect(await shop.changes('diff')).toEqual([]);

    expect(await shop.define({ other }).changes('deploy', '--yes')).toEqual(['remove job orders']);
    await sandbox.until('its pods to go', () => sandbox.items('pods').length === 0);
    expect(namesOf(sandbox, 'all,sa,roles,rolebindings,cm,leases').filter((name) => /orders|Lease/.test(name))).toEqual([
      'ConfigMap spark-constructs-runs.orders',
    ]);
    expect(await drivers()).toEqual({ seen: 6, mostAtOnce: 1 });
  });

  testOnWay(`${wayName}: what kubectl applied is adopted and not run again, also once it has been cleaned up`, async () => {
    const sandbox = new Sandbox({ quota: { cpu: 2, memory: '8Gi' } });
    const drivers = watchDrivers(sandbox, 'once');
    const once = { ...way, main: QUICK, args: ['0'] };
    const nightly = { main: QUICK, args: ['0'], schedule: YEARLY };
    const yaml = sandbox.yaml((team) => [
      new SparkJob(team, 'once', once),
      new SparkJob(team, 'nightly', { ...nightly, deadline: '1h' }),
    ]);
    // Half of the ways each.
    sandbox.kubectl(['apply', ...(way.deployMode || way.backend === 'apache' ? ['--server-side'] : []), '-f', '-'], yaml);
    await sandbox.result('once', way.backend);
    const shop = new Project(sandbox).define({ once, nightly: { ...nightly, deadline: '1h' } });
    const adopted = ['namespace NS', 'job once', 'schedule nightly'].map((what) => `adopt ${what}: kubectl applied it`);
    expect(await shop.changes('deploy', '--yes')).toEqual(adopted);
    expect(await shop.changes('diff')).toEqual([]);

    shop.define({ once: { ...once, cleanupAfter: '1s' }, nightly });
    expect(await shop.changes('deploy', '--yes')).toEqual([
      'change job once: cleanupAfter changed',
      'change schedule nightly: deadline changed',
    ]);
    expect(sandbox.get('cronjob', 'nightly').spec.jobTemplate.spec).not.toHaveProperty('activeDeadlineSeconds');
    await shop.reaches('once', 'cleaned up');
    expect(await shop.changes('deploy')).toEqual([]);
    expect(await drivers()).toEqual({ seen: 1, mostAtOnce: 1 });
  });
}

for (const backend of ['native', 'kubeflow'] as const) {
  testIf(needsBackend(backend))(
    `${backend}: a stream is restarted, stopped, started and renamed with one driver at most`,
    async () => {
      const sandbox = new Sandbox();
      const drivers = watchDrivers(sandbox);
      const stream = {
        construct: 'SparkStream',
        backend,
        main: QUICK,
        args: ['900'],
        checkpoint: 's3a://none/clicks',
        connectors: { s3: 'image' },
      };
      const shop = new Project(sandbox).define({ clicks: stream });
      await shop.exits(0, 'deploy', '--yes');
      await shop.reaches('clicks', 'running');
      const edited = { ...stream, args: ['901'] };
      expect(await shop.define({ clicks: edited }).changes('deploy', '--yes')).toEqual(['restart stream clicks: args changed']);
      await sandbox.until('the new version', async () => (await shop.start('logs', 'clicks').ended).stdout.includes('ARGS 901'));
      await shop.exits(0, 'stop', 'clicks', '--yes');
      expect([sandbox.pods('clicks', 'driver'), await shop.state('clicks')]).toEqual([[], 'stopped']);
      expect(await shop.changes('deploy', '--yes')).toEqual(['make stream clicks']);
      await shop.reaches('clicks', 'running');
      await shop.define({ views: edited }).exits(2, 'deploy', '--yes');
      await shop.exits(0, 'deploy', '--yes', '--stop-running');
      await shop.reaches('views', 'running');
      expect(await drivers()).toEqual({ seen: 4, mostAtOnce: 1 });
    },
  );
}

function schedules(count: number, prefix = 'job'): Record<string, object> {
  return Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`${prefix}-${index}`, { main: QUICK, args: ['0'], schedule: YEARLY }]),
  );
}

test('a deploy that is killed half way is finished by the next, whose definition has changed since', async () => {
  const sandbox = new Sandbox();
  const drivers = watchDrivers(sandbox, 'once');
  const once = { main: QUICK, args: ['0'] };
  const shop = new Project(sandbox).define({ ...schedules(60), once });
  const killed = shop.start('deploy', '--yes');
  while (!tryKubectl(['-n', sandbox.name, 'get', 'serviceaccount', 'job-5']).stdout) await sleep(50);
  killed.kill('SIGKILL');
  await killed.ended;
  expect([namesOf(sandbox, 'cronjobs'), namesOf(sandbox, 'leases')]).toEqual([[], ['Lease spark-constructs']]);

  expect((await shop.define({ ...schedules(2), once }).exits(0, 'deploy', '--yes')).stderr).toContain(
    'Waiting for another command',
  );
  expect(namesOf(sandbox, 'sa,cronjobs,leases')).toEqual([
    'ServiceAccount job-0',
    'ServiceAccount job-1',
    'ServiceAccount once',
    'CronJob job-0',
    'CronJob job-1',
  ]);
  await sandbox.result('once');
  expect(await shop.changes('diff')).toEqual([]);
  expect(await drivers()).toEqual({ seen: 1, mostAtOnce: 1 });
});

test('deploys at the same time run a job once, and leave nothing unrecorded', async () => {
  const sandbox = new Sandbox();
  const drivers = watchDrivers(sandbox, 'once');
  const projects = ['a', 'b', 'c'].map((prefix) =>
    new Project(sandbox).define({ ...schedules(5, prefix), once: { main: QUICK, args: ['0'] } }),
  );
  await Promise.all(projects.map((shop) => shop.exits(0, 'deploy', '--yes')));
  expect(namesOf(sandbox, 'cronjobs')).toHaveLength(5);
  await sandbox.result('once');
  expect(await drivers()).toEqual({ seen: 1, mostAtOnce: 1 });

  projects[0]!.write('main.js', 'throw new Error("lost")');
  const context = `--context=${kubectl(['config', 'current-context']).trim()}`;
  expect(await projects[0]!.changes('destroy', '--yes', context)).toEqual(
    expect.arrayContaining(['keep Namespace NS: --delete-namespaces removes it', 'keep ResourceQuota NS: namespace NS is kept']),
  );
  expect(namesOf(sandbox, 'sa,roles,rolebindings,cronjobs,jobs,quota')).toEqual([`ResourceQuota ${sandbox.name}`]);
  await projects[0]!.exits(0, 'destroy', '--yes', '--delete-namespaces', context);
  expect(tryKubectl(['get', 'namespace', sandbox.name]).stderr).toContain('NotFound');
});

test('two projects share a namespace, one of them with no right beyond it, and neither removes or takes the other’s', async () => {
  const sandbox = new Sandbox();
  const owner = new Project(sandbox).define(schedules(1, 'own'));
  await owner.exits(0, 'deploy', '--yes');
  const guest = new Project(sandbox, { existing: true }, `@guests/${sandbox.name}`);
  guest.useNamespaceAdmin();
  expect((await guest.define(schedules(1, 'own')).exits(2, 'deploy', '--yes')).stderr).toContain(
    `belongs to project ${sandbox.name}`,
  );
  await guest.define(schedules(2, 'guest')).exits(0, 'deploy', '--yes');
  await guest.exits(0, 'run', 'guest-0', '--yes');
  expect((await guest.json(0, 'status')).workloads.map(({ name }: any) => name)).toEqual(['guest-0', 'guest-1']);

  expect(await owner.changes('destroy', '--yes', '--delete-namespaces')).toContainEqual(
    expect.stringMatching(/^keep Namespace NS: it holds/),
  );
  expect(namesOf(sandbox, 'cronjobs')).toEqual(['CronJob guest-0', 'CronJob guest-1']);
  await owner.exits(0, 'deploy', '--yes');
  await guest.exits(0, 'destroy', '--yes');
  expect(namesOf(sandbox, 'cronjobs,jobs,cm')).toEqual(['CronJob own-0', `ConfigMap spark-constructs.${sandbox.name}.default`]);
});

test('the retry of a live run finds its large code after a deploy, and the deploy after that drops it', async () => {
  const sandbox = new Sandbox();
  const big = { main: { python: { dir: './etl', entry: 'big.py' } }, retries: 1, schedule: YEARLY };
  const shop = new Project(sandbox).define({ big });
  const version = (name: string) => shop.write('etl/big.py', `import time\nprint("VERSION ${name}", flush=True)\ntime.sleep(25)`);
  shop.write('etl/model.bin', noise(300));
  version('one');
  const run = shop.start('run', 'big', '--yes');
  await run.printed(/VERSION one/);
  version('two');
  await shop.exits(0, 'deploy', '--yes');
  sandbox.kubectl(['delete', 'pod', sandbox.pods('big', 'driver')[0].metadata.name, '--grace-period=1']);
  const { status, stdout } = await run.ended;
  expect([status, stdout.match(/VERSION \w+/g)]).toEqual([0, ['VERSION one', 'VERSION one']]);
  await shop.exits(0, 'deploy', '--yes');
  expect(Object.keys(sandbox.get('configmap', 'big-code-1').data)).toHaveLength(1);
});
