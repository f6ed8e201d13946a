// Pipelines under the real Argo Workflows, at `restricted` and under a quota.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { nightly } from '../../examples/pipeline';
import { type Need, testIf } from '../support/needs';
import { needsIceberg, needsS3, startRestCatalog } from './servers/lake';
import { needsPostgres, startPostgres } from './servers/postgres';
import { needsHost } from './servers/process';
import { startReceiver } from './servers/receiver';
import { requestsFrom } from './support/audit';
import { Project, QUICK } from './support/command';
import { needsController } from './support/controllers';
import { everyLog, MIRRORS, PASSWORD, rowsIn, STORAGE } from './support/projects';
import { hasEnded, Sandbox, SMALL } from './support/sandbox';
import { settings } from './support/settings';

const needsArgo = needsController('Argo Workflows');
const needsSparkHome: Need = [settings.sparkHome, 'SPARK_TEST_SPARK_HOME is not set'];
const AWKWARD = `it's "q" $(HOME) $$ {{x}} {{=1+1}} {{workflow.name}} \\u007b \\u003c \\ ü\n{{{ <&>`;
const WEBHOOK = { webhook: { secret: 'chat', key: 'url' } };

const shell = (script: string, ...args: unknown[]) => ({
  container: { image: settings.image, command: ['sh', '-c', script, 'step'], args, memory: '64Mi', cpu: '10m' },
});
const quick = (seconds: number) => ({ main: QUICK, args: [String(seconds)], singlePod: true });

function projectOf(pipeline: object, namespace?: object) {
  const project = new Project(new Sandbox(), {
    quota: { cpu: 2, memory: '8Gi', limits: { cpu: 8, memory: '8Gi' } },
    ...namespace,
  });
  const define = (props: object) => project.define({ nightly: { construct: 'SparkPipeline', ...props } });
  define(pipeline);
  return { project, sandbox: project.sandbox, define };
}

function addSecret(sandbox: Sandbox, name: string, stringData: object) {
  sandbox.create({ apiVersion: 'v1', kind: 'Secret', metadata: { name }, stringData });
}

const stepsIn = (sandbox: Sandbox, run: string) =>
  sandbox
    .items('pods', `workflows.argoproj.io/workflow=${run}`)
    .map(({ metadata }) => metadata.labels['spark-constructs/step'])
    .sort();

testIf(
  needsArgo,
  needsHost,
  needsPostgres,
  needsS3,
  needsIceberg,
)('the example: Python, two steps side by side and SQL give the right sums through one Iceberg table', async () => {
  const lake = await startRestCatalog(await startPostgres(PASSWORD, 'SELECT 1'), PASSWORD);
  const defaults = { mirrors: MIRRORS, storage: STORAGE, catalogs: { lake }, sparkConf: { 'spark.sql.shuffle.partitions': 2 } };
  const { project, sandbox } = projectOf({ ...nightly, defaults });
  cpSync('examples/pipeline', join(project.folder, 'examples/pipeline'), { recursive: true });
  await project.exits(0, 'deploy', '--yes');
  addSecret(sandbox, 'login', { user: 'etl', password: PASSWORD });

  const { stdout } = await project.exits(0, 'run', 'nightly', '--yes', '--date=2026-06-01', '--param=least=1000');
  expect(rowsIn(stdout.replaceAll('[report] ', '')).slice(-3)).toEqual([
    ['2026-06-01', 'region', 'Asia', '2550'],
    ['2026-06-01', 'region', 'Europe', '2500'],
    ['2026-06-01', 'size', 'small', '4095'],
  ]);
  const nodes = Object.values<any>(sandbox.items('workflows')[0].status.nodes);
  const [regions, sizes] = ['regions', 'sizes'].map((name) => nodes.find(({ displayName }) => displayName === name));
  expect([regions.startedAt < sizes.finishedAt, sizes.startedAt < regions.finishedAt]).toEqual([true, true]);
  expect(new Set(sandbox.items('pods').map(({ spec }) => spec.serviceAccountName))).toEqual(new Set(['nightly']));
  expect(everyLog(sandbox)).not.toContain('hunter2');
  if (settings.auditLog) expect(requestsFrom(sandbox).denied).toEqual([]);
});

