// Plans the removal of objects that the record lists and the definition no longer has.
import { CRD, isAdministered, NAMESPACE } from '../../kube/kinds';
import { describeObject, isKind, keyOf, type KubeObject, workloadOf } from '../../kube/objects';
import { categoryOf } from '../../kube/run-kinds';
import type { Dictionary } from '../../model/data';
import { endingDriversOf, liveRuns, runsOfWorkload } from '../state/activity';
import { usedBy } from '../state/references';
import { foreignOwnerOf, isOwn } from '../stored/ownership';
import { type Entry, entryKey, namespaceOf, objectOf, type OtherRecord } from '../stored/record';
import { needsAdministrator } from './administered';
import type { DesiredObject } from './desired';
import { type ClusterState, type Consent, type Goal, type PlanStep, stopRefusal } from './plan-step';

/** These kinds hold data that a definition cannot restore, so deleting one needs the user's consent. */
const CONSENT_FOR: Dictionary<Consent> = {
  Namespace: 'delete-namespaces',
  PersistentVolumeClaim: 'delete-claims',
  PersistentVolume: 'delete-claims',
  Secret: 'delete-secrets',
  ExternalSecret: 'delete-secrets',
  SealedSecret: 'delete-secrets',
};
/** A stream never ends, so only what it would fail without is kept for it. */
const MOUNTED = /^(Secret|ExternalSecret|SealedSecret|ConfigMap|PersistentVolumeClaim|ServiceAccount)$/;

export interface Removals {
  readonly steps: PlanStep[];
  /** The entries that stay in the record. */
  readonly kept: Entry[];
}

/** Plans the removal of a workload's main object and its runs. The runs may exist even if the main object does not. */
function removalOfWorkload(
  entry: Entry,
  live: KubeObject | undefined,
  successor: DesiredObject | undefined,
  state: ClusterState,
): PlanStep {
  const { activity } = state;
  const object = live ?? objectOf(entry);
  const runs = runsOfWorkload(object, activity).filter((run) => keyOf(run) !== keyOf(object));
  const isRestart = successor?.group.workload?.streams === true;
  const streaming = live && entry.streams && !isRestart ? [live] : [];
  const running = [...streaming, ...liveRuns(activity, [...(live ? [live] : []), ...runs])];
  return {
    title: entry.title,
    verb: 'remove',
    object,
    isMain: true,
    detail: running.length > 0 ? 'it is running' : undefined,
    refusal: stopRefusal(entry.title, 'its removal', running, state),
    deleteFirst: [...(live ? [live] : []), ...runs, ...(live || successor ? [] : endingDriversOf(object, activity))],
  };
}

function withoutConsent(object: KubeObject, { consents }: ClusterState): string | undefined {
  if (isKind(object, CRD)) return 'deleting a CRD deletes every object of its kind, so that is left to kubectl';
  const consent = CONSENT_FOR[object.kind];
  return consent === undefined || consents.has(consent) ? undefined : `--${consent} removes it`;
}

/** Why each of these objects stays, if it does. */
function reasonsToKeep(
  toDelete: readonly KubeObject[],
  users: readonly KubeObject[],
  wanted: readonly DesiredObject[],
  state: ClusterState,
): Map<KubeObject, string> {
  const reasons = new Map<KubeObject, string>();
  const keep = (object: KubeObject, reason: string | undefined): unknown =>
    reason && !reasons.has(object) && reasons.set(object, reason);
  const keepUsed = (by: readonly KubeObject[], candidates: readonly KubeObject[]): void => {
    for (const [object, user] of usedBy(by, candidates)) keep(object, `${describeObject(user)} uses it`);
  };
  for (const object of toDelete) if (needsAdministrator(object, state)) keep(object, 'only an administrator may remove it');
  for (const object of toDelete) keep(object, withoutConsent(object, state));
  const runs = users.filter((user) => categoryOf(user) === 'one-off');
  const services = users.filter((user) => categoryOf(user) === 'service');
  const mountable = toDelete.filter(({ kind }) => MOUNTED.test(kind));
  const secretStores = toDelete.filter(({ kind }) => kind.endsWith('SecretStore'));
  keepUsed(runs, toDelete);
  keepUsed(services, mountable);
  // A kept ExternalSecret needs its store.
  keepUsed([...reasons.keys()], secretStores);

  for (const namespace of toDelete.filter((object) => isKind(object, NAMESPACE))) {
    const { name } = namespace.metadata;
    const isInside = ({ metadata }: KubeObject): boolean => metadata.namespace === name;
    const otherObjects = (state.otherObjects.get(name) ?? []).filter(
      (object) => !CONSENT_FOR[object.kind] || withoutConsent(object, state),
    );
    const otherObject = [...wanted.map(({ object }) => object), ...reasons.keys(), ...users, ...otherObjects].find(isInside);
    keep(namespace, otherObject && `it holds ${describeObject(otherObject)}`);
    if (!reasons.has(namespace)) continue;
    for (const policy of toDelete.filter(isAdministered).filter(isInside)) keep(policy, `namespace ${name} is kept`);
  }
  return reasons;
}

