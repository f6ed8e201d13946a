import type { DeployMode } from './workloads';

export interface SubmitOptions {
  /** `local[*]`, `spark://host:7077`, `yarn` or `k8s://https://host:port`. */
  readonly master: string;
  /**
   * Where the driver runs: in the `spark-submit` process (`client`), or on the cluster (`cluster`).
   * @default 'client'
   */
  readonly deployMode?: DeployMode;
  /**
   * The folder in which the command expects its `files`.
   * @default '.'
   */
  readonly folder?: string;
  /**
   * Overrides parameters for this run. A program that uses `run_date` must be given it, unless its driver runs in a pod.
   * @default none
   */
  readonly parameters?: Readonly<Record<string, string | number | boolean>>;
}

export interface SubmitCommand {
  /** The arguments of `spark-submit`, for a process that is started without a shell. */
  readonly args: readonly string[];
  /** Environment variables for that process, which in client mode is the driver. */
  readonly env: Readonly<Record<string, string>>;
  /** Files to write before running the command, by path, such as an inline script and pod templates. */
  readonly files: Readonly<Record<string, string>>;
  /** Binary files to write as well, such as the archive of a Python folder. */
  readonly binaryFiles?: Readonly<Record<string, Uint8Array>>;
  /** The command with its variables, quoted for a POSIX shell. */
  readonly text: string;
  /** The props that the command cannot express, each as `prop: reason`. */
  readonly ignored: readonly string[];
}
