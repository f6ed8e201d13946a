// Omits a workload's Secret for deferred values when none of them is secret, which is known only after its objects are built.
import type { ApiObject } from 'cdk8s';
import { metadataOf } from '../constructs/metadata';
import { isPlain } from '../model/data';
import { editionOf } from '../model/editions';
import { inFormOf, parseEmbedded, YAML_1_2 } from '../model/embedded-yaml';
import { startsRuns } from '../model/traits';
import type { Server, Workload, WorkloadProps } from '../model/workload';
import { deferredSecretName } from '../spark/deferred-secret';

export function ownerOf(object: ApiObject): { path: string; owner?: Workload | Server } {
  const subject = object.node.scopes.map((scope) => metadataOf(scope, 'subject')).findLast((found) => found !== undefined);
  return { path: subject?.path ?? object.node.path, owner: subject?.workload ?? subject?.server };
}

export interface OptionalSecret {
  readonly name: string;
  /** The deferred values that it would hold. */
  readonly ids: readonly number[];
}

/** The Secret that may be omitted. Omitting it changes the pod templates and reruns a one-off job, so edition 1 must opt in. */
export function optionalSecretOf(object: ApiObject, omitEmptySecrets: boolean | undefined): OptionalSecret | undefined {
  const { owner } = ownerOf(object);
  // A step's pod is text inside its pipeline's template, and always names the Secret.
  if (owner?.deferredSecret === undefined || 'step' in owner) return undefined;
  const isOneOff = startsRuns(owner) && !('schedule' in owner.props && owner.props.schedule);
  const isOmitted = omitEmptySecrets ?? (!isOneOff || editionOf(owner.props as WorkloadProps).omitsEmptySecret);
  return isOmitted ? { name: deferredSecretName(owner.name), ids: owner.deferredSecret.ids } : undefined;
}

function withoutSource(value: unknown, name: string): unknown {
  const isSource = (item: unknown): boolean => isPlain(item) && isPlain(item.secretRef) && item.secretRef.name === name;
  if (!Array.isArray(value) || !value.some(isSource)) return value;
  const others = value.filter((item) => !isSource(item));
  return others.length > 0 ? others : undefined;
}

function isTemplateNaming(text: string, name: string): boolean {
  if (text.startsWith('{"apiVersion"')) return text.includes(`"${name}"`);
  return text.startsWith(`${YAML_1_2}apiVersion: v1\nkind: Pod\n`) && text.includes(name);
}

/** Calls `choose` for each `envFrom` list and embedded pod template that names the Secret, with a version that omits it. */
export function withSecretOptional(value: unknown, name: string, choose: (named: unknown, unnamed: unknown) => unknown): unknown {
  if (withoutSource(value, name) !== value) return choose(value, withoutSource(value, name));
  if (Array.isArray(value)) return value.map((item) => withSecretOptional(item, name, choose));
  if (isPlain(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withSecretOptional(item, name, choose)]));
  if (typeof value !== 'string' || !isTemplateNaming(value, name)) return value;
  const withoutSecret = JSON.stringify(parseEmbedded(value), (_key, item: unknown) => withoutSource(item, name));
  return choose(value, inFormOf(value, JSON.parse(withoutSecret) as object));
}
