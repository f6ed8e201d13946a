import { describeObject, distinct, type KubeObject, workloadOf } from '../kube/objects';
import { type Pod, roleOf } from '../kube/pods';
import { inParallel, type Session, waitWhile } from '../session';
import { leads, listPods, podsOf } from './activity';
import { natureOf, runKindOf, stateOf } from './kinds';

async function podsNear({ api }: Session, objects: readonly KubeObject[]): Promise<Pod[]> {
  const namespaces = distinct(objects.filter(workloadOf).map(({ metadata }) => metadata.namespace));
  const [only, other] = distinct(objects.map(workloadOf));
  return (await inParallel(namespaces, (namespace) => listPods(api, namespace, other ? undefined : only))).flat();
}

/** An operator gives the next run's driver the same name, so there even an ended one is in the way. */
function podsInTheWay(object: KubeObject, pods: readonly Pod[]): Pod[] {
  const isInTheWay = runKindOf(object)?.operator ? (pod: Pod): boolean => roleOf(pod) !== 'executor' : leads;
  return natureOf(object) === 'support' ? [] : podsOf(object, pods).filter(isInTheWay);
}

/** Deletes runs, schedules or streams, and returns once no driver of theirs is left. */
export async function halt(session: Session, objects: readonly KubeObject[], knownPods?: readonly Pod[]): Promise<void> {
  const { api } = session;
  const before = knownPods ?? (await podsNear(session, objects));
  const hasNothingLeft = (object: KubeObject): boolean =>
    stateOf(object) !== 'live' && !runKindOf(object)?.operator && podsInTheWay(object, before).length === 0;
  // Without `Foreground` the object goes at once, and its pods at leisure.
  await inParallel(objects, (object) => api.remove(object, hasNothingLeft(object) ? 'Background' : 'Foreground'));

  const awaited = objects.filter((object) => !hasNothingLeft(object) || object.metadata.deletionTimestamp);
  if (awaited.length === 0) return;
  const uids = new Set(awaited.map(({ metadata }) => metadata.uid));
  const seen = new Set(awaited.flatMap((object) => podsInTheWay(object, before)).map(({ metadata }) => metadata.uid));
  await waitWhile(session, async () => {
    const [present, pods] = await Promise.all([api.getAll(awaited), podsNear(session, awaited)]);
    // A driver whose submitter has gone is known only from before.
    const drivers = [
      ...awaited.flatMap((object) => podsInTheWay(object, pods)),
      ...pods.filter((pod) => seen.has(pod.metadata.uid) && leads(pod)),
    ];
    const left = present.find(({ metadata }) => uids.has(metadata.uid)) ?? drivers[0];
    return left && `Waiting for ${describeObject(left)} to go.`;
  });
}
