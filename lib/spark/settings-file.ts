// Gives a spark-submit that runs in our own pod its settings. In a file, each takes one line of a diff. As arguments, a new one
// moves all later ones, and Pulumi shows those as changed.
import { parse } from 'dot-properties';
import { type Dictionary, sortedEntries } from '../model/data';
import { isDeferred } from '../model/deferred';
import { editionOf } from '../model/editions';
import type { PodTemplate } from '../model/props/kubernetes';
import { compareVersions, releaseOf } from '../model/version';
import type { Intent } from '../model/workload';
import { confArguments } from './driver-settings';
import { annotationFile, carriedFilesOf } from './pod-parts';

export const SETTINGS_FILE = 'settings';

const PLAIN_KEY = /^\w[\w.*/-]*$/;
/** The entry point passes these as arguments, which win over a file. */
const SET_BY_ENTRY_POINT = ['spark.driver.bindAddress', 'spark.executorEnv.SPARK_DRIVER_POD_IP'];
/** Spark trims a file's values, and YAML would write the whole file on one line for the sake of a control character. */
const NOT_FOR_A_FILE = /^\s|\s$|[^\P{Cc}\t\n]/u;
/** The file shares the 256 KiB of the pod's annotations with the code. */
const LONGEST_VALUE = 4096;

/** A deferred value stays an argument, because a preview that does not know it would not know any of the file. */
function fitsInFile([key, value]: [string, string]): boolean {
  if (!PLAIN_KEY.test(key) || SET_BY_ENTRY_POINT.includes(key)) return false;
  return value.length <= LONGEST_VALUE && !NOT_FOR_A_FILE.test(value) && !isDeferred(value);
}

/** It uses only the escapes that Java's properties and bash's `printf %b` have in common. */
function lineOf([key, value]: [string, string]): string {
  return `${key}=${value.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\t', '\\t')}\n`;
}

/**
 * Whether read-settings.sh has to turn the file into arguments. `--properties-file` makes Spark ignore the image's
 * spark-defaults.conf, and the option that undoes this works only from 4.0.1 (SPARK-53176).
 */
export function needsSettingsScript({ props, version }: Pick<Intent, 'props' | 'version'>): boolean {
  return editionOf(props).writesReadableFiles && (version.assumed || compareVersions(releaseOf(version), '4.0.1') < 0);
}

export interface PassedSettings {
  /** Options of spark-submit. */
  readonly args: readonly string[];
  /** What the pod needs in order to have the file. */
  readonly patch?: PodTemplate;
}

export function passSettings(workload: Intent, conf: Dictionary<string>, container: string): PassedSettings {
  if (!editionOf(workload.props).writesReadableFiles) return { args: confArguments(conf, 'k') };
  const settings = sortedEntries<string>(conf);
  const { path, patch } = annotationFile(SETTINGS_FILE, 'spark.properties', settings.filter(fitsInFile).map(lineOf).join(''), container);
  const others = Object.fromEntries(settings.filter((setting) => !fitsInFile(setting)));
  const defaults = needsSettingsScript(workload) ? [] : ['--load-spark-defaults'];
  return { args: ['--properties-file', path, ...defaults, ...confArguments(others, 'k')], patch };
}

/** The settings that `passSettings` has put in a pod's file. */
export function settingsInFile(pod: PodTemplate): Dictionary<string> {
  const file = carriedFilesOf(pod).find(({ id }) => id === SETTINGS_FILE);
  return file ? (parse(file.content) as Dictionary<string>) : {};
}
