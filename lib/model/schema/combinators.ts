// Wrappers around zod's combinators that add the library's error messages and tie each schema to its TypeScript type.
import { z } from 'zod';
import { type Dictionary, isPlain } from '../data';
import { nearest } from '../nearest';
import { checking, type Expectation, explained, explanationOf, hintFor, oneOf, unknownKey } from './expectation';

declare const exactly: unique symbol;

/** A schema of exactly T. Unlike a `z.ZodType<T>`, it is not assignable to the schema of a wider or a narrower type. */
export interface Schema<T> extends z.ZodType<T> {
  readonly [exactly]?: (value: T) => T;
}

/** One schema for each prop of T. Props of type `never` are skipped, because they only exclude other variants of a union. */
export type Shape<T> = {
  readonly [K in keyof T as [NonNullable<T[K]>] extends [never] ? never : K]-?: Schema<Exclude<T[K], undefined>>;
};

type RequiredKey<T> = { [K in keyof T]-?: undefined extends T[K] ? never : K }[keyof T];

interface CommonOptions<T> {
  /** Fixes for keys that people bring along from other tools. */
  readonly hints?: Dictionary<string>;
  /** A check that involves several props. It runs only if each prop is valid. */
  readonly check?: (value: T) => Expectation | undefined;
}

/** The options are mandatory exactly when T has required props, and must then list them. */
export type ObjectOptions<T> = [RequiredKey<T>] extends [never]
  ? [options?: CommonOptions<T> & { readonly required?: never }]
  : [options: CommonOptions<T> & { readonly required: Readonly<Record<RequiredKey<T>, true>> }];

// cdk8s loses the first of these keys and fails on the second.
const UNWRITABLE_KEYS = ['__proto__', 'constructor'];

/** Requires a plain object. zod's objects and records would treat a Map or an Output as empty, and would skip `__proto__`. */
export function plain(expectation: Expectation): z.ZodType<Dictionary> {
  return z.custom<Dictionary>(isPlain, explained(expectation)).check(
    checking((value) => {
      const key = UNWRITABLE_KEYS.find((name) => Object.hasOwn(value, name));
      if (key === undefined) return undefined;
      return { complaint: 'has a name that cannot be written to a manifest', fix: 'rename it.', key };
    }),
  );
}

/** Builds an object schema that rejects unknown keys, unless their value is undefined. */
export function strictObject(
  shape: Dictionary<z.ZodType>,
  isRequired: (key: string) => boolean,
  hintOf: (key: string) => string | undefined,
): z.ZodObject {
  const keys = Object.keys(shape);
  const fields = Object.entries(shape).map(([key, schema]) => [key, isRequired(key) ? schema : schema.optional()]);
  const otherKey = explained(({ path }) => unknownKey(String(path?.at(-1)), keys, hintOf(String(path?.at(-1)))));
  return z.object(Object.fromEntries(fields)).catchall(z.undefined(otherKey));
}

/** Builds one variant for `byType`. Unlike `object`, it is not lazy, because `byType` needs to see the fields. */
export function variant<T>(shape: Shape<T>, ...[options]: ObjectOptions<T>): Schema<T> {
  const { required = {}, hints = {}, check } = (options ?? {}) as CommonOptions<T> & { required?: object };
  const fields = strictObject(
    shape as Dictionary<z.ZodType>,
    (key) => key in required,
    (key) => hintFor(hints, key),
  ) as z.ZodType as Schema<T>;
  if (check === undefined) return fields;
  return fields.check((payload) => (payload.issues.length === 0 ? checking(check)(payload) : undefined));
}

/** Builds an object schema lazily, because most definitions use only a few of the schemas. */
export function object<T>(shape: NoInfer<Shape<T>>, ...options: NoInfer<ObjectOptions<T>>): Schema<T> {
  return z.lazy(() => {
    const required = Object.keys(options[0]?.required ?? {});
    const sample = required.length > 0 ? required : Object.keys(shape).slice(0, 3);
    return piped(plain({ allowed: 'an object', fix: `write { ${sample.join(', ')} }.` }), variant<T>(shape, ...options));
  });
}

/** The second schema sees only what the first accepts. */
export function piped<T>(first: z.ZodType, second: z.ZodType<T>): Schema<T> {
  return z.pipe(first, second as z.ZodType<T, unknown>);
}

