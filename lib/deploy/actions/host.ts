// All that an action needs from outside: the user, the project's program, the registries and the cluster. The command line
// provides the real ones, and a test its own.
import type { Api } from '../../kube/api';
import type { capture } from '../../project/capture';
import type { pushMissing } from '../../registry/publish';
import type { Change } from '../changes/describe';
import type { DevResult } from '../dev/result';
import type { DateResult } from '../runs/backfill';
import type { Owner } from '../stored/record';

/** What a command is about to do. */
export interface ChangeSummary {
  readonly context: string;
  readonly owner?: Owner;
  readonly changes: readonly Change[];
  /** Whole sentences that follow the list. */
  readonly notes: readonly string[];
}

/** The one way in which actions talk to the user. */
export interface IoHost {
  /** Shows progress or a warning. */
  notify(text: string): void;
  showChanges(summary: ChangeSummary): void;
  /** Shows the changes that will be made instead, when the cluster has changed since `showChanges`. */
  showNewChanges(changes: readonly Change[]): void;
  /** Asks whether to make the changes that were shown. It is not called if the option `yes` is set. */
  confirm(context: string): Promise<boolean>;
  /** `source` is a pipeline's step or an executor's pod. */
  showLogLine(line: string, source?: string): void;
  /** Reports that a date of a backfill has started or ended. */
  showDate(result: DateResult, ended: number, total: number): void;
  /** Reports how one run of `dev` has ended. */
  showDevRun(title: string, result: DevResult): void;
}

export interface Host {
  readonly io: IoHost;
  /** Aborting it ends the action's waits. The action then cleans up. */
  readonly signal: AbortSignal;
  readonly runProgram: typeof capture;
  readonly pushMissing: typeof pushMissing;
  connect(context: string | undefined, onWarning: (warning: string) => void, kubeconfig?: string): Promise<Api>;
}
