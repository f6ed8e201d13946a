// The fixtures are what a real cluster showed in test/cluster/explain.test.ts, which also applied each piece of advice.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeExplanation, explain, explainLog } from '../../lib/deploy/explain';
import { ROLE_LABEL } from '../../lib/model/manifest';

const FOLDER = join(__dirname, 'fixtures');
const fixture = (name: string) => JSON.parse(readFileSync(join(FOLDER, `${name}.json`), 'utf8'));

function changed(name: string, change: (evidence: any) => unknown) {
  const evidence = fixture(name);
  change(evidence);
  return explain(evidence);
}

/** The cause, the prop, its value, and the seconds after which `run` gives up. */
const EXPECTED: Record<string, [string, string?, unknown?, number?]> = {
  'driver-killed': ['killed-for-memory', 'driver.memoryOverhead', '1536m'],
  'executor-killed': ['killed-for-memory', 'executor.memoryOverhead', '1536m'],
  // The executor that told why has been deleted.
  'worker-killed': ['program-failed'],
  'driver-heap': ['heap-full', 'driver.memory', '1536m'],
  'executor-heap': ['heap-full', 'executor.memory', '1536m'],
  'executor-evicted': ['disk-evicted', 'shuffle', { type: 'emptyDir', size: '1536m' }],
  image: ['image-not-pulled', 'image', 'apache/spark:4.0.4', 15],
  'executor-image': ['image-not-pulled', 'executor.image', 'apache/spark:4.0.4', 15],
  secret: ['missing-secret', 'driver.env.TOKEN', undefined, 15],
  key: ['missing-key', 'driver.env.TOKEN', undefined, 15],
  'driver-quota': ['quota-exceeded', 'quota.memory', '1792Mi', 0],
  'operator-quota': ['quota-exceeded', 'quota.memory', '1792Mi'],
  'executor-quota': ['quota-exceeded', 'quota.memory', '1792Mi', 0],
  'no-node-so-large': ['no-fitting-node', 'driver.memory', expect.stringMatching(/^\d+[mg]$/), 30],
  'no-node-so-labelled': ['no-fitting-node', 'driver.nodeSelector', {}, 30],
  denied: ['request-denied', 'createRole', true],
  module: ['missing-module', 'dependencies.pip'],
  class: ['missing-class', 'connectors.postgres', true],
  'main-class': ['missing-class', 'main.class'],
  user: ['unnamed-user', 'hardening', { user: 185 }],
  deadline: ['deadline-passed', 'deadline', '5m'],
  'operator-deadline': ['deadline-passed', 'deadline', '5m'],
  lingering: ['did-not-exit', 'exitWhenDone', true],
  stall: ['operator-stalled', 'backend', 'native'],
  unwatched: ['operator-not-watching', 'backend', 'native', 15],
};

test('every fixture is used', () =>
  expect(
    readdirSync(FOLDER)
      .filter((name) => name !== 'states')
      .sort(),
  ).toEqual([...Object.keys(EXPECTED), 'ipv6'].map((name) => `${name}.json`).sort()));

test.each(Object.entries(EXPECTED))('%s', (name, [cause, prop, value, giveUpAfterSeconds]) => {
  const found = explain(fixture(name))!;
  expect([found.cause, found.prop, found.value, found.giveUpAfterSeconds]).toEqual([cause, prop, value, giveUpAfterSeconds]);
  expect(found.evidence).not.toEqual([]);
  expect(found.fix ?? '').toContain(prop ?? '');
  expect(readFileSync('docs/run/failures.md', 'utf8')).toContain(`\`${cause}\``);
});

test('a pull secret is suggested only where a pull was tried', () => {
  expect(explain(fixture('executor-image'))!.fix).toContain('imagePullSecrets');
  const { fix } = explain(fixture('image'))!;
  expect(fix).toContain("imagePullPolicy: 'IfNotPresent'");
  expect(fix).not.toContain('imagePullSecrets');
});

test('advice about the image of assets names publish, and the pull policy if that is in the way', () => {
  const withAssets = (name: string) =>
    changed(name, ({ pods }) => {
      for (const status of pods.flatMap((pod: any) => pod.status.containerStatuses ?? []))
        status.image = `registry.example.com/code:code-${'a'.repeat(24)}`;
    });
  const fix = expect.stringContaining('spark-constructs publish');
  expect(withAssets('executor-image')).toMatchObject({ prop: 'assets', fix });
  expect(withAssets('image')).toMatchObject({ prop: 'imagePullPolicy', value: 'IfNotPresent', fix });
});

test('ipv6', () => expect(explainLog(fixture('ipv6').log, 1)).toMatchObject({ cause: 'ipv6', prop: 'ipFamily', value: 'IPv6' }));

