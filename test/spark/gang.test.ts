import { SparkConnectServer, SparkStream } from 'spark-constructs';
import { findingsOf, IMAGE, job, JVM_MAIN, nativeParts, only, synth } from '../support/synth';

const volcano = { type: 'volcano', queue: 'batch' } as const;
const yunikorn = { type: 'yunikorn', queue: 'root.batch' } as const;
const kueue = { type: 'kueue', queue: 'batch' } as const;

// The driver takes 500m and 1408Mi. An executor takes 2100m and 4096 + 409 + 1024 + 128 = 5657Mi, and a GPU.
const sidecar = { name: 'logs', image: 'example.com/logs:1', resources: { requests: { cpu: '100m', memory: '128Mi' } } };
const sized = {
  driver: { cpuRequest: '500m' },
  executor: { cores: 2, memory: '4g', offHeapMemory: '1g', gpu: 1, instances: 3, pod: { spec: { containers: [sidecar] } } },
};

function taskGroups(props: object): any[] {
  const { driver } = nativeParts(job({ scheduler: yunikorn, ...props }));
  return JSON.parse(driver.metadata.annotations['yunikorn.apache.org/task-groups']);
}

describe('Volcano', () => {
  test('the group is as large as the real pods, with sidecars, off-heap memory and GPUs', () => {
    const { objects, driver, executor } = nativeParts(job({ ...sized, scheduler: volcano, priorityClass: 'high' }));
    expect(only(objects, 'PodGroup').spec).toEqual({
      queue: 'batch',
      minMember: 1,
      minResources: { cpu: '6800m', memory: `${1408 + 3 * 5657}Mi`, 'nvidia.com/gpu': '3' },
      priorityClassName: 'high',
    });
    for (const pod of [driver, executor]) {
      expect(pod.spec.schedulerName).toBe('volcano');
      expect(pod.metadata.annotations['scheduling.k8s.io/group-name']).toBe(only(objects, 'PodGroup').metadata.name);
    }
  });

  test.each([
    [
      { min: 1, initial: 2, max: 9 },
      { cpu: '3', memory: '4224Mi', 'nvidia.com/gpu': '2' },
    ],
    [
      { min: 0, max: 9 },
      { cpu: '1', memory: '1408Mi' },
    ],
  ])('with dynamic allocation %j it holds the first executors', (instances, expected) => {
    const objects = synth(job({ scheduler: volcano, executor: { instances, gpu: 1 } }));
    expect(only(objects, 'PodGroup').spec.minResources).toEqual(expected);
  });

  test('without a gang the pods name the queue and no group', () => {
    const { objects, driver, executor } = nativeParts(job({ scheduler: { ...volcano, gang: false } }));
    expect(objects.map(({ kind }) => kind)).not.toContain('PodGroup');
    for (const { metadata } of [driver, executor]) {
      expect(metadata.annotations['scheduling.volcano.sh/queue-name']).toBe('batch');
      expect(metadata.annotations['scheduling.k8s.io/group-name']).toBeUndefined();
    }
  });

  test('a Kubeflow stream has a group of ours, which a redeploy resizes', () => {
    const props = { image: IMAGE, main: JVM_MAIN, checkpoint: 's3a://b/c', backend: 'kubeflow', scheduler: volcano } as const;
    const objects = synth((scope) => new SparkStream(scope, 'clicks', props));
    const { spec } = only(objects, 'SparkApplication');
    expect(spec.batchScheduler).toBeUndefined();
    expect(spec.executor.template.metadata.annotations['scheduling.k8s.io/group-name']).toBe('clicks');
    expect(only(objects, 'PodGroup').metadata.name).toBe('clicks');
  });

  test('a Connect server has a group', () => {
    const objects = synth((scope) => new SparkConnectServer(scope, 'sql', { image: IMAGE, scheduler: volcano }));
    expect(only(objects, 'PodGroup').spec.queue).toBe('batch');
  });
});

describe('YuniKorn', () => {
  test('placeholders have the size and the nodes of the real pods', () => {
    const [driver, executor] = taskGroups({ ...sized, zone: 'a' });
    expect(driver).toMatchObject({ name: 'spark-driver', minMember: 1, minResource: { cpu: '500m', memory: '1408Mi' } });
    expect(executor).toMatchObject({
      name: 'spark-executor',
      minMember: 3,
      minResource: { cpu: '2100m', memory: '5657Mi', 'nvidia.com/gpu': '1' },
      nodeSelector: { 'topology.kubernetes.io/zone': 'a' },
      tolerations: [{ key: 'nvidia.com/gpu' }],
    });
  });

  test('each pod names its queue and its task group', () => {
    const parts = nativeParts(job({ scheduler: yunikorn }));
    for (const role of ['driver', 'executor'] as const) {
      expect(parts[role].spec.schedulerName).toBe('yunikorn');
      expect(parts[role].metadata.annotations).toMatchObject({
        'yunikorn.apache.org/queue': 'root.batch',
        'yunikorn.apache.org/task-group-name': `spark-${role}`,
      });
    }
  });

  test('there is no group of no executors, which YuniKorn would reject', () => {
    expect(taskGroups({ executor: { instances: { min: 0, max: 5 } } }).map(({ name }) => name)).toEqual(['spark-driver']);
  });

  test("with singleZone, executors' placeholders follow the driver's placeholder, which no Service selects", () => {
    const [driver, executor] = taskGroups({ singleZone: true });
    const [term] = executor.affinity.podAffinity.requiredDuringSchedulingIgnoredDuringExecution;
    expect(term.labelSelector.matchLabels).toEqual({ 'spark-constructs/driver-placeholder': 'etl' });
    expect(driver.labels).toMatchObject(term.labelSelector.matchLabels);
    expect(driver.labels['spark-role']).toBeUndefined();
  });

  test('without a gang there are no task groups', () => {
    expect(JSON.stringify(synth(job({ scheduler: { ...yunikorn, gang: false } })))).not.toContain('task-group');
  });
});