/** Another record of the same name that lists this object too. Only a cluster-scoped object can be in two. */
export function otherRecordWith(object: KubeObject, { others }: ClusterState): OtherRecord | undefined {
  if (namespaceOf(object) !== undefined) return undefined;
  // A record with nothing in any namespace is what `destroy` leaves when it keeps a CRD.
  const inUse = others.filter(({ entries }) => entries.some((entry) => entry.namespace !== undefined));
  return inUse.find(({ entries }) => entries.some((entry) => entryKey(entry) === keyOf(object)));
}

/** The recorded objects that are not wanted, and that the command may remove. */
export function unwantedEntries({ wanted, onlyIn }: Goal, entries: ClusterState['entries']): Entry[] {
  const keys = new Set(wanted.map(({ object }) => keyOf(object)));
  const unwanted = [...entries.values()].filter((entry) => !keys.has(entryKey(entry)));
  if (onlyIn === undefined) return unwanted;
  const homeOf = (entry: Entry): string | undefined => namespaceOf(objectOf(entry));
  const inside = unwanted.filter((entry) => onlyIn.includes(homeOf(entry) ?? ''));
  // A cluster-scoped object may serve any of the record's namespaces, so it is removed only with the last of them.
  return unwanted.every((entry) => inside.includes(entry) || homeOf(entry) === undefined) ? unwanted : inside;
}

export function removalsOf(goal: Goal, updates: readonly PlanStep[], state: ClusterState): Removals {
  const { entries, live, owner, activity } = state;
  const { wanted, onlyIn } = goal;
  const unwanted = new Set(unwantedEntries(goal, entries));
  const steps: PlanStep[] = [];
  const toDelete = new Map<KubeObject, Entry>();
  const onTrial: Entry[] = [];
  for (const entry of unwanted) {
    const object = live.get(entryKey(entry));
    const isNamesake = ({ object: { metadata } }: DesiredObject): boolean =>
      metadata.name === entry.name && metadata.namespace === entry.namespace;
    const other = object && otherRecordWith(object, state);
    const [trial] =
      entry.isTrial && !object && goal.purpose === 'deploy' ? liveRuns(activity, runsOfWorkload(objectOf(entry), activity)) : [];
    if (trial) {
      // A colleague is trying a workload that this definition does not have yet, which is no reason to hold up a deploy.
      steps.push({ title: entry.title, verb: 'keep', object: trial, detail: 'it is a trial run' });
      onTrial.push(entry);
    } else if (object && other) {
      const detail = `the record in namespace ${other.namespaces.join(', ')} lists it too, so it only leaves this one`;
      steps.push({ title: entry.title, verb: 'keep', object, detail });
    } else if (object && !isOwn(object, owner)) {
      const detail = `it belongs to ${foreignOwnerOf(object, owner) ?? 'whoever applied it'} now, and leaves the record`;
      steps.push({ title: entry.title, verb: 'keep', object, detail });
    } else if (categoryOf(object ?? objectOf(entry)) !== 'support') {
      const successor = wanted.find((one) => one.isMain && isNamesake(one));
      steps.push(removalOfWorkload(entry, object, successor, state));
    } else if (object) toDelete.set(object, entry);
  }

  const ending = new Set(
    [...updates, ...steps]
      .flatMap(({ verb, object, deleteFirst = [] }) => (verb === 'restart' ? [object, ...deleteFirst] : deleteFirst))
      .map(keyOf),
  );
  const services = [...live.values()].filter((object) => categoryOf(object) === 'service' && workloadOf(object));
  const users = [...liveRuns(activity), ...services].filter((user) => !ending.has(keyOf(user)));
  const reasons = reasonsToKeep([...toDelete.keys()], users, wanted, state);
  for (const [object, { title }] of toDelete) {
    const detail = reasons.get(object);
    steps.push(
      detail === undefined ? { title, verb: 'remove', object, deleteLast: [object] } : { title, verb: 'keep', object, detail },
    );
  }
  const elsewhere = onlyIn === undefined ? [] : [...entries.values()].filter((entry) => !unwanted.has(entry));
  return {
    steps,
    kept: [...elsewhere, ...onTrial, ...[...toDelete].flatMap(([object, entry]) => (reasons.has(object) ? entry : []))],
  };
}
