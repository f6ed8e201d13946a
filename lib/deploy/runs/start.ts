// Starts one manual run under the namespace's lock, after waiting for or deleting the runs that are in its way.
import { exceedsQuota, unless } from '../../kube/api';
import { commandLine } from '../../kube/command-line';
import { annotated, annotationOf, describeObject, keyOf, type KubeObject } from '../../kube/objects';
import { allowsOverlap, scheduleKindOf, stateOf } from '../../kube/run-kinds';
import { distinct } from '../../model/data';
import { RUN_DATE } from '../../model/parameters';
import { refuse } from '../../model/usage-error';
import { ownershipRefusal } from '../changes/adoption';
import { createRun } from '../operations/create-run';
import { awaitDeletion, beginDeletion, type Deletion, LOCKED_WAIT_SECONDS } from '../operations/deletion';
import { type AssertLocked, withLocks } from '../operations/lock';
import { recordVersions, restoreCleanup, withoutCleanup } from '../operations/record-versions';
import type { ScheduleGuard } from '../operations/schedule-guard';
import { listTrialCode, makeTrialCode, removeUnusedCode } from '../operations/trial-code';
import { notifyWithoutRepeats, type Session, waitWhile } from '../session';
import { type Activity, isLive, isLiveMainPod, isManual, liveRuns, podsOfRun, readActivity } from '../state/activity';
import { leavesVersionUnrun, versionsOf, withLatestVersion } from '../state/versions';
import { FIRST_RUN, RUN_FOR_DATE } from '../stored/annotations';
import { isSameRun, runDigestOf } from '../stored/digests';
import { addToHistory, idOf, type PastRun, pastRunOf, readHistory } from '../stored/history';
import { entryKey, ProjectRecord } from '../stored/record';
import { digestsOfRequest, isDefaultRun, isMainRun, manifestOfRun, type RunRequest, type RunTarget } from './request';

/** How many succeeded runs, and how many failed ones, are kept among the manual runs that no schedule owns. */
const KEPT_RUNS = 3;
/** The longest wait between two attempts to start. */
const RETRY_SECONDS = 30;

/** A run, or what is known of one whose object has gone. */
export type ExistingRun =
  { readonly run: KubeObject; readonly past?: undefined } | { readonly past: PastRun; readonly run?: undefined };

export function activityOf({ api }: Session, { namespace, name, main, predecessors }: RunTarget): Promise<Activity> {
  return readActivity(api, namespace, [main, ...predecessors], name);
}

/** Whether an earlier run of a backfill's date can be reused: it is live, or it succeeded and no later run has failed. */
async function servesDate({ api }: Session, target: RunTarget, { backfill }: RunRequest, run: KubeObject): Promise<boolean> {
  if (run.metadata.deletionTimestamp) return false;
  if (stateOf(run) !== 'succeeded' || backfill?.again) return stateOf(run) === 'live';
  const { runs, dates } = await readHistory(api, target.name, target.namespace);
  const { id, date = '', parameters = '' } = pastRunOf(run, 'succeeded');
  return dates[parameters]?.includes(date) === true || runs.some((past) => past.id === id && past.outcome === 'unknown');
}

/** The run that a request's id names, if there has been one. */
export async function findRun(
  session: Session,
  target: RunTarget,
  request: RunRequest,
  { runs }: Activity,
): Promise<ExistingRun | undefined> {
  const run = runs.find((one) => idOf(one) === request.id);
  if (request.backfill) return run && (await servesDate(session, target, request, run)) ? { run } : undefined;
  const history = run || !request.isNamed ? undefined : await readHistory(session.api, target.name, target.namespace);
  const past = run ? pastRunOf(run, 'unknown') : history?.runs.find(({ id }) => id === request.id);
  if (past === undefined) return undefined;
  const { given } = request;
  const isSame = digestsOfRequest(target, request).includes(past.parameters ?? '') && past.date === given[RUN_DATE];
  if (Object.keys(given).length > 0 && !isSame)
    refuse(`The run ${request.id} of ${target.title} has other parameters or another date.`, 'give this one an id of its own.');
  return run ? { run } : { past };
}

/** The runs that have to end first, and any driver that belongs to none of them. */
export function blockersOf(target: RunTarget, { given, backfill }: RunRequest, activity: Activity): KubeObject[] {
  if (allowsOverlap(target.main)) return [];
  const live = liveRuns(activity);
  const known = new Set(activity.runs.flatMap((run) => podsOfRun(run, activity.pods)));
  const strays = activity.pods.filter((pod) => isLiveMainPod(pod) && !known.has(pod));
  const isOtherDate = (run: KubeObject): boolean => ![undefined, given[RUN_DATE]].includes(annotationOf(run, RUN_FOR_DATE));
  const mayJoin = backfill !== undefined && live.length < backfill.atOnce && live.every(isOtherDate);
  return [...(mayJoin ? [] : live), ...strays];
}

