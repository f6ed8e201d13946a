import { hasSecretParameter, isNamedSecret, secretByShape } from '../secret-text';
import type { Withheld } from './types';

const NAMES: readonly (readonly [RegExp, string])[] = [
  [/^\.env(\.(?!example$|sample$|template$).+)?$|\.env$|^\.envrc$/i, 'a file of variables'],
  [/^id_(rsa|dsa|ecdsa|ed25519)$|\.(key|p8|p12|pfx|jks|keystore|ppk)$/i, 'a key'],
  [/\.keytab$/i, 'a keytab'],
  [/^[._](netrc|pgpass|pypirc|npmrc|git-credentials|s3cfg|boto|databrickscfg)$|^kubeconfig$/i, 'a file of logins'],
  [/^(credentials|secrets?)(\.(json|ya?ml|toml|ini|cfg|conf|txt|properties))?$/i, 'a file of logins'],
  [/\.tfstate(\.backup)?$/, "Terraform's state"],
];

const SETTINGS_FILE = /\.(ini|cfg|conf|properties|ya?ml)$/i;
const CODE_FILE = /\.(py|ipynb|json|toml|sql|sh)$/i;
const QUOTED_VALUE = /(?<![\w.-])([\w.-]{3,80})["']?\s{0,40}[:=]\s{0,40}(["'])([^"'\s]{6,200})\2/g;
const BARE_VALUE = /^[\s-]{0,40}([\w.-]{3,80})\s{0,40}[:=]\s{0,40}([^"'\s]{6,200})\s*$/;
// As detect-secrets has it, so that one comment serves both.
const ALLOWED = 'pragma: allowlist secret';

export function secretByName(name: string): string | undefined {
  return NAMES.find(([pattern]) => pattern.test(name))?.[1];
}

/** Code also gives such names to columns and variables, as in `TOKEN = "api_token"`. */
function isValue(name: string, value: string): boolean {
  const isIdentifier = /^([a-z_.-]+|[A-Z_]+)$/.test(value) && (/[_.-]/.test(value) || name.toLowerCase().includes(value));
  return !isIdentifier && isNamedSecret(name, value);
}

function assignsValue(path: string, line: string): boolean {
  const isSettings = SETTINGS_FILE.test(path);
  if (!isSettings && !CODE_FILE.test(path)) return false;
  const [, key, bare] = (isSettings && BARE_VALUE.exec(line)) || [];
  if (key && bare && isValue(key, bare)) return true;
  return [...line.matchAll(QUOTED_VALUE)].some(([, name = '', , value = '']) => isValue(name, value));
}

function secretOn(path: string, line: string): string | undefined {
  if (line.includes(ALLOWED)) return undefined;
  if (hasSecretParameter(line)) return 'a password in a URL';
  return secretByShape(line) ?? (assignsValue(path, line) ? 'a password or a key' : undefined);
}

export function secretByContent(path: string, content: Uint8Array): Withheld | undefined {
  // Without its zeros, UTF-16 reads as ASCII does.
  const lines = Buffer.from(content).toString('latin1').replaceAll('\0', '').split('\n');
  for (const [index, line] of lines.entries()) {
    const secret = secretOn(path, line);
    if (secret !== undefined) return { path, secret, line: index + 1 };
  }
  return undefined;
}
