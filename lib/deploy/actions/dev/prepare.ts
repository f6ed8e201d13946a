// Before a developer's copy starts, this works out its objects, makes what it needs and is missing, and asks the user.
import type { Api } from '../../../kube/api';
import { isNamespacePolicy } from '../../../kube/kinds';
import { describeObject, keyOf, type KubeObject, qualifiedName } from '../../../kube/objects';
import { quoteShellWord } from '../../../model/escape';
import { refuse } from '../../../model/usage-error';
import { requireEnvironment } from '../../../project/load';
import { applyChanges, assertAllowed } from '../../changes/apply';
import type { Change } from '../../changes/describe';
import { assertDeployable, dependenciesOf, type DesiredObject, desiredObjectsOf, namespacesOf } from '../../changes/desired';
import { grantsRights, widenedRights } from '../../changes/in-use';
import { isIdle } from '../../changes/plan';
import { type DeployRequest, type Preview, previewChanges } from '../../changes/preview';
import { type Developer, differenceOf, findCopy, isLiveCopy, type WantedCopy } from '../../dev/copy';
import { assertMay } from '../../state/rights';
import { acceptNewChanges, type Call, confirm, flagsOf, ownerOf } from '../call';
import type { DevOptions, Version } from './version';

const DEFAULT_IDLE_SECONDS = 20 * 60;

export type DevCall = Call<DevOptions>;

/** What a copy needs besides its own objects. */
interface Needs {
  readonly objects: readonly KubeObject[];
  /** The workload's Role, as it will be in the cluster. */
  readonly role?: KubeObject;
  readonly deploy?: { readonly request: DeployRequest; readonly preview: Preview };
}

function refuseProtected({ options }: DevCall, environment: string): never {
  return refuse(
    `The environment ${environment} is protected, so dev does not run there.`,
    `name another with --env${options.context === undefined ? '' : ' and --context'}.`,
    'plan-refused',
  );
}

function isAccess({ object }: DesiredObject): boolean {
  return object.kind === 'ServiceAccount' || grantsRights(object);
}

/** Pulumi would refuse to take over what a command has made, so nothing of its stack is made here. */
async function needsUnderPulumi(
  { session, options }: DevCall,
  { group, copy }: Version,
  wanted: DesiredObject[],
): Promise<Needs> {
  const live = new Map((await session.api.getAll(wanted.map(({ object }) => object))).map((object) => [keyOf(object), object]));
  const missing = wanted.filter(({ object }) => !live.has(keyOf(object)));
  const ofStack = missing.filter((one) => one.group !== group && !isNamespacePolicy(one.object));
  if (ofStack.length > 0)
    refuse(
      `The copy needs ${ofStack.map(({ object }) => describeObject(object)).join(', ')}, which Pulumi has not made yet.`,
      `run pulumi up${options.stack === undefined ? '' : ` --stack ${options.stack}`} first.`,
      'not-found',
    );
  const lacksAccount = missing.some(({ object }) => object.kind === 'ServiceAccount');
  const role = wanted.find((one) => one.group === group && one.object.kind === 'Role');
  return lacksAccount && copy.withOwnAccount
    ? { objects: copy.withOwnAccount }
    : { objects: copy.objects, role: role && live.get(keyOf(role.object)) };
}

async function needsOf(call: DevCall, version: Version): Promise<Needs> {
  const { api } = call.session;
  const { loaded, group, copy } = version;
  const { groups, isProtected, name } = requireEnvironment(loaded);
  if (isProtected) refuseProtected(call, name);
  const defined = await desiredObjectsOf(api, groups);
  const main = defined.find((one) => one.group === group && one.isMain) as DesiredObject;
  // Of the workload's own objects, the copy shares only the account and its rights.
  const wanted = dependenciesOf(main, defined).filter((one) => one.group !== group || isAccess(one));
  if (loaded.isPulumi) return needsUnderPulumi(call, version, wanted);

  await assertDeployable(api, wanted);
  const request: DeployRequest = {
    purpose: 'trial',
    keepsRights: true,
    owner: ownerOf(loaded),
    wanted,
    defined,
    isProtected,
    consents: new Set(),
    namespaces: namespacesOf(api, defined),
    alsoSearch: [],
  };
  const preview = await previewChanges(api, request);
  if (preview.state.isProtected) refuseProtected(call, name);
  assertAllowed(preview.plan);
  const role = wanted.find((one) => one.group === group && one.object.kind === 'Role')?.object;
  return { objects: copy.objects, role: role && (preview.state.live.get(keyOf(role)) ?? role), deploy: { request, preview } };
}

