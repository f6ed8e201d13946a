// A SparkNamespace in a construct tree: what is inside it, what only names it, and what has the name of something else.
import { ApiObject, App, Chart, JsonPatch, Size } from 'cdk8s';
import * as plus from 'cdk8s-plus-28';
import type { Construct } from 'constructs';
import * as spark from 'spark-constructs';
import { accepts, finds } from '../rules/support';
import { chartOf, type Define, findingsOf, IMAGE, job, JVM_MAIN, only, synth } from '../support/synth';

const TWO = { defaults: { edition: 2 } } as const;
const etl = (scope: Construct, props: object = {}, id = 'etl') =>
  new spark.SparkJob(scope, id, { image: IMAGE, main: JVM_MAIN, ...props });
const inTeam =
  (props: object, fill: (team: spark.SparkNamespace, scope: Construct) => unknown): Define =>
  (scope) =>
    fill(new spark.SparkNamespace(scope, 'team', props), scope);
const claim = (scope: Construct, name: string, namespace: string | undefined, gibibytes = 1) =>
  new plus.PersistentVolumeClaim(scope, `${name}-${namespace}`, {
    metadata: { name, namespace },
    storage: Size.gibibytes(gibibytes),
    storageClassName: 'nvme',
    accessModes: [plus.PersistentVolumeAccessMode.READ_WRITE_MANY],
  });

describe("a history server in another namespace as a job's eventLog", () => {
  const logging =
    (eventLog: spark.Location, ...claimsIn: string[]): Define =>
    (scope) => {
      for (const namespace of claimsIn) claim(scope, 'events', namespace);
      const history = new spark.SparkHistoryServer(scope, 'history', { image: IMAGE, namespace: 'platform', eventLog });
      etl(new spark.SparkNamespace(scope, 'sales', { defaults: { eventLog: history } }));
    };
  finds('reference-in-other-namespace', 'error', [
    [
      'the definition makes the claim only there',
      logging({ claim: 'events' }, 'platform'),
      'pods in "sales" cannot mount it',
      'eventLog',
    ],
  ]);
  finds('reference-in-other-namespace', 'warning', [
    ['the claim is made elsewhere', logging({ claim: 'events' }), 'an object store'],
  ]);
  accepts({
    'a claim of that name in both': logging({ claim: 'events' }, 'platform', 'sales'),
    'a URI': logging('hdfs://nn/events'),
  });
});

describe('a workload that names a SparkNamespace from outside', () => {
  const SMALL = { quota: { cpu: 1 } };
  const FIFTY = { executor: { instances: 50 } };

  finds('quota-exceeded', 'error', [
    ['by its name', inTeam(SMALL, (team, scope) => etl(scope, { ...FIFTY, namespace: team.name })), 'at least 51 of CPU'],
    ['as a construct', inTeam(SMALL, (team, scope) => etl(scope, { ...FIFTY, namespace: team })), 'at least 51 of CPU'],
    [
      'before it is defined',
      (scope) => [etl(scope, { ...FIFTY, namespace: 'team' }), inTeam(SMALL, () => [])(scope)],
      'allows 1',
    ],
    [
      'as a pipeline',
      inTeam(
        SMALL,
        (team, scope) => new spark.SparkPipeline(scope, 'p', { namespace: team, steps: { a: { image: IMAGE, main: JVM_MAIN } } }),
      ),
      'allows 1',
    ],
  ]);
  finds('quota-needs-resources', 'error', [
    [
      'it got no CPU limit',
      inTeam({ quota: { limits: { cpu: 9 } } }, (_, scope) => etl(scope, { namespace: 'team' })),
      'cpuLimit',
    ],
  ]);

  test('as a construct it is the same as being inside, and by name its objects do not change', () => {
    const props = { quota: { limits: { cpu: 9 } }, defaults: { labels: { team: 'a' } } };
    expect(synth(inTeam(props, (team, scope) => etl(scope, { namespace: team })))).toEqual(
      synth(inTeam(props, (team) => etl(team))),
    );
    const steps = { a: { image: IMAGE, main: JVM_MAIN } };
    expect(synth(inTeam(props, (team, scope) => new spark.SparkPipeline(scope, 'p', { namespace: team, steps })))).toEqual(
      synth(inTeam(props, (team) => new spark.SparkPipeline(team, 'p', { steps }))),
    );
    const named = { namespace: 'team', driver: { cpuLimit: 1 }, executor: { cpuLimit: 1 } };
    expect(only(synth(inTeam(props, (_, scope) => etl(scope, named))), 'Job')).toEqual(only(synth(job(named)), 'Job'));
  });

  test('another chart may go to another cluster, so it is only warned, and another environment is not', () => {
    const across = (make: (app: App, id: string) => Chart) => {
      const app = new App();
      new spark.SparkNamespace(make(app, 'a'), 'team', SMALL);
      etl(make(app, 'b'), { ...FIFTY, namespace: 'team' });
      return spark.findings(app).map(({ rule, severity }) => `${rule} ${severity}`);
    };
    expect(across((app, id) => new Chart(app, id))).toEqual(['quota-exceeded warning']);
    expect(across((app, id) => new spark.SparkEnvironment(app, id))).toEqual([]);
  });
});

