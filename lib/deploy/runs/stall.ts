// The Kubeflow operator can delete a driver that it is just submitting, and then wait for an event that never comes.
import type { Dictionary } from '../../model/data';
import { isKind, type KubeObject, patchAt } from '../kube/objects';
import { type Pod, withRole } from '../kube/pods';
import { WOKEN } from '../marks';
import { KUBEFLOW_RUN, kubeflowStateOf } from './kinds';

/** It looks the same for the seconds that a new submission takes. Waking it then does no harm. */
export function isStalled(run: KubeObject, pods: readonly Pod[]): boolean {
  const drivers = withRole(pods, 'driver');
  return isKind(run, KUBEFLOW_RUN) && kubeflowStateOf(run) === 'PENDING_RERUN' && drivers.length === 0;
}

export function wakePatch(): Dictionary {
  return patchAt(['metadata', 'annotations', WOKEN], new Date().toISOString());
}
