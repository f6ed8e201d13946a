// The Roles and RoleBindings of a namespace's `access`. Each Role holds only what its group's commands need beyond those of the
// groups before it, and each binding also lists the members of the groups after it.
import { type Dictionary, distinct, stableJson } from '../model/data';
import { type Manifest, type Permission, resourceOf } from '../model/manifest';
import type { Access, AccessSubject } from '../model/props/namespace';
import type { BackendName } from '../model/props/workloads';
import { ACCESS_GROUPS, type AccessGroup, accessName } from '../model/tenant';
import { mergePermissions } from '../spark/permissions';

const RBAC = 'rbac.authorization.k8s.io';

export interface PolicyRule {
  readonly apiGroups?: readonly string[];
  readonly resources?: readonly string[];
  readonly resourceNames?: readonly string[];
  readonly verbs: readonly string[];
}

/** An object of the definition that is in the namespace. */
export interface TenantObject extends Pick<Manifest, 'apiVersion' | 'kind'> {
  /** Whether it is a part of a workload or a pipeline, and so is deployed by `run`. */
  readonly isOfWorkload: boolean;
  /** Set for a Role. */
  readonly rules?: readonly PolicyRule[];
}

/** What decides which rights the commands need in a namespace. */
export interface Tenant {
  /** The backend in the namespace's defaults. Its kinds are granted even before a workload uses it. */
  readonly backend: BackendName;
  readonly isIsolated: boolean;
  readonly isProtected: boolean;
  readonly objects: readonly TenantObject[];
}

// Resources are written as `resource.group`, as kubectl takes them.
const JOBS = 'jobs.batch';
const CRON_JOBS = 'cronjobs.batch';
const NETWORK_POLICIES = 'networkpolicies.networking.k8s.io';

/** The kinds that run Spark, by what controls them. A namespace that has one kind of a row is granted the whole row. */
const CONTROLLERS: Readonly<Record<BackendName | 'argo', { runs: string; schedules: readonly string[] }>> = {
  native: { runs: JOBS, schedules: [CRON_JOBS] },
  kubeflow: { runs: 'sparkapplications.sparkoperator.k8s.io', schedules: ['scheduledsparkapplications.sparkoperator.k8s.io'] },
  apache: { runs: 'sparkapplications.spark.apache.org', schedules: [] },
  argo: { runs: 'workflows.argoproj.io', schedules: ['cronworkflows.argoproj.io', 'workflowtemplates.argoproj.io'] },
};

/** The kinds that any workload may come to have. They are always granted, so that a new job seldom needs an administrator. */
const USUAL_SERVICES = ['statefulsets.apps', 'deployments.apps'];
const USUAL_SUPPORT = [
  'configmaps',
  'serviceaccounts',
  'services',
  `roles.${RBAC}`,
  `rolebindings.${RBAC}`,
  'ingresses.networking.k8s.io',
  'poddisruptionbudgets.policy',
];
const USUAL_DRIVER_RIGHTS: Dictionary<string> = {
  pods: 'create get list watch patch delete deletecollection',
  configmaps: 'create patch deletecollection',
  services: 'create patch deletecollection',
  persistentvolumeclaims: 'create list deletecollection',
};

/** `run` also deploys the objects of these kinds that its job names. */
const NAMED_BY_WORKLOADS = /^(Secret|ExternalSecret|SealedSecret|SecretStore|PersistentVolumeClaim)$/;
const ADMINISTERED = ['namespaces', 'resourcequotas', 'limitranges'];
const READING = ['get', 'list', 'watch'];

function nameOf(object: TenantObject): string {
  const { apiGroup, resource } = resourceOf(object);
  return apiGroup === '' ? resource : `${resource}.${apiGroup}`;
}

function allow(verbs: string, ...names: readonly string[]): Permission[] {
  return names.map((name) => {
    const [resource = '', ...group] = name.split('.');
    return { apiGroup: group.join('.'), resource, verbs: verbs.split(' ') };
  });
}

/** Whether a rule would let its holder change what is the administrator's, or read or do anything at all. */
function isAdministrative({ apiGroups = [], resources = [], verbs }: PolicyRule): boolean {
  if ([...apiGroups, ...resources, ...verbs].includes('*') || verbs.includes('impersonate')) return true;
  const writes = verbs.some((verb) => !READING.includes(verb));
  return (
    writes && (apiGroups.includes(RBAC) || resources.some((resource) => ADMINISTERED.includes(resource.split('/')[0] ?? '')))
  );
}

/** The API server lets only someone who has a Role's rights make or bind that Role. */
function rulesToMake(objects: readonly TenantObject[]): PolicyRule[] {
  return objects.flatMap(({ rules = [] }) => rules).filter((rule) => !isAdministrative(rule));
}

function asRules(permissions: readonly Permission[]): PolicyRule[] {
  return permissions.map(({ apiGroup, resource, verbs }) => ({ apiGroups: [apiGroup], resources: [resource], verbs }));
}

