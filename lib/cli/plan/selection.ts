// Narrows a plan to what --env and --namespace name.
import { distinct } from '../../model/data';
import { nearest } from '../../model/nearest';
import type { Plan } from '../../plan/types';
import { unknownEnvironment } from '../../project/load';
import type { Place } from '../../project/places';
import type { Finding } from '../../rules/finding';
import { refuse } from '../command';

export interface Selection {
  readonly env?: string;
  readonly namespaces?: readonly string[];
}

/** The environments that have something to plan, and those that are declared but empty. */
export function environmentsIn(places: readonly Place[]): string[] {
  const known = places.filter(({ isPlanned, environmentPath }) => isPlanned || environmentPath !== undefined);
  return distinct(known.map(({ environment }) => environment));
}

/** Refuses a name that the definition lacks, as an empty result would let a scanner pass. */
export function assertKnown(places: readonly Place[], { env, namespaces = [] }: Selection): void {
  const environments = environmentsIn(places);
  if (env !== undefined && !environments.includes(env)) throw unknownEnvironment(env, environments);
  const known = distinct(places.filter(({ environment }) => environment === (env ?? environment)).map((one) => one.namespace));
  const unknown = namespaces.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const meant = nearest(unknown, known);
  const otherwise = known.length > 0 ? 'name one of those.' : 'leave --namespace out.';
  refuse(
    `The ${env === undefined ? 'definition' : `environment ${env}`} has no namespace ${JSON.stringify(unknown)}. It names ${known.join(', ') || 'none'}.`,
    meant === undefined ? otherwise : `did you mean ${meant}?`,
    'not-found',
  );
}

/** The paths of the constructs that the selection leaves out. */
export function pathsLeftOut(places: readonly Place[], { env, namespaces }: Selection): Set<string> {
  const isLeftOut = ({ environment, environmentPath, isPlanned, namespace }: Place): boolean => {
    // What is outside every environment and is no workload, such as an operator, counts for all of them.
    if (env !== undefined && environment !== env) return isPlanned || environmentPath !== undefined;
    return isPlanned && namespaces !== undefined && !namespaces.some((name) => name === namespace);
  };
  return new Set(places.filter(isLeftOut).map(({ path }) => path));
}

/** Errors stay wherever they are, because any of them keeps the whole definition from being synthesized or deployed. */
export function narrowed(plan: Plan, places: readonly Place[], selection: Selection): Plan {
  const leftOut = pathsLeftOut(places, selection);
  const shown = places.filter(({ path, isPlanned }) => isPlanned && !leftOut.has(path));
  const isKept = ({ path }: Finding): boolean => !leftOut.has(path);
  return {
    namespaces: plan.namespaces.filter(({ name, environment }) =>
      shown.some(({ namespace, environmentPath }) => namespace === name && environmentPath === environment),
    ),
    findings: plan.findings.filter((finding) => finding.severity === 'error' || isKept(finding)),
    suppressed: plan.suppressed.filter(isKept),
  };
}
