import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findings } from 'spark-constructs';
import { platform } from '../../examples/platform';
import { schemaErrors, testWithCrds } from '../support/crds';
import { needsProgram, testIf } from '../support/needs';
import { only } from '../support/synth';
import { parseObjects, run, written } from './support';

const ENVIRONMENTS = ['dev', 'staging', 'production'];
const { app, outdir, files, text, objects } = written(platform);
const objectsOf = (name: string) => objects(`${name}/${name}.k8s.yaml`);
const lines = (texts: string[]) => texts.join('').split('\n').length - 1;

test('gives no warning', () => {
  expect(findings(app)).toEqual([]);
});

test('leaves only the Argo CD objects at the top, and each path that they name exists', () => {
  expect(files.filter((path) => !path.includes('/'))).toEqual(['argocd.k8s.yaml']);
  const argo = objects('argocd.k8s.yaml');
  const folders = only(argo, 'ApplicationSet').spec.generators[0].list.elements.map(
    ({ path }: any) => `${path}/kustomization.yaml`,
  );
  const values = argo.flatMap(({ spec }) => spec.sources?.[0].helm.valueFiles ?? []);
  expect([folders.length, values.length]).toEqual([3, 3]);
  for (const path of [...folders, ...values]) expect(files).toContain(path.replace(/^(\$values\/)?dist\//, ''));
});

test('the overrides reach the workloads and the operator', () => {
  const most = (name: string) => only(objectsOf(name), 'ScheduledSparkApplication').spec.template.dynamicAllocation.maxExecutors;
  const replicas = (name: string) => objects(`${name}/helm/spark-operator.values.yml`)[0].controller.replicas;
  expect([ENVIRONMENTS.map(most), ENVIRONMENTS.map(replicas)]).toEqual([
    [4, 4, 40],
    [1, 1, 2],
  ]);
});

test('has under a tenth of the lines of the YAML of even one environment', () => {
  const folder = join(__dirname, '../../examples/platform');
  const source = lines(readdirSync(folder).map((file) => readFileSync(join(folder, file), 'utf8')));
  expect(source * 10).toBeLessThan(lines([text('production/production.k8s.yaml'), text('argocd.k8s.yaml')]));
});

test('is the same from run to run', () => {
  expect(files.map(written(platform).text)).toEqual(files.map(text));
});

testWithCrds("its custom resources fit upstream's schemas", () => {
  const custom = [...objectsOf('production'), ...objects('argocd.k8s.yaml')].filter(
    ({ apiVersion }) => /\..*\//.test(apiVersion) && !apiVersion.startsWith('rbac.'),
  );
  expect(new Set(custom.map(({ kind }) => kind)).size).toBe(6);
  for (const object of custom) expect([object.kind, schemaErrors(object)]).toEqual([object.kind, []]);
});

testIf(needsProgram('kubectl'))('kubectl kustomize builds each environment, and changes nothing', () => {
  for (const name of ENVIRONMENTS)
    expect(new Set(parseObjects(run('kubectl', ['kustomize', join(outdir, name)])))).toEqual(new Set(objectsOf(name)));
});
