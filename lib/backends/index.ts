// Picks a workload's backend, and lists all the objects to emit for the workload.
import type { Manifest, Permission } from '../model/manifest';
import type { BackendName } from '../model/props/workloads';
import { KIND } from '../model/traits';
import type { Workload } from '../model/workload';
import { driverPermissions } from '../spark/permissions';
import { accountManifests, deferredSecretManifests, roleManifests } from './access';
import { apache } from './apache';
import type { Backend } from './backend';
import { codeManifests } from './code';
import { driverServices } from './exposure';
import { kubeflow } from './kubeflow';
import { native } from './native';
import { networkPolicies } from './network-policies';
import { pipelineStep } from './pipeline/step';
import { disruptionBudgets, podGroups } from './policies';
import { profile } from './profile';

const BACKENDS: Readonly<Record<BackendName, Backend>> = { native, kubeflow, apache };

export function backendOf(workload: Workload): Backend {
  if (workload.step) return pipelineStep;
  return KIND[workload.kind].isSubmittedByUser ? profile : BACKENDS[workload.backend];
}

export function permissionsOf(workload: Workload): Permission[] {
  return [...driverPermissions(workload), ...backendOf(workload).permissions(workload)];
}

function accessManifests(workload: Workload): Manifest[] {
  const account = { name: workload.account.name, namespace: workload.namespace };
  const permissions = workload.props.createRole === false ? [] : permissionsOf(workload);
  return [...accountManifests(workload), ...(permissions.length === 0 ? [] : roleManifests(workload, '', permissions, account))];
}

/** Every object of a workload in apply order, with the main one last. A step uses its pipeline's ServiceAccount. */
export function workloadManifests(workload: Workload): Manifest[] {
  return [
    ...(workload.step ? [] : accessManifests(workload)),
    ...deferredSecretManifests(workload),
    ...codeManifests(workload),
    ...networkPolicies(workload),
    ...disruptionBudgets(workload),
    ...podGroups(workload),
    ...driverServices(workload),
    ...backendOf(workload).manifests(workload),
  ];
}