function mainIn({ runs }: Activity, { main }: RunTarget): KubeObject | undefined {
  return runs.find((run) => keyOf(run) === keyOf(main));
}

/** Refuses to replace a Job of the same name that has another owner, or that is running and would lose its result. */
export function assertMayReplace(target: RunTarget, request: RunRequest, activity: Activity): void {
  const main = mainIn(activity, target);
  if (main === undefined || target.record === undefined) return;
  const refusal = ownershipRefusal(target.main, main, target.record.owner, target.clusterFlags);
  if (refusal) refuse(`${refusal.cause}.`, refusal.fix, 'not-owned');
  if (isMainRun(target, request) && !request.stopsRunning && !main.metadata.deletionTimestamp && isLive(main, activity))
    refuse(
      `${target.title} is running, and a new run would stop it.`,
      `pass --stop-running, or follow it with \`${commandLine(`spark-constructs logs ${target.name} --follow`, target.flags)}\`.`,
      'conflict',
    );
}

/**
 * The finished runs to delete first: one of the same name, a main object that would make an older version look current, and a run
 * that never started, which would make its version look as if it had not run.
 */
function displacedBy(run: KubeObject, target: RunTarget, request: RunRequest, activity: Activity): KubeObject[] {
  const main = mainIn(activity, target);
  const misleads = (other: KubeObject): boolean =>
    (other === main && !target.trial && !isSameRun(target.main, other)) || leavesVersionUnrun(other, activity.pods);
  return activity.runs.filter((other) => keyOf(other) === keyOf(run) || (isDefaultRun(target, request) && misleads(other)));
}

/** Saves the outcomes of earlier manual runs in the history, and then deletes the oldest of those runs. */
export async function pruneFinishedRuns(
  session: Session,
  target: RunTarget,
  activity: Activity,
  more: readonly PastRun[] = [],
): Promise<void> {
  const ended = activity.runs.filter((run) => isManual(run) && !isLive(run, activity) && stateOf(run) !== 'live');
  const outcomes = ended.map((run) => pastRunOf(run, stateOf(run) === 'succeeded' ? 'succeeded' : 'failed'));
  if (!(await addToHistory(session, target.main, [...outcomes, ...more]))) return;
  const extra = ended.filter((run) => run !== mainIn(activity, target) && run.metadata.ownerReferences === undefined);
  const oldest = ['succeeded', 'failed'].flatMap((state) => extra.filter((one) => stateOf(one) === state).slice(0, -KEPT_RUNS));
  await recordVersions(session.api, oldest, activity.pods);
  for (const run of oldest) await session.api.remove(run);
}

/** Saves these runs of one workload as stopped, and starts deleting them. The caller has the lock and has recorded versions. */
export async function stopRuns(
  session: Session,
  runs: readonly KubeObject[],
  { pods }: Pick<Activity, 'pods'>,
): Promise<Deletion> {
  const live = runs.filter((run) => stateOf(run) === 'live');
  const [first] = live;
  const stopped = live.map((run) => pastRunOf(run, 'stopped'));
  if (first) await addToHistory(session, first, stopped);
  return beginDeletion(session, runs, pods);
}

async function sourceOf({ api }: Session, { main, title, trial }: RunTarget): Promise<KubeObject> {
  if (scheduleKindOf(main) === undefined) return main;
  const deployed = await api.get(main);
  if (main !== trial?.source)
    return deployed ?? refuse(`${title} has been removed meanwhile.`, 'deploy it, and try again.', 'conflict');
  return deployed ? refuse(`${title} has been deployed meanwhile.`, 'run the command again.', 'conflict') : main;
}

/** The result of one attempt under the lock. If it has neither `found` nor `deletion`, another run is in the way. */
interface Attempt {
  readonly found?: ExistingRun;
  /** A deletion that has to finish before the next attempt. */
  readonly deletion?: Deletion;
  /** The new run as it is defined, with the time to live that it may not have yet. */
  readonly wanted?: KubeObject;
}

interface Start {
  readonly session: Session;
  readonly target: RunTarget;
  readonly request: RunRequest;
  readonly guard: ScheduleGuard;
}

