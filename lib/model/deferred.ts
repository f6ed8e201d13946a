// Placeholder tokens for values that are unknown until deployment, such as Pulumi Outputs.
import { type Dictionary, isPlain } from './data';

/**
 * A token has the form `@@deferred.<id>.<codes>@@`. Each time that the surrounding text is escaped, the code of that escape is
 * appended, so that the same escapes can be applied to the value once it is known.
 */
const TOKEN = /@@deferred\.(\d+)\.([a-z]*)@@/g;

/** Argo Workflows turns these escapes into `<`, `>` and `&`, even behind an escaped backslash (util/json/fix.go). */
export const REWRITTEN_BY_ARGO = /(?<=\\)u(?=00(3c|3e|26))/g;

/** Characters that JSON leaves as they are and YAML does not allow, and those beyond U+FFFF, which some Java parsers split. */
const ESCAPED_IN_YAML = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe-\u{10ffff}]/gu;

const ESCAPES = {
  /** Inside a JSON string. */
  j: (text: string) => JSON.stringify(text).slice(1, -1),
  /** Inside double quotes in YAML. */
  y: (text: string) =>
    JSON.stringify(text)
      .slice(1, -1)
      .replace(ESCAPED_IN_YAML, (character) => `\\U${(character.codePointAt(0) ?? 0).toString(16).padStart(8, '0')}`),
  /** Where Kubernetes expands `$(NAME)`. */
  k: (text: string) => text.replaceAll('$', '$$$$'),
  /** Like `k`, in an environment variable of a container that has the workload's deferred values, so a secret is allowed. */
  v: (text: string) => text.replaceAll('$', '$$$$'),
  /** Like `k`, in the driver's arguments, where a secret is replaced by a placeholder. */
  a: (text: string) => text.replaceAll('$', '$$$$'),
  /** Inside double quotes in Java options. */
  q: (text: string) => text.replace(/["\\]/g, '\\$&'),
  /** In a Java properties file. */
  p: (text: string) =>
    text
      .replace(/[\\=:#! ]/g, '\\$&')
      .replaceAll('\n', '\\n')
      .replaceAll('\r', '\\r')
      .replaceAll('\t', '\\t')
      .replaceAll('\f', '\\f'),
  /** Inside a quoted string of JSON or YAML in which Argo Workflows substitutes its `{{tags}}` before it is parsed. */
  b: (text: string) => text.replaceAll('{', '\\u007b').replace(REWRITTEN_BY_ARGO, '\\u0075'),
  /** Inside single quotes in a shell. */
  s: (text: string) => text.replaceAll("'", `'\\''`),
} satisfies Dictionary<(text: string) => string>;

export type EscapeCode = keyof typeof ESCAPES;

export interface DeferredUse {
  readonly id: number;
  readonly codes: string;
}

// The registry is on the global object, because a program may load two copies of this package.
const REGISTRY = Symbol.for('spark-constructs.deferred');

/** Everything that has been deferred in this process, by id. */
export function deferredValues(): unknown[] {
  return ((globalThis as { [REGISTRY]?: unknown[] })[REGISTRY] ??= []);
}

export function deferredToken(id: number, codes = ''): string {
  return `@@deferred.${id}.${codes}@@`;
}

/** Registers a value and returns its token. The same value always gets the same token. */
export function defer(value: unknown): string {
  const values = deferredValues();
  const known = values.indexOf(value);
  return deferredToken(known >= 0 ? known : values.push(value) - 1);
}

export function isDeferred(value: unknown): boolean {
  return typeof value === 'string' && value.includes('@@deferred.');
}

/** Whether the text contains the warning that a Pulumi Output returns from `toString` or `toJSON`. */
export function isStringifiedOutput(value: unknown): boolean {
  return typeof value === 'string' && /Calling \[to(String|JSON)\] on an \[Output<T>\]/.test(value);
}

export function deferredUses(text: string): DeferredUse[] {
  return [...text.matchAll(TOKEN)].map(([, id, codes = '']) => ({ id: Number(id), codes }));
}

export function replaceDeferred(text: string, replace: (use: DeferredUse) => string): string {
  return text.replace(TOKEN, (_token, id: string, codes: string) => replace({ id: Number(id), codes }));
}

/** Appends the code of an escape to each token in the text. */
export function markEscaped(text: string, code: EscapeCode): string {
  return isDeferred(text) ? replaceDeferred(text, ({ id, codes }) => deferredToken(id, codes + code)) : text;
}

/** Escapes the text, and marks its tokens so that their values get the same escape once they are known. */
export function escapeWith(text: string, code: EscapeCode): string {
  return markEscaped(ESCAPES[code](text), code);
}

export function applyEscapes(value: string, codes: string): string {
  return [...codes].reduce((text, code) => ESCAPES[code as EscapeCode](text), value);
}

/** The name of the environment variable, and of the Secret key, that holds a workload's nth deferred value if it is secret. */
export function deferredVariable(index: number): string {
  return `SPARK_DEFERRED_${index}`;
}

/** Text that depends on whether any of some deferred values turns out to be a secret. */
export interface SecrecyChoice {
  readonly ifAnySecret: readonly number[];
  readonly text: string;
  /** The text to use if none is secret. If this is absent, the field that holds the token is omitted. */
  readonly otherwise?: string;
}

/** Returns a token for text that is only needed to protect a secret, so that a workload without secrets does not get it. */
export function deferChoice(choice: SecrecyChoice): string {
  return deferredToken(deferredValues().push(choice) - 1);
}

export function isSecrecyChoice(value: unknown): value is SecrecyChoice {
  return isPlain(value) && 'ifAnySecret' in value;
}

/** The `code` of the error for a deferred value that turns out not to be text. */
export const NOT_TEXT = 'DEFERRED_VALUE_NOT_TEXT';