testIf(needsArgo, needsHost)(
  'a failed step is retried and reported once, and a second start repeats only what is left',
  async () => {
    const receiver = await startReceiver();
    const pipeline = (exit: number) => ({
      parameters: { region: 'eu' },
      steps: {
        first: shell('echo "day $SPARK_RUN_DATE"'),
        broken: {
          ...shell(`echo "in $1 on $SPARK_RUN_TIME"; exit ${exit}`, { parameter: 'region' }),
          after: ['first'],
          retries: 1,
          retryInterval: '1s',
        },
        aside: { ...shell('true'), after: ['first'] },
        last: { ...shell('true'), after: ['broken', 'aside'] },
      },
      onFailure: WEBHOOK,
      onSuccess: { ...WEBHOOK, format: 'slack' },
    });
    const { project, sandbox, define } = projectOf(pipeline(7));
    expect(await project.changes('deploy', '--yes')).toEqual(['make namespace NS', 'make pipeline nightly']);
    addSecret(sandbox, 'chat', { url: `${receiver.url}\n` });

    const failed = await project.json(3, 'run', 'nightly', '--yes', '--param=region=us');
    expect(failed.explanation).toMatchObject({ step: 'broken', cause: 'program-failed' });
    expect(stepsIn(sandbox, failed.run)).toEqual(['aside', 'broken', 'broken', 'first', 'on--failure']);
    expect(receiver.messages()).toEqual([
      expect.objectContaining({
        text: expect.stringContaining('Step broken: Error (exit code 7).'),
        status: 'failed',
        run: failed.run,
        failures: [{ step: 'broken', cause: 'Error (exit code 7)' }],
      }),
    ]);
    const { steps } = (await project.json(0, 'status', 'nightly')).workloads[0];
    expect(steps.map(({ name, state }: any) => `${name} ${state}`)).toEqual([
      'first succeeded',
      'aside succeeded',
      'broken failed',
      'last not started',
      'on--failure succeeded',
    ]);
    const before = (await project.exits(0, 'logs', 'nightly', '--step=broken')).stdout;
    expect(before).toMatch(/^in us on 20\S+\+00:00\n$/);

    define(pipeline(0));
    expect(await project.changes('diff')).toEqual(['change pipeline nightly: steps.broken changed']);
    const resumed = await project.json(0, 'run', 'nightly', '--yes', '--resume');
    expect(stepsIn(sandbox, resumed.run)).toEqual(['broken', 'last', 'on--success']);
    expect((await project.exits(0, 'logs', 'nightly', '--step=broken')).stdout).toBe(before);
    expect(receiver.messages().slice(1)).toEqual([{ text: expect.stringMatching(/nightly succeeded .* left out first, aside/) }]);

    const only = await project.json(0, 'run', 'nightly', '--yes', '--only=first,last');
    expect(stepsIn(sandbox, only.run)).toEqual(['first', 'last', 'on--success']);
    expect(everyLog(sandbox)).not.toContain('hunter2');
    if (settings.auditLog) expect(requestsFrom(sandbox).denied).toEqual([]);
  },
);

testIf(needsArgo, needsHost)('the message names a driver that was killed for memory, and a step past its deadline', async () => {
  const receiver = await startReceiver();
  const hog = { python: { inline: 'held = [bytearray(b"x") * 2**26 for _ in range(64)]\n' } };
  const steps = { hog: { main: hog, singlePod: true }, slow: { ...shell('sleep 300'), deadline: '15s' } };
  const { project, sandbox } = projectOf({ steps, onFailure: WEBHOOK });
  await project.exits(0, 'deploy', '--yes');
  addSecret(sandbox, 'chat', { url: receiver.url });

  const { explanation } = await project.json(3, 'run', 'nightly', '--yes');
  expect(explanation).toMatchObject({ step: 'hog', cause: 'killed-for-memory', prop: 'driver.memoryOverhead' });
  expect(receiver.messages().map(({ failures }) => failures)).toEqual([
    [
      { step: 'hog', cause: expect.stringMatching(/^killed for memory/) },
      { step: 'slow', cause: expect.stringMatching(/deadline/) },
    ],
  ]);
  expect((await project.json(3, 'run', 'nightly', '--yes', '--only=slow')).explanation).toMatchObject({
    cause: 'deadline-passed',
  });
});

const ECHO = `import json, os, sys
from pyspark.sql import SparkSession
rdd = SparkSession.builder.getOrCreate().sparkContext.parallelize([0], 1)
item = {"price": 2}
print("SEEN", json.dumps([*sys.argv[1:], os.environ["SPARK_PARAMETER_given"], os.environ["TEXT"], *rdd.map(lambda _: os.environ["TEXT"]).collect()]))
print(f"{{item.price}} {{=1+1}} {item['price']}")
`;

