import { App, Chart, JsonPatch } from 'cdk8s';
import { SparkEnvironment, SparkJob, SparkNamespace, SparkSubmitProfile } from 'spark-constructs';
import { parseAllDocuments } from 'yaml';
import { assertKnown, narrowed, type Selection } from '../../lib/cli/plan/selection';
import { plan } from '../../lib/constructs/plan';
import { placesIn } from '../../lib/project/places';
import { podsIn } from '../../lib/project/pods';
import { CONTAINER, pipeline, SPARK } from '../pipeline/support';
import { connect, history, shuffleService, stream } from '../rules/support';
import { type Define, IMAGE, job, only, PYTHON_MAIN, synth } from '../support/synth';
import { cli, project } from './plan-support';

function appOf(define: Define): App {
  const app = new App();
  define(new Chart(app, 'spark'));
  return app;
}
const podsOf = (define: Define): any[] => podsIn(appOf(define)).map(({ manifest }) => manifest);
const NIGHTLY = { schedule: { cron: '0 2 * * *' } };
const BOTH = ['etl-driver', 'etl-executor'];

describe('the pods', () => {
  test.each<[string, Define, string[]]>([
    ['a job', job({}), BOTH],
    ['a schedule', job(NIGHTLY), BOTH],
    ['a schedule in cluster mode', job({ ...NIGHTLY, deployMode: 'cluster' }), ['etl-submitter', ...BOTH]],
    ['a single pod', job({ singlePod: true }), ['etl-driver']],
    ['a Kubeflow job', job({ backend: 'kubeflow' }), BOTH],
    ['a Kubeflow schedule', job({ backend: 'kubeflow', ...NIGHTLY }), BOTH],
    ['an Apache job', job({ backend: 'apache' }), BOTH],
    ['a single pod on an operator', job({ backend: 'kubeflow', singlePod: true }), ['etl-driver']],
    ['a stream', stream(), BOTH],
    ['a Connect server', connect(), BOTH],
    ['a history server', history(), ['etl-server']],
    ['a shuffle service', shuffleService(), ['etl-server']],
    ['a profile', (scope) => new SparkSubmitProfile(scope, 'etl', { image: IMAGE, namespace: 'team' }), BOTH],
    [
      'a pipeline',
      pipeline({ steps: { load: SPARK, tell: CONTAINER } }),
      ['nightly-load-driver', 'nightly-load-executor', 'nightly-tell-container'],
    ],
  ])('of %s', (_title, define, names) => {
    const pods = podsOf(define);
    expect(pods.map(({ metadata }) => metadata.name)).toEqual(names);
    for (const { spec } of pods)
      expect(spec.containers[0]).toMatchObject({
        image: expect.any(String),
        resources: { limits: { memory: expect.any(String) } },
      });
  });

  test.each(['native', 'kubeflow', 'apache'])('hold the template and what Spark adds from settings, on %s', (backend) => {
    const sparkConf = { 'spark.kubernetes.executor.node.selector.pool': 'big', 'spark.executorEnv.MODE': 'fast' };
    const executor = { memory: '4g', memoryOverhead: '1g', cores: 3, env: { KEY: { secret: 'db', key: 'key' } } };
    expect(podsOf(job({ backend, namespace: 'team', sparkConf, executor }))[1]).toMatchObject({
      metadata: { namespace: 'team', labels: { 'spark-role': 'executor' } },
      spec: {
        restartPolicy: 'Never',
        nodeSelector: { pool: 'big' },
        containers: [
          {
            image: IMAGE,
            resources: { requests: { cpu: '3', memory: '5Gi' } },
            env: expect.arrayContaining([
              { name: 'MODE', value: 'fast' },
              { name: 'KEY', valueFrom: { secretKeyRef: { name: 'db', key: 'key' } } },
            ]),
          },
        ],
      },
    });
  });

  test("a native driver is the Job's own pod", () => {
    expect(podsOf(job({}))[0].spec).toEqual(only(synth(job({})), 'Job').spec.template.spec);
  });

  test.each([
    ['native', '/spec/template', 0],
    ['kubeflow', '/spec/executor/template', 1],
  ] as const)('a patch to a template shows, on %s', (backend, template, index) => {
    const patched: Define = (scope) =>
      new SparkJob(scope, 'etl', { backend, image: IMAGE, main: PYTHON_MAIN }).apiObject.addJsonPatch(
        JsonPatch.add(`${template}/spec/hostPID`, true),
      );
    expect(podsOf(patched)[index].spec.hostPID).toBe(true);
  });
});

