// The action `status`, which reports the state of each workload and explains its failures.
import type { Api } from '../../kube/api';
import { inParallel } from '../../kube/concurrency';
import { refuse } from '../../model/usage-error';
import { loadProject } from '../../project/load';
import { isLiveCopy } from '../dev/copy';
import { statusOf, type WorkloadStatus } from '../observe/status';
import { copyFactsOf, listDevCopies } from '../stored/dev-copy';
import type { Owner } from '../stored/record';
import { type ProjectOptions, seeStatus, withCluster } from './call';
import { assertWorkloadName, findWorkloads, onlyWorkload } from './find';
import type { Host } from './host';

export interface StatusOptions extends ProjectOptions {
  /** The default is every workload. */
  readonly name?: string;
  /** Explains this run of the named workload, and not the latest. */
  readonly id?: string;
}

export interface CopyStatus {
  /** The name of its Job. */
  readonly name: string;
  readonly namespace: string;
  readonly developer: string;
  readonly workload: string;
  readonly step?: string;
  readonly startedAt?: string;
}

export interface StatusResult {
  readonly context: string;
  readonly owner?: Owner;
  /** The namespaces that were searched. */
  readonly namespaces: readonly string[];
  readonly workloads: readonly WorkloadStatus[];
  /** The live copies that `dev` has made: of the named workload, or else all in those namespaces. */
  readonly copies: readonly CopyStatus[];
}

async function copiesIn(api: Api, namespaces: readonly string[]): Promise<CopyStatus[]> {
  return (await listDevCopies(api, namespaces)).filter(isLiveCopy).flatMap((job) => {
    const { developer, workload = '', step } = copyFactsOf(job) ?? {};
    const { name, namespace = '', creationTimestamp: startedAt } = job.metadata;
    return developer === undefined ? [] : { name, namespace, developer, workload, step, startedAt };
  });
}

/** Reads the state of workloads, whichever tool deployed them. */
export async function status(host: Host, options: StatusOptions): Promise<StatusResult> {
  const { name, id } = options;
  if (name !== undefined) assertWorkloadName(name);
  return withCluster(host, { options, loaded: loadProject(options, host.runProgram), access: 'read' }, async (call) => {
    const { api } = call.session;
    const found = await findWorkloads(call, name);
    const chosen = name === undefined ? found.workloads : [onlyWorkload(found, name)];
    const workloads = await inParallel(chosen, ({ deployed, expected }) => statusOf(api, deployed, expected, id));
    if (id !== undefined && workloads[0]?.runs.length === 0)
      refuse(`${name} has no run ${id}.`, seeStatus(name ?? '', options), 'not-found');
    const copies = (await copiesIn(api, found.namespaces)).filter(({ workload }) => workload === (name ?? workload));
    return { context: api.context, owner: found.owner, namespaces: found.namespaces, workloads, copies };
  });
}
