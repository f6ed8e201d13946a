// The action `logs`, which prints or follows the logs of a run's driver or executors.
import { ApiError } from '../../kube/api';
import type { KubeObject } from '../../kube/objects';
import { failureOf, hasLog, type Pod, withRole } from '../../kube/pods';
import { stateOf } from '../../kube/run-kinds';
import { stepOf, stepsOf } from '../../kube/workflow';
import { refuse } from '../../model/usage-error';
import { loadProject } from '../../project/load';
import type { OnExecutorLine } from '../logs/executors';
import { readLog } from '../logs/read';
import { follow } from '../observe/follow';
import { assertSteps } from '../runs/step-selection';
import { Interrupted, type Session } from '../session';
import { liveRuns, mainPodOf, podsOfRun } from '../state/activity';
import { waitReasonOf } from '../state/progress';
import { type DeployedWorkload, isService } from '../state/workloads';
import { type Call, type ProjectOptions, seeStatus, withCluster } from './call';
import { assertWorkloadName, findWorkloads, onlyWorkload, runWithId } from './find';
import type { Host } from './host';

export interface LogsOptions extends ProjectOptions {
  readonly name: string;
  /** The run to show. The default is the live run, or else the latest. */
  readonly id?: string;
  /** Only this step of a pipeline. */
  readonly step?: string;
  /** The executors' logs, in place of the driver's. */
  readonly executors?: boolean;
  /** Keeps streaming until the run has ended. */
  readonly follow?: boolean;
}

export interface LogsResult {
  readonly context: string;
  readonly name: string;
  readonly namespace: string;
  /** The name of the run's object. */
  readonly run: string;
}

function latestOf(deployed: DeployedWorkload, options: ProjectOptions): KubeObject {
  const { name, main, runs } = deployed;
  const run = isService(deployed) ? main : (liveRuns(deployed).at(-1) ?? runs.at(-1));
  return run ?? refuse(`${name} has no run in the cluster. A run's log goes with it.`, seeStatus(name, options), 'not-found');
}

/** The driver or submitter of the last attempt: one for a job, and one for each step of a pipeline. */
function mainPodsOf(pods: readonly Pod[]): Pod[] {
  return [...new Set(pods.map(stepOf))].flatMap((step) => mainPodOf(pods.filter((pod) => stepOf(pod) === step)) ?? []);
}

async function showExecutorLogs(
  { api, notify }: Session,
  run: KubeObject,
  pods: readonly Pod[],
  onLine: OnExecutorLine,
): Promise<void> {
  const executors = withRole(pods, 'executor');
  if (executors.length === 0)
    refuse(
      `${run.metadata.name} has no executor now. Spark deletes one that has ended, with its log.`,
      'add --follow while it is live, or set spark.kubernetes.executor.deleteOnTermination to false in sparkConf.',
      'not-found',
    );
  for (const pod of executors) {
    const failure = failureOf(pod);
    if (hasLog(pod))
      await readLog(api, pod, (line) => onLine(line, pod)).catch((error: unknown) => {
        if (!(error instanceof ApiError)) throw error;
        notify(`The log of ${pod.metadata.name} cannot be read: ${error.message}`);
      });
    else if (failure === undefined) notify(`${pod.metadata.name} has no log yet.`);
    else
      for (const line of [`The container ${failure.container} failed.`, ...(failure.message?.trimEnd().split('\n') ?? [])])
        onLine(line, pod);
  }
}

async function showLogs({ session, io, options }: Call<LogsOptions>, run: KubeObject, allPods: readonly Pod[]): Promise<void> {
  const { name, step: only } = options;
  const isShown = (step: string | undefined): boolean => only === undefined || step === only;
  const onLine = (line: string, step?: string): void => {
    if (isShown(step)) io.showLogLine(line, only === undefined ? step : undefined);
  };
  const onExecutorLine: OnExecutorLine = (line, pod) => {
    if (isShown(stepOf(pod))) io.showLogLine(line, pod.metadata.name);
  };
  const isLive = stateOf(run) === 'live';
  if (options.follow && isLive) {
    const listeners = options.executors ? { onLine: (): void => undefined, onExecutorLine } : { onLine };
    const ending = await follow(session, run, { ...listeners, givesUp: false }).catch((error: unknown) => {
      if (!(error instanceof Interrupted)) throw error;
    });
    return io.notify(ending ? `${run.metadata.name}: ${ending.outcome}.` : `${run.metadata.name} goes on.`);
  }

  const pods = podsOfRun(run, allPods).filter((pod) => isShown(stepOf(pod)));
  if (options.executors) return showExecutorLogs(session, run, pods, onExecutorLine);
  const mainPods = mainPodsOf(pods).filter(hasLog);
  for (const pod of mainPods) await readLog(session.api, pod, (line) => onLine(line, stepOf(pod)));
  if (mainPods.length > 0) return;
  if (!isLive) refuse(`${run.metadata.name} has no pod with a log.`, seeStatus(name, options), 'not-found');
  io.notify(`${run.metadata.name} has no log yet. It is waiting for ${waitReasonOf(run, pods) ?? 'its driver'}.`);
}

/** Shows a run's log, line by line, whichever tool deployed it. */
export async function logs(host: Host, options: LogsOptions): Promise<LogsResult> {
  const { name, id, step } = options;
  assertWorkloadName(name);
  return withCluster(host, { options, loaded: loadProject(options, host.runProgram), access: 'read' }, async (call) => {
    const { deployed } = onlyWorkload(await findWorkloads(call, name), name);
    const run = id === undefined ? latestOf(deployed, options) : runWithId(deployed, id, options);
    const steps = stepsOf(run).map((one) => one.name);
    if (step !== undefined) assertSteps(name, steps, [step], '--step');
    await showLogs(call, run, deployed.pods);
    return { context: call.session.api.context, name, namespace: deployed.namespace, run: run.metadata.name };
  });
}
