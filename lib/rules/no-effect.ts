// Rules for props and settings that are accepted but have no effect.
import { durationText } from '../model/cdk8s-values';
import type { Dictionary } from '../model/data';
import type { Path } from '../model/problem';
import { BACKEND, KIND, startsRuns } from '../model/traits';
import { seconds } from '../model/units';
import { atLeast } from '../model/version';
import { given, say, type Wording } from '../model/wording';
import { ROLES, type Workload } from '../model/workload';
import { KRB5_FILE } from '../spark/features/hadoop-files';
import { spotOf } from '../spark/features/spot';
import { isOn } from '../spark/settings';
import { declaredByCluster } from './platform/declared';
import type { Rule, RuleProblem, Subject } from './rule';
import { isUnknown, settingOf, writtenSettings } from './runnable';

// Spark cuts its shutdown hooks off after this long. The limit can be configured only from Spark 4.0 on.
const SHUTDOWN_SECONDS = 30;

function noEffect(at: Path, why: string, fix: Wording = 'remove it.'): RuleProblem {
  return { message: say`${given(at)} has no effect ${why}.`, fix, at };
}

/** Finds props that another prop or setting overrides. */
function* overriddenProps(workload: Workload): Generator<RuleProblem> {
  const { props, conf, origins, executors, driver } = workload;
  for (const role of ROLES) {
    const { gracePeriod } = props[role];
    if (gracePeriod && workload[role].pod.spec?.terminationGracePeriodSeconds !== seconds(durationText(gracePeriod)))
      yield noEffect([role, 'gracePeriod'], 'because stopTimeout, spot or pod sets another grace period', 'remove one of them.');
  }
  if (props.runId !== undefined && props.schedule)
    yield noEffect(
      ['runId'],
      'on a schedule, which alone decides when runs start',
      'remove it. To start an extra run, use `spark-constructs run`.',
    );
  if (props.ui && !isOn(conf, 'spark.ui.enabled', true))
    yield noEffect(['ui'], 'while spark.ui.enabled is off', 'remove one of them.');
  const timeout = origins['spark.dynamicAllocation.shuffleTracking.timeout'];
  if (timeout?.[0] === 'executor' && executors.dynamic && !isOn(conf, 'spark.dynamicAllocation.shuffleTracking.enabled', true))
    yield noEffect(timeout, 'without shuffle tracking, which this kind of shuffle or sparkConf turns off');
  if (props.stopTimeout !== undefined && driver.pod.spec?.terminationGracePeriodSeconds !== seconds(props.stopTimeout))
    yield noEffect(['stopTimeout'], 'because pod sets another terminationGracePeriodSeconds', 'remove one of them.');
}

export const propWithoutEffect: Rule = {
  id: 'prop-without-effect',
  severity: 'error',
  stillRuns: true,
  summary:
    'A prop has no effect because of another prop or setting: `runId` on a schedule, `ui` with the UI off, `trackingTimeout` without tracking, or `stopTimeout` or `gracePeriod` beside another grace period.',
  workload: overriddenProps,
};

function* unusedProps(workload: Workload): Generator<RuleProblem> {
  const { props, origins, language, kind, version } = workload;
  const pythonMemory = origins['spark.executor.pyspark.memory'];
  const pyFiles = origins['spark.submit.pyFiles'];
  // A Connect server and a profile run whatever their clients send.
  if (language !== 'python' && KIND[kind].hasMain) {
    if (workload.sources.requirements?.length) yield noEffect(['dependencies', 'pip'], 'on a program that is not Python');
    if (pythonMemory && workload.executor.memory.python === 0)
      yield noEffect(pythonMemory, 'on the pods of a program that is not Python');
    if (pyFiles && settingOf(workload, 'spark.submit.pyFiles') !== '') yield noEffect(pyFiles, 'on a program that is not Python');
  }
  if (
    props.retryInterval !== undefined &&
    startsRuns(workload) &&
    !props.retries &&
    !props.submissionRetries &&
    BACKEND[workload.backend].isOperator &&
    !props.operatorSpec
  )
    yield noEffect(['retryInterval'], 'without retries', 'set retries, or remove it.');
  if (props.submissionRetryInterval && !(props.submissionRetries ?? props.retries) && !props.operatorSpec)
    yield noEffect(['submissionRetryInterval'], 'without submissionRetries', 'set submissionRetries, or remove it.');
  if (props.stopTimeout !== undefined && seconds(props.stopTimeout) > SHUTDOWN_SECONDS && !atLeast(version, 4, 0))
    yield noEffect(
      ['stopTimeout'],
      `beyond ${SHUTDOWN_SECONDS}s, after which Spark ${version.text} cuts its shutdown off`,
      'lower it, or move to Spark 4.0.',
    );
  if (props.scheduler?.type === 'yunikorn' && spotOf(props.executor)?.mode === 'preferred')
    yield noEffect(['executor', 'spot', 'mode'], 'under YuniKorn, which does not weigh preferred affinities', "use 'required'.");
}

