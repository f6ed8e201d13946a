import type { DeployMode } from './workloads';

export interface SubmitOptions {
  /** `local[*]`, `spark://host:7077`, `yarn` or `k8s://https://host:port`. */
  readonly master: string;
  /** @default 'client' */
  readonly deployMode?: DeployMode;
  /**
   * The folder in which the command expects its `files`.
   * @default '.'
   */
  readonly folder?: string;
  /**
   * Values for this run, in place of the defaults. A program that uses `run_date` needs one, unless its driver is a pod.
   * @default none
   */
  readonly parameters?: Readonly<Record<string, string | number | boolean>>;
}

export interface SubmitCommand {
  /** The arguments of `spark-submit`, for a process that is started without a shell. */
  readonly args: readonly string[];
  /** Variables for that process, which in client mode is the driver. */
  readonly env: Readonly<Record<string, string>>;
  /** Files to write before running it, by path: an inline script, and pod templates. */
  readonly files: Readonly<Record<string, string>>;
  /** More files to write, which are not text: the archive of a folder. */
  readonly binaryFiles?: Readonly<Record<string, Uint8Array>>;
  /** The command with its variables, quoted for a POSIX shell. */
  readonly text: string;
  /** What the definition says and the command cannot, each as `prop: reason`. */
  readonly ignored: readonly string[];
}
