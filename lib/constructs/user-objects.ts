// The cdk8s objects that users define themselves, beside the library's: which namespace each is in, and what rules see of it.
import { ApiObject, Chart } from 'cdk8s';
import type { IConstruct } from 'constructs';
import { setNamespace, statesNamespace } from '../cdk8s';
import { editionOf } from '../model/editions';
import { isClusterScoped, type Manifest } from '../model/manifest';
import type { NamespacePolicy } from '../model/workload';
import type { UserObject } from '../rules/rule';
import { metadataOf } from './metadata';

/** The library's objects are known by the id that `emit` gives them, which also holds for those of an older copy of this package. */
function isUserObject(construct: IConstruct): construct is ApiObject {
  if (!ApiObject.isApiObject(construct)) return false;
  const { node, kind, name } = construct as ApiObject;
  return !node.scopes.slice(-2).some((scope) => scope.node.id === `${kind}.${name}` && isInLibraryConstruct(scope));
}

function isInLibraryConstruct({ node }: IConstruct): boolean {
  return node.scopes.slice(-3, -1).some((scope) => metadataOf(scope, 'subject') !== undefined);
}

/** The `SparkNamespace` around an object that names no namespace. A chart in between that has a namespace is nearer, and wins. */
function enclosingPolicy(object: ApiObject): NamespacePolicy | undefined {
  if (isClusterScoped(object.kind) || statesNamespace(object)) return undefined;
  const nearest = object.node.scopes.findLast(
    (scope) => metadataOf(scope, 'scope')?.policy ?? (Chart.isChart(scope) && scope.namespace !== undefined),
  );
  return nearest && metadataOf(nearest, 'scope')?.policy;
}

/** The namespace that an object will have in the output. */
export function namespaceOfObject(object: ApiObject): string | undefined {
  const policy = isUserObject(object) ? enclosingPolicy(object) : undefined;
  return policy && editionOf(policy).placesObjectsInNamespace ? policy.name : object.metadata.namespace;
}

/** Returns the user's objects in a scope, after giving each the namespace that it gets from a `SparkNamespace` around it. */
export function placeUserObjects(scope: IConstruct): ApiObject[] {
  const objects = scope.node.findAll().filter(isUserObject);
  for (const object of objects) {
    const namespace = namespaceOfObject(object);
    if (namespace !== undefined) setNamespace(object, namespace);
  }
  return objects;
}

/** Rendering an object takes time, so only the kinds whose content some rule reads are rendered. */
const RENDERED = /^(PersistentVolumeClaim|Role)$/;

export function userObjectOf(object: ApiObject): UserObject {
  const { apiVersion, kind, name, node, chart } = object;
  const around = enclosingPolicy(object);
  const namespace = isClusterScoped(kind) ? undefined : object.metadata.namespace;
  // A JSON patch may supply the namespace, so an object that seems to be misplaced is rendered too.
  const isRendered = RENDERED.test(kind) || (around !== undefined && around.name !== namespace);
  return {
    path: node.path,
    chart,
    cluster: node.scopes.findLast((scope) => metadataOf(scope, 'cluster')),
    around,
    manifest: isRendered ? (object.toJson() as Manifest) : { apiVersion, kind, metadata: { name, namespace } },
  };
}
