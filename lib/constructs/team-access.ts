// Fills in the Roles of each namespace's `access`, once the tree shows what the namespace holds.
import { ApiObject } from 'cdk8s';
import type { IConstruct } from 'constructs';
import { accessRules, type PolicyRule, type TenantObject } from '../backends/team-access';
import { append } from '../model/data';
import { isClusterScoped } from '../model/manifest';
import { isIsolation, isTeamAccess } from '../model/tenant';
import { namespacesAmong } from '../rules/membership';
import type { Subject } from '../rules/rule';
import { metadataOf } from './metadata';

function tenantObjectOf(object: ApiObject): TenantObject {
  const { apiVersion, kind, node } = object;
  const isOfWorkload = node.scopes.some((scope) => {
    const subject = metadataOf(scope, 'subject');
    return (subject?.workload ?? subject?.server ?? subject?.pipeline) !== undefined;
  });
  // The Role is rendered, because users can add rules to a workload's Role after it was made.
  const rules = kind === 'Role' ? (object.toJson() as { rules?: PolicyRule[] }).rules : undefined;
  return { apiVersion, kind, isOfWorkload, rules };
}

/** @param subjects All subjects of the tree, with their places. */
export function fillAccessRoles(root: IConstruct, subjects: readonly Subject[]): void {
  const withAccess = subjects.filter(({ access }) => access !== undefined);
  if (withAccess.length === 0) return;
  const namespaceOf = namespacesAmong(subjects);
  const contents = new Map<Subject, TenantObject[]>();
  for (const object of root.node.findAll().filter((construct) => ApiObject.isApiObject(construct))) {
    const { node, chart, metadata } = object;
    const cluster = node.scopes.findLast((scope) => metadataOf(scope, 'cluster'));
    const home = namespaceOf(metadata.namespace, { path: node.path, chart, cluster });
    if (home?.access && !isTeamAccess(object) && !isIsolation(object) && !isClusterScoped(object.kind))
      append(contents, home, tenantObjectOf(object));
  }
  for (const subject of withAccess) {
    const { roles, backend } = subject.access as NonNullable<Subject['access']>;
    const isProtected = subject.cluster !== undefined && metadataOf(subject.cluster as IConstruct, 'protected') === true;
    const tenant = {
      backend,
      isProtected,
      isIsolated: subject.policy?.isolation !== undefined,
      objects: contents.get(subject) ?? [],
    };
    for (const { group, role } of roles) role.rules.splice(0, Infinity, ...accessRules(group, tenant));
  }
}
