// Explains a pod that stays Pending: its image cannot be pulled, a Secret is missing, or no node fits it.
import { commandLine } from '../../kube/command-line';
import { isPending, type Pod, roleOf, statusesOf } from '../../kube/pods';
import { sortedEntries, valueAt } from '../../model/data';
import { describeBytes, toCpuQuantity, toSparkSize } from '../../model/units';
import { hasLayerTag } from '../../spark/code-archive';
import { amountsOf, podResources } from '../../spark/resources';
import { sizeOf } from '../state/settings';
import { propRoleOf, quoted, ROLE_NAMES, setTo } from './advice';
import { type Cause, eventsOf, type Evidence, type Explanation, isUnschedulable } from './evidence';
import { isWaitingForExecutors } from './program-error';

type PodCause = (pod: Pod, evidence: Evidence) => Explanation | undefined;
type Advice = Pick<Explanation, 'message' | 'prop' | 'value' | 'fix'>;

/** Tries a cause on each pending pod. A pending executor is a reason to give up only if the driver has none to work with. */
function ofPendingPod(cause: PodCause): Cause {
  return (evidence) => {
    const pods = evidence.pods.filter((pod) => isPending(pod) && !pod.metadata.deletionTimestamp);
    const found = pods.flatMap((pod) => {
      const explanation = cause(pod, evidence);
      const mayStillStart = roleOf(pod) === 'executor' && !isWaitingForExecutors(evidence);
      return explanation ? { ...explanation, ...(mayStillStart && { giveUpAfterSeconds: undefined }) } : [];
    });
    return found[0];
  };
}

function waitingFor(pod: Pod, reasons: RegExp): { image: string; reason: string; message: string } | undefined {
  const status = statusesOf(pod).find(({ state }) => reasons.test(state?.waiting?.reason ?? ''));
  return status && { image: status.image ?? '', reason: '', message: '', ...status.state?.waiting };
}

/** The official image of the Spark version in an image's tag, which is the best guess at a misspelt name. */
function officialImageFor(image: string): string {
  const version = /:v?(\d\.\d+\.\d+)/.exec(image)?.[1] ?? '4.0.4';
  return `apache/spark:${version}`;
}

/** Advice for an image that the kubelet tried to pull, and could not. */
function afterFailedPull(image: string, prop: string): Advice {
  const message = `the image ${image} cannot be pulled.`;
  if (hasLayerTag(image)) {
    const fix =
      'run spark-constructs publish. If the image is there, give the nodes access to its repository, for example with imagePullSecrets.';
    return { message, prop: 'assets', fix };
  }
  const official = officialImageFor(image);
  if (image === official) {
    const fix = `check the tag. If the nodes cannot reach the image's registry, copy the image to a registry that they can reach, and set ${prop} to the copy.`;
    return { message, prop, fix };
  }
  return {
    message,
    prop,
    value: official,
    fix: `correct ${prop}, as in '${official}'. A private registry needs imagePullSecrets.`,
  };
}

/** Advice for an image that the kubelet may not pull. No pull was tried, so a pull secret or another registry cannot help. */
function whenNeverPulled(image: string, prop: string): Advice {
  const message = `the image ${image} is not on the node, and imagePullPolicy is 'Never'.`;
  if (hasLayerTag(image)) {
    // The tag changes with the code, so this image cannot be loaded onto the nodes once and for all.
    const fix = "set imagePullPolicy: 'IfNotPresent', so that the nodes can pull the image that spark-constructs publish pushes.";
    return { message, prop: 'imagePullPolicy', value: 'IfNotPresent', fix };
  }
  const fix = `check the name in ${prop}. If it is right, load the image onto the nodes, or set imagePullPolicy: 'IfNotPresent'.`;
  const official = officialImageFor(image);
  return { message, prop, ...(image !== official && { value: official }), fix };
}

export const imageNotPulled = ofPendingPod((pod, evidence) => {
  const waiting = waitingFor(pod, /^(ErrImagePull|ImagePullBackOff|InvalidImageName|ErrImageNeverPull)$/);
  if (waiting === undefined) return undefined;
  const { image, reason } = waiting;
  const reported =
    eventsOf(pod, evidence).findLast(({ message }) => message?.startsWith('Failed to pull'))?.message ?? waiting.message;
  const prop = roleOf(pod) === 'executor' ? 'executor.image' : 'image';
  return {
    cause: 'image-not-pulled',
    evidence: [quoted(pod, reported)],
    ...(reason === 'ErrImageNeverPull' ? whenNeverPulled(image, prop) : afterFailedPull(image, prop)),
    // The kubelet tries again after ten seconds.
    giveUpAfterSeconds: reason.endsWith('Pull') || reason.endsWith('BackOff') ? 15 : 0,
  };
});

