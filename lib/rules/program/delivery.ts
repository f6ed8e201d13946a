// Rules for dependencies that do not reach the process that needs them, or reach it too late.
import { KIND } from '../../model/traits';
import { atLeast, compareVersions, isOfficialImage } from '../../model/version';
import { given, prop, say } from '../../model/wording';
import type { Workload } from '../../model/workload';
import { baseOf } from '../../spark/code-archive';
import { isCopiedOntoItself, isLeftAsDeclared, isShipped, missesExecutors, routeOf } from '../../spark/delivery';
import { isImportable, isPlainFile, type ProgramFile } from '../../spark/delivery/files';
import { connectorSource, librarySource, storeOf } from '../../spark/delivery/stores';
import { lacksPath } from '../../spark/delivery/submitter';
import { KRB5_FILE } from '../../spark/features/hadoop-files';
import { JARS_FOLDER } from '../../spark/image';
import { isWithin } from '../../spark/mounts';
import { driverImage } from '../pods/view';
import type { Rule, RuleProblem } from '../rule';
import { originOf, runsLocally, settingOf } from '../runnable';

const KRB5_PATH = 'spark.kubernetes.kerberos.krb5.path';

function hasVariable({ executor }: Workload, pattern: RegExp): boolean {
  return executor.pod.spec?.containers?.[0]?.env?.some(({ name }) => pattern.test(name)) ?? false;
}

/** Spark fetches files from an object store before any of `jars` is on the class path, so a connector there comes too late. */
function lateConnector(workload: Workload, files: readonly ProgramFile[]): RuleProblem | undefined {
  const file = files.find(({ scheme }) => connectorSource(scheme, workload.conf) === 'jars');
  const store = storeOf(file?.scheme ?? '');
  const jar = files.find(({ list, name }) => list === 'jars' && store?.artifacts.test(name));
  if (!file || !jar || isWithin(jar.path ?? '', JARS_FOLDER) || hasVariable(workload, /_CLASSPATH$/)) return undefined;
  return {
    severity: isOfficialImage(driverImage(workload)) ? 'error' : 'warning',
    message: say`${given(file.at)} is fetched before ${given(jar.at)} is loaded, so ${store?.connector} comes too late to open it.`,
    fix: say`give the connector in ${prop('dependencies', 'packages')}, or put its jars in the image's ${JARS_FOLDER}.`,
    at: jar.at,
  };
}

/** An alias fails on a file that the driver turns into a `file:` URI: one that it fetched or, from 4.1, a `local:` one too. */
function failsOnAlias(file: ProgramFile, submitsInDriver: boolean, { version }: Workload): boolean {
  if (!submitsInDriver || !isPlainFile(file) || file.alias === undefined) return false;
  return file.scheme !== 'local' || (atLeast(version, 4, 1) && !version.assumed);
}

function* undelivered(workload: Workload): Generator<RuleProblem> {
  const route = routeOf(workload);
  const { files, submitter } = route;
  for (const file of files) {
    const { list, name, at } = file;
    if (list === 'archives' && isCopiedOntoItself(file, route)) {
      yield {
        message: `the archive ${name} is in the working folder, where Spark would delete it in order to unpack it under the same name.`,
        fix: "end its URI with '#folder', to name the folder.",
        at,
      };
    } else if (failsOnAlias(file, route.submitsInDriver, workload)) {
      yield {
        message: `${name} is given another name after '#', which on Kubernetes only a jar or an archive can have: the driver would not start.`,
        fix: "remove the '#' and what follows, and open the file by its own name.",
        at,
      };
    } else if (list === 'pyFiles' && !isImportable(file) && workload.language === 'python') {
      if (runsLocally(workload) || hasVariable(workload, /^PYTHONPATH$/) || /[*@$]/.test(name)) continue;
      yield {
        severity: 'warning',
        message: `${name} can be imported on the driver but not on executors, whose path gets only .py, .zip and .egg files.`,
        fix: say`give it as a .zip, or set PYTHONPATH in ${prop('executor', 'env')} to '${file.scheme === 'local' ? file.path : name}'.`,
        at,
      };
    } else if (isLeftAsDeclared(route) && isShipped(file)) {
      // A profile refuses local files by itself.
      if (KIND[workload.kind].isSubmittedByUser) continue;
      yield {
        message: `${workload.sources.code ? 'main' : name} cannot be shipped to executors when spark-submit also uploads files, or when operatorSpec lists files.`,
        fix: "give those files in dependencies, as URLs or as 'local:///path'.",
        at: workload.sources.code ? ['main'] : at,
      };
    } else if (isLeftAsDeclared(route) && missesExecutors(file, route)) {
      yield {
        severity: 'warning',
        message: `${name} does not reach executors: Spark does not send local: files, and the library cannot work around that when the submitter adds files to the same list.`,
        fix: 'give it as a URL, or have tasks find it by its path, for Python through PYTHONPATH in env.',
        at,
      };
    }
  }
  const late = lateConnector(workload, files);
  if (late) yield late;
  if (submitter && lacksPath(submitter, workload, workload.conf, workload.conf[KRB5_PATH])) {
    yield {
      message: `${KRB5_PATH} is on a volume of the driver, but the file is read by the submitter pod, which runs spark-submit.`,
      fix: `put the file in a ConfigMap as krb5.conf, and name that in ${KRB5_FILE}.`,
      at: originOf(workload, KRB5_PATH),
    };
  }
}

