// Searches other objects (Jobs, ConfigMaps, workflows, Helm values) for embedded Spark commands, manifests and settings.
import { annotationOfFile } from '../../../spark/pod-parts';
import { SETTINGS_FILE } from '../../../spark/settings-file';
import { classify } from '../classify';
import { attempt } from '../errors';
import { formatOfName } from '../format';
import { holdsMaster, holdsResource, holdsSubmission, isCode, reportSparkIn } from '../signs';
import type { Fields, Format, Path, Value } from '../types';
import { isFields, valueInSource } from '../values';
import { COMMAND_FIELDS, launches, readContainer } from './container';
import { readEmrRequest } from './emr';
import { holdsSettings, readSettings, type Search, within } from './search';

/** These kinds describe or patch Spark resources, but do not contain any. */
const ABOUT_RESOURCES = /^(CustomResourceDefinition|Kustomization|Component|(Cluster)?Policy|ClusterServiceVersion)$/;
export const KUSTOMIZATION_FILE = /(^|[\\/])kustomization(\.ya?ml)?$/i;
const PROSE = /^(description|summary|doc|help|message|annotations|status)$/;
const SETTINGS_ANNOTATION = ['annotations', annotationOfFile(SETTINGS_FILE)];
const OTHER_PROGRAM = 'for a program that is not read';

/** Reads a ConfigMap's entry as a file, whose format is given by its key. */
function readDataFile(search: Search, text: string, path: Path): boolean {
  const alias = String(path[1]);
  const format = search.source.kind === 'ConfigMap' && path.length === 2 ? formatOfName(alias) : undefined;
  const isTemplate = /driver|executor|template/i.test(alias) && /^kind: *["']?Pod\b/m.test(text);
  if (format === undefined || (format === 'manifest' && !isTemplate)) return false;
  search.reading.inner.push({ format, text, ...search.textAt(path), circumstances: within(search, { alias }) });
  return true;
}

/** Guesses the format of a string value that has no file name. Returns undefined unless it mentions Spark. */
function formatOfValue(text: string): Format | undefined {
  const isData = /^(apiVersion|kind):|^[ \t]*\{/m.test(text.slice(0, 2000)) && !/<<-? ?["']?\w/.test(text);
  if (isData && (holdsResource(text) || text.includes('SubmitJobDriver'))) return 'manifest';
  if (holdsResource(text) || holdsSubmission(text)) return 'script';
  return text.includes('\n') && /^spark\.[\w.-]+[ \t=]+\S/m.test(text) ? 'properties' : undefined;
}

function leaveUnchecked(search: Search, text: string, path: Path, why: string): void {
  const { source, reading } = search;
  const place = search.textAt(path);
  for (const sign of reportSparkIn(source.file, text, place.line, why, 'Check what it submits in a file of its own.'))
    reading.unchecked.push(place.isFolded ? { ...sign, line: place.line } : sign);
}

function readText(search: Search, text: string, path: Path): void {
  if (readDataFile(search, text, path) || !/spark|k8s:/i.test(text)) return;
  const { source, reading } = search;
  const place = search.textAt(path);
  const name = String(path.at(-1));
  if (isCode(name)) return leaveUnchecked(search, text, path, 'in a language that is not read');
  const format = formatOfValue(text);
  if (format === undefined) {
    // The master has already been read if it is a Spark setting, or a variable of a container that launches Spark.
    const isRead = name === 'spark.master' || (path.at(-3) === 'env' && launches(valueInSource(source.value, path.slice(0, -3))));
    if (holdsMaster(text) && !isRead) leaveUnchecked(search, text, path, OTHER_PROGRAM);
    return;
  }
  const circumstances = within(search, format === 'properties' ? { gaps: 'fragment' } : {});
  reading.inner.push({ format, text, ...place, isGuess: name !== 'manifest', circumstances });
}

function readObject(search: Search, value: Fields, path: Path): void {
  const { source, reading } = search;
  const isResource = /^((Scheduled)?SparkApplication|SparkConnect)$/.test(String(value.kind)) && isFields(value.spec);
  if (isResource && path.length > 0) {
    return attempt(source.file, reading.problems, () => {
      const lineOf = (inner: Path): number => source.lineOf([...path, ...inner]);
      const found = classify(source.file, value, lineOf, within(search, source.kind ? {} : { gaps: 'fragment' }));
      if (found.type === 'other')
        readObject({ ...search, source: found, textAt: (inner) => search.textAt([...path, ...inner]) }, value, []);
      else reading.sources.push(found);
    });
  }
  if (isResource) {
    const message = 'This is a Spark resource of an operator that is not known here.';
    reading.unchecked.push({ file: source.file, line: source.line, message, fix: "Check it with that operator's own tools." });
  }
  // Argo's other actions take only a name, or a patch.
  if (typeof value.manifest === 'string' && /^(get|delete|patch)$/.test(String(value.action))) return;
  if (readEmrRequest(search, value, path)) return;
  if (holdsSettings(value)) {
    const isWhole = source.kind === 'ConfigMap';
    readSettings(search, value, path, within(search, isWhole ? {} : { gaps: 'fragment' }));
  }
  // Annotations are otherwise prose, but this library's own pods keep their settings in one.
  const ownSettings = valueInSource(value, SETTINGS_ANNOTATION);
  if (typeof ownSettings === 'string') leaveUnchecked(search, ownSettings, [...path, ...SETTINGS_ANNOTATION], OTHER_PROGRAM);
  const isContainer = readContainer(search, value, path);
  for (const [name, field] of Object.entries(value))
    if (!PROSE.test(name) && !(isContainer && COMMAND_FIELDS.includes(name))) visit(search, field, [...path, name]);
}

function visit(search: Search, value: Value, path: Path): void {
  if (typeof value === 'string') readText(search, value, path);
  else if (Array.isArray(value)) value.forEach((item, index) => visit(search, item, [...path, index]));
  else if (isFields(value)) readObject(search, value, path);
}

export function findInside(search: Search): void {
  const { kind, file, value } = search.source;
  if (!ABOUT_RESOURCES.test(kind ?? '') && !KUSTOMIZATION_FILE.test(file)) visit(search, value, []);
}
