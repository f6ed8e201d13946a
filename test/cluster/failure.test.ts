import { SparkJob } from 'spark-constructs';
import { testIf } from '../support/needs';
import { watchDrivers } from './support/driver-watch';
import { needsBackend, sleep, tryKubectl } from './support/kubectl';
import { evict } from './support/nodes';
import { held, python } from './support/python';
import { hasEnded, Sandbox } from './support/sandbox';
import { settings } from './support/settings';

const FAILS = { python: { inline: 'raise SystemExit("it went wrong")' } };
const IDLES = { python: { inline: 'import time\nprint("HOLDING", flush=True)\ntime.sleep(900)' } };
const CLAIMS = { type: 'pvc', storageClass: settings.storageClass, size: '1Gi' } as const;

function leftovers(sandbox: Sandbox): string[] {
  return sandbox
    .items('pods,pvc,configmaps,services')
    .map(({ metadata }) => metadata.name)
    .filter((name) => name !== 'kube-root-ca.crt');
}

test.each(['client', 'cluster'] as const)(
  'a failing job fails its Job in %s mode, and the Job shows its log',
  async (deployMode) => {
    const sandbox = new Sandbox();
    sandbox.apply((team) => new SparkJob(team, 'bad', { main: FAILS, deployMode }));
    expect(await sandbox.outcome('bad')).toBe('failed');
    expect(sandbox.log(sandbox.items('pods', 'batch.kubernetes.io/job-name=bad')[0])).toContain('it went wrong');
  },
);

for (const backend of ['kubeflow', 'apache'] as const) {
  testIf(needsBackend(backend))(`the ${backend} operator retries a failing job as often as asked`, async () => {
    const sandbox = new Sandbox();
    sandbox.apply();
    const drivers = watchDrivers(sandbox, 'bad');
    sandbox.apply((team) => new SparkJob(team, 'bad', { main: FAILS, backend, retries: 1, retryInterval: '1s' }));
    await sandbox.until('a second attempt', async () => (await drivers()).seen === 2);
    await sandbox.until('it to end', () => sandbox.pods('bad', 'driver').every(hasEnded));
    await sleep(20_000);
    expect(await sandbox.outcome('bad', backend)).toBe('failed');
    expect(await drivers()).toEqual({ seen: 2, mostAtOnce: 1 });
  });
}

test('a job past its deadline fails, and is then cleaned up', async () => {
  const sandbox = new Sandbox();
  sandbox.apply((team) => new SparkJob(team, 'slow', { main: IDLES, deadline: '10s', cleanupAfter: '15s' }));
  expect(await sandbox.outcome('slow')).toBe('failed');
  expect(sandbox.get('job', 'slow').status.conditions[0].reason).toBe('DeadlineExceeded');
  await sandbox.until('the Job to go', () => sandbox.items('jobs').length === 0);
});

test('a killed driver strands one set of claims, and deleting the running Job leaves nothing', async () => {
  const sandbox = new Sandbox();
  sandbox.apply((team) => new SparkJob(team, 'killed', { main: python('total()\nhold()'), retries: 1, shuffle: CLAIMS }));
  const first = await held(sandbox, 'killed');
  tryKubectl(['-n', sandbox.name, 'exec', first.metadata.name, '--', 'pkill', '-KILL', 'java']);
  await sandbox.until('the retry to hold', () =>
    sandbox.pods('killed', 'driver').some((pod) => pod.metadata.uid !== first.metadata.uid && /^HOLDING/m.test(sandbox.log(pod))),
  );
  // (retries + 1) × executors
  expect(sandbox.items('pvc')).toHaveLength(2);
  expect(sandbox.pods('killed', 'executor').filter((pod) => !hasEnded(pod))).toHaveLength(1);

  sandbox.kubectl(['delete', 'job', 'killed']);
  await sandbox.until('everything to go', () => leftovers(sandbox).length === 0);
});

test('a changed job is refused by apply, and the documented replacement never has two drivers', async () => {
  const sandbox = new Sandbox();
  const run = (runId: string) => (team: any) => new SparkJob(team, 'again', { main: IDLES, runId, disruptionBudget: true });
  sandbox.apply(run('1'));
  const drivers = watchDrivers(sandbox, 'again');
  const first = await held(sandbox, 'again');
  sandbox.apply(run('1'));
  expect(() => sandbox.apply(run('2'))).toThrow('field is immutable');
  expect(() => evict(sandbox, first)).toThrow('disruption budget');

  sandbox.kubectl(['delete', 'job', 'again', '--cascade=foreground']);
  sandbox.apply(run('2'));
  expect((await held(sandbox, 'again')).metadata.annotations['spark-constructs/run-id']).toBe('2');
  expect(await drivers()).toEqual({ seen: 2, mostAtOnce: 1 });
});

test('in cluster mode a retry never meets a live driver, and deleting the Job removes the driver', async () => {
  const sandbox = new Sandbox();
  sandbox.apply((team) => new SparkJob(team, 'owned', { edition: 2, main: IDLES, deployMode: 'cluster', retries: 1 }));
  const drivers = watchDrivers(sandbox, 'owned');
  const first = await held(sandbox, 'owned');
  // The submitter dies with no chance to stop its driver.
  sandbox.kubectl([
    'delete',
    'pod',
    sandbox.pods('owned', 'submitter')[0].metadata.name,
    '--cascade=orphan',
    '--force',
    '--grace-period=0',
  ]);
  await sandbox.until('a new driver', () =>
    sandbox.pods('owned', 'driver').some((pod) => pod.metadata.uid !== first.metadata.uid && pod.status.phase === 'Running'),
  );
  expect(await drivers()).toEqual({ seen: 2, mostAtOnce: 1 });

  sandbox.kubectl(['delete', 'job', 'owned', '--cascade=foreground']);
  expect(sandbox.pods('owned', 'driver').every(hasEnded)).toBe(true);
  await sandbox.until('everything to go', () => leftovers(sandbox).length === 0);
});
