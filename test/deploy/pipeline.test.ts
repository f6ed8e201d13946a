// The commands' own part. test/cluster/pipeline.test.ts has them under Argo.
import { gzipSync } from 'node:zlib';
import { CONTAINER, DIAMOND, pipeline } from '../pipeline/support';
import { deployed, Shop } from './support/commands';

const PROPS = { steps: DIAMOND, parameters: { region: 'eu' } };

const argumentsOf = (run: any) =>
  Object.fromEntries((run.spec.arguments?.parameters ?? []).map(({ name, value }: any) => [name, value]));

async function start(shop: Shop, ...args: string[]) {
  const { run } = await shop.json('run', 'nightly', '--yes', '--no-wait', ...args);
  return shop.cluster.one('Workflow', run);
}

/** Writes a run's status as Argo would. */
function end({ cluster }: Shop, run: any, phases: Record<string, string>) {
  const nodes = Object.entries(phases).map(([displayName, phase]) => ({ displayName, phase }));
  const status = {
    phase: Object.values(phases).includes('Failed') ? 'Failed' : 'Succeeded',
    storedWorkflowTemplateSpec: cluster.one('WorkflowTemplate', 'nightly').spec,
    compressedNodes: gzipSync(JSON.stringify({ ...nodes })).toString('base64'),
  };
  cluster.put({ ...run, status });
}

test('deploy starts no run, and names the step that has changed', async () => {
  const shop = new Shop(pipeline(PROPS));
  expect(await shop.deploy()).toEqual(['make namespace team', 'make pipeline nightly']);
  expect(shop.cluster.names('Workflow')).toEqual([]);
  shop.define(pipeline({ ...PROPS, steps: { ...DIAMOND, left: { ...CONTAINER, after: ['load'] } } }));
  expect(await shop.deploy()).toEqual(['change pipeline nightly: steps.left changed']);
});

test('a schedule can be added and removed, and the template stays', async () => {
  const shop = await deployed(pipeline(PROPS));
  const { uid } = shop.cluster.one('WorkflowTemplate', 'nightly').metadata;
  await shop.define(pipeline({ ...PROPS, schedule: { cron: '@daily' } })).deploy();
  expect((await shop.json('status')).workloads).toMatchObject([
    { name: 'nightly', kind: 'pipeline', schedule: { cron: '@daily' } },
  ]);
  await shop.define(pipeline(PROPS)).deploy();
  expect([shop.cluster.names('CronWorkflow'), shop.cluster.one('WorkflowTemplate', 'nightly').metadata.uid]).toEqual([[], uid]);
});

test('a cluster without Argo is told how to install it', async () => {
  const shop = new Shop(pipeline(PROPS));
  shop.cluster.lacks = ['argoproj.io/v1alpha1'];
  for (const call of [['deploy'], ['run', 'nightly']] as const)
    expect(await shop.refusal(call[0], ...call.slice(1), '--yes')).toMatch(
      /needs the kind WorkflowTemplate.*\n.*helm install argo-workflows/,
    );
});

test('run deploys the template of a scheduled pipeline too, and gives the run its values', async () => {
  const shop = new Shop(pipeline({ ...PROPS, schedule: { cron: '@daily' } }));
  const run = await start(shop, '--param=region=us', '--date=2026-06-01', '--only=left', '--only=report');
  expect(shop.cluster.names('WorkflowTemplate')).toEqual(['nightly']);
  expect(argumentsOf(run)).toEqual({ region: 'us', run_date: '2026-06-01', 'skip-steps': 'load,right' });
});

test('a run of some steps does not count as a run of its date', async () => {
  const shop = await deployed(pipeline(PROPS));
  const digests = [];
  for (const args of [[], ['--only=load'], ['--only=load,left,right,report']]) {
    const run = await start(shop, '--date=2026-06-01', ...args);
    end(shop, run, {});
    digests.push(run.metadata.annotations['spark-constructs/parameters']);
  }
  expect(digests.map((digest) => digest === digests[0])).toEqual([true, false, true]);
});

test("--resume leaves out what has succeeded in each failed run, and keeps the first one's values and time", async () => {
  const shop = await deployed(pipeline(PROPS));
  const first = await start(shop, '--param=region=us');
  end(shop, first, { load: 'Succeeded', left: 'Failed', right: 'Failed' });
  end(shop, await start(shop, '--resume'), { load: 'Skipped', left: 'Failed', right: 'Succeeded' });
  const third = await start(shop, '--resume');
  expect(argumentsOf(third)).toEqual({ region: 'us', 'skip-steps': 'load,right', 'due-time': first.metadata.creationTimestamp });
  end(shop, third, {});
  expect(await shop.refusal('run', 'nightly', '--yes', '--resume')).toContain('has succeeded');
});

test.each([
  [['--only=lefy'], 'did you mean left?'],
  [['--param=regoin=us'], 'did you mean region?'],
  [['--param=skip-steps=load'], 'has no parameter "skip-steps"'],
  [['--resume'], 'has no run in the cluster'],
  [['--resume', '--date=2026-06-01'], '--date cannot go with --resume'],
  [['--local'], 'name one with --only'],
])('run %j is refused', async (args, text) => {
  const shop = await deployed(pipeline(PROPS));
  expect(await shop.refusal('run', 'nightly', '--yes', ...args)).toContain(text);
});

test('a live run holds up the removal of its pipeline', async () => {
  const shop = await deployed(pipeline(PROPS));
  await start(shop);
  expect(await shop.refusal('destroy', '--yes')).toContain('--stop-running');
  await shop.call('destroy', '--yes', '--stop-running');
  expect(shop.cluster.names('Workflow')).toEqual([]);
});

test.each([{}, { schedule: { cron: '@daily' } }])("a run has the label of its pipeline's Argo controller: %j", async (props) => {
  const labels = { 'workflows.argoproj.io/controller-instanceid': 'data' };
  const shop = await deployed(pipeline({ ...PROPS, ...props, metadata: { labels } }));
  expect((await start(shop)).metadata.labels).toMatchObject(labels);
});