function* unusedSettings(workload: Workload): Generator<RuleProblem> {
  const { conf, origins, deployMode } = workload;
  // A switch that is explicitly off was turned off on purpose, so only an unset one is reported.
  const isUnset = (key: string): boolean => conf[key] === undefined && origins[key] === undefined;
  for (const { key, value, at } of writtenSettings(workload)) {
    const without = (needed: string): RuleProblem => noEffect(at, `without ${needed}`, `turn ${needed} on, or remove it.`);
    if (key === 'spark.memory.offHeap.size' && isUnset('spark.memory.offHeap.enabled'))
      yield without('spark.memory.offHeap.enabled');
    if (key === 'spark.dynamicAllocation.maxExecutors' && isUnset('spark.dynamicAllocation.enabled'))
      yield without('spark.dynamicAllocation.enabled');
    if (key === 'spark.storage.decommission.enabled' && value === 'true' && isUnset('spark.decommission.enabled'))
      yield without('spark.decommission.enabled');
    if (key === 'spark.kubernetes.kerberos.krb5.path' && deployMode === 'client')
      yield noEffect(at, 'in client mode', `put the file in a ConfigMap as krb5.conf, and name that in ${KRB5_FILE}.`);
    if (key === 'spark.eventLog.dir' && isUnset('spark.eventLog.enabled')) yield without('spark.eventLog.enabled');
    if (
      deployMode === 'client' &&
      /^spark\.kubernetes\.driver\.(pod\.featureSteps|service\.(label|annotation|ipFamil))/.test(key) &&
      !isUnknown(workload, key)
    )
      yield noEffect(
        at,
        "in client mode, where Spark builds neither the driver's pod nor its Service",
        "remove it, or use deployMode: 'cluster'.",
      );
  }
}

/** A ServiceAccount that the definition creates and that a workload refers to by name. */
export interface AccountDeclaration {
  readonly type: 'account';
  readonly name: string;
  readonly namespace?: string;
  readonly annotations?: Dictionary<string>;
}

/** `identity` cannot annotate an existing account. That is fine if the definition creates the account with those annotations. */
function* identityProblems(subjects: readonly Subject[]): Generator<[Subject, RuleProblem]> {
  const accounts = declaredByCluster<AccountDeclaration>(subjects, 'account');
  for (const subject of subjects) {
    const owner = subject.workload ?? subject.server;
    if (owner?.props.identity === undefined || !owner.account.existing) continue;
    const { account, accountAnnotations, namespace } = owner;
    const declared = accounts
      .get(subject.cluster)
      ?.find(({ declaration }) => declaration.name === account.name && declaration.namespace === namespace);
    const present = declared?.declaration.annotations ?? {};
    if (Object.entries(accountAnnotations).every(([key, value]) => present[key] === value)) continue;
    const message = `identity cannot annotate the existing account "${account.name}"; the pods get the identity only if that account has ${Object.keys(accountAnnotations).join(' and ')} already.`;
    yield [subject, { message, fix: 'remove serviceAccount, or annotate the account and suppress this rule.', at: ['identity'] }];
  }
}

export const unusedOption: Rule = {
  id: 'unused-option',
  severity: 'warning',
  needs: ['switches', 'main'],
  summary:
    'A prop or a setting does nothing for this workload, as may happen through `defaults`: Python options on a JVM job, `identity` on an existing account, or a setting for a feature that is not enabled.',
  workload: (workload) => [...unusedProps(workload), ...unusedSettings(workload)],
  acrossSubjects: identityProblems,
};
