// Plans for the objects that only an administrator may write, when the user is none: a Namespace that has `access`, its quota
// and limits, its isolation, and the Roles and RoleBindings of its groups.
import { isAdministered } from '../../kube/kinds';
import { annotationOf, describeObject, keyOf, type KubeObject } from '../../kube/objects';
import { DIGEST } from '../stored/annotations';
import { isInEffect, wasDeployed } from '../stored/digests';
import { namespaceOf } from '../stored/record';
import type { DesiredObject } from './desired';
import { driftOf } from './drift';
import { widenedRights } from './in-use';
import { type ClusterState, type Goal, isForRun, type PlanStep } from './plan-step';

export function needsAdministrator(object: KubeObject, { administeredByOthers }: ClusterState): boolean {
  return isAdministered(object) && administeredByOthers.includes(namespaceOf(object) ?? '');
}

/** Returns no step that writes. An object that is as defined is accepted, whichever tool or project has applied it. */
export function administeredStepOf({ object, title }: DesiredObject, goal: Goal, state: ClusterState): PlanStep | undefined {
  const live = state.live.get(keyOf(object));
  const keep = (detail: string): PlanStep => ({ title, object, verb: 'keep', detail });
  if (live && wasDeployed(object, live))
    return driftOf(object, live).edits.length === 0 ? undefined : keep("it was edited in the cluster, and is an administrator's");
  if (live && annotationOf(live, DIGEST) === undefined && isInEffect(object, live)) return undefined;
  // A Role shrinks when the last workload that needed some right is removed, which must not hold up that deploy.
  if (live && object.kind === 'Role' && widenedRights(live, object) === undefined)
    return keep("it grants more than is needed now, until an administrator's deploy");
  const difference = live ? 'differs from the definition' : 'is missing';
  if (isForRun(goal)) return keep(`it ${difference}, and only an administrator may apply it`);
  const refusal = {
    cause: `${describeObject(object)} ${difference}, and only an administrator may apply it`,
    fix: `have an administrator run \`spark-constructs deploy ${namespaceOf(object)}\`, or undo the change in the definition.`,
  };
  return { title, object, verb: 'refuse', refusal };
}
