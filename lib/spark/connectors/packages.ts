import type { ConnectorName } from '../../model/props/tables';
import { compareVersions, lineOf, type SparkVersion } from '../../model/version';
import type { Intent } from '../../model/workload';
import { hadoopOf, scalaOf } from '../releases';
import { CONNECTORS } from './table';
import { RELEASES } from './versions';
import { catalogsOf, connectorsOf, usesOwnS3Client, type Wanted } from './wanted';

export interface Download extends Wanted {
  readonly connector: ConnectorName;
  /** Maven coordinates, its own first. Empty when no release is known to load on this Spark. */
  readonly packages: readonly string[];
}

export function defaultVersion(connector: ConnectorName, spark: SparkVersion): string | undefined {
  const { follows } = CONNECTORS[connector];
  if (follows === 'hadoop') return hadoopOf(spark);
  if (follows === 'spark') return /^\d+\.\d+\.\d+/.exec(`${spark.text}.0`)?.[0] ?? `${lineOf(spark)}.0`;
  const release = RELEASES.find((row) => row.connector === connector && (row.spark ?? lineOf(spark)) === lineOf(spark));
  return compareVersions(spark.text, release?.leastSpark ?? '0') < 0 ? undefined : release?.version;
}

function companions(connector: ConnectorName, version: string, { props }: Intent): string[] {
  const usesAws = catalogsOf(props).some(([, catalog]) => catalog.type === 'iceberg-glue' || usesOwnS3Client(catalog, props));
  return connector === 'iceberg' && usesAws ? [`org.apache.iceberg:iceberg-aws-bundle:${version}`] : [];
}

/** Version 2 of Google's connector ignores `fs.gs.auth.type`. It knows these two ways without being told. */
const GCS_2_LOGINS = /^(COMPUTE_ENGINE|SERVICE_ACCOUNT_JSON_KEYFILE)$/;

/** A job that logs in to GCS in another way could do nothing with version 2, and can at least read Parquet with version 3. */
function defaultFor(connector: ConnectorName, { props, version: spark }: Intent): string | undefined {
  const version = defaultVersion(connector, spark);
  if (connector !== 'gcs' || !version?.startsWith('hadoop3-2.')) return version;
  const logins = ['fs.gs.auth.type', 'google.cloud.auth.type'].flatMap(
    (key) => props.hadoopConf?.[key] ?? props.sparkConf?.[`spark.hadoop.${key}`] ?? [],
  );
  return logins.every((login) => typeof login === 'string' && GCS_2_LOGINS.test(login)) ? version : '3.1.22';
}

function packagesOf(connector: ConnectorName, stated: string | undefined, intent: Intent): string[] {
  const { artifact, jdbc } = CONNECTORS[connector];
  const spark = intent.version;
  const version = stated ?? defaultFor(connector, intent);
  if (version === undefined || (spark.assumed && !jdbc)) return [];
  const scala = scalaOf(spark, intent.image) ?? '2.12';
  return [`${artifact({ line: lineOf(spark), scala, version })}:${version}`, ...companions(connector, version, intent)];
}

/** The connectors that the image does not have. */
export function downloadsOf(intent: Intent): Download[] {
  return [...connectorsOf(intent.props)]
    .filter(([, { version }]) => version !== 'image')
    .map(([connector, wanted]) => ({ ...wanted, connector, packages: packagesOf(connector, wanted.version, intent) }));
}