describe('a cdk8s object inside a SparkNamespace', () => {
  const fill = (team: Construct) => {
    new plus.Role(team, 'reader');
    new plus.NetworkPolicy(team, 'deny');
  };

  test("edition 2 puts it there, and not in the chart's namespace", () => {
    const objects = synth(
      inTeam(TWO, (team) => {
        fill(team);
        new plus.ConfigMap(team, 'elsewhere', { metadata: { namespace: 'other' } });
        new plus.ClusterRole(team, 'all');
        etl(team, { env: { A: { secret: new plus.Secret(team, 'db'), key: 'a' } } });
      }),
      { namespace: 'of-chart' },
    );
    const where = (kind: string) => objects.find((object) => object.kind === kind).metadata.namespace;
    expect(['Role', 'NetworkPolicy', 'Secret', 'ConfigMap'].map(where)).toEqual(['team', 'team', 'team', 'other']);
    expect(where('ClusterRole')).not.toBe('team');
  });

  test('also if it is added after the findings were asked for', () => {
    const late = inTeam(TWO, (team) => [spark.findings(team), fill(team)]);
    expect(only(synth(late), 'Role').metadata.namespace).toBe('team');
  });

  test('edition 1 leaves it, and warns', () => {
    expect(only(synth(inTeam({}, fill)), 'Role').metadata.namespace).toBeUndefined();
    expect(findingsOf(inTeam({}, fill)).map(({ rule, message }) => `${rule}: ${message}`)).toEqual([
      expect.stringMatching(/^object-outside-namespace: the Role .*team\/reader/),
      expect.stringMatching(/^object-outside-namespace: the NetworkPolicy/),
    ]);
  });

  accepts({
    'a cluster-scoped one': inTeam(
      {},
      (team) => new ApiObject(team, 'fast', { apiVersion: 'storage.k8s.io/v1', kind: 'StorageClass' }),
    ),
    'one whose namespace is patched in': inTeam({}, (team) =>
      ApiObject.of(new plus.Role(team, 'reader')).addJsonPatch(JsonPatch.add('/metadata/namespace', 'team')),
    ),
  });

  const shuffle = { type: 'pvc', storageClass: 'nvme', size: '10Gi' };
  const withClaims = (storage: string, more: object = {}) =>
    inTeam({ quota: { storageClasses: { nvme: { storage } } }, ...TWO, ...more }, (team) => [
      claim(team, 'state', undefined, 5),
      etl(team, { shuffle }),
    ]);
  finds('namespace-over-quota', 'error', [
    ['a claim leaves no room for shuffle claims', withClaims('24Gi'), 'own claims take 5Gi, and "etl" needs 20Gi more'],
  ]);
  finds('outside-limit-range', 'error', [
    ['a claim is too small', withClaims('25Gi', { limitRange: { min: { storage: '6Gi' } } }), 'the claim "state"'],
  ]);
  accepts({ 'claims that fit exactly': withClaims('25Gi') });

  test('plan counts its claims', () => {
    const [{ least }] = spark.plan(chartOf(withClaims('25Gi'))).namespaces;
    expect(least['nvme.storageclass.storage.k8s.io/requests.storage']).toBe(25 * 2 ** 30);
  });
});

