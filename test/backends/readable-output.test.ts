// Edition 2's form of settings and templates: small diffs, and the same values as in edition 1.
import * as pulumi from '@pulumi/pulumi';
import { Yaml } from 'cdk8s';
import * as spark from 'spark-constructs';
import { deferred } from 'spark-constructs/pulumi';
import { podTemplatesOf, settingsOf } from '../../lib/deploy/state/settings';
import { withTrialCode } from '../../lib/deploy/operations/trial-code';
import { SCRIPTS } from '../../lib/spark/shell';
import { partsOf, pipeline } from '../pipeline/support';
import { expand } from '../support/expand';
import { folderOf, noise } from '../support/folder';
import { envOf, launchOf, WAYS } from '../support/launch';
import { asSynthesized, registered } from '../support/pulumi';
import { PRINT_WORDS, Shell, words } from '../support/shell';
import {
  chartOf,
  confOf,
  type Define,
  embedded,
  IMAGE,
  job,
  JVM_MAIN,
  nativeParts,
  only,
  quietly,
  synth,
} from '../support/synth';
import { TRICKY_TEXTS } from '../support/text';

const BASE = { edition: 2, image: IMAGE, args: ['a', 'b'], env: { B: 'b', C: 'c', D: 'd' }, sparkConf: { 'spark.b.b': '1' } };
const CRON = { schedule: { cron: '@daily' } };
const OLD = { image: 'apache/spark:3.5.7' };

const way = (own: object) => (props: object) => job({ ...props, ...own });
const stream =
  (own: object) =>
  (props: any): Define =>
  (scope) =>
    new spark.SparkStream(scope, 'etl', { main: JVM_MAIN, checkpoint: { claim: 'state' }, ...props, ...own });
const step = (props: object) => pipeline({ steps: { etl: { main: JVM_MAIN, ...props } } });

const NATIVE: Record<string, (props: any) => Define> = {
  'client mode': way({}),
  'client mode on Spark 3.5': way(OLD),
  'cluster mode': way({ deployMode: 'cluster' }),
  'a schedule': way(CRON),
  'a schedule in cluster mode': way({ ...CRON, deployMode: 'cluster' }),
  'a stream': stream({}),
  'a step': step,
  'a Connect server':
    ({ args: _args, ...props }) =>
    (scope) =>
      new spark.SparkConnectServer(scope, 'etl', props),
  'a profile':
    ({ args: _args, ...props }) =>
    (scope) =>
      new spark.SparkSubmitProfile(scope, 'etl', { ...props, namespace: 'team' }),
};
const OPERATORS: typeof NATIVE = {
  kubeflow: way({ backend: 'kubeflow' }),
  'a schedule on kubeflow': way({ ...CRON, backend: 'kubeflow' }),
  'a stream on kubeflow': stream({ backend: 'kubeflow' }),
  apache: way({ backend: 'apache' }),
};

const setting = (key: string, value: unknown) => ({ sparkConf: { ...BASE.sparkConf, [key]: value } });
const TOLERATION = { key: 'pool', value: 'a' };
const CHANGES: Record<string, [before: object, after: object]> = {
  'a first setting': [{}, setting('spark.a.a', 'x')],
  'a last setting': [{}, setting('spark.z.z', 'x')],
  'a setting with quotes and variables': [{}, setting('spark.a.a', '"x": $(HOME) {{y}} \\ ü')],
  'a changed setting': [{}, setting('spark.b.b', '2')],
  'a removed setting': [{}, { sparkConf: {} }],
  "a setting of Hadoop's": [{}, { hadoopConf: { 'a.b': 'c' } }],
  memory: [{}, { executor: { memory: '8g' } }],
  cores: [{}, { executor: { cores: 4 } }],
  instances: [{}, { executor: { instances: 7 } }],
  'a CPU request': [{}, { executor: { cpuRequest: '500m' } }],
  'a CPU limit': [{}, { executor: { cpuLimit: 2 } }],
  'a Java option': [{}, { executor: { javaOptions: ['-Da=b'] } }],
  'an image': [{}, { executor: { image: 'example.com/spark:latest' } }],
  'a label': [{}, { executor: { labels: { a: 'b' } } }],
  'an annotation': [{}, { executor: { annotations: { a: 'b' } } }],
  'a node selector': [{}, { executor: { nodeSelector: { a: 'b' } } }],
  'a grace period': [{}, { executor: { gracePeriod: '2m' } }],
  'a changed variable': [{}, { executor: { env: { C: 'other' } } }],
  'a changed toleration': [
    { executor: { tolerations: [TOLERATION] } },
    { executor: { tolerations: [{ ...TOLERATION, value: 'b' }] } },
  ],
};
/** An operator's template is a part of its resource, so Pulumi compares its lists by position, and an item has several lines. */
const NEW_ITEMS: typeof CHANGES = {
  'a first variable': [{}, { executor: { env: { A: 'a' } } }],
  'a variable from a Secret': [{}, { executor: { env: { A: { secret: 'db', key: 'a' } } } }],
  'a toleration': [{}, { executor: { tolerations: [TOLERATION] } }],
  'a volume': [
    { volumes: { b: { emptyDir: {}, path: '/b' } } },
    { volumes: { b: { emptyDir: {}, path: '/b' } }, executor: { volumes: { a: { configMap: 'a', path: '/a' } } } },
  ],
};

