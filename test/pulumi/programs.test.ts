// What a Pulumi program needs of the component, under Pulumi's mocks. test/cluster/pulumi-programs.test.ts has the engine.
import * as k8s from '@pulumi/kubernetes';
import * as pulumi from '@pulumi/pulumi';
import { Role } from 'cdk8s-plus-28';
import { SparkConnectServer, SparkHistoryServer, SparkJob, SparkStream, SparkSubmitProfile } from 'spark-constructs';
import { deferred, resourceOptions, SparkComponent, type SparkComponentOptions } from 'spark-constructs/pulumi';
import { asSynthesized } from '../support/pulumi';
import { sorted } from '../support/stored';
import { type Define, findingsOf, IMAGE, job, PYTHON_MAIN, synth } from '../support/synth';

jest.mock('@pulumi/aws', () => jest.requireActual('../support/pulumi-aws'), { virtual: true });

const BASE = { image: IMAGE, main: PYTHON_MAIN };
const valueOf = (output: any) => new Promise((resolve) => output.apply(resolve));
let seen: { type: string; name: string; inputs: any }[];
let statusOf: (inputs: any) => object | undefined;

beforeEach(async () => {
  seen = [];
  statusOf = () => undefined;
  const newResource = ({ type, name, inputs }: pulumi.runtime.MockResourceArgs) => {
    seen.push({ type, name, inputs });
    const made = type.startsWith('aws:')
      ? { arn: `arn:${name}`, bucket: `${name}-1a2b`, name }
      : { metadata: { name: `${name}-1a2b`, ...inputs.metadata } };
    return { id: name, state: { ...inputs, ...made, status: statusOf(inputs) } };
  };
  await pulumi.runtime.setMocks({ newResource, call: () => ({}) }, 'project', 'stack');
});
afterEach(() => jest.restoreAllMocks());

async function objectsOf(define: Define, options?: SparkComponentOptions): Promise<any[]> {
  await Promise.all(new SparkComponent('spark', define, options).resources.map(({ urn }) => valueOf(urn)));
  return sorted(
    seen
      .splice(0)
      .filter(({ name }) => name.startsWith('spark/'))
      .map(asSynthesized as any),
  );
}

/** The options that each resource was made with, by `Kind name`. */
function optionsOf(define: Define, options: SparkComponentOptions = {}): Record<string, any> {
  const found: Record<string, any> = {};
  const note = ({ props, opts }: any) => void (found[`${props.kind} ${props.metadata?.name}`] = opts);
  new SparkComponent('spark', define, { ...options, transformations: [note] });
  return found;
}

async function needsOf(options: any): Promise<string[]> {
  const resources = (await valueOf(pulumi.output(options.dependsOn))) as pulumi.Resource[];
  const urns = (await Promise.all(resources.map(({ urn }) => valueOf(urn)))) as string[];
  return urns.map((urn) => urn.replace(/.*:(\w+)::/, '$1 '));
}

