import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { importSources } from '../../lib/importer/import';
import { printModule } from '../../lib/importer/print';
import { readSources } from '../../lib/importer/read';
import { compare } from './support/compare';
import { compileErrors, findingsBeyondPlaceholders, load, resourceOf } from './support/run';

const folder = process.env.SPARK_CONSTRUCTS_CORPUS;

/** The files that cannot run, by the end of their names, each with the reason that reading it gives. */
const REFUSED: Record<string, RegExp> = {
  'healthy_dynamic_alloc_operator_api.yaml': /spec.mainApplicationFile is required/,
  'k8s-operator__test-app.yaml': /^spec.sparkVersion is required/,
  'spark-on-kf__spark-application.yaml': /^metadata.name is "spark-pi-\{epoch\}"/,
  'spark-operator__spark-pi-app.yaml': /^metadata.name is "\$\{APP_NAME\}"/,
  'coverage__sparkapplication.yaml': /^spec.executor.instances must be a whole number/,
  'completed_job_status.yaml': /names a jar of Spark 3.2.1/,
  'spark-app-without-webhook.yaml': /a toleration has the key/,
  'executor-pvc-resize-plugin.yaml': /lacks options.storageClass/,
  'with-emrspark-ess.yaml': /^spark.shuffle.service.enabled/,
  'with-emrspark-jindofs.yaml': /^spark.shuffle.service.enabled/,
  'for-spark__tpcds-data-generation.yaml': /^spark.shuffle.service.enabled/,
};

function filesOf(...kinds: string[]): string[] {
  return folder
    ? kinds
        .filter((kind) => existsSync(join(folder, kind)))
        .flatMap((kind) => readdirSync(join(folder, kind)).map((name) => `${kind}/${name}`))
    : [];
}

function importFile(name: string) {
  const bytes = readFileSync(join(folder!, name));
  const { sources, problems } = readSources(name, bytes);
  const results = importSources(sources);
  const reasons = [...problems, ...results.flatMap(({ refusals }) => refusals)].map(({ message }) => message);
  return { text: bytes.toString(), results, reasons, constructs: results.flatMap(({ construct }) => construct ?? []) };
}

if (!folder) test.skip('the corpus imports (skipped: SPARK_CONSTRUCTS_CORPUS is not set)', () => {});
else {
  const modules: Record<string, string> = {};
  const counts: Record<string, number> = {};
  const count = (what: string) => (counts[what] = (counts[what] ?? 0) + 1);

  test.each(filesOf('kubeflow', 'apache'))('%s', (name) => {
    const { text, results, reasons } = importFile(name);
    const kind = name.split('/')[0];
    const reason = Object.entries(REFUSED).find(([end]) => name.endsWith(end))?.[1];
    expect(reasons).toEqual(reason ? expect.arrayContaining([expect.stringMatching(reason)]) : []);
    count(`${kind}: files ${reason ? 'refused' : 'imported'}`);
    if (reason) return;

    const documents = parseAllDocuments(text, { version: '1.1', uniqueKeys: false }).map((document) => document.toJS());
    const resources = documents.filter((document) => /Spark(Application|Connect)$/.test(document?.kind));
    const workloads = results.filter(({ construct }) => construct);
    expect(workloads).toHaveLength(resources.length);
    for (const [index, result] of workloads.entries()) {
      const code = (modules[`${name}${index}`] = printModule([result]));
      const synthesized = resourceOf(code);
      const { type, props } = result.construct as any;
      const hatches = Object.entries({
        sparkConf: props.sparkConf ?? props.hadoopConf,
        pod: props.pod ?? props.driver?.pod ?? props.executor?.pod,
        operatorSpec: props.operatorSpec,
      }).flatMap(([hatch, value]) => (value ? [hatch] : []));
      for (const what of ['workloads', ...hatches, hatches.length > 0 ? 'any hatch' : 'no hatch']) count(`${kind}: ${what}`);
      if (hatches.some((hatch) => hatch !== 'sparkConf')) count('pod or operatorSpec');
      for (const prop of ['storage', 'connectors', 'catalogs', 'metrics']) if (props[prop]) count(`prop: ${prop}`);
      if (props.hardening !== false) count('prop: hardening');
      if (props.suppress) count(`${kind}: suppress`);
      // It runs without the operator, so there is no resource to compare.
      if (type === 'SparkConnectServer') continue;
      const { additions, unexplained } = compare(
        resources[index],
        synthesized,
        result.notes.map(({ message }) => message).join('\n'),
      );
      expect(unexplained).toEqual([]);
      for (const what of [`${kind}: compared`, ...additions.map((addition) => `addition: ${addition}`)]) count(what);
    }
  });

  test.each(filesOf('pod-templates', 'spark-defaults'))('%s', (name) => {
    const { results, reasons, constructs } = importFile(name);
    expect(reasons).toEqual([]);
    expect(constructs.map(({ type }) => type)).toEqual(['SparkDefaults']);
    modules[name] = printModule(results);
    expect(findingsBeyondPlaceholders(load(modules[name]))).toEqual([]);
    count(`${name.split('/')[0]}: files imported`);
  });

  test('at most a quarter of the workloads need pod or operatorSpec', () => {
    const workloads = counts['kubeflow: workloads']! + counts['apache: workloads']!;
    expect(counts['pod or operatorSpec']).toBeLessThanOrEqual(workloads / 4);
  });

  test('all the generated code compiles', async () => {
    expect(Object.keys(modules).length).toBeGreaterThan(0);
    expect(await compileErrors(modules)).toEqual([]);
    process.stdout.write(
      Object.entries(counts)
        .sort()
        .map(([what, number]) => `${what}: ${number}\n`)
        .join(''),
    );
  });
}
