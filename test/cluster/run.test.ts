import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { needsProgram, testIf } from '../support/needs';
import { needsPostgres, startPostgres } from './servers/postgres';
import { freePort, needsHost } from './servers/process';
import { Project, QUICK } from './support/command';
import { watchDrivers } from './support/driver-watch';
import { needsBackend, sleep } from './support/kubectl';
import { WAYS } from './support/programs';
import { LOGIN, MIRRORS, PASSWORD, rowsIn } from './support/projects';
import { Sandbox } from './support/sandbox';
import { settings } from './support/settings';

const SLEEPER = { main: QUICK, parameters: { seconds: 0 }, args: [{ parameter: 'seconds' }, { parameter: 'run_date' }] };
const EACH_MINUTE = '* * * * *';

const GUARDS: [string, any, boolean?][] = [
  ['native client', {}],
  ['native cluster', WAYS['native cluster']],
  ['kubeflow', WAYS.kubeflow],
  ['native cluster that replaces', { ...WAYS['native cluster'], schedule: { cron: EACH_MINUTE, overlap: 'replace' } }],
  ["native client, for a user who may not edit a CronJob's status", {}, true],
];

for (const [title, way, isLimited] of GUARDS) {
  testIf(needsBackend(way.backend))(`${title}: a run waits for a tick, and the tick that falls during it waits too`, async () => {
    const sandbox = new Sandbox();
    sandbox.apply();
    const drivers = watchDrivers(sandbox, 'often');
    const shop = new Project(sandbox, { existing: true });
    if (isLimited) shop.useNamespaceAdmin();
    shop.define({ often: { ...SLEEPER, parameters: { seconds: 12 }, schedule: { cron: EACH_MINUTE }, ...way } });
    await shop.exits(0, 'deploy', '--yes');
    await sandbox.running('often', 'driver');
    const { stdout, stderr } = await shop.exits(0, 'run', 'often', '--yes', '--param=seconds=65', '--date=2026-06-01');
    expect(stderr).toMatch(/Waiting for \w+ \S+often-\d+ to end/);
    expect(stdout).toMatch(/ARGS 65 2026-06-01\nEND/);
    const { seen } = await drivers();
    await sandbox.until('the next tick', async () => (await drivers()).seen > 2);
    expect([seen >= 2, (await drivers()).mostAtOnce]).toEqual([true, 1]);
    expect(await shop.changes('diff')).toEqual([]);
  });
}

for (const backend of ['native', 'kubeflow'] as const) {
  testIf(needsBackend(backend))(`${backend}: with no command left to watch it, a manual run still holds ticks back`, async () => {
    const sandbox = new Sandbox();
    const drivers = watchDrivers(sandbox, 'often');
    const shop = new Project(sandbox).define({ often: { ...SLEEPER, backend, schedule: { cron: EACH_MINUTE } } });
    const { id } = await shop.json(0, 'run', 'often', '--yes', '--no-wait', '--param=seconds=65');
    await sandbox.until(
      'it to end',
      async () => (await shop.json(0, 'status', 'often', `--id=${id}`)).workloads[0].state === 'succeeded',
    );
    await sandbox.until('the next tick', async () => (await drivers()).seen > 1);
    expect((await drivers()).mostAtOnce).toBe(1);
  });
}

test('Ctrl-C leaves the run going, and its id leads back to it, even after it has been cleaned up', async () => {
  const sandbox = new Sandbox();
  const drivers = watchDrivers(sandbox, 'once');
  const shop = new Project(sandbox).define({ once: { ...SLEEPER, parameters: { seconds: 20 }, cleanupAfter: '0s' } });
  const id = '--id=scheduled__2026-06-01T00:00:00+00:00';
  const [first, second] = [shop.start('run', 'once', '--yes', id), shop.start('run', 'once', '--yes', id)];
  await first.printed(/ARGS 20/);
  first.kill('SIGINT');
  expect(await first.ended).toMatchObject({
    status: 4,
    stderr: expect.stringContaining(`The run goes on.\n  Follow it:  spark-constructs run once ${id}\n`),
  });
  expect(await second.ended).toMatchObject({ status: 0, stdout: expect.stringContaining('END') });
  await sandbox.until('the Job to go', () => sandbox.items('jobs').length === 0);
  expect((await shop.json(0, 'run', 'once', '--yes', id)).outcome).toBe('succeeded');
  expect(await shop.changes('diff')).toEqual([]);
  expect(await drivers()).toEqual({ seen: 1, mostAtOnce: 1 });
});

