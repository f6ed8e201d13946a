import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { TABLE } from '../../lib/generated/crd-fields';
import { confOfPod, findingsOf, only, synth } from '../support/synth';
import { compare } from './support/compare';
import { apache, compileErrors, imported, kubeflow, load, propsOf, resourceOf } from './support/run';

const fixture = (name: string) => readFileSync(join(__dirname, 'fixtures', name), 'utf8');
const [KUBEFLOW, APACHE] = [fixture('kubeflow.yaml'), fixture('apache.yaml')];
const objectOf = (text: string) => parse(text, { version: '1.1' });

/** The CRD's fields at a path that a resource does not have. */
function lacking(resource: any, ...path: string[]): string[] {
  const [group, version] = resource.apiVersion.split('/');
  const fieldsOf = (ref: any) => (TABLE.shapes[ref] as any).fields;
  const shape = path.reduce((ref, step) => fieldsOf(ref)[step], TABLE.resources[`${group}/${resource.kind}`]![version]);
  return Object.keys(fieldsOf(shape)).filter((name) => !(name in path.reduce((value, step) => value[step], resource)));
}

function expectSame(source: any): any {
  const { code, refusals, constructs, notes } = imported({ 'app.json': source });
  expect(refusals).toEqual([]);
  expect(compare(source, resourceOf(code), notes).unexplained).toEqual([]);
  return constructs[0].props;
}

describe('every field of the CRDs', () => {
  test('is in the fixtures', () => {
    const scheduled = objectOf(KUBEFLOW);
    for (const path of [[], ['template'], ['template', 'executor'], ['template', 'deps'], ['template', 'dynamicAllocation']])
      expect(lacking(scheduled, 'spec', ...path)).toEqual([]);
    // The operator refuses the setting that this one becomes, in sparkConf. It has its own test.
    expect(lacking(scheduled, 'spec', 'template', 'driver')).toEqual(['kubernetesMaster']);
    expect([...lacking(objectOf(APACHE), 'spec'), ...lacking(objectOf(APACHE), 'spec', 'applicationTolerations')]).toEqual([]);
  });

  test('Kubeflow: asks for the same, with typed props where there are any', () => {
    expect(expectSame(objectOf(KUBEFLOW))).toMatchObject({
      backend: 'kubeflow',
      namespace: 'analytics',
      args: ['--region', { expand: '$(REGION)' }, '$(kept)', `it's "quoted"`],
      schedule: {
        cron: '30 2 * * 1-5',
        timeZone: 'Europe/Berlin',
        overlap: 'replace',
        suspend: true,
        keepSucceeded: 5,
        keepFailed: 2,
      },
      retries: 2,
      retryInterval: '2m',
      cleanupAfter: '2h',
      serviceAccount: 'spark',
      createRole: false,
      hardening: false,
      eventLog: 's3a://b/events',
      env: { REGION: 'eu', OLD: 'style', DB_LOGIN: { secret: 'db', key: 'login' } },
      volumes: { 'settings-vol': { configMap: 'settings', path: '/etc/settings' } },
      priorityClass: 'high',
      driver: {
        cpuRequest: '1500m',
        cpuLimit: 3,
        memoryOverhead: '1g',
        volumes: { data: { claim: 'data', subPath: 'sales', readOnly: true } },
      },
      executor: {
        instances: { min: 1, initial: 4, max: 9, trackingTimeout: '1m' },
        offHeapMemory: '1g',
        pythonMemory: '512m',
        javaOptions: ['-XX:+UseG1GC', '-Dgreeting=hello there'],
      },
      shuffle: { type: 'pvc', storageClass: 'fast', size: '100Gi' },
    });
  });

  test('Apache: asks for the same, with typed props where there are any', () => {
    expect(expectSame(objectOf(APACHE))).toMatchObject({
      image: 'example.com/etl:4.1.0',
      main: { python: 'local:///opt/jobs/sales.py' },
      dependencies: { pyFiles: ['local:///opt/jobs/lib.zip'] },
      retries: 3,
      deadline: '90m',
      cleanupAfter: '1m',
      zone: 'eu-1a',
      driver: { cpuLimit: 2, env: { REGION: 'eu' } },
      executor: { gpu: { count: 1, vendor: 'amd.com', discoveryScript: '/opt/gpus.sh' } },
    });
  });

  test('what has no effect is named in the notes and in the code', () => {
    const { notes, code } = imported({ 'a.yaml': KUBEFLOW, 'b.yaml': APACHE.replace('name: everything', 'name: other') });
    for (const name of [
      'template.failureRetries',
      'template.retryInterval',
      'template.mainClass',
      'sparkConf["spark.jars"]',
      'spec.files',
      'spec.sparkRFiles',
    ]) {
      expect(notes).toContain(`${name} has no effect`);
      expect(code).toContain(name);
    }
  });

  test('the code compiles', async () => {
    const codeOf = (text: string) => imported({ 'app.yaml': text }).code;
    const wrong = codeOf(APACHE).replace('retries: 3', "retries: '3'");
    expect(await compileErrors({ a: codeOf(KUBEFLOW), b: codeOf(APACHE), wrong })).toEqual([expect.stringContaining('wrong.ts')]);
  });
});

