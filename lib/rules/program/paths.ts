// The rule for a main file or a dependency whose path does not exist in the driver's pod.
import { isDeferred } from '../../model/deferred';
import { isFolder } from '../../model/sources/script';
import { compareVersions, imageVersion, isOfficialImage } from '../../model/version';
import { forProps, given, say, type Wording } from '../../model/wording';
import type { Workload } from '../../model/workload';
import { hasUnknownScheme, type ProgramFile, programFiles } from '../../spark/delivery/files';
import { isWithin, mountAt, workFolderOf } from '../../spark/mounts';
import { scalaOf } from '../../spark/releases';
import { driverImage } from '../pods/view';
import type { Rule, RuleProblem } from '../rule';
import { hasPlaceholder } from './placeholder';

const LAPTOP_PATH = /^(file:\/*)?(\/Users\/|~|[a-z]:[\\/])/i;

/** The folders that the official image has under /opt/spark. */
const IMAGE_FOLDERS = /^\/opt\/spark\/(bin|data|examples|jars|python|R|sbin|tests)\//;
const VERSIONED_JAR = /^\/opt\/spark\/(?:examples\/)?jars\/(spark-[\w-]+)_(2\.\d+)-(\d+\.\d+\.\d+)\.jar$/;

function howToShip({ at }: ProgramFile): Wording {
  const inImage = "put it in the image and write 'local:///its/path', or give a URL.";
  const what = at[1] === 'jar' ? 'a small jar' : 'a script';
  return at[0] === 'main' ? [forProps(`write main: { ${at[1]}: { file } }, which ships ${what}; or `), inImage] : inImage;
}

/** Whether something may put a file at this path of the official image: the image itself, a volume, or a dependency. */
function mayExist({ path = '' }: ProgramFile, { driver: { pod } }: Workload, files: readonly ProgramFile[]): boolean {
  const isFetched = files.some(
    ({ list, name, alias = name, path: source }) =>
      list !== 'main' && source !== path && isWithin(path, `${workFolderOf(pod)}/${alias}`),
  );
  return isFetched || mountAt(pod, path) !== undefined || IMAGE_FOLDERS.test(path);
}

/** Reports a dependency inside the shipped folder. Spark opens dependencies before it has unpacked that folder. */
function shippedFolderProblem({ path = '', at }: ProgramFile, workload: Workload): RuleProblem | undefined {
  const { pod } = workload.driver;
  const shipped = workload.sources.code?.files.find((file) => path === `${workFolderOf(pod)}/${file.path}`);
  if (shipped === undefined || at[0] === 'main' || !isFolder(workload.props.main?.python) || mountAt(pod, path)) return undefined;
  return {
    severity: isOfficialImage(driverImage(workload)) ? 'error' : 'warning',
    message: say`${given(at)} is a file of the shipped folder, which Spark has not unpacked yet when it opens the dependencies.`,
    fix: `remove it. The driver and the executors already have it, as ${shipped.path}.`,
    at,
  };
}

/** The names of Spark's own jars contain its version, so a path copied from an example often names the wrong one. */
function jarVersionProblem({ path = '', at }: ProgramFile, workload: Workload): RuleProblem | undefined {
  const [, name, , stated] = VERSIONED_JAR.exec(path) ?? [];
  const image = driverImage(workload) ?? '';
  const version = isOfficialImage(image) ? imageVersion(image) : undefined;
  if (!stated || !version || compareVersions(stated, version.text) === 0 || mountAt(workload.driver.pod, path)) return undefined;
  return {
    message: say`${given(at)} names a jar of Spark ${stated}, and the image has Spark ${version.text}.`,
    fix: `write ${name}_${scalaOf(version, image)}-${version.text}.jar, or use the image of Spark ${stated}.`,
    at,
  };
}

function problemOf(file: ProgramFile, workload: Workload, files: readonly ProgramFile[]): RuleProblem | undefined {
  const { uri, scheme, at } = file;
  const place = given(at);
  const isKnownImage = isOfficialImage(driverImage(workload));
  const [, slashes] = /^(?:local|file):(\/\/|)(?!localhost\/)[^/]/i.exec(uri) ?? [];
  if (slashes !== undefined) {
    const effect = slashes === '' ? 'cannot read it' : 'takes its first folder for a host';
    const severity = slashes === '' || (isKnownImage && !mayExist(file, workload, files)) ? 'error' : 'warning';
    return {
      severity,
      message: say`${place} has a ${scheme}: URI without three slashes, and Spark ${effect}.`,
      fix: `start it with '${scheme}:///'.`,
      at,
    };
  }
  const isOfLaptop = LAPTOP_PATH.test(uri);
  // In cluster mode a bare path is a file of the submitter, which `bare-path` reports.
  if (workload.deployMode === 'cluster' && /^(file|)$/.test(scheme)) return undefined;
  if (!isOfLaptop && (scheme !== '' || uri.startsWith('/'))) return undefined;
  if (mayExist(file, workload, files)) return undefined;
  const what = isOfLaptop
    ? "a path of your own machine, which the driver's pod does not see"
    : `a relative path, which the driver looks for in ${workFolderOf(workload.driver.pod)} of its pod`;
  return { severity: isKnownImage ? 'error' : 'warning', message: say`${place} is ${what}.`, fix: howToShip(file), at };
}

export const fileNotInPod: Rule = {
  id: 'file-not-in-pod',
  severity: 'error',
  needs: ['volumes'],
  summary:
    "A main file or a dependency is a relative path, a path of your own machine, a `local:` URI with too few slashes, a file of the shipped folder, or a jar of another version of Spark. A warning where the image is not Spark's official one, and so may hold the file.",
  *workload(workload) {
    const files = programFiles(workload);
    for (const file of files) {
      const isKnown = !hasUnknownScheme(file.uri) && !isDeferred(file.uri) && !hasPlaceholder(file.uri);
      const problem = isKnown
        ? (shippedFolderProblem(file, workload) ?? jarVersionProblem(file, workload) ?? problemOf(file, workload, files))
        : undefined;
      if (problem) yield problem;
    }
  },
};