export const dependencyNotDelivered: Rule = {
  id: 'dependency-not-delivered',
  severity: 'error',
  needs: ['apache-build', 'main'],
  summary:
    'A file cannot reach the process that needs it: an archive would be unpacked over itself, a plain file has an alias, a connector in `jars` comes after the files that it must open, or the submitter lacks a volume. A warning for a wheel or a folder in `pyFiles`, which only the driver can import.',
  workload: undelivered,
};

/** Yields the settings whose classes SparkEnv.scala loads before an executor fetches jars. Spark 4 delays the shuffle manager. */
function* earlyClasses(workload: Workload): Generator<[key: string, builtIn: RegExp]> {
  yield ['spark.serializer', /^org\.apache\.spark\.serializer\./];
  if (!workload.version.assumed && !atLeast(workload.version, 4, 0))
    yield ['spark.shuffle.manager', /^(sort|tungsten-sort|org\.apache\.spark\.shuffle\.sort\.SortShuffleManager)$/i];
}

function* jarsLoadedTooLate(workload: Workload): Generator<RuleProblem> {
  const { conf, version, kind, origins } = workload;
  const isKnownImage = isOfficialImage(baseOf(workload.executor.pod.spec?.containers?.[0]?.image, workload));
  const mounts = workload.executor.pod.spec?.containers?.[0]?.volumeMounts ?? [];
  const hasClassPath = origins['spark.executor.extraClassPath'] || hasVariable(workload, /_CLASSPATH$/);
  if (runsLocally(workload) || hasClassPath || mounts.some(({ mountPath }) => isWithin(mountPath, JARS_FOLDER))) return;
  const fix = `put the jar in the image's ${JARS_FOLDER}`;

  for (const [key, builtIn] of earlyClasses(workload)) {
    const name = settingOf(workload, key);
    if (name === undefined || builtIn.test(name)) continue;
    const isCeleborn = name.includes('.celeborn.');
    // A custom image may contain the class. Celeborn's is reported on any image, but only if the job itself brings its jar.
    if (!(isCeleborn ? librarySource(/celeborn/, conf) : isKnownImage)) continue;
    yield {
      severity: isKnownImage ? 'error' : 'warning',
      message: `executors of Spark ${version.text} load the class in ${key} before they have fetched any jar or package.`,
      fix: key === 'spark.serializer' ? `${fix}.` : `${fix}, or move to Spark 4.0.`,
      at: originOf(workload, key),
    };
  }
  // Before 3.5.6, the tasks of a Connect client cannot load the server's jars (SPARK-51537).
  const hidesJars = /^3\.5\.\d/.test(version.text) && compareVersions(version.text, '3.5.6') < 0;
  if (KIND[kind].servesConnect && hidesJars) {
    yield {
      severity: isKnownImage ? 'error' : 'warning',
      message: `in Spark ${version.text} a client's tasks do not see the server's jars and packages, including Spark Connect's own jar, unless the image has them.`,
      fix: 'move to Spark 3.5.6 or later.',
      at: [workload.props.sparkVersion === undefined ? 'image' : 'sparkVersion'],
    };
  }
}

export const jarNeededAtStart: Rule = {
  id: 'jar-needed-at-start',
  severity: 'error',
  needs: ['apache-build', 'dependencies'],
  summary:
    "Executors need a class before they get the workload's jars: a serializer, a shuffle manager such as Celeborn's before Spark 4, or Connect's own on 3.5.0 to 3.5.5. A warning where the image is not Spark's official one.",
  workload: jarsLoadedTooLate,
};