/** The lines that a diff shows as added, removed or replaced. */
function changedLines(before: string, after: string): number {
  const [ours, theirs] = [before.split('\n'), after.split('\n')];
  while (ours.length > 0 && ours[0] === theirs[0]) for (const lines of [ours, theirs]) lines.shift();
  while (ours.length > 0 && ours.at(-1) === theirs.at(-1)) for (const lines of [ours, theirs]) lines.pop();
  let costs = Array.from({ length: theirs.length + 1 }, (_, index) => index);
  for (const line of ours) {
    const next = [costs[0]! + 1];
    theirs.forEach((other, at) => next.push(Math.min(costs[at]! + Number(line !== other), costs[at + 1]! + 1, next[at]! + 1)));
    costs = next;
  }
  return costs.at(-1)!;
}

/** Counts as Pulumi compares: lists by position, text by line, and YAML 1.1 inside text as data. The cluster tests use the real one. */
function changedInPulumi(before: any, after: any): number {
  if (before === after) return 0;
  if (typeof before === 'string' && typeof after === 'string')
    return /^(\{|\w+:\s)/.test(before) ? changedInPulumi(embedded(before), embedded(after)) : changedLines(before, after);
  if (typeof before !== 'object' && typeof after !== 'object') return 1;
  const keys = Object.keys({ ...before, ...after });
  return keys.reduce((sum, key) => sum + changedInPulumi(before?.[key], after?.[key]), Number(!before || !after));
}

describe.each(Object.entries({ ...NATIVE, ...OPERATORS }))('%s', (name, define) => {
  const outputs = new Map<string, { yaml: string; objects: unknown }>();
  const outputOf = (props: object) => {
    const key = JSON.stringify(props);
    if (!outputs.has(key)) {
      const objects = quietly(() => chartOf(define({ ...BASE, ...props })).toJson());
      outputs.set(key, { yaml: Yaml.stringify(...objects), objects });
    }
    return outputs.get(key)!;
  };

  test.each(Object.entries({ ...CHANGES, ...(name in NATIVE && NEW_ITEMS) }))(
    '%s changes one to three lines',
    (_change, versions) => {
      const [before, after] = [outputOf(versions[0]), outputOf(versions[1])];
      expect([1, 2, 3]).toContain(changedLines(before.yaml, after.yaml));
      expect([1, 2, 3]).toContain(changedInPulumi(before.objects, after.objects));
    },
  );
});

test('the same count finds the long diff of edition 1', () => {
  const [before, after] = CHANGES['a first setting']!.map((props) => synth(job({ ...BASE, ...props, edition: 1 })));
  expect(changedInPulumi(before, after)).toBeGreaterThan(15);
});

const numbered = (prefix: string) => Object.fromEntries(TRICKY_TEXTS.map((text, index) => [`${prefix}${index}`, text]));
const TRICKY = {
  image: IMAGE,
  env: { HOME: '/tmp', ...numbered('TEXT_') },
  sparkConf: { ...numbered('spark.text.n'), 'spark.odd:key': 'a', 'spark.long': 'x'.repeat(40_000) },
  executor: { annotations: numbered('text') },
};

test.each(Object.entries({ ...NATIVE, ...OPERATORS }).filter(([name]) => name !== 'a profile'))(
  '%s: the commands read the same settings and executors from both editions',
  (_name, define) => {
    const [first, second] = [1, 2].map((edition) => {
      const main = synth(define({ ...TRICKY, edition })).at(-1);
      const { 'spark.kubernetes.executor.podTemplateFile': _path, ...settings } = settingsOf(main);
      return { settings, executor: podTemplatesOf(main).at(-1) };
    });
    expect(second!.settings).toMatchObject(TRICKY.sparkConf);
    expect(second!.executor!.metadata!.annotations).toMatchObject(TRICKY.executor.annotations);
    expect(second).toEqual(first);
  },
);

test('settings beyond the room in an annotation are arguments, and the short ones stay in the file', () => {
  const long = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`spark.a.n${index}`, 'é'.repeat(1500)]));
  const { driver, conf } = nativeParts(job({ ...BASE, sparkConf: { ...long, 'spark.z.z': 'short' } }));
  const file = driver.metadata.annotations['spark-constructs/settings'];
  expect(Buffer.byteLength(file)).toBeLessThanOrEqual(32 * 1024);
  expect(file).toContain('spark.z.z=short\n');
  expect(conf).toMatchObject(long);
});

