// Asks the API server what the user may do, so that a command can refuse before it has changed anything.
import type { Api } from '../../kube/api';
import { inParallel } from '../../kube/concurrency';
import { ACCESS_REVIEW } from '../../kube/kinds';
import { type KubeObject, named } from '../../kube/objects';
import { distinct, valueAt } from '../../model/data';
import { isTeamAccess } from '../../model/tenant';
import { refuse } from '../../model/usage-error';

const RBAC = 'rbac.authorization.k8s.io';

interface ResourceAttributes {
  readonly verb: string;
  readonly group?: string;
  readonly resource: string;
  readonly subresource?: string;
  readonly namespace?: string;
  readonly name?: string;
}

export async function may(api: Api, resourceAttributes: ResourceAttributes): Promise<boolean> {
  const review = await api.create({ ...named(ACCESS_REVIEW, ''), spec: { resourceAttributes } });
  return valueAt(review, ['status', 'allowed']) === true;
}

/**
 * Refuses a user who may not reach into a namespace's pods. kubectl would say so only after the command has started its work.
 * @param deed Completes "You may not ... pods".
 */
export async function assertMay(
  api: Api,
  namespace: string | undefined,
  subresource: 'exec' | 'portforward',
  deed: string,
): Promise<void> {
  if (await may(api, { namespace, verb: 'create', resource: 'pods', subresource })) return;
  refuse(
    `You may not ${deed} pods in namespace ${namespace}. Nothing was changed.`,
    `ask to be one of the namespace's access.developers, or for the verbs get and create on pods/${subresource}.`,
    'cluster-error',
  );
}

/** Of the namespaces that these objects give `access` to, returns those where the user may not do this. */
async function lackingIn(api: Api, objects: readonly KubeObject[], verb: string, resource: string): Promise<string[]> {
  const namespaces = distinct(objects.filter(isTeamAccess).map(({ metadata }) => metadata.namespace));
  const answers = await inParallel(namespaces, (namespace) => may(api, { namespace, verb, group: RBAC, resource }));
  return namespaces.filter((_, index) => !answers[index]);
}

/** Refuses a developer, whose rights are enough to begin a deploy and not to finish it. Only deployers may delete RoleBindings. */
export async function assertDeployer(api: Api, objects: readonly KubeObject[]): Promise<void> {
  const [namespace] = await lackingIn(api, objects, 'delete', 'rolebindings');
  if (namespace === undefined) return;
  refuse(
    `Only deployers may use diff, deploy and destroy in namespace ${namespace}, and you are not one. Nothing was changed.`,
    `ask to be one of its access.deployers. That takes effect when an administrator has run \`spark-constructs deploy ${namespace}\`.`,
    'cluster-error',
  );
}

/** The namespaces with `access` of which the user is no administrator. No group of `access` has the verb `update` on Roles. */
export function administeredByOthers(api: Api, objects: readonly KubeObject[]): Promise<string[]> {
  return lackingIn(api, objects, 'update', 'roles');
}
