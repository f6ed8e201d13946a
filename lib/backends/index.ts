import type { Manifest } from '../model/manifest';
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
import { disruptionBudgets, networkPolicies, podGroups } from './policies';
import { profile } from './profile';

const BACKENDS: Readonly<Record<BackendName, Backend>> = { native, kubeflow, apache };

export function backendOf(workload: Workload): Backend {
  return KIND[workload.kind].isSubmittedByUser ? profile : BACKENDS[workload.backend];
}

/** Every object of a workload, in the order in which to apply them: the main one last. */
export function workloadManifests(workload: Workload): Manifest[] {
  const backend = backendOf(workload);
  const account = { name: workload.account.name, namespace: workload.namespace };
  const permissions = [...driverPermissions(workload), ...backend.permissions(workload)];
  return [
    ...accountManifests(workload),
    ...(workload.props.createRole === false || permissions.length === 0 ? [] : roleManifests(workload, '', permissions, account)),
    ...deferredSecretManifests(workload),
    ...codeManifests(workload),
    ...networkPolicies(workload),
    ...disruptionBudgets(workload),
    ...podGroups(workload),
    ...driverServices(workload),
    ...backend.manifests(workload),
  ];
}
