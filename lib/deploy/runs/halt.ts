import { describeObject, distinct, type KubeObject, workloadOf } from '../kube/objects';
import { isPending, type Pod, roleOf } from '../kube/pods';
import { inParallel, type Session, waitWhile } from '../session';
import { leads, listPods, podsOf } from './activity';
import { natureOf, runKindOf, runKindUnder, stateOf } from './kinds';
import { stepOf, stepsOf } from './workflow';

async function podsNear({ api }: Session, objects: readonly KubeObject[]): Promise<Pod[]> {
  const namespaces = distinct(objects.filter(workloadOf).map(({ metadata }) => metadata.namespace));
  const [only, other] = distinct(objects.map(workloadOf));
  return (await inParallel(namespaces, (namespace) => listPods(api, namespace, other ? undefined : only, objects))).flat();
}

/** An operator gives the next run's driver the same name, so there even an ended one is in the way. */
function podsInTheWay(object: KubeObject, pods: readonly Pod[]): Pod[] {
  const isInTheWay = runKindOf(object)?.reusesDriverName ? (pod: Pod): boolean => roleOf(pod) !== 'executor' : leads;
  return natureOf(object) === 'support' ? [] : podsOf(object, pods).filter(isInTheWay);
}

/** Deletes runs, schedules or streams, and returns once no driver of theirs is left. */
export async function halt(session: Session, objects: readonly KubeObject[], knownPods?: readonly Pod[]): Promise<void> {
  const { api } = session;
  const before = knownPods ?? (await podsNear(session, objects));
  const hasNothingLeft = (object: KubeObject): boolean =>
    stateOf(object) !== 'live' && !runKindOf(object)?.reusesDriverName && podsInTheWay(object, before).length === 0;
  // Without `Foreground` the object goes at once, and its pods at leisure.
  const goesAtOnce = (object: KubeObject): boolean => hasNothingLeft(object) || runKindUnder(object)?.ignoresDeletion === true;
  await inParallel(objects, (object) => api.remove(object, { propagation: goesAtOnce(object) ? 'Background' : 'Foreground' }));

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

/** Ends a pipeline's run and keeps it, with the state of its steps. Its `onFailure` is posted. */
export async function endSteps(session: Session, run: KubeObject): Promise<void> {
  const { api } = session;
  await api.patch(run, { spec: { shutdown: 'Stop' } });
  await waitWhile(session, async () => {
    const [current, pods] = await Promise.all([api.get(run), podsNear(session, [run])]);
    if (current === undefined || stateOf(current) !== 'live') return undefined;
    // Argo waits for a pod that will never start.
    const ended = new Set(stepsOf(current).flatMap(({ name, state }) => (state === 'failed' ? name : [])));
    const stuck = podsOf(run, pods).filter((pod) => isPending(pod) && ended.has(stepOf(pod) ?? ''));
    await inParallel(stuck, (pod) => api.remove(pod));
    return `Waiting for ${describeObject(run)} to stop.`;
  });
}