function placed(api: Api, object: KubeObject): KubeObject {
  return { ...object, metadata: { ...object.metadata, namespace: object.metadata.namespace ?? api.namespace } };
}

function notesOf({ copy }: Version, { idleSeconds }: WantedCopy): string[] {
  const { catalogs, differences, warm } = copy;
  const idle = idleSeconds % 60 === 0 ? `${idleSeconds / 60}m` : `${idleSeconds}s`;
  const reach =
    catalogs.length > 0 ? `can write to the catalog${catalogs.length > 1 ? 's' : ''} ${catalogs.join(', ')}` : 'has no catalog';
  return [
    `The copy has the same Secrets and rights, and ${reach}.`,
    ...differences,
    warm
      ? `Its pods end after ${idle} without a run or a query.`
      : 'This program cannot be kept warm, so each run starts new pods.',
  ];
}

/**
 * Returns the copy that a version needs, once the cluster has all else for it.
 * @param isFirst Later versions restart the copy without asking. They still ask before any other object is made.
 */
export async function prepareCopy(call: DevCall, version: Version, developer: Developer, isFirst: boolean): Promise<WantedCopy> {
  const { session, io, options } = call;
  const { api } = session;
  const { copy, group, loaded } = version;
  const jobOf = (objects: readonly KubeObject[]): KubeObject => placed(api, objects.at(-1) as KubeObject);
  const [{ objects, role, deploy }, live] = await Promise.all([
    needsOf(call, version),
    findCopy(api, jobOf(copy.objects), developer),
  ]);
  const others = objects.slice(0, -1).map((object) => placed(api, object));
  const ownRole = others.find(({ kind }) => kind === 'Role');
  // The deployed Role must not change, so a copy that needs more gets a Role of its own.
  const needsOwnRole = ownRole && (role === undefined || widenedRights(role, ownRole) !== undefined);
  const wanted: WantedCopy = {
    job: jobOf(objects),
    owned: others.filter((object) => needsOwnRole || !grantsRights(object)),
    props: copy.props,
    uploads: copy.uploads,
    developer,
    idleSeconds: options.idleSeconds ?? DEFAULT_IDLE_SECONDS,
  };

  const { job } = wanted;
  const isWarmAlready = copy.warm && live && isLiveCopy(live) && differenceOf(live, wanted) === undefined;
  const makesOthers = deploy !== undefined && !isIdle(deploy.preview.plan);
  if (!isFirst && !makesOthers && !deploy?.preview.changes.length) return wanted;
  const title = `${group.noun} ${qualifiedName({ name: group.name, namespace: job.metadata.namespace })}`;
  const start: Change = {
    action: 'run',
    what: describeObject(job),
    details: [`${developer.developer}'s copy of ${options.step === undefined ? '' : `the step ${options.step} of `}${title}`],
    objects: [],
  };
  // Only the workload's account is made, so the list must not say that the workload is.
  const needed = (deploy?.preview.changes ?? []).map((change) =>
    change.what === title ? { ...change, what: `the account of ${title}`, details: [] } : change,
  );
  const starts = isFirst && !isWarmAlready;
  if (starts) await assertMay(api, job.metadata.namespace, 'exec', 'exec into');
  const changes = [...needed, ...(starts ? [start] : [])];
  io.showChanges({ context: api.context, owner: ownerOf(loaded), changes, notes: isFirst ? notesOf(version, wanted) : [] });
  if (starts || makesOthers) await confirm(call);
  if (deploy) await applyChanges(session, deploy.request, deploy.preview, (current) => acceptNewChanges(call, current));
  return wanted;
}

export function stopCommandOf({ name, step, developer, ...options }: DevOptions): string {
  const own = Object.entries({ step, developer }).flatMap(([flag, value]) =>
    value === undefined ? [] : `--${flag}=${quoteShellWord(value)}`,
  );
  return ['spark-constructs dev', name, '--stop', ...own, ...flagsOf(options)].join(' ');
}
