// What `run NAME` runs: the definition's job, deployed first, or a schedule as it is in the cluster.
import type { Unit } from '../../../deploy/bundle';
import { assertAllowed } from '../../../deploy/changes/deploy';
import { entryOf } from '../../../deploy/changes/plan';
import { type Deployment, type Survey, survey } from '../../../deploy/changes/survey';
import type { Api } from '../../../deploy/kube/api';
import { describeObject, isKind, keyOf, named, type KubeObject, placeOf } from '../../../deploy/kube/objects';
import { strangerOf, toolOf } from '../../../deploy/ownership';
import { entryKey, objectOf, type Owner } from '../../../deploy/record';
import { natureOf, runKindUnder, scheduleKindOf } from '../../../deploy/runs/kinds';
import { declaredIn } from '../../../deploy/runs/parameters';
import type { Target } from '../../../deploy/runs/request';
import { guardOf } from '../../../deploy/runs/turn';
import { isOfPipeline, WORKFLOW_TEMPLATE } from '../../../deploy/runs/workflow';
import type { Session } from '../../../deploy/session';
import { assertDeployable, mainOf, needsOf, place, type Wanted } from '../../../deploy/units';
import { type Invocation, refuse } from '../../command';
import { namespacesGiven } from '../command';
import { type Definition, findingText, ownerOf, soundEnvironment } from '../definition';
import { onlyWorkload, refuseAmbiguous, refuseUnknown, search } from '../find';
import { say } from '../terminal';

export interface Prepared {
  readonly target: Target;
  readonly owner?: Owner;
  /** What is deployed first. Undefined for a run of the deployed code. */
  readonly needs?: { readonly deployment: Deployment; readonly survey: Survey };
  /** Why the deployed code is run. */
  readonly note?: string;
}

export function unitNamed(name: string, units: readonly Unit[], invocation: Invocation): Unit {
  const given = namespacesGiven(invocation);
  const workloads = units.filter(({ workload }) => workload);
  const namespaceOf = (unit: Unit): string | undefined => mainOf(unit)?.metadata.namespace;
  const [unit, other] = workloads.filter(
    (one) => one.name === name && (given.length === 0 || given.includes(namespaceOf(one) ?? '')),
  );
  if (other) refuseAmbiguous(name, workloads.filter((one) => one.name === name).map(namespaceOf));
  const where = given.length > 0 ? `namespace ${given.join(' or ')} of the definition` : 'the definition';
  return (
    unit ??
    refuseUnknown(
      name,
      where,
      workloads.map((one) => one.name).filter((other) => other !== name),
    )
  );
}

function assertStartsRuns(main: KubeObject, noun: string, name: string): void {
  if (natureOf(main) === 'service')
    refuse(`${name} is a ${noun}, which runs all the time.`, `start it with deploy, and follow it with logs ${name} --follow.`);
  if (natureOf(main) === 'support')
    refuse(`${name} is a ${noun}, whose jobs spark-submit starts.`, 'see docs/run/spark-submit.md.');
}

async function deployedTemplate(api: Api, { metadata }: KubeObject): Promise<KubeObject> {
  const template = named(WORKFLOW_TEMPLATE, metadata.name, metadata.namespace);
  return (await api.get(template)) ?? refuse(`${describeObject(template)} is missing.`, 'deploy the pipeline again.');
}

async function asDeployed(
  { api }: Session,
  schedule: KubeObject,
  isParallel: boolean,
  unit?: Unit,
): Promise<Pick<Prepared, 'target' | 'note'>> {
  const { name, namespace = '' } = schedule.metadata;
  const template = isOfPipeline(schedule) ? await deployedTemplate(api, schedule) : undefined;
  const target = {
    title: `${template ? 'pipeline' : 'schedule'} ${placeOf(schedule.metadata)}`,
    name,
    namespace,
    main: schedule,
    template,
    parameters: declaredIn(template ?? schedule),
    guard: await guardOf(api, schedule, isParallel),
    demand: unit?.workload?.demand,
    predecessors: [],
  };
  const tool = toolOf(schedule);
  return { target, note: `it runs the code that ${tool === undefined ? 'is' : `${tool} has`} deployed, not that of this folder` };
}

