import { SparkStream } from 'spark-constructs';
import { findingsOf, IMAGE, job, JVM_MAIN, nativeParts, only, synth } from '../support/synth';

test('a job runs once, is kept, and never replaces a pod that is still stopping', () => {
  const { template: _template, ...spec } = nativeParts(job()).main.spec;
  expect(spec).toEqual({ backoffLimit: 0, podReplacementPolicy: 'Failed' });
  expect(nativeParts(job({ retries: 2, deadline: '1h', cleanupAfter: '1d' })).main.spec).toMatchObject({
    backoffLimit: 2,
    activeDeadlineSeconds: 3600,
    ttlSecondsAfterFinished: 86_400,
  });
});

test('runId changes the template and nothing else; the order of keys changes nothing', () => {
  const [a, b] = ['a', 'b'].map((runId) => synth(job({ runId })));
  expect(a!.slice(0, -1)).toEqual(b!.slice(0, -1));
  expect(only(a!, 'Job').spec.template).not.toEqual(only(b!, 'Job').spec.template);
  const text = (values: object) => JSON.stringify(synth(job({ env: values, labels: values })));
  expect(text({ a: '1', b: '2' })).toBe(text({ b: '2', a: '1' }));
});

test('a schedule forbids overlap and states its zone', () => {
  expect(nativeParts(job({ schedule: { cron: '@daily' } })).main).toMatchObject({
    kind: 'CronJob',
    spec: { schedule: '@daily', timeZone: 'UTC', concurrencyPolicy: 'Forbid' },
  });
  const schedule = {
    cron: '0 2 * * mon-fri',
    timeZone: 'Europe/Berlin',
    overlap: 'allow',
    suspend: true,
    keepSucceeded: 0,
    keepFailed: 5,
  };
  expect(nativeParts(job({ schedule })).main.spec).toMatchObject({
    timeZone: 'Europe/Berlin',
    concurrencyPolicy: 'Allow',
    suspend: true,
    successfulJobsHistoryLimit: 0,
    failedJobsHistoryLimit: 5,
  });
});

test("the submitter is not taken for a driver, and gets the driver's credentials only for remote files", () => {
  const submitter = (jar: string) =>
    only(synth(job({ deployMode: 'cluster', env: { KEY: { secret: 's', key: 'k' } }, dependencies: { jars: [jar] } })), 'Job')
      .spec.template;
  expect(submitter('local:///a.jar').metadata.labels['spark-role']).toBe('submitter');
  expect(
    ['local:///a.jar', 'hdfs://nn/a.jar'].map((jar) =>
      submitter(jar).spec.containers[0].env.some(({ name }: any) => name === 'KEY'),
    ),
  ).toEqual([false, true]);
});

test('a stream is a StatefulSet of one, with time to stop and its checkpoint in both roles', () => {
  const { main, driver, executor, conf } = nativeParts(
    (scope) =>
      new SparkStream(scope, 'clicks', { image: IMAGE, main: JVM_MAIN, checkpoint: { claim: 'state' }, stopTimeout: '2m' }),
  );
  expect(main).toMatchObject({ kind: 'StatefulSet', spec: { replicas: 1, podManagementPolicy: 'Parallel' } });
  expect(driver.metadata.labels).toMatchObject(main.spec.selector.matchLabels);
  expect(driver.spec.terminationGracePeriodSeconds).toBe(120);
  expect(conf['spark.sql.streaming.checkpointLocation']).toBe('file:///var/spark/checkpoint');
  for (const pod of [driver, executor])
    expect(pod.spec.containers[0].volumeMounts).toContainEqual({ name: 'spark-checkpoint', mountPath: '/var/spark/checkpoint' });
});

test.each([{ retryInterval: '10s' }, { operatorSpec: { a: 1 } }])('%j is refused by name', (props) => {
  expect(findingsOf(job(props))).toMatchObject([{ rule: 'unsupported-by-backend', at: Object.keys(props) }]);
});