test('behind a gateway that goes away for a while, no line of the log is lost or repeated', async () => {
  const sandbox = new Sandbox();
  const port = await freePort();
  const gateway = () => spawn('kubectl', ['proxy', `--port=${port}`, '--api-prefix=/k8s/one/'], { stdio: 'ignore' });
  const inline = 'import time\nfor n in range(600):\n    print("LINE", n, flush=True)\n    time.sleep(0.05)\n';
  const shop = new Project(sandbox).define({ count: { main: { python: { inline } } } });
  shop.useCluster({ server: `http://127.0.0.1:${port}/k8s/one` });
  let proxy = gateway();
  try {
    await sleep(2000);
    const run = shop.start('run', 'count', '--yes');
    await run.printed(/LINE 20\n/);
    proxy.kill('SIGKILL');
    await run.printed(/does not answer/);
    await sleep(5000);
    proxy = gateway();
    const { status, stdout } = await run.ended;
    expect([status, stdout.match(/LINE.*/g)]).toEqual([0, Array.from({ length: 600 }, (_, n) => `LINE ${n}`)]);
  } finally {
    proxy.kill();
  }
});

const DATED = `import sys
from pyspark.sql import SparkSession
if sys.argv[1] == BROKEN: raise ValueError("no data for " + BROKEN)
spark = SparkSession.builder.getOrCreate()
print("DAY", spark.sparkContext.parallelize([sys.argv[1]]).map(str).first())
spark.stop()
`;

for (const [title, way] of [
  ['a native schedule in cluster mode', { deployMode: 'cluster', schedule: { cron: '0 0 1 1 *' } }],
  ['a one-off job on Kubeflow', { backend: 'kubeflow' }],
] as [string, any][]) {
  testIf(needsBackend(way.backend))(
    `${title}: a backfill of six dates, two at a time, with one failure and a second start`,
    async () => {
      const sandbox = new Sandbox();
      const drivers = watchDrivers(sandbox, 'days');
      // Room for two runs.
      const shop = new Project(sandbox, { quota: { cpu: 2, memory: '5Gi' } });
      const define = (broken: string) =>
        shop.define({
          days: {
            ...way,
            main: { python: { inline: `BROKEN = "${broken}"\n${DATED}` } },
            args: [{ parameter: 'run_date' }],
            cleanupAfter: '1s',
          },
        });
      const backfill = ['run', 'days', '--yes', '--date=2026-05-29..2026-06-03', '--parallel=3'];
      const outcomesOf = ({ stdout }: { stdout: string }) => JSON.parse(stdout).dates.map(({ outcome }: any) => outcome);

      const first = await define('2026-05-31').exits(3, ...backfill, '--json');
      expect(outcomesOf(first)).toEqual(['succeeded', 'succeeded', 'failed', 'succeeded', 'succeeded', 'succeeded']);
      expect(first.stderr).toMatch(/room for 2 at a time[^]*ValueError: no data for 2026-05-31[^]*\[6\/6]/);
      expect(await drivers()).toEqual({ seen: 6, mostAtOnce: 2 });
      await sandbox.until('the runs to be cleaned up', () => sandbox.items('pods').length === 0);

      expect(outcomesOf(await define('none').exits(0, ...backfill, '--json'))).toEqual([
        'skipped',
        'skipped',
        'succeeded',
        'skipped',
        'skipped',
        'skipped',
      ]);
      expect((await drivers()).seen).toBe(7);
    },
  );
}

