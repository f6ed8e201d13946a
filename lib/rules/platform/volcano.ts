// Rules for workloads that run under Volcano but can block other workloads in their queue.
import { BACKEND, KIND, startsRuns } from '../../model/traits';
import type { Workload } from '../../model/workload';
import { hasPodGroup, isGang } from '../../spark/gang';
import type { Rule, RuleProblem } from '../rule';

const PER_RUN = "use backend: 'kubeflow', which creates a PodGroup for each run";

/** Names what can delete the driver's pod and leave its PodGroup. A failed pod stays in its group, which then holds no room. */
function removerOf({ props: { deadline, disruptionBudget } }: Workload): string | undefined {
  if (deadline !== undefined) return 'the deadline';
  return disruptionBudget ? undefined : 'an eviction';
}

function gangGroupProblem(workload: Workload): RuleProblem | undefined {
  const remover = removerOf(workload);
  // `unsupported-by-backend` reports such a gang if it has a schedule.
  if (remover === undefined || !hasPodGroup(workload) || workload.props.schedule) return undefined;
  const hasDeadline = workload.props.deadline !== undefined;
  return {
    message: `if ${remover} removes this job's driver, its PodGroup stays with no pods, and reserves the whole gang's resources in the queue until the PodGroup is deleted.`,
    fix: hasDeadline ? "set scheduler.gang to false and deployMode to 'cluster'." : `set disruptionBudget: true; or ${PER_RUN}.`,
    at: ['scheduler'],
  };
}

/** In client mode the driver's PodGroup belongs to the Job, so it outlives the pod. */
function driverGroupProblem(workload: Workload): RuleProblem | undefined {
  const remover = removerOf(workload);
  if (remover === undefined || workload.deployMode !== 'client') return undefined;
  return {
    message: `if ${remover} removes this job's driver, its PodGroup reserves the driver's resources in the queue for as long as the failed Job is kept.`,
    fix: workload.props.singlePod ? 'set cleanupAfter.' : "set deployMode: 'cluster', or cleanupAfter.",
    at: ['scheduler', 'gang'],
  };
}

function executorGroupProblem({ props, backend, deployMode }: Workload): RuleProblem | undefined {
  if (props.singlePod) return undefined;
  const isClient = deployMode === 'client';
  // In client mode, the driver of a scheduled job passes its PodGroup on to the executors.
  if (isClient ? props.schedule !== undefined : !BACKEND[backend].controlsDriver) return undefined;
  return {
    message:
      "Volcano gives this job's executors a PodGroup of their own, which reserves one executor's resources in the queue for as long as the ended driver is kept.",
    fix: isClient ? "set deployMode: 'cluster', or cleanupAfter." : 'remove scheduler.gang, or set cleanupAfter.',
    at: ['scheduler', 'gang'],
  };
}

export const queueRoomHeld: Rule = {
  id: 'queue-room-held',
  severity: 'warning',
  summary: 'A job can keep resources reserved in its Volcano queue after it has ended. Later jobs would wait for ever.',
  *workload(workload) {
    const { scheduler, cleanupAfter } = workload.props;
    if (scheduler?.type !== 'volcano' || !startsRuns(workload) || workload.step || cleanupAfter !== undefined) return;
    const problem = isGang(workload)
      ? gangGroupProblem(workload)
      : (executorGroupProblem(workload) ?? driverGroupProblem(workload));
    if (problem) yield problem;
  },
};

export const queueDeadlock: Rule = {
  id: 'queue-deadlock',
  severity: 'warning',
  summary:
    'A stream or a Connect server shares its Volcano queue with a gang. Its restart can leave two drivers, and no room for the executors of either.',
  *workload(workload, { workloads }) {
    const { scheduler } = workload.props;
    if (scheduler?.type !== 'volcano' || KIND[workload.kind].ends) return;
    const rival = workloads.find(
      (other) => other !== workload && isGang(other, 'volcano') && other.props.scheduler?.queue === scheduler.queue,
    );
    if (rival === undefined) return;
    yield {
      message: `a restarted driver does not wait in the queue "${scheduler.queue}". If "${rival.name}" takes the room meanwhile, both drivers run and neither may get an executor.`,
      fix: `give this ${KIND[workload.kind].noun} a queue of its own.`,
      at: ['scheduler', 'queue'],
    };
  },
};
