import { escapeExpansion, quoteJavaOption } from '../../model/escape';
import type { Dependencies, Main } from '../../model/props/program';
import { BACKEND, KIND } from '../../model/traits';
import type { Intent, Program } from '../../model/workload';
import type { Draft } from '../draft';
import { type CarriedFile, carriedFile } from '../pod-parts';

/** What `spark-submit` takes in place of a jar when the class is on its class path already. */
export const NO_RESOURCE = 'spark-internal';
const CONNECT_CLASS = 'org.apache.spark.sql.connect.service.SparkConnectServer';

export const DEPENDENCY_KEYS: Readonly<Record<keyof Dependencies, string>> = {
  jars: 'spark.jars',
  pyFiles: 'spark.submit.pyFiles',
  files: 'spark.files',
  archives: 'spark.archives',
  packages: 'spark.jars.packages',
  excludePackages: 'spark.jars.excludes',
  repositories: 'spark.jars.repositories',
};

/** The script of a main that has one. Files have been read by now. */
export function scriptOf(main: Main | undefined): { fileName: string; text: string } | undefined {
  const script = main?.python ?? main?.r;
  return typeof script === 'object' ? { fileName: main?.r ? 'main.R' : 'main.py', text: script.inline ?? '' } : undefined;
}

function scriptFile(main: Main | undefined): CarriedFile | undefined {
  const script = scriptOf(main);
  return script && carriedFile('script', script.fileName, script.text);
}

export function programOf({ kind, props: { main } }: Intent, args: readonly string[]): Program | undefined {
  if (KIND[kind].servesConnect) return { resource: NO_RESOURCE, class: CONNECT_CLASS, args: [] };
  if (main === undefined) return undefined;
  const source = main.jar ?? main.python ?? main.r ?? NO_RESOURCE;
  return {
    resource: typeof source === 'string' ? source : `local://${scriptFile(main)?.path}`,
    class: main.class,
    args,
  };
}

export function program(draft: Draft, { kind, name, deployMode, language, backend }: Intent): void {
  const { settings, props } = draft;
  const script = scriptFile(props.main);
  if (script) draft.patchPod('driver', script.patch);
  if (!KIND[kind].isSubmittedByUser && !BACKEND[backend].namesApplication) settings.fallback('spark.app.name', name);

  for (const [prop, key] of Object.entries(DEPENDENCY_KEYS)) {
    settings.append(key, props.dependencies?.[prop as keyof Dependencies], ',', ['dependencies', prop]);
  }
  // The image's user has no home folder for Ivy's cache.
  if (settings.has(DEPENDENCY_KEYS.packages)) settings.fallback('spark.jars.ivy', '/tmp/.ivy2');

  settings.append('spark.driver.extraJavaOptions', props.driver.javaOptions?.map(quoteJavaOption), ' ', [
    'driver',
    'javaOptions',
  ]);
  // Spark hands these to executors as variables, which Kubernetes expands.
  settings.append(
    'spark.executor.extraJavaOptions',
    props.executor.javaOptions?.map((option) => quoteJavaOption(escapeExpansion(option))),
    ' ',
    ['executor', 'javaOptions'],
  );

  // Two internal settings of cluster mode: one adds Python's memory to executors, one puts files in the driver's folder.
  if (deployMode !== 'client') return;
  if (language === 'python' || (KIND[kind].servesConnect && settings.has('spark.executor.pyspark.memory')))
    settings.fallback('spark.kubernetes.resource.type', 'python');
  if (settings.has(DEPENDENCY_KEYS.files) || settings.has(DEPENDENCY_KEYS.archives))
    settings.fallback('spark.kubernetes.submitInDriver', true);
}
