// Rules for catalogs that cannot work or may lose data, and for connectors that have no release for this Spark.
import { isDeferred } from '../../model/deferred';
import { atLeast } from '../../model/version';
import { given, listed, say } from '../../model/wording';
import type { Workload } from '../../model/workload';
import {
  type AnyCatalog,
  CATALOGS,
  catalogsOf,
  needsOfCatalog,
  storeOfCatalog,
  usesOwnS3Client,
} from '../../spark/connectors/catalogs';
import { type Download, downloadsOf } from '../../spark/connectors/packages';
import { CONNECTORS, databaseOf } from '../../spark/connectors/table';
import { sparkContainer } from '../../spark/draft';
import { SESSION_CATALOG } from '../../spark/features/connectors';
import { isOfAws } from '../../spark/features/storage';
import { volumeAt } from '../../spark/mounts';
import type { Rule, RuleProblem } from '../rule';

function noRelease({ connector, at }: Download, { version }: Workload): RuleProblem {
  if (version.assumed) {
    return {
      message: say`${given(at)} needs the build of ${connector} for this Spark, but the image's name does not tell Spark's version.`,
      fix: `set sparkVersion; or, if the image has the jars, connectors: { ${connector}: 'image' }.`,
      at,
    };
  }
  const { versions } = CONNECTORS[connector];
  const lines = (typeof versions === 'string' ? [] : versions).flatMap(({ spark = [], leastSpark }) =>
    spark.map((line) => (leastSpark?.startsWith(`${line}.`) ? `${line} from ${leastSpark}` : line)),
  );
  const known = lines.length > 0 ? ` Releases are known for Spark ${listed(lines)}.` : '';
  return {
    message: say`${given(at)} needs ${connector}, of which no release is known to load on Spark ${version.text}.${known}`,
    fix: `${known && 'use one of those, or '}name a release that loads on this Spark: connectors: { ${connector}: { version } }.`,
    at,
  };
}

export const noConnectorRelease: Rule = {
  id: 'no-connector-release',
  severity: 'error',
  summary: "No release of a connector is known to load on this Spark, or Spark's version is not known.",
  workload: (workload) =>
    downloadsOf(workload).flatMap((download) => (download.packages.length > 0 ? [] : noRelease(download, workload))),
};