describe('--env and --namespace', () => {
  const app = appOf((scope) => {
    for (const name of ['staging', 'live']) {
      const environment = new SparkEnvironment(scope, name, { context: name });
      for (const team of ['sales', 'ads'])
        new SparkJob(new SparkNamespace(environment, team), 'etl', {
          image: IMAGE,
          main: PYTHON_MAIN,
          sparkConf: { 'spark.sql.shufle.partitions': 1 },
        });
    }
  });
  const shown = (selection: Selection) => {
    const { namespaces, findings } = narrowed(plan(app), placesIn(app), selection);
    const paths = namespaces.map(({ workloads }) => workloads[0]?.path);
    expect(findings.map(({ path }) => path)).toEqual(paths);
    return paths;
  };

  test('leave out the other workloads and their warnings', () => {
    expect(shown({})).toHaveLength(4);
    expect(shown({ env: 'live' })).toEqual(['spark/live/sales/etl', 'spark/live/ads/etl']);
    expect(shown({ namespaces: ['ads'] })).toEqual(['spark/staging/ads/etl', 'spark/live/ads/etl']);
    expect(shown({ env: 'live', namespaces: ['ads'] })).toEqual(['spark/live/ads/etl']);
  });

  test('refuse a name that the definition lacks', () => {
    expect(() => assertKnown(placesIn(app), { env: 'stagin' })).toThrow('did you mean staging?');
    expect(() => assertKnown(placesIn(app), { namespaces: ['sale'] })).toThrow('did you mean sales?');
  });
});

describe('plan --pods', () => {
  const JOB = `image: '${IMAGE}', main: { python: 'local:///a.py' }`;
  const withModule = (body: string) =>
    project({
      'jobs.js': `const s = require('spark-constructs'); console.log('noise');\nexports.workloads = (scope) => { ${body} };`,
    });

  test('prints only manifests on stdout, and warnings on stderr', () => {
    const folder = withModule(
      `new s.SparkJob(scope, 'etl', { ${JOB}, env: { MASK: '0o17' }, sparkConf: { 'spark.sql.shufle.partitions': 1 } })`,
    );
    const { status, stdout, stderr } = cli(folder, 'plan', '--pods', '--app', 'jobs.js');
    const pods = parseAllDocuments(stdout).map((document) => document.toJS());
    expect([status, stderr]).toEqual([0, expect.stringContaining('unknown-setting')]);
    expect(pods.map(({ kind, metadata }) => `${kind} ${metadata.name}`)).toEqual(['Pod etl-driver', 'Pod etl-executor']);
    expect(JSON.parse(cli(folder, 'plan', '--pods', '--json', 'jobs.js').stdout)).toEqual({
      apiVersion: 'v1',
      kind: 'List',
      items: pods,
    });
  });

  test('prints no pod of a definition that has a secret in plain text', () => {
    const folder = withModule(`new s.SparkJob(scope, 'etl', { ${JOB}, env: { DB_PASSWORD: 'Hunter2x9' } })`);
    const { status, stdout, stderr } = cli(folder, 'plan', '--pods', 'jobs.js');
    expect([status, stdout, stderr]).toEqual([1, '', expect.stringContaining('literal-secret')]);
    expect(stderr).not.toContain('Hunter2x9');
  });

  test('needs one of several environments', () => {
    const folder = withModule(
      `for (const id of ['a', 'b']) new s.SparkJob(new s.SparkEnvironment(scope, id, { namespace: id }), 'etl', { ${JOB} })`,
    );
    expect(cli(folder, 'plan', '--pods', 'jobs.js')).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('--env'),
    });
    const { items } = JSON.parse(cli(folder, 'plan', '--pods', '--json', '--env=b', 'jobs.js').stdout);
    expect(items.map(({ metadata }: any) => metadata.namespace)).toEqual(['b', 'b']);
  });

  test("shows neither a Pulumi project's secret nor the token that stands for it", () => {
    const index = `const pulumi = require('@pulumi/pulumi');
const { deferred, SparkComponent } = require('spark-constructs/pulumi');
const env = { DB_PASSWORD: deferred(pulumi.secret('Hunter2x9')) };
new SparkComponent('spark', (scope) => new (require('spark-constructs').SparkJob)(scope, 'etl', { ${JOB}, env }));`;
    const folder = project({ 'Pulumi.yaml': 'name: demo\nruntime: nodejs\n', 'index.js': index }, '@pulumi');
    const { status, stdout } = cli(folder, 'plan', '--pods');
    expect([status, stdout]).toEqual([0, expect.stringMatching(/name: DB_PASSWORD\n +value: deferred\n/)]);
    expect(stdout).not.toMatch(/Hunter2x9|@@/);
  });

  test.each([
    ['--pods --mermaid', 'does not go with --pods'],
    ['--app=a b', 'one project'],
    ['--event-log=x --env=a', 'needs no project'],
  ])('%s is refused', (line, words) => {
    expect(cli(project({}), 'plan', ...line.split(' '))).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  });
});