// Spark makes these just after the pod that mounts them.
const MADE_BY_SPARK =
  /(^|-)spark-(drv|exec)-|-(podspec-conf-map|hadoop-config|krb5-file|kubernetes-credentials|kerberos-keytab|delegation-tokens)$/;

interface Missing {
  readonly kind: string;
  readonly name?: string;
  readonly key?: string;
}

function missingIn(reported: string): Missing | undefined {
  const [, key, keyKind, objectName] = /couldn't find key (\S+) in (\w+) \S+\/(\S+)/.exec(reported) ?? [];
  if (keyKind !== undefined) return { kind: keyKind, name: objectName, key };
  const [, mountedKind, mountedKey] = /references non-existent (secret|config) key: (\S+)/.exec(reported) ?? [];
  if (mountedKind !== undefined) return { kind: mountedKind === 'secret' ? 'Secret' : 'ConfigMap', key: mountedKey };
  const [, kind, name = ''] = /(secret|configmap) "([^"]+)" not found/.exec(reported) ?? [];
  return kind === undefined || MADE_BY_SPARK.test(name) ? undefined : { kind: kind === 'secret' ? 'Secret' : 'ConfigMap', name };
}

export const missingSecret = ofPendingPod((pod, evidence) => {
  const latest = eventsOf(pod, evidence).at(-1);
  const isMounting = waitingFor(pod, /^(ContainerCreating|PodInitializing)$/) && latest?.reason === 'FailedMount';
  const reported = waitingFor(pod, /^CreateContainerConfigError$/)?.message ?? (isMounting ? latest.message : undefined);
  const missing = missingIn(reported ?? '');
  if (missing === undefined) return undefined;
  const { kind, name, key } = missing;
  const references = (pod.spec.containers ?? []).flatMap(({ env = [] }) =>
    env.map((variable) => ({
      variable: variable.name,
      ...(variable.valueFrom?.secretKeyRef ?? variable.valueFrom?.configMapKeyRef),
    })),
  );
  const used = references.find((one) => name !== undefined && one.name === name && (key ?? one.key) === one.key);
  // The library's own variables stand for settings, catalogs and stores.
  const prop = used && !used.variable.startsWith('SPARK_') ? `${propRoleOf(pod)}.env.${used.variable}` : undefined;
  const kubectl = commandLine('kubectl', evidence.clusterFlags);
  const command = `${kubectl} -n ${pod.metadata.namespace} create ${kind === 'Secret' ? 'secret generic' : 'configmap'} ${name}`;
  const make = key === undefined ? `create it (${command} --from-literal=${used?.key ?? 'KEY'}=VALUE)` : 'add that key';
  const what = name === undefined ? `a ${kind} that the pod mounts` : `the ${kind} "${name}"`;
  return {
    cause: key === undefined ? 'missing-secret' : 'missing-key',
    message: key === undefined ? `${what} does not exist in the pod's namespace.` : `${what} has no key "${key}".`,
    evidence: [quoted(pod, reported)],
    prop,
    fix: `${make}, or correct the name in ${prop ?? 'the prop that refers to it'}.`,
    // A controller may be about to make it.
    giveUpAfterSeconds: 15,
  };
});

export const unverifiedUser = ofPendingPod((pod) => {
  const reported = waitingFor(pod, /^CreateContainerConfigError$/)?.message;
  if (!reported?.includes('runAsNonRoot')) return undefined;
  const message = "the kubelet cannot tell that the image's user is not root.";
  return {
    cause: 'unnamed-user',
    message,
    evidence: [quoted(pod, reported)],
    ...setTo('hardening.user', 185),
    giveUpAfterSeconds: 0,
  };
});

