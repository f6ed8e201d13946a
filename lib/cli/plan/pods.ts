// Prints the result of `plan --pods`.
import { toYaml } from '../../cdk8s';
import type { Manifest } from '../../model/manifest';
import type { ProgramResult } from '../../project/capture';
import type { Finding } from '../../rules/finding';
import { refuse } from '../command';
import { environmentsIn, pathsLeftOut, type Selection } from './selection';

export function selectedPods({ pods = [], places = [] }: ProgramResult, selection: Selection): Manifest[] {
  const environments = environmentsIn(places);
  // Environments usually have pods of the same names, which would be duplicates in one stream.
  if (selection.env === undefined && environments.length > 1)
    refuse(`The definition has the environments ${environments.join(', ')}.`, 'name one of them with --env.', 'ambiguous');
  const leftOut = pathsLeftOut(places, selection);
  const manifests = pods.filter(({ path }) => !leftOut.has(path)).map(({ manifest }) => manifest);
  if (manifests.length === 0) refuse('There is no workload to print the pods of.', 'leave --pods out to see what there is.');
  return manifests;
}

export function podsText(items: readonly Manifest[], json: boolean): string {
  if (json) return `${JSON.stringify({ apiVersion: 'v1', kind: 'List', items }, undefined, 2)}\n`;
  return items.map(toYaml).join('---\n');
}

/** What stdout gets in place of the pods of a definition that has errors. One of those may be a secret in plain text. */
export function noPodsText(findings: readonly Finding[], json: boolean): string {
  return json ? `${JSON.stringify({ error: 'The definition has errors.', findings }, undefined, 2)}\n` : '';
}
