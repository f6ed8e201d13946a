// Collects what rules need from the rest of the tree: volume claims, service accounts, dependencies on jobs and
// what was added to a namespace's objects.
import { ApiObject, Chart } from 'cdk8s';
import type { IConstruct } from 'constructs';
import type { Dictionary } from '../model/data';
import type { Manifest } from '../model/manifest';
import { isOneOff, startsRuns } from '../model/traits';
import type { AccountDeclaration } from '../rules/no-effect';
import type { ClaimDeclaration } from '../rules/pods/claims';
import type { Subject } from '../rules/rule';
import { metadataOf } from './metadata';

function declarationOf(object: ApiObject): AccountDeclaration | ClaimDeclaration {
  const { metadata, spec } = object.toJson() as {
    metadata: { name: string; namespace?: string; annotations?: Dictionary<string> };
    spec?: { accessModes?: string[] };
  };
  const { name, namespace, annotations } = metadata;
  if (object.kind === 'ServiceAccount') return { type: 'account', name, namespace, annotations };
  return { type: 'claim', name, namespace, accessModes: spec?.accessModes ?? [] };
}

/** Returns every PersistentVolumeClaim in the tree, and each ServiceAccount that a workload names as an existing account. */
export function neighboursOf(root: IConstruct, subjects: readonly Subject[]): Subject[] {
  const owners = subjects.flatMap(({ workload, server }) => workload ?? server ?? []);
  const sharedAccounts = new Set(owners.filter(({ account }) => account.existing).map(({ account }) => account.name));
  const isRelevant = ({ kind, name }: ApiObject): boolean =>
    kind === 'PersistentVolumeClaim' || (kind === 'ServiceAccount' && sharedAccounts.has(name));
  return root.node
    .findAll()
    .filter((construct): construct is ApiObject => ApiObject.isApiObject(construct) && isRelevant(construct as ApiObject))
    .map((object) => ({
      type: 'declaration',
      path: object.node.path,
      cluster: object.node.scopes.findLast((scope) => metadataOf(scope, 'cluster')),
      declaration: declarationOf(object),
    }));
}

/** The dependencies of a workload's main object in its own chart. cdk8s itself adds those on the objects of other charts. */
function objectTargets(construct: IConstruct): IConstruct[] {
  const targets = (construct.node.defaultChild?.node.dependencies ?? []).filter(
    (target) => Chart.of(target) === Chart.of(construct),
  );
  return targets.map((target) => (target.node.scope?.node.defaultChild === target ? target.node.scope : target));
}

/** The paths of the jobs that a workload, or a scope around it, depends on although nothing waits for them to finish. */
export function unawaitedJobs(construct: IConstruct): string[] {
  const { scopes, root } = construct.node;
  // Dependencies of charts are ignored, because they are the usual way to order the output files.
  const stated = scopes.flatMap((scope) => (Chart.isChart(scope) ? [] : scope.node.dependencies));
  const targets = [...stated, ...objectTargets(construct)].filter((target) => !scopes.includes(target));
  const jobs = targets
    .flatMap(({ node }) => node.findAll())
    .filter((target) => {
      const workload = metadataOf(target, 'subject')?.workload;
      return workload && startsRuns(workload) && (!isOneOff(workload) || !metadataOf(root, 'awaitsJobs'));
    });
  return [...new Set(jobs)].map(({ node }) => node.path);
}

/** The labels and annotations that a namespace's default child has and its Namespace lacks. The library gives it none. */
export function strayMetadataOf({ node }: IConstruct): Subject['strayMetadata'] {
  const namespace = node.children.find((child) => ApiObject.isApiObject(child) && (child as ApiObject).kind === 'Namespace');
  const main = node.defaultChild as ApiObject | undefined;
  if (namespace === undefined || main === undefined || main === namespace) return undefined;
  const keysOf = (object: ApiObject): string[] => {
    const { labels, annotations } = (object.toJson() as Manifest).metadata;
    return Object.keys({ ...labels, ...annotations });
  };
  const shared = keysOf(namespace as ApiObject);
  const keys = keysOf(main).filter((key) => !shared.includes(key));
  return keys.length > 0 ? { kind: main.kind, keys } : undefined;
}
