// Reports gang scheduling that Volcano, Kueue or YuniKorn cannot provide for a workload.
import { BACKEND, KIND } from '../model/traits';
import type { WordedProblem } from '../model/wording';
import type { Amounts, RolePlan, Workload } from '../model/workload';
import { hasPodGroup, isGang } from '../spark/gang';
import { addAmounts } from '../spark/resources';
import { refusalIf } from './backend';
import { footprintOf } from './footprint';
import { prefixed, quotaAmounts } from './quota-names';

const NO_GANG = 'set scheduler.gang to false, which queues each pod alone';

/**
 * A PodGroup that the library emits outlives its runs. While it has no pods, it reserves its whole size in the queue. While it
 * has an ended pod, the next pod starts without waiting for capacity.
 */
function volcanoRefusals({ kind, backend, deployMode, props }: Workload): WordedProblem[] {
  const perRun = "use backend: 'kubeflow', which makes a group for each run";
  const holds = 'would hold its room in the queue while nothing runs';
  return [
    ...refusalIf(
      KIND[kind].isSubmittedByUser,
      'scheduler',
      `'volcano' cannot form gangs for a profile: all its jobs would share one PodGroup, which ${holds}`,
      `${NO_GANG}, or use 'yunikorn'.`,
    ),
    ...(['schedule', 'cleanupAfter'] as const).flatMap((prop) =>
      refusalIf(
        props[prop],
        prop,
        `cannot go with a Volcano gang on the ${backend} backend, whose one PodGroup ${holds}`,
        `${perRun}; or use cluster mode, and ${NO_GANG}.`,
      ),
    ),
    ...refusalIf(
      props.retries && BACKEND[backend].deletesRetriedDrivers,
      'retries',
      `cannot go with a Volcano gang on the ${backend} backend: the operator then deletes every ended driver, and the PodGroup ${holds}`,
      `${perRun}, or ${NO_GANG}.`,
    ),
    ...refusalIf(
      props.retries && !BACKEND[backend].isOperator && deployMode === 'client',
      'retries',
      'cannot go with a Volcano gang in client mode: the failed driver stays in the PodGroup, so a retry would not wait for room',
      `use deployMode: 'cluster'; or set cleanupAfter, and ${NO_GANG}.`,
    ),
  ];
}

function kueueRefusals({ kind, backend, executors, step }: Workload): WordedProblem[] {
  const hasBackends = KIND[kind].hasMain && step === undefined;
  if (!BACKEND[backend].isKnownToKueue || !hasBackends) {
    const why = "'kueue' admits a driver and its executors together only as a Kubeflow resource";
    return refusalIf(true, 'scheduler', why, `${hasBackends ? "use backend: 'kubeflow', or " : ''}${NO_GANG}.`);
  }
  const why = 'cannot be dynamic in a Kueue gang: Kueue rejects such a SparkApplication';
  return refusalIf(executors.dynamic, 'executor.instances', why, `give a fixed number, or ${NO_GANG}.`);
}

/** The quota use of a YuniKorn placeholder pod, whose limits equal its requests. */
function placeholderUse({ resources: { requests } }: RolePlan): Amounts {
  return { ...prefixed('requests', requests), ...prefixed('limits', requests), pods: 1 };
}

/** YuniKorn's placeholders are pods, and each stays until the real pod that takes its place exists. */
function yunikornRefusals(workload: Workload): WordedProblem[] {
  const { policy, driver, executor, executors } = workload;
  if (policy?.quota === undefined) return [];
  const { base, perExecutor, least } = footprintOf(workload);
  const waiting = addAmounts(base, placeholderUse(executor), executors.initial);
  const steps = [addAmounts(waiting, placeholderUse(driver)), addAmounts(waiting, perExecutor)];
  const quota = Object.entries(quotaAmounts(policy.quota));
  // A workload that does not fit by itself has its own finding.
  if (quota.some(([name, allowed]) => (least[name] ?? 0) > allowed)) return [];
  const over = quota.filter(([name, allowed]) => steps.some((use) => (use[name] ?? 0) > allowed)).map(([name]) => name);
  return refusalIf(
    over.length > 0,
    'scheduler',
    `'yunikorn' holds a gang's room with placeholder pods, which count against the quota of namespace "${policy.name}" beside the real ones, and go over it in ${over.join(', ')}`,
    `raise the quota to hold the driver and the first executors, and the larger of the two pods once more; or ${NO_GANG}.`,
  );
}

/** Only gangs are refused. A queue without a gang works on every backend. */
export function schedulerRefusals(workload: Workload): WordedProblem[] {
  if (hasPodGroup(workload)) return workload.step ? [] : volcanoRefusals(workload);
  if (isGang(workload, 'kueue')) return kueueRefusals(workload);
  return isGang(workload, 'yunikorn') ? yunikornRefusals(workload) : [];
}
