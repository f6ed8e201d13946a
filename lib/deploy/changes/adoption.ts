// Decides whether a command may overwrite, or adopt, an object that is already in the cluster.
import { FIELD_MANAGER } from '../../kube/api';
import { commandLine } from '../../kube/command-line';
import { NAMESPACE } from '../../kube/kinds';
import { annotationOf, describeObject, groupOf, isKind, type KubeObject, workloadOf } from '../../kube/objects';
import { quoteShellWord } from '../../model/escape';
import { DIGEST, OWNER } from '../stored/annotations';
import { asStored, isInEffect } from '../stored/digests';
import { foreignOwnerOf, toolOf, writersOf } from '../stored/ownership';
import { type Owner, ownerText } from '../stored/record';
import type { Refusal } from './plan-step';

/** Whether the object has no owner annotation, so that deploying it adopts it. */
export function isUnowned(live: KubeObject): boolean {
  return annotationOf(live, OWNER) === undefined;
}

function foreignFix(live: KubeObject): string {
  if (isKind(live, NAMESPACE)) return 'set existing: true on the SparkNamespace, or give it another name.';
  const tool = toolOf(live);
  if (tool !== undefined) return `change it through ${tool}, or give yours another name.`;
  return isUnowned(live)
    ? 'give yours another name.'
    : `give yours another name, or check --project and --env. To move it here, remove its annotation ${OWNER}.`;
}

/** Adopting a ConfigMap or a Secret would drop the keys that the definition lacks, so one that has such keys does not match. */
function matches(object: KubeObject, live: KubeObject): boolean {
  const keysOf = ({ data, binaryData }: KubeObject): string[] => [data, binaryData].flatMap((map) => Object.keys(map ?? {}));
  const defined = new Set(keysOf(asStored(object)));
  return isInEffect(object, live) && keysOf(live).every((key) => defined.has(key));
}

function mayBeAdopted(object: KubeObject, live: KubeObject): boolean {
  // Users often create a Namespace by hand first, to put a Secret in it.
  if (isKind(live, NAMESPACE)) return true;
  const hasOurLabel = workloadOf(live) !== undefined && workloadOf(live) === workloadOf(object);
  // An object that was deployed and has lost its owner annotation is being moved to another project.
  const wasDeployed =
    annotationOf(live, DIGEST) !== undefined || writersOf(live).some(({ manager }) => manager === FIELD_MANAGER);
  return hasOurLabel || wasDeployed || matches(object, live);
}

function annotateCommand(live: KubeObject, owner: Owner, clusterFlags: readonly string[]): string {
  const { name, namespace } = live.metadata;
  const resource = [live.kind.toLowerCase(), groupOf(live)].filter(Boolean).join('.');
  const words = [...(namespace === undefined ? [] : ['-n', namespace]), `${resource}/${name}`, `${OWNER}=${ownerText(owner)}`];
  return commandLine(`kubectl annotate ${words.map(quoteShellWord).join(' ')}`, clusterFlags);
}

/** Why this object of the definition may not take the place of the one in the cluster, if it may not. */
export function ownershipRefusal(
  object: KubeObject,
  live: KubeObject | undefined,
  owner: Owner,
  clusterFlags: readonly string[],
): Refusal | undefined {
  if (live === undefined) return undefined;
  const foreignOwner = foreignOwnerOf(live, owner);
  if (foreignOwner !== undefined) return { cause: `${describeObject(live)} belongs to ${foreignOwner}`, fix: foreignFix(live) };
  if (!isUnowned(live) || mayBeAdopted(object, live)) return undefined;
  return {
    cause: `${describeObject(live)} is there already, differs from the definition, and has no sign that this project made it`,
    fix: `give yours another name. If it is yours and may be overwritten, run \`${annotateCommand(live, owner, clusterFlags)}\`.`,
  };
}