describe('the name of an existing object', () => {
  const naming = (name: any, backend: any) => (scope: any) => {
    const key = { secret: name, key: 'a' };
    const shared = {
      image: IMAGE,
      serviceAccount: name,
      imagePullSecrets: [name],
      env: { A: key, B: { configMap: name, key: 'b' } },
      envFrom: [{ secret: name }, { configMap: name }],
      volumes: { a: { secret: name, path: '/a' }, b: { configMap: name, path: '/b' }, c: { claim: name, path: '/c' } },
      sparkConf: { 'spark.acme.password': key },
      storage: {
        s3: { credentials: { accessKey: key, secretKey: key } },
        gcs: { keyFile: key },
        azure: { account: 'lake', accountKey: key },
      },
    };
    const application = {
      ...shared,
      eventLog: { claim: name, subPath: 'logs' },
      trust: { company: key },
      mirrors: { maven: { url: 'https://example.com/maven', user: 'a', password: key } },
      catalogs: { shop: { type: 'jdbc', uri: 'jdbc:postgresql://db/shop', user: 'etl', password: key } },
      connectors: {
        kafka: { brokers: ['a:1'], sasl: { mechanism: 'PLAIN', user: 'a', password: key }, tls: { certificate: name } },
      },
      ui: { ingress: { host: 'example.com', tlsSecret: name } },
    } as any;
    new SparkJob(scope, 'a', { ...application, main: PYTHON_MAIN, ...backend });
    if (Object.keys(backend).length > 0) return;
    new SparkStream(scope, 'b', { ...application, main: PYTHON_MAIN, checkpoint: { claim: name, subPath: 'state' } });
    new SparkConnectServer(scope, 'c', { ...application, token: key });
    new SparkHistoryServer(scope, 'd', { ...shared, eventLog: { claim: name } });
    new SparkSubmitProfile(scope, 'e', {
      image: IMAGE,
      namespace: 'team',
      env: shared.env,
      serviceAccount: name,
      submitter: { serviceAccount: name },
    });
  };

  test.each([{}, { deployMode: 'cluster' }, { backend: 'kubeflow' }, { backend: 'apache' }])(
    '%j: may be deferred, or be the resource, with the same result',
    async (backend) => {
      const expected = sorted(synth(naming('own-1a2b', backend)));
      expect(await objectsOf(naming(deferred(pulumi.output('own-1a2b')), backend))).toEqual(expected);
      expect(await objectsOf(naming(new k8s.core.v1.Secret('own', { stringData: { a: 'b' } }), backend))).toEqual(expected);
    },
  );

  test('that is a resource makes the job depend on it', async () => {
    const secret = new k8s.core.v1.Secret('own');
    let name: any;
    const note = ({ props }: any) => void (name ??= props.spec?.template.spec.containers[0].envFrom[0].secretRef.name);
    new SparkComponent('spark', job({ envFrom: [{ secret }] }), { transformations: [note] });
    expect([...(await name.allResources())]).toEqual([secret]);
  });

  test.each(['name', 'namespace'])('is not so for its own %s, and the message says why', (prop) => {
    for (const value of [deferred('a'), pulumi.output('a'), new k8s.core.v1.Namespace('a')])
      expect(findingsOf(job({ [prop]: value }))).toMatchObject([
        { message: expect.stringContaining('URNs'), fix: expect.stringContaining('dependsOn') },
      ]);
  });
});

test('a plain Output is told about deferred(), wherever it is', () => {
  const props = {
    ...BASE,
    args: ['a', { expand: 'b' }],
    serviceAccount: 'a',
    env: { A: 'a', B: { secret: 'a', key: 'a' } },
    sparkConf: { 'spark.acme.a': 1 },
    identity: { type: 'eks', roleArn: 'arn:aws:iam::111122223333:role/a' },
    executor: {
      memory: '1g',
      instances: { min: 1, max: 2 },
      javaOptions: ['-Da'],
      nodePool: { name: 'a', labels: { a: 'b' }, taints: [] },
    },
    volumes: { a: { claim: 'a', path: '/a' } },
    catalogs: { a: { type: 'iceberg-rest', uri: 'https://example.com' } },
    eventLog: 's3a://a/b',
    backend: 'kubeflow',
    operatorSpec: { a: { b: ['c'] } },
    pod: { spec: { containers: [{ name: 'a', image: 'a' }], hostname: 'a' } },
    parameters: { a: 'b' },
  };
  const variantsOf = (value: any): any[] => [
    pulumi.output(value),
    ...Object.entries(typeof value === 'object' ? value : {}).flatMap(([key, item]) =>
      variantsOf(item).map((changed) => Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: changed })),
    ),
  ];
  const untold = variantsOf(props)
    .map((changed) => findingsOf((scope) => new SparkJob(scope, 'a', changed)))
    .filter((found) => !found.some(({ message, fix }) => message.includes('is a Pulumi Output') && fix.includes('deferred()')));
  expect(untold).toEqual([]);
});

