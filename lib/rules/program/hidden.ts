// The rule for a volume that hides Spark's own files, and for a file that shadows a library or another dependency.
import { posix } from 'node:path';
import { linkedPathsOf } from '../../spark/code-archive';
import { isFolder } from '../../model/sources/script';
import { isOfficialImage } from '../../model/version';
import { given, say } from '../../model/wording';
import type { Workload } from '../../model/workload';
import { programFiles } from '../../spark/delivery/files';
import { JARS_FOLDER } from '../../spark/image';
import { isApiVolume, isWithin } from '../../spark/mounts';
import { inEachPod, type PodView, volumePath } from '../pods/view';
import type { Rule, RuleProblem } from '../rule';

const SPARKS_FOLDERS = [JARS_FOLDER, '/opt/spark/bin', '/opt/spark/python'];
const SPARKS_MODULES = /^(pyspark|py4j)$/;
// These are standard modules that PySpark imports and people often name scripts after, and libraries that jobs import.
const COMMON_MODULES =
  /^(calendar|copy|csv|datetime|decimal|email|json|logging|math|numbers|operator|pickle|platform|queue|random|select|socket|string|struct|token|types|typing|uuid|boto3|delta|kafka|numpy|pandas|pyarrow|requests|yaml)$/;

function* hidingMounts(view: PodView): Generator<RuleProblem> {
  const [spark, ...others] = view.containers;
  for (const { name, mountPath } of spark.volumeMounts ?? []) {
    const hidden = SPARKS_FOLDERS.find((folder) => isWithin(folder, mountPath ?? ''));
    const volume = view.spec.volumes?.find((other) => other.name === name);
    // Another container may copy Spark's files into it.
    if (!hidden || !volume || others.some(({ volumeMounts }) => volumeMounts?.some((mount) => mount.name === name))) continue;
    const isFatal = (isApiVolume(volume) || volume.emptyDir !== undefined) && !hidden.endsWith('python');
    yield {
      severity: isFatal && isOfficialImage(spark.image) ? 'error' : 'warning',
      message: `the volume "${name}" at ${mountPath} hides the image's ${hidden}, which Spark runs from.`,
      fix: 'mount it in a folder of its own, and name its files in dependencies.',
      at: volumePath(view, name),
    };
  }
}

/** Finds modules and packages that shadow a library, in each of the shipped folders that are on Python's path. */
function* hidingModules({ props, sources: { code } }: Workload): Generator<RuleProblem> {
  if (code === undefined || !isFolder(props.main?.python)) return;
  const prefixes = (code.python?.path ?? []).map((folder) => (folder === '.' ? '' : `${folder}/`));
  for (const { path } of code.files) {
    const names = prefixes.map(
      (prefix) => path.startsWith(prefix) && /^(\w+)(\/__init__)?\.py$/.exec(path.slice(prefix.length))?.[1],
    );
    const module = names.find(Boolean) || '';
    if (!SPARKS_MODULES.test(module) && !COMMON_MODULES.test(module)) continue;
    yield {
      severity: SPARKS_MODULES.test(module) ? 'error' : 'warning',
      message: `the folder has ${path}, which Python would import in place of the library ${module}.`,
      fix: 'rename the file, or list it in exclude.',
      at: code.at,
    };
  }
}

function* hidingFiles(workload: Workload): Generator<RuleProblem> {
  const files = programFiles(workload);
  const { code } = workload.sources;
  const taken = new Map(
    (code && isFolder(workload.props.main?.python) ? linkedPathsOf(code) : []).map((path) => [posix.basename(path), '']),
  );
  for (const { list, uri, name, alias = name, at } of files) {
    const module = list === 'main' || list === 'pyFiles' ? /^(\w+)\.py$/.exec(name)?.[1] : undefined;
    if (module !== undefined && (SPARKS_MODULES.test(module) || COMMON_MODULES.test(module))) {
      yield {
        severity: SPARKS_MODULES.test(module) ? 'error' : 'warning',
        message: say`${given(at)} has a file named ${name}, which Python would import in place of the library ${module}.`,
        fix: 'rename the file.',
        at,
      };
    }
    if (list === 'main' || /[*@$]/.test(alias)) continue;
    if ((taken.get(alias) ?? uri) !== uri) {
      yield {
        severity: 'warning',
        message: `two dependencies are named ${alias}. Spark puts them in one folder, so one is lost or executors fail.`,
        fix: 'keep one, or rename one.',
        at,
      };
    }
    taken.set(alias, uri);
  }
}

export const hiddenFile: Rule = {
  id: 'hidden-file',
  severity: 'error',
  summary:
    "A volume is mounted over Spark's own jars or scripts, or a Python file is named `pyspark.py`. A warning for a volume that may hold a copy of them, a file named like another common library, and two dependencies of one name.",
  workload: (workload) => [...inEachPod(workload, hidingMounts), ...hidingFiles(workload), ...hidingModules(workload)],
  server: (server) => inEachPod(server, hidingMounts),
};
