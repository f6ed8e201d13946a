// Guarantee 4 of docs/run/deploy.md: a one-off job runs once for each version, and a history outlives its workload.
import { DATED, deployed, jobs, NIGHTLY, RUNS_ON, Shop } from './support/commands';
import type { FakeCluster } from './support/fake-cluster';

const version = (number: number, more: object = {}) => jobs({ orders: { args: [`${number}`], ...more }, stays: NIGHTLY });
const WITHOUT = jobs({ stays: NIGHTLY });
const RAN_BEFORE = expect.stringContaining('this version has run before');
const passDays = (days: number) => jest.setSystemTime(Date.now() + days * 86_400_000);

/** The pod of each new Job stays pending, for want of an image. */
function neverStarts(cluster: FakeCluster): FakeCluster['program'] {
  return ({ metadata, spec }) => {
    const containerStatuses = [
      { name: spec.template.spec.containers[0].name, state: { waiting: { reason: 'InvalidImageName' } } },
    ];
    return void cluster.put({ ...cluster.one('Pod', `${metadata.name}-pod`), status: { phase: 'Pending', containerStatuses } });
  };
}

test('a rollback runs nothing and says so, and run or a new runId repeats the version', async () => {
  const shop = await deployed(version(1));
  await shop.define(version(2)).deploy();
  expect([await shop.define(version(1)).deploy(), await shop.changes('diff')]).toEqual([[RAN_BEFORE], []]);
  expect([await shop.define(version(2)).deploy(), shop.cluster.runs.length]).toEqual([[RAN_BEFORE], 2]);
  await shop.call('run', 'orders', '--yes');
  await shop.define(version(2, { runId: 'again' })).deploy();
  expect(shop.cluster.runs).toHaveLength(4);
});

test('so does a return to an earlier backend, and a rollback stops a running version only when told to', async () => {
  const shop = await deployed(version(1));
  await shop.define(version(1, { deployMode: 'cluster' })).deploy();
  await shop.define(version(1, { backend: 'kubeflow' })).deploy();
  expect(await shop.define(version(1)).refusal('deploy', '--yes')).toContain('--stop-running');
  expect([await shop.deploy('--stop-running'), shop.cluster.runs.length]).toEqual([[RAN_BEFORE], 3]);
});

test('the last 100 versions are known', async () => {
  const shop = new Shop(WITHOUT);
  for (let number = 1; number <= 101; number++) await shop.define(version(number)).deploy();
  expect([await shop.define(version(2)).changes('diff'), await shop.define(version(1)).changes('diff')]).toEqual([
    [RAN_BEFORE],
    ['run again job orders: args changed'],
  ]);
});

describe('a job that has never started has not run', () => {
  const endings: [string, (shop: Shop) => Promise<unknown>][] = [
    ['run has given up', (shop) => shop.call('run', 'orders', '--yes')],
    ['run --id has given up', (shop) => shop.call('run', 'orders', '--yes', '--id=a')],
    ['it was stopped', (shop) => shop.deploy().then(() => shop.call('stop', 'orders', '--yes'))],
    ['a later version has replaced it', (shop) => shop.deploy().then(() => shop.define(version(2)).deploy('--stop-running'))],
    [
      'it has failed before its program began',
      async (shop) => {
        await shop.deploy();
        const [job, pod] = [shop.cluster.one('Job', 'orders'), shop.cluster.one('Pod', 'orders-pod')];
        shop.cluster.put({ ...pod, status: { ...pod.status, phase: 'Failed' } });
        shop.cluster.put({ ...job, status: { failed: 1, conditions: [{ type: 'Failed', status: 'True' }] } });
      },
    ],
  ];

  test.each(endings)('when %s', async (_, end) => {
    const shop = new Shop(version(1));
    shop.cluster.program = neverStarts(shop.cluster);
    await end(shop);
    shop.cluster.program = () => ({ exitCode: 0 });
    const before = shop.cluster.runs.length;
    await shop.define(version(1)).deploy('--stop-running');
    expect([shop.cluster.runs.length - before, await shop.changes('diff')]).toEqual([1, []]);
  });

  test('but its version has, if it ran earlier or the pod of an attempt has gone', async () => {
    const shop = await deployed(version(1));
    shop.cluster.program = neverStarts(shop.cluster);
    expect([(await shop.call('run', 'orders', '--yes')).status, await shop.changes('diff')]).toEqual([3, []]);
    await shop.define(version(2)).deploy();
    shop.cluster.put({ ...shop.cluster.one('Job', 'orders'), status: { active: 1, failed: 1 } });
    await shop.call('stop', 'orders', '--yes');
    expect(await shop.changes('diff')).toEqual([]);
    await shop.define(version(3)).deploy();
    shop.cluster.drop(shop.cluster.one('Pod', 'orders-pod'));
    shop.cluster.put({
      ...shop.cluster.one('Job', 'orders'),
      status: { startTime: 'then', conditions: [{ type: 'Suspended', status: 'True' }] },
    });
    await shop.call('stop', 'orders', '--yes');
    expect(await shop.changes('diff')).toEqual([]);
  });
});

