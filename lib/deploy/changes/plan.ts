// Computes the plan of a deploy from the goal and the cluster's state. It sends no request itself.
import { NAMESPACE, POD_GROUP } from '../../kube/kinds';
import { describeObject, isKind, keyOf, type KubeObject, qualifiedName } from '../../kube/objects';
import { categoryOf } from '../../kube/run-kinds';
import { distinct, stableJson } from '../../model/data';
import { isManual, liveRuns, runsOfWorkload } from '../state/activity';
import { withLatestVersion, withVersionsOfRuns } from '../state/versions';
import { runDigestOf } from '../stored/digests';
import { isOwn } from '../stored/ownership';
import { type Entry, entryKey, objectOf, type RecordContent } from '../stored/record';
import { administeredStepOf, needsAdministrator } from './administered';
import { isUnowned, ownershipRefusal } from './adoption';
import { checkpointRefusal } from './checkpoints';
import type { DesiredObject } from './desired';
import { type ClusterState, type Goal, isForRun, type PlanStep, prunes, type Refusal } from './plan-step';
import { otherRecordWith, removalsOf } from './removals';
import { isWorkloadEntry, type PastChanges, pastChangesOf } from './removed-workloads';
import { isCodeOfWorkload, trialStepOf } from './trial';
import { updateOf } from './updates';

export interface DeployPlan extends Pick<PastChanges, 'historyPatches' | 'discards'> {
  readonly steps: readonly PlanStep[];
  /** Why the plan is refused as a whole, apart from what its steps say. */
  readonly refusal?: Refusal;
  /** The record while the steps are under way: all that may exist, so that an interruption leaves nothing unrecorded. */
  readonly during: RecordContent;
  /** The record afterwards. Like `during`, it lacks the versions of the runs to be started, which are added once those exist. */
  readonly after: RecordContent;
  /** Whether the record lacks something, even if no object has to change. */
  readonly amendsRecord: boolean;
}

export function entryOf({ object, group, title, isMain }: DesiredObject): Entry {
  const { apiVersion, kind, metadata } = object;
  const facts = isMain ? { props: group.workload?.props, streams: group.workload?.streams || undefined } : {};
  return { apiVersion, kind, name: metadata.name, namespace: metadata.namespace, title, ...facts };
}

/** Leaves out the digests of props: they only label changes in a diff, and do not justify a write by themselves. */
function comparableFormOf({ entries, past, isProtected }: RecordContent): string {
  const lines = [
    ...[...entries.values()].map(({ props, ran, ...entry }) => entry),
    ...[...past.values()].filter(({ versions, removedAt }) => versions.length > 0 || removedAt),
  ];
  return [isProtected, ...lines.map(stableJson).sort()].join();
}

/** A PodGroup that was made for a job that does not start would hold its room in the queue for ever. */
function withoutIdleGroups(steps: readonly PlanStep[], wanted: readonly DesiredObject[]): PlanStep[] {
  const resting = new Set(wanted.filter(({ object }) => categoryOf(object) === 'one-off').map(({ title }) => title));
  for (const { title, create } of steps) if (create) resting.delete(title);
  return steps.filter(({ title, verb, object }) => !(verb === 'make' && isKind(object, POD_GROUP) && resting.has(title)));
}

/** The recorded main objects that have a workload's name and that the definition no longer has, as after a change of backend. */
export function predecessorsOf({ object, group }: DesiredObject, entries: ClusterState['entries']): KubeObject[] {
  const isStillDefined = (entry: Entry): boolean => group.objects.some((one) => isKind(one, entry));
  return [...entries.values()]
    .filter((entry) => entry.props && qualifiedName(entry) === qualifiedName(object.metadata) && !isStillDefined(entry))
    .map(objectOf);
}

/** Refuses a command that removes nothing if the workload's old main object would keep running beside the new one. */
function predecessorRefusal(one: DesiredObject, goal: Goal, { entries, live, activity }: ClusterState): Refusal | undefined {
  if (!one.isMain || prunes(goal)) return undefined;
  const earlier = predecessorsOf(one, entries);
  const found = earlier.flatMap((object) => live.get(keyOf(object)) ?? []);
  const earlierRuns = earlier.flatMap((object) => runsOfWorkload(object, activity));
  const itself = categoryOf(one.object) === 'one-off' ? live.get(keyOf(one.object)) : undefined;
  // `run` waits for the runs of a one-off job itself.
  const [lasting] = isForRun(goal)
    ? [...found, ...(itself ? [itself] : [])].filter((object) => categoryOf(object) !== 'one-off')
    : [...found, ...liveRuns(activity, earlierRuns)];
  const command = isForRun(goal) ? 'run' : 'a deploy of named workloads';
  return (
    lasting && {
      cause: `${one.title} takes the place of ${describeObject(lasting)}, which ${command} does not remove`,
      fix: 'deploy the whole definition first.',
    }
  );
}

