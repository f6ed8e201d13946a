// What keeps an update from deleting, or leaving unrun, what the definition asks for.
import * as pulumi from '@pulumi/pulumi';
import { ApiObject } from 'cdk8s';
import type { Construct } from 'constructs';
import { spawnSync } from 'node:child_process';
import { findings, SparkJob } from 'spark-constructs';
import { registered } from '../support/pulumi';
import { type Define, IMAGE, job, JVM_MAIN } from '../support/synth';

/** The options of each resource, by kind and name. */
async function optionsOf(define: Define, wait?: { timeout: string }): Promise<Record<string, any>> {
  const options: Record<string, any> = {};
  const record: pulumi.ResourceTransformation = ({ type, name, opts }) =>
    void (options[`${type.split(':').at(-1)} ${name}`] = opts);
  await registered(define, () => ({ wait, transformations: [record] }));
  return options;
}

/** Runs a program against Pulumi's mocks, in a process of its own, as an unhandled rejection ends that. */
function run(definition: string, afterwards = '') {
  const program = `
    const pulumi = require('@pulumi/pulumi');
    const { ApiObject } = require('cdk8s');
    const { SparkJob } = require('spark-constructs');
    const { SparkComponent } = require('spark-constructs/pulumi');
    const later = () => new Promise((resolve) => setTimeout(resolve, 200));
    const job = (scope, id, props) => new SparkJob(scope, id, { image: '${IMAGE}', main: { class: 'A' }, ...props });
    let kept;
    pulumi.runtime.setMocks({ newResource: ({ type, name, inputs }) => (console.log(type), { id: name, state: inputs }), call: () => ({}) })
      .then(() => { new SparkComponent('spark', ${definition}); ${afterwards} });`;
  const { status, stdout, stderr } = spawnSync(process.execPath, ['-e', program], { encoding: 'utf8' });
  return { status, stderr, jobs: stdout.split('\n').filter((type) => type.endsWith(':Job')).length };
}

describe('a construct that is made late', () => {
  const stopped = (path: string) => ({
    status: 1,
    stderr: expect.stringContaining(`[spark/${path}] was made after the definition had returned`),
  });

  test('after an await stops the program before any object is registered', () => {
    expect(run('async (scope) => { job(scope, "a"); await later(); job(scope, "b"); }')).toMatchObject({
      ...stopped('b'),
      jobs: 0,
    });
  });

  test('inside apply stops it, also a plain cdk8s object', () => {
    expect(run('(scope) => { pulumi.output(later()).apply(() => job(scope, "b")); }')).toMatchObject(stopped('b'));
    expect(
      run('(scope) => { later().then(() => new ApiObject(scope, "c", { apiVersion: "v1", kind: "ConfigMap" })); }'),
    ).toMatchObject(stopped('c'));
  });

  test('is not seen in an async definition that makes everything at once, or in a look at an existing account', () => {
    const definition = 'async (scope) => { kept = job(scope, "a", { serviceAccount: "theirs" }); await later(); }';
    expect(run(definition, 'later().then(later).then(() => kept.serviceAccount.name)')).toEqual({
      status: 0,
      stderr: '',
      jobs: 1,
    });
  });

  test('and a late patch is reported', () => {
    expect(run('(scope) => { kept = job(scope, "a"); }', 'kept.apiObject.addJsonPatch()').stderr).toContain('the patch is lost');
  });
});

test("an Output that became text is refused, also in an object of cdk8s' own", async () => {
  const uri = `s3a://${pulumi.output('sales')}/x`;
  await expect(registered(job({ args: [uri] }))).rejects.toThrow(/args\[0\] holds a Pulumi Output[^]*deferred\(/);
  const plain = (scope: Construct) => new ApiObject(scope, 'map', { apiVersion: 'v1', kind: 'ConfigMap', data: { uri } });
  await expect(registered(plain)).rejects.toThrow('[spark/map] invalid-props: this object holds a Pulumi Output');
});

test('a changed job is deleted before its successor is made, on every backend', async () => {
  const main = async (backend: string) => Object.values(await optionsOf(job({ backend, cleanupAfter: '1h' }))).at(-1);
  expect(await main('native')).toMatchObject({ deleteBeforeReplace: true, replaceOnChanges: undefined });
  expect(await main('apache')).toMatchObject({ deleteBeforeReplace: true, replaceOnChanges: ['spec'] });
  const kubeflow = await main('kubeflow');
  expect(kubeflow).toMatchObject({
    deleteBeforeReplace: true,
    replaceOnChanges: expect.arrayContaining(['spec.driver', 'spec.arguments']),
  });
  expect(kubeflow.replaceOnChanges).not.toContain('spec.timeToLiveSeconds');
});

test('an object in a namespace keeps the URN that it had in none, unless two could claim that', async () => {
  const options = await optionsOf((scope) => {
    for (const [id, name, namespace] of [
      ['a', 'alone', 'x'],
      ['b', 'twice', 'x'],
      ['c', 'twice', 'y'],
    ])
      new SparkJob(scope, id!, { image: IMAGE, main: JVM_MAIN, name, namespace });
  });
  expect(['x/alone', 'x/twice', 'y/twice'].map((name) => options[`Job spark/${name}`].aliases)).toEqual([
    [{ name: 'spark/alone' }],
    [],
    [],
  ]);
});

test('with wait, a job does wait for the one that it depends on', async () => {
  const define: Define = (scope) => {
    const [a, b] = ['a', 'b'].map((id) => new SparkJob(scope, id, { image: IMAGE, main: JVM_MAIN }));
    b!.node.addDependency(a!);
    expect(findings(scope)).toEqual([]);
  };
  const options = await optionsOf(define, { timeout: '1h' });
  expect(options['Job spark/b'].dependsOn.map((resource: any) => `${resource.__pulumiType} ${resource.__name}`)).toContain(
    'kubernetes:batch/v1:Job spark/a',
  );
});

test.each([
  ['an annotation', 'annotations: { note: secret }'],
  ['a setting that shapes pods', 'sparkConf: { "spark.kubernetes.driver.label.a": secret }'],
  ["an executor's Java options", 'executor: { javaOptions: ["-Da=" + secret] }, args: [secret]'],
])('a secret Output in %s stops the program', (_title, props) => {
  const definition = `(scope) => { const secret = require('spark-constructs/pulumi').deferred(pulumi.secret('hunter2')); job(scope, 'a', { ${props} }); }`;
  const { status, stderr, jobs } = run(definition);
  expect([status, jobs]).toEqual([1, 0]);
  expect(stderr).toContain('would show a secret Output');
  expect(stderr).not.toContain('hunter2');
});
