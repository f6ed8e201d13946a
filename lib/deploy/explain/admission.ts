// Explains a run whose pod or request the API server has refused: by a quota, RBAC or an admission policy.
import { hasEnded, withRole } from '../../kube/pods';
import { runKindOf } from '../../kube/run-kinds';
import { describeBytes, toCpuQuantity } from '../../model/units';
import type { Amounts } from '../../model/workload';
import { isLiveMainPod } from '../state/activity';
import { demandOf, quotaAmountsOf, quotaUseOfPods } from '../state/settings';
import { setTo } from './advice';
import { type Cause, eventsOf, type Evidence, type Explanation, hasFailed } from './evidence';
import { finalErrorOf, isWaitingForExecutors } from './program-error';

const OVER_QUOTA = /exceeded quota: (\S+), requested: (\S+), used: (\S+), limited: ([^\s"]*\w)/;
const DENIED = /User \\?"system:serviceaccount:([^:]+):([^"\\]+)\\?" cannot (\w+) resource \\?"([^"\\]+)/;
const REJECTED =
  /(violates PodSecurity|admission webhook \S+ denied|ValidatingAdmissionPolicy|pods? \S+ is forbidden|Pod \S+ is invalid).*/;
const QUOTA_PROPS: Readonly<Record<string, string>> = {
  'requests.cpu': 'quota.cpu',
  'requests.memory': 'quota.memory',
  'limits.cpu': 'quota.limits.cpu',
  'limits.memory': 'quota.limits.memory',
  'requests.storage': 'quota.storage',
  pods: 'quota.pods',
};

/** The lines that may report a refusal: from an event, from the run's status or from Spark's log. */
function refusalsIn(evidence: Evidence): string[] {
  const { run, pods, log } = evidence;
  const event = pods.some(isLiveMainPod)
    ? undefined
    : eventsOf(run, evidence).findLast(({ reason }) => reason?.endsWith('Create'));
  const failureMessage = pods.some(isLiveMainPod) ? undefined : runKindOf(run)?.failureMessageOf(run);
  const logged = isWaitingForExecutors(evidence)
    ? log.filter((line) => /forbidden|denied the request/i.test(line)).slice(-1)
    : [];
  const fatal = hasFailed(evidence) ? (finalErrorOf(log) ?? []) : [];
  const texts = [event?.reason === 'FailedCreate' ? event.message : undefined, failureMessage, ...fatal, ...logged];
  return texts.flatMap((text) => text?.split('\n') ?? []);
}

function find(evidence: Evidence, pattern: RegExp): RegExpExecArray | undefined {
  return refusalsIn(evidence)
    .map((text) => pattern.exec(text) ?? undefined)
    .find(Boolean);
}

function amountsIn(list: string): Amounts {
  return quotaAmountsOf(Object.fromEntries(list.split(',').map((pair) => pair.split('=') as [string, string])));
}

function shown(name: string, amount: number): string | number {
  if (name.endsWith('cpu')) return amount % 1000 === 0 ? amount / 1000 : toCpuQuantity(amount);
  return /memory|storage/.test(name) ? describeBytes(amount) : amount;
}

export const quotaExceeded: Cause = (evidence) => {
  const [reported, quota, ...lists] = find(evidence, OVER_QUOTA) ?? [];
  if (reported === undefined) return undefined;
  const [requested = {}, used = {}, limited = {}] = lists.map(amountsIn);
  const own = quotaUseOfPods(evidence.pods);
  const demand = demandOf(evidence.run);
  const needOf = (name: string): number => Math.max(demand[name] ?? 0, (own[name] ?? 0) + (requested[name] ?? 0));
  const names = Object.keys(limited);
  // The quota is too small if it would refuse the run even with no other work in the namespace.
  const tooSmall = names.find((name) => (own[name] ?? 0) + (requested[name] ?? 0) > (limited[name] ?? 0));
  const name = tooSmall ?? names[0] ?? '';
  const others = Math.max((used[name] ?? 0) - (own[name] ?? 0), 0);
  const has = `the quota ${quota} allows ${shown(name, limited[name] ?? 0)} of ${name}, and this run needs ${shown(name, needOf(name))}`;
  const advice = setTo(
    QUOTA_PROPS[name] ?? `quota.objects.${name.replace(/^count\//, '')}`,
    shown(name, needOf(name) + others),
    ` on the namespace or have its owner raise it, or ${tooSmall ? 'ask for less' : 'wait for the other work to end'}.`,
  );
  const message = tooSmall ? `${has}.` : `${has}, but other work holds ${shown(name, others)}.`;
  return { cause: 'quota-exceeded', message, evidence: [reported], ...advice, giveUpAfterSeconds: tooSmall ? 0 : undefined };
};

export const deniedRequest: Cause = (evidence) => {
  const [reported, namespace, account, verb, resource] = find(evidence, DENIED) ?? [];
  if (reported === undefined) return undefined;
  return {
    cause: 'request-denied',
    message: `the ServiceAccount ${namespace}/${account} may not ${verb} ${resource}.`,
    evidence: [`${reported.replaceAll('\\', '')}"`],
    ...setTo(
      'createRole',
      true,
      ` for the permissions that Spark needs. If your own program made the request, bind a Role to the job's serviceAccount.`,
    ),
    giveUpAfterSeconds: 10,
  };
};

export const missingAccount: Cause = (evidence) => {
  const [reported, name] = find(evidence, /serviceaccount \\?"([^"\\]+)\\?" not found/) ?? [];
  if (reported === undefined) return undefined;
  const fix = `remove serviceAccount, so that the job gets its own ServiceAccount, or create "${name}" in the job's namespace.`;
  return {
    cause: 'missing-account',
    message: `the ServiceAccount "${name}" does not exist.`,
    evidence: [reported],
    prop: 'serviceAccount',
    fix,
    giveUpAfterSeconds: 15,
  };
};

export const rejectedPod: Cause = (evidence): Explanation | undefined => {
  const [reported] = find(evidence, REJECTED) ?? [];
  if (reported === undefined || withRole(evidence.pods, 'executor').some((pod) => !hasEnded(pod))) return undefined;
  const level = /violates PodSecurity \\?"(\w+)/.exec(reported)?.[1];
  const declared = level === undefined ? 'its quota and limitRange' : `podSecurity: '${level}'`;
  return {
    cause: 'pod-rejected',
    message: 'the API server rejected a pod of this run.',
    evidence: [reported],
    fix: `change what the error above names. To learn which prop causes it, declare the namespace as a SparkNamespace with existing: true and ${declared}, and run \`spark-constructs plan\`.`,
    giveUpAfterSeconds: 10,
  };
};
