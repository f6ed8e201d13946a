// Finds Python that works on a laptop and not in pods. Each finding is a warning, as the line may never run on a cluster.
import { findInProgram, programOf, type PythonModule, pythonModule } from '../../model/sources/python/imports';
import { isDatabricksNotebook } from '../../model/sources/script';
import type { Workload } from '../../model/workload';
import { EDITION_CAUTION, type Rule } from '../rule';
import { cachePerRunnable, runsLocally, settingOf } from '../runnable';

export const PYTHON_PROP = ['main', 'python'];

const OWN_MASTER =
  /(?:\.(?:master|setMaster)\(|\bSparkContext\(\s*(?:master\s*=)?|\.(?:config|set)\(\s*["']spark\.master["']\s*,)\s*f?["'](local|yarn|spark:\/\/)/g;
const SETTING = /\.(?:config|set)\(\s*["'](spark\.[\w.]+)["']\s*,\s*(?:["']([^"'\n]*)["']\s*\))?/g;
/** spark-submit reads these before it starts the program, to start the driver's JVM or its pod. */
const READ_BEFORE_START =
  /^spark\.(driver\.(memory|memoryOverhead|cores|extra(JavaOptions|ClassPath|LibraryPath))|jars\.(packages|repositories|excludes)|submit\.deployMode|kubernetes\.(driver|driverEnv)\.(?!pod\.name).+)$/;

/** run_cells.py provides the widgets, `notebook.exit` and `library.restartPython`. */
const UNAVAILABLE_UTILITY = /\bdbutils\s*\.\s*(?!widgets\b|notebook\s*\.\s*exit\b|library\s*\.\s*restartPython\b)(\w+)/g;

/** Programs are cached by folder and entry script, because many jobs may run the same folder. */
const programs = new WeakMap<object, Map<string, PythonModule[]>>();

/** Returns the modules of the Python program, or none if the program is not shipped with the definition. */
export const pythonProgramOf = cachePerRunnable((runnable): PythonModule[] => {
  const { props, sources } = runnable as Workload;
  const { modules, python } = sources.code ?? {};
  const script = props.main?.python;
  if (python === undefined)
    return typeof script === 'object' && script.inline !== undefined ? [pythonModule('main.python', script.inline)] : [];
  if (modules === undefined) return [];
  // Each notebook has an archive of its own, so its cells need not be in the key.
  const key = python.starts.join();
  const byEntry = programs.get(modules) ?? new Map<string, PythonModule[]>();
  programs.set(modules, byEntry.set(key, byEntry.get(key) ?? programOf(python, modules)));
  return byEntry.get(key) ?? [];
});

export const ownMaster: Rule = {
  id: 'own-master',
  severity: 'warning',
  summary:
    "Shipped Python names its own master, such as `local[*]`. That overrides the job's master, so no executor would be used.",
  workload: (workload) =>
    findInProgram(pythonProgramOf(workload), OWN_MASTER)
      .filter(({ match }) => !(match[1] === 'local' && runsLocally(workload)))
      .map(({ place, match }) => ({
        message: `${place} sets its own master, so ${match[1] === 'local' ? 'all work would be done in the driver, with no executor' : 'it would not run on this cluster'}.`,
        fix: 'remove the master from the program. For a job that needs no executors, set singlePod: true.',
        at: PYTHON_PROP,
      })),
};

export const databricksOnly: Rule = {
  id: 'databricks-only',
  severity: 'warning',
  summary:
    'A notebook calls a part of `dbutils` that exists only on Databricks, or a Databricks notebook runs as a plain script because the job has edition 1.',
  *workload(workload) {
    const { sources, props } = workload;
    const isNotebook = sources.code?.python?.cells !== undefined;
    if (isNotebook) {
      const calls = findInProgram(pythonProgramOf(workload), UNAVAILABLE_UTILITY);
      for (const { place, match } of calls.filter(
        (call, index) => calls.findIndex(({ match }) => match[1] === call.match[1]) === index,
      ))
        yield {
          message: `${place} uses dbutils.${match[1]}, which exists only on Databricks.`,
          fix:
            match[1] === 'secrets'
              ? "read a variable instead: env takes { secret: 'name', key: 'key' }."
              : 'replace the call with plain Spark or Python code.',
          at: PYTHON_PROP,
        };
      return;
    }
    const { python } = props.main ?? {};
    const entry = sources.code?.modules?.get(sources.code.entry ?? '');
    const start = entry ? Buffer.from(entry.subarray(0, 200)).toString() : typeof python === 'object' && python.inline;
    if (start && isDatabricksNotebook(start))
      yield {
        message:
          'main.python is a Databricks notebook, which edition 1 runs as a script: spark is not defined, and %sql cells are skipped.',
        fix: `set edition: 2. ${EDITION_CAUTION}`,
        at: PYTHON_PROP,
      };
  },
};

function propFor(key: string): string {
  if (key === 'spark.jars.packages') return 'dependencies.packages or connectors';
  return /^spark\.driver\.(memory|memoryOverhead|cores)$/.test(key) ? key.slice('spark.'.length) : 'sparkConf';
}

export const lateSetting: Rule = {
  id: 'late-setting',
  severity: 'warning',
  summary:
    "Shipped Python sets something that takes effect only before the driver starts, such as the driver's memory or `spark.jars.packages`.",
  workload: (workload) =>
    findInProgram(pythonProgramOf(workload), SETTING).flatMap(({ place, match: [, key = '', value] }) => {
      // A program may repeat the job's own value, so that it also runs on a laptop.
      const own = settingOf(workload, key)?.split(',');
      const isRepeat = value?.split(',').every((item) => own?.includes(item.trim()));
      if (!READ_BEFORE_START.test(key) || isRepeat) return [];
      return {
        message: `${place} sets ${key}, which has no effect once the driver has started.`,
        fix: `set it in ${propFor(key)}.`,
        at: PYTHON_PROP,
      };
    }),
};
