import { Cron, Duration, Size } from 'cdk8s';
import * as plus from 'cdk8s-plus-28';
import * as library from 'spark-constructs';
import { inspect, testScope } from 'spark-constructs/testing';
import { cli, project } from '../cli/plan-support';
import { chartOf, findingsOf, IMAGE, job, only, PYTHON_MAIN, synth } from '../support/synth';

const { SparkDefaults, SparkHistoryServer, SparkJob, SparkNamespace, SparkRules } = library;
const BASE = { image: IMAGE, main: PYTHON_MAIN };

describe('a preset', () => {
  test('is overridden by a later one, SparkDefaults, the namespace and the props, in that order', () => {
    const setting =
      (...keys: string[]) =>
      (value: string) => ({ sparkConf: Object.fromEntries(keys.map((key) => [`spark.acme.${key}`, value])) });
    const company = new SparkDefaults(testScope(), 'all', setting('c', 'd', 'e')('scope'));
    const team = new SparkNamespace(company, 'team', { defaults: setting('d', 'e')('namespace') });
    const presets = [setting('a', 'b', 'c', 'd', 'e')('first'), setting('b', 'c', 'd', 'e')('second')].map((defaults) => ({
      defaults,
    }));
    const { conf } = inspect(new SparkJob(team, 'a', { ...BASE, ...setting('e')('props') }, ...presets));
    expect([...'abcde'].map((key) => conf[`spark.acme.${key}`])).toEqual(['first', 'second', 'scope', 'namespace', 'props']);
  });

  test("adds to lists, whoever's list wins, with no warning of a lost default", () => {
    const add = (name: string) => ({
      executor: { javaOptions: [`-D${name}=1`] },
      tolerations: [{ key: name, operator: 'Exists' }],
      dependencies: { packages: [`${name}:a:1`] },
      args: [name],
    });
    const { args, ...ofTeam } = add('team');
    const team = new SparkNamespace(testScope(), 'team', { defaults: ofTeam });
    const { conf, props, driverPod, findings } = inspect(
      new SparkJob(team, 'a', { ...BASE, args }, { add: add('acme') }, { add: add('unit') }),
    );
    expect([conf['spark.executor.extraJavaOptions'], conf['spark.jars.packages']]).toEqual([
      '-Dacme=1 -Dunit=1 -Dteam=1',
      'acme:a:1,unit:a:1,team:a:1',
    ]);
    expect([props.args, driverPod.spec!.tolerations!.map(({ key }) => key), findings]).toEqual([
      ['acme', 'unit', 'team'],
      ['acme', 'unit', 'team'],
      [],
    ]);
  });

  test('gives a job in one pod, and a server, only what they have', () => {
    const preset = {
      defaults: { image: IMAGE, executor: { memory: '4g' } },
      add: { executor: { javaOptions: ['-Da=1'] }, imagePullSecrets: ['pull'] },
    };
    const define = (scope: any) => [
      new SparkJob(scope, 'a', { main: PYTHON_MAIN, singlePod: true }, preset),
      new SparkHistoryServer(scope, 'history', { eventLog: { claim: 'logs' } }, preset),
    ];
    expect(findingsOf(define)).toEqual([]);
    const text = JSON.stringify(synth(define));
    expect([text.match(/"imagePullSecrets":\[\{"name":"pull"/g)?.length, text.includes('-Da=1')]).toEqual([2, false]);
  });

  test('is checked, and what it suppresses need not be there', () => {
    const findingsWith = (preset: any, props = {}) =>
      inspect(new SparkJob(testScope(), 'a', { ...BASE, ...props }, preset)).findings;
    expect(findingsWith({ add: { driver: { javaOption: [] } } })).toMatchObject([
      { message: expect.stringContaining('presets[0].add.driver.javaOption'), fix: expect.stringContaining('javaOptions') },
    ]);
    const quiet = { defaults: { suppress: { 'unknown-setting': 'ours' } } };
    expect([findingsWith(quiet), findingsWith(quiet, { sparkConf: { 'spark.sql.shufle.partitions': 1 } })]).toEqual([[], []]);
  });
});

describe('rules', () => {
  test('of your own see the merged props', () => {
    const check = jest.fn(() => []);
    const identity = { type: 'eks-pod-identity' } as const;
    findingsOf((scope) => {
      new SparkRules(scope, 'rules', { custom: [{ id: 'acme/a', severity: 'error', check }] });
      job({ retries: 2, schedule: { cron: Cron.daily() } }, { defaults: { deadline: Duration.hours(2), identity } })(scope);
    });
    expect(check.mock.calls).toMatchObject([
      [{ props: { retries: 2, deadline: '2h', identity, schedule: { cron: '0 0 * * *' } } }],
    ]);
  });

  const suppress = { 'acme/a': 'later', 'unknown-setting': 'ours' };
  const judged = (mandatory: boolean) => (scope: any) => {
    const custom = [
      { id: 'acme/a', severity: 'error' as const, mandatory, check: () => [{ message: 'wrong.', fix: 'mend it.' }] },
    ];
    new SparkRules(scope, 'rules', { custom, mandatory: mandatory ? ['unknown-setting'] : [] });
    job({ sparkConf: { 'spark.sql.shufle.partitions': 1 } }, { defaults: { suppress } })(scope);
  };

  test('that are mandatory cannot be suppressed, and say so', () => {
    const fix = expect.stringContaining('suppressing it has no effect');
    expect(findingsOf(judged(true))).toMatchObject([
      { rule: 'unknown-setting', fix },
      { rule: 'acme/a', fix },
    ]);
    expect(findingsOf((scope) => new SparkRules(scope, 'a', { mandatory: ['no-such'] }))).toMatchObject([
      { rule: 'invalid-props' },
    ]);
  });

  test('that are suppressed are in the plan, with where and why', () => {
    expect(library.plan(chartOf(judged(false)))).toMatchObject({
      findings: [],
      suppressed: Object.entries(suppress)
        .reverse()
        .map(([rule, reason]) => ({ rule, reason, path: 'spark/team/etl', suppressedAt: 'spark/team' })),
    });
    const props = JSON.stringify({
      ...BASE,
      sparkConf: { 'spark.sql.shufle.partitions': 1 },
      suppress: { 'unknown-setting': 'our fork reads it' },
    });
    const folder = project({
      'jobs.js': `exports.jobs = (scope) => new (require('spark-constructs').SparkJob)(scope, 'a', ${props});`,
    });
    expect(cli(folder, 'plan', 'jobs.js', '--suppressed').stdout).toMatch(
      /suppressed: \[spark\/a\] unknown-setting: [^]*By spark\/a: our fork reads it\n$/,
    );
  });
});

describe("cdk8s' values", () => {
  function everything(size: (gib: number) => any, time: (minutes: number) => any, cron: any, namespaceOf: (scope: any) => any) {
    return (scope: any) => {
      const namespace = namespaceOf(new plus.Namespace(scope, 'other', { metadata: { name: 'other' } }));
      const pool = new library.NodePool(scope, 'pool', {
        labels: { a: 'b', 'karpenter.sh/capacity-type': 'spot' },
        node: { cpu: 8, memory: size(64), disk: size(99) },
      });
      new library.NodePool(scope, 'steady', { labels: { a: 'c' } });
      const team = new SparkNamespace(scope, 'team', {
        quota: { memory: size(900), storage: size(900) },
        limitRange: { max: { memory: size(60), storage: size(60) } },
        defaults: { image: IMAGE, deadline: time(90), metrics: true, driver: { memory: size(2), memoryOverhead: size(0.5) } },
      });
      new SparkJob(team, 'a', {
        main: PYTHON_MAIN,
        backend: 'kubeflow',
        schedule: { cron },
        retries: 1,
        retryInterval: time(1),
        cleanupAfter: time(1440),
        shuffle: { type: 'pvc', storageClass: 'a', size: size(10) },
        volumes: { a: { emptyDir: { size: size(1) }, path: '/a' } },
        executor: {
          nodePool: pool,
          offHeapMemory: size(1),
          pythonMemory: size(1),
          instances: { min: 1, max: 2, idleTimeout: time(5) },
          spot: { provider: 'karpenter', decommission: { gracePeriod: time(2) } },
        },
      } as any);
      new library.SparkStream(scope, 'b', { ...BASE, namespace, checkpoint: { claim: 'a' }, stopTimeout: time(2) });
      new SparkHistoryServer(scope, 'c', {
        image: IMAGE,
        namespace,
        eventLog: { claim: 'a' },
        retention: time(60),
        memory: size(1),
      });
      new library.SparkSubmitProfile(team, 'd', { submitter: { serviceAccount: 'a', namespace } });
      new library.ExternalSecret(scope, 'e', { namespace, store: 'a', keys: { a: 'a' }, refresh: time(60) });
      new library.SparkMonitoring(team, 'f', { interval: time(1), alerts: { runningTooLong: { after: time(120) } } });
    };
  }

  test('give what their text gives', () => {
    const foreign = everything(Size.gibibytes, Duration.minutes, Cron.hourly(), (namespace) => namespace);
    const text = everything(
      (gib) => `${gib}g`,
      (minutes) => `${minutes}m`,
      '0 * * * *',
      ({ name }) => name,
    );
    expect(synth(foreign)).toEqual(synth(text));
    expect(JSON.stringify(library.plan(chartOf(foreign)))).toEqual(JSON.stringify(library.plan(chartOf(text))));
  });

  test("of cdk8s-plus' EnvValue give the same variables, and its Volume any source", () => {
    const withSecret = (props: (scope: any, secret: plus.ISecret) => object) => (scope: any) =>
      job(props(scope, plus.Secret.fromSecretName(scope, 's', 'db')))(scope);
    const env = withSecret((scope, secret) => ({
      env: {
        A: plus.EnvValue.fromValue('$a'),
        B: secret.envValue('b'),
        C: plus.EnvValue.fromConfigMap(plus.ConfigMap.fromConfigMapName(scope, 'c', 'cm'), 'c'),
      },
    }));
    expect(synth(env)).toEqual(synth(job({ env: { A: '$a', B: { secret: 'db', key: 'b' }, C: { configMap: 'cm', key: 'c' } } })));

    const scope = testScope();
    const volumes = {
      scratch: { path: '/a', volume: plus.Volume.fromEmptyDir(scope, 'a', 'other-name', { sizeLimit: Size.gibibytes(1) }) },
      store: { path: '/b', volume: plus.Volume.fromCsi(scope, 'b', 'store.example.com', { attributes: { value: 'a' } }) },
    };
    expect(inspect(new SparkJob(scope, 'job', { ...BASE, volumes })).executorPod.spec!.volumes).toEqual(
      expect.arrayContaining([
        { name: 'scratch', emptyDir: { sizeLimit: '1024Mi' } },
        { name: 'store', csi: { driver: 'store.example.com', volumeAttributes: { value: 'a' } } },
      ]),
    );
  });

  test.each<[string, object, string]>([
    ['a field of the pod', { env: { A: plus.EnvValue.fromFieldRef(plus.EnvFieldPaths.POD_NAME) } }, 'write any other in pod'],
    ['text that Kubernetes would expand', { env: { A: plus.EnvValue.fromValue('$(B)') } }, 'write any other in pod'],
    ['no size at all', { driver: { memory: Size.gibibytes(0) } }, 'write it as'],
    ['a time for a size', { driver: { memory: Duration.hours(1) } }, 'write it as'],
    ['a schedule that is none', { schedule: { cron: Cron.schedule({ hour: '25' }) } }, 'write it like'],
  ])('are refused for %s', (_, props, fix) => {
    expect(findingsOf(job(props))).toMatchObject([{ rule: 'invalid-props', fix: expect.stringContaining(fix) }]);
  });
});

test("a workload's labels select all its pods, and cdk8s-plus grants to it and selects it", () => {
  const objects = synth((scope) => {
    const etl = job({}, {})(scope) as library.SparkJob;
    const { driverPod, executorPod } = inspect(etl);
    expect([driverPod, executorPod].map(({ metadata }) => metadata!.labels)).toMatchObject([
      etl.labels,
      etl.selector.matchLabels,
    ]);
    new plus.Secret(scope, 'login', { metadata: { name: 'login', namespace: 'team' } }).permissions.grantRead(etl);
    new plus.Service(scope, 'service', { selector: etl, ports: [{ port: 4040 }] });
    new plus.NetworkPolicy(scope, 'policy').addIngressRule(etl);
  });
  const matchLabels = { 'spark-constructs/workload': 'etl' };
  expect(objects.filter(({ kind }) => kind === 'RoleBinding').map(({ subjects }) => subjects)).toMatchObject(
    [1, 2].map(() => [{ name: 'etl', namespace: 'team' }]),
  );
  expect(only(objects, 'Service').spec.selector).toEqual(matchLabels);
  expect(only(objects, 'NetworkPolicy').spec.ingress[0].from).toMatchObject([{ podSelector: { matchLabels } }]);
});

test('inspect gives the objects, and of bad props the findings alone', () => {
  expect(inspect(new SparkJob(testScope(), 'a', BASE)).objects.map(({ kind }) => kind)).toEqual([
    'ServiceAccount',
    'Role',
    'RoleBinding',
    'Job',
  ]);
  const broken = inspect(new SparkJob(testScope(), 'a', { ...BASE, retries: -1 }));
  expect(broken.findings).toMatchObject([{ rule: 'invalid-props' }]);
  expect(() => broken.conf).toThrow('retries is -1');
});
