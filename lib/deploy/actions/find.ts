// Finds workloads by name: in the definition, or in the cluster for the actions that work without a definition.
import type { Api } from '../../kube/api';
import { type KubeObject, qualifiedName } from '../../kube/objects';
import { categoryOf } from '../../kube/run-kinds';
import { distinct } from '../../model/data';
import { nearest } from '../../model/nearest';
import { refuse } from '../../model/usage-error';
import { mainObjectOf, type ResourceGroup } from '../../project/bundle';
import type { Expected } from '../observe/status';
import { type DeployedWorkload, findDeployed } from '../state/workloads';
import { historyIn, idOf } from '../stored/history';
import { type Entry, findRecordParts, namespaceOf, nounOfEntry, type Owner, ProjectRecord } from '../stored/record';
import { type Call, type ProjectOptions, seeStatus } from './call';

export interface FoundWorkload {
  readonly deployed: DeployedWorkload;
  readonly expected?: Expected;
}

export interface FoundWorkloads {
  readonly owner?: Owner;
  readonly namespaces: readonly string[];
  readonly workloads: readonly FoundWorkload[];
  /** The names of all workloads in the definition and the record. */
  readonly names: readonly string[];
}

type Expectation = Expected & { readonly name: string; readonly namespace: string };

function recordedAs(entry: Entry): Expectation {
  const { name, namespace = '', ran, streams } = entry;
  const absent = ran === undefined ? 'not deployed' : 'cleaned up';
  return { name, namespace, noun: nounOfEntry(entry), absent: streams ? 'stopped' : absent };
}

/** The project's record of each environment, as far as it can be read. These commands can do without one. */
async function recordsIn(api: Api, project: string, namespaces: readonly string[]): Promise<ProjectRecord[]> {
  const { parts } = await findRecordParts(api, project, [], namespaces).catch(() => ({ parts: [] }));
  const within = namespaces.length > 0 ? namespaces : undefined;
  return distinct(parts.map(({ content }) => content.environment))
    .map((environment) => new ProjectRecord(api, { project, environment }, { parts, unreadable: [] }, within))
    .filter((record) => record.namespaces.length > 0);
}

/** Finds the project's workloads. With `namespaces`, or without a project, it finds all that are there. */
export async function findWorkloads({ session, loaded, options }: Call<ProjectOptions>, name?: string): Promise<FoundWorkloads> {
  const { api } = session;
  const { project, environmentName, environment, isPulumi } = loaded;
  const defined = (environment?.groups ?? []).flatMap((group): Expectation[] => {
    const main = mainObjectOf(group);
    const namespace = main?.metadata.namespace ?? api.namespace;
    return main && categoryOf(main) !== 'support'
      ? [{ name: group.name, namespace, noun: group.noun, absent: 'not deployed' }]
      : [];
  });
  const given = options.namespaces ?? [];
  const objects = (environment?.groups ?? []).flatMap((group) => group.objects);
  const ownNamespaces =
    given.length > 0 ? given : distinct([...defined.map(({ namespace }) => namespace), ...objects.map(namespaceOf)]);
  const all = project === undefined || isPulumi ? [] : await recordsIn(api, project, ownNamespaces);
  const records = all.filter(({ owner }) => owner.environment === (environmentName ?? owner.environment));
  const environments = records.map(({ owner }) => owner.environment);
  if (environments.length > 1)
    refuse(
      `The project ${project} has the environments ${environments.join(', ')}.`,
      'name one of them with --env.',
      'ambiguous',
    );

  const recorded = records.flatMap(({ content }) => [...content.entries.values()].filter(({ props }) => props).map(recordedAs));
  const expected = new Map([...defined, ...recorded].map((one) => [qualifiedName(one), one]));
  const sought = [...expected.values()].filter(
    (one) => one.name === (name ?? one.name) && (given.length === 0 || given.includes(one.namespace)),
  );
  const own = distinct((sought.length > 0 ? sought : [...expected.values()]).map(({ namespace }) => namespace));
  const namespaces = [given, own, [api.namespace]].find(({ length }) => length > 0) ?? [];
  const found = await findDeployed(session, [...namespaces].sort(), name);
  const isOfProject = (deployed: DeployedWorkload): boolean =>
    given.length > 0 || sought.length === 0 || expected.has(qualifiedName(deployed));
  const absent = sought.filter((one) => !found.some((deployed) => qualifiedName(deployed) === qualifiedName(one)));
  const nothing = { runs: [], pods: [], history: historyIn(undefined) };
  const deployed = [
    ...found.filter(isOfProject),
    ...absent.map((one) => ({ name: one.name, namespace: one.namespace, ...nothing })),
  ];
  const environmentOfOwner = environmentName ?? environments[0];
  return {
    owner: project !== undefined && environmentOfOwner !== undefined ? { project, environment: environmentOfOwner } : undefined,
    namespaces,
    workloads: deployed.map((one) => ({ deployed: one, expected: expected.get(qualifiedName(one)) })),
    names: distinct([...expected.values()].map((one) => one.name)),
  };
}

