// Reads the record and the live objects from the cluster, and computes a plan from them. It reads only what the plan needs.
import type { Api } from '../../kube/api';
import { inParallel } from '../../kube/concurrency';
import { CLAIM, CONFIG_MAP, NAMESPACE, SECRET, SERVICE_KINDS } from '../../kube/kinds';
import { isKind, keyOf, type KubeObject, workloadOf } from '../../kube/objects';
import { categoryOf, RUN_KINDS, SCHEDULE_KINDS, stateOf } from '../../kube/run-kinds';
import { distinct } from '../../model/data';
import { WORKLOAD_LABEL } from '../../model/manifest';
import { listTrialCode } from '../operations/trial-code';
import { type Activity, isManual, NO_ACTIVITY, readActivity } from '../state/activity';
import { administeredByOthers } from '../state/rights';
import { listDevCopies } from '../stored/dev-copy';
import { historyObject } from '../stored/history';
import { findRecordParts, namespaceOf, objectOf, type Owner, PROJECT_LABEL, ProjectRecord } from '../stored/record';
import { type Change, changesOf } from './describe';
import { type DeployPlan, isIdle, planOf, predecessorsOf } from './plan';
import { type ClusterState, type Consent, type Goal, prunes } from './plan-step';
import { unwantedEntries } from './removals';
import { isWorkloadEntry } from './removed-workloads';

export interface DeployRequest extends Goal {
  readonly owner: Owner;
  readonly consents: ReadonlySet<Consent>;
  /** The project's record is the one that has a part in any of these. */
  readonly namespaces: readonly string[];
  /** Where else to look for records, for a user who may not search the whole cluster. */
  readonly alsoSearch: readonly string[];
}

export interface Preview {
  readonly record: ProjectRecord;
  readonly state: ClusterState;
  readonly plan: DeployPlan;
  readonly changes: readonly Change[];
}

async function activityIn(api: Api, namespaces: readonly string[], objects: readonly KubeObject[]): Promise<Activity> {
  const objectsIn = (namespace: string): KubeObject[] => objects.filter(({ metadata }) => metadata.namespace === namespace);
  const all = await inParallel(namespaces, (namespace) => readActivity(api, namespace, objectsIn(namespace)));
  return { runs: all.flatMap(({ runs }) => runs), pods: all.flatMap(({ pods }) => pods) };
}

/** Adds the developers' copies, which keep what they use from being removed. They are Jobs, whatever the workload's backend. */
async function withDevCopies(api: Api, activity: Activity, { steps }: DeployPlan): Promise<Activity> {
  const namespaces = distinct(steps.filter(({ verb }) => verb === 'remove').map(({ object }) => namespaceOf(object)));
  const known = new Set(activity.runs.map(keyOf));
  const copies = (await listDevCopies(api, namespaces)).filter((job) => !known.has(keyOf(job)));
  return { ...activity, runs: [...activity.runs, ...copies] };
}

/** What deleting the namespace would destroy outside this record: other records, workloads, claims and Secrets. */
async function otherObjectsIn(api: Api, namespace: string, record: ProjectRecord): Promise<KubeObject[]> {
  const queries = [
    { ...CONFIG_MAP, labels: PROJECT_LABEL },
    ...[...RUN_KINDS, ...SCHEDULE_KINDS].map(({ apiVersion, kind }) => ({ apiVersion, kind, labels: undefined })),
    ...[...SERVICE_KINDS, CLAIM].map((kind) => ({ ...kind, labels: undefined })),
    { ...SECRET, labels: `!${WORKLOAD_LABEL}`, fields: 'type!=kubernetes.io/service-account-token' },
  ];
  const lists = await inParallel(queries, (query) => api.list({ ...query, namespace }));
  const { entries } = record.content;
  const names = new Set([...entries.values()].filter((entry) => entry.namespace === namespace).map(({ name }) => name));
  const isOurs = (object: KubeObject): boolean =>
    entries.has(keyOf(object)) || record.holds(object) || (isManual(object) && names.has(workloadOf(object) ?? ''));
  // An object with an owner reference is represented by its owner.
  return lists.flatMap(({ items }) => items).filter((object) => !isOurs(object) && !object.metadata.ownerReferences);
}

async function readRecord(api: Api, deployRequest: DeployRequest): Promise<ProjectRecord> {
  const { owner, wanted, namespaces, alsoSearch } = deployRequest;
  // A user who runs one job needs no rights in the definition's other namespaces.
  const needed = prunes(deployRequest) ? namespaces : distinct(wanted.map(({ object }) => namespaceOf(object)));
  return new ProjectRecord(
    api,
    owner,
    await findRecordParts(api, owner.project, needed, [...namespaces, ...alsoSearch]),
    namespaces,
  );
}

