// Rules for what the image lacks: a file system for `s3://`, a connector or other library, the JMX exporter, Python or R.
import { optionsOf } from '../../model/data';
import type { ConnectorName } from '../../model/props/tables';
import { isOfficialImage } from '../../model/version';
import { forProps, given, prop, say, type Wording } from '../../model/wording';
import { catalogsOf, needsOfCatalog } from '../../spark/connectors/catalogs';
import { downloadsOf } from '../../spark/connectors/packages';
import { CONNECTOR_NAMES, CONNECTORS } from '../../spark/connectors/table';
import { librarySource } from '../../spark/delivery/stores';
import { JARS_FOLDER } from '../../spark/image';
import { isWithin, mountAt } from '../../spark/mounts';
import { driverImage, podsOf } from '../pods/view';
import type { Rule, RuleProblem } from '../rule';
import { anyRunnable, isServer, isUnknown, type Runnable } from '../runnable';
import { needsOf, packageFor } from './libraries';
import { urisOf } from './uris';

const ANY_BUILD = { line: '', scala: '', version: '0' };

export const s3Scheme: Rule = {
  id: 's3-scheme',
  severity: 'warning',
  needs: ['apache-build'],
  summary:
    "A file or a folder has an `s3://` or `s3n://` URI, for which Hadoop has no file system outside Amazon EMR. An error on Spark's official image.",
  ...anyRunnable(function* (runnable) {
    const image = driverImage(runnable);
    const uri = urisOf(runnable).find(
      ({ scheme }) =>
        /^s3n?$/.test(scheme) &&
        !runnable.origins[`spark.hadoop.fs.${scheme}.impl`] &&
        !runnable.conf[`spark.hadoop.fs.${scheme}.impl`],
    );
    if (uri === undefined || /emr/i.test(image)) return;
    yield {
      severity: isOfficialImage(image) ? 'error' : 'warning',
      message: say`${given(uri.at)} has an ${uri.scheme}:// URI, for which Hadoop has no file system.`,
      fix: 'write s3a:// instead.',
      at: uri.at,
    };
  }),
};

/** Whether jars of unknown names may come from somewhere other than the image. */
function bringsUnnamedJars(runnable: Runnable): boolean {
  const { volumeMounts = [], env = [] } = podsOf(runnable)[0]?.containers[0] ?? {};
  const listsAreOpen = ['spark.jars', 'spark.jars.packages'].some(
    (key) => isUnknown(runnable, key) || runnable.conf[key]?.includes('*'),
  );
  const hasClassPath = runnable.origins['spark.driver.extraClassPath'] || env.some(({ name }) => name.endsWith('_CLASSPATH'));
  const hasOperatorFields = !isServer(runnable) && runnable.props.operatorSpec?.deps;
  return Boolean(
    listsAreOpen || hasClassPath || hasOperatorFields || volumeMounts.some(({ mountPath }) => isWithin(mountPath, JARS_FOLDER)),
  );
}

/** Other rules report a connector that has no release, and one that a catalog needs but that is turned off. */
function isJudgedElsewhere(connector: ConnectorName, runnable: Runnable): boolean {
  if (isServer(runnable)) return false;
  const { props } = runnable;
  const isNeeded = catalogsOf(props).some(([, catalog]) => needsOfCatalog(catalog, props).includes(connector));
  return (
    (isNeeded && props.connectors?.[connector] === false) || downloadsOf(runnable).some((each) => each.connector === connector)
  );
}

function* missingParts(runnable: Runnable): Generator<RuleProblem> {
  const image = driverImage(runnable);
  if (!isOfficialImage(image)) return;
  const lacks = (what: string, at: RuleProblem['at'] = [], fix: Wording): RuleProblem => ({
    message: say`${given(at)} needs ${what}, which the image "${image}" does not have.`,
    fix,
    at,
  });
  for (const need of needsOf(runnable)) {
    if (librarySource(need.artifacts, runnable.conf) || bringsUnnamedJars(runnable)) continue;
    const connector = CONNECTOR_NAMES.find((name) => need.artifacts.test(CONNECTORS[name].artifact(ANY_BUILD)));
    if (connector && isJudgedElsewhere(connector, runnable)) continue;
    const byProp = connector && !isServer(runnable) ? forProps(`set connectors: { ${connector}: true }, `) : '';
    const list = isServer(runnable) ? 'spark.jars.packages' : prop('dependencies', 'packages');
    const what = packageFor(need, runnable.version) ?? 'it';
    yield lacks(need.name, need.at, say`${byProp}add ${what} to ${list}, or build an image with it.`);
  }
  if (isServer(runnable)) return;
  const agent = optionsOf(runnable.props.metrics)?.jmx?.jar;
  if (agent !== undefined && !mountAt(runnable.driver.pod, agent))
    yield lacks('the JMX exporter', ['metrics', 'jmx', 'jar'], 'build an image with it, or mount it from a volume.');
  // The official image's plain version tags have Python but not R. Its long tags list the languages that they have.
  if (runnable.language === 'python' && /:.*scala/.test(image) && !/python|spark-py/.test(image))
    yield lacks('Python', ['main'], "use a tag with 'python3' in it.");
  if (runnable.language === 'r' && /:\d/.test(image) && !/[-:]r([-:@]|$)/.test(image))
    yield lacks('R', ['main'], "use a tag with '-r' in it.");
}

export const missingFromImage: Rule = {
  id: 'missing-from-image',
  severity: 'warning',
  needs: ['apache-build', 'image', 'dependencies'],
  summary:
    "The workload needs something that this tag of Spark's official image lacks, and that no package or jar provides by name: an object store's connector, a library whose classes the settings name (such as Iceberg), the JMX exporter, Python or R.",
  ...anyRunnable(missingParts),
};