/** The workload of the definition that has this name, in the namespaces that `--namespace` gives. */
export function groupNamed(name: string, groups: readonly ResourceGroup[], options: ProjectOptions): ResourceGroup {
  const given = options.namespaces ?? [];
  const workloads = groups.filter(({ workload }) => workload);
  const homeOf = (group: ResourceGroup): string | undefined => mainObjectOf(group)?.metadata.namespace;
  const [group, other] = workloads.filter(
    (one) => one.name === name && (given.length === 0 || given.includes(homeOf(one) ?? '')),
  );
  if (other) refuseAmbiguous(name, workloads.filter((one) => one.name === name).map(homeOf));
  const where = given.length > 0 ? `namespace ${given.join(' or ')} of the definition` : 'the definition';
  const otherNames = workloads.map((one) => one.name).filter((other) => other !== name);
  return group ?? refuseUnknown(name, where, otherNames);
}

function refuseUnknown(name: string, where: string, names: readonly string[]): never {
  const meant = nearest(name, names);
  const known = names.length > 0 ? `name one of ${names.slice(0, 20).join(', ')}.` : 'check the name, --namespace and --context.';
  return refuse(`There is no workload ${name} in ${where}.`, meant ? `did you mean ${meant}?` : known, 'not-found');
}

function refuseAmbiguous(name: string, namespaces: readonly (string | undefined)[]): never {
  return refuse(
    `There is a workload ${name} in each of the namespaces ${namespaces.join(', ')}.`,
    'name one with --namespace.',
    'ambiguous',
  );
}

export function onlyWorkload({ workloads, namespaces, names }: FoundWorkloads, name: string): FoundWorkload {
  const [first, second] = workloads;
  const foundIn = workloads.map(({ deployed }) => deployed.namespace);
  if (second) refuseAmbiguous(name, foundIn);
  return first ?? refuseUnknown(name, `namespace ${namespaces.join(' or ')}`, names);
}

export function assertWorkloadName(name: string): void {
  if (!/^[a-z\d]([a-z\d.-]{0,61}[a-z\d])?$/.test(name))
    refuse(
      `${JSON.stringify(name)} cannot be the name of a workload.`,
      'give the name alone, any namespace with --namespace, and any folder with --app.',
    );
}

/** The run that has this id or this name. */
export function runWithId({ name, runs, history }: DeployedWorkload, id: string, options: ProjectOptions): KubeObject {
  const run = runs.find((one) => [idOf(one), one.metadata.name].includes(id));
  const cause = history.runs.some((past) => past.id === id)
    ? `The run ${id} has been removed, with its log.`
    : `${name} has no run ${id}.`;
  return run ?? refuse(cause, seeStatus(name, options), 'not-found');
}
