import { App, Chart, YamlOutputType } from 'cdk8s';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineEnvironments, NodePool, SparkEnvironment, SparkNamespace } from 'spark-constructs';
import { needsProgram, testIf } from '../support/needs';
import { chartOf, job, only } from '../support/synth';
import { appFindings, parseObjects, run, temporaryFolder, written } from './support';

const environment = defineEnvironments(
  { settings: { quota: { cpu: 10, memory: '40Gi' } }, overrides: { dev: {}, prod: { quota: { cpu: 100 } } } },
  (scope, { quota }) => job({ args: ['0o17', 'on', '1e3', ' a\nb'] }, { quota })(scope),
);

const both = (app: App) => ['dev', 'prod'].map((name) => environment(app, name));

function settingsOf(settings: object, override: object) {
  let seen: unknown;
  defineEnvironments({ settings, overrides: { a: override } }, (_, merged) => void (seen = merged))(new App(), 'a');
  return seen;
}

test('each environment goes to its own folder, and nothing of it to the top', () => {
  const { files, objects } = written(both);
  expect(files).toEqual(['dev/dev.k8s.yaml', 'dev/kustomization.yaml', 'prod/kustomization.yaml', 'prod/prod.k8s.yaml']);
  expect(only(objects('dev/dev.k8s.yaml'), 'ResourceQuota').spec.hard).toEqual({
    'requests.cpu': '10',
    'requests.memory': '40Gi',
  });
  expect(only(objects('prod/prod.k8s.yaml'), 'ResourceQuota').spec.hard).toEqual({
    'requests.cpu': '100',
    'requests.memory': '40Gi',
  });
});

test.each(Object.values(YamlOutputType).filter((type) => typeof type === 'number'))(
  'other charts keep their own files with output type %i',
  (yamlOutputType) => {
    const { files, objects } = written((app) => [both(app), new SparkNamespace(new Chart(app, 'shared'), 'shared')], {
      yamlOutputType,
    });
    const outside = files.filter((path) => !/^(dev|prod)\//.test(path));
    expect(outside.flatMap(objects).map(({ metadata }) => metadata.name)).toEqual(['shared']);
    expect(files).toContain('dev/dev.k8s.yaml');
  },
);

test('a chart inside an environment goes to its folder, and the App is left as it was', () => {
  const { app, files, objects } = written((root) => new SparkNamespace(new Chart(environment(root, 'dev'), 'inner'), 'extra'));
  expect(files).toHaveLength(2);
  expect(objects('dev/dev.k8s.yaml').filter(({ kind }) => kind === 'Namespace')).toHaveLength(2);
  expect(app.charts).toHaveLength(2);
});

test('nothing is written before synthesis, or when a definition has an error', () => {
  const outdir = temporaryFolder();
  const app = new App({ outdir });
  job({ name: 'Bad' })(environment(app, 'dev'));
  expect(() => app.synth()).toThrow('[dev/etl] invalid-props');
  expect(readdirSync(outdir)).toEqual([]);
});

test('an environment takes the namespace and labels of the chart around it', () => {
  const inner = new SparkEnvironment(
    chartOf(() => undefined, { namespace: 'outer', labels: { a: '1' } }),
    'dev',
    { labels: { b: '2' } },
  );
  expect([inner.namespace, inner.labels]).toEqual(['outer', { a: '1', b: '2' }]);
});

test('objects merge; lists, constructs and variants of another type replace', () => {
  const [small, large] = ['small', 'large'].map((id) => new NodePool(new App(), id, { labels: { id } }));
  const pvc = { type: 'pvc', storageClass: 'gp3', size: '1Gi' };
  const settings = { type: 'a', deep: { x: 1, y: { z: 2 } }, list: [1, 2], pool: small, same: pvc, other: pvc, kept: true };
  const before = JSON.stringify([settings.deep, pvc]);
  const change = {
    type: 'b',
    deep: { y: { w: 3 } },
    list: [3],
    pool: large,
    same: { size: '2Gi' },
    other: { type: 'emptyDir' },
    kept: undefined,
  };
  const { pool, ...merged } = settingsOf(settings, change) as any;
  expect(pool).toBe(large);
  expect(merged).toEqual({
    type: 'b',
    deep: { x: 1, y: { z: 2, w: 3 } },
    list: [3],
    same: { ...pvc, size: '2Gi' },
    other: { type: 'emptyDir' },
    kept: true,
  });
  expect(JSON.stringify([settings.deep, pvc])).toBe(before);
});

test('a misspelt override or environment is refused', () => {
  expect(() => settingsOf({ executors: 1 }, { executor: 2 })).toThrow(
    /overrides.a.executor is not known here[^]*did you mean executors/,
  );
  expect(() => environment(new App(), 'prd')).toThrow(/no environment "prd"; there are dev, prod[^]*did you mean "prod"/);
  expect(() => environment(new App(), 'constructor')).toThrow('no environment');
  expect(() => defineEnvironments(undefined as any, undefined as any)).toThrow(/must be an object[^]*not a function/);
});

test.each<[string, (app: App) => unknown]>([
  ["the environment's name", (app) => new SparkEnvironment(app, '..')],
  ['inside another', (app) => new SparkEnvironment(new SparkEnvironment(app, 'a'), 'b')],
  ['the same folder', (app) => ['x', 'y'].map((id) => new SparkEnvironment(new Chart(app, id), 'dev'))],
  ['did you mean gitOps', (app) => new SparkEnvironment(app, 'dev', { gitops: true } as any)],
])('refuses: %s', (text, define) => {
  expect(appFindings(define).map(({ message, fix }) => message + fix)).toEqual([expect.stringContaining(text)]);
});

testIf(needsProgram('kubectl'))('a folder builds unchanged, and serves as a Kustomize base', () => {
  const { outdir, objects } = written((app) => [both(app), new SparkEnvironment(app, 'empty')]);
  const built = parseObjects(run('kubectl', ['kustomize', join(outdir, 'dev')]));
  expect(new Set(built)).toEqual(new Set(objects('dev/dev.k8s.yaml')));
  expect(run('kubectl', ['kustomize', join(outdir, 'empty')])).toBe('');

  mkdirSync(join(outdir, 'overlay'));
  const patch = { target: { kind: 'Job' }, patch: JSON.stringify([{ op: 'replace', path: '/spec/backoffLimit', value: 5 }]) };
  writeFileSync(join(outdir, 'overlay/kustomization.yaml'), JSON.stringify({ resources: ['../prod'], patches: [patch] }));
  expect(only(parseObjects(run('kubectl', ['kustomize', join(outdir, 'overlay')])), 'Job').spec.backoffLimit).toBe(5);
});
