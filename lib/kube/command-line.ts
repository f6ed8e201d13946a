// Writes the commands that messages tell the user to type.
import type { Dictionary } from '../model/data';
import { quoteShellWord } from '../model/escape';

/** One `--name=value` for each value that is set, quoted for a shell. */
export function shellFlags(values: Dictionary<string | readonly string[] | undefined>): string[] {
  return Object.entries(values).flatMap(([flag, given]) =>
    [given ?? []].flat().map((value) => `--${flag}=${quoteShellWord(value)}`),
  );
}

/** A command, followed by the flags that point it at the same cluster as the running one. */
export function commandLine(command: string, flags: readonly string[] = []): string {
  return [command, ...flags].join(' ');
}
