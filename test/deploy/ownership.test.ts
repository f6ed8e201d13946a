// Guarantees 1 and 3 of docs/run/deploy.md: a command touches only its own project's objects, and only in the cluster that is meant.
import { ApiObject } from 'cdk8s';
import { ConfigMap, Secret } from 'cdk8s-plus-28';
import { SparkEnvironment, SparkJob, SparkStream } from 'spark-constructs';
import { IMAGE, PYTHON_MAIN } from '../support/synth';
import { deployed, jobs, NIGHTLY, Shop } from './support/commands';

const inNamespace = (name: string, all: Record<string, object>, more?: (team: any) => unknown) => jobs(all, more, { name });
const stream =
  (checkpoint: unknown, name = 'clicks') =>
  (team: any) =>
    new SparkStream(team, name, { main: PYTHON_MAIN, checkpoint, connectors: { s3: 'image' } } as any);
const placesOf = ({ cluster }: Shop, kind: string) =>
  cluster
    .all(kind)
    .map(({ metadata }) => `${metadata.namespace}/${metadata.name}`)
    .sort();

describe('two projects with one name', () => {
  async function two(more?: (team: any) => unknown) {
    const first = await deployed(inNamespace('a', { nightly: NIGHTLY }, more));
    return { first, second: new Shop(inNamespace('b', { hourly: NIGHTLY }, more), first.cluster) };
  }

  test("leave each other alone, and the warning's command removes the other", async () => {
    const { second } = await two();
    const { stderr } = await second.call('deploy', '--yes');
    expect(placesOf(second, 'CronJob')).toEqual(['a/nightly', 'b/hourly']);
    expect((await second.json('status')).workloads).toMatchObject([{ name: 'hourly' }]);
    const [, flags] = /Its schedules still fire: a\/nightly\.\n.*spark-constructs destroy (.*)/.exec(stderr)!;
    await second.call('destroy', '--yes', ...flags!.split(' '));
    expect(placesOf(second, 'CronJob')).toEqual(['b/hourly']);
    expect((await second.call('diff')).stderr).toBe('');
  });

  test("destroy takes the definition's record, and without a definition does not choose", async () => {
    const { first, second } = await two();
    await second.deploy();
    expect(await new Shop(() => undefined, first.cluster).refusal('destroy', '--yes')).toContain('in namespace a; in b');
    await first.call('destroy', '--yes');
    expect(placesOf(first, 'CronJob')).toEqual(['b/hourly']);
  });

  test("one's damaged record does not stop the other", async () => {
    const { first, second } = await two();
    first.cluster.one('ConfigMap', 'spark-constructs.shop.default').data['data.json'] = '{';
    expect(await second.deploy()).toContain('make schedule b/hourly');
    expect(await first.refusal('deploy', '--yes')).toContain('is damaged');
  });

  test('may not run two streams on one checkpoint, and claims of one name are two checkpoints', async () => {
    const { first, second } = await two(stream('s3a://lake/clicks'));
    second.define(inNamespace('b', {}, stream('s3a://lake/clicks/', 'views')));
    expect(await second.refusal('deploy', '--yes')).toContain('stream b/views has the checkpoint of StatefulSet a/clicks');
    await first.call('stop', 'clicks', '--yes');
    expect(await second.deploy()).toContain('make stream b/views');
    expect(await (await two(stream({ claim: 'state' }))).second.deploy()).toContain('make stream b/clicks');
  });

  test('neither changes nor removes an object outside namespaces that both list', async () => {
    const role = (verbs: string[]) => (team: any) =>
      new ApiObject(team, 'role', {
        apiVersion: 'rbac.authorization.k8s.io/v1',
        kind: 'ClusterRole',
        metadata: { name: 'reader' },
        rules: [{ verbs }],
      });
    const { first, second } = await two(role(['get']));
    await second.deploy();
    expect(await second.define(inNamespace('b', {}, role(['list']))).refusal('deploy', '--yes')).toContain(
      'namespace a lists it too',
    );
    await second.call('destroy', '--yes');
    expect(first.cluster.names('ClusterRole')).toEqual(['reader']);
    await first.call('destroy', '--yes');
    expect(first.cluster.names('ClusterRole')).toEqual([]);
  });

  test("in one namespace, a deploy removes all of the other's workloads only with --remove-all, even after a run of its own", async () => {
    const shop = await deployed(jobs({ nightly: NIGHTLY, hourly: NIGHTLY }));
    await shop.define(jobs({ mine: {} })).call('run', 'mine', '--yes');
    expect(await shop.refusal('deploy', '--yes')).toMatch(/\(team\/hourly, team\/nightly\)[^]*--remove-all/);
    expect(await shop.changes('diff')).toContain('remove schedule nightly: needs --remove-all');
    await shop.deploy('--remove-all');
    expect(shop.cluster.names('CronJob')).toEqual([]);
  });
});