test('a job is made without its time to live, and gets it once the record has its version', async () => {
  const shop = await deployed(version(1, { cleanupAfter: '1s' }), RUNS_ON);
  expect(shop.cluster.writes.slice(-3)).toEqual([
    'create Job orders',
    'replace ConfigMap spark-constructs.shop.default',
    'patch Job orders',
  ]);
  expect([shop.cluster.runs[0], shop.cluster.one('Job', 'orders')].map(({ spec }) => spec.ttlSecondsAfterFinished)).toEqual([
    undefined,
    1,
  ]);
});

test("the -1 that the Apache operator's CRD fills in is no time to live", async () => {
  const shop = new Shop(version(1, { backend: 'apache', cleanupAfter: '1s' }));
  const { cluster } = shop;
  const put = cluster.put.bind(cluster);
  cluster.put = (object) => {
    if (object.kind !== 'SparkApplication') return put(object);
    const applicationTolerations = { ttlAfterStopMillis: -1, ...object.spec.applicationTolerations };
    return put({ ...object, spec: { ...object.spec, applicationTolerations }, status: { currentState: {} } });
  };
  await shop.deploy();
  expect(cluster.one('SparkApplication', 'orders').spec.applicationTolerations.ttlAfterStopMillis).toBe(1000);
});

describe('a workload that is removed and comes back', () => {
  const BOTH = jobs({ orders: {}, nightly: { ...NIGHTLY, ...DATED }, stays: NIGHTLY });
  const BACKFILL = ['run', 'nightly', '--yes', '--date=2026-06-01..2026-06-02'] as const;
  async function repeatsAfter(meanwhile: (shop: Shop) => Promise<unknown>): Promise<number> {
    const shop = await deployed(BOTH);
    const work = () => shop.call(...BACKFILL).then(() => shop.call('run', 'nightly', '--yes', '--id=a'));
    await work();
    await shop.define(WITHOUT).deploy();
    expect((await shop.json('status', '-n', 'team')).workloads).toMatchObject([{ name: 'stays' }]);
    await meanwhile(shop);
    await shop.define(BOTH).deploy();
    await work();
    return shop.cluster.runs.length - 4;
  }
  const editAfter = (days: number) => (shop: Shop) => {
    passDays(days);
    return shop.define(jobs({ stays: { ...NIGHTLY, args: ['a'] } })).deploy();
  };

  test('repeats nothing within 90 days', async () => expect(await repeatsAfter(editAfter(89))).toBe(0));
  test('starts afresh later', async () => expect(await repeatsAfter(editAfter(91))).toBe(4));
  test('starts afresh after destroy', async () => expect(await repeatsAfter((shop) => shop.call('destroy', '--yes'))).toBe(4));

  test("does not give its history to another project's workload of that name", async () => {
    const shop = await deployed(BOTH);
    await shop.call(...BACKFILL);
    await shop.define(WITHOUT).deploy();
    await shop.define(jobs({ nightly: { ...NIGHTLY, ...DATED } }, undefined, { existing: true })).deploy('--project=other');
    expect((await shop.json(...BACKFILL, '--project=other')).dates).toMatchObject([
      { outcome: 'succeeded' },
      { outcome: 'succeeded' },
    ]);
  });
});

test('backfilled dates and ids outlast a new or a removed parameter, and not a changed default', async () => {
  const define = (parameters: object) => jobs({ days: { parameters, args: [{ parameter: 'run_date' }] } });
  const shop = new Shop(WITHOUT);
  const started = async (parameters: object, ...args: string[]) => {
    const before = shop.cluster.runs.length;
    await shop
      .define(define(parameters))
      .call('run', 'days', '--yes', ...(args.length > 0 ? args : ['--date=2026-06-01..2026-06-02']));
    return shop.cluster.runs.length - before;
  };
  expect([await started({ region: 'eu' }), await started({ region: 'eu' }, '--id=a', '--param=region=us')]).toEqual([2, 1]);
  expect([await started({ region: 'eu', limit: 5 }), await started({}), await started({ limit: 5 })]).toEqual([0, 0, 0]);
  expect((await shop.define(define({ region: 'eu', limit: 5 })).call('run', 'days', '--id=a', '--param=region=us')).status).toBe(
    0,
  );
  expect([
    await started({ region: 'asia' }),
    await started({ region: 'eu', limit: 5 }, '--date=2026-06-01..2026-06-02', '--param=limit=6'),
  ]).toEqual([2, 2]);
});
