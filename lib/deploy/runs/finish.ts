import { isMessageStep } from '../../model/pipeline';
import type { Explanation } from '../explain';
import { isOfLostPod } from '../explain/killed';
import { ApiError } from '../kube/api';
import { type KubeObject, patchAt, valueAt } from '../kube/objects';
import type { Session } from '../session';
import { follow, type Following } from './follow';
import { endSteps, halt } from './halt';
import { type Outcome, type PastRun, pastRunOf, readHistory, remember } from './history';
import { runKindOf, scheduleKindOf } from './kinds';
import { releaseGroup } from './pod-group';
import type { Target } from './request';
import type { Found } from './start';

export interface RunResult {
  readonly id: string;
  /** The name of its Job or application. */
  readonly run: string;
  readonly date?: string;
  readonly outcome: Outcome | 'started';
  readonly explanation?: Explanation;
  /** It could not start, and was removed or stopped so that it does not start later unseen. */
  readonly wasGivenUp?: boolean;
}

export function resultOf({ id, name, date, outcome, explanation }: PastRun): RunResult {
  return { id, run: name, date, outcome, explanation };
}

/** A backfill's run was made without it. */
async function restoreCleanup({ api }: Session, { main }: Target, run: KubeObject): Promise<void> {
  const path = runKindOf(run)?.cleanupAfter ?? [];
  const after = valueAt(scheduleKindOf(main)?.runOf(main) ?? main, path);
  if (after === undefined || valueAt(run, path) !== undefined) return;
  await api.patch(run, patchAt(path, after)).catch((error: unknown) => {
    if (!(error instanceof ApiError)) throw error;
  });
}

/** Follows a run to its end, and notes that. */
export async function finishRun(
  session: Session,
  target: Target,
  { run, past }: Found,
  following: Omit<Following, 'givesUp'>,
): Promise<RunResult> {
  if (run === undefined) return resultOf(past);
  const { outcome, explanation: found } = await follow(session, run, { ...following, givesUp: true });
  const explanation = found && { ...found, patience: undefined };
  if (outcome === 'stuck') {
    if (!following.mayChange) return { ...resultOf(pastRunOf(run, 'unknown')), explanation };
    const failed = pastRunOf(run, 'failed', explanation);
    await remember(session, run, [failed]);
    // What the other steps have done is worth keeping, unless the message of a failure could not be posted either.
    const keepsSteps = explanation?.step !== undefined && !isMessageStep(explanation.step);
    await (keepsSteps ? endSteps(session, run) : halt(session, [run]));
    await releaseGroup(session, run);
    return { ...resultOf(failed), explanation, wasGivenUp: true };
  }
  const ended = pastRunOf(run, outcome, explanation && isOfLostPod(explanation) ? explanation : undefined);
  if (outcome === 'unknown' || outcome === 'stopped') {
    // Another command may have seen more.
    const history = await readHistory(session.api, target.name, target.namespace).catch(() => undefined);
    const known = history?.runs.find(({ id, startedAt }) => id === ended.id && startedAt === ended.startedAt);
    if (known && known.outcome !== 'unknown') return resultOf(known);
  }
  const isNoted = outcome !== 'unknown' && following.mayChange && (await remember(session, run, [ended]));
  if (isNoted && outcome !== 'stopped') await restoreCleanup(session, target, run);
  if (isNoted && outcome === 'failed') await releaseGroup(session, run);
  return { ...resultOf(ended), explanation };
}
