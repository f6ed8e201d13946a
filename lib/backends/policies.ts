// A workload's PodDisruptionBudget and Volcano PodGroup.
import type { Manifest } from '../model/manifest';
import type { Workload } from '../model/workload';
import { gangResources, hasPodGroup } from '../spark/gang';
import { selectorOf } from '../spark/pod-parts';
import { quantitiesOf } from '../spark/resources';
import { metadataOf } from './common';

export function disruptionBudgets(workload: Workload): Manifest[] {
  if (!workload.props.disruptionBudget) return [];
  // Evicting a submitter deletes its driver, so the budget covers both. No set of drivers reaches `minAvailable`, even when runs
  // overlap. `maxUnavailable: 0` is not used, because it needs a controller that can be scaled.
  const matchExpressions = [{ key: 'spark-role', operator: 'In', values: ['driver', 'submitter'] }];
  const spec = {
    minAvailable: 10_000,
    unhealthyPodEvictionPolicy: 'AlwaysAllow',
    selector: { matchLabels: selectorOf(workload.name), matchExpressions },
  };
  return [{ apiVersion: 'policy/v1', kind: 'PodDisruptionBudget', metadata: metadataOf(workload), spec }];
}

export function podGroups(workload: Workload): Manifest[] {
  if (!hasPodGroup(workload)) return [];
  // `minMember` is 1, because executors exist only once the driver runs. `minResources` reserves the capacity for them.
  const spec = {
    queue: workload.props.scheduler?.queue,
    minMember: 1,
    minResources: quantitiesOf(gangResources(workload)),
    priorityClassName: workload.driver.pod.spec?.priorityClassName,
  };
  return [{ apiVersion: 'scheduling.volcano.sh/v1beta1', kind: 'PodGroup', metadata: metadataOf(workload), spec }];
}
