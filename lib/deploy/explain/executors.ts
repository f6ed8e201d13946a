// Explains executors that fail with an error of their own, of which the driver knows only the exit code.
import { failureOf, hasEnded, hasLog, mainStatusOf, terminationOf, withRole } from '../../kube/pods';
import { mainPodOf } from '../state/activity';
import { quoted } from './advice';
import { type Cause, hasFailed } from './evidence';
import { hasLostTooManyExecutors, lossesMatter } from './killed';
import { causeInError } from './known-errors';
import { finalErrorOf, errorExcerptOf } from './program-error';

const CAUSE = 'executor-failed';
const KEEP_THEIR_PODS =
  "set spark.kubernetes.executor.deleteOnTermination to false in sparkConf, run the job again, and read the executors' logs with `spark-constructs logs NAME --executors`.";

export const failedExecutors: Cause = (evidence) => {
  const { pods, executorLogs } = evidence;
  const executors = withRole(pods, 'executor');
  const failed = executors.flatMap((pod) => {
    const failure = failureOf(pod);
    const own = failure?.message?.trimEnd().split('\n') ?? executorLogs?.[pod.metadata.name] ?? [];
    return failure ? [{ pod, failure, own }] : [];
  });
  const last = failed.findLast(({ own }) => own.length > 0) ?? failed.at(-1);
  if (last === undefined) {
    if (!hasLostTooManyExecutors(evidence)) return undefined;
    const message = 'the driver gave up, as too many executors had failed. Their pods were deleted, so their logs are lost.';
    return { cause: CAUSE, message, evidence: errorExcerptOf(evidence.log), fix: KEEP_THEIR_PODS };
  }
  // Spark recovers from the loss of one executor, and executors always fail once their driver has.
  const mainPod = mainPodOf(pods);
  const isWorking = executors.some((pod) => hasLog(pod) && !hasEnded(pod) && !failureOf(pod));
  const isDriverAlive = mainPod !== undefined && terminationOf(mainStatusOf(mainPod)) === undefined;
  if (hasFailed(evidence) ? !lossesMatter(evidence) : !isDriverAlive || (isWorking && failed.length === 1)) return undefined;

  const { pod, failure, own } = last;
  const where = failure.isMainContainer ? '' : ` in the container ${failure.container}, which runs before Spark`;
  return {
    cause: CAUSE,
    message: `${failed.length === 1 ? 'an executor' : `${failed.length} executors`} failed${where}.`,
    evidence: [quoted(pod, `exit code ${failure.exitCode}`), ...errorExcerptOf(own)],
    fix: own.length === 0 ? KEEP_THEIR_PODS : causeInError(finalErrorOf(own))?.fix,
  };
};