test('Kueue without a gang queues the driver, and each executor although the driver owns it', () => {
  const { main, driver, executor } = nativeParts(job({ scheduler: { ...kueue, gang: false } }));
  expect(main.metadata.labels['kueue.x-k8s.io/queue-name']).toBeUndefined();
  expect(driver.metadata.labels['kueue.x-k8s.io/queue-name']).toBe('batch');
  expect(driver.spec.schedulerName).toBeUndefined();
  expect(executor.metadata).toMatchObject({
    labels: { 'kueue.x-k8s.io/queue-name': 'batch', 'kueue.x-k8s.io/managed': 'true' },
    annotations: { 'kueue.x-k8s.io/pod-suspending-parent': 'spark-driver' },
  });
});

test.each([
  [volcano, { sparkConf: { 'spark.kubernetes.executor.scheduler.name': 'other' } }, 'sparkConf'],
  [volcano, { driver: { pod: { spec: { schedulerName: 'other' } } } }, 'driver'],
  [volcano, { executor: { annotations: { 'scheduling.k8s.io/group-name': 'other' } } }, 'executor'],
  [yunikorn, { driver: { labels: { 'yunikorn.apache.org/queue': 'root.other' } } }, 'driver'],
])('%j beside %j is a conflict', (scheduler, props, prop) => {
  const found = findingsOf(job({ scheduler, disruptionBudget: true, ...props }));
  expect(found.map(({ rule, at }) => [rule, at?.[0]])).toEqual([['conflicting-settings', prop]]);
});

test('naming the same scheduler twice is no conflict', () => {
  const sparkConf = { 'spark.kubernetes.scheduler.name': 'volcano' };
  expect(findingsOf(job({ scheduler: volcano, disruptionBudget: true, sparkConf }))).toEqual([]);
});

test.each([
  ['volcano', 'Team_A', false],
  ['kueue', 'Team_A', false],
  ['kueue', 'a'.repeat(64), false],
  ['yunikorn', 'root.Team_A', true],
  ['yunikorn', 'root/a', false],
])('%s takes the queue %s: %s', (type, queue, valid) => {
  const found = findingsOf(job({ scheduler: { type, queue, gang: false } }));
  expect(found.map(({ at }) => at)).toEqual(valid ? [] : [['scheduler', 'queue']]);
});

describe('Volcano, with each pod alone', () => {
  const scheduler = { ...volcano, gang: false };
  const schedule = { cron: '@daily' };
  const passesGroupOn = (props: object) =>
    JSON.stringify(synth(job({ scheduler, ...props }))).includes('scheduling.k8s.io/group-name=$(SPARK_DRIVER_POD_GROUP)');

  test("a schedule's client puts its executors in its own group, and a one-off job keeps its template", () => {
    expect([{ schedule }, {}, { schedule, deployMode: 'cluster' }].map(passesGroupOn)).toEqual([true, false, false]);
  });

  test.each<[object, string | undefined]>([
    [{}, "one executor's resources"],
    [{ backend: 'kubeflow' }, "one executor's resources"],
    [{ schedule }, "an eviction removes this job's driver"],
    [{ schedule, disruptionBudget: true, deadline: '1h' }, 'the deadline removes'],
    [{ scheduler: volcano, disruptionBudget: true, deadline: '1h' }, "whole gang's resources"],
    [{ schedule, disruptionBudget: true }, undefined],
    [{ cleanupAfter: '5m' }, undefined],
    [{ deployMode: 'cluster', deadline: '1h' }, undefined],
    [{ backend: 'apache' }, undefined],
    [{ scheduler: volcano, backend: 'kubeflow' }, undefined],
  ])('%j may hold room: %s', (props, said) => {
    const found = findingsOf(job({ scheduler, ...props })).filter(({ rule }) => rule === 'queue-room-held');
    expect(found.map(({ message }) => message)).toEqual(said ? [expect.stringContaining(said)] : []);
  });
});
