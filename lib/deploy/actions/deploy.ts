// The actions `diff`, `deploy` and `destroy`.
import { qualifiedName } from '../../kube/objects';
import { categoryOf } from '../../kube/run-kinds';
import { distinct } from '../../model/data';
import { refuse, withFix } from '../../model/usage-error';
import { DEFAULT_ENVIRONMENT, type ResourceGroup } from '../../project/bundle';
import { findingLine, type LoadedProject, loadProject, requireEnvironment } from '../../project/load';
import { applyChanges, assertAllowed } from '../changes/apply';
import type { Change } from '../changes/describe';
import { assertDeployable, dependenciesOf, desiredObjectsOf, namespacesOf } from '../changes/desired';
import { isIdle } from '../changes/plan';
import { type DeployRequest, type Preview, previewChanges } from '../changes/preview';
import { isWorkloadEntry } from '../changes/removed-workloads';
import type { Session } from '../session';
import { assertDeployer } from '../state/rights';
import {
  findRecordParts,
  type FoundRecordParts,
  namespaceOf,
  objectOf,
  type OtherRecord,
  type Owner,
  ProjectRecord,
} from '../stored/record';
import {
  acceptNewChanges,
  type Call,
  type ChangeOptions,
  confirm,
  flagsOf,
  ownerOf,
  type ProjectOptions,
  pushCode,
  withCluster,
} from './call';
import { assertWorkloadName, groupNamed } from './find';
import type { Host } from './host';

export interface DeployOptions extends ChangeOptions {
  /** Deploys only these workloads and what they need, or a namespace's own objects, and removes nothing. */
  readonly names?: readonly string[];
}

export interface DeployResult extends Owner {
  readonly context: string;
  readonly changes: readonly Change[];
  /** False if the cluster and the record are as they should be. */
  readonly hasChanges: boolean;
}

function assertNotPulumi({ isPulumi }: LoadedProject, instead: string): void {
  if (isPulumi) refuse('Pulumi deploys this project, and keeps its own record.', instead, 'not-owned');
}

function otherRecordWarning(
  { api }: Session,
  owner: Owner,
  { namespaces, entries }: OtherRecord,
  options: ProjectOptions,
): string | undefined {
  const workloads = entries.filter(isWorkloadEntry);
  if (workloads.length === 0) return undefined;
  const schedules = distinct(workloads.filter((entry) => categoryOf(objectOf(entry)) === 'schedule').map(qualifiedName));
  const streams = workloads.filter((entry) => entry.streams).map(qualifiedName);
  const sentences = [
    `warning: a project named ${owner.project} also has workloads in namespace ${namespaces.join(', ')}, which this definition does not use.`,
    'They are left alone.',
    schedules.length > 0 && `Its schedules still fire: ${schedules.join(', ')}.`,
    streams.length > 0 && `Its streams still run: ${streams.join(', ')}.`,
  ];
  const env = owner.environment === DEFAULT_ENVIRONMENT ? undefined : owner.environment;
  const flags = flagsOf({ ...options, context: api.context, env: env ?? options.env, namespaces });
  return withFix(
    sentences.filter(Boolean).join(' '),
    `if they are yours and no longer wanted: spark-constructs destroy ${flags.join(' ')}`,
  );
}

/** Works out the changes, and shows them. */
async function showPreview({ session, io, options }: Call, request: DeployRequest): Promise<Preview> {
  const { owner } = request;
  const preview = await previewChanges(session.api, request);
  const { record, plan, changes } = preview;
  // The record knows of `access` even if this checkout does not.
  const touched = new Set(plan.steps.map(({ object }) => namespaceOf(object)));
  const recorded = [...record.content.entries.values()].filter(({ namespace }) => touched.has(namespace));
  await assertDeployer(session.api, recorded.map(objectOf));
  const others = request.onlyIn ? [] : record.others;
  for (const warning of distinct(others.map((other) => otherRecordWarning(session, owner, other, options)))) io.notify(warning);
  const onlyRecordChanges = changes.every(({ action }) => action === 'keep') ? ['Only the record changes.'] : [];
  io.showChanges({
    context: session.api.context,
    owner,
    changes,
    notes: isIdle(plan) ? ['Nothing to change.'] : onlyRecordChanges,
  });
  return preview;
}

function resultOf({ session }: Call, { owner }: DeployRequest, { plan, changes }: Preview): DeployResult {
  return { context: session.api.context, ...owner, changes, hasChanges: !isIdle(plan) };
}

async function confirmAndApply(call: Call, request: DeployRequest): Promise<DeployResult> {
  const preview = await showPreview(call, request);
  assertAllowed(preview.plan);
  let { changes } = preview;
  if (!isIdle(preview.plan)) await confirm(call);
  // A registry may have expired an image that an unchanged schedule still needs.
  await pushCode(call, request.wanted);
  if (!isIdle(preview.plan)) {
    await applyChanges(call.session, request, preview, (current) => {
      acceptNewChanges(call, current);
      changes = current;
    });
  }
  return resultOf(call, request, { ...preview, changes });
}

