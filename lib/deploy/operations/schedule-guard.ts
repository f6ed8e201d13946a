// Keeps a schedule from starting a run (a tick) during a manual run, which its controller would not otherwise know about.
import { randomBytes } from 'node:crypto';
import { type Api, exceedsQuota, FIELD_MANAGER, hasReason, unless } from '../../kube/api';
import { JOB } from '../../kube/kinds';
import { annotationOf, type KubeObject, type OwnerReference } from '../../kube/objects';
import { allowsOverlap, scheduleKindOf } from '../../kube/run-kinds';
import { valueAt } from '../../model/data';
import type { Session } from '../session';
import { isManual, liveRuns, readActivity } from '../state/activity';
import { wakePatch } from '../state/kubeflow-stall';
import { may } from '../state/rights';
import { PAUSED } from '../stored/annotations';
import { withLocks } from './lock';

/** One manual run's claim on a schedule. Every method but `finish` is called under the namespace's lock. */
export interface ScheduleGuard {
  /** Keeps the schedule from starting runs, so that the live runs can be counted reliably. */
  holdTicks(schedule: KubeObject): Promise<void>;
  /** Called when another run is in the way. `holdTicks` is called again on the next attempt. */
  standBack(schedule: KubeObject): Promise<void>;
  /** Called when a quota has refused the run. Returns whether the guard has deleted its placeholder Job to make room. */
  makeRoom?(schedule: KubeObject): Promise<boolean>;
  register(schedule: KubeObject, run: KubeObject): Promise<void>;
  /** Called when the command is done with the run, whether the run never started, has ended or is still live. */
  finish(schedule: KubeObject): Promise<void>;
}

/** `suspension` lasts as long as the run, and so needs the command to outlast it. The others hold by themselves. */
export type GuardKind = 'none' | 'active-list' | 'newest-run' | 'lock' | 'suspension';

/** Suspends a schedule, with an annotation to tell this from the user's own suspension. Returns false if it was suspended. */
async function suspend(api: Api, schedule: KubeObject): Promise<boolean> {
  if (valueAt(schedule, ['spec', 'suspend']) === true) return false;
  await api.patch(schedule, { metadata: { annotations: { [PAUSED]: 'true' } }, spec: { suspend: true } });
  return true;
}

/** Undoes `suspend`, and nothing else. */
export async function resume(api: Api, schedule: KubeObject): Promise<void> {
  if (annotationOf(await api.get(schedule), PAUSED) === undefined) return;
  const { metadata } = await api.patch(schedule, { metadata: { annotations: { [PAUSED]: null } }, spec: { suspend: null } });
  // Our field manager would otherwise keep owning `suspend`, and Pulumi would get a conflict when it set that field.
  const { resourceVersion, managedFields = [] } = metadata;
  const others = managedFields.filter(({ manager, operation }) => manager !== FIELD_MANAGER || operation !== 'Update');
  if (others.length < managedFields.length)
    await unless(['Conflict'], api.patch(schedule, { metadata: { resourceVersion, managedFields: others } }));
}

function mayEditStatus(api: Api, { metadata: { name, namespace } }: KubeObject): Promise<boolean> {
  return may(api, { verb: 'patch', group: 'batch', resource: 'cronjobs', subresource: 'status', name, namespace });
}

export async function guardKindOf(api: Api, main: KubeObject, isParallel: boolean): Promise<GuardKind> {
  const kind = scheduleKindOf(main);
  if (kind?.findsLiveRunBy === undefined || allowsOverlap(main)) return 'none';
  // With `Replace`, a controller that saw the manual run would delete it.
  if (valueAt(main, ['spec', 'concurrencyPolicy']) === 'Replace') return 'suspension';
  const isEnough = kind.findsLiveRunBy === 'active-list' ? await mayEditStatus(api, main) : !isParallel;
  return isEnough ? kind.findsLiveRunBy : 'suspension';
}

export function ownedBy({ apiVersion, kind, metadata: { name, uid = '' } }: KubeObject): OwnerReference[] {
  return [{ apiVersion, kind, name, uid, controller: true }];
}

/** The CronJob controller checks only `status.active`, and removes a Job that it owns when it ends (cronjob_controllerv2.go). */
async function addToActive(api: Api, schedule: KubeObject, { apiVersion, kind, metadata }: KubeObject): Promise<void> {
  const reference = { apiVersion, kind, name: metadata.name, namespace: metadata.namespace, uid: metadata.uid };
  for (let current = await api.get(schedule); current; current = await api.get(schedule)) {
    const others = (valueAt<(typeof reference)[]>(current, ['status', 'active']) ?? []).filter(({ uid }) => uid !== metadata.uid);
    const patch = { metadata: { resourceVersion: current.metadata.resourceVersion }, status: { active: [...others, reference] } };
    if (await unless(['Conflict'], api.patch(schedule, patch, { subresource: 'status' }))) return;
  }
}

