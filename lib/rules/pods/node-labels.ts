// The rule for a misspelt node label, among those that Kubernetes and the clouds set themselves.
import { isDeferred } from '../../model/deferred';
import { nearest } from '../../model/nearest';
import type { Path } from '../../model/problem';
import type { PodSpec } from '../../model/props/kubernetes';
import type { Rule, RuleProblem } from '../rule';
import { isServer, originOf } from '../runnable';
import { eachPod, type PodView, specPath } from './view';

/** The labels' usual values. Providers add more, so only a value that is close to one of these is reported. */
const KNOWN_LABELS: ReadonlyMap<string, readonly string[]> = new Map([
  ['karpenter.sh/capacity-type', ['spot', 'on-demand', 'reserved']],
  ['eks.amazonaws.com/capacityType', ['SPOT', 'ON_DEMAND', 'CAPACITY_BLOCK']],
  ['cloud.google.com/gke-spot', ['true']],
  ['cloud.google.com/gke-preemptible', ['true']],
  ['cloud.google.com/gke-provisioning', ['spot', 'standard', 'preemptible']],
  ['kubernetes.azure.com/scalesetpriority', ['spot', 'regular']],
  ['kubernetes.io/arch', ['amd64', 'arm64']],
  ['kubernetes.io/os', ['linux', 'windows']],
  ['node.kubernetes.io/instance-type', []],
  ['topology.kubernetes.io/zone', []],
  ['topology.kubernetes.io/region', []],
]);

/** What `uname` calls the architectures. Kubernetes uses Go's names. */
const OTHER_NAMES: ReadonlyMap<string, string> = new Map([
  ['x8664', 'amd64'],
  ['aarch64', 'arm64'],
]);

function folded(text: string): string {
  return text.toLowerCase().replace(/[-_]/g, '');
}

function meantKey(key: string): string | undefined {
  // Typos are not looked for, because a longer domain or another ending makes a real label, as in beta.kubernetes.io/arch.
  return [...KNOWN_LABELS.keys()].find((known) => folded(known) === folded(key));
}

function meantValue(value: string, known: readonly string[]): string | undefined {
  if (known.includes(value) || isDeferred(value)) return undefined;
  const name = OTHER_NAMES.get(folded(value)) ?? folded(value);
  return known.find((other) => folded(other) === name) ?? nearest(value, known);
}

/** Each label that a pod selects or avoids, with the values that it names. */
function labelsNamedIn({ nodeSelector = {}, affinity }: PodSpec): [key: string, values: readonly string[]][] {
  const { requiredDuringSchedulingIgnoredDuringExecution: required, preferredDuringSchedulingIgnoredDuringExecution: preferred } =
    affinity?.nodeAffinity ?? {};
  const terms = [...(required?.nodeSelectorTerms ?? []), ...(preferred ?? []).map(({ preference }) => preference)];
  const expressions = terms.flatMap((term) => term?.matchExpressions ?? []);
  return [
    ...Object.entries(nodeSelector).map(([key, value]): [string, string[]] => [key, [value]]),
    ...expressions.map(({ key = '', values = [] }): [string, readonly string[]] => [key, values]),
  ];
}

function labelPath(view: PodView, key: string): Path {
  const { owner, role, props, at } = view;
  const spot = isServer(owner) ? undefined : owner.props.executor.spot;
  if (props.nodeSelector?.[key] !== undefined) return [...at, 'nodeSelector', key];
  if (typeof spot === 'object' && spot.labels?.[key] !== undefined) return ['executor', 'spot', 'labels', key];
  if (props.nodePool?.labels[key] !== undefined) return [...at, 'nodePool'];
  if (props.pod?.spec?.nodeSelector?.[key] !== undefined) return specPath(view, 'nodeSelector', key);
  const bySetting = originOf(owner, `spark.kubernetes.${role}.node.selector.${key}`, `spark.kubernetes.node.selector.${key}`);
  return bySetting ?? (props.affinity ? [...at, 'affinity'] : specPath(view, 'affinity'));
}

function* misspeltLabels(view: PodView): Generator<RuleProblem> {
  if (!view.spec.nodeSelector && !view.spec.affinity) return;
  for (const [key, values] of labelsNamedIn(view.spec)) {
    const known = meantKey(key);
    if (known === undefined) continue;
    if (known !== key)
      yield { message: `the node label ${key} is spelt ${known} on nodes.`, fix: `write '${known}'.`, at: labelPath(view, key) };
    for (const value of values) {
      const meant = meantValue(value, KNOWN_LABELS.get(known) ?? []);
      if (meant === undefined) continue;
      yield {
        message: `the node label ${key} is given as "${value}", but nodes have "${meant}", and only the exact text matches.`,
        fix: `write '${meant}'.`,
        at: labelPath(view, key),
      };
    }
  }
}

export const misspeltNodeLabel: Rule = {
  id: 'misspelt-node-label',
  severity: 'warning',
  judgesOneValue: true,
  summary:
    'A selector or a node affinity misspells a label that Kubernetes, Karpenter or a cloud sets, as with `Spot` for `spot` or `x86_64` for `amd64`. It matches no node, so the pod stays pending or the preference has no effect.',
  ...eachPod(misspeltLabels),
};
