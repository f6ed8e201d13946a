// Adds plain manifests to the construct tree as cdk8s objects, and records the order in which they must be created.
import { ApiObject, JsonPatch } from 'cdk8s';
import { ApiResource, ConfigMap, Role, ServiceAccount } from 'cdk8s-plus-28';
import type { Construct, IConstruct } from 'constructs';
import { escapeForHelm, quoteInYaml } from '../cdk8s';
import { isClusterScoped, type Manifest } from '../model/manifest';
import { setMetadata } from './metadata';

interface PolicyRule {
  readonly apiGroups: readonly [string];
  readonly resources: readonly [string];
  readonly verbs: string[];
}

function create(scope: Construct, id: string, manifest: Manifest): Construct {
  const { metadata } = manifest;
  switch (manifest.kind) {
    case 'ServiceAccount':
      return new ServiceAccount(scope, id, { metadata });
    case 'ConfigMap':
      return new ConfigMap(scope, id, { metadata, data: manifest.data as Record<string, string> });
    case 'Role': {
      // cdk8s-plus would copy the list of rules, and an empty one is filled in later.
      if ((manifest.rules as PolicyRule[]).length === 0) return new ApiObject(scope, id, manifest);
      const rules = (manifest.rules as PolicyRule[]).flatMap(({ apiGroups: [apiGroup], resources, verbs }) =>
        resources.map((resourceType) => ({ verbs, resources: [ApiResource.custom({ apiGroup, resourceType })] })),
      );
      return new Role(scope, id, { metadata, rules });
    }
    default:
      return new ApiObject(scope, id, manifest);
  }
}

export interface Emitted {
  readonly manifest: Manifest;
  /** The cdk8s-plus construct where there is one, otherwise the object itself. */
  readonly construct: Construct;
  readonly apiObject: ApiObject;
}

/** The last manifest is the main object. It becomes the scope's default child, and is deployed after the others and `needs`. */
export function emit(scope: Construct, manifests: readonly Manifest[], needs: readonly IConstruct[] = []): Emitted[] {
  const emitted = manifests.map((manifest): Emitted => {
    const construct = create(scope, `${manifest.kind}.${manifest.metadata.name}`, manifest);
    const apiObject = ApiObject.of(construct);
    // A chart sets its namespace on every object, even on a cluster-scoped one.
    if (isClusterScoped(manifest.kind) && apiObject.metadata.namespace !== undefined)
      apiObject.addJsonPatch(JsonPatch.remove('/metadata/namespace'));
    escapeForHelm(apiObject);
    quoteInYaml(apiObject);
    return { manifest, construct, apiObject };
  });
  const main = emitted.at(-1)?.apiObject;
  for (const [index, { manifest, apiObject }] of emitted.entries()) {
    const earlier = emitted.slice(0, index).map((other) => other.apiObject);
    // A RoleBinding needs its Role first, because the API server checks that the binding's creator may grant those rights.
    if (apiObject === main) setMetadata(apiObject, 'prerequisites', [...earlier, ...needs]);
    else if (manifest.kind.endsWith('RoleBinding')) setMetadata(apiObject, 'prerequisites', earlier);
  }
  if (main) scope.node.defaultChild = main;
  return emitted;
}