function* faultsOf(name: string, catalog: AnyCatalog, workload: Workload): Generator<RuleProblem> {
  const { props, conf } = workload;
  const { type, uri = '', warehouse = '' } = catalog;
  const at = ['catalogs', name];
  const fault = (why: string, fix: string): RuleProblem => ({ message: say`${given(at)} ${why}.`, fix, at });
  if (CATALOGS[type].isSession && name !== SESSION_CATALOG)
    yield fault(`has the type '${type}', which works only as Spark's own catalog`, `name it ${SESSION_CATALOG}.`);
  if (type === 'jdbc' && name === SESSION_CATALOG)
    yield fault("cannot take the place of Spark's own catalog", 'give it another name.');
  for (const connector of needsOfCatalog(catalog, props).filter((each) => props.connectors?.[each] === false))
    yield fault(
      `needs the connector ${connector}, which is turned off`,
      `set connectors.${connector} to true or 'image', or the catalog to false.`,
    );
  if (type === 'jdbc' && !isDeferred(uri) && !databaseOf(uri) && conf[`spark.sql.catalog.${name}.driver`] === undefined)
    yield fault(
      'is a database whose JDBC driver is not known',
      "name the driver's class in options: { driver }, and its jar in dependencies.packages.",
    );
  if (type === 'hive' && uri === '' && !props.hadoopFiles?.length && conf['spark.hadoop.hive.metastore.uris'] === undefined)
    yield {
      ...fault('has no metastore, so its tables are forgotten when the driver ends', 'give its uri.'),
      severity: 'warning',
    };

  const path = /^(?:file:)?\/*(\/.*)/.exec(warehouse)?.[1];
  const volume = path === undefined ? undefined : volumeAt(workload.driver.pod, path);
  const isOnHadoop = warehouse.startsWith('/') && (props.hadoopFiles?.length || conf['spark.hadoop.fs.defaultFS']);
  if (path !== undefined && !isOnHadoop && (volume === undefined || volume.emptyDir)) {
    const problem = fault(
      "has its warehouse on each pod's own disk, so its tables are lost when the pods are deleted",
      'set warehouse to a URI in an object store, or mount a shared claim there.',
    );
    yield { ...problem, severity: props.singlePod ? 'warning' : 'error' };
  }
}

export const unusableCatalog: Rule = {
  id: 'unusable-catalog',
  severity: 'error',
  summary:
    "A catalog cannot work as declared: Delta, Hudi or Hive under another name than `spark_catalog`, a connector that is turned off, an unknown JDBC driver, or a warehouse on the pods' own disks.",
  workload: (workload) => catalogsOf(workload.props).flatMap(([name, catalog]) => [...faultsOf(name, catalog, workload)]),
};

/** Whether Iceberg's S3 client has no region. AWS's identity webhooks give pods a region, and a REST catalog server may too. */
function lacksRegion(name: string, catalog: AnyCatalog, { props, conf, driverSettings, driver }: Workload): boolean {
  const { env = [], envFrom } = sparkContainer(driver.pod);
  const key = `spark.sql.catalog.${name}.client.region`;
  const hasRegion = key in conf || key in driverSettings || envFrom || env.some((variable) => variable.name === 'AWS_REGION');
  return (
    usesOwnS3Client(catalog, props) && props.storage?.s3?.credentials !== undefined && !isOfAws(props.identity) && !hasRegion
  );
}

function* risksOf(workload: Workload): Generator<RuleProblem> {
  const { props, conf, version } = workload;
  for (const [name, catalog] of catalogsOf(props)) {
    const at = ['catalogs', name];
    const isOnS3 = storeOfCatalog(catalog, props) === 's3';
    if (catalog.type === 'iceberg-hadoop' && isOnS3) {
      yield {
        message: say`${given(at)} commits by renaming a file, which S3 does not do atomically. Two writers can lose each other's changes.`,
        fix: "use 'iceberg-rest', 'iceberg-glue' or 'iceberg-jdbc'.",
        at,
      };
    }
    const hasLogStore = Object.keys(conf).some((key) => key.startsWith('spark.delta.logStore.'));
    if (catalog.type === 'delta' && isOnS3 && props.schedule?.overlap === 'allow' && !hasLogStore) {
      yield {
        message: "runs may overlap, and two drivers that write one Delta table on S3 can lose each other's changes.",
        fix: "set schedule.overlap to 'forbid', or set up Delta's DynamoDB log store.",
        at: ['schedule', 'overlap'],
      };
    }
    if (lacksRegion(name, catalog, workload)) {
      yield {
        message: say`${given(at)} has no region, without which Iceberg's S3 client fails outside EC2.`,
        fix: 'set storage.s3.region.',
        at,
      };
    }
  }
  const packages = conf['spark.jars.packages'] ?? '';
  const usesHadoopsSdk = /hadoop-aws/.test(packages) && !/aws-java-sdk/.test(packages);
  if (props.identity?.type === 'eks-pod-identity' && !atLeast(version, 4, 0) && usesHadoopsSdk) {
    yield {
      message: `the AWS SDK that hadoop-aws brings to Spark ${version.text} is too old for Pod Identity.`,
      fix: 'add com.amazonaws:aws-java-sdk-bundle, 1.12.746 or later, to dependencies.packages; or move to Spark 4.0.',
      at: ['identity'],
    };
  }
}

export const riskyCatalog: Rule = {
  id: 'risky-table-setup',
  severity: 'warning',
  summary:
    "Tables or their store may fail later: Iceberg's Hadoop catalog on S3, overlapping writers of Delta on S3, Iceberg on S3 with no region, or Pod Identity with an old AWS SDK.",
  workload: risksOf,
};