test('a namespace that a project has left does not tie it to one of the same name that comes later', async () => {
  const job = { image: IMAGE, main: PYTHON_MAIN };
  const stays = inNamespace('b', { nightly: NIGHTLY });
  const first = await deployed((scope) => [stays(scope), new SparkJob(scope, 'once', job)]);
  await first.define(stays).deploy();
  const second = new Shop((scope) => new SparkJob(scope, 'hourly', { ...job, ...NIGHTLY }), first.cluster);
  expect([await second.deploy(), await first.deploy(), await second.deploy()]).toEqual([
    ['make schedule default/hourly'],
    [],
    [],
  ]);
  await second.call('destroy', '--yes');
  expect(placesOf(first, 'CronJob')).toEqual(['b/nightly']);
});

test('workloads of two checkouts, one each, are several', async () => {
  const shop = await deployed(jobs({ first: NIGHTLY }));
  await shop.define(jobs({ second: {} })).call('run', 'second', '--yes');
  expect(await shop.define(jobs({ third: {} })).refusal('deploy', '--yes')).toContain('--remove-all');
});

test('destroy --namespace removes only what is there, and the rest stays recorded', async () => {
  const job = { image: IMAGE, main: PYTHON_MAIN, ...NIGHTLY };
  const shop = new Shop((scope) => [new SparkJob(scope, 'a', job), new SparkJob(scope, 'c', { ...job, namespace: 'far' })]);
  shop.cluster.put({ apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'far' } });
  await shop.deploy();
  expect(await shop.changes('destroy', '--yes', '-n', 'default')).toEqual(['remove schedule default/a']);
  expect(await shop.changes('destroy', '--yes')).toEqual(['remove schedule far/c']);
  expect(shop.cluster.names('ConfigMap')).toEqual([]);
});

describe('an object that somebody made with kubectl', () => {
  const metadata = (name: string) => ({ name, namespace: 'team' });
  function beside(object: any, definition: any): Shop {
    const shop = new Shop(definition);
    const managedFields = [{ manager: 'kubectl-create', operation: 'Update' }];
    shop.cluster.put({ apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'team', managedFields } });
    shop.cluster.put({ ...object, metadata: { ...object.metadata, managedFields } });
    return shop;
  }

  test('is refused until the command in the message has been run', async () => {
    const shop = beside(
      { apiVersion: 'batch/v1', kind: 'CronJob', metadata: metadata('backup'), spec: {} },
      jobs({ backup: NIGHTLY }),
    );
    const command = '`kubectl annotate -n team cronjob.batch/backup spark-constructs/owner=shop/default`';
    for (const args of [['diff'], ['deploy', '--yes'], ['run', 'backup', '--yes']])
      expect(await shop.refusal(args[0]!, ...args.slice(1))).toContain(command);
    shop.cluster.one('CronJob', 'backup').metadata.annotations = { 'spark-constructs/owner': 'shop/default' };
    await shop.deploy();
    expect(shop.cluster.one('CronJob', 'backup').spec.schedule).toBe('0 2 * * *');
  });

  test.each([
    [{ a: btoa('1') }, 0],
    [{ a: btoa('2') }, 2],
    [{ a: btoa('1'), b: btoa('2') }, 2],
  ])('a Secret with %j gives status %d', async (data, status) => {
    const definition = jobs({}, (team) => new Secret(team, 'login', { metadata: metadata('login'), stringData: { a: '1' } }));
    const shop = beside({ apiVersion: 'v1', kind: 'Secret', metadata: metadata('login'), data }, definition);
    expect((await shop.call('deploy', '--yes')).status).toBe(status);
  });
});

