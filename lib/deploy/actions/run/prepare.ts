// Works out what `run NAME` starts: the definition's job, deployed first or as a trial, or a schedule as it is in the cluster.
import type { Api } from '../../../kube/api';
import { describeObject, isKind, keyOf, type KubeObject, named, qualifiedName } from '../../../kube/objects';
import { categoryOf, runKindOfWorkload, scheduleKindOf } from '../../../kube/run-kinds';
import { isOfPipeline, WORKFLOW_TEMPLATE } from '../../../kube/workflow';
import type { Dictionary } from '../../../model/data';
import { RUN_DATE } from '../../../model/parameters';
import { refuse } from '../../../model/usage-error';
import type { ResourceGroup } from '../../../project/bundle';
import { findingLine, requireEnvironment } from '../../../project/load';
import { assertAllowed } from '../../changes/apply';
import { assertDeployable, dependenciesOf, desiredObjectsOf, namespacesOf } from '../../changes/desired';
import { entryOf, predecessorsOf } from '../../changes/plan';
import { type DeployRequest, type Preview, previewChanges } from '../../changes/preview';
import { isCodeOfWorkload } from '../../changes/trial';
import { guardKindOf } from '../../operations/schedule-guard';
import { trialCodeOf } from '../../operations/trial-code';
import { declaredIn } from '../../runs/parameters';
import type { RunTarget } from '../../runs/request';
import { type History, historyObject, historyOrNone } from '../../stored/history';
import { foreignOwnerOf, toolOf } from '../../stored/ownership';
import type { Owner } from '../../stored/record';
import { type Call, type ChangeOptions, flagsOf, ownerOf } from '../call';
import { findWorkloads, onlyWorkload } from '../find';

export interface PreparedRun {
  readonly target: RunTarget;
  readonly owner?: Owner;
  /** What is deployed first. Undefined for a run of the deployed code. */
  readonly needs?: { readonly deployRequest: DeployRequest; readonly preview: Preview };
  /** Tells the user which code is run, where that is not obvious. */
  readonly note?: string;
}

export interface RunOptions extends ChangeOptions {
  readonly name: string;
  /** Values for this run. A single date is the parameter `run_date`. */
  readonly parameters?: Dictionary<string>;
  /** Makes it a backfill, with one run for each date. */
  readonly dates?: readonly string[];
  /** How many dates may run at once. The default is 1. */
  readonly parallel?: number;
  /** Also runs the dates that have succeeded. */
  readonly again?: boolean;
  /** Names the run. If there is one of this id, it is followed and none is started. */
  readonly id?: string;
  /** Runs only these steps of a pipeline. */
  readonly only?: readonly string[];
  /** Runs the steps that a failed run has left undone. The default is the latest run. */
  readonly resume?: { readonly id?: string };
  /** Returns once the run has been made. */
  readonly noWait?: boolean;
  /** Runs a schedule as it is in the cluster, and deploys nothing. */
  readonly deployed?: boolean;
  /** Runs it on this machine's Spark, without a cluster. */
  readonly local?: boolean;
}

export type RunCall = Call<RunOptions>;

function isParallel({ options }: RunCall): boolean {
  return (options.parallel ?? 1) > 1;
}

function assertStartsRuns(main: KubeObject, noun: string, name: string): void {
  if (categoryOf(main) === 'service')
    refuse(`${name} is a ${noun}, which runs all the time.`, `start it with deploy, and follow it with logs ${name} --follow.`);
  if (categoryOf(main) === 'support')
    refuse(`${name} is a ${noun}, whose jobs spark-submit starts.`, 'see docs/run/spark-submit.md.');
}

async function deployedTemplate(api: Api, { metadata }: KubeObject): Promise<KubeObject> {
  const template = named(WORKFLOW_TEMPLATE, metadata.name, metadata.namespace);
  return (
    (await api.get(template)) ?? refuse(`${describeObject(template)} is missing.`, 'deploy the pipeline again.', 'not-found')
  );
}

/** Treats a damaged history as empty. Code that depends on the history reads it again, and refuses a damaged one. */
async function historyFor({ session, options }: RunCall, { metadata }: KubeObject): Promise<History> {
  const isNeeded = (options.id ?? options.dates ?? options.parameters?.[RUN_DATE]) !== undefined;
  const quiet = { ...session, notify: () => undefined };
  return historyOrNone(quiet, isNeeded ? await session.api.get(historyObject(metadata.name, metadata.namespace)) : undefined);
}

async function asDeployed(
  call: RunCall,
  schedule: KubeObject,
  group?: ResourceGroup,
): Promise<Pick<PreparedRun, 'target' | 'note'>> {
  const { api } = call.session;
  const { name, namespace = '' } = schedule.metadata;
  const template = isOfPipeline(schedule) ? await deployedTemplate(api, schedule) : undefined;
  const target = {
    title: `${template ? 'pipeline' : 'schedule'} ${qualifiedName(schedule.metadata)}`,
    name,
    namespace,
    main: schedule,
    template,
    parameters: declaredIn(template ?? schedule),
    guardKind: await guardKindOf(api, schedule, isParallel(call)),
    demand: group?.workload?.demand,
    predecessors: [],
    history: await historyFor(call, schedule),
    flags: flagsOf(call.options),
    clusterFlags: api.clusterFlags,
  };
  const tool = toolOf(schedule);
  return { target, note: `it runs the code that ${tool === undefined ? 'is' : `${tool} has`} deployed, not that of this folder` };
}