test.each([
  ['memory', (spec: any) => (spec.executor.memory = '3g')],
  ['count', (spec: any) => (spec.executor.instances = 2)],
  ['variable', (spec: any) => (spec.driver.env = [{ name: 'A', value: 'b' }])],
  ['account', (spec: any) => (spec.executor.template.spec.serviceAccountName = 'other')],
  ['setting', (spec: any) => (spec.sparkConf = { 'spark.jars.ivy': '/tmp/.ivy2' })],
])('the comparison notices another %s', (_, change) => {
  const synthesized = resourceOf(imported({ 'app.json': kubeflow() }).code);
  change(synthesized.spec);
  expect(compare(kubeflow(), synthesized).unexplained).not.toEqual([]);
});

describe("each source's own defaults", () => {
  test('Kubeflow starts one executor, also with dynamic allocation in sparkConf', () => {
    expect(expectSame(kubeflow()).executor).toEqual({ instances: 1 });
    const sparkConf = { 'spark.dynamicAllocation.enabled': 'true', 'spark.dynamicAllocation.maxExecutors': '5' };
    expect(expectSame(kubeflow({ sparkConf })).executor.instances).toEqual({ min: 0, max: 5, initial: 1 });
  });

  test('a schedule keeps one succeeded run, and takes its zone from the expression', () => {
    const { apiVersion, metadata, spec } = kubeflow();
    const source = {
      apiVersion,
      kind: 'ScheduledSparkApplication',
      metadata,
      spec: { schedule: 'CRON_TZ=Asia/Tokyo 0 2 * * *', template: spec },
    };
    expect(propsOf({ 'app.json': source }).schedule).toEqual({ cron: '0 2 * * *', timeZone: 'Asia/Tokyo', keepSucceeded: 1 });
  });

  test('Apache deletes the driver and keeps executors', () => {
    expect(expectSame(apache())).toMatchObject({
      sparkConf: { 'spark.kubernetes.executor.deleteOnTermination': false },
      keepDriver: 'never',
    });
  });

  test('no account is the default one', () => {
    expect(expectSame(kubeflow({ driver: { serviceAccount: undefined } }))).toMatchObject({
      serviceAccount: 'default',
      createRole: false,
    });
  });
});

describe('programs', () => {
  test('a class with no jar', () => {
    expect(expectSame(apache({ jars: undefined })).main).toEqual({ class: 'com.example.Sales' });
  });

  test("a remote jar with no class still runs its manifest's", () => {
    expectSame(kubeflow({ mainClass: undefined, mainApplicationFile: 's3a://b/etl.jar' }));
  });

  test('a jar in the image with no class is refused', () => {
    expect(imported({ 'app.json': kubeflow({ mainClass: undefined }) }).refusals).toMatchObject([{ rule: 'missing-field' }]);
  });

  test('tasks inside the driver', () => {
    expectSame(kubeflow({ driver: { kubernetesMaster: 'local[2]' } }));
  });
});

test.each([
  { type: 'Always' },
  { type: 'OnFailure' },
  { type: 'OnFailure', onFailureRetries: 3 },
  { type: 'OnFailure', onSubmissionFailureRetries: 3, onSubmissionFailureRetryInterval: 20 },
])('the restart policy %j', (restartPolicy) => void expectSame(kubeflow({ restartPolicy })));

test.each(['volcano', 'yunikorn'])('a queue of %s', (type) => {
  const props = expectSame(kubeflow({ batchScheduler: type, batchSchedulerOptions: { queue: 'etl' } }));
  expect([props.scheduler, props.operatorSpec]).toEqual([{ type, queue: 'etl' }, undefined]);
});

test('Spark 2 keeps its version, and gets no templates', () => {
  const volumes = [{ name: 'data', hostPath: { path: '/data' } }];
  const props = expectSame(
    kubeflow({ sparkVersion: '2.4.5', volumes, executor: { volumeMounts: [{ name: 'data', mountPath: '/d' }] } }),
  );
  expect(props).toMatchObject({ sparkVersion: '2.4.5', suppress: { 'unsupported-by-version': expect.any(String) } });
});

test('a spot label alone stays a selector', () => {
  const nodeSelector = { 'karpenter.sh/capacity-type': 'spot' };
  expect(expectSame(kubeflow({ executor: { nodeSelector } })).executor).toEqual({ instances: 1, nodeSelector });
});