/** The histories of the workloads that come, go or have gone, and the code of the trial runs of those that go. */
async function configMapsOfRuns(
  api: Api,
  { steps, after }: DeployPlan,
  { owner, entries, past }: ClusterState,
): Promise<KubeObject[]> {
  const going = steps.filter(({ verb, isMain }) => isMain && verb === 'remove').map(({ object }) => object.metadata);
  const making = new Set(steps.filter(({ verb }) => verb === 'make').map(({ object }) => keyOf(object)));
  const coming = [...after.entries].flatMap(([key, entry]) =>
    isWorkloadEntry(entry) && (making.has(key) || !entries.has(key)) ? entry : [],
  );
  const gone = [...past].flatMap(([place, one]) => (one.removedAt && !after.past.get(place)?.removedAt ? one : []));
  const names = [...going, ...coming, ...gone].map(({ name, namespace }) => historyObject(name, namespace));
  const [histories, copies] = await Promise.all([
    api.getAll([...new Map(names.map((history) => [keyOf(history), history])).values()]),
    inParallel(distinct(going.map(({ namespace }) => namespace)), (namespace) => listTrialCode(api, owner, namespace)),
  ]);
  return [...histories, ...copies.flat()];
}

function otherStreamsOf(
  api: Api,
  deployRequest: DeployRequest,
  { steps }: DeployPlan,
  { entries, others }: ClusterState,
): Promise<KubeObject[]> {
  if (!steps.some(({ object }) => categoryOf(object) === 'service') || deployRequest.purpose === 'destroy')
    return Promise.resolve([]);
  const leftOut = prunes(deployRequest) ? [] : unwantedEntries(deployRequest, entries);
  return api.getAll([...leftOut, ...others.flatMap((other) => other.entries)].filter(({ streams }) => streams).map(objectOf));
}

export async function previewChanges(api: Api, deployRequest: DeployRequest): Promise<Preview> {
  const { owner, wanted, consents } = deployRequest;
  const objects = wanted.map(({ object }) => object);
  const [record, found] = await Promise.all([readRecord(api, deployRequest), api.getAll(objects)]);
  const { content, others } = record;
  const recorded = prunes(deployRequest)
    ? unwantedEntries(deployRequest, content.entries).map(objectOf)
    : wanted.filter(({ isMain }) => isMain).flatMap((main) => predecessorsOf(main, content.entries));
  const touched = new Set([...objects, ...recorded].map(namespaceOf));
  const known = [...deployRequest.defined.map(({ object }) => object), ...[...content.entries.values()].map(objectOf)];
  const [foundRecorded, ofOthers] = await Promise.all([
    api.getAll(recorded),
    administeredByOthers(
      api,
      known.filter((object) => touched.has(namespaceOf(object))),
    ),
  ]);
  const live = new Map([...found, ...foundRecorded].map((object) => [keyOf(object), object]));

  const unread = { activity: NO_ACTIVITY, otherObjects: new Map(), runConfigMaps: [], otherStreams: [] };
  let state: ClusterState = {
    ...content,
    owner,
    others,
    live,
    consents,
    administeredByOthers: ofOthers,
    clusterFlags: api.clusterFlags,
    ...unread,
  };
  let plan = planOf(deployRequest, state);
  // Only its pods tell whether a failed job has ever started.
  const failed = found.filter((object) => categoryOf(object) === 'one-off' && stateOf(object) === 'failed');
  if (!isIdle(plan) || plan.steps.length + failed.length > 0) {
    const namespaces = distinct([...plan.steps.map(({ object }) => object), ...failed].map(namespaceOf));
    const toDelete = plan.steps.filter(({ verb, object }) => verb === 'remove' && isKind(object, NAMESPACE));
    const [activity, otherObjects, runConfigMaps, otherStreams] = await Promise.all([
      activityIn(api, namespaces, [...objects, ...recorded]).then((found) => withDevCopies(api, found, plan)),
      inParallel(
        toDelete,
        async ({ object: { metadata } }) => [metadata.name, await otherObjectsIn(api, metadata.name, record)] as const,
      ),
      configMapsOfRuns(api, plan, state),
      otherStreamsOf(api, deployRequest, plan, state),
    ]);
    state = { ...state, activity, otherObjects: new Map(otherObjects), runConfigMaps, otherStreams };
    plan = planOf(deployRequest, state);
  }
  return { record, state, plan, changes: changesOf(plan, state) };
}