test('Argo finds no tag in a step, whose pod keeps its text', () => {
  const { template, pod } = partsOf(step({ ...TRICKY, edition: 2 }));
  const { metadata, podSpecPatch } = template('etl');
  for (const text of [podSpecPatch, ...Object.values(metadata.annotations)]) expect(text).not.toMatch(/\{\{|\\u003c/);
  const env = envOf({ spec: pod('etl') });
  expect(TRICKY_TEXTS.map((_, index) => expand(env[`TEXT_${index}`], { HOME: 'wrong' }))).toEqual(TRICKY_TEXTS);
});

test("a trial run's copy of the code reaches a driver's template and a step, which stay YAML", () => {
  const main = { python: { dir: folderOf({ 'main.py': '', 'model.bin': noise(300) }), entry: 'main.py' } };
  const withCopy = (run: any, name: string) =>
    withTrialCode(run, new Map([[name, { metadata: { name: 'copy' } } as any]])) as any;
  const submitted = withCopy(only(synth(job({ ...BASE, main, deployMode: 'cluster' })), 'Job'), 'etl-code-1');
  const driver = submitted.spec.template.metadata.annotations['spark-constructs/driver'];
  expect(driver).toMatch(/^%YAML 1.2\n---\napiVersion: v1\nkind: Pod\nmetadata:\n {2}ownerReferences:[^]* name: copy\b/);

  const workflow = { ...only(synth(step({ ...BASE, main, env: { A: '{{a}}' } })), 'WorkflowTemplate'), kind: 'Workflow' };
  const { podSpecPatch } = withCopy(workflow, 'nightly-etl-code-1').spec.templates[1];
  expect(podSpecPatch).toMatch(/^auto[^]* name: copy\b/);
  expect([podSpecPatch.includes('{{'), envOf({ spec: embedded(podSpecPatch) }).A]).toEqual([false, '{{a}}']);
});

describe('under Pulumi', () => {
  const objectsOf = async (props: object) => (await registered(job({ ...BASE, ...props }))).map(asSynthesized);

  test.each(Object.entries(WAYS))('%s: a plain Output arrives as it is, and needs no Secret', async (_name, own) => {
    const text = TRICKY_TEXTS.join('');
    const value = deferred(pulumi.output(text));
    const objects = await objectsOf({ ...own, env: { A: value }, annotations: { note: `a\n${value}` } });
    expect(JSON.stringify(objects)).not.toMatch(/etl-deferred|@@deferred/);
    for (const pod of podTemplatesOf(objects.at(-1)).slice(-2))
      expect([expand(envOf(pod).A, { HOME: 'wrong' }), pod.metadata!.annotations!.note]).toEqual([text, `a\n${text}`]);
  });

  test.each(Object.entries(WAYS))(
    '%s: a secret Output stays out of the job, and both roles read its Secret',
    async (_name, own) => {
      const password = deferred(pulumi.secret('hunter2'));
      const objects = await objectsOf({ ...own, env: { A: password }, ...setting('spark.db.login', password) });
      expect(JSON.stringify(objects.at(-1))).not.toContain('hunter2');
      expect(settingsOf(objects.at(-1))['spark.db.login']).toContain('<secret SPARK_DEFERRED_0 at ');
      for (const pod of podTemplatesOf(objects.at(-1)).slice(-2))
        expect(pod.spec!.containers![0]).toMatchObject({
          env: expect.arrayContaining([{ name: 'A', value: '$(SPARK_DEFERRED_0)' }]),
          envFrom: [{ secretRef: { name: 'etl-deferred' } }],
        });
    },
  );
});

describe('scripts', () => {
  const FOLDER = { main: { python: { dir: folderOf({ 'main.py': '' }), entry: 'main.py' } } };
  const hookOf = (props: object): string | undefined =>
    launchOf(job({ ...BASE, ...props })).driverPod.metadata.annotations['spark-constructs/start'];
  const reveal = SCRIPTS['reveal-secrets.sh'];

  test.each(Object.entries(WAYS))(
    '%s: only a job with a secret on its command line has the script for secrets',
    async (_name, own) => {
      const secret = { secret: 'db', key: 'password' };
      expect(hookOf(own)).toBeUndefined();
      expect(hookOf({ ...own, ...FOLDER, env: { A: secret } })).not.toContain(reveal);
      expect(hookOf({ ...own, ...FOLDER, edition: 1 })).toContain(reveal);
      expect(hookOf({ ...own, ...FOLDER, ...setting('spark.db.login', secret) })).toContain(reveal);
      expect(hookOf({ ...own, ...FOLDER, env: { A: secret }, args: [{ expand: '$(A)' }] })).toContain(reveal);
      const withOutput = await registered(job({ ...BASE, ...own, ...FOLDER, args: [deferred(pulumi.secret('a'))] }));
      const driver = podTemplatesOf(asSynthesized(withOutput.at(-1)!)).at(-2);
      expect(driver!.metadata!.annotations!['spark-constructs/start']).toContain(reveal);
    },
  );

  test.each([
    ['apache/spark:3.5.7', true],
    ['apache/spark:4.0.0', true],
    ['example.com/etl:7', true],
    ['apache/spark:4.0.1', false],
    ['apache/spark:4.1.0', false],
  ])('%s needs a script to keep its spark-defaults.conf: %s', (image, needsScript) => {
    const client = nativeParts(job({ ...BASE, image }));
    const submitter = nativeParts(job({ ...BASE, image, deployMode: 'cluster' })).container;
    const scripts = [client.driver.metadata.annotations['spark-constructs/start'] ?? '', expand(submitter.command[2], {})];
    for (const script of scripts) expect(script.includes(SCRIPTS['read-settings.sh'])).toBe(needsScript);
    for (const { args } of [client.container, submitter]) expect(args.includes('--load-spark-defaults')).toBe(!needsScript);
  });

  test("that script gives spark-submit the arguments of edition 1, and leaves the program's alone", () => {
    const props = { ...TRICKY, ...OLD, args: ['--properties-file', 'own', ''] };
    const argsOf = ({ container }: any): string[] => container.args.map((word: string) => expand(word, {}));
    const [first, second] = [1, 2].map((edition) => nativeParts(job({ ...props, edition })));
    const shell = new Shell();
    const local = (text: string) => text.replace('/opt/spark-constructs/settings', shell.folder);
    const { 'spark-constructs/settings': file, 'spark-constructs/start': hook } = second!.driver.metadata.annotations;
    shell.write('spark.properties', file);
    const command = [shell.standIn('spark-submit', PRINT_WORDS), ...argsOf(second).map(local)];
    const given = words(shell.run(command, { BASH_ENV: shell.write('start.sh', local(hook)) }).stdout);
    const template = { 'spark.kubernetes.executor.podTemplateFile': '/opt/spark-constructs/executor/pod.yaml' };
    expect(confOf(given)).toEqual({ ...confOf(argsOf(first)), ...template });
    expect([given.length, ...given.slice(-4)]).toEqual([argsOf(first).length, JVM_MAIN.jar, ...props.args]);
  });
});
