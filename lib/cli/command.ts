import type { ParseArgsConfig } from 'node:util';

/** 0: fine. 1: findings of error level. 2: could not read, or a wrong call. */
export type ExitStatus = 0 | 1 | 2;

/** A wrong call, or input that cannot be read. The message names the cause and the fix; the exit status is 2. */
export class UsageError extends Error {}

export function refuse(cause: string, fix: string): never {
  throw new UsageError(`${cause}\n    Fix: ${fix}`);
}

export interface Invocation {
  readonly values: Readonly<Record<string, string | boolean | (string | boolean)[] | undefined>>;
  readonly positionals: readonly string[];
  /** `--json` was given: print one JSON value on stdout, and nothing else there. */
  readonly json: boolean;
  /** Colours text, but only on a terminal. */
  readonly paint: (style: 'red' | 'yellow' | 'bold' | 'dim', text: string) => string;
}

export interface Command {
  /** What `spark-constructs <command> --help` prints. */
  readonly help: string;
  /** Besides `--help` and `--json`. */
  readonly options: NonNullable<ParseArgsConfig['options']>;
  run(invocation: Invocation): ExitStatus | Promise<ExitStatus>;
}
