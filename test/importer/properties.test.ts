import fc from 'fast-check';
import { literal, printable } from '../../lib/importer/literal';
import { runs } from '../support/runs';
import { findingsOf, job, synth } from '../support/synth';
import { asked } from './support/oracle';
import { check, imported, kubeflow, load } from './support/run';

const pieces = [
  "'",
  '"',
  '`',
  '\\',
  '${x}',
  '$(A)',
  '$$',
  '$',
  '(',
  ')',
  '*/',
  '//',
  '\n',
  '\r',
  '\t',
  ' ',
  ',',
  '=',
  'é',
  '😀',
  '\u202e',
  'on',
  '0123',
];
const text = fc.string({ unit: fc.oneof(fc.constantFrom(...pieces), fc.constantFrom(...'abc')), maxLength: 6 });
const anyText = fc.oneof(
  text,
  fc.string({ unit: 'binary' }),
  fc.constantFrom('\ud800', '\u2028', '\0', '__proto__', '@ts-nocheck'),
);
const name = fc.constantFrom('a', 'db', 'site-1');
const some = <T>(shape: Record<string, fc.Arbitrary<T | unknown>>) =>
  fc.record(shape, { requiredKeys: [], noNullPrototype: true });
const mapOf = (keys: string[], value: fc.Arbitrary<unknown>) => some(Object.fromEntries(keys.map((key) => [key, value])));

const pod = (path: string) => ({
  labels: mapOf(['team', 'example.com/tier'], name),
  annotations: mapOf(['note'], text),
  env: mapOf(['A', 'B'], fc.oneof(text, fc.record({ secret: name, key: name }), fc.record({ configMap: name, key: name }))),
  envFrom: fc.array(fc.oneof(fc.record({ secret: name }), fc.record({ configMap: name })), { maxLength: 2 }),
  volumes: mapOf(
    [path],
    fc
      .constantFrom({ secret: 'a' }, { claim: 'a', readOnly: true }, { emptyDir: { size: '1.5g' } }, { hostPath: '/a' })
      .map((source) => ({ ...source, path: `/${path}` })),
  ),
  nodeSelector: mapOf(['pool'], name),
  tolerations: fc.constant([{ key: path, operator: 'Exists' }]),
  priorityClass: name,
  pod: fc.constantFrom(
    { spec: { containers: [{ name: 'logs', image: 'logs:1' }] } },
    { spec: { securityContext: { runAsUser: 1000 } } },
  ),
});
const role = (path: string) => ({
  ...pod(path),
  cores: fc.integer({ min: 1, max: 4 }),
  cpuRequest: fc.constantFrom(0.5, '250m'),
  cpuLimit: fc.constantFrom(4, '4500m'),
  memory: fc.constantFrom('512m', '1.5Gi', '8G'),
  memoryOverhead: fc.constantFrom('2g', '3000m'),
  javaOptions: fc.array(
    text.map((value) => `-Dx=${value}.`),
    { maxLength: 2 },
  ),
  gpu: fc.constant(1),
});

const definition = some({
  ...pod('shared'),
  main: fc.constantFrom(
    { python: 'local:///a.py' },
    { r: 'local:///a.R' },
    { class: 'a.B' },
    { python: { inline: 'print("$(A)")' } },
  ),
  sparkVersion: fc.constantFrom('3.5.1', '4.0.4', '4.2.0'),
  namespace: name,
  args: fc.array(fc.oneof(text, fc.constant({ expand: '$(SPARK_USER)/$$x' })), { maxLength: 3 }),
  driver: some(role('d')),
  executor: some({
    ...role('e'),
    instances: fc.constantFrom(1, 5, { min: 0, max: 3 }, { min: 1, initial: 2, max: 9, idleTimeout: '2m' }),
    offHeapMemory: fc.constant('1g'),
    spot: fc.constantFrom('karpenter', 'gke', { provider: 'eks', mode: 'preferred' }, { provider: 'aks', decommission: false }),
  }),
  shuffle: fc.constantFrom(
    { type: 'emptyDir', size: '10g' },
    { type: 'pvc', storageClass: 'fast', size: '50Gi' },
    { type: 'pvc', storageClass: 'fast', size: '50Gi', reuse: false },
    { type: 'celeborn', masters: ['m:9097'] },
  ),
  sparkConf: mapOf(
    ['spark.acme.a', 'spark.acme.b'],
    fc.oneof(text, fc.nat(), fc.boolean(), fc.record({ secret: name, key: name })),
  ),
  hadoopConf: mapOf(['acme.c'], text),
  dependencies: some({ jars: fc.constant(['local:///a.jar', 'local:///b.jar']), packages: fc.constant(['a:b:1']) }),
  imagePullSecrets: fc.uniqueArray(name),
  serviceAccount: name,
  hardening: fc.boolean(),
  metrics: fc.boolean(),
  eventLog: fc.constantFrom('s3a://b/events', { claim: 'events' }),
  storage: fc.constant({ s3: { endpoint: 'http://store:9000' } }),
  zone: name,
  retries: fc.nat(3),
  deadline: fc.constantFrom('90s', '2h'),
  cleanupAfter: fc.constantFrom('0s', '7d'),
  runId: text,
  schedule: fc.constantFrom(
    { cron: '@daily' },
    { cron: '0 2 * * *', timeZone: 'Asia/Tokyo', overlap: 'allow', keepFailed: 4, runDate: true },
  ),
}).map((props) => JSON.parse(JSON.stringify(props)));