testIf(needsArgo)("text with quotes, $(X) and Argo's braces arrives unchanged, wherever it was written", async () => {
  const args = [{ parameter: 'given' }, { parameter: 'stated' }, { parameter: 'fixed' }, AWKWARD];
  const own = { parameters: { fixed: AWKWARD }, env: { TEXT: AWKWARD }, annotations: { note: '{{- with secret "a" -}}' } };
  const print = shell('for word in "$@" "$TEXT"; do printf %s "$word" | base64 -w0; echo; done', ...args);
  const steps = { spark: { main: { python: { inline: ECHO } }, args, ...own }, plain: { ...print, ...own } };
  const { project, sandbox } = projectOf({ parameters: { given: '', stated: AWKWARD }, steps });

  const { stdout } = await project.exits(0, 'run', 'nightly', '--yes', `--param=given=${AWKWARD}`);
  expect(JSON.parse(/SEEN (.*)/.exec(stdout)![1]!)).toEqual(Array(7).fill(AWKWARD));
  expect(stdout).toContain('[spark] {item.price} {=1+1} 2\n');
  expect([...stdout.matchAll(/^\[plain\] (\S+)$/gm)].map(([, text]) => Buffer.from(text!, 'base64').toString())).toEqual(
    Array(5).fill(AWKWARD),
  );
  expect(sandbox.items('pods', 'spark-role=driver').map(({ metadata }) => metadata.annotations.note)).toEqual(
    Array(2).fill(own.annotations.note),
  );
});

testIf(needsArgo)('a schedule fires with its date, waits for a manual run, and a backfill goes side by side', async () => {
  const pipeline = (schedule: object) => ({
    schedule: { cron: '* * * * *', timeZone: 'Pacific/Kiritimati', ...schedule },
    parameters: { pause: 0, run_date: { offsetDays: -1 } },
    steps: { show: shell('echo "$1 $SPARK_RUN_TIME"; sleep "$2"', { parameter: 'run_date' }, { parameter: 'pause' }) },
  });
  const { project, sandbox, define } = projectOf(pipeline({}));
  await project.exits(0, 'deploy', '--yes');
  const tick = await sandbox.until('a tick', () =>
    sandbox.items('workflows').find(({ status }) => status?.phase === 'Succeeded'),
  );
  const local = Date.parse(tick.metadata.annotations['workflows.argoproj.io/scheduled-time']) + 14 * 3_600_000;
  const [day, time] = [local - 86_400_000, local].map((at) => new Date(at).toISOString());
  const shown = await project.exits(0, 'logs', 'nightly', `--id=${tick.metadata.name}`);
  expect(shown.stdout).toBe(`[show] ${day!.slice(0, 10)} ${time!.slice(0, 19)}+14:00\n`);

  const manual = project.start('run', 'nightly', '--yes', '--deployed', '--param=pause=70');
  let most = 0;
  let isOver = false;
  void manual.ended.then(() => (isOver = true));
  await sandbox.until('the manual run', () => {
    most = Math.max(most, sandbox.items('pods', 'workflows.argoproj.io/completed=false').length);
    return isOver;
  });
  expect({ most, status: (await manual.ended).status }).toEqual({ most: 1, status: 0 });

  define(pipeline({ suspend: true, keepSucceeded: 9 }));
  await project.exits(0, 'deploy', '--yes');
  const range = ['run', 'nightly', '--yes', '--date=2026-06-01..2026-06-02', '--parallel=2', '--param=pause=15'];
  expect((await project.json(0, ...range)).dates.map(({ outcome }: any) => outcome)).toEqual(['succeeded', 'succeeded']);
  const pods = sandbox.items('pods').filter(({ metadata }) => metadata.name.includes('2026-06'));
  const [first, second] = pods.map(
    ({ status }) => status.containerStatuses.find(({ name }: any) => name === 'main').state.terminated,
  );
  expect(second.startedAt < first.finishedAt).toBe(true);
  expect(sandbox.kubectl(['logs', pods[0].metadata.name])).toContain('2026-06-01 2026-06-01T00:00:00+14:00\n');
  expect((await project.json(0, ...range)).dates.map(({ outcome }: any) => outcome)).toEqual(['skipped', 'skipped']);

  await project.exits(0, 'destroy', '--yes');
  await sandbox.until('nothing to be left', () => sandbox.items('workflows,workflowtemplates,cronworkflows,pods').length === 0);
});