describe('the Secret for deferred values', () => {
  const withValue = (value: any, props: object) =>
    job({ env: { A: value }, envFrom: [{ configMap: 'a' }], args: [value], ...props });
  const nightly = { schedule: { cron: '@daily' } };

  test.each([nightly, { ...nightly, deployMode: 'cluster' }, { ...nightly, backend: 'kubeflow' }])(
    '%j: is not made, nor named, when nothing is secret',
    async (props) => {
      const objects = await objectsOf(withValue(deferred(pulumi.output('plain')), props));
      const parsed = (all: any[]) =>
        JSON.parse(JSON.stringify(all), (_, value) => (/^\{"apiVersion/.test(value) ? JSON.parse(value) : value));
      expect([
        objects.map(({ kind }) => kind).includes('Secret'),
        JSON.stringify(parsed(objects)).includes('etl-deferred'),
      ]).toEqual([false, false]);
      expect(JSON.stringify(objects).match(/configMapRef/g)).toHaveLength(2);
    },
  );

  test('is made before the workload when something is', async () => {
    const define = withValue(deferred(pulumi.secret('hunter2')), nightly);
    expect(await needsOf(optionsOf(define)['CronJob etl'])).toContain('Secret spark/etl-deferred');
    await new Promise((resolve) => setTimeout(resolve, 100));
    expect(await objectsOf(define)).toEqual(expect.arrayContaining(await objectsOf(define, { omitEmptySecrets: false })));
  });

  test('stays with a one-off job, whose pods must not change, unless the component says otherwise', async () => {
    const hasSecret = async (options?: object) =>
      (await objectsOf(withValue(deferred(pulumi.output('plain')), {}), options)).some(({ kind }) => kind === 'Secret');
    expect([await hasSecret(), await hasSecret({ omitEmptySecrets: true })]).toEqual([true, false]);
    const ofEdition2 = await objectsOf(withValue(deferred(pulumi.output('plain')), { edition: 2 }));
    expect(ofEdition2.map(({ kind }) => kind)).not.toContain('Secret');
  });
});

test("the definition's result is typed, has its deferred values, and keeps constructs and secrets as they are", async () => {
  const { result } = new SparkComponent('spark', (scope) => {
    const server = new SparkConnectServer(scope, 'a', {
      image: IMAGE,
      namespace: 'team',
      serviceAccount: new k8s.core.v1.ServiceAccount('own'),
    });
    return { server, port: 1, names: [server.address, server.serviceAccount.name], login: `a:${deferred(pulumi.secret('b'))}` };
  });
  expect(await Promise.all(result.names.map(valueOf))).toEqual(['sc://a.team.svc:15002', 'own-1a2b']);
  expect([result.server.name, result.port, await valueOf(result.login), await pulumi.isSecret(result.login)]).toEqual([
    'a',
    1,
    'a:b',
    true,
  ]);
});

describe('resourceOptions', () => {
  test("reach one construct's resources, or its main one, and add to the library's own", async () => {
    const bucket = new k8s.core.v1.ConfigMap('bucket');
    const options = optionsOf((scope) => {
      resourceOptions(scope, { retainOnDelete: true, protect: false });
      resourceOptions(job({}, {})(scope) as any, {
        protect: true,
        import: true,
        dependsOn: bucket,
        ignoreChanges: ['spec'],
        aliases: [{ name: 'old' }],
      });
      resourceOptions(new SparkJob(scope, 'other', BASE), ({ kind }) => (kind === 'Role' ? { import: 'a/b' } : undefined));
    });
    expect(options['Job etl']).toMatchObject({
      protect: true,
      retainOnDelete: true,
      import: 'team/etl',
      ignoreChanges: ['spec'],
      deleteBeforeReplace: true,
    });
    expect(options['Job etl'].aliases).toEqual([{ name: 'spark/etl' }, { name: 'old' }]);
    expect(await needsOf(options['Job etl'])).toEqual(expect.arrayContaining(['ConfigMap bucket', 'RoleBinding spark/team/etl']));
    expect([options['Role etl'].protect, options['Role etl'].ignoreChanges, options['Job other'].protect]).toEqual([
      true,
      undefined,
      false,
    ]);
    expect([options['Role other'].import, options['Job other'].import]).toEqual(['a/b', undefined]);
  });

  test('that would be lost are refused', () => {
    expect(() => optionsOf((scope) => resourceOptions(job()(scope) as any, { protec: true } as any))).toThrow(
      'did you mean protect?',
    );
    expect(() => optionsOf((scope) => [job()(scope), resourceOptions(scope, { ignoreChanges: ['a'] })])).toThrow(
      'has no main one',
    );
    const { result } = new SparkComponent('spark', job());
    expect(() => resourceOptions(result as any, { protect: true })).toThrow('after the definition had returned');
  });
});

test("a job waits for a binding of its account and for that one's role, unless they wait for the job", async () => {
  const bound = (then: (role: Role, etl: SparkJob) => unknown) => async () => {
    const options = optionsOf((scope) => {
      const etl = job({}, {})(scope) as SparkJob;
      const role = new Role(scope, 'reader', { metadata: { name: 'reader', namespace: 'team' } });
      role.bind(etl.serviceAccount);
      then(role, etl);
    });
    return (await needsOf(options['Job etl'])).filter((need) => !/\/(etl|team)$/.test(need)).map((need) => need.split(' ')[0]);
  };
  expect(await bound(() => undefined)()).toEqual(['RoleBinding', 'Role']);
  expect(await bound((role, etl) => role.node.addDependency(etl))()).toEqual([]);
});

test("warnings are Pulumi's diagnostics, once each, and not written past it", () => {
  const warn = jest.spyOn(console, 'warn').mockReturnValue();
  const write = jest.spyOn(process.stderr, 'write');
  new SparkComponent('spark', job({ sparkConf: { 'spark.sql.shufle.partitions': 1 } }));
  // With no engine, that is where Pulumi sends them.
  expect([warn.mock.calls, write.mock.calls]).toEqual([
    [[expect.stringMatching(/\[runtime\] \[spark\/etl\] unknown-setting/)]],
    [],
  ]);
});

describe.each([
  ['kubeflow', { applicationState: { state: 'COMPLETED' } }],
  ['apache', { stateTransitionHistory: { 1: { currentStateSummary: 'Succeeded' } } }],
])('with wait, a job on %s', (backend, succeeded) => {
  const wait = { timeout: '1h' };
  const next = () => {
    const options = optionsOf(
      (scope) => new SparkJob(scope, 'next', BASE).node.addDependency(job({ backend, namespace: 'team' })(scope) as any),
      { wait },
    );
    return options['Job next'].dependsOn.promise();
  };

  test('lets its dependants start once it has succeeded', async () => {
    statusOf = () => succeeded;
    expect(await next()).not.toEqual([]);
  });

  test('keeps the condition that stacks hold if it is cleaned up, as another would make it again', async () => {
    await Promise.all(
      new SparkComponent('spark', job({ backend, cleanupAfter: '1h' }), { wait }).resources.map(({ urn }) => valueOf(urn)),
    );
    expect(seen.at(-1)!.inputs.metadata.annotations['pulumi.com/waitFor']).toMatch(/\}=COMPLETED$|=='Succeeded'\)\]\}$/);
  });
});

test('examples/aws gives the job its bucket and its Secret, and the role its account', async () => {
  pulumi.runtime.setAllConfig({ 'project:cluster': 'one', 'project:password': 'hunter2' });
  const { account } = await import('../../examples/aws' as string);
  expect(await valueOf(account)).toBe('orders');
  while (!seen.some(({ type }) => type.endsWith('CronJob'))) await new Promise((resolve) => setTimeout(resolve, 10));
  const inputsOf = (kind: string) => seen.find(({ type }) => type.endsWith(kind))!.inputs;
  expect(JSON.stringify(inputsOf('CronJob'))).toMatch(/s3a:\/\/lake-1a2b\/orders[^]*"shop-login-1a2b"/);
  expect(inputsOf('PodIdentityAssociation')).toEqual({
    clusterName: 'one',
    namespace: 'analytics',
    serviceAccount: 'orders',
    roleArn: 'arn:orders',
  });
  expect(seen.filter(({ type }) => type.endsWith(':Secret'))).toHaveLength(1);
});
