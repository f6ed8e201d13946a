import { App, Chart } from 'cdk8s';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SparkMonitoring, SparkNamespace } from 'spark-constructs';
import { parseObjects, run } from '../platform/support';
import { folderOf } from '../support/folder';
import { needsProgram, testIf } from '../support/needs';
import { job, quietly } from '../support/synth';

/** Writes the templates as `cdk8s synth --format helm` has them written. */
function synthInto(files: Record<string, string>) {
  const folder = folderOf(files);
  const outdir = join(folder, 'templates');
  mkdirSync(outdir);
  const app = new App({ outdir });
  const team = new SparkNamespace(new Chart(app, 'spark'), 'team');
  job({ args: ['{{ .Values.x }}', '{{{"a"}}}', "it's {{"], main: { python: { inline: 'print(f"{{x}}")\n' } } })(team);
  new SparkMonitoring(team, 'alerts');
  quietly(() => app.synth());
  return { folder, text: readFileSync(join(outdir, 'spark.k8s.yaml'), 'utf8') };
}

const CHART = { 'Chart.yaml': 'apiVersion: v2\nname: spark\nversion: 1.0.0\n' };
const NO_CHART = { 'README.md': '' };

test("only in a chart's templates are braces escaped, and there all of them", () => {
  expect(synthInto(NO_CHART).text).toContain('{{ .Values.x }}');
  expect(synthInto(CHART).text.replaceAll('{{`{{`}}', '')).not.toContain('{{');
});

testIf(needsProgram('helm'))('Helm renders the chart to the objects of the definition', () => {
  const rendered = parseObjects(run('helm', ['template', synthInto(CHART).folder]));
  const byKind = (objects: any[]) => objects.sort((a, b) => a.kind.localeCompare(b.kind));
  expect(byKind(rendered)).toEqual(byKind(parseObjects(synthInto(NO_CHART).text)));
});
