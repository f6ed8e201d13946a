import { RUN_DATE } from '../../model/parameters';
import { refuse } from '../../model/usage-error';
import { isSameRun } from '../changes/compare';
import { ownershipRefusal } from '../changes/updates';
import { hasReason } from '../kube/api';
import { annotationOf, describeObject, keyOf, type KubeObject } from '../kube/objects';
import { type Checkpoint, withLocks } from '../lock';
import { RUN_FOR_DATE } from '../marks';
import { entryKey, ProjectRecord } from '../record';
import { type Session, sayingOnce, waitWhile } from '../session';
import { type Activity, isLive, isManual, leads, liveRuns, podsOf, readActivity } from './activity';
import { halt } from './halt';
import { idOf, type PastRun, pastRunOf, readHistory, remember } from './history';
import { scheduleKindOf, stateOf } from './kinds';
import { counts, digestOfRequest, isMainRun, runObjectOf, type RunRequest, type Target } from './request';
import { allowsOverlap, type Turn } from './turn';

/** How many finished runs of each outcome stay, of those that no schedule looks after. */
const KEPT_RUNS = 3;
/** How long to wait before a turn is claimed again. */
const CLAIM_SECONDS = 30;

/** A run, or what is known of one whose object has gone. */
export type Found =
  { readonly run: KubeObject; readonly past?: undefined } | { readonly past: PastRun; readonly run?: undefined };

export function activityOf({ api }: Session, { namespace, name, main, predecessors }: Target): Promise<Activity> {
  return readActivity(api, namespace, [main, ...predecessors], name);
}

/** An earlier run of a backfill's date serves if it is live, or has succeeded and no later one has failed. */
async function servesDate({ api }: Session, target: Target, { backfill }: RunRequest, run: KubeObject): Promise<boolean> {
  if (run.metadata.deletionTimestamp) return false;
  if (stateOf(run) !== 'succeeded' || backfill?.again) return stateOf(run) === 'live';
  const { runs, dates } = await readHistory(api, target.name, target.namespace);
  const { id, date = '', parameters = '' } = pastRunOf(run, 'succeeded');
  return dates[parameters]?.includes(date) === true || runs.some((past) => past.id === id && past.outcome === 'unknown');
}

/** The run that a request's id names, if there has been one. */
export async function findRun(
  session: Session,
  target: Target,
  request: RunRequest,
  { runs }: Activity,
): Promise<Found | undefined> {
  const run = runs.find((one) => idOf(one) === request.id);
  if (request.backfill) return run && (await servesDate(session, target, request, run)) ? { run } : undefined;
  const history = run || !request.isNamed ? undefined : await readHistory(session.api, target.name, target.namespace);
  const past = run ? pastRunOf(run, 'unknown') : history?.runs.find(({ id }) => id === request.id);
  if (past === undefined) return undefined;
  const { given } = request;
  const isSame = past.parameters === digestOfRequest(target, request) && past.date === given[RUN_DATE];
  if (Object.keys(given).length > 0 && !isSame)
    refuse(`The run ${request.id} of ${target.title} has other parameters or another date.`, 'give this one an id of its own.');
  return run ? { run } : { past };
}

/** The runs that have to end first, and any driver that belongs to none of them. */
export function blockersOf(target: Target, { given, backfill }: RunRequest, activity: Activity): KubeObject[] {
  if (allowsOverlap(target.main)) return [];
  const live = liveRuns(activity);
  const known = new Set(activity.runs.flatMap((run) => podsOf(run, activity.pods)));
  const strays = activity.pods.filter((pod) => leads(pod) && !known.has(pod));
  const isOtherDate = (run: KubeObject): boolean => ![undefined, given[RUN_DATE]].includes(annotationOf(run, RUN_FOR_DATE));
  const mayJoin = backfill !== undefined && live.length < backfill.atOnce && live.every(isOtherDate);
  return [...(mayJoin ? [] : live), ...strays];
}

function mainIn({ runs }: Activity, { main }: Target): KubeObject | undefined {
  return runs.find((run) => keyOf(run) === keyOf(main));
}

/** Waiting is for runs that stay. The one whose name a run takes would be lost, with its result. */
export function assertMayReplace(target: Target, request: RunRequest, activity: Activity): void {
  const main = mainIn(activity, target);
  if (main === undefined || target.record === undefined) return;
  const refusal = ownershipRefusal(main, target.record);
  if (refusal) refuse(refusal.cause, refusal.fix);
  if (isMainRun(target, request) && !request.stopsRunning && !main.metadata.deletionTimestamp && isLive(main, activity))
    refuse(
      `${target.title} is running, and a new run would stop it.`,
      `pass --stop-running, or follow it with \`spark-constructs logs ${target.name} --follow\`.`,
    );
}

