// Explains a pod or a JVM that was killed: it ran out of memory, heap, disk or time, or it lost its node.
import { mainStatusOf, type Pod, terminationOf, withRole } from '../../kube/pods';
import { runKindOf } from '../../kube/run-kinds';
import { valueAt } from '../../model/data';
import { describeBytes, MIB, quantity, toSparkSize } from '../../model/units';
import type { Role } from '../../model/workload';
import { mainPodOf } from '../state/activity';
import { isSinglePod, sizeOf } from '../state/settings';
import { quoted, ROLE_NAMES, largerSize, setTo } from './advice';
import { type Cause, type Evidence, type Explanation, hasFailed } from './evidence';
import { finalErrorOf } from './program-error';

const EXECUTORS_LOST =
  /ExecutorLostFailure|FetchFailed|SparkContext was shut down|stopped SparkContext|Python worker exited unexpectedly/;
const FULL_HEAP = /java\.lang\.OutOfMemoryError: (Java heap space|GC overhead limit exceeded)/;
const PAST_DEADLINE = /^DeadlineExceeded|exceeded its deadline|longer than the specified deadline|Max duration limit/;
const OUT_OF_DISK =
  /(Usage of EmptyDir volume|(Pod|Container \S+) .*ephemeral.*storage|The node was low on resource: ephemeral-storage).*/;
// See SparkExitCode.scala.
const JVM_OUT_OF_MEMORY = 52;
const TOO_MANY_EXECUTOR_FAILURES = 11;

function exitCodeOf(pod: Pod | undefined): number | undefined {
  return pod && terminationOf(mainStatusOf(pod))?.exitCode;
}

export function hasLostTooManyExecutors({ pods, log }: Evidence): boolean {
  // A program may have the same exit code for a reason of its own.
  return (
    exitCodeOf(mainPodOf(pods)) === TOO_MANY_EXECUTOR_FAILURES &&
    log.some((line) => line.includes('Max number of executor failures'))
  );
}

/** Whether lost executors are worth reporting: always for a live run, and for a failed one only if they caused the failure. */
export function lossesMatter(evidence: Evidence): boolean {
  if (!hasFailed(evidence) || exitCodeOf(mainPodOf(evidence.pods)) === TOO_MANY_EXECUTOR_FAILURES) return true;
  const error = finalErrorOf(evidence.log);
  return (error ?? evidence.log.slice(-50)).some((line) => EXECUTORS_LOST.test(line) && !line.includes('Successfully stopped'));
}

/** Finds the role that was killed, in its pod or in the driver's log: Spark logs an executor's status before deleting it. */
function findLoss(
  evidence: Evidence,
  ofPod: (pod: Pod) => string | undefined,
  inLog: RegExp,
): { role: Role; reported: string } | undefined {
  const { pods, log } = evidence;
  const reportOf = (pod: Pod | undefined): string | undefined => pod && ofPod(pod) && quoted(pod, ofPod(pod));
  const ofDriver = reportOf(mainPodOf(pods));
  if (ofDriver) return { role: 'driver', reported: ofDriver };
  if (!lossesMatter(evidence)) return undefined;
  const reported =
    withRole(pods, 'executor').map(reportOf).findLast(Boolean) ?? inLog.exec(log.findLast((line) => inLog.test(line)) ?? '')?.[0];
  return reported ? { role: 'executor', reported } : undefined;
}

export const killedForMemory: Cause = (evidence) => {
  const ofPod = (pod: Pod): string | undefined => {
    const { reason, exitCode } = terminationOf(mainStatusOf(pod)) ?? {};
    return reason === 'OOMKilled' ? `${reason}, exit code ${exitCode}` : undefined;
  };
  const { role, reported = '' } = findLoss(evidence, ofPod, /termination reason: OOMKilled/) ?? {};
  if (role === undefined) return undefined;
  const overhead = sizeOf(evidence.run, `spark.${role}.memoryOverhead`) ?? 384;
  return {
    cause: 'killed-for-memory',
    message: `${ROLE_NAMES[role]} was killed for using more memory than its pod may. Python and native code get ${toSparkSize(overhead)} beside the heap.`,
    evidence: [reported],
    ...setTo(`${role}.memoryOverhead`, largerSize(overhead)),
  };
};

function heapOwnerOf(evidence: Evidence): { role: Role; reported: string } | undefined {
  const { run, log, pods } = evidence;
  const error = hasFailed(evidence) ? (finalErrorOf(log) ?? []) : [];
  const fatal = error.find((line) => FULL_HEAP.test(line));
  const isOfTask = (line: string): boolean => !isSinglePod(run) && /Lost task .* executor \d/.test(line);
  if (fatal) return { role: error.some(isOfTask) ? 'executor' : 'driver', reported: FULL_HEAP.exec(fatal)?.[0] ?? '' };
  const logged = FULL_HEAP.exec(log.findLast((line) => FULL_HEAP.test(line)) ?? '')?.[0];
  const ofPod = (pod: Pod): string | undefined =>
    exitCodeOf(pod) === JVM_OUT_OF_MEMORY ? `exit code ${JVM_OUT_OF_MEMORY}, ${logged ?? 'OutOfMemoryError'}` : undefined;
  // An OutOfMemoryError in another thread of the driver stops the SparkContext, and the program then fails because of that.
  const hasStopped = error.some((line) => EXECUTORS_LOST.test(line)) && withRole(pods, 'executor').every((pod) => !ofPod(pod));
  const own = logged && hasStopped && !log.some((line) => isOfTask(line) && /OutOfMemory|code 52/.test(line));
  return own ? { role: 'driver', reported: logged } : findLoss(evidence, ofPod, /exited with exit code 52\(JVM OOM\)/);
}

