// Writes and reads the YAML that a manifest holds in a string, such as the executors' template. The writer is our own, because a
// new version of a YAML library could change the text and so rerun finished jobs.
import type * as YamlLibrary from 'yaml';
import { isPlain, stableJson } from './data';
import { applyEscapes, isDeferred, markEscaped } from './deferred';

/**
 * Pulumi compares a string that it can parse as YAML item by item, so one new variable shows every later one as changed. It
 * parses only YAML 1.1, and compares any other text line by line. Spark reads both versions.
 */
export const YAML_1_2 = '%YAML 1.2\n---\n';

const WORD = /^[a-z/][\w./-]*$/i;
const KEYWORD = /^(y|n|yes|no|on|off|true|false|null)$/i;

function quote(text: string): string {
  return `"${applyEscapes(text, 'y')}"`;
}

/** Whether a literal block gives the text back exactly, and needs no escape for a deferred value or against Argo's tags. */
function fitsInBlock(value: unknown): value is string {
  if (typeof value !== 'string' || !/^\S.*\n/.test(value) || isDeferred(value)) return false;
  return !/[^\n -~\u00a1-\u2027\u202a-\ud7ff]| \n| $|\n\n$|\{\{|\\u/.test(value);
}

function hasListOrBlock(value: unknown): boolean {
  return isPlain(value) ? Object.values(value).some(hasListOrBlock) : Array.isArray(value) || fitsInBlock(value);
}

function inline(value: unknown): string {
  if (typeof value === 'string') return WORD.test(value) && !KEYWORD.test(value) ? value : quote(value);
  if (!isPlain(value)) return JSON.stringify(value);
  const fields = Object.entries(value).map(([key, item]) => `${inline(key)}: ${inline(item)}`);
  return fields.length === 0 ? '{}' : `{ ${fields.join(', ')} }`;
}

/** What follows the colon of a key or the dash of a list item, whose own lines have the given indentation. */
function nested(value: unknown, indent: string): string {
  if (fitsInBlock(value)) {
    const lines = value.replace(/\n$/, '').replace(/^(?=.)/gm, indent);
    return ` ${value.endsWith('\n') ? '|' : '|-'}\n${lines}\n`;
  }
  const hasItems = typeof value === 'object' && value !== null && Object.keys(value).length > 0;
  return hasItems ? `\n${block(value, indent)}` : ` ${inline(value)}\n`;
}

/** A simple item, such as a variable or a toleration, takes one line, so that adding one adds one line. */
function listItem(item: unknown, indent: string): string {
  if (!hasListOrBlock(item)) return `${indent}- ${inline(item)}\n`;
  return `${indent}- ${nested(item, `${indent}  `).trimStart()}`;
}

function block(value: object, indent: string): string {
  if (Array.isArray(value)) return value.map((item) => listItem(item, indent)).join('');
  return Object.entries(value)
    .map(([key, item]) => `${indent}${inline(key)}:${nested(item, `${indent}  `)}`)
    .join('');
}

/** Writes keys in the order that they have. YAML 1.1 and 1.2 read the result alike. */
export function yamlText(value: object): string {
  return block(JSON.parse(JSON.stringify(value)) as object, '');
}

/** Serializes a value, with sorted keys, to YAML that will be embedded in a string field of a manifest. */
export function embedYaml(value: object): string {
  return markEscaped(block(JSON.parse(stableJson(value)) as object, ''), 'y');
}

/** Reads embedded YAML, or the JSON that edition 1 has in its place. */
export function parseEmbedded(text: string): unknown {
  if (text.startsWith('{')) return JSON.parse(text);
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- synthesis rarely reads YAML, and the library is slow to load
  return (require('yaml') as typeof YamlLibrary).parse(text);
}

/** Writes a changed value in the form of the text that it was read from. Its deferred values have their marks already. */
export function inFormOf(text: string, value: object): string {
  if (text.startsWith('{')) return JSON.stringify(value);
  return (text.startsWith(YAML_1_2) ? YAML_1_2 : '') + yamlText(value);
}
