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

type Setting = [key: string, value: string];

const PLAIN_KEY = /^\w[\w.*/-]*$/;
/** The entry point passes these as arguments, which win over a file. */
const SET_BY_ENTRY_POINT = ['spark.driver.bindAddress', 'spark.executorEnv.SPARK_DRIVER_POD_IP'];
/** Spark trims a file's values, and YAML would write the whole file on one line for the sake of a control character. */
const NOT_FOR_A_FILE = /^\s|\s$|[^\P{Cc}\t\n]/u;
/** The file shares the 256 KiB of the pod's annotations with the code and the templates. */
const FILE_BYTES = 32 * 1024;

/** A deferred value stays an argument, because a preview that does not know it would not know any of the file. */
function canBeInFile([key, value]: Setting): boolean {
  if (!PLAIN_KEY.test(key) || SET_BY_ENTRY_POINT.includes(key)) return false;
  return !NOT_FOR_A_FILE.test(value) && !isDeferred(value);
}

/** It uses only the escapes that Java's properties and bash's `printf %b` have in common. */
function lineOf([key, value]: Setting): string {
  return `${key}=${value.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\t', '\\t')}\n`;
}

/** The settings that go in the file. If there is no room for all, the longest are left out. */
function settingsForFile(settings: readonly Setting[]): Set<Setting> {
  const sized = settings.filter(canBeInFile).map((setting) => ({ setting, bytes: Buffer.byteLength(lineOf(setting)) }));
  const chosen = new Set<Setting>();
  let room = FILE_BYTES;
  for (const { setting, bytes } of sized.sort((a, b) => a.bytes - b.bytes)) {
    room -= bytes;
    if (room >= 0) chosen.add(setting);
  }
  return chosen;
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
  const inFile = settingsForFile(settings);
  const lines = settings.filter((setting) => inFile.has(setting)).map(lineOf);
  const { path, patch } = annotationFile(SETTINGS_FILE, 'spark.properties', lines.join(''), container);
  const others = Object.fromEntries(settings.filter((setting) => !inFile.has(setting)));
  const defaults = needsSettingsScript(workload) ? [] : ['--load-spark-defaults'];
  return { args: ['--properties-file', path, ...defaults, ...confArguments(others, 'k')], patch };
}

/** The settings that `passSettings` has put in a pod's file. */
export function settingsInFile(pod: PodTemplate): Dictionary<string> {
  const file = carriedFilesOf(pod).find(({ id }) => id === SETTINGS_FILE);
  return file ? (parse(file.content) as Dictionary<string>) : {};
}