describe('deploy NAME', () => {
  test('deploys those workloads with what they need, starts no other job and removes nothing', async () => {
    const shop = await deployed(jobs({ old: NIGHTLY, older: NIGHTLY }));
    const settings = (team: any) =>
      ['used', 'unused'].map((name) => new ConfigMap(team, name, { metadata: { name, namespace: 'team' } }));
    shop.define(jobs({ old: NIGHTLY, once: {}, other: {}, nightly: { ...NIGHTLY, envFrom: [{ configMap: 'used' }] } }, settings));
    const made = ['make job once: it runs once', 'make schedule nightly', 'make ConfigMap used'];
    expect([await shop.changes('diff', 'nightly', 'once'), await shop.deploy('nightly', 'once')]).toEqual([made, made]);
    expect(await shop.changes('diff')).toEqual([
      'make job other: it runs once',
      'make ConfigMap unused',
      'remove schedule older',
    ]);
    expect(await shop.refusal('deploy', 'nighty', '--yes')).toContain('did you mean nightly?');
  });

  test('is refused where only a removal would keep a workload from running twice', async () => {
    const shop = await deployed(jobs({ nightly: NIGHTLY }, stream({ claim: 'state' })));
    shop.define(jobs({ nightly: { ...NIGHTLY, backend: 'kubeflow' } }, stream({ claim: 'state' }, 'views')));
    expect(await shop.refusal('deploy', 'nightly', '--yes')).toContain('takes the place of CronJob team/nightly');
    expect(await shop.refusal('deploy', 'views', '--yes')).toContain('has the checkpoint of StatefulSet team/clicks');
  });
});

describe('when the definition cannot say which cluster is meant', () => {
  const environments =
    (props: object = { context: 'staging' }) =>
    (chart: any) => {
      for (const [name, own] of Object.entries({ production: {}, staging: props }))
        new SparkJob(new SparkEnvironment(chart.node.root, name, own), 'daily', { image: IMAGE, main: PYTHON_MAIN, ...NIGHTLY });
    };
  const CHANGING = [['run', 'daily', '--deployed'], ['stop', 'daily'], ['destroy']];

  test.each<[string, any, string]>([
    ['the environment is unknown', environments(), 'stagng'],
    ['the program throws', () => JSON.parse('{'), 'staging'],
    ['the environment has a wrong prop', environments({ contxt: 'staging' }), 'staging'],
  ])('%s: nothing is changed without --context, and status warns', async (_, definition, env) => {
    const shop = new Shop(environments());
    await shop.deploy('--env=production');
    shop.define(definition);
    for (const [name, ...args] of CHANGING)
      expect(await shop.refusal(name!, ...args, '--yes', `--env=${env}`)).toContain('--context');
    expect(await shop.call('status', `--env=${env}`)).toMatchObject({ status: 0, stderr: expect.stringContaining('--context') });
    expect((await shop.call('run', 'daily', '--deployed', '--yes', `--env=${env}`, '--context=test')).status).toBe(0);
  });

  test('deploy and run name --context too', async () => {
    const shop = new Shop(environments());
    for (const args of [['deploy'], ['run', 'daily']])
      expect(await shop.refusal(args[0]!, ...args.slice(1), '--yes', '--env=stagng')).toMatch(
        /did you mean staging\?[^]*--context/,
      );
  });
});
