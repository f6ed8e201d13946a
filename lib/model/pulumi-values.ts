// Pulumi marks its own objects with these properties, so they can be told without loading it.
import type { PulumiResource } from './props/values';

function isMarked(value: unknown, mark: string): boolean {
  return typeof value === 'object' && value !== null && (value as Record<string, unknown>)[mark] === true;
}

export function isOutput(value: unknown): boolean {
  return isMarked(value, '__pulumiOutput');
}

export function isResource(value: unknown): value is PulumiResource {
  return isMarked(value, '__pulumiResource');
}