async function deployedSchedule(
  session: Session,
  definition: Definition,
  invocation: Invocation,
  name: string,
): Promise<Prepared> {
  const found = await search(session, definition, invocation, name);
  const { main } = onlyWorkload(found, name).deployed;
  if (main) assertStartsRuns(main, 'stream or a server', name);
  if (main === undefined || scheduleKindOf(main) === undefined) {
    const by = main && strangerOf(main, found.owner);
    refuse(
      main
        ? `${describeObject(main)} is a one-off job${by ? ` of ${by}` : ''}, and only a schedule can be run as it is deployed.`
        : `${name} is not deployed.`,
      main ? 'run it from its project, or give it a schedule with suspend: true.' : 'deploy it first.',
    );
  }
  const unit = definition.environment?.units.find((one) => one.workload && one.name === name);
  return { ...(await asDeployed(session, main, isParallel(invocation), unit)), owner: found.owner };
}

function isParallel({ values }: Invocation): boolean {
  return Number(values.parallel ?? 1) > 1;
}

/** `run` removes nothing, so what the job was before would go on beside it. */
async function predecessorsOf({ api }: Session, { object, title }: Wanted, { situation }: Survey): Promise<KubeObject[]> {
  const { name, namespace } = object.metadata;
  const earlier = [...situation.entries.values()]
    .filter((entry) => entry.props && entry.name === name && entry.namespace === namespace && entryKey(entry) !== keyOf(object))
    .map(objectOf);
  const live = [
    ...(await api.getAll(earlier)),
    ...(natureOf(object) === 'one-off' ? [situation.live.get(keyOf(object)) ?? object] : []),
  ];
  // A pipeline that gains a schedule keeps its template.
  const stays = (one: KubeObject): boolean => isKind(one, WORKFLOW_TEMPLATE) && isOfPipeline(object);
  const lasting = live.find((one) => natureOf(one) !== 'one-off' && !stays(one));
  if (lasting) refuse(`${title} takes the place of ${describeObject(lasting)}, which run does not remove.`, 'deploy it first.');
  return earlier.filter(runKindUnder);
}

async function definedJob(session: Session, definition: Definition, invocation: Invocation, unit: Unit): Promise<Prepared> {
  const { api } = session;
  const { units } = soundEnvironment(definition);
  const { name } = unit;
  const owner = ownerOf(definition);
  const all = await place(api, units);
  const main = all.find((one) => one.unit === unit && one.isMain) ?? refuse(`${name} starts no pod.`, 'name a job.');
  const { object, title } = main;
  assertStartsRuns(object, unit.noun, name);
  const wanted = needsOf(main, all);
  await assertDeployable(api, wanted);
  const deployment: Deployment = { owner, wanted, isPartial: true, consents: new Set(), namespaces: [] };
  const [found, guard] = await Promise.all([survey(api, deployment), guardOf(api, object, isParallel(invocation))]);
  const live = found.situation.live.get(keyOf(object));
  if (live && scheduleKindOf(live) && toolOf(live))
    return { ...(await asDeployed(session, live, isParallel(invocation), unit)), owner };

  assertAllowed(found.plan.steps);
  for (const warning of definition.warnings) if (`${warning.path}/`.startsWith(`${unit.path}/`)) say(findingText(warning));
  const target: Target = {
    title,
    name,
    namespace: object.metadata.namespace ?? '',
    main: object,
    template: unit.objects.find((one) => isKind(one, WORKFLOW_TEMPLATE)),
    parameters: unit.workload?.parameters ?? {},
    guard,
    demand: unit.workload?.demand,
    predecessors: await predecessorsOf(session, main, found),
    record: natureOf(object) === 'one-off' ? { owner, entry: entryOf(main) } : undefined,
  };
  return { target, owner, needs: { deployment, survey: found } };
}

export function usesDeployed({ isPulumi, exists }: Definition, { values }: Invocation): boolean {
  return isPulumi || values.deployed === true || !exists;
}

/** Without a unit of the definition, it is the deployed schedule of that name. */
export function prepareRun(
  session: Session,
  definition: Definition,
  invocation: Invocation,
  name: string,
  unit: Unit | undefined,
): Promise<Prepared> {
  return unit ? definedJob(session, definition, invocation, unit) : deployedSchedule(session, definition, invocation, name);
}
