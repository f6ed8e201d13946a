import { stableJson } from './data';
import { escapeWith, isDeferred, markEscaped } from './deferred';

/** Keeps Kubernetes from rewriting `$(NAME)` and `$$` in a container's arguments and variables. */
export function escapeExpansion(text: string, code: 'k' | 'v' | 'a' = 'k'): string {
  return markEscaped(text.replace(/\$(?=[$(]|@@deferred\.)/g, '$$$$'), code);
}

/** What the driver's arguments hold in place of a variable with a secret. reveal-secrets.sh puts the value in. */
export function secretStandIn(variable: string): string {
  return `<secret ${variable} at $(SPARK_DRIVER_BIND_ADDRESS)>`;
}

/** JSON that goes inside a string of a manifest. */
export function embedJson(value: unknown): string {
  return markEscaped(stableJson(value), 'j');
}

/** One word, as Spark splits a string of Java options. */
export function quoteJavaOption(option: string): string {
  return /[\s"'\\]/.test(option) || isDeferred(option) ? `"${escapeWith(option, 'q')}"` : option;
}

/** One word of a POSIX shell command. */
export function quoteShellWord(word: string): string {
  return /^[\w%+=:,./-]+$/.test(word) ? word : `'${escapeWith(word, 's')}'`;
}