/** Refuses to change a cluster-scoped object that two records of the same name list, as neither can prove that it owns it. */
function sharingRefusal({ verb, object }: PlanStep, state: ClusterState): Refusal | undefined {
  const other = ['make', 'keep'].includes(verb) ? undefined : otherRecordWith(object, state);
  return (
    other && {
      cause: `${describeObject(object)} would change, and the record in namespace ${other.namespaces.join(', ')} lists it too`,
      fix: 'give yours another name, or destroy that record first.',
    }
  );
}

function planStepOf(one: DesiredObject, goal: Goal, state: ClusterState): PlanStep | undefined {
  const { object, title, isMain, group } = one;
  if (needsAdministrator(object, state)) return administeredStepOf(one, goal, state);
  const refused = (refusal: Refusal | undefined): PlanStep | undefined =>
    refusal && { title, object, isMain, verb: 'refuse', refusal };
  const obstacle =
    ownershipRefusal(object, state.live.get(keyOf(object)), state.owner, state.clusterFlags) ??
    predecessorRefusal(one, goal, state);
  if (obstacle) return refused(obstacle);
  if (goal.purpose === 'run' && categoryOf(object) === 'one-off') return undefined;
  const step = (goal.purpose === 'trial' ? trialStepOf : updateOf)(one, goal, state);
  if (step === undefined) return undefined;
  const startsStream = isMain && group.workload?.streams && ['make', 'restart'].includes(step.verb);
  return refused(sharingRefusal(step, state) ?? (startsStream ? checkpointRefusal(object, title, state) : undefined)) ?? step;
}

function placesOf(entries: readonly Entry[]): string[] {
  return distinct(entries.filter(isWorkloadEntry).map(qualifiedName));
}

/** The recorded workloads, if the deploy would remove every one. The record then probably belongs to another project. */
function removedAltogether(
  { purpose, defined }: Goal,
  removals: readonly PlanStep[],
  { entries, consents }: ClusterState,
): string[] {
  if (purpose !== 'deploy' || consents.has('remove-all')) return [];
  const kept = new Set(placesOf(defined.map(entryOf)));
  const removed = new Set(removals.filter(({ verb }) => verb === 'remove').map(({ object }) => qualifiedName(object.metadata)));
  const groups = [undefined, true].map((flag) =>
    placesOf([...entries.values()].filter(({ mayBeForeign, isTrial }) => mayBeForeign === flag && !isTrial)),
  );
  return [...groups, distinct(groups.flat())]
    .filter((places) => places.length > 1 && places.every((place) => removed.has(place) && !kept.has(place)))
    .flat();
}

function wholeRefusal(goal: Goal, all: readonly string[], { owner, isProtected }: ClusterState): Refusal | undefined {
  if (isForRun(goal) && isProtected)
    return { cause: `The environment ${owner.environment} is protected`, fix: 'run the command again.' };
  if (all.length === 0) return undefined;
  return {
    cause: `This would remove all that the record lists (${all.join(', ')}). They may be those of another project named ${owner.project}`,
    fix: 'if they are yours, pass --remove-all. If not, give this project a name of its own: `npm pkg set spark-constructs.project=NAME`.',
  };
}

/** The record's entries for the desired objects, while the steps are under way and afterwards. */
function wantedEntries(
  goal: Goal,
  steps: readonly PlanStep[],
  { entries, live, owner }: ClusterState,
): { during: Entry; after: Entry }[] {
  // A Namespace is made before the lock is taken, and so has no step in the plan that is carried out.
  const ownNamespaces = [...live.values()].filter((object) => isKind(object, NAMESPACE) && isOwn(object, owner));
  const made = new Set([...steps.filter(({ verb }) => verb === 'make').map(({ object }) => object), ...ownNamespaces].map(keyOf));
  // A trial's main object is listed although it is not made, so that `destroy` finds its runs.
  const isListed = (one: DesiredObject): boolean =>
    goal.purpose !== 'trial' ||
    ((categoryOf(one.object) !== 'support' || made.has(keyOf(one.object))) &&
      !isCodeOfWorkload(one) &&
      !entries.has(keyOf(one.object)));
  const own = placesOf([...entries.values()].filter(({ mayBeForeign }) => !mayBeForeign));
  const defined = new Set(placesOf(goal.defined.map(entryOf)));
  const isNewcomer = own.length > 0 && !own.some((place) => defined.has(place));
  return goal.wanted.filter(isListed).map((one) => {
    const before = entries.get(keyOf(one.object));
    const entry = entryOf(one);
    const mayBeForeign = (isNewcomer && isWorkloadEntry(entry)) || undefined;
    const isTrial = (goal.purpose === 'trial' && isWorkloadEntry(entry)) || undefined;
    const during = { ...entry, props: before?.props ?? entry.props, mayBeForeign, isTrial };
    const isLeftToRun = isForRun(goal) && categoryOf(one.object) === 'one-off';
    return {
      during,
      after: isLeftToRun ? during : { ...entry, isTrial, mayBeForeign: prunes(goal) ? undefined : mayBeForeign },
    };
  });
}

