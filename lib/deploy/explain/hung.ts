// Explains a run that hangs without failing: its operator ignores it or has stalled, or its driver does not exit.
import { commandLine } from '../../kube/command-line';
import type { KubeObject } from '../../kube/objects';
import { mainStatusOf } from '../../kube/pods';
import { categoryOf, runKindOf } from '../../kube/run-kinds';
import { valueAt } from '../../model/data';
import type { PodTemplate } from '../../model/props/kubernetes';
import { mainPodOf } from '../state/activity';
import { isStalled } from '../state/kubeflow-stall';
import { setTo } from './advice';
import { type Cause, hasNoStatusOrPods } from './evidence';

const QUIET_SECONDS = 60;

export const STALL = 'operator-stalled';

/** Returns undefined if the operator may be watching the namespace. The Helm chart passes `--namespaces=""` to mean all. */
function whyNotWatching(operator: KubeObject, namespace: string): string | undefined {
  const { name, namespace: home } = operator.metadata;
  const args = valueAt<PodTemplate>(operator, ['spec', 'template'])?.spec?.containers?.[0]?.args ?? [];
  const listed = args.find((word) => word.startsWith('--namespaces='));
  const watched = listed?.replace(/^--namespaces=|"/g, '') || namespace;
  const hasSelector = args.some((word) => word.startsWith('--namespace-selector='));
  if (!hasSelector && !watched.split(',').includes(namespace)) return `Deployment ${home}/${name} has ${listed}`;
  return valueAt(operator, ['status', 'readyReplicas']) ? undefined : `Deployment ${home}/${name} has no ready pod`;
}

export const operatorNotWatching: Cause = (evidence) => {
  const { run, operators = [], ageSeconds } = evidence;
  const { operator, answersWithin, remedy } = runKindOf(run) ?? {};
  if (answersWithin === undefined || !hasNoStatusOrPods(evidence)) return undefined;
  const { namespace = '' } = run.metadata;
  const reasons = operators.map((one) => whyNotWatching(one, namespace));
  const isCertain = reasons.length > 0 && reasons.every(Boolean);
  // An operator that does watch the namespace is merely busy.
  if (!isCertain && (reasons.length > 0 || ageSeconds < answersWithin / 2)) return undefined;
  return {
    cause: 'operator-not-watching',
    message: `${operator} has not picked up this run. The operator is not running, or does not watch namespace ${namespace}.`,
    evidence: [`${run.kind} ${run.metadata.name} has no status`, ...reasons.filter((reason) => reason !== undefined)],
    ...(remedy
      ? { fix: remedy }
      : setTo('backend', 'native', `, which needs no operator, or have the operator watch ${namespace}.`)),
    giveUpAfterSeconds: isCertain ? 15 : answersWithin / 2,
  };
};

export const stalled: Cause = ({ run, pods, ageSeconds, clusterFlags }) => {
  if (!isStalled(run, pods, ageSeconds)) return undefined;
  return {
    cause: STALL,
    message:
      'the Kubeflow operator has started no driver for this application. If the application was edited while it was being submitted, the operator stays stalled.',
    evidence: [`${run.kind} ${run.metadata.name} is in PENDING_RERUN`],
    prop: 'backend',
    value: 'native',
    fix: `\`${commandLine('spark-constructs deploy', clusterFlags)}\` wakes the operator. To avoid such stalls, set backend: 'native'.`,
  };
};

/** `run` never gives up for this cause, because a program may have work of its own to do after Spark has stopped. */
export const driverDidNotExit: Cause = ({ run, pods, log, quietSeconds }) => {
  const driver = mainPodOf(pods);
  if (categoryOf(run) !== 'one-off' || !driver || !mainStatusOf(driver)?.state?.running || quietSeconds < QUIET_SECONDS)
    return undefined;
  const reported = log.findLast((line) =>
    /Successfully stopped SparkContext|^Exception in thread "main"|Running Spark version/.test(line),
  );
  if (reported === undefined || reported.includes('Running Spark version')) return undefined;
  return {
    cause: 'did-not-exit',
    message:
      'Spark has stopped, and the driver has been silent for over a minute. If the program has ended, a thread keeps its JVM alive.',
    evidence: [reported],
    ...setTo('exitWhenDone', true),
  };
};