describe('ApiObject.of(namespace)', () => {
  const labelled = (props: object) =>
    inTeam({ quota: { cpu: 9 }, ...props }, (team) => ApiObject.of(team).metadata.addLabel('mesh', 'on'));

  test('is the Namespace in edition 2', () => {
    const objects = synth(labelled(TWO));
    expect(objects.filter(({ metadata }) => metadata.labels?.mesh).map(({ kind }) => kind)).toEqual(['Namespace']);
  });
  test('stays the quota in edition 1', () =>
    expect(only(synth(labelled({})), 'ResourceQuota').metadata.labels).toEqual({ mesh: 'on' }));
  finds('stray-namespace-metadata', 'warning', [['edition 1', labelled({}), '"mesh" went to the ResourceQuota']]);
  accepts({ 'no quota': labelled({ quota: undefined }) });
});

describe('names', () => {
  const twins =
    (props: object): Define =>
    (scope) => [new plus.ServiceAccount(scope, 'own', { metadata: { name: 'etl' } }), etl(scope, props)];

  finds('name-clash', 'error', [
    ['a job named default', job({ name: 'default', edition: 2 }), 'ServiceAccount "default"', 'name'],
    ["the user's own account", twins({ edition: 2 }), 'the ServiceAccount "etl" is also defined by'],
    [
      "a server with the name of the API server's Service",
      (scope) => new spark.SparkConnectServer(scope, 'kubernetes', { image: IMAGE, namespace: 'default', edition: 2 }),
      'Service "kubernetes"',
    ],
    [
      'two charts of one environment',
      (scope) => {
        const environment = new spark.SparkEnvironment(scope, 'live', { namespace: 'team' });
        for (const id of ['a', 'b']) etl(new Chart(environment, id), { namespace: 'team', edition: 2 });
      },
      'live/a/etl',
    ],
  ]);
  finds('name-clash', 'warning', [
    ['a job named default, in edition 1', job({ name: 'default' }), "would get this workload's rights"],
    ["the user's own account, in edition 1", twins({}), 'one overwrites the other'],
    ['a namespace of Kubernetes', (scope) => new spark.SparkNamespace(scope, 'default', TWO), 'existing: true'],
  ]);
  accepts({
    'a job named default with an account of another name': job({ name: 'default', serviceAccount: 'spark', edition: 2 }),
    'an own account that the job uses': twins({ serviceAccount: 'etl' }),
    'the existing namespace default': (scope) => new spark.SparkNamespace(scope, 'default', { existing: true }),
  });
});

test('a custom rule checks servers with checkServer, and a mandatory one cannot be suppressed there', () => {
  const checkServer = ({ kind, pod }: spark.CheckedServer) => [
    { message: `${kind} runs ${pod.spec?.containers?.[0].image}`, fix: 'no' },
  ];
  const found = findingsOf((scope) => {
    const custom = [{ id: 'acme/image', severity: 'error', mandatory: true, check: () => [], checkServer }] as const;
    new spark.SparkRules(scope, 'rules', { custom });
    new spark.SparkHistoryServer(scope, 'history', { image: IMAGE, eventLog: { claim: 'a' }, suppress: { 'acme/image': 'no' } });
  });
  expect(found).toMatchObject([{ rule: 'acme/image', severity: 'error', message: `history runs ${IMAGE}` }]);
});
