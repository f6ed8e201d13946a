// Quotas by StorageClass and limits by pod: the rules refuse exactly what Kubernetes refuses, at a bound and on either side of it.
import { SparkJob, type SparkNamespaceProps } from 'spark-constructs';
import { inspect } from 'spark-constructs/testing';
import { chartOf, findingsOf } from '../support/synth';
import { tryKubectl } from './support/kubectl';
import { Sandbox, SMALL } from './support/sandbox';
import { settings } from './support/settings';

const RULES = ['quota-exceeded', 'outside-limit-range'];

/** Applies the job whatever the rules say, and returns whether they refuse it. */
function applyAnyway(sandbox: Sandbox, props: object): { isRefused: boolean; job: SparkJob } {
  const define = (team: any, more = {}) => new SparkJob(team, 'etl', { edition: 2, main: settings.jvm.main, ...props, ...more });
  const errors = findingsOf((chart) => define(sandbox.scope(chart))).filter(({ severity }) => severity === 'error');
  expect(RULES).toEqual(expect.arrayContaining(errors.map(({ rule }) => rule)));
  const suppress = Object.fromEntries(errors.map(({ rule }) => [rule, 'The cluster decides.']));
  let job!: SparkJob;
  chartOf((chart) => (job = define(sandbox.scope(chart), { suppress })));
  sandbox.apply((team) => define(team, { suppress }));
  return { isRefused: errors.length > 0, job };
}

describe('two executors with a shuffle claim of 1Gi each', () => {
  const props = {
    shuffle: { type: 'pvc', storageClass: settings.storageClass, size: '1Gi' },
    executor: { ...SMALL, instances: 2 },
    // The job starts its work only when it has both executors.
    sparkConf: { 'spark.scheduler.minRegisteredResourcesRatio': 1, 'spark.scheduler.maxRegisteredResourcesWaitingTime': '600s' },
  };
  test.each([
    [{ storage: '2047Mi' }, true],
    [{ claims: 1 }, true],
    [{ storage: '2048Mi', claims: 2 }, false],
    [{ storage: '2049Mi', claims: 3 }, false],
  ])('under %j: refused is %s', async (limits, isRefused) => {
    const sandbox = new Sandbox({ quota: { name: 'budget', storageClasses: { [settings.storageClass]: limits } } });
    expect(applyAnyway(sandbox, props).isRefused).toBe(isRefused);
    const refusal = /exceeded quota: budget, requested: \S+storageclass/;
    if (isRefused) await sandbox.logged('etl', refusal);
    else expect(await sandbox.result('etl')).not.toMatch(refusal);
  });
});

describe('pods of 150m and 960Mi, with a sidecar', () => {
  const resources = { requests: { cpu: '50m', memory: '64Mi' }, limits: { cpu: '100m', memory: '64Mi' } };
  const sidecar = { name: 'proxy', image: settings.image, command: ['sleep', '3600'], resources };
  const role = { ...SMALL, cpuLimit: '900m' };
  const props = { driver: role, executor: { ...role, instances: 1 }, pod: { spec: { containers: [sidecar] } } };
  const sandboxWith = (pod: NonNullable<SparkNamespaceProps['limitRange']>['pod']) =>
    new Sandbox({ limitRange: { name: 'sizes', pod } });

  test.each([
    ...[999, 1000, 1001].map((cpu) => [{ max: { cpu: `${cpu}m` } }, cpu < 1000] as const),
    ...[959, 960, 961].map((memory) => [{ max: { memory: `${memory}Mi` } }, memory < 960] as const),
    ...[149, 150, 151].map((cpu) => [{ min: { cpu: `${cpu}m` } }, cpu > 150] as const),
    ...[959, 960, 961].map((memory) => [{ min: { memory: `${memory}Mi` } }, memory > 960] as const),
  ])('under %j: refused is %s', (bounds, isRefused) => {
    const sandbox = sandboxWith(bounds);
    // A schedule that never fires makes the account, and starts no pod.
    const applied = applyAnyway(sandbox, { ...props, schedule: { cron: '@yearly', suspend: true } });
    expect(applied.isRefused).toBe(isRefused);
    const { driverPod, executorPod } = inspect(applied.job);
    for (const { spec } of [driverPod, executorPod]) {
      const pod = JSON.stringify({ apiVersion: 'v1', kind: 'Pod', metadata: { name: 'probe' }, spec });
      const { stderr } = tryKubectl(['-n', sandbox.name, 'create', '--dry-run=server', '-f', '-'], pod);
      expect(stderr).toMatch(isRefused ? /(maximum|minimum) (cpu|memory) usage per Pod/ : /^$/);
    }
  });

  test('at every bound at once, Spark runs the job', async () => {
    const sandbox = sandboxWith({ min: { cpu: '150m', memory: '960Mi' }, max: { cpu: 1, memory: '960Mi' } });
    expect(applyAnyway(sandbox, props).isRefused).toBe(false);
    expect(await sandbox.result('etl')).toContain(settings.jvm.answer);
  });
});