/** The runs in the cluster whose versions count for this project. */
function ownRuns({ wanted }: Goal, { live, activity, owner }: ClusterState): KubeObject[] {
  const keys = new Set(wanted.map(({ object }) => keyOf(object)));
  const mains = [...live.values()].filter((object) => isOwn(object, owner) || (isUnowned(object) && keys.has(keyOf(object))));
  return [...mains, ...activity.runs.filter((run) => isManual(run) && isOwn(run, owner) && !live.has(keyOf(run)))];
}

/** The versions that have run, after the plan's deletions. A job that is not started gets its defined version as latest. */
function versionsAfter(
  goal: Goal,
  steps: readonly PlanStep[],
  runs: readonly KubeObject[],
  state: ClusterState,
): RecordContent['past'] {
  const deleted = new Set(steps.flatMap(({ deleteFirst = [] }) => deleteFirst.map(keyOf)));
  const stopped = runs.filter((run) => deleted.has(keyOf(run)));
  const starting = new Set(steps.filter(({ create }) => create).map(({ object }) => keyOf(object)));
  const resting = goal.wanted.filter(
    ({ object }) => !isForRun(goal) && categoryOf(object) === 'one-off' && !starting.has(keyOf(object)),
  );
  return resting.reduce(
    (past, { object }) => withLatestVersion(past, object, runDigestOf(object)),
    withVersionsOfRuns(state.past, stopped, state.activity.pods, stopped),
  );
}

export function planOf(goal: Goal, recorded: ClusterState): DeployPlan {
  const { purpose, wanted } = goal;
  const runs = ownRuns(goal, recorded);
  // An interrupted command may have left a run that the record does not know of.
  const state = { ...recorded, past: withVersionsOfRuns(recorded.past, runs, recorded.activity.pods) };
  const { entries } = state;

  const all = wanted.flatMap((one) => planStepOf(one, goal, state) ?? []);
  const updates = isForRun(goal) ? all : withoutIdleGroups(all, wanted);
  const removals = prunes(goal) ? removalsOf(goal, updates, state) : { steps: [], kept: [...entries.values()] };
  const possiblyForeign = distinct(removedAltogether(goal, removals.steps, state));
  const steps = [...updates, ...removals.steps].map((step) =>
    step.isMain && step.verb === 'remove' && possiblyForeign.includes(qualifiedName(step.object.metadata))
      ? { ...step, detail: [step.detail, 'needs --remove-all'].filter(Boolean).join('; ') }
      : step,
  );

  const listed = wantedEntries(goal, steps, state);
  const byKey = (list: readonly Entry[]): Map<string, Entry> => new Map(list.map((entry) => [entryKey(entry), entry]));
  const finalEntries = byKey([...removals.kept, ...listed.map((one) => one.after)]);
  const versions = versionsAfter(goal, steps, runs, state);
  const { past, historyPatches, discards } = pastChangesOf(goal, steps, [...finalEntries.values()], { ...state, past: versions });
  const protects = goal.isProtected && !isForRun(goal) && purpose !== 'destroy';
  // Only a deploy of the whole definition lifts a protection, and only when all else is done.
  const during = {
    entries: byKey([...entries.values(), ...listed.map((one) => one.during)]),
    past: versions,
    isProtected: protects || state.isProtected,
  };
  const after = { entries: finalEntries, past, isProtected: purpose === 'deploy' ? protects : during.isProtected };
  return {
    steps,
    refusal: wholeRefusal(goal, possiblyForeign, state),
    historyPatches,
    discards,
    during,
    after,
    amendsRecord: comparableFormOf(after) !== comparableFormOf(recorded),
  };
}

export function isIdle({ steps, amendsRecord }: DeployPlan): boolean {
  return !amendsRecord && steps.every(({ verb }) => verb === 'keep');
}
