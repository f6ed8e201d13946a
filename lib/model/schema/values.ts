import { isPlain } from '../data';
import { isDeferred, isStringifiedOutput } from '../deferred';
import type { ClaimFolder, ConfigMapKey, SecretKey } from '../props/values';
import { mebibytes, millicores, seconds } from '../units';
import { VARIABLE_HINTS } from './hints';
import { byKey, choose, inspected, issue, issuesOf, leaf, map, object, type Schema, STRINGIFIED_OUTPUT } from './kit';

// NUL cannot be in an argument or a variable. Kubernetes' YAML reader rejects the others, or takes them for line ends.
const UNWRITABLE = /[\0\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]|\p{Surrogate}/u;
const DNS_LABEL = /^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/;
const DNS_NAME = /^(?=.{1,253}$)[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/;
const LABEL_VALUE = /^([a-z0-9]([-\w.]{0,61}[a-z0-9])?)?$/i;
const INT32_MAX = 2 ** 31 - 1;

export const text = inspected((value) => {
  if (typeof value !== 'string')
    return [issue({ allowed: 'text', fix: 'give a string; for a Pulumi Output, deferred(output).' })];
  if (isStringifiedOutput(value)) return [issue(STRINGIFIED_OUTPUT)];
  const code = UNWRITABLE.exec(value)?.[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return code === undefined
    ? []
    : [
        issue({
          complaint: `holds the character U+${code}, which a manifest cannot carry`,
          fix: 'remove it, or encode the text.',
        }),
      ];
});

/** Text of a fixed form, which must be known at synthesis. */
export function pattern(form: RegExp, allowed: string, fix: string): Schema {
  return leaf(
    allowed,
    fix,
    (value) =>
      typeof value === 'string' &&
      form.test(value) &&
      !isDeferred(value) &&
      !isStringifiedOutput(value) &&
      !UNWRITABLE.test(value),
  );
}

/** Text of a fixed form, or a deferred value. */
export function freePattern(form: RegExp, allowed: string, fix: string): Schema {
  const known = pattern(form, allowed, fix);
  return choose((value) => (isDeferred(value) ? text : known));
}

export function integer(least: number, most = INT32_MAX, fix = 'give a whole number, without quotes.'): Schema {
  const allowed = most === INT32_MAX ? `a whole number of at least ${least}` : `a whole number from ${least} to ${most}`;
  return leaf(allowed, fix, (value) => typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most);
}

function measure(allowed: string, fix: string, parse: (text: string) => number, least: number, most: string): Schema {
  return inspected((value) => {
    const amount = typeof value === 'string' ? parse(value) : NaN;
    if (amount > parse(most)) return [issue({ allowed: `at most ${most}`, fix: 'check its unit.' })];
    return amount >= least ? [] : [issue({ allowed, fix })];
  });
}

// The most whose bytes a JavaScript number holds exactly, and whose seconds fit in 32 bits.
const [LARGEST_SIZE, LONGEST_TIME] = ['8Pi', '24000d'];
const TIME_FIX = "write it as '90s', '15m', '2h' or '7d'.";
const SIZE_FIX = "write it as '8g', '512m' or '1.5Gi'. A bare number means MiB to Spark and bytes to Kubernetes.";

export const flag = leaf('true or false', 'give a boolean, without quotes.', (value) => typeof value === 'boolean');
export const count = integer(0);
export const port = integer(1024, 65_535);
export const size = measure('a size above zero, with a unit', SIZE_FIX, mebibytes, 1, LARGEST_SIZE);
export const sizeOrZero = measure('a size with a unit', SIZE_FIX, mebibytes, 0, LARGEST_SIZE);
export const duration = measure('a time above zero, with a unit', TIME_FIX, seconds, 1, LONGEST_TIME);
export const durationOrZero = measure('a time with a unit', TIME_FIX, seconds, 0, LONGEST_TIME);

function cpuFrom(least: number, allowed: string): Schema {
  return leaf(allowed, "write it as 2, 0.5 or '500m'.", (value) => {
    const isCpu = typeof value === 'number' || (typeof value === 'string' && /^(\d*\.?\d+|\d+m)$/.test(value));
    return isCpu && millicores(value) >= least && millicores(value) <= INT32_MAX;
  });
}
export const cpu = cpuFrom(1, 'an amount of CPU above zero');
export const cpuOrZero = cpuFrom(0, 'an amount of CPU');

export const word = freePattern(/^\S+$/, 'text without spaces, and not empty', 'remove the spaces, or leave the prop out.');
export const uri = freePattern(
  /^[^\s,]+$/,
  'one URI, without spaces or commas',
  'give each URI on its own, and write a space as %20.',
);
export const absolutePath = freePattern(
  /^(?!.*\/\.\.(\/|$))\/[^:\n]*$/,
  "an absolute path without ':' or '..'",
  "start it with '/'.",
);
export const relativePath = freePattern(
  /^(?!(.*\/)?\.\.(\/|$))[^/].*$/,
  "a relative path without '..'",
  "remove the leading '/'.",
);
export const dnsLabel = pattern(DNS_LABEL, "up to 63 lower-case letters, digits and inner '-'", "write it like 'daily-sales'.");
export const objectName = pattern(
  DNS_NAME,
  "a Kubernetes name: lower-case letters, digits and inner '-' or '.'",
  "write it like 'db-login'.",
);
export const dataKey = pattern(
  /^[-.\w]{1,253}$/,
  "a key of letters, digits, '-', '_' and '.'",
  'give the name of the key, not its value.',
);
export const labelValue = freePattern(
  LABEL_VALUE,
  "a label value: up to 63 letters, digits and inner '-', '_' or '.'",
  'shorten it, quote it, or make it an annotation.',
);

export const labelKey = leaf(
  "a label key: an optional domain and '/', then up to 63 letters, digits and inner '-', '_' or '.'",
  "write it like 'team' or 'example.com/team'.",
  (value) => {
    const [name = '', ...prefix] = typeof value === 'string' ? value.split('/').reverse() : [];
    return name !== '' && LABEL_VALUE.test(name) && prefix.length <= 1 && prefix.every((domain) => DNS_NAME.test(domain));
  },
);
export const labels = map(labelKey, labelValue);
export const annotations = map(labelKey, text);

/** A construct, or an object that stands for one: only the given properties are looked at. */
export function having(properties: Readonly<Record<string, Schema>>, allowed: string): Schema {
  return inspected((value) => {
    if (typeof value !== 'object' || value === null) return [issue({ allowed, fix: 'pass the construct itself.' })];
    return Object.entries(properties).flatMap(([name, schema]) =>
      issuesOf(schema, (value as Record<string, unknown>)[name], [name]),
    );
  });
}

const named = having({ name: objectName }, 'a name, or a construct that has one');
export const reference = choose((value) => (typeof value === 'object' ? named : objectName));

const secretKeyFields = object<Omit<SecretKey, 'configMap'>>(
  { secret: reference, key: dataKey },
  { required: ['secret', 'key'] },
);
const notSecretKey = leaf(
  'a reference to a Secret',
  "put the value in a Secret, and write { secret: 'name', key: 'key' }.",
  () => false,
);
export const secretKey = choose((value) => (isPlain(value) ? secretKeyFields : notSecretKey));

const scalar = leaf(
  'text, a number, a boolean or a reference such as { secret, key }',
  'give one of those; for a Pulumi Output, deferred(output).',
  (value) => typeof value === 'boolean' || (Number.isFinite(value) && Math.abs(value as number) <= Number.MAX_SAFE_INTEGER),
);

function scalarOr(referenceSchema: Schema): Schema {
  return choose((value) => (typeof value === 'string' ? text : isPlain(value) ? referenceSchema : scalar));
}

const configMapKey = object<Omit<ConfigMapKey, 'secret'>>(
  { configMap: reference, key: dataKey },
  { required: ['configMap', 'key'] },
);
export const envValue = scalarOr(byKey({ secret: secretKey, configMap: configMapKey }, VARIABLE_HINTS));
export const settings = map(
  pattern(/^[^\s=]+$/, "a setting's name, without spaces or '='", 'give the value separately.'),
  scalarOr(secretKey),
);

const claimFolder = object<ClaimFolder>({ claim: reference, subPath: relativePath }, { required: ['claim'] });
export const location = choose((value) => (isPlain(value) ? claimFolder : uri));

export const suppressions = map(word, pattern(/\S/, 'the reason why the rule does not apply', 'say why, for the next reader.'));

/** `true`, `false` or options. */
export function flagOr(options: Schema): Schema {
  return choose((value) => (isPlain(value) ? options : flag));
}
