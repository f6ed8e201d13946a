// Reads what a plan is made from, and no more than that plan needs.
import { WORKLOAD_LABEL } from '../../model/manifest';
import type { Api } from '../kube/api';
import { CLAIM, CONFIG_MAP, NAMESPACE, SECRET } from '../kube/kinds';
import { distinct, isKind, keyOf, type KubeObject, workloadOf } from '../kube/objects';
import { objectOf, type Owner, PROJECT_LABEL, ProjectRecord } from '../record';
import { type Activity, isManual, NO_ACTIVITY, readActivity } from '../runs/activity';
import { RUN_KINDS, SCHEDULE_KINDS, SERVICE_KINDS } from '../runs/kinds';
import { inParallel } from '../session';
import { type Change, changesOf } from './describe';
import { type DeployPlan, type Goal, planOf } from './plan';
import type { Consent, Situation } from './step';

export interface Deployment extends Goal {
  readonly owner: Owner;
  readonly consents: ReadonlySet<Consent>;
  /** Where else to look for the record, for a user who may not search the whole cluster. */
  readonly namespaces: readonly string[];
}

export interface Survey {
  readonly record: ProjectRecord;
  readonly situation: Situation;
  readonly plan: DeployPlan;
  readonly changes: readonly Change[];
}

export function namespaceOf(object: KubeObject): string | undefined {
  return isKind(object, NAMESPACE) ? object.metadata.name : object.metadata.namespace;
}

async function activityIn(api: Api, namespaces: readonly string[], objects: readonly KubeObject[]): Promise<Activity> {
  const all = await inParallel(namespaces, (namespace) =>
    readActivity(
      api,
      namespace,
      objects.filter(({ metadata }) => metadata.namespace === namespace),
    ),
  );
  return { runs: all.flatMap(({ runs }) => runs), pods: all.flatMap(({ pods }) => pods) };
}

/** What others would lose with the namespace: another record, workloads, claims and Secrets. */
async function tenantsOf(api: Api, namespace: string, record: ProjectRecord): Promise<KubeObject[]> {
  const queries = [
    { ...CONFIG_MAP, labels: PROJECT_LABEL },
    ...[...RUN_KINDS, ...SCHEDULE_KINDS].map(({ apiVersion, kind }) => ({ apiVersion, kind, labels: undefined })),
    ...[...SERVICE_KINDS, CLAIM].map((kind) => ({ ...kind, labels: undefined })),
    { ...SECRET, labels: `!${WORKLOAD_LABEL}`, fields: 'type!=kubernetes.io/service-account-token' },
  ];
  const lists = await inParallel(queries, (query) => api.list({ ...query, namespace }));
  const { entries } = record;
  const names = new Set([...entries.values()].filter((entry) => entry.namespace === namespace).map(({ name }) => name));
  const isOurs = (object: KubeObject): boolean =>
    entries.has(keyOf(object)) || record.holds(object) || (isManual(object) && names.has(workloadOf(object) ?? ''));
  // What has an owner goes by that.
  return lists.flatMap(({ items }) => items).filter((object) => !isOurs(object) && !object.metadata.ownerReferences);
}

export async function survey(api: Api, deployment: Deployment): Promise<Survey> {
  const { owner, wanted, consents, isPartial } = deployment;
  const objects = wanted.map(({ object }) => object);
  const hints = distinct([...objects.map(namespaceOf), ...deployment.namespaces]);
  const [record, found] = await Promise.all([ProjectRecord.read(api, owner, hints), api.getAll(objects)]);
  const { entries } = record;
  const keys = new Set(objects.map(keyOf));
  const recorded = [...entries].flatMap(([key, entry]) => (keys.has(key) ? [] : objectOf(entry)));
  const unwanted = isPartial ? [] : await api.getAll(recorded);
  const live = new Map([...found, ...unwanted].map((object) => [keyOf(object), object]));

  let situation: Situation = { owner, entries, live, consents, activity: NO_ACTIVITY, tenants: new Map() };
  let plan = planOf(deployment, situation);
  if (plan.steps.length > 0) {
    const namespaces = distinct(plan.steps.map(({ object }) => namespaceOf(object)));
    const doomed = plan.steps.filter(({ verb, object }) => verb === 'remove' && isKind(object, NAMESPACE));
    const tenants = await inParallel(
      doomed,
      async ({ object: { metadata } }) => [metadata.name, await tenantsOf(api, metadata.name, record)] as const,
    );
    situation = {
      ...situation,
      activity: await activityIn(api, namespaces, [...objects, ...recorded]),
      tenants: new Map(tenants),
    };
    plan = planOf(deployment, situation);
  }
  return { record, situation, plan, changes: changesOf(plan, entries) };
}