/** Loads the definition, and works out which objects it wants in the cluster. */
function withRequest(
  host: Host,
  options: DeployOptions,
  work: (call: Call, request: DeployRequest) => Promise<DeployResult>,
): Promise<DeployResult> {
  const { names = [], namespaces = [] } = options;
  names.forEach(assertWorkloadName);
  const loaded = loadProject(options, host.runProgram);
  assertNotPulumi(loaded, 'use pulumi preview and pulumi up.');
  const { groups, releases, isProtected } = requireEnvironment(loaded);
  const namespaceNamed = (name: string): ResourceGroup | undefined =>
    groups.some((group) => group.workload && group.name === name)
      ? undefined
      : groups.find((group) => group.noun === 'namespace' && group.name === name);
  const named = names.map((name) => namespaceNamed(name) ?? groupNamed(name, groups, options));
  const owner = ownerOf(loaded);
  for (const warning of loaded.warnings) host.io.notify(findingLine(warning));
  for (const release of releases)
    host.io.notify(
      `note: the operator ${release} is not deployed by this command. Install it with Helm: see docs/platform/operators.md.`,
    );

  return withCluster(host, { options, loaded, access: 'write' }, async (call) => {
    const { api } = call.session;
    const defined = await desiredObjectsOf(api, groups);
    const mains = defined.filter(({ group, isMain }) => isMain && named.includes(group));
    const ofNamespaces = defined.filter(({ group }) => !group.workload && named.includes(group));
    const needed = new Set([...ofNamespaces, ...mains.flatMap((main) => dependenciesOf(main, defined))]);
    const wanted = named.length === 0 ? defined : defined.filter((one) => needed.has(one));
    const touched = namespacesOf(api, wanted);
    await assertDeployer(
      api,
      defined.map(({ object }) => object).filter((object) => touched.includes(namespaceOf(object) ?? '')),
    );
    await assertDeployable(api, wanted);
    return work(call, {
      purpose: named.length === 0 ? 'deploy' : 'deploy-named',
      owner,
      wanted,
      defined,
      isProtected,
      consents: new Set(options.consents),
      namespaces: namespacesOf(api, defined),
      alsoSearch: namespaces,
    });
  });
}

/** Says what `deploy` would change. It throws for an object that may not be touched, but not for a missing consent. */
export async function diff(host: Host, options: DeployOptions): Promise<DeployResult> {
  return withRequest(host, options, async (call, request) => {
    const preview = await showPreview(call, request);
    assertAllowed({ steps: preview.plan.steps.filter(({ verb }) => verb === 'refuse') });
    return resultOf(call, request, preview);
  });
}

/** Makes the cluster match the definition. It starts new and changed one-off jobs, and does not wait for them. */
export async function deploy(host: Host, options: DeployOptions): Promise<DeployResult> {
  return withRequest(host, options, confirmAndApply);
}

/** Without a definition or --namespace, a record is assumed to be the project's only if no other has the same name. */
function onlyRecord({ api }: Session, owner: Owner, found: FoundRecordParts): readonly string[] {
  const [first, ...more] = new ProjectRecord(api, owner, found, []).others;
  if (first && more.length > 0) {
    const places = [first, ...more].map(({ namespaces }) => namespaces.join(' and '));
    refuse(
      `Several projects are named ${owner.project}: in namespace ${places.join('; in ')}.`,
      'name the namespaces of yours with --namespace.',
      'ambiguous',
    );
  }
  // If the only record is unreadable, returning its namespace makes the next read report that.
  return first?.namespaces ?? distinct(found.unreadable.map(({ configMap }) => configMap.metadata.namespace));
}

/** Removes what the project's record lists. The definition only says where to look, so it may be broken or missing. */
export async function destroy(host: Host, options: ChangeOptions): Promise<DeployResult> {
  const loaded = loadProject(options, host.runProgram);
  assertNotPulumi(loaded, 'use pulumi destroy.');
  const { project } = ownerOf(loaded);
  return withCluster(host, { options, loaded, access: 'write' }, async (call) => {
    const { session } = call;
    const { api } = session;
    const { namespaces: given = [], env } = options;
    const namespaces =
      given.length > 0 ? given : namespacesOf(api, await desiredObjectsOf(api, loaded.environment?.groups ?? []));
    const found = await findRecordParts(api, project, namespaces);
    const recorded = distinct(found.parts.map(({ content }) => content.environment)).sort();
    const known = distinct([...recorded, loaded.environmentName]);
    if (env === undefined && known.length > 1)
      refuse(`The project ${project} has the environments ${known.join(', ')}.`, 'name one of them with --env.', 'ambiguous');
    const owner = ownerOf({ ...loaded, environmentName: env ?? known[0] });
    if (!recorded.includes(owner.environment)) {
      const others = recorded.length > 0 ? ` There is one of ${recorded.join(', ')}.` : '';
      session.notify(`No record of it was found.${others} If you may not search the whole cluster, say where with --namespace.`);
    }
    return confirmAndApply(call, {
      purpose: 'destroy',
      owner,
      wanted: [],
      defined: [],
      isProtected: false,
      consents: new Set(options.consents),
      onlyIn: given.length > 0 ? given : undefined,
      namespaces: namespaces.length > 0 ? namespaces : onlyRecord(session, owner, found),
      alsoSearch: [],
    });
  });
}