const WORK = `import time
from pyspark.sql import SparkSession
SparkSession.builder.getOrCreate().sparkContext.parallelize([0], 1).foreach(lambda _: time.sleep(900))
`;

testIf(needsArgo)('a stopped run leaves no executor or claim, whether this command or Argo stops it', async () => {
  const shuffle = { type: 'pvc', storageClass: settings.storageClass, size: '1g' };
  const steps = {
    work: { main: { python: { inline: WORK } }, shuffle, retries: 1, executor: { ...SMALL, instances: 1 } },
    next: { ...quick(0), after: ['work'] },
  };
  const { project, sandbox } = projectOf({ steps });
  const start = async () => {
    const { run } = await project.json(0, 'run', 'nightly', '--yes', '--no-wait');
    await sandbox.running('nightly-work', 'executor');
    expect(sandbox.items('pvc')).toHaveLength(1);
    return run;
  };

  await start();
  expect(await project.state('nightly')).toBe('running');
  await project.exits(0, 'stop', 'nightly', '--yes');
  expect(sandbox.pods('nightly-work', 'driver').filter(({ status }) => status.phase === 'Running')).toEqual([]);
  await sandbox.until('no pod or claim', () => sandbox.items('pods,pvc,workflows').length === 0, 90);
  expect(await project.state('nightly')).toBe('stopped');

  sandbox.kubectl(['patch', 'workflow', await start(), '--type=merge', '-p', '{"spec":{"shutdown":"Stop"}}']);
  await project.reaches('nightly', 'failed');
  await sandbox.until(
    'no executor or claim',
    () => sandbox.items('pvc').length + sandbox.pods('nightly-work', 'executor').length === 0,
    90,
  );
  await sandbox.until('the driver to end', () => sandbox.items('pods').every(hasEnded), 60);
  expect(sandbox.items('pods')).toHaveLength(1);
});

testIf(needsArgo)('a step that cannot start stops the run, which can then be completed', async () => {
  const pipeline = (env: object) => ({ parallelism: 1, steps: { a: shell('true'), b: { ...shell('true'), env, after: ['a'] } } });
  const { project, sandbox, define } = projectOf(pipeline({ KEY: { secret: 'absent', key: 'key' } }));
  const stuck = await project.json(3, 'run', 'nightly', '--yes');
  expect(stuck).toMatchObject({ wasGivenUp: true, explanation: { step: 'b', cause: 'missing-secret' } });

  define(pipeline({}));
  expect(stepsIn(sandbox, (await project.json(0, 'run', 'nightly', '--yes', `--resume-from=${stuck.id}`)).run)).toEqual(['b']);
});

testIf(needsArgo)('a live run keeps its steps and its code through a deploy', async () => {
  const pipeline = (word: string) => ({
    steps: {
      wait: shell('sleep 20'),
      say: { main: { python: { inline: `print("{{${word}}}")` } }, singlePod: true, after: ['wait'] },
    },
  });
  const { project, sandbox, define } = projectOf(pipeline('old'));
  const running = project.start('run', 'nightly', '--yes');
  await sandbox.running('nightly-wait', 'driver');
  define(pipeline('new'));
  await project.exits(0, 'deploy', '--yes');
  expect((await running.ended).stdout).toContain('[say] {{old}}');
});

testIf(needsArgo)('the largest pipeline that the rule allows runs, and one step more does not', async () => {
  const pipeline = (names: string) => ({
    steps: Object.fromEntries([...names].map((name) => [name, { ...shell('true'), env: { TEXT: 'x'.repeat(82_000) } }])),
    suppress: { 'pipeline-too-large': 'to see what happens' },
  });
  const { project, define } = projectOf(pipeline('abcdef'));
  await project.exits(0, 'run', 'nightly', '--yes');
  define(pipeline('abcdefg'));
  expect((await project.exits(3, 'run', 'nightly', '--yes')).stderr).toContain('workflow is longer than maximum allowed size');
});

testIf(needsSparkHome)('one step runs locally, with the values that the pipeline gives it', async () => {
  const steps = {
    a: { main: QUICK, args: ['0', { parameter: 'region' }, { parameter: 'table' }], parameters: { table: 'own' } },
    b: quick(0),
  };
  const { project } = projectOf({ steps, parameters: { region: 'eu' } });
  project.env.SPARK_HOME = settings.sparkHome!;
  expect((await project.exits(0, 'run', 'nightly', '--local', '--only=a', '--param=region=us')).stdout).toContain(
    'ARGS 0 us own',
  );
});
