// Gathers from the cluster the events, logs and nodes that may explain a run, and defines what an explanation is.
import { type Api, ApiError, unless } from '../../kube/api';
import { inParallel } from '../../kube/concurrency';
import { DEPLOYMENT, EVENT, NODE } from '../../kube/kinds';
import { ageOf, isKind, type KubeObject } from '../../kube/objects';
import { failureOf, hasLog, isPending, mainStatusOf, type Pod, terminationOf, withRole } from '../../kube/pods';
import { categoryOf, KUBEFLOW_RUN, stateOf } from '../../kube/run-kinds';
import { valueAt } from '../../model/data';
import { LogTail } from '../logs/lines';
import { readLog } from '../logs/read';
import { isLiveMainPod, mainPodOf } from '../state/activity';

const TAIL_LINES = 5000;
/** Events are fetched for only this many pending pods, since they usually share one cause. */
const ASKED_PODS = 3;

export interface KubeEvent extends KubeObject {
  readonly involvedObject: { readonly uid?: string };
  readonly type?: string;
  readonly reason?: string;
  readonly message?: string;
  readonly lastTimestamp?: string | null;
  readonly eventTime?: string | null;
}

/** Everything that an explanation may use. It is plain data, so that tests can store it as a fixture. */
export interface Evidence {
  /** A run, or the main object of a stream or a server. */
  readonly run: KubeObject;
  /** The run's pods, oldest first. */
  readonly pods: readonly Pod[];
  readonly events: readonly KubeEvent[];
  /** The end of the last driver's log, or of the submitter's if there is no driver. */
  readonly log: readonly string[];
  /** The end of the logs of executors that have failed, as far as they could be had, by the pods' names. */
  readonly executorLogs?: Readonly<Record<string, readonly string[]>>;
  /** For a step: whether its deadline is the whole pipeline's. */
  readonly hasPipelineDeadline?: boolean;
  readonly quietSeconds: number;
  readonly ageSeconds: number;
  /** The cluster's nodes. They are read only if a pod is unschedulable and the user may list them. */
  readonly nodes?: readonly KubeObject[];
  /** The Kubeflow operator's Deployments. They are read only if the run has no status and the user may list them. */
  readonly operators?: readonly KubeObject[];
  /** The flags that point a suggested command at this cluster. */
  readonly clusterFlags?: readonly string[];
}

/** The cause of a failure, or of a wait. */
export interface Explanation {
  /** A stable id, like that of a rule. */
  readonly cause: string;
  readonly message: string;
  readonly evidence: readonly string[];
  readonly fix?: string;
  /** The step that it is about, in a pipeline. */
  readonly step?: string;
  /** The prop that the fix names, and the value to try. */
  readonly prop?: string;
  readonly value?: unknown;
  /** For a run that cannot start: how long the problem must last before `run` gives up. If it is unset, `run` keeps waiting. */
  readonly giveUpAfterSeconds?: number;
}

export type Cause = (evidence: Evidence) => Explanation | undefined;

/** A stream is restarted and never reaches a failed state, so the exit code of its last driver decides. */
export function hasFailed({ run, pods }: Pick<Evidence, 'run' | 'pods'>): boolean {
  if (categoryOf(run) !== 'service') return stateOf(run) === 'failed';
  const mainPod = mainPodOf(pods);
  return mainPod !== undefined && Boolean(terminationOf(mainStatusOf(mainPod))?.exitCode);
}

export function isUnschedulable({ status }: Pod): boolean {
  return status?.conditions?.some(({ reason }) => reason === 'Unschedulable') === true;
}

export function hasNoStatusOrPods({ run, pods }: Pick<Evidence, 'run' | 'pods'>): boolean {
  const state =
    valueAt(run, ['status', 'applicationState', 'state']) ||
    valueAt(run, ['status', 'currentState']) ||
    valueAt(run, ['status', 'phase']);
  return !state && pods.length === 0;
}

async function readTail(api: Api, pod: Pod | undefined): Promise<LogTail> {
  const tail = new LogTail();
  if (pod && hasLog(pod))
    await readLog(api, pod, (line, at) => tail.push(line, at), { tailLines: TAIL_LINES }).catch((error: unknown) => {
      // The node may have gone, or have removed the container.
      if (!(error instanceof ApiError)) throw error;
    });
  return tail;
}

export function tailOf(api: Api, pods: readonly Pod[]): Promise<LogTail> {
  return readTail(api, mainPodOf(pods));
}

/** The logs of executors that were followed while they ran, by the pods' uids. */
export type FollowedTails = ReadonlyMap<string | undefined, LogTail>;

/** Uses the logs that were followed, or else reads that of the last failed executor whose pod still exists. */
async function executorLogsOf(api: Api, pods: readonly Pod[], followed?: FollowedTails): Promise<Evidence['executorLogs']> {
  const failed = withRole(pods, 'executor').filter((pod) => failureOf(pod)?.isMainContainer);
  const last = failed.at(-1);
  if (last === undefined) return undefined;
  if (followed === undefined) return { [last.metadata.name]: (await readTail(api, last)).lines };
  return Object.fromEntries(failed.map(({ metadata }) => [metadata.name, followed.get(metadata.uid)?.lines ?? []]));
}

/** Requests only the evidence that is relevant to the run's state. */
export async function gatherEvidence(
  api: Api,
  run: KubeObject,
  pods: readonly Pod[],
  tail: LogTail,
  followed?: FollowedTails,
): Promise<Evidence> {
  const { namespace } = run.metadata;
  const ask = async <T extends KubeObject>(query: Parameters<Api['list']>[0]): Promise<readonly T[] | undefined> =>
    (await unless(['Forbidden'], api.list<T>(query)))?.items;
  const subjects = [...(pods.some(isLiveMainPod) ? [] : [run]), ...pods.filter(isPending).slice(-ASKED_PODS)];
  const operatorLabels = 'app.kubernetes.io/name=spark-operator,app.kubernetes.io/component=controller';
  const [events, nodes, operators] = await Promise.all([
    inParallel(subjects, ({ metadata }) => ask<KubeEvent>({ ...EVENT, namespace, fields: `involvedObject.uid=${metadata.uid}` })),
    pods.some(isUnschedulable) ? ask(NODE) : undefined,
    isKind(run, KUBEFLOW_RUN) && hasNoStatusOrPods({ run, pods }) ? ask({ ...DEPLOYMENT, labels: operatorLabels }) : undefined,
  ]);
  const now = Date.now();
  return {
    run,
    pods,
    events: events.flatMap((found) => found ?? []),
    log: tail.lines,
    executorLogs: await executorLogsOf(api, pods, followed),
    quietSeconds: (now - (tail.lastAt ?? now)) / 1000,
    ageSeconds: ageOf(run),
    nodes,
    operators,
    clusterFlags: api.clusterFlags,
  };
}

/** An object's events, the latest last. Of two in one second, the one that is no warning counts as later. */
export function eventsOf({ metadata }: KubeObject, { events }: Evidence): KubeEvent[] {
  const rank = ({ lastTimestamp, eventTime, type }: KubeEvent): string =>
    `${(lastTimestamp ?? eventTime ?? '').slice(0, 19)}${Number(type !== 'Warning')}`;
  return events
    .filter(({ involvedObject }) => involvedObject.uid === metadata.uid)
    .sort((a, b) => rank(a).localeCompare(rank(b)));
}