test('a claim whose path something else uses stays in sparkConf', () => {
  const prefix = 'spark.kubernetes.executor.volumes.persistentVolumeClaim.spark-local-dir-1';
  const parts = {
    'mount.path': '/data',
    'options.claimName': 'OnDemand',
    'options.storageClass': 'fast',
    'options.sizeLimit': '1Gi',
  };
  const sparkConf = Object.fromEntries(Object.entries(parts).map(([part, value]) => [`${prefix}.${part}`, value]));
  expect(expectSame(apache({ sparkConf })).shuffle).toMatchObject({ type: 'pvc' });
  expect(expectSame(apache({ sparkConf, driverArgs: ['--spill=/data/x'] })).shuffle).toBeUndefined();
});

test('a dump loses what the cluster wrote, and says so', () => {
  const annotations = { 'kubectl.kubernetes.io/last-applied-configuration': '{"copy":1}' };
  const dump = {
    ...kubeflow({}, { uid: 'u', resourceVersion: '7', creationTimestamp: null, annotations }),
    status: { executionAttempts: 1 },
  };
  const { constructs, notes } = imported({ 'list.json': { apiVersion: 'v1', kind: 'List', items: [dump] } });
  expect(constructs[0].props).toEqual(propsOf({ 'app.json': kubeflow() }));
  expect(notes).toContain('last-applied-configuration');
});

test('one name in two namespaces gives two ids; in one, a refusal', () => {
  const [a, b] = ['a', 'b'].map((namespace) => kubeflow({}, { namespace }));
  const { code, refusals } = imported({ 'a.json': a, 'b.json': b, 'again.json': a });
  expect(synth(load(code)).map(({ metadata }) => `${metadata.namespace}/${metadata.name}`)).toEqual(['a/etl', 'b/etl']);
  expect(refusals).toMatchObject([{ file: 'again.json', rule: 'duplicate-name' }]);
});

describe('faults', () => {
  test('one that stops the job refuses it, unless it is suppressed', () => {
    const files = { 'app.json': kubeflow({ sparkConf: { 'spark.shuffle.service.enabled': 'true' } }) };
    expect(imported(files)).toMatchObject({ constructs: [], refusals: [{ rule: 'no-shuffle-service' }] });
    const { code } = imported(files, { suppress: new Set(['no-shuffle-service']) });
    expect(resourceOf(code).spec.sparkConf).toEqual({ 'spark.shuffle.service.enabled': 'true' });
  });

  test('one that the library prevents is put right, with a note', () => {
    const { code, notes } = imported({ 'app.json': kubeflow({ executor: { memory: '1.5Gi' } }) });
    expect(resourceOf(code).spec.executor.memory).toBe('1536m');
    expect(notes).toContain('spec.executor.memory is in a form that Spark may refuse');
  });

  test('a secret is announced where it is copied, and shown nowhere else', () => {
    const { code, notes } = imported({ 'app.json': kubeflow({ hadoopConf: { 'fs.s3a.secret.key': 'hunter22' } }) });
    expect(notes).toMatch(/SECRET IS COPIED.*fs\.s3a\.secret\.key/);
    expect(notes).not.toContain('hunter22');
    expect(code.split('hunter22')).toHaveLength(2);
    expect(code).toContain('SECRET IS COPIED');
    expect(findingsOf(load(code))).toEqual([]);
  });
});

test('SparkConnect becomes a server of the same size', () => {
  const server = {
    name: 'spark-kubernetes-driver',
    image: 'apache/spark:4.0.4',
    resources: { requests: { cpu: '500m', memory: '3Gi' } },
  };
  const spec = {
    sparkVersion: '4.0.4',
    hadoopConf: { 'spark.hadoop.fs.defaultFS': 'hdfs://nn' },
    server: { memory: '2g', template: { spec: { serviceAccount: 'spark', containers: [server] } } },
    executor: { instances: 3 },
  };
  const { code, notes } = imported({
    'a.json': { apiVersion: 'sparkoperator.k8s.io/v1alpha1', kind: 'SparkConnect', metadata: { name: 'sql' }, spec },
  });
  const { template } = only(synth(load(code)), 'StatefulSet').spec;
  const pod = template.spec;
  expect(pod.serviceAccountName).toBe('spark');
  expect(pod.containers[0]).toMatchObject({
    image: 'apache/spark:4.0.4',
    resources: { requests: { cpu: '500m', memory: '3Gi' } },
  });
  expect(confOfPod(template)).toMatchObject({ 'spark.executor.instances': '3', 'spark.hadoop.fs.defaultFS': 'hdfs://nn' });
  expect(notes).toContain('becomes a SparkConnectServer');
});
