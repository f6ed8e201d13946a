import * as pulumi from '@pulumi/pulumi';
import { Secret } from 'cdk8s-plus-28';
import fc from 'fast-check';
import { SparkEnvironment, SparkMonitoring, SparkPipeline } from 'spark-constructs';
import { deferred } from 'spark-constructs/pulumi';
import { inspect } from 'spark-constructs/testing';
import { pipeline as example } from '../../examples/pipeline';
import { anyText } from '../support/arbitrary';
import { argoErrors, isWorkflowKind } from '../support/argo';
import { expand } from '../support/expand';
import { folderOf, noise } from '../support/folder';
import { asSynthesized, registered } from '../support/pulumi';
import { runs } from '../support/runs';
import { Shell } from '../support/shell';
import { objectsOf } from '../support/stored';
import { chartOf, confOf, findingsOf, IMAGE, only, synth } from '../support/synth';
import { CONTAINER, DIAMOND, partsOf, pipeline, SPARK, WEBHOOK } from './support';

const kindsOf = (objects: any[]) => objects.slice(1).map(({ kind, metadata }) => `${kind} ${metadata.name}`);
const envOf = (pod: any) => Object.fromEntries(pod.containers[0].env.map(({ name, value }: any) => [name, value]));

test("the output is valid against Argo's schema, which finds a wrong field", () => {
  const everything = pipeline({
    steps: { ...DIAMOND, tidy: { ...CONTAINER, after: ['report'], retries: 2, retryInterval: '1m', deadline: '1h' } },
    schedule: { cron: ' 0 3 * Jan-dec mon-FRI ', timeZone: 'Europe/Berlin', overlap: 'replace', suspend: true },
    parameters: { region: 'eu', limit: 5 },
    parallelism: 2,
    deadline: '6h',
    cleanupAfter: '1d',
    onFailure: WEBHOOK,
    onSuccess: WEBHOOK,
  });
  const objects = [everything, example].flatMap((define) => synth(define)).filter(isWorkflowKind);
  const broken = { ...objects[0], spec: { ...objects[0].spec, parallelism: 'two' } };
  expect(argoErrors([...objects, broken])).toEqual([[], [], [], [], [expect.stringContaining('parallelism')]]);
  expect(objects[1].spec.schedules).toEqual(['0 3 * 1-12 1-5']);
});

test('a pipeline is one template and one account, with a CronWorkflow only for a schedule', () => {
  const own = ['ServiceAccount nightly', 'Role nightly', 'RoleBinding nightly', 'WorkflowTemplate nightly'];
  expect(kindsOf(synth(pipeline({ steps: DIAMOND })))).toEqual(own);
  const scheduled = synth(pipeline({ steps: DIAMOND, schedule: { cron: '@every 1.5h' } }));
  expect(kindsOf(scheduled)).toEqual([...own, 'CronWorkflow nightly']);
  expect(only(scheduled, 'CronWorkflow').spec).toMatchObject({
    schedules: ['@every 5400s'],
    timezone: 'UTC',
    concurrencyPolicy: 'Forbid',
  });
});

test('the graph has each step after those that it names, whatever the order of the keys', () => {
  const { template } = partsOf(pipeline({ steps: DIAMOND }));
  expect(template('all--steps').dag.tasks.map(({ name, depends }: any) => [name, depends])).toEqual([
    ['load', undefined],
    ['left', 'load'],
    ['right', 'load'],
    ['report', 'left && right'],
  ]);
  const reversed = Object.fromEntries(Object.entries(DIAMOND).reverse());
  expect(synth(pipeline({ steps: reversed }))).toEqual(synth(pipeline({ steps: DIAMOND })));
});

test('runs wait for each other unless the schedule allows overlap', () => {
  const lockOf = (schedule?: object) => partsOf(pipeline({ steps: DIAMOND, schedule })).spec.synchronization;
  expect(lockOf().mutexes).toHaveLength(1);
  expect(lockOf({ cron: '@daily', overlap: 'allow' })).toBeUndefined();
});

test("a step takes the scope's defaults, the pipeline's, its presets and its own, and the nearer wins", () => {
  const steps = { a: { ...SPARK, env: { C: 'step' } }, b: CONTAINER };
  const define = pipeline(
    { steps, defaults: { env: { B: 'pipeline', C: 'pipeline' }, retries: 3 } },
    { defaults: { env: { A: 'scope', B: 'scope' }, sparkConf: { 'spark.mine': 1 } } },
  );
  const { pod, template } = partsOf(define);
  expect(envOf(pod('a'))).toMatchObject({ A: 'scope', B: 'pipeline', C: 'step' });
  expect(envOf(pod('b'))).toMatchObject({ A: 'scope', B: 'pipeline', C: 'pipeline' });
  expect(confOf(pod('a').containers[0].args)).toMatchObject({ 'spark.mine': '1', 'spark.app.name': 'nightly-a' });
  expect(template('b').retryStrategy).toEqual({ limit: '3', retryPolicy: 'Always', backoff: { duration: '10s' } });

  let made!: SparkPipeline;
  chartOf((scope) => (made = new SparkPipeline(scope, 'p', { steps: { a: SPARK } }, { defaults: { image: IMAGE, zone: 'z' } })));
  expect(inspect(made.steps.a!)).toMatchObject({ kind: 'job', name: 'p-a', props: { zone: 'z' }, findings: [] });
});

