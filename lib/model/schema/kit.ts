import { z } from 'zod';
import { type Dictionary, isPlain } from '../data';
import { isDeferred, isStringifiedOutput } from '../deferred';
import { nearest } from '../nearest';
import { describePath, type Problem } from '../problem';

export type Schema = z.ZodType;
/** A schema for each prop of T, and for nothing else. */
export type Shape<T> = { readonly [K in keyof T]-?: Schema };

/** What an issue says. `complaint` stands in for "is <value>; it must be <allowed>". */
export interface Expectation {
  readonly allowed?: string;
  readonly complaint?: string;
  readonly fix: string;
}

type Issue = z.core.$ZodIssue;
type Inspect = (value: unknown) => readonly Issue[];

export function issue(expectation: Expectation, path: PropertyKey[] = []): Issue {
  return { code: 'custom', message: '', path, params: expectation, input: undefined };
}

// A check of our own is called directly: starting a parse around it costs more than the check does.
const inspectors = new WeakMap<Schema, Inspect>();

export function issuesOf(schema: Schema, value: unknown, prefix: PropertyKey[] = []): Issue[] {
  const issues = inspectors.get(schema)?.(value) ?? schema.safeParse(value).error?.issues ?? [];
  return issues.length === 0 ? [] : issues.map((found) => ({ ...found, path: [...prefix, ...found.path] }));
}

/** A schema from a function that lists a value's issues. */
export function inspected(inspect: Inspect): Schema {
  const schema = z.unknown().check((payload) => {
    payload.issues.push(...(inspect(payload.value) as unknown as z.core.$ZodRawIssue[]));
  });
  inspectors.set(schema, inspect);
  return schema;
}

export function leaf(allowed: string, fix: string, accepts: (value: unknown) => boolean): Schema {
  const schema = z.custom(accepts, { params: { allowed, fix } });
  inspectors.set(schema, (value) => (accepts(value) ? [] : [issue({ allowed, fix })]));
  return schema;
}

/** Picks the schema by looking at the value, so that the error is that of the variant that was meant. */
export function choose(pick: (value: unknown) => Schema): Schema {
  return inspected((value) => issuesOf(pick(value), value));
}

/** A longer list is not read. */
const MOST_KEYS_LISTED = 12;

export function unknownKey(key: string, known: readonly string[], hint?: string): Expectation {
  const meant = nearest(key, known);
  const removal =
    known.length > MOST_KEYS_LISTED
      ? 'remove it; the API reference lists what is.'
      : `remove it. Known here: ${known.join(', ')}.`;
  return { complaint: 'is not known here', fix: hint ?? (meant === undefined ? removal : `did you mean ${meant}?`) };
}

function hintFor(hints: Dictionary<string>, key: string): string | undefined {
  return Object.hasOwn(hints, key) ? hints[key] : undefined;
}

export interface ObjectOptions<T> {
  readonly required?: readonly (keyof T & string)[];
  /** Fixes for keys that people bring along from other tools. */
  readonly hints?: Dictionary<string>;
  /** A check across props, made when each is valid. */
  readonly check?: (value: T) => Expectation | undefined;
}

/** A strict object. The zod schema is built on first use, as most definitions need few of them. */
export function object<T>(shape: Shape<T>, { required = [], hints = {}, check }: ObjectOptions<T> = {}): Schema {
  const keys = Object.keys(shape) as (keyof T & string)[];
  const schemas = new Map<string, Schema>(Object.entries(shape));
  const isSound = (value: Dictionary): boolean => {
    for (const key in value) {
      const schema = schemas.get(key);
      if (value[key] !== undefined && (schema === undefined || issuesOf(schema, value[key]).length > 0)) return false;
    }
    return required.every((key) => value[key] !== undefined);
  };
  const contradictionIn = (value: Dictionary): Issue[] => {
    const contradiction = check?.(value as T);
    return contradiction ? [issue(contradiction)] : [];
  };
  let strict: Schema | undefined;
  return inspected((value) => {
    if (!isPlain(value))
      return [
        issue({ allowed: 'an object', fix: `write { ${(required.length > 0 ? required : keys.slice(0, 3)).join(', ')} }.` }),
      ];
    // The strict schema visits each of some fifty props, of which a definition has few. It is for saying what is wrong.
    if (isSound(value)) return contradictionIn(value);
    strict ??= z.strictObject(
      Object.fromEntries(keys.map((key) => [key, required.includes(key) ? shape[key] : shape[key].optional()])),
    );
    return issuesOf(strict, value).flatMap((found): Issue[] => {
      if (found.code !== 'unrecognized_keys') return [found];
      const given = found.keys.filter((key) => value[key] !== undefined);
      return given.map((key) => issue(unknownKey(key, keys, hintFor(hints, key)), [key]));
    });
  });
}

export function list(item: Schema): Schema {
  return inspected((value) =>
    Array.isArray(value)
      ? Array.from(value, (member: unknown, index) => issuesOf(item, member, [index])).flat()
      : [issue({ allowed: 'a list', fix: 'put it in square brackets.' })],
  );
}