export const fullHeap: Cause = (evidence) => {
  const { role, reported = '' } = heapOwnerOf(evidence) ?? {};
  if (role === undefined) return undefined;
  const heap = sizeOf(evidence.run, `spark.${role}.memory`) ?? 1024;
  return {
    cause: 'heap-full',
    message: `${ROLE_NAMES[role]} ran out of its heap of ${toSparkSize(heap)}.`,
    evidence: [reported],
    ...setTo(
      `${role}.memory`,
      largerSize(heap),
      role === 'driver' ? ', or collect less data to the driver.' : ', or use more partitions.',
    ),
  };
};

export const evictedForDisk: Cause = (evidence) => {
  const ofPod = ({ status }: Pod): string | undefined =>
    status?.reason === 'Evicted' ? OUT_OF_DISK.exec(status.message ?? '')?.[0] : undefined;
  const { role, reported = '' } = findLoss(evidence, ofPod, OUT_OF_DISK) ?? {};
  if (role === undefined) return undefined;
  const [, volume, limit] = /(?:volume \\?"([^"\\]+).*)?limit\D*?(\d+\w*)/.exec(reported) ?? [];
  const size = limit === undefined ? '20g' : largerSize(Math.ceil(quantity(limit) / MIB));
  const isShuffle = volume === undefined || volume.startsWith('spark-local-dir');
  const held = limit === undefined ? "the node's disk" : `its ${describeBytes(quantity(limit))} of disk`;
  const advice = isShuffle
    ? setTo('shuffle', { type: 'emptyDir', size }, ", or use type: 'pvc', which gives each executor a PersistentVolumeClaim.")
    : setTo(`${role}.volumes.${volume}.emptyDir.size`, size);
  return {
    cause: 'disk-evicted',
    message: `${ROLE_NAMES[role]} was evicted for filling ${held}.`,
    evidence: [reported],
    ...advice,
  };
};

const NODE_LOSSES = /^(NodeLost|NodeShutdown|Terminated|DeletionByTaintManager|DeletionByPodGC)$/;

/** Kubernetes says on the pod why it has ended it, as its reason or in the condition DisruptionTarget. */
export const lostNode: Cause = ({ pods }) => {
  const driver = withRole(pods, 'driver').at(-1);
  const signs = [driver?.status, ...(driver?.status?.conditions ?? []).filter(({ type }) => type === 'DisruptionTarget')];
  const sign = signs.find((one) => NODE_LOSSES.test(one?.reason ?? ''));
  if (driver === undefined || sign === undefined) return undefined;
  return {
    cause: 'node-lost',
    message: "the driver's node was shut down, or stopped answering.",
    evidence: [quoted(driver, `${sign.reason}. ${sign.message ?? ''}`)],
    ...setTo('retries', 2, ', so that the job starts again on another node. Keep the driver off spot nodes.'),
  };
};

/** Whether the evidence for this cause may vanish with a pod, as when Spark deletes an executor that has ended. */
export function evidenceGoesWithPod({ cause }: Explanation): boolean {
  return ['killed-for-memory', 'heap-full', 'disk-evicted', 'node-lost', 'executor-failed'].includes(cause);
}

function durationText(seconds: number): string {
  return seconds % 3600 === 0 ? `${seconds / 3600}h` : `${Math.ceil(seconds / 60)}m`;
}

export const DEADLINE = 'deadline-passed';

export const pastDeadline: Cause = ({ run, pods, hasPipelineDeadline }) => {
  const kind = runKindOf(run);
  const driver = mainPodOf(pods);
  const failureMessage = kind?.failureMessageOf(run);
  const ofPod = driver?.status?.reason === 'DeadlineExceeded' ? quoted(driver, driver.status.message) : undefined;
  const reported = PAST_DEADLINE.test(failureMessage ?? '') ? failureMessage : ofPod;
  const field = ['spec', 'activeDeadlineSeconds'];
  const seconds = valueAt<number>(run, field) ?? valueAt<number>(run, [...(kind?.template ?? []), ...field]);
  if (reported === undefined || seconds === undefined) return undefined;
  return {
    cause: DEADLINE,
    message: `the run was stopped at its deadline of ${seconds % 60 === 0 ? durationText(seconds) : `${seconds}s`}.`,
    evidence: [reported],
    ...setTo(
      'deadline',
      durationText(Math.max(2 * seconds, 300)),
      `${hasPipelineDeadline ? ' on the pipeline' : ''}, or give the job more executors.`,
    ),
  };
};
