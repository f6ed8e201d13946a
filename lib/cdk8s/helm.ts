import type { ApiObject, App } from 'cdk8s';
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';

/** With backticks, which no style of YAML text escapes. */
const LITERAL_BRACES = '{{`{{`}}';

/** `cdk8s synth --format helm` tells the program nothing. It makes the chart first, and has the program write its templates. */
function writesHelmChart({ outdir = '' }: Partial<App>): boolean {
  return basename(outdir) === 'templates' && existsSync(join(outdir, '../Chart.yaml'));
}

/** Keeps Helm from reading an object's text as a template. */
export function escapeForHelm(object: ApiObject): void {
  if (!writesHelmChart(object.node.root as Partial<App>)) return;
  const render = object.toJson.bind(object);
  object.toJson = () => JSON.parse(JSON.stringify(render()).replaceAll('{{', LITERAL_BRACES)) as object;
}
