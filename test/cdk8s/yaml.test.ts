import { App, Chart, Testing, Yaml, YamlOutputType } from 'cdk8s';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KubeflowOperator, SparkEnvironment } from 'spark-constructs';
import { chartOf, job } from '../support/synth';

const define = job({ namespace: 'team', args: ['1e-4'], env: { MODE: '0o17' } });
const scratch = mkdtempSync(join(tmpdir(), 'yaml-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function written(fill: (app: App) => unknown, yamlOutputType?: YamlOutputType): string {
  const outdir = mkdtempSync(join(scratch, 'out-'));
  const app = new App({ outdir, yamlOutputType });
  fill(app);
  app.synth();
  const files = (readdirSync(outdir, { recursive: true }) as string[]).filter((name) => /\.ya?ml$/.test(name));
  return files.map((name) => readFileSync(join(outdir, name), 'utf8')).join('');
}

function expectQuoted(yaml: string): void {
  expect(yaml).toContain('- "1e-4"\n');
  expect(yaml).toContain('value: "0o17"\n');
}

test('Testing.synth gives plain data', () => {
  const objects = Testing.synth(chartOf(define));
  const { args, env } = objects.at(-1).spec.template.spec.containers[0];
  expect([args.at(-1), env[0]]).toStrictEqual(['1e-4', { name: 'MODE', value: '0o17' }]);
  expect(JSON.parse(JSON.stringify(objects))).toEqual(objects);
});

test.each(['FILE_PER_APP', 'FILE_PER_CHART', 'FILE_PER_RESOURCE', 'FOLDER_PER_CHART_FILE_PER_RESOURCE'] as const)(
  'ambiguous text is quoted with %s',
  (type) => expectQuoted(written((app) => define(new Chart(app, 'spark')), YamlOutputType[type])),
);

test("and in an environment's folder, an operator's values, synthYaml and a program's own call of the writer", () => {
  expectQuoted(written((app) => define(new SparkEnvironment(app, 'staging'))));
  const values = { commonLabels: { value: '0o17' }, hook: { list: ['1e-4'] } };
  expectQuoted(written((app) => new KubeflowOperator(new Chart(app, 'spark'), 'operator', { watch: 'all', values })));
  expectQuoted((chartOf(define).node.root as App).synthYaml());
  expectQuoted(Yaml.stringify(Testing.synth(chartOf(define)).at(-1).spec));
});
