import type { z } from 'zod';
import { type Dictionary, isPlain, sortedEntries, unlessEmpty } from '../../model/data';
import type { Path } from '../../model/problem';
import { issueOf, unknownKey } from '../../model/schema/expectation';
import { custom, either, list, plain, type Shape } from '../../model/schema/kit';
import { placementShape } from '../../model/schema/pods';
import { dnsLabel, flag, nameOr, pattern } from '../../model/schema/values';
import type { WordedProblem } from '../../model/wording';
import type { OperatorBackend, OperatorDeclaration } from '../../rules/platform/watch';
import { tolerationOf } from '../../spark/pod-parts';
import type { SparkOperatorProps } from './props';

/** What the definition asks of an operator. */
export interface Needs {
  readonly namespaces: 'all' | readonly string[];
  readonly batchScheduler: boolean;
}

/** What is known of one operator's Helm chart. */
export interface OperatorChart<P extends SparkOperatorProps> {
  readonly backend: OperatorBackend;
  readonly apiGroup: string;
  readonly name: string;
  readonly repository: string;
  readonly version: string;
  readonly topLevelKeys: readonly string[];
  /** Paths that `values` may not set, each with the fix: those that a prop owns, and those that only tutorials know. */
  readonly refusedValues: Dictionary<string>;
  readonly schema: z.ZodType<P>;
  features(props: P): Pick<OperatorDeclaration, 'webhook' | 'batchScheduler' | 'watchesByLabel'>;
  values(props: P, needs: Needs): Dictionary;
}

const watchesAll = custom<'all'>(
  "'all' or a list of namespaces",
  "write 'all', or ['team-a', 'team-b'].",
  (value) => value === 'all',
);

function faultInData(value: unknown, path: Path): z.core.$ZodRawIssue[] {
  if (path.length > 32) return [issueOf({ complaint: 'is nested too deeply', fix: 'remove the cycle.' }, path.slice(0, 2))];
  if (Array.isArray(value)) return value.flatMap((item, index) => faultInData(item, [...path, index]));
  if (isPlain(value)) return Object.entries(value).flatMap(([key, item]) => faultInData(item, [...path, key]));
  if (value === undefined || value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value)) return [];
  return [
    issueOf({ allowed: 'plain data', fix: 'give text, a number or a boolean; for a Pulumi Output, deferred(output).' }, path),
  ];
}

const chartValues = plain({ complaint: 'is not an object', fix: 'write { key: value }.' }).check(({ value, issues }) => {
  issues.push(...faultInData(value, []));
});

export const operatorShape: Shape<SparkOperatorProps> = {
  name: dnsLabel,
  namespace: dnsLabel,
  watch: either(Array.isArray, list(nameOr(dnsLabel, 'a SparkNamespace')), watchesAll),
  existing: flag,
  version: pattern(/^v?\d+\.\d+\.\d+[-+.\w]*$/, 'the version of a chart', "write it like '2.5.2'."),
  repository: pattern(
    /^(https?|oci):\/\/[^\s@]+$/,
    'an https:// or oci:// URL without credentials',
    'give the URL of the repository.',
  ),
  highAvailability: flag,
  metrics: flag,
  nodePool: placementShape.nodePool,
  values: chartValues,
};

export function valueAt(values: Dictionary | undefined, path: string): unknown {
  return path.split('.').reduce<unknown>((parent, key) => (isPlain(parent) ? parent[key] : undefined), values);
}

/** Helm ignores a value that its chart does not know. */
export function valuesProblems(
  { values, version }: SparkOperatorProps,
  chart: OperatorChart<SparkOperatorProps>,
): WordedProblem[] {
  const refused = Object.entries(chart.refusedValues).filter(([path]) => valueAt(values, path) !== undefined);
  // Another version of the chart may have other keys.
  const keys = (version ?? chart.version) === chart.version ? sortedEntries(values).map(([key]) => key) : [];
  const unknown = keys.filter(
    (key) => key !== 'global' && !chart.topLevelKeys.includes(key) && !Object.hasOwn(chart.refusedValues, key),
  );
  return [
    ...refused.map(([path, fix]) => ({ message: `values.${path} cannot be set.`, fix, at: ['values', ...path.split('.')] })),
    ...unknown.map((key) => ({
      message: `values.${key} is not a value of the chart, and would be ignored.`,
      fix: unknownKey(key, chart.topLevelKeys).fix,
      at: ['values', key],
    })),
  ];
}

/** The fields of a pod that both charts take under these names. */
export function placementValues({ nodePool, highAvailability }: SparkOperatorProps, labelSelector?: Dictionary): Dictionary {
  const spread = { maxSkew: 1, topologyKey: 'kubernetes.io/hostname', whenUnsatisfiable: 'ScheduleAnyway' };
  return {
    nodeSelector: unlessEmpty(nodePool?.labels),
    tolerations: unlessEmpty(nodePool?.taints.map(tolerationOf)),
    topologySpreadConstraints: highAvailability ? [{ ...spread, ...(labelSelector && { labelSelector }) }] : undefined,
  };
}
