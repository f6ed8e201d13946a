import { leaderOf } from '../explain/evidence';
import { type KubeObject, valueAt } from '../kube/objects';
import { hasEnded, hasLog, type Pod, roleOf } from '../kube/pods';
import { runKindOf } from './kinds';

/** What a live run is waiting for. Undefined while its driver runs. */
export function waitOf(run: KubeObject, pods: readonly Pod[]): string | undefined {
  const maker = runKindOf(run)?.operator ?? 'Kubernetes';
  const pod = leaderOf(pods);
  if (valueAt(run, ['spec', 'suspend']) === true || pod?.spec.schedulingGates?.length) return 'its queue to admit it';
  if (pod === undefined) return `${maker} to start the driver`;
  if (pod.status?.phase === 'Failed') return `${maker} to retry it or give up, as an attempt has failed`;
  if (hasEnded(pod)) return undefined;
  const { name } = pod.metadata;
  if (pod.spec.nodeName === undefined) return `a node for pod ${name}`;
  const preparing = pod.status?.initContainerStatuses?.find(({ state }) => state?.running);
  if (!hasLog(pod)) return preparing ? `the step ${preparing.name} of pod ${name}` : `the image and the volumes of pod ${name}`;
  return roleOf(pod) === 'submitter' ? 'spark-submit to start the driver' : undefined;
}