/** Explains a pod that is larger than every node. Returns undefined if one would hold it, or the nodes cannot be read. */
function tooLarge(pod: Pod, { nodes = [], run }: Evidence): Advice | undefined {
  const role = propRoleOf(pod);
  const { requests } = podResources({ spec: pod.spec });
  const largest = (name: string): number =>
    Math.max(...nodes.map((node) => amountsOf(valueAt(node, ['status', 'allocatable']))[name] ?? 0));
  const [name, asked] = sortedEntries(requests).find(([one, amount]) => nodes.length > 0 && amount > largest(one)) ?? [];
  if (name === undefined || asked === undefined) return undefined;
  const show =
    name === 'cpu'
      ? toCpuQuantity
      : (amount: number): string => (/memory|storage/.test(name) ? describeBytes(amount) : String(amount));
  const message = `${ROLE_NAMES[role]} asks for ${show(asked)} of ${name}, and the largest node has ${show(largest(name))}.`;
  const rest = ', or add larger nodes.';
  if (name === 'cpu')
    return { message, ...setTo(`${role}.cpuRequest`, toCpuQuantity(Math.floor(largest(name) / 200) * 100), rest) };
  if (name !== 'memory') return { message, fix: `request less of that resource, or add nodes that have enough.` };
  const share = (sizeOf(run, `spark.${role}.memory`) ?? 0) / asked;
  return {
    message,
    ...setTo(`${role}.memory`, toSparkSize(Math.max(Math.floor((largest(name) * share) / 1024) * 512, 512)), rest),
  };
}

function misplaced(pod: Pod, reported: string, { nodes }: Evidence): Advice {
  const role = propRoleOf(pod);
  const [, claim] = /persistentvolumeclaim "([^"]+)" not found/.exec(reported) ?? [];
  if (claim !== undefined)
    return {
      message: `the PersistentVolumeClaim "${claim}" does not exist.`,
      prop: `${role}.volumes`,
      fix: `create it, or correct ${role}.volumes.`,
    };
  const labels = sortedEntries<string>(pod.spec.nodeSelector);
  const unmet = labels.filter(([key, value]) => nodes?.every(({ metadata }) => metadata.labels?.[key] !== value));
  if (unmet.length > 0) {
    const message = `no node has the label ${unmet.map((label) => label.join('=')).join(' or ')}, which ${ROLE_NAMES[role]} asks for.`;
    const kept = Object.fromEntries(labels.filter((label) => !unmet.includes(label)));
    return {
      message,
      ...setTo(
        `${role}.nodeSelector`,
        kept,
        ', or add such nodes. The props spot, zone and nodePool also select nodes by label.',
      ),
    };
  }
  const fix = `change what the scheduler's message names: ${role}.nodeSelector, affinity, tolerations, or the pod's CPU and memory. If you declare your node pools, these are checked before you deploy.`;
  return { message: `${ROLE_NAMES[role]} cannot be scheduled on any node.`, fix };
}

export const noNode = ofPendingPod((pod, evidence) => {
  const reported = isUnschedulable(pod)
    ? pod.status?.conditions?.find(({ reason }) => reason === 'Unschedulable')?.message
    : undefined;
  if (reported === undefined) return undefined;
  const events = eventsOf(pod, evidence);
  const base = { cause: 'no-fitting-node', evidence: [quoted(pod, reported.replace(/ (no new claims|preemption:).*/, ''))] };
  // These events come from the cluster autoscaler and from Karpenter.
  if (events.some(({ reason }) => reason === 'TriggeredScaleUp' || reason === 'Nominated'))
    return { ...base, message: `a node is being added for ${ROLE_NAMES[propRoleOf(pod)]}.` };
  const large = tooLarge(pod, evidence);
  const isQueued = (pod.spec.schedulerName ?? 'default-scheduler') !== 'default-scheduler';
  const mayBeTransient = /Insufficient|Too many pods|unbound|not-ready|were unschedulable|anti-affinity/.test(reported);
  // If the nodes cannot be read, the scheduler's message about preemption tells a full node from one that is too small.
  const isBusy = mayBeTransient && (evidence.nodes !== undefined || /No preemption victims|unbound/.test(reported));
  if (!large && (isQueued || isBusy))
    return {
      ...base,
      message: `no node has room for ${ROLE_NAMES[propRoleOf(pod)]} now.`,
      fix: 'wait for other work to end, ask for less, or add nodes.',
    };
  // An autoscaler looks every ten seconds, and may have larger nodes to offer.
  return { ...base, ...(large ?? misplaced(pod, reported, evidence)), giveUpAfterSeconds: 30 };
});