/** @param whyNot Throws a more specific error for a workload that is not deployed as a schedule. */
async function deployedSchedule(call: RunCall, name: string, whyNot?: () => never): Promise<PreparedRun> {
  const found = await findWorkloads(call, name);
  const { main } = onlyWorkload(found, name).deployed;
  if (main) assertStartsRuns(main, 'stream or a server', name);
  if (main === undefined || scheduleKindOf(main) === undefined) {
    whyNot?.();
    const by = main && foreignOwnerOf(main, found.owner);
    refuse(
      main
        ? `${describeObject(main)} is a one-off job${by ? ` of ${by}` : ''}, and only a schedule can be run as it is deployed.`
        : `${name} is not deployed.`,
      main ? 'run it from its project, or give it a schedule with suspend: true.' : 'deploy it first.',
    );
  }
  const group = call.loaded.environment?.groups.find((one) => one.workload && one.name === name);
  return { ...(await asDeployed(call, main, group)), owner: found.owner };
}

async function inProtectedEnvironment(
  call: RunCall,
  { name, noun }: ResourceGroup,
  { environment }: Owner,
): Promise<PreparedRun> {
  const prepared = await deployedSchedule(call, name, () =>
    refuse(
      `The environment ${environment} is protected, so run only starts a deployed schedule or pipeline, and the ${noun} ${name} is none.`,
      ['spark-constructs deploy', name, ...flagsOf(call.options)].join(' '),
    ),
  );
  return { ...prepared, note: `the environment is protected, so ${prepared.note}` };
}

/** Whether the call asks for something other than the run that the definition describes. */
function isTrial({ parameters = {}, dates, id, only, resume }: RunOptions, { workload }: ResourceGroup): boolean {
  return workload?.hasTrialRuns === true && (Object.keys(parameters).length > 0 || (dates ?? id ?? only ?? resume) !== undefined);
}

async function definedJob(call: RunCall, group: ResourceGroup): Promise<PreparedRun> {
  const { session, loaded, options } = call;
  const { api } = session;
  const { groups, isProtected } = requireEnvironment(loaded);
  const { name } = group;
  const owner = ownerOf(loaded);
  const defined = await desiredObjectsOf(api, groups);
  const main = defined.find((one) => one.group === group && one.isMain) ?? refuse(`${name} starts no pod.`, 'name a job.');
  const { object, title } = main;
  assertStartsRuns(object, group.noun, name);
  if (isProtected) return inProtectedEnvironment(call, group, owner);
  const wanted = dependenciesOf(main, defined);
  await assertDeployable(api, wanted);
  const purpose = isTrial(options, group) ? 'trial' : 'run';
  const namespaces = namespacesOf(api, defined);
  const deployRequest: DeployRequest = {
    purpose,
    owner,
    wanted,
    defined,
    isProtected,
    consents: new Set(options.consents),
    namespaces,
    alsoSearch: [],
  };
  const [found, history] = await Promise.all([previewChanges(api, deployRequest), historyFor(call, object)]);
  if (found.state.isProtected) return inProtectedEnvironment(call, group, owner);
  const schedule = scheduleKindOf(object) && found.state.live.get(keyOf(object));
  if (schedule && toolOf(schedule)) return { ...(await asDeployed(call, schedule, group)), owner };

  assertAllowed(found.plan);
  for (const warning of loaded.warnings)
    if (`${warning.path}/`.startsWith(`${group.path}/`)) session.notify(findingLine(warning));
  const code = wanted.filter((one) => one.group === group && isCodeOfWorkload(one)).map((one) => one.object);
  const trial = purpose === 'trial' ? { owner, source: object, code: trialCodeOf(name, code, owner) } : undefined;
  // A trial must not overlap with the schedule that is in the cluster, if one is.
  const toGuard = trial ? schedule : object;
  const target: RunTarget = {
    title,
    name,
    namespace: object.metadata.namespace ?? '',
    main: toGuard ?? object,
    template: group.objects.find((one) => isKind(one, WORKFLOW_TEMPLATE)),
    parameters: group.workload?.parameters ?? {},
    guardKind: toGuard ? await guardKindOf(api, toGuard, isParallel(call)) : 'none',
    demand: group.workload?.demand,
    predecessors: predecessorsOf(main, found.state.entries).filter(runKindOfWorkload),
    record: categoryOf(object) === 'one-off' ? { owner, entry: entryOf(main) } : undefined,
    history,
    trial,
    flags: flagsOf(call.options),
    clusterFlags: api.clusterFlags,
  };
  const note = trial && schedule && `it runs the code of this folder, and the deployed ${group.noun} stays as it is`;
  return { target, owner, needs: { deployRequest, preview: found }, note };
}

/** Without a workload of the definition, the target is the deployed schedule of that name. */
export function prepareRun(call: RunCall, name: string, group: ResourceGroup | undefined): Promise<PreparedRun> {
  return group ? definedJob(call, group) : deployedSchedule(call, name);
}