/** Finished runs that must go first: one of the same name, and a main object that would say an older version is current. */
function displacedBy(run: KubeObject, target: Target, request: RunRequest, activity: Activity): KubeObject[] {
  const main = mainIn(activity, target);
  const isOutdated = main && counts(target, request) && !isSameRun(target.main, main);
  return activity.runs.filter((other) => keyOf(other) === keyOf(run) || (isOutdated && other === main));
}

async function create({ api }: Session, run: KubeObject): Promise<KubeObject> {
  try {
    return await api.create(run);
  } catch (error) {
    // The answer to an earlier try may have been lost.
    const present = hasReason(error, 'AlreadyExists') ? await api.get(run) : undefined;
    if (present && idOf(present) === idOf(run)) return present;
    throw error;
  }
}

async function noteInRecord({ api }: Session, { record: place, namespace }: Target): Promise<void> {
  if (place === undefined) return;
  const record = await ProjectRecord.read(api, place.owner, [namespace]);
  await record.write([...record.entries.set(entryKey(place.entry), place.entry).values()]);
}

/** Notes how earlier manual runs have ended, and removes the oldest of those that are noted. */
export async function tidy(session: Session, target: Target, activity: Activity, more: readonly PastRun[] = []): Promise<void> {
  const ended = activity.runs.filter((run) => isManual(run) && !isLive(run, activity));
  const outcomes = ended.map((run) => pastRunOf(run, stateOf(run) === 'succeeded' ? 'succeeded' : 'failed'));
  if (!(await remember(session, target.main, [...outcomes, ...more]))) return;
  const extra = ended.filter((run) => run !== mainIn(activity, target) && run.metadata.ownerReferences === undefined);
  for (const state of ['succeeded', 'failed'])
    for (const run of extra.filter((one) => stateOf(one) === state).slice(0, -KEPT_RUNS)) await session.api.remove(run);
}

export async function stopRuns(session: Session, runs: readonly KubeObject[], { pods }: Activity): Promise<void> {
  const [first] = runs;
  if (first === undefined) return;
  await remember(
    session,
    first,
    runs.filter((run) => stateOf(run) === 'live').map((run) => pastRunOf(run, 'stopped')),
  );
  await halt(session, runs, pods);
}

async function sourceOf({ api }: Session, { main, title }: Target): Promise<KubeObject> {
  if (scheduleKindOf(main) === undefined) return main;
  return (await api.get(main)) ?? refuse(`${title} has been removed meanwhile.`, 'deploy it, and try again.');
}

/** Undefined if another run is in the way. */
async function tryToStart(
  session: Session,
  target: Target,
  request: RunRequest,
  turn: Turn,
  checkpoint: Checkpoint,
): Promise<Found | undefined> {
  const source = await sourceOf(session, target);
  await turn.claim(source);
  let activity = await activityOf(session, target);
  const found = await findRun(session, target, request, activity);
  if (found) return found;
  assertMayReplace(target, request, activity);
  const stoppable = request.stopsRunning
    ? blockersOf(target, request, activity).filter((one) => activity.runs.includes(one))
    : [];
  if (stoppable.length > 0) {
    await checkpoint();
    await stopRuns(session, stoppable, activity);
    activity = await activityOf(session, target);
  }
  if (blockersOf(target, request, activity).length > 0) return void (await turn.wait(source));

  const wanted = runObjectOf(target, source, request);
  await checkpoint();
  await halt(session, displacedBy(wanted, target, request, activity), activity.pods);
  await checkpoint();
  const run = await create(session, wanted);
  await turn.take(source, run);
  await Promise.all([
    counts(target, request) && noteInRecord(session, target),
    tidy(session, target, activity, [pastRunOf(run, 'unknown')]),
  ]);
  return { run };
}

/** Starts exactly one run, or finds that of the same id. The caller has to leave the turn. */
export async function startRun(session: Session, target: Target, request: RunRequest, turn: Turn): Promise<Found> {
  const patient = { ...session, say: sayingOnce(session) };
  for (;;) {
    const found = await withLocks(patient, [target.namespace], (checkpoint) =>
      tryToStart(patient, target, request, turn, checkpoint),
    );
    if (found) return found;
    const until = Date.now() + CLAIM_SECONDS * 1000;
    await waitWhile(patient, async () => {
      const [blocker] = blockersOf(target, request, await activityOf(session, target));
      // Another command may have started this very run.
      const isInTheWay = blocker && idOf(blocker) !== request.id;
      return isInTheWay && Date.now() < until ? `Waiting for ${describeObject(blocker)} to end.` : undefined;
    });
  }
}
