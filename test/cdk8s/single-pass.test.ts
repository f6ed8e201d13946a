import { ApiObject, App, Chart, Yaml } from 'cdk8s';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { SparkJob } from 'spark-constructs';
import { job } from '../support/synth';

const outdir = mkdtempSync(join(tmpdir(), 'charts-'));
afterAll(() => rmSync(outdir, { recursive: true }));

function manyCharts(props = {}) {
  const app = new App({ outdir });
  const charts = Array.from({ length: 25 }, (_, index) => new Chart(app, `chart${index}`, { disableResourceNameHashes: true }));
  for (const chart of charts) {
    (job(props)(chart) as SparkJob).node.addDependency(new ApiObject(chart, 'first', { apiVersion: 'v1', kind: 'ConfigMap' }));
  }
  return { app, charts };
}

test('an app of many charts is validated once, and written as cdk8s would write it', () => {
  const { app, charts } = manyCharts();
  const validate = jest.fn(() => []);
  app.node.addValidation({ validate });
  app.synth();
  expect(validate).toHaveBeenCalledTimes(1);

  const written = readdirSync(outdir).map((file) => readFileSync(join(outdir, file), 'utf8'));
  expect(written.sort()).toEqual(charts.map((chart) => Yaml.stringify(...chart.toJson())).sort());
  expect(validate).toHaveBeenCalledTimes(1 + charts.length);
});

test('its errors still stop synthesis', () => {
  expect(() => manyCharts({ retries: -1 }).app.synth()).toThrow('[chart24/etl] invalid-props');
});