/** Does a dry run of the new run first, so that nothing is deleted for a run that the cluster would then refuse. */
async function deleteDisplacedRuns(
  session: Session,
  wanted: KubeObject,
  runs: readonly KubeObject[],
  activity: Activity,
): Promise<Deletion | undefined> {
  // The server checks the name last, so `AlreadyExists` is a pass. A quota may be full only because the old run is there.
  await unless(['AlreadyExists'], session.api.create(wanted, { dryRun: true })).catch((error: unknown) => {
    if (!exceedsQuota(error)) throw error;
  });
  await recordVersions(session.api, runs, activity.pods);
  const deletion = await stopRuns(session, runs, activity);
  return (await awaitDeletion(session, deletion, LOCKED_WAIT_SECONDS)).length > 0 ? deletion : undefined;
}

/** Creates the run, and records its version if it is the run that `deploy` would have started. */
async function launch(
  { session, target, request, guard }: Start,
  source: KubeObject,
  wanted: KubeObject,
  hasMadeRoom: boolean,
): Promise<KubeObject> {
  const job = isDefaultRun(target, request) ? target.record : undefined;
  const record = job && (await ProjectRecord.read(session.api, job.owner, target.namespace));
  const isFirst = record && !versionsOf(record.content.past, target.main).includes(runDigestOf(target.main));
  const object = isFirst ? annotated(withoutCleanup(wanted), { [FIRST_RUN]: 'true' }) : wanted;
  const run = await createRun(session, object, async () => (await guard.makeRoom?.(source)) || hasMadeRoom);
  await guard.register(source, run);
  if (job && record) {
    const { content } = record;
    const key = entryKey(job.entry);
    const entries = new Map(content.entries).set(key, { ...content.entries.get(key), ...job.entry });
    await record.write({ ...content, entries, past: withLatestVersion(content.past, target.main, runDigestOf(target.main)) });
  }
  return run;
}

async function tryToStart(start: Start, assertLocked: AssertLocked): Promise<Attempt> {
  const { session, target, request, guard } = start;
  const { api } = session;
  const source = await sourceOf(session, target);
  await guard.holdTicks(source);
  const activity = await activityOf(session, target);
  const found = await findRun(session, target, request, activity);
  if (found) return { found };
  assertMayReplace(target, request, activity);
  const wait = (deletion?: Deletion): Promise<Attempt> => guard.standBack(source).then(() => ({ deletion }));
  const blockers = blockersOf(target, request, activity);
  const stopped = request.stopsRunning ? blockers.filter((one) => activity.runs.includes(one)) : [];
  if (blockers.length > 0 && stopped.length === 0) return wait();

  const wanted = manifestOfRun(target, source, request);
  const toDelete = distinct([...stopped, ...displacedBy(wanted, target, request, activity)]);
  await assertLocked();
  const deletion = toDelete.length > 0 ? await deleteDisplacedRuns(session, wanted, toDelete, activity) : undefined;
  if (deletion) return wait(deletion);
  if (stopped.length > 0 && blockersOf(target, request, await activityOf(session, target)).length > 0) return wait();

  await assertLocked();
  if (target.trial && target.trial.code.size > 0) {
    const copies = await listTrialCode(api, target.trial.owner, target.namespace, target.name);
    await removeUnusedCode(api, copies, [wanted, ...liveRuns(activity)]);
    await makeTrialCode(api, target.trial.code);
  }
  const run = await launch(start, source, wanted, toDelete.length > 0);
  await pruneFinishedRuns(session, target, activity, [pastRunOf(run, 'unknown')]);
  return { found: { run }, wanted };
}

/** Starts exactly one run, or finds the one of the same id. The caller has to call `guard.finish`. */
export async function startRun(
  session: Session,
  target: RunTarget,
  request: RunRequest,
  guard: ScheduleGuard,
): Promise<ExistingRun> {
  const quiet = { ...session, notify: notifyWithoutRepeats(session) };
  const blockerText = async (): Promise<string | undefined> => {
    const [blocker] = blockersOf(target, request, await activityOf(session, target));
    // Another command may have started this very run.
    return blocker && idOf(blocker) !== request.id ? `Waiting for ${describeObject(blocker)} to end.` : undefined;
  };
  for (;;) {
    const { found, deletion, wanted } = await withLocks(quiet, [target.namespace], (assertLocked) =>
      tryToStart({ session: quiet, target, request, guard }, assertLocked),
    );
    if (found?.run && wanted) await restoreCleanup(session, found.run, wanted);
    if (found) return found;
    await (deletion ? awaitDeletion(quiet, deletion, RETRY_SECONDS) : waitWhile(quiet, blockerText, RETRY_SECONDS));
  }
}