test('each account has the rights of its own steps, and no others', () => {
  const identity = { type: 'eks', roleArn: 'arn:aws:iam::111122223333:role/etl' };
  const steps = { a: { ...SPARK, singlePod: true, identity }, b: CONTAINER, c: { ...SPARK, serviceAccount: 'theirs' } };
  const { objects, pod } = partsOf(pipeline({ steps }));
  const resourcesOf = (name: string) =>
    objects
      .find(({ kind, metadata }) => kind === 'Role' && metadata.name === name)
      .rules.flatMap(({ resources }: any) => resources);
  expect(resourcesOf('nightly')).toEqual(['workflowtaskresults']);
  expect(resourcesOf('nightly-as-theirs')).toEqual(['pods', 'configmaps', 'workflowtaskresults']);
  expect(only(objects, 'ServiceAccount').metadata.annotations).toEqual({ 'eks.amazonaws.com/role-arn': identity.roleArn });
  expect(['a', 'b', 'c'].map((step) => pod(step).serviceAccountName)).toEqual(['nightly', 'nightly', 'theirs']);
});

test('rights that are granted to the pipeline go to its account', () => {
  const objects = synth((scope) => {
    const made = pipeline({ steps: DIAMOND })(scope) as SparkPipeline;
    new Secret(scope, 'key', { metadata: { namespace: 'team' } }).permissions.grantRead(made);
  });
  expect(objects.filter(({ kind }) => kind === 'RoleBinding').map(({ subjects }) => subjects[0].name)).toEqual([
    'nightly',
    'nightly',
  ]);
});

test("a step's own parameter is fixed, and a shared one is left to the run", () => {
  const steps = { a: { ...SPARK, parameters: { region: 'us' } }, b: SPARK };
  const { pod, spec } = partsOf(pipeline({ steps, parameters: { region: 'eu' } }, { defaults: { parameters: { limit: 5 } } }));
  expect([envOf(pod('a')), envOf(pod('b'))].map((env) => env.SPARK_PARAMETER_region)).toEqual(['us', undefined]);
  expect(spec.arguments.parameters).toEqual(
    expect.arrayContaining([
      { name: 'region', value: 'eu' },
      { name: 'limit', value: '5' },
    ]),
  );
});

