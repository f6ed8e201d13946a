// The schemas of the basic values that props share: text, numbers, sizes, durations, names and references.
import type * as plus from 'cdk8s-plus-28';
import { z } from 'zod';
import { durationText, envValueOf, isPlusEnvValue, namespaceText, sizeText } from '../cdk8s-values';
import { type Dictionary, isPlain } from '../data';
import { isDeferred, isStringifiedOutput } from '../deferred';
import type { ClaimFolder, ConfigMapKey, Cpu, NamespaceLike, PulumiResource, Reference, SecretKey } from '../props/values';
import { isOutput, isResource } from '../pulumi-values';
import { mebibytes, millicores, seconds } from '../units';
import type { Wording } from '../wording';
import { type Advice, fixFor, isNumberOrFlag, QUOTE_IT, toDnsLabel, toDnsName, toLabelValue, UNQUOTE_IT } from './advice';
import { byKey, custom, either, map, object, piped, plain, type Schema, type Shape, shortOr } from './combinators';
import { checking, type Expectation, explained } from './expectation';
import { VARIABLE_HINTS } from './hints';
import { isValid, STRINGIFIED_OUTPUT } from './problems';

// An argument or a variable cannot contain NUL. Kubernetes' YAML parser rejects the others, or reads them as line breaks.
const UNWRITABLE = /[\0\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]|\p{Surrogate}/u;
const DNS_LABEL = /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/;
const DNS_NAME = /^(?=.{1,253}$)[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/;
const LABEL_VALUE = /^([a-z0-9]([-\w.]{0,61}[a-z0-9])?)?$/i;
export const INT32_MAX = 2 ** 31 - 1;

export const isText = (value: unknown): value is string => typeof value === 'string';

function textFault(value: string): Expectation | undefined {
  if (isStringifiedOutput(value)) return STRINGIFIED_OUTPUT;
  const code = UNWRITABLE.exec(value)?.[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  if (code === undefined) return undefined;
  return { complaint: `holds the character U+${code}, which a manifest cannot carry`, fix: 'remove it, or encode the text.' };
}

export const text: Schema<string> = z
  .string(explained(({ input }) => ({ allowed: 'text', fix: isNumberOrFlag(input) ? QUOTE_IT : 'give a string.' })))
  .check(checking(textFault));

/** A `fix` that is one text is also shown for a missing value, so it should give an example and assume no flaw. */
export function textThat(accepts: (value: string) => boolean, allowed: string, fix: string | Advice): Schema<string> {
  const error = explained(({ input }) => ({ allowed, ...(isText(fix) ? { fix } : fixFor(input, fix, accepts)) }));
  return z.string(error).refine(accepts, error);
}

/** Text that matches a pattern. It must be known at synthesis, so a deferred value is rejected. */
export function pattern(form: RegExp, allowed: string, fix: string | Advice): Schema<string> {
  return textThat((value) => form.test(value) && !isDeferred(value) && !textFault(value), allowed, fix);
}

/** Text that matches a pattern, or a deferred value. */
export function patternOrDeferred(form: RegExp, allowed: string, fix: string | Advice): Schema<string> {
  return textThat((value) => (form.test(value) || isDeferred(value)) && !textFault(value), allowed, fix);
}

export function numberThat(accepts: (value: number) => boolean, allowed: string, fix: Wording): Schema<number> {
  const isQuoted = (value: unknown): boolean => isText(value) && /^-?\d+(\.\d+)?$/.test(value) && accepts(Number(value));
  const error = explained(({ input }) => ({ allowed, fix: isQuoted(input) ? UNQUOTE_IT : fix }));
  return z.number(error).refine(accepts, error);
}

export function integer(least: number, most = INT32_MAX, fix: Wording = 'give such a number.'): Schema<number> {
  const allowed = most === INT32_MAX ? `a whole number of at least ${least}` : `a whole number from ${least} to ${most}`;
  return numberThat((value) => Number.isInteger(value) && value >= least && value <= most, allowed, fix);
}

/** An amount that is written as a number or as text. */
export function amountThat(accepts: (value: string | number) => boolean, allowed: string, fix: string): Schema<string | number> {
  return either(isText, textThat(accepts, allowed, fix), numberThat(accepts, allowed, fix));
}

/** Also accepts a cdk8s value, such as a `Size`, and validates the text that it converts to. */
export function orCdk8sValue<T>(toText: (value: T) => unknown, schema: Schema<string>): Schema<T> {
  return z.preprocess((value) => toText(value as T), schema) as z.ZodType as Schema<T>;
}

function measure(allowed: string, fix: string, parse: (text: string) => number, least: number, most: string): Schema<string> {
  const tooLarge = explained({ allowed: `at most ${most}`, fix: 'check its unit.' });
  const limit = parse(most);
  return textThat((value) => parse(value) >= least, allowed, fix).refine((value) => !(parse(value) > limit), tooLarge);
}

// These are the largest size whose bytes a JavaScript number holds exactly, and a duration whose seconds still fit in 32 bits.
const LARGEST_SIZE = '8Pi';
const LONGEST_TIME = '24000d';
const TIME_FIX = "write it as '90s', '15m', '2h' or '7d'.";
const SIZE_FIX = "write it as '8g', '512m' or '1.5Gi'. A bare number means MiB to Spark and bytes to Kubernetes.";

export const flag: Schema<boolean> = z.boolean(
  explained(({ input }) => ({
    allowed: 'true or false',
    fix: input === 'true' || input === 'false' ? UNQUOTE_IT : 'write one of them, without quotes.',
  })),
);
export const count = integer(0);
export const port = integer(1024, 65_535);
export const size = orCdk8sValue(sizeText, measure('a size above zero, with a unit', SIZE_FIX, mebibytes, 1, LARGEST_SIZE));
export const sizeOrZero = orCdk8sValue(sizeText, measure('a size with a unit', SIZE_FIX, mebibytes, 0, LARGEST_SIZE));
export const duration = orCdk8sValue(durationText, measure('a time above zero, with a unit', TIME_FIX, seconds, 1, LONGEST_TIME));
export const durationOrZero = orCdk8sValue(durationText, measure('a time with a unit', TIME_FIX, seconds, 0, LONGEST_TIME));

function cpuFrom(least: number, allowed: string): Schema<Cpu> {
  const isCpu = (value: Cpu): boolean =>
    (!isText(value) || /^(\d*\.?\d+|\d+m)$/.test(value)) && millicores(value) >= least && millicores(value) <= INT32_MAX;
  return amountThat(isCpu, allowed, "write it as 2, 0.5 or '500m'.");
}
export const cpu = cpuFrom(1, 'an amount of CPU above zero');
export const cpuOrZero = cpuFrom(0, 'an amount of CPU');

export const word = patternOrDeferred(/^\S+$/, 'text without spaces, and not empty', {
  flaws: [[/\S\s|\s\S/, 'remove the spaces.']],
  otherwise: 'give such a text.',
});

function uriWith(allowed: string, forComma: string, otherwise: string): Schema<string> {
  const flaws: Advice['flaws'] = [
    [/,/, forComma],
    [/^\s+\S|\S\s+$/, 'remove the white space around it.'],
    [/\S /, 'write a space as %20.'],
  ];
  return patternOrDeferred(/^[^\s,]+$/, allowed, { flaws, otherwise });
}
export const uri = uriWith(
  'one URI, without spaces or commas',
  'give each URI on its own, and write a comma in a name as %2C.',
  "write it like 's3a://bucket/path', or 'local:///path' for a file in the image.",
);

const GOES_UP = [/(^|\/)\.\.(\/|$)/, "write the path without '..'."] as const;
export const absolutePath = patternOrDeferred(/^(?!.*\/\.\.(\/|$))\/[^:\n]*$/, "an absolute path without ':' or '..'", {
  flaws: [
    GOES_UP,
    [/^\w+:\/\/\//, 'leave out the scheme.'],
    [/:/, "give one path, without ':'."],
    [/^[^/]/, "start it with '/'."],
  ],
  otherwise: "write it like '/mnt/data'.",
});
export const relativePath = patternOrDeferred(/^(?!(.*\/)?\.\.(\/|$))[^/].*$/, "a relative path without '..'", {
  flaws: [GOES_UP, [/^\/./, "remove the leading '/'."]],
  otherwise: "write it like 'jobs/orders'.",
});

export const dnsLabel = pattern(DNS_LABEL, "up to 63 lower-case letters, digits and inner '-'", {
  flaws: [[/.{64}/, 'shorten it to 63 characters.']],
  correct: toDnsLabel,
  otherwise: "write it like 'daily-sales'.",
});
export const namespaceLike = orCdk8sValue<NamespaceLike>(namespaceText, dnsLabel);

const A_NAME = "a Kubernetes name: lower-case letters, digits and inner '-' or '.'";

function nameAdvice(otherwise: string): Advice {
  return { flaws: [[/.{254}/, 'shorten it to 253 characters.']], correct: toDnsName, otherwise };
}

/** The name of a Kubernetes object. `fix` says where a user who has given none finds one. */
export function nameOfObject(fix: string): Schema<string> {
  return pattern(DNS_NAME, A_NAME, nameAdvice(fix));
}
export const objectName = nameOfObject('give such a name.');
export const storageClassName = nameOfObject('name a class that `kubectl get storageclass` lists.');

export const dataKey = pattern(/^[-.\w]{1,253}$/, "a key of letters, digits, '-', '_' and '.'", {
  flaws: [[/./, 'give the name of the key, not its value.']],
  otherwise: "name a key of the object's data.",
});
export const labelValue = patternOrDeferred(LABEL_VALUE, "a label value: up to 63 letters, digits and inner '-', '_' or '.'", {
  flaws: [[/.{64}/, 'shorten it to 63 characters. Only an annotation can hold more.']],
  correct: toLabelValue,
  otherwise: 'use only those characters. Only an annotation can hold others.',
});

function isLabelKey(value: string): boolean {
  const [name = '', ...prefix] = value.split('/').reverse();
  return name !== '' && LABEL_VALUE.test(name) && prefix.length <= 1 && prefix.every((domain) => DNS_NAME.test(domain));
}

export const labelKey = textThat(
  isLabelKey,
  "a label key: an optional domain and '/', then up to 63 letters, digits and inner '-', '_' or '.'",
  "write it like 'team' or 'example.com/team'.",
);
export const labels = map(labelKey, labelValue);
export const annotations = map(labelKey, text);

/** Accepts a construct or any other object that has the given properties. Its other properties are ignored. */
export function constructWith<T>(properties: NoInfer<Shape<T>>, allowed: string): Schema<T> {
  const error = explained({ allowed, fix: 'pass the construct itself.' });
  return z.object(properties as Dictionary<z.ZodType>, error) as z.ZodType as Schema<T>;
}

/** A name, or a construct that has one. */
export function nameOr(name: Schema<string>, allowed: string): Schema<string | { readonly name: string }> {
  return either((value) => typeof value !== 'object', name, constructWith<{ name: string }>({ name }, allowed));
}

const resource = custom<PulumiResource>(
  'a resource of @pulumi/kubernetes',
  'pass the Kubernetes object, or deferred() of its name.',
  (value) => isResource(value) && isOutput(value.metadata),
);
export const reference: Schema<Reference> = either(
  (value) => !isResource(value),
  nameOr(
    patternOrDeferred(DNS_NAME, A_NAME, nameAdvice("give the object's name, or its construct.")),
    'a name, or a construct that has one',
  ),
  resource,
);

export const secretKey = piped(
  plain({ allowed: 'a reference to a Secret', fix: "put the value in a Secret, and write { secret: 'name', key: 'key' }." }),
  object<SecretKey>({ secret: reference, key: dataKey }, { required: { secret: true, key: true } }),
);
const configMapKey = object<ConfigMapKey>({ configMap: reference, key: dataKey }, { required: { configMap: true, key: true } });
export const keyReference = byKey({ secret: secretKey, configMap: configMapKey }, VARIABLE_HINTS);

const safeNumber = numberThat(
  (value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER,
  'text, a number, a boolean or a reference such as { secret, key }',
  'give one of those.',
);
const numberOrFlag = either(() => true, safeNumber, flag);
export const scalar = either(isText, text, numberOrFlag);

export const textOrSecret = shortOr(text, secretKey);
const envValue = shortOr(scalar, keyReference);

const plusEnvValue = custom<plus.EnvValue>(
  'a key that is not optional, or text that Kubernetes does not expand',
  "write any other in pod, among the env of the container 'spark'.",
  (value) => isPlusEnvValue(value) && isValid(envValue, envValueOf(value)),
);
export const anyEnvValue = either((value) => !isPlusEnvValue(value), envValue, plusEnvValue);
export const settings = map(
  pattern(/^[^\s=]+$/, "a setting's name, without spaces or '='", 'give the value separately.'),
  shortOr(scalar, secretKey),
);

export const location = shortOr(
  uriWith(
    'a folder on a claim, or one URI without spaces or commas',
    'name one folder, without a comma.',
    "write { claim: 'name' } for a PersistentVolumeClaim, or a URI such as 's3a://bucket/folder'.",
  ),
  object<ClaimFolder>({ claim: reference, subPath: relativePath }, { required: { claim: true } }),
);

export const suppressions = map(word, pattern(/\S/, 'the reason why the rule does not apply', 'say why, for the next reader.'));

/** Also accepts `false`, which turns off an inherited default. */
export function orFalse<T>(schema: Schema<T>): Schema<T | false> {
  return either((value) => value !== false, schema, z.literal(false) as Schema<false>);
}

/** `true`, `false` or options. */
export function flagOr<T>(options: Schema<T>): Schema<boolean | T> {
  return shortOr(flag, options);
}

/** Accepts a map of JSON values. `leaf` is the explanation for any value that JSON cannot hold. */
export function jsonMap(leaf: Expectation): Schema<Dictionary> {
  const variantOf = (value: unknown): number => [isText, Array.isArray, isPlain, () => true].findIndex((test) => test(value));
  const json: Schema<unknown> = z.lazy(() =>
    z.union(
      [text, z.array(json), entries, z.union([z.number(), z.boolean(), z.null()], explained(leaf))],
      explained(({ input }) => ({ variant: variantOf(input) })),
    ),
  );
  const entries = map(text, json);
  return entries;
}