describe('executors that fail by themselves', () => {
  const executor = (name: string, state: object, prepared: object = { exitCode: 0 }) => ({
    metadata: { name, labels: { [ROLE_LABEL]: 'executor' } },
    spec: { initContainers: [{ name: 'pip' }], containers: [{ name: 'spark' }] },
    status: {
      initContainerStatuses: [{ name: 'pip', state: { terminated: prepared } }],
      containerStatuses: [{ name: 'spark', state }],
    },
  });
  const crashed = (name: string, exitCode = 1) => executor(name, { terminated: { exitCode } });
  const working = executor('w', { running: {} });
  const live = (executors: object[], executorLogs?: object) =>
    changed('lingering', (evidence) => {
      const driver = evidence.pods.filter(({ metadata }: any) => metadata.labels[ROLE_LABEL] === 'driver');
      Object.assign(evidence, { log: [], pods: [...driver, ...executors], executorLogs });
    });

  test("are told of with pip's words, or with the log that could be had", () => {
    expect(live([executor('a', { waiting: {} }, { exitCode: 1, message: 'No such wheel\n' })])).toMatchObject({
      cause: 'executor-failed',
      message: expect.stringContaining('container pip'),
      evidence: [expect.stringContaining('exit code 1'), 'No such wheel'],
    });
    expect(live([crashed('a'), crashed('b'), working], { a: ['Bad option'], b: [] })?.evidence).toContain('Bad option');
    expect(live([crashed('a')])?.fix).toContain('deleteOnTermination');
  });

  test('are not one among working ones, or those that were told to stop', () => {
    expect([live([crashed('a'), working]), live([crashed('a', 143), crashed('b', 0)])]).toEqual([undefined, undefined]);
  });

  test("do not take the blame for the driver's own error", () => {
    expect(changed('module', ({ pods }) => pods.push(crashed('a'), crashed('b')))?.cause).toBe('missing-module');
  });
});

describe('a run is not given up while it may still start', () => {
  const event = ({ pods: [{ metadata }] }: any, reason: string) => ({
    involvedObject: metadata,
    reason,
    type: 'Normal',
    lastTimestamp: '2999-01-01T00:00:00Z',
  });

  test.each<[string, string, (evidence: any) => unknown]>([
    [
      'an autoscaler is adding a node',
      'no-node-so-large',
      (evidence) => evidence.events.push(event(evidence, 'TriggeredScaleUp')),
    ],
    ['a node would hold it when empty', 'no-node-so-large', ({ nodes }) => (nodes[0].status.allocatable.memory = '4Ti')],
    ['it waits in a queue', 'no-node-so-labelled', ({ pods }) => (pods[0].spec.schedulerName = 'volcano')],
    [
      'other work fills the quota',
      'driver-quota',
      ({ events }) =>
        events.forEach(
          (one: any) =>
            (one.message = one.message.replace(/used: .*/, 'used: requests.memory=8Gi, limited: requests.memory=8Gi')),
        ),
    ],
    ['the driver has not asked for its executor', 'executor-image', (evidence) => (evidence.log = [])],
    [
      'the operator cannot be seen, and may be busy',
      'unwatched',
      (evidence) => Object.assign(evidence, { operators: undefined, ageSeconds: 30 }),
    ],
    [
      'the operator watches',
      'unwatched',
      (evidence) =>
        Object.assign(evidence, { ageSeconds: 999 }).operators[0].spec.template.spec.containers[0].args.unshift(
          '--namespaces=""',
        ),
    ],
  ])('as %s', (_, name, change) => expect(changed(name, change)?.giveUpAfterSeconds).toBeUndefined());

  test("as a mount that failed has been made, or is one of Spark's own", () => {
    const mounting = (name: string, ...later: string[]) =>
      changed('secret', (evidence) => {
        evidence.pods[0].status.containerStatuses[0].state = { waiting: { reason: 'ContainerCreating' } };
        const failure = {
          ...event(evidence, 'FailedMount'),
          type: 'Warning',
          message: `failed for volume "a" : configmap "${name}" not found`,
        };
        evidence.events = [...later.map((reason) => event(evidence, reason)), failure];
      })?.cause;
    expect([mounting('settings'), mounting('settings', 'Pulling')]).toEqual(['missing-secret', undefined]);
    for (const name of [
      'spark-drv-1a-conf-map',
      'job-0-spark-drv-conf-map',
      'job-0-driver-podspec-conf-map',
      'spark-exec-1a-conf-map',
    ])
      expect(mounting(name)).toBeUndefined();
  });
});

