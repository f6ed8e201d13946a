// `check` and `import` on what this library has synthesized, as when a repository holds its manifests too.
import { SparkSubmitProfile } from 'spark-constructs';
import { notChecked } from '../../lib/cli/report';
import { readSources } from '../../lib/importer/read';
import { pipeline } from '../pipeline/support';
import { type Define, findingsOf, IMAGE, job, JVM_MAIN, synthYaml } from '../support/synth';
import { check, imported, load } from './support/run';

const PROPS = { sparkConf: { 'spark.sql.shufle.partitions': '4' }, executor: { env: { REGION: 'eu' } } };
const profile =
  (props: object): Define =>
  (scope) =>
    new SparkSubmitProfile(scope, 'etl', { image: IMAGE, namespace: 'team', ...props });

const DEFINITIONS: [name: string, define: (props: object) => Define, rule: string][] = [
  ['client mode', job, 'not-checked'],
  ['client mode on Spark 3.5', (props) => job({ ...props, image: 'apache/spark:3.5.7' }), 'not-checked'],
  ['cluster mode', (props) => job({ ...props, deployMode: 'cluster' }), 'unresolved-value'],
  ['a schedule', (props) => job({ ...props, schedule: { cron: '@daily' } }), 'not-checked'],
  ['a step', (props) => pipeline({ steps: { etl: { main: JVM_MAIN, ...props } } }), 'not-checked'],
  ['kubeflow', (props) => job({ ...props, backend: 'kubeflow' }), 'unknown-setting'],
  ['apache', (props) => job({ ...props, backend: 'apache' }), 'unknown-setting'],
  ['a profile', profile, 'unknown-setting'],
];

function findingsIn(yaml: string): string[] {
  const { unchecked } = readSources('dist.yaml', Buffer.from(yaml));
  return [...check({ 'dist.yaml': yaml }), ...unchecked.map(notChecked)].map(({ severity, rule }) => `${severity} ${rule}`);
}

test.each(DEFINITIONS)('%s: check has the same findings in both editions, and no error', (_name, define, rule) => {
  const [first, second] = [1, 2].map((edition) => findingsIn(synthYaml(define({ ...PROPS, edition }))));
  expect(second).toContain(`warning ${rule}`);
  expect(second!.filter((finding) => finding.startsWith('error'))).toEqual([]);
  expect(second).toEqual(first);
});

test("import reads a profile's YAML templates, without the label that names the profile", () => {
  const { code } = imported({ 'dist.yaml': synthYaml(profile({ ...PROPS, edition: 2 })) });
  expect(code).toContain("REGION: 'eu'");
  expect(code).not.toContain('spark-constructs/workload');
});

test('a warning about edition 1 is neither reported by check nor suppressed by import', () => {
  const shuffle = { type: 'pvc', storageClass: 'fast', size: '1Gi' };
  const define = job({ backend: 'kubeflow', shuffle, executor: { labels: { team: 'sales' } } });
  expect(findingsOf(define)).toMatchObject([{ rule: 'unlabelled-claim' }]);
  const files = { 'dist.yaml': synthYaml(define) };
  expect(check(files)).toEqual([]);
  expect(findingsOf(load(imported(files).code))).toEqual([]);
});
