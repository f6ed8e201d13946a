// Definitions without an edition, and their YAML. The test loads this file once for each version of the library.
import { App } from 'cdk8s';
import { SparkConnectServer, SparkStream, SparkSubmitProfile } from 'spark-constructs';
import { pipeline } from '../pipeline/support';
import { EXAMPLES } from '../release/80946b1/examples/all';
import { environment } from '../release/80946b1/examples/platform/environments';
import { KINDS } from '../release/80946b1/workloads';
import { JOBS, onEveryBackend } from '../release/jobs';
import type { Named } from '../support/stored';
import { type Define, IMAGE, job, JVM_MAIN, synthYaml } from '../support/synth';
import { TRICKY_TEXTS } from '../support/text';

const numbered = (prefix: string) => Object.fromEntries(TRICKY_TEXTS.map((text, index) => [`${prefix}${index}`, text]));
const TRICKY = { image: IMAGE, env: numbered('TEXT_'), sparkConf: numbered('spark.text.n') };
const LABELLED_CLAIMS = { labels: { team: 'a' }, shuffle: { type: 'pvc', storageClass: 'a', size: '1Gi' } };

const withResolver =
  (define: Define): Define =>
  (scope) => {
    App.of(scope).resolvers.unshift({ resolve: (context) => context.value === 'TOKEN' && context.replaceValue('a') });
    return define(scope);
  };

const jobs = [...JOBS, ...onEveryBackend({ ...KINDS, tricky: TRICKY, 'labelled-claims': LABELLED_CLAIMS })];
const inClientMode = jobs.filter(([name]) => name.endsWith('/client') && name !== 'run-id/client');

const UNCHANGED: Named = [
  ...Object.entries(EXAMPLES),
  ['platform', (scope) => environment(scope, 'production')],
  ...jobs.map(([name, props]): Named[0] => [name, job({ ...props })]),
  ...inClientMode.map(([name, props]): Named[0] => [`${name} on a schedule`, job({ ...props, schedule: { cron: '@daily' } })]),
  ...onEveryBackend({ resolver: { env: { A: 'TOKEN' }, sparkConf: { 'spark.a.b': 'TOKEN' } } }).map(([name, props]): Named[0] => [
    name,
    withResolver(job({ ...props })),
  ]),
  ['tricky/step', pipeline({ steps: { etl: { ...TRICKY, main: JVM_MAIN } } })],
  ['tricky/stream', (scope) => new SparkStream(scope, 'etl', { ...TRICKY, main: JVM_MAIN, checkpoint: { claim: 'state' } })],
  ['tricky/connect', (scope) => new SparkConnectServer(scope, 'etl', TRICKY)],
  ['tricky/profile', (scope) => new SparkSubmitProfile(scope, 'etl', { ...TRICKY, namespace: 'team' })],
];

const mirrors = { maven: 'https://maven.example.com' };
const lake = { type: 'iceberg-rest', uri: 'https://catalog.example.com', warehouse: 's3://lake' };

/** A job of each kind that has changed, under the heading of its entry in docs/upgrading.md. */
const announced = (folder: string): Named => [
  ['SQL jobs', job({ main: { sql: { inline: 'SELECT assert_true(id > 0) FROM a' } } })],
  ['Folders and local runs', job({ main: { python: { dir: folder, entry: 'etl/main.py' } } })],
  ['Notebooks', job({ main: { python: { file: `${folder}/explore.ipynb` } } })],
  ['The GCS connector', job({ connectors: { gcs: true }, mirrors })],
  ['GCS and JDBC drivers with no mirror', job({ connectors: { gcs: { version: '3.1.22' } } })],
  ['S3A beside Iceberg', job({ connectors: { s3: true }, catalogs: { lake } })],
];

const yamlOf = (definitions: Named) => new Map(definitions.map(([name, define]) => [name, synthYaml(define)]));

export const outputs = (folder: string) => ({ unchanged: yamlOf(UNCHANGED), announced: yamlOf(announced(folder)) });
