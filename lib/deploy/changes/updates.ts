// What happens to an object that the definition wants.
import { type Dictionary, mergePatch } from '../../model/data';
import { FIELD_MANAGER } from '../kube/api';
import { NAMESPACE } from '../kube/kinds';
import {
  ageOf,
  annotationOf,
  describeObject,
  isKind,
  keyOf,
  type KubeObject,
  patchAt,
  valueAt,
  workloadOf,
} from '../kube/objects';
import { DIGEST, OWNER, PAUSED, RUN_DIGEST } from '../marks';
import { isKubectl, strangerOf, toolOf } from '../ownership';
import { isManual, liveRuns, podsOf, runsUnder } from '../runs/activity';
import { editableOf, natureOf, type RunKind, runKindOf } from '../runs/kinds';
import { isStalled, wakingOf } from '../runs/stall';
import type { Wanted } from '../units';
import { isInEffect, isSameRun, runDigestOf, stamped, wasDeployed } from './compare';
import { withWhatRunsUse } from './in-use';
import { type Situation, type Step, stopRefusal } from './step';

type Action = Omit<Step, 'title' | 'object' | 'isMain'>;

const MARKS = [OWNER, DIGEST, RUN_DIGEST];

function foreignFix(live: KubeObject): string {
  if (isKind(live, NAMESPACE)) return 'set existing: true on the SparkNamespace, or give it another name.';
  const tool = toolOf(live);
  if (tool !== undefined) return `change it through ${tool}, or give yours another name.`;
  return annotationOf(live, OWNER) === undefined
    ? 'give yours another name.'
    : `give yours another name, or check --project and --env. To move it here, remove its annotation ${OWNER}.`;
}

export function ownershipRefusal(live: KubeObject | undefined, { owner }: Pick<Situation, 'owner'>): Step['refusal'] {
  const stranger = live && strangerOf(live, owner);
  if (live === undefined || stranger === undefined) return undefined;
  return { cause: `${describeObject(live)} belongs to ${stranger}.`, fix: foreignFix(live) };
}

function isAdopted(live: KubeObject): boolean {
  return annotationOf(live, OWNER) === undefined;
}

/** Fields that kubectl still held would stay when the definition drops them. After a plain `apply`, kubectl sees to that itself. */
function handOver(live: KubeObject): Dictionary | undefined {
  const { managedFields = [], resourceVersion } = live.metadata;
  const maker = managedFields.find(
    (entry) => isKubectl(entry) && /^kubectl(-create)?$/.test(entry.manager) && !entry.subresource,
  );
  if (maker === undefined || managedFields.some(({ manager }) => manager === FIELD_MANAGER)) return undefined;
  const renamed = managedFields.map((entry) =>
    entry === maker ? { ...entry, manager: FIELD_MANAGER, operation: 'Apply' } : entry,
  );
  return { metadata: { resourceVersion, managedFields: renamed } };
}

/** Not an apply: any write to the rest of an application's spec would run it again. */
function editOf(object: KubeObject, live: KubeObject, kind: RunKind): Dictionary {
  const written = (live.metadata.managedFields ?? []).filter(({ manager }) => manager === FIELD_MANAGER);
  const dropped = (map: string): Dictionary => {
    const fields = written.flatMap(({ fieldsV1 }) => Object.keys(valueAt(fieldsV1, ['f:metadata', `f:${map}`]) ?? {}));
    const keys = fields.filter((field) => field.startsWith('f:')).map((field) => field.slice(2));
    return Object.fromEntries(
      keys.filter((key) => MARKS.includes(key) || !key.startsWith('spark-constructs/')).map((key) => [key, null]),
    );
  };
  const { labels, annotations } = object.metadata;
  const metadata = { labels: { ...dropped('labels'), ...labels }, annotations: { ...dropped('annotations'), ...annotations } };
  // `suspend` is left to a queue unless the definition states it.
  const paths = editableOf(kind).filter((path) => valueAt(object, path) !== undefined || path.at(-1) !== 'suspend');
  const edits = paths.filter((path) => valueAt(object, path) !== valueAt(live, path));
  const specs = edits.map((path) => patchAt(path, valueAt(object, path) ?? null).spec as Dictionary);
  return { metadata, spec: Object.assign({}, ...specs) as Dictionary };
}

/** kubectl leaves no trace of a job that `cleanupAfter` has removed, but for its other objects. */
function wasCleanedUp({ object, unit }: Wanted, kind: RunKind, { live, entries }: Situation): boolean {
  if (valueAt(object, kind.cleanupAfter) === undefined || entries.has(keyOf(object))) return false;
  const { namespace } = object.metadata;
  const others = unit.objects.filter((other) => natureOf(other) === 'support');
  const found = others.map((other) => live.get(keyOf({ ...other, metadata: { ...other.metadata, namespace } })));
  return found.length > 0 && found.every((other) => other && isAdopted(other));
}