describe('a cause in the error', () => {
  const python = (...error: string[]) =>
    explainLog(['Traceback (most recent call last):', '  File "a.py", line 1, in <module>', ...error], 1);
  const frame = '\tat a.B.c(B.java:1)';

  test.each([
    ["ModuleNotFoundError: No module named 'shop'", undefined],
    ["ModuleNotFoundError: No module named 'google.cloud'", undefined],
    ["ModuleNotFoundError: No module named 'yaml'", ['PyYAML']],
    ['ImportError: PyArrow >= 4.0.0 must be installed; however, it was not found.', ['pyarrow']],
  ])('%s names the package %j', (error, value) => {
    const found = python(error);
    expect([found.cause, found.value, /shop|google/.test(found.fix!)]).toEqual(['missing-module', value, false]);
  });

  test('a certificate, and an API server that cannot be reached', () => {
    const certificate = python(
      'py4j.protocol.Py4JJavaError: in load.',
      ': java.sql.SQLException: PKIX path building failed: none',
      frame,
    );
    expect(certificate).toMatchObject({ cause: 'untrusted-certificate', prop: 'trust' });
    const start = ['Exception in thread "main" org.apache.spark.SparkException: no scheduler', frame];
    const silence = ['Caused by: java.net.ConnectException: Connection refused', frame];
    const ofClient = ['Caused by: io.fabric8.kubernetes.client.KubernetesClientException: get failed.', frame];
    expect([[...ofClient, ...silence], silence].map((rest) => explainLog([...start, ...rest], 1).cause)).toEqual([
      'api-unreachable',
      'program-failed',
    ]);
  });
});

test.each([
  ['DeletionByTaintManager', 'node-lost'],
  ['EvictionByEvictionAPI', 'missing-module'],
])('a driver that was ended for the reason %s is explained as %s', (reason, cause) => {
  const found = changed(
    'module',
    ({ pods }) => (pods[0].status.conditions = [{ type: 'DisruptionTarget', status: 'True', reason }]),
  );
  expect(found!.cause).toBe(cause);
});

describe('nothing is guessed', () => {
  const info = '26/06/01 00:00:00 INFO SparkContext: Starting job';
  const traceback = (error: string) => ['Traceback (most recent call last):', '  File "main.py", line 1, in <module>', error];
  const caught = traceback("ModuleNotFoundError: No module named 'yaml'");

  test.each([
    ['another error', [...caught, info, ...traceback('KeyError: 7')], 'KeyError: 7'],
    ['a message', [...caught, info, 'no rows for that day'], 'no rows for that day'],
    [
      'an error of its own, raised from it',
      [...caught, '', 'During handling of the above exception, another exception occurred:', '', ...traceback('OSError: no')],
      'OSError: no',
    ],
  ])('from an error that the program caught before it ended with %s', (_, log, words) => {
    const { evidence, ...rest } = explainLog(log, 1);
    expect([rest, evidence.at(-1)]).toEqual([
      { cause: 'program-failed', message: 'the program failed with exit code 1.' },
      words,
    ]);
  });

  test('from an executor that was lost before the program failed of something else', () => {
    for (const name of ['executor-killed', 'executor-heap', 'executor-evicted'])
      expect(changed(name, ({ log }) => log.push(info, ...traceback('KeyError: 7')))?.cause).toBe('program-failed');
  });

  test('from a driver that is quiet for a moment, or has started Spark again', () => {
    expect(changed('lingering', (evidence) => (evidence.quietSeconds = 30))).toBeUndefined();
    expect(
      changed('lingering', ({ log }) => log.push(info.replace('Starting job', 'Running Spark version 4.0.4'))),
    ).toBeUndefined();
  });

  test("and a package's name is given where it is not its module's", () =>
    expect(explainLog(caught, 1).value).toEqual(['PyYAML']));
});

test('text from a log cannot steer the terminal', () => {
  expect(describeExplanation(explainLog(['\x1b[2Jgone\x07'], 1))).toBe(
    'program-failed: the program failed with exit code 1.\n    |  [2Jgone ',
  );
});

describe("Kubeflow's stall", () => {
  const causeOf = (change: (evidence: any) => unknown) => changed('stall', change)?.cause;
  const driver = (phase: string) => ({
    metadata: { name: 'job-driver', labels: { 'spark-role': 'driver' } },
    spec: { containers: [{ name: 'spark' }] },
    status: { phase },
  });

  test('is not named within a minute of a write, when a submission may be under way', () => {
    const writtenAgo = (seconds: number) => (evidence: any) => {
      const { metadata } = evidence.run;
      evidence.ageSeconds = 600;
      metadata.managedFields = [
        { time: new Date(Date.parse(metadata.creationTimestamp) + (600 - seconds) * 1000).toISOString() },
      ];
    };
    expect([30, 90].map((seconds) => causeOf(writtenAgo(seconds)))).toEqual([undefined, 'operator-stalled']);
  });

  test('is named beside a driver that has ended, and not beside one that runs', () => {
    const beside = (phase: string) => causeOf((evidence) => (evidence.pods = [driver(phase)]));
    expect(['Succeeded', 'Running'].map(beside)).toEqual(['operator-stalled', undefined]);
  });
});
