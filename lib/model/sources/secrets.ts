import { searchForSecret } from './secret-search';
import type { SecretInFile } from './types';

const NAMES: readonly (readonly [RegExp, string])[] = [
  [/^\.env(\.(?!example$|sample$|template$).+)?$|\.env$|^\.envrc$/i, 'a file of variables'],
  [/^id_(rsa|dsa|ecdsa|ed25519)$|\.(key|p8|p12|pfx|jks|keystore|ppk)$/i, 'a key'],
  [/\.keytab$/i, 'a keytab'],
  [/^[._](netrc|pgpass|pypirc|npmrc|git-credentials|s3cfg|boto|databrickscfg)$|^kubeconfig$/i, 'a file of logins'],
  [/^(credentials|secrets?)(\.(json|ya?ml|toml|ini|cfg|conf|txt|properties))?$/i, 'a file of logins'],
  [/\.tfstate(\.backup)?$/, "Terraform's state"],
];

export function secretByName(name: string): string | undefined {
  return NAMES.find(([pattern]) => pattern.test(name))?.[1];
}

export function secretByContent(path: string, content: Uint8Array): SecretInFile | undefined {
  // Without its zeros, UTF-16 reads as ASCII does. A byte order mark would hide the name on the first line.
  const text = Buffer.from(content)
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^[\xbb-\xff]{2,3}/, '');
  const found = searchForSecret(path, text);
  return found && { path, ...found };
}