function runAction(wanted: Wanted, found: KubeObject | undefined, kind: RunKind, situation: Situation): Action | undefined {
  const { object, title } = wanted;
  const { owner, entries, activity } = situation;
  const live = found?.metadata.deletionTimestamp ? undefined : found;
  const marked = stamped(object, owner);
  if (live && isSameRun(object, live)) {
    if (isAdopted(live) || !wasDeployed(object, live))
      return { verb: isAdopted(live) ? 'adopt' : 'change', patch: editOf(marked, live, kind) };
    const pods = podsOf(live, activity.pods);
    if (!isStalled(live, pods, ageOf(live))) return undefined;
    return { verb: 'wake', detail: 'the operator has left it without a driver', ...wakingOf(pods) };
  }
  // Under Kubeflow an edit in place can stall, so a stream too is made anew.
  if (natureOf(object) === 'service') return { verb: found ? 'restart' : 'make', halts: found && [found], create: marked };

  const ran = entries.get(keyOf(object))?.ran;
  if (!live && ran === runDigestOf(object)) return undefined;
  if (!found && wasCleanedUp(wanted, kind, situation))
    return { verb: 'adopt', detail: 'it has been cleaned up, and counts as having run' };
  const others = runsUnder(object, activity).filter(({ metadata }) => metadata.uid !== found?.metadata.uid);
  const running = liveRuns(activity, [...(live ? [live] : []), ...others]);
  const isStream = live !== undefined && natureOf(live) === 'service';
  return {
    verb: (found ?? ran) ? 'run again' : 'make',
    refusal: stopRefusal(title, 'its new version', isStream ? [live] : running, situation),
    halts: [...(found ? [found] : []), ...running.filter((run) => run !== live)],
    create: marked,
  };
}

function pauseAction(object: KubeObject, live: KubeObject, runs: readonly KubeObject[]): Partial<Action> {
  if (annotationOf(live, PAUSED) === undefined) return {};
  // The definition now suspends it, so `run` must not resume it.
  if (valueAt(object, ['spec', 'suspend']) === true) return { patch: patchAt(['metadata', 'annotations', PAUSED], null) };
  return runs.some(isManual) ? {} : { resumes: true, detail: 'a manual run has left it suspended' };
}

function applyAction(
  { object: asDefined, unit }: Wanted,
  live: KubeObject | undefined,
  situation: Situation,
): Action | undefined {
  const { owner, activity } = situation;
  if (live === undefined) return { verb: 'make', apply: stamped(asDefined, owner) };
  if (live.metadata.deletionTimestamp) {
    const refusal = { cause: `${describeObject(live)} is being deleted.`, fix: 'wait until it has gone, and try again.' };
    return natureOf(live) === 'support'
      ? { verb: 'refuse', refusal }
      : { verb: 'make', halts: [live], apply: stamped(asDefined, owner) };
  }
  const isOfUnit = (run: KubeObject): boolean =>
    run.metadata.namespace === live.metadata.namespace && workloadOf(run) === unit.name;
  const runs = unit.workload ? liveRuns(activity, activity.runs.filter(isOfUnit)) : [];
  const object = withWhatRunsUse(asDefined, live, runs);
  const apply = stamped(object, owner);
  const pausing = pauseAction(object, live, runs);
  const restarts = natureOf(object) === 'service' && !isSameRun(object, live);
  if (isAdopted(live)) {
    const detail = isInEffect(object, live) ? undefined : `${object.kind} changes`;
    return { verb: restarts ? 'restart' : 'adopt', detail, patch: handOver(live), apply };
  }
  if (!wasDeployed(object, live)) return { verb: restarts ? 'restart' : 'change', apply, ...pausing };
  if (Object.keys(pausing).length > 0) return { verb: 'change', ...pausing };
  if (isInEffect(object, live)) return undefined;
  const podsChange =
    natureOf(object) === 'service' &&
    !isInEffect(mergePatch(object, { spec: { replicas: null }, metadata: null }) as KubeObject, live);
  return { verb: podsChange ? 'restart' : 'change', detail: `${object.kind} was edited in the cluster`, apply };
}

/** Undefined if the object is as it should be. */
export function updateOf(wanted: Wanted, situation: Situation): Step | undefined {
  const { object, title, isMain } = wanted;
  const live = situation.live.get(keyOf(object));
  const refusal = ownershipRefusal(live, situation);
  if (refusal) return { title, object, isMain, verb: 'refuse', refusal };
  const kind = runKindOf(object);
  const action = kind ? runAction(wanted, live, kind, situation) : applyAction(wanted, live, situation);
  return action && { title, object, isMain, ...action };
}
