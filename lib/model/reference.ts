import { defer } from './deferred';
import type { Reference } from './props/values';
import { isResource } from './pulumi-values';

/** A Pulumi resource's name is known only later. Looking it up also makes the object that holds it wait for the resource. */
export function nameOf(reference: Reference): string {
  if (typeof reference === 'string') return reference;
  return isResource(reference) ? defer(reference) : reference.name;
}
