import { isDeferred } from './deferred';

const SECRET_NAME =
  /(pass(word|wd|phrase)|[._-]p(wd|ass)|secret|token|(secret|access|account|api|private|storage|encryption)[._-]?key([._-]?id)?|\.account\.key\..+|\.client\.secret\..+|\.sas\.(fixed\.token\..+|.+\.windows\.net)|basic\.auth\.user\.info|catalog\.[^.]+\.credential)$/i;
// These name a Secret, a tokenizer's symbol or a place in a listing.
const HARMLESS_NAME =
  /(pull|tls|k8s|kubernetes)[._-]?secret$|(eos|bos|pad|unk|sep|cls|mask|next|page|start|end|continuation|per)[._-]?token$|(single|first|second|multi|two|one)[._-]pass$/i;
// A switch, a path, a reference, a placeholder, or the well-known password of Java's trust store.
const HARMLESS_VALUE =
  /^$|^(true|false|none|null|changeit|\*+)$|^(\.?\/|file:|arn:|projects\/|env:)|^\$\w+$|\$[{(]|\{\{|^<.*>$|^%\(?\w*\)?s$|^\{\w*\}$/i;
// Words in lower case with separators, as secrets are named in a store or in Kubernetes.
const STORED_NAME = /^[a-z][a-z\d]{0,19}([-_./][a-z]{1,20}\d{0,2})+$/;
const SECRET_ITSELF = /(client|api|app|jwt|signing|shared|webhook|authenticate|oauth)[._-]?secret$/i;
const CLASS_NAME = /^([a-z][a-z\d]*\.){2,}[A-Z][A-Za-z]+$/;
// One in 64 of these starts with a slash.
const BASE64_KEY = /^(?=.*\d)(?=.*[A-Z])[A-Za-z\d/+]{40}$|^[A-Za-z\d/+]{40,}=+$/;

const SHAPES: readonly [RegExp, string][] = [
  [/-----BEGIN [A-Z ]*PRIVATE KEY-----/g, 'a private key'],
  [/\b(AKIA|ASIA)[A-Z0-9]{16}\b/g, 'an AWS access key'],
  [/\b(gh[pousr]_\w{36}|github_pat_\w{40}|xox[abprs]-[\w-]{20})/g, 'an access token'],
];
const URL_LOGIN = /:\/\/[^\s/:@]*:([^\s/@]+)@/g;
const SIGNATURE = /[?&](?:sig|X-Amz-Signature|X-Goog-Signature)=([^\s&]+)/gi;
// A parameter of a URL, also of a JDBC one. In a script, where `password=x` alone is code.
const URL_PARAMETER = /(?:\bjdbc:|:\/\/)[^\s"']{1,500}?[?&;](?:password|pwd|passwd|secret|token|access_token)=([^\s&;"']+)/gi;
// As in Java options, JAAS, JDBC URLs and `--name=value`.
const ASSIGNMENT = /(?<![\w.-])([\w.-]+) ?= ?(?:\\?"([^"\\]*)|'([^']*)|([^\s;&,"']*))/g;

const FILL_ME_IN = [
  /^(your|insert|enter|replace[-_ ]?with)([-_ ][a-z\d]{1,12}){0,4}[-_ ](key|id|secret|password|token|here)$/i,
  /^((change|replace)[-_]?(me|this)|todo|placeholder|redacted|x{3,})$/i,
];

/** Whether a value only says what belongs in its place, as `YOUR_SECRET_KEY` does. */
export function asksToBeFilledIn(value: string): boolean {
  return FILL_ME_IN.some((form) => form.test(value));
}

function isLiteral(value: string): boolean {
  if (asksToBeFilledIn(value)) return false;
  return BASE64_KEY.test(value) || !(HARMLESS_VALUE.test(value.trim()) || CLASS_NAME.test(value) || isDeferred(value));
}

export function isSecretName(name: string): boolean {
  return (SECRET_NAME.test(name) || /^pwd$/i.test(name)) && !HARMLESS_NAME.test(name);
}

/** Whether `--secret prod/pg` or `DB_SECRET=db-login` says where a secret is kept. */
function namesSecret(name: string, value: string): boolean {
  if (!/secret$/i.test(name) || !STORED_NAME.test(value)) return false;
  return value.includes('/') || !SECRET_ITSELF.test(name);
}

/** Whether a value is a secret, going by what it is called. A short number is more likely a count than a token. */
export function isNamedSecret(name: string, value: string): boolean {
  const isCount = /token$/i.test(name) && /^\d{1,7}$/.test(value);
  return isSecretName(name) && isLiteral(value) && !isCount && !namesSecret(name, value);
}

/** Tells the values that are not to count as secrets. */
type Passes = (value: string) => boolean;

/** The kind of secret that shows by its form alone. */
export function secretByShape(text: string, passes: Passes = () => false): string | undefined {
  if (text.length < 12) return undefined;
  const has = (pattern: RegExp): boolean =>
    [...text.matchAll(pattern)].some(([, value = '']) => isLiteral(value) && !/[{}]/.test(value) && !passes(value));
  if (text.includes('@') && has(URL_LOGIN)) return 'a password in a URL';
  if (text.includes('?') && has(SIGNATURE)) return 'the signature of a URL';
  return SHAPES.find(([pattern]) => text.match(pattern)?.some((value) => !passes(value)))?.[1];
}

export function hasSecretParameter(text: string, passes: Passes = () => false): boolean {
  return [...text.matchAll(URL_PARAMETER)].some(([, value = '']) => isLiteral(value) && !/[{}%]/.test(value) && !passes(value));
}

/** Whether the text assigns a secret somewhere inside it. */
export function assignsSecret(text: string): boolean {
  if (!text.includes('=')) return false;
  for (const [, name = '', doubleQuoted, singleQuoted, bare = ''] of text.matchAll(ASSIGNMENT)) {
    const value = doubleQuoted ?? singleQuoted ?? bare;
    // The value may hold assignments of its own, as in `--url=jdbc:x?password=y`.
    if (
      isNamedSecret(name, value) ||
      value.split(/(?<==)/).some((part, index, parts) => index > 0 && isNamedSecret(parts[index - 1]?.slice(0, -1) ?? '', part))
    )
      return true;
  }
  return false;
}