test('any text in arguments and variables is out of the reach of Argo, and comes back unchanged', () => {
  const tagged = fc.array(fc.oneof(anyText, fc.constantFrom('{', '{{', '}}', '{{=1}}', '\\u003c')), { maxLength: 4 });
  const texts = tagged.map((parts) => parts.join(''));
  fc.assert(
    fc.property(texts, (text) => {
      const define = pipeline({ steps: { a: { ...SPARK, args: [text], env: { TEXT: text } } } });
      fc.pre(findingsOf(define).length === 0);
      const { template, pod } = partsOf(define);
      expect(JSON.stringify(template('a'))).not.toMatch(/\{\{|\\u003c/);
      const [executor] = JSON.parse(template('a').metadata.annotations['spark-constructs/executor']).spec.containers;
      const seen = [pod('a').containers[0].args.at(-1), envOf(pod('a')).TEXT, executor.env[0].value];
      expect(seen.map((one) => expand(one, {}))).toEqual([text, text, text]);
    }),
    runs(40),
  );
});

test('code that steps share is held once, and goes to a ConfigMap if it is large or has braces', () => {
  const folder = (kibibytes: number) => ({
    python: { dir: folderOf({ 'a.py': '', 'data.bin': noise(kibibytes) }), entry: 'a.py' },
  });
  const [small, large] = [folder(20), folder(100)];
  const steps = {
    a: { main: small },
    b: { main: small },
    c: { main: large },
    d: { main: { python: { inline: 'print(f"{{item.a}}")' } } },
  };
  const { objects, spec, pod } = partsOf(pipeline({ steps }));
  expect(Object.values<string>(spec.workflowMetadata.annotations).filter((text) => text.length > 20_000)).toHaveLength(1);
  expect(JSON.stringify(spec).length).toBeLessThan(60_000);
  const mounted = (step: string) => pod(step).volumes.flatMap(({ configMap }: any) => configMap?.name ?? []);
  const configMaps = objects.filter(({ kind }) => kind === 'ConfigMap');
  expect(['a', 'd', 'c'].flatMap(mounted)).toEqual(configMaps.map(({ metadata }) => metadata.name));
  expect(Object.values(configMaps[0].data)).toEqual(['print(f"{{item.a}}")']);
});

describe('the message', () => {
  const { pod } = partsOf(pipeline({ steps: { a: { ...SPARK, imagePullSecrets: ['registry'] } }, onFailure: WEBHOOK }));
  const post = (env: Record<string, string>, curl = 'printf "%s\\n" "${@: -2}" >sent') => {
    const shell = new Shell();
    shell.standIn('curl', curl);
    const command = pod('on--failure').containers[0].command.map((word: string) => expand(word, {}));
    const { status, stdout, stderr } = shell.run(command, {
      SPARK_MESSAGE: '{"text":"a"}',
      SPARK_WEBHOOK_URL: 'https://chat/hunter2\n',
      ...env,
    });
    expect(stdout + stderr).not.toContain('hunter2');
    return { status, sent: shell.read('sent') };
  };

  test("is posted from a step's image, to the URL in the Secret", () => {
    expect(pod('on--failure')).toMatchObject({ imagePullSecrets: [{ name: 'registry' }], containers: [{ image: IMAGE }] });
    expect(post({})).toEqual({ status: 0, sent: '{"text":"a"}\nhttps://chat/hunter2\n' });
  });

  test('fails if the webhook refuses it, the Secret holds no URL, or Argo has not written it', () => {
    const results = [post({}, 'exit 22'), post({ SPARK_WEBHOOK_URL: '-K hunter2' }), post({ SPARK_MESSAGE: '{{=a}}' })];
    expect(results).toEqual(Array(3).fill({ status: 1, sent: '' }));
  });
});

test("under Pulumi each step's secret Output goes to its own Secret, and a plain one's braces stay text", async () => {
  const define = pipeline({
    steps: {
      a: { ...SPARK, env: { PLAIN: deferred(pulumi.output('{{=1}}')), KEY: deferred(pulumi.secret('first')) } },
      b: { ...CONTAINER, env: { KEY: deferred(pulumi.secret('second')) } },
    },
  });
  const objects = (await registered(define)).map(asSynthesized);
  const [, a, b] = only(objects, 'WorkflowTemplate').spec.templates;
  expect(JSON.stringify([a, b])).not.toMatch(/first|second|\{\{/);
  const resolved = [a, b].map(({ name, podSpecPatch }) => {
    const { stringData } = objects.find(({ metadata }) => metadata.name === `nightly-${name}-deferred`);
    return expand(envOf(JSON.parse(podSpecPatch)).KEY, stringData);
  });
  expect(resolved).toEqual(['first', 'second']);
  expect(envOf(JSON.parse(a.podSpecPatch)).PLAIN).toBe('{{=1}}');
});

test('under GitOps it is pruned only when confirmed, and Flux substitutes nothing in it', () => {
  const objects = objectsOf((scope) =>
    pipeline({ steps: { a: { ...SPARK, networkPolicy: true } }, schedule: { cron: '@daily' } })(
      new SparkEnvironment(scope, 'live', { gitOps: true }),
    ),
  );
  const optionsOf = (kind: string) => only(objects, kind).metadata.annotations['argocd.argoproj.io/sync-options'];
  expect(['WorkflowTemplate', 'CronWorkflow', 'NetworkPolicy'].map(optionsOf)).toEqual([
    ...Array(2).fill('SkipDryRunOnMissingResource=true,Prune=confirm'),
    undefined,
  ]);
  expect(only(objects, 'WorkflowTemplate').metadata.annotations['kustomize.toolkit.fluxcd.io/substitute']).toBe('disabled');
});

test('monitoring watches every step for failure, and the first for its schedule', () => {
  const objects = synth((scope) => {
    const steps = { a: { ...SPARK, metrics: true }, b: { ...CONTAINER, after: ['a'] } };
    new SparkMonitoring(scope, 'watch', { watch: [pipeline({ steps, schedule: { cron: '@daily' } })(scope) as SparkPipeline] });
  });
  const named = (name: string) => only(objects, 'PrometheusRule').spec.groups[0].rules.filter(({ alert }: any) => alert === name);
  expect(named('SparkJobFailed').map(({ expr }: any) => expr)).toEqual([expect.stringContaining('"nightly-a|nightly-b"')]);
  expect(named('SparkScheduleMissed').map(({ labels }: any) => labels.workload)).toEqual(['nightly-a']);
});