/** What each group's own commands ask of the API server. */
function neededRules({ backend, isIsolated, isProtected, objects }: Tenant): Record<AccessGroup, PolicyRule[]> {
  const present = distinct(objects.map(nameOf)).filter((name) => !ADMINISTERED.includes(name));
  const controllers = Object.values(CONTROLLERS).filter(
    (row) => row === CONTROLLERS[backend] || [row.runs, ...row.schedules].some((name) => present.includes(name)),
  );
  // The copies that `dev` makes are Jobs, whatever the backend.
  const runs = distinct([JOBS, ...controllers.map((row) => row.runs)]);
  const schedules = controllers.flatMap((row) => row.schedules);
  const ofRun = objects.filter(({ kind, isOfWorkload }) => isOfWorkload || NAMED_BY_WORKLOADS.test(kind)).map(nameOf);
  const services = distinct([...USUAL_SERVICES, ...ofRun.filter((name) => name === 'daemonsets.apps')]);
  // Any NetworkPolicy can widen an isolation, so there the right to write one is given only when a workload needs it.
  const support = distinct([...USUAL_SUPPORT, ...(isIsolated ? [] : [NETWORK_POLICIES]), ...ofRun]).filter(
    (name) => ![...runs, ...schedules, ...services].includes(name),
  );
  const onlyPresent = (...names: string[]): string[] => names.filter((name) => [...schedules, ...present].includes(name));

  const reading = [
    ...allow('get list watch', 'pods', ...runs, ...services),
    ...allow('get list', 'configmaps', ...schedules),
    ...allow('get', 'pods/log'),
    ...allow('list', 'events'),
  ];
  const running = [
    ...allow('get create update delete', 'leases.coordination.k8s.io'),
    ...allow('create update patch delete', 'configmaps'),
    ...allow('create patch delete', ...runs),
    ...allow('patch', ...schedules, ...onlyPresent(CRON_JOBS).map(() => 'cronjobs/status.batch')),
    ...allow('delete', 'pods', ...services),
    ...allow('get delete', ...onlyPresent('podgroups.scheduling.volcano.sh')),
    ...allow('list', 'resourcequotas'),
    ...allow('get create', 'pods/portforward', ...(isProtected ? [] : ['pods/exec'])),
  ];
  const deployingOneJob = [
    ...asRules([
      ...allow('get', ...ADMINISTERED, NETWORK_POLICIES),
      ...allow('get create patch', ...support, ...schedules),
      ...Object.entries(USUAL_DRIVER_RIGHTS).flatMap(([name, verbs]) => allow(verbs, name)),
    ]),
    ...rulesToMake(objects.filter(({ isOfWorkload }) => isOfWorkload)),
  ];
  const deploying = allow('get create patch delete', ...support, ...schedules, ...services, ...present);
  return {
    viewers: asRules(reading),
    // In a protected environment `run` deploys nothing.
    developers: [...asRules(running), ...(isProtected ? [] : deployingOneJob)],
    deployers: [...deployingOneJob, ...asRules(deploying), ...rulesToMake(objects)],
  };
}

/** One permission for each resource and verb of the rules that name no single object. */
function permissionsIn(rules: readonly PolicyRule[]): Permission[] {
  return rules
    .filter(({ resourceNames = [] }) => resourceNames.length === 0)
    .flatMap(({ apiGroups = [], resources = [], verbs }) =>
      apiGroups.flatMap((apiGroup) =>
        resources.flatMap((resource) => verbs.map((verb) => ({ apiGroup, resource, verbs: [verb] }))),
      ),
    );
}

/** The rules of a group's Role. They are sorted, so that the order of the workloads does not change the Role. */
export function accessRules(group: AccessGroup, tenant: Tenant): PolicyRule[] {
  const needed = neededRules(tenant);
  const earlier = ACCESS_GROUPS.slice(0, ACCESS_GROUPS.indexOf(group)).flatMap((one) => needed[one]);
  const held = new Set([...earlier, ...permissionsIn(earlier)].map(stableJson));
  const isNew = (item: PolicyRule | Permission): boolean => !held.has(stableJson(item));
  const byName = needed[group].filter((rule) => rule.resourceNames?.length && isNew(rule));
  const rules = [...asRules(mergePermissions(permissionsIn(needed[group]).filter(isNew))), ...byName];
  return [...new Map(rules.map((rule) => [stableJson(rule), rule]))].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, rule]) => rule);
}

function subjectOf(subject: AccessSubject, home: string): Dictionary<string> {
  const { group, user, serviceAccount, namespace = home } = subject as Dictionary<string | undefined>;
  if (serviceAccount !== undefined) return { kind: 'ServiceAccount', name: serviceAccount, namespace };
  return { apiGroup: RBAC, kind: group === undefined ? 'User' : 'Group', name: (group ?? user) as string };
}

export interface GroupManifests {
  readonly group: AccessGroup;
  /** Its rules are empty, because they depend on workloads that are defined after the namespace. */
  readonly role: Manifest & { readonly rules: PolicyRule[] };
  readonly binding: Manifest;
}

/** The Role and the RoleBinding of each group whose rights somebody has. */
export function teamAccessManifests(namespace: string, access: Access = {}): GroupManifests[] {
  return ACCESS_GROUPS.flatMap((group, index) => {
    const members = ACCESS_GROUPS.slice(index).flatMap((one) => access[one] ?? []);
    const subjects = new Map(members.map((one) => subjectOf(one, namespace)).map((one) => [stableJson(one), one]));
    if (subjects.size === 0) return [];
    const header = { apiVersion: `${RBAC}/v1`, metadata: { name: accessName(group), namespace } };
    const roleRef = { apiGroup: RBAC, kind: 'Role', name: accessName(group) };
    return {
      group,
      role: { ...header, kind: 'Role', rules: [] },
      binding: { ...header, kind: 'RoleBinding', roleRef, subjects: [...subjects.values()] },
    };
  });
}
