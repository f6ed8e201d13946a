import { stableJson } from '../../model/data';
import { POD_GROUP } from '../kube/kinds';
import { isKind, keyOf } from '../kube/objects';
import { type Entry, entryKey } from '../record';
import { natureOf } from '../runs/kinds';
import type { Wanted } from '../units';
import { runDigestOf } from './compare';
import { removalsOf } from './removals';
import type { Situation, Step } from './step';
import { ownershipRefusal, updateOf } from './updates';

export interface Goal {
  readonly wanted: readonly Wanted[];
  /** For `run`, which removes nothing, and starts a one-off job itself. */
  readonly isPartial: boolean;
}

export interface DeployPlan {
  readonly steps: readonly Step[];
  /** The record while the steps are under way: all that may exist, so that an interruption leaves nothing unrecorded. */
  readonly during: readonly Entry[];
  readonly after: readonly Entry[];
  /** Whether the record lacks something, even if no object has to change. */
  readonly amendsRecord: boolean;
}

export function entryOf({ object, unit, title, isMain }: Wanted): Entry {
  const { apiVersion, kind, metadata } = object;
  const facts = isMain ? { props: unit.workload?.props, streams: unit.workload?.streams || undefined } : {};
  const ran = natureOf(object) === 'one-off' ? runDigestOf(object) : undefined;
  return { apiVersion, kind, name: metadata.name, namespace: metadata.namespace, title, ...facts, ran };
}

/** Props only put names to changes, and are not worth a write by themselves. */
function substanceOf(entries: readonly Entry[]): string {
  return entries
    .map(({ props, ...entry }) => stableJson(entry))
    .sort()
    .join();
}

/** A PodGroup that was made for a job that does not start would hold its room in the queue for ever. */
function withoutIdleGroups(steps: readonly Step[], wanted: readonly Wanted[]): Step[] {
  const resting = new Set(wanted.filter(({ object }) => natureOf(object) === 'one-off').map(({ title }) => title));
  for (const { title, create } of steps) if (create) resting.delete(title);
  return steps.filter(({ title, verb, object }) => !(verb === 'make' && isKind(object, POD_GROUP) && resting.has(title)));
}

export function planOf({ wanted, isPartial }: Goal, situation: Situation): DeployPlan {
  const { entries, live } = situation;
  const isLeftToRun = ({ object }: Wanted): boolean => isPartial && natureOf(object) === 'one-off';
  const stepOf = (one: Wanted): Step | undefined => {
    if (!isLeftToRun(one)) return updateOf(one, situation);
    const refusal = ownershipRefusal(live.get(keyOf(one.object)), situation);
    return refusal && { title: one.title, object: one.object, verb: 'refuse', refusal };
  };
  const all = wanted.flatMap((one) => stepOf(one) ?? []);
  const updates = isPartial ? all : withoutIdleGroups(all, wanted);
  const removals = isPartial ? { steps: [], kept: [...entries.values()] } : removalsOf(wanted, updates, situation);

  const starting = new Set(updates.filter(({ create }) => create).map(({ object }) => keyOf(object)));
  const during = new Map(entries);
  const after = new Map(removals.kept.map((entry) => [entryKey(entry), entry]));
  for (const one of wanted) {
    const key = keyOf(one.object);
    const entry = entryOf(one);
    const { props = entry.props, ran } = entries.get(key) ?? {};
    const final = isLeftToRun(one) ? { ...entry, props, ran } : entry;
    during.set(key, { ...final, props, ran: starting.has(key) ? undefined : final.ran });
    after.set(key, final);
  }
  return {
    steps: [...updates, ...removals.steps],
    during: [...during.values()],
    after: [...after.values()],
    amendsRecord: substanceOf([...after.values()]) !== substanceOf([...entries.values()]),
  };
}

export function isIdle({ steps, amendsRecord }: DeployPlan): boolean {
  return !amendsRecord && steps.every(({ verb }) => verb === 'keep');
}
