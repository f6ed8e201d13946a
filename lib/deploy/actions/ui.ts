// The action `ui`, which opens the web UI of a live driver or of a server on this machine's loopback interface.
import { once } from 'node:events';
import type { Forward } from '../../kube/exec';
import { POD } from '../../kube/kinds';
import { describeObject, qualifiedName } from '../../kube/objects';
import { mainContainerOf, type Pod, runningDriverIn } from '../../kube/pods';
import { stepOf, WORKFLOW } from '../../kube/workflow';
import { distinct } from '../../model/data';
import { refuse } from '../../model/usage-error';
import { loadProject } from '../../project/load';
import { CONNECT_CLASS } from '../../spark/features/program';
import { listPods } from '../state/activity';
import { assertMay } from '../state/rights';
import { type ProjectOptions, seeStatus, withCluster } from './call';
import { assertWorkloadName, findWorkloads, onlyWorkload } from './find';
import type { Host } from './host';

export interface UiOptions extends ProjectOptions {
  readonly name: string;
  /** The step of a pipeline, if several are running. */
  readonly step?: string;
  /** The port of this machine. The default is any free one. */
  readonly port?: number;
}

export interface UiLinks {
  readonly context: string;
  readonly name: string;
  readonly namespace: string;
  readonly url: string;
  /** For a Connect server: the address for its clients. */
  readonly remote?: string;
}

/** Spark's drivers call the port of their UI `spark-ui`, and the history server calls its own `http`. */
function portOf(pod: Pod, ...names: string[]): number | undefined {
  const ports = pod.spec.containers?.find(({ name }) => name === mainContainerOf(pod))?.ports ?? [];
  return names.map((wanted) => ports.find(({ name }) => name === wanted)?.containerPort).find(Boolean);
}

/** Calls `onOpen` once the links work, and keeps them open until the host's signal is aborted. */
export async function ui(host: Host, options: UiOptions, onOpen: (links: UiLinks) => void): Promise<void> {
  const { name, step } = options;
  assertWorkloadName(name);
  return withCluster(host, { options, loaded: loadProject(options, host.runProgram), access: 'read' }, async (call) => {
    const { api, signal } = call.session;
    const { namespace, pods } = onlyWorkload(await findWorkloads(call, name), name).deployed;
    const title = qualifiedName({ name, namespace });
    const steps = distinct(pods.filter((pod) => runningDriverIn([pod])).map(stepOf));
    if (step === undefined && steps.length > 1)
      refuse(`The steps ${steps.join(', ')} of ${title} are running.`, 'name one with --step.', 'ambiguous');
    const driverIn = (all: readonly Pod[]): Pod | undefined =>
      runningDriverIn(all.filter((pod) => step === undefined || stepOf(pod) === step));
    const pod =
      driverIn(pods) ??
      refuse(
        `${step === undefined ? title : `The step ${step} of ${title}`} has no running driver, and so no UI.`,
        `${seeStatus(name, options)} The UI of a run that has ended is in a history server.`,
        'not-found',
      );
    const port =
      portOf(pod, 'spark-ui', 'http') ??
      refuse(`${describeObject(pod)} has no web UI.`, 'name a job, a stream or a server that has one.');
    await assertMay(api, namespace, 'portforward', 'forward the ports of');

    // A restarted stream, or a schedule's next run, has a new pod.
    const current = async (): Promise<Pod | undefined> => driverIn(await listPods(api, namespace, name, [POD, WORKFLOW]));
    const forwards: Forward[] = [];
    const open = async (remote: number, local?: number): Promise<string> => {
      forwards.push(await api.forward(current, remote, local));
      return `localhost:${forwards.at(-1)?.port}`;
    };
    try {
      const url = `http://${await open(port, options.port)}`;
      const connect = portOf(pod, 'spark-connect');
      // From Spark 4 on, every driver in cluster mode declares that port.
      const servesConnect = connect !== undefined && pod.spec.containers?.some(({ args }) => args?.includes(CONNECT_CLASS));
      onOpen({ context: api.context, name, namespace, url, remote: servesConnect ? `sc://${await open(connect)}` : undefined });
      if (!signal.aborted) await once(signal, 'abort');
    } finally {
      for (const forward of forwards) forward.close();
    }
  });
}