export function list<T>(item: Schema<T>): Schema<readonly T[]> {
  const error = explained(({ input }) => ({
    allowed: 'a list',
    fix: input === undefined ? 'add it, with its items in square brackets.' : 'put it in square brackets.',
  }));
  return z.array(item, error);
}

export function map<T>(key: Schema<string>, item: Schema<T>): Schema<Dictionary<T>> {
  const badName = explained((issue) => {
    const [found] = issue.code === 'invalid_key' ? (issue.issues as z.core.$ZodIssue[]) : [];
    const { allowed = 'plain text', fix = 'rename it.' } = (found ? explanationOf(found) : {}) as Partial<Expectation>;
    return { complaint: `has a name that is not ${allowed}`, fix };
  });
  const entries = z.record(key as z.ZodType<string, string>, item.optional(), badName) as z.ZodType<Dictionary<T>>;
  return piped(plain({ allowed: 'an object of names and values', fix: "write { name: 'value' }." }), entries);
}

export function choice<const V extends readonly string[]>(...values: V): Schema<V[number]> {
  const error = explained(({ input }) => oneOf(values, input));
  return z.literal(values, error);
}

/** A value that zod has no schema for, such as a construct or a function. */
export function custom<T>(allowed: string, fix: string, accepts: (value: unknown) => boolean): Schema<T> {
  return z.custom<T>(accepts, explained({ allowed, fix }));
}

/** A union of two schemas. If neither matches, `looksLikeFirst` decides whose issues are reported. */
export function either<A, B>(looksLikeFirst: (value: unknown) => boolean, first: Schema<A>, second: Schema<B>): Schema<A | B> {
  const error = explained(({ input }) => ({ variant: looksLikeFirst(input) ? 0 : 1 }));
  return z.union([first, second], error);
}

/** A union of a short form, such as a string, and an object of options. */
export function shortOr<A, B>(short: Schema<A>, options: Schema<B>): Schema<A | B> {
  return either((value) => !isPlain(value), short, options);
}

/** Variants that are told apart by their `type`. */
export function byType<const V extends readonly [z.ZodType<{ type: string }>, ...z.ZodType<{ type: string }>[]]>(
  ...variants: V
): Schema<z.output<V[number]>> {
  const objects = variants as unknown as [z.ZodObject<{ type: z.ZodLiteral<string> }>];
  const types = objects.flatMap(({ shape }) => [...shape.type.values]);
  const error = explained(({ input }) => oneOf(types, (input as Dictionary).type));
  const union = z.discriminatedUnion('type', objects, error);
  const expectation = { allowed: 'an object with a type', fix: `write { type: '${types[0]}', ... }.` };
  return piped(plain(expectation), union as z.ZodType as z.ZodType<z.output<V[number]>>);
}

function keyFault(value: Dictionary, keys: readonly string[], allowed: string, hints: Dictionary<string>): Expectation {
  const present = keys.filter((key) => value[key] !== undefined);
  if (present.length > 1) return { complaint: `has ${present.join(' and ')}; it must be ${allowed}`, fix: 'keep one.' };
  const typo = Object.keys(value).find((key) => hintFor(hints, key) ?? nearest(key, keys));
  return typo === undefined
    ? { allowed, fix: 'give one of them.' }
    : { ...unknownKey(typo, keys, hintFor(hints, typo)), key: typo };
}

/** Variants that are told apart by which key they have. */
export function byKey<const V extends Dictionary<z.ZodType>>(
  variants: V,
  hints: Dictionary<string> = {},
): Schema<z.output<V[keyof V]>> {
  const keys = Object.keys(variants);
  const allowed = `an object with exactly one of ${keys.join(', ')}`;
  const hasOne = (value: Dictionary): boolean => keys.filter((key) => value[key] !== undefined).length === 1;
  const error = explained(({ input }) => ({ variant: keys.findIndex((key) => (input as Dictionary)[key] !== undefined) }));
  const union = z.union(Object.values(variants), error);
  return piped(
    plain({ allowed, fix: 'give one of them.' }).check(
      checking((value) => (hasOne(value) ? undefined : keyFault(value, keys, allowed, hints))),
    ),
    union as z.ZodType<z.output<V[keyof V]>>,
  );
}