// cdk8s loses the first of these keys and fails on the second.
const UNWRITABLE_KEYS = new Set(['__proto__', 'constructor']);

export function map(key: Schema, item: Schema): Schema {
  return inspected((value) => {
    if (!isPlain(value)) return [issue({ allowed: 'an object of names and values', fix: "write { name: 'value' }." })];
    return Object.entries(value).flatMap(([name, member]) => {
      if (UNWRITABLE_KEYS.has(name))
        return [issue({ complaint: 'has a name that cannot be written to a manifest', fix: 'rename it.' }, [name])];
      const [badKey] = issuesOf(key, name);
      if (badKey === undefined) return member === undefined ? [] : issuesOf(item, member, [name]);
      const { allowed = 'plain text', fix } = expectationOf(badKey);
      return [issue({ complaint: `has a name that is not ${allowed}`, fix }, [name])];
    });
  });
}

export function choice(...values: readonly string[]): Schema {
  return inspected((value) => {
    if (values.includes(value as string)) return [];
    const meant = typeof value === 'string' ? nearest(value, values) : undefined;
    const allowed = `one of ${values.map((option) => `'${option}'`).join(', ')}`;
    return [issue({ allowed, fix: meant === undefined ? 'choose one of them.' : `did you mean '${meant}'?` })];
  });
}

/** Variants that are told apart by their `type`. */
export function byType(variants: Dictionary<Schema>): Schema {
  const types = Object.keys(variants);
  const type = choice(...types);
  return inspected((value) => {
    if (!isPlain(value)) return [issue({ allowed: 'an object with a type', fix: `write { type: '${types[0]}', ... }.` })];
    const variant = types.includes(value.type as string) ? variants[value.type as string] : undefined;
    return variant ? issuesOf(variant, value) : issuesOf(type, value.type, ['type']);
  });
}

/** Variants that are told apart by which key they have. */
export function byKey(variants: Dictionary<Schema>, hints: Dictionary<string> = {}): Schema {
  const keys = Object.keys(variants);
  return inspected((value) => {
    const present = isPlain(value) ? Object.entries(variants).filter(([key]) => value[key] !== undefined) : [];
    if (present[0] && present.length === 1) return issuesOf(present[0][1], value);
    const allowed = `an object with exactly one of ${keys.join(', ')}`;
    if (present.length > 1)
      return [issue({ complaint: `has ${present.map(([key]) => key).join(' and ')}; it must be ${allowed}`, fix: 'keep one.' })];
    const typo = isPlain(value) ? Object.keys(value).find((key) => hintFor(hints, key) ?? nearest(key, keys)) : undefined;
    return [
      typo === undefined
        ? issue({ allowed, fix: 'give one of them.' })
        : issue(unknownKey(typo, keys, hintFor(hints, typo)), [typo]),
    ];
  });
}

function expectationOf(found: Issue): Expectation {
  return found.code === 'custom' ? (found.params as Expectation) : { fix: 'give it a value.' };
}

const SENSITIVE_PROP =
  /^(args|command|env|sparkConf|hadoopConf|javaOptions|operatorSpec|repositories|data)$|token|credentials|Key|password/;

function describeValue(value: unknown, path: readonly PropertyKey[]): string {
  if (value === undefined) return 'missing';
  if (value === null || typeof value === 'boolean') return String(value);
  if (isDeferred(value)) return 'a deferred value, which is unknown until deployment';
  if (typeof value !== 'string' && typeof value !== 'number')
    return Array.isArray(value) ? 'a list' : typeof value === 'object' ? 'an object' : `a ${typeof value}`;
  const mayBeSecret = path.some((step) => SENSITIVE_PROP.test(String(step))) || /:\/\/.*[@?]/.test(String(value));
  if (mayBeSecret) return typeof value === 'string' ? 'text (not shown)' : 'a number';
  return typeof value === 'number' ? String(value) : JSON.stringify(value.length > 80 ? `${value.slice(0, 77)}...` : value);
}

export const STRINGIFIED_OUTPUT: Expectation = {
  complaint: "holds a Pulumi Output that was turned into a string, and so Pulumi's complaint in place of its value",
  fix: 'wrap the Output in deferred(), as in `s3a://${deferred(bucket)}/x`.',
};

/** Everything that is wrong with the props, in words. */
export function problemsOf(schema: Schema, props: unknown): Problem[] {
  const problems = new Map<string, Problem>();
  for (const found of issuesOf(schema, props)) {
    const value = found.path.reduce<unknown>(
      (parent, step) => (parent as Record<PropertyKey, unknown> | undefined)?.[step],
      props,
    );
    const { allowed, complaint, fix } = isStringifiedOutput(value) ? STRINGIFIED_OUTPUT : expectationOf(found);
    const place = describePath(found.path);
    const what = complaint ?? `is ${describeValue(value, found.path)}${allowed === undefined ? '' : `; it must be ${allowed}`}`;
    if (!problems.has(place)) problems.set(place, { message: `${place} ${what}.`, fix, at: found.path as (string | number)[] });
  }
  return [...problems.values()];
}