test.each(['kubeflow', 'apache'])('import after synthesis gives the same workload on %s', (backend) => {
  const property = fc.property(definition, ({ schedule, ...props }) => {
    // Its Role is a separate object, which is not imported, and having one changes a setting.
    const define = job({
      ...props,
      backend,
      image: 'example.com/etl:2',
      createRole: false,
      edition: 2,
      ...(backend === 'kubeflow' && !props.runId && { schedule }),
    });
    fc.pre(findingsOf(define).every(({ severity }) => severity !== 'error'));
    const original = synth(define).at(-1);
    const { code, refusals } = imported({ 'app.json': original });
    expect(refusals).toEqual([]);
    expect(unordered(asked(synth(load(code)).at(-1)))).toEqual(unordered(asked(original)));
  });
  fc.assert(property, runs(40));
});

function unordered(workload: any): any {
  for (const role of ['driver', 'executor']) workload[role].tolerations.sort((a: any, b: any) => (a.key < b.key ? -1 : 1));
  return workload;
}

test('what the library wrote comes back as the props that wrote it', () => {
  const props = {
    backend: 'kubeflow',
    serviceAccount: 'spark',
    createRole: false,
    metrics: true,
    shuffle: { type: 'pvc', storageClass: 'fast', size: '50Gi' },
    executor: { spot: 'karpenter', instances: { min: 1, max: 9 } },
  };
  const [{ props: back }] = imported({ 'app.json': synth(job(props)).at(-1) }).constructs;
  expect(back).toMatchObject(props);
  expect([back.hardening, back.pod, back.driver.pod, back.executor.pod, back.operatorSpec]).toEqual(Array(5).fill(undefined));
});

test('any data is the same after it is printed and run', () => {
  const data = fc.letrec((tie) => ({
    value: fc.oneof(
      { depthSize: 'small' },
      anyText,
      fc.integer(),
      fc.boolean(),
      fc.array(tie('value')),
      fc.dictionary(anyText, tie('value')),
    ),
  })).value;
  const property = fc.property(data, (value) => {
    const code = Buffer.from(literal(value as any, '')).toString();
    expect(JSON.stringify(new Function(`return ${code}`)())).toBe(JSON.stringify(value));
  });
  fc.assert(property, runs(200));
});

test('any text in a source, or in its name, stays text in the module or is refused', () => {
  const property = fc.property(anyText, anyText, (value, other) => {
    const escaped = value.replaceAll('$', '$$$$');
    const source = kubeflow({
      arguments: [escaped],
      sparkConf: { 'spark.acme.text': value },
      driver: { annotations: { note: value }, env: [{ name: 'A', value: escaped }], [`x${other}`]: 1 },
    });
    const files = {
      [`${other}.json`]: JSON.stringify(source).replace(
        /[\x7f-\uffff]/g,
        (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
      ),
    };
    fc.pre(!/\{[{%#]/.test(value + other));
    check(files);
    const { code, refusals } = imported(files);
    const made: any[] = [];
    class SparkJob {
      readonly count: number;
      constructor(_scope: unknown, _id: string, props: unknown) {
        this.count = made.push(props);
      }
    }
    load(Buffer.from(code).toString(), { 'spark-constructs': { SparkJob } })(undefined as any);
    expect(code.split('\n').every((line) => line === printable(line))).toBe(true);
    if (refusals.length > 0)
      return void expect([made, refusals[0]!.message]).toEqual([[], expect.stringContaining('a manifest cannot carry')]);
    expect(made).toMatchObject([{ args: [value], driver: { annotations: { note: value }, env: { A: value } } }]);
    expect(String(made[0].sparkConf['spark.acme.text'])).toBe(value);
  });
  fc.assert(property, runs(80));
});