const PLACEHOLDER_SECONDS = 120;

function placeholderFor(schedule: KubeObject): KubeObject {
  const { name, namespace } = schedule.metadata;
  const template = valueAt(schedule, ['spec', 'jobTemplate', 'spec', 'template']);
  return {
    ...JOB,
    metadata: {
      name: `${name}-turn-${randomBytes(2).toString('hex')}`,
      namespace,
      // With no label it would be given those of its template, and look like a run.
      labels: { 'spark-constructs/turn': name },
      ownerReferences: ownedBy(schedule),
    },
    spec: { parallelism: 0, activeDeadlineSeconds: PLACEHOLDER_SECONDS, ttlSecondsAfterFinished: 0, template },
  };
}

/**
 * Guards a CronJob through `status.active`, where a placeholder Job with no pods is listed until the run is. If the command is
 * killed, the placeholder's deadline removes it. If a quota has no room for it, the schedule is briefly suspended instead.
 */
function onActiveList(api: Api): ScheduleGuard {
  let placeholderJob: KubeObject | undefined;
  let madeAt = 0;
  let hasSuspended = false;
  const removePlaceholder = async (): Promise<void> => {
    if (placeholderJob) await api.remove(placeholderJob);
    placeholderJob = undefined;
  };
  const release = async (schedule: KubeObject): Promise<void> => {
    if (hasSuspended) await resume(api, schedule);
    hasSuspended = false;
  };
  const finish = (schedule: KubeObject): Promise<void> => removePlaceholder().then(() => release(schedule));
  return {
    async holdTicks(schedule) {
      const activeDeadlineSeconds = Math.ceil((Date.now() - madeAt) / 1000) + PLACEHOLDER_SECONDS;
      placeholderJob &&= await unless(['NotFound'], api.patch(placeholderJob, { spec: { activeDeadlineSeconds } }));
      if (placeholderJob) return;
      madeAt = Date.now();
      const placeholder = placeholderFor(schedule);
      try {
        // It exists already if the answer to an earlier try was lost.
        placeholderJob = (await unless(['AlreadyExists'], api.create(placeholder))) ?? (await api.get(placeholder));
      } catch (error) {
        if (!exceedsQuota(error)) throw error;
      }
      if (placeholderJob) await addToActive(api, schedule, placeholderJob);
      else hasSuspended = await suspend(api, schedule);
    },
    standBack: release,
    async makeRoom(schedule) {
      if (placeholderJob === undefined) return false;
      hasSuspended = await suspend(api, schedule);
      await removePlaceholder();
      return true;
    },
    async register(schedule, run) {
      await addToActive(api, schedule, run);
      await finish(schedule);
    },
    finish,
  };
}

/** Resumes a schedule that `run` has suspended, unless a manual run is still live. It is not cut short by Ctrl-C. */
export async function resumeIfIdle(session: Session, schedule: KubeObject): Promise<void> {
  const { api } = session;
  const { name, namespace = '' } = schedule.metadata;
  if (annotationOf(await api.get(schedule), PAUSED) === undefined) return;
  await withLocks({ ...session, signal: new AbortController().signal }, [namespace], async () => {
    if (!liveRuns(await readActivity(api, namespace, [schedule], name)).some(isManual)) await resume(api, schedule);
  });
}

/** The Kubeflow operator starts no tick while the newest run that has its label is live. */
function asNewestRun(session: Session): ScheduleGuard {
  const { api } = session;
  let hasSuspended = false;
  const release = async (schedule: KubeObject): Promise<void> => {
    if (hasSuspended) await resume(api, schedule);
    hasSuspended = false;
  };
  return {
    holdTicks: async (schedule) => void (hasSuspended = await suspend(api, schedule)),
    standBack: release,
    register: release,
    async finish(schedule) {
      await release(schedule);
      // Without a nudge, the operator would start a delayed tick only when the next one is due.
      await api.patch(schedule, wakePatch()).catch((error: unknown) => {
        if (!hasReason(error, 'NotFound')) throw error;
      });
    },
  };
}

const NO_GUARD: ScheduleGuard = {
  holdTicks: () => Promise.resolve(),
  standBack: () => Promise.resolve(),
  register: () => Promise.resolve(),
  finish: () => Promise.resolve(),
};

export function scheduleGuardFor(session: Session, guard: GuardKind): ScheduleGuard {
  const { api } = session;
  const guards: Record<GuardKind, () => ScheduleGuard> = {
    none: () => NO_GUARD,
    'active-list': () => onActiveList(api),
    lock: () => NO_GUARD,
    'newest-run': () => asNewestRun(session),
    suspension: () => ({
      ...NO_GUARD,
      holdTicks: async (schedule) => void (await suspend(api, schedule)),
      finish: (schedule) => resumeIfIdle(session, schedule),
    }),
  };
  return guards[guard]();
}
