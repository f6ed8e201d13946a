import * as k8s from '@pulumi/kubernetes';
import * as pulumi from '@pulumi/pulumi';
import { ApiObject } from 'cdk8s';
import { Construct } from 'constructs';
import { deferred } from 'spark-constructs/pulumi';
import { expand } from '../support/expand';
import { asSynthesized, registered } from '../support/pulumi';
import { confOf, findingsOf, job, only, synth } from '../support/synth';

const objectsOf = async (...args: Parameters<typeof registered>) => (await registered(...args)).map(asSynthesized);

test("each object is its own typed resource, under the component's provider", async () => {
  const resources = await registered(job({ backend: 'kubeflow' }, { quota: { cpu: 9 } }), () => ({
    provider: new k8s.Provider('mine', {}),
  }));
  expect(resources.map(({ urn }) => urn.split('SparkComponent$')[1])).toEqual([
    'kubernetes:core/v1:Namespace::spark/team',
    'kubernetes:core/v1:ResourceQuota::spark/team/team',
    'kubernetes:core/v1:ServiceAccount::spark/team/etl',
    'kubernetes:rbac.authorization.k8s.io/v1:Role::spark/team/etl',
    'kubernetes:rbac.authorization.k8s.io/v1:RoleBinding::spark/team/etl',
    'kubernetes:sparkoperator.k8s.io/v1beta2:SparkApplication::spark/team/etl',
  ]);
  for (const { provider } of resources) expect(provider).toContain('::mine::');
});

test('moving a construct changes no URN', async () => {
  const urns = async (define: any) => (await registered(define)).map(({ urn }) => urn);
  expect(await urns((scope: any) => job()(new Construct(scope, 'group')))).toEqual(await urns(job()));
});

test("the tree's order becomes dependsOn", async () => {
  const needs: Record<string, string[]> = {};
  const kindOf = (resource: any) => resource.__pulumiType.split(':').at(-1);
  const record: pulumi.ResourceTransformation = ({ type, opts }) =>
    void (needs[type.split(':').at(-1)!] = ((opts.dependsOn ?? []) as any[]).map(kindOf).sort());
  await registered(
    (scope) =>
      (job({}, { quota: { cpu: 9 } })(scope) as Construct).node.addDependency(
        new ApiObject(scope, 'later', { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'later' } }),
      ),
    () => ({ transformations: [record] }),
  );
  expect(needs.ResourceQuota).toEqual(['Namespace']);
  expect(needs.Job).toEqual(['ConfigMap', 'Namespace', 'ResourceQuota', 'Role', 'RoleBinding', 'ServiceAccount']);
});

test('by default a job is waited for only until it exists', async () => {
  const annotations = async (props: object, wait?: { timeout: string }) =>
    (await registered(job(props), () => ({ wait }))).at(-1)!.inputs.metadata.annotations;
  expect(await annotations({})).toEqual({ 'pulumi.com/waitFor': 'jsonpath={.metadata.uid}' });
  expect(await annotations({}, { timeout: '1h' })).toBeUndefined();
  expect((await annotations({ backend: 'kubeflow' }, { timeout: '1h' }))['pulumi.com/waitFor']).toContain('COMPLETED');
  await expect(annotations({}, { timeout: '60' })).rejects.toThrow('wait.timeout is "60"');
});

test('errors stop the component before it registers anything', async () => {
  await expect(registered(job({}, { quota: { cpu: 1 } }))).rejects.toThrow('[spark/team/etl] quota-exceeded');
});

const TRICKY = 'a "b" \\ $(HOME) $$\n';

test.each([{}, { deployMode: 'cluster' }, { backend: 'kubeflow' }, { backend: 'apache' }])(
  '%j: a deferred value is escaped as the same text would be',
  async (way) => {
    const props = (text: string) => ({ ...way, annotations: { note: `<${text}>` }, executor: { annotations: { more: text } } });
    expect(await objectsOf(job(props(deferred(pulumi.output(TRICKY)))))).toEqual(synth(job(props(TRICKY))));
  },
);

test('deferred text comes through expansion unchanged, in arguments and in the embedded template', async () => {
  const value = deferred(pulumi.output(TRICKY));
  const { metadata, spec } = only(
    await objectsOf(job({ args: [`$${value}`], env: { A: value }, sparkConf: { 'spark.my.text': value } })),
    'Job',
  ).spec.template;
  const args = spec.containers[0].args.map((arg: string) => expand(arg, { HOME: 'wrong' }));
  expect([args.at(-1), confOf(args)['spark.my.text']]).toEqual([`$${TRICKY}`, TRICKY]);
  expect(
    expand(JSON.parse(metadata.annotations['spark-constructs/executor']).spec.containers[0].env[0].value, { HOME: 'wrong' }),
  ).toBe(TRICKY);
});

test.each([{}, { deployMode: 'cluster' }, { backend: 'kubeflow' }, { backend: 'apache' }])(
  '%j: a secret Output is only in the Secret, and is secret there',
  async (way) => {
    const [password, bucket] = [deferred(pulumi.secret('hunter2')), deferred(pulumi.output('sales'))];
    const resources = await registered(
      job({ ...way, args: [password, bucket], env: { A: `x${password}` }, hadoopConf: { 'db.login': password } }),
    );
    const holders = resources.filter(({ inputs }) => JSON.stringify(inputs).includes('hunter2'));
    expect(holders.map(({ inputs }) => inputs.kind)).toEqual(['Secret']);
    expect(pulumi.runtime.isRpcSecret(holders[0]!.inputs.stringData)).toBe(true);
    expect(asSynthesized(holders[0]!).stringData).toMatchObject({ SPARK_DEFERRED_0: 'hunter2', SPARK_DEFERRED_1: '' });
    expect(JSON.stringify(resources.at(-1))).toContain('x$(SPARK_DEFERRED_0)');
  },
);

test('a preview with an unknown image has every resource, and all of the Job but that', async () => {
  let image = '';
  const options = () => ({});
  const objects = await objectsOf(
    (scope) => job({ image: (image = deferred(new k8s.Provider('build', {}).id)), sparkVersion: '4.0.4' })(scope),
    options,
    true,
  );
  expect(objects.map(({ kind }) => kind)).toEqual(['ServiceAccount', 'Role', 'RoleBinding', 'Job']);
  expect(JSON.stringify(objects)).not.toContain(image);
  expect(only(objects, 'Job').spec.template.spec.containers[0].resources.limits.memory).toBe('1408Mi');
});

test.each([
  (value: string) => ({ name: value }),
  (value: string) => ({ executor: { memory: value } }),
  (value: string) => ({ schedule: { cron: value } }),
  (value: string) => ({ backend: value }),
])('a deferred value is refused in names, sizes, schedules and choices: %#', (props) =>
  expect(findingsOf(job(props(deferred('x'))))).toMatchObject([{ message: expect.stringContaining('is a deferred value') }]),
);

test('a deferred value is refused in YAML', () => {
  expect(() => synth(job({ args: [deferred('x')] }))).toThrow('holds a deferred value, which only Pulumi can fill in');
});