testIf(needsProgram('pulumi'))('what Pulumi has deployed is shown and run as it is, and never taken over', async () => {
  const sandbox = new Sandbox();
  const nightly = (word: string, suspend?: boolean) => ({
    main: QUICK,
    args: ['0', word],
    schedule: { cron: '0 0 1 1 *', overlap: 'replace', suspend },
  });
  const shop = new Project(sandbox).define({ nightly: nightly('deployed') });
  symlinkSync(resolve('node_modules/@pulumi'), join(shop.folder, 'node_modules/@pulumi'));
  mkdirSync(join(shop.folder, 'state'));
  shop.write('Pulumi.yaml', 'name: test\nmain: index.js\nruntime: { name: nodejs, options: { typescript: false } }\n');
  shop.write(
    'index.js',
    `const { SparkJob, SparkNamespace } = require('spark-constructs');
    const { namespace, workloads } = require('./definition.json');
    new (require('spark-constructs/pulumi').SparkComponent)('spark', (scope) =>
      void new SparkJob(new SparkNamespace(scope, 'team', namespace), 'nightly', workloads.nightly));`,
  );
  const env = { ...process.env, PULUMI_BACKEND_URL: `file://${join(shop.folder, 'state')}`, PULUMI_CONFIG_PASSPHRASE: 'test' };
  const pulumi = (...args: string[]) => {
    const { status, stdout, stderr } = spawnSync('pulumi', [...args, '--non-interactive'], {
      cwd: shop.folder,
      env,
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(stdout + stderr);
  };
  pulumi('stack', 'init', 'test');
  pulumi('up', '--yes', '--skip-preview');

  shop.define({ nightly: nightly('edited') });
  expect((await shop.exits(2, 'deploy', '--yes')).stderr).toContain('belongs to Pulumi');
  expect(await shop.exits(0, 'run', 'nightly', '--yes')).toMatchObject({
    stdout: expect.stringContaining('ARGS 0 deployed'),
    stderr: expect.stringContaining('the code that Pulumi has deployed'),
  });
  rmSync(join(shop.folder, 'cdk8s.yaml'));
  await shop.exits(0, 'run', 'nightly', '--yes');
  expect((await shop.json(0, 'status')).workloads).toMatchObject([
    { state: 'succeeded', deployedBy: 'Pulumi', schedule: { suspended: false } },
  ]);
  expect((await shop.exits(0, 'logs', 'nightly')).stdout).toContain('ARGS 0 deployed');

  // The run had suspended it, and must have left no claim on that field.
  shop.define({ nightly: nightly('edited', true) });
  pulumi('up', '--yes', '--skip-preview');
  expect(sandbox.get('cronjob', 'nightly').spec.suspend).toBe(true);
});

testIf(
  [settings.sparkHome, 'SPARK_TEST_SPARK_HOME is not set'],
  needsPostgres,
  needsHost,
)('--local runs SQL and a folder with the parameters and catalogs of the definition', async () => {
  const uri = await startPostgres(
    PASSWORD,
    "CREATE TABLE orders (region text, total int); INSERT INTO orders VALUES ('eu', 1), ('us', 2)",
  );
  const common = { catalogs: { shop: { type: 'jdbc', uri, ...LOGIN } }, mirrors: MIRRORS, parameters: { region: 'eu' } };
  const shop = new Project(new Sandbox()).define({
    report: {
      ...common,
      main: { sql: { inline: 'SELECT total, :run_date AS day FROM shop.public.orders WHERE region = :region' } },
    },
    folder: { main: { python: { dir: './etl', entry: 'main.py' } }, args: [{ parameter: 'run_date' }] },
  });
  shop.write('etl/double.py', 'def double(n): return 2 * n');
  shop.write(
    'etl/main.py',
    'import sys, pyspark, double\nprint(pyspark.SparkContext().parallelize([21]).map(double.double).first(), sys.argv[1])\nimport absent',
  );
  shop.env = { SPARK_HOME: settings.sparkHome!, SECRET_LOGIN_PASSWORD: PASSWORD, KUBECONFIG: join(shop.folder, 'none') };

  const report = await shop.exits(0, 'run', 'report', '--local', '--param=region=us', '--date=2026-06-01', '--verbose');
  expect(rowsIn(report.stdout)).toEqual([
    ['total', 'day'],
    ['2', '2026-06-01'],
  ]);
  expect(report.all).not.toContain('hunter2');
  const folder = await shop.exits(3, 'run', 'folder', '--local');
  expect(folder.stdout).toContain(`42 ${new Date().toISOString().slice(0, 10)}`);
  expect(folder.stderr).toContain('missing-module: Python has no module absent.');
});
