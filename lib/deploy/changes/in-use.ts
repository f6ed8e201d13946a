// A live run may still start a pod, or be retried. So what it needs of an object that changes in place stays until a later deploy.
import type { Dictionary } from '../../model/data';
import { CONFIG_MAP, ROLE } from '../kube/kinds';
import { annotationOf, isKind, type KubeObject, valueAt } from '../kube/objects';
import { PAUSED } from '../marks';
import { referencesOf } from '../references';
import { isManual } from '../runs/activity';

interface Rule {
  readonly apiGroups?: readonly string[];
  readonly resources?: readonly string[];
  readonly verbs: readonly string[];
}

function rightsOf({ apiGroups = [], resources = [], verbs }: Rule): string[] {
  return apiGroups.flatMap((group) => resources.flatMap((resource) => verbs.map((verb) => `${verb} ${group}/${resource}`)));
}

function withOldRights(role: KubeObject, live: KubeObject): KubeObject {
  const rules = valueAt<Rule[]>(role, ['rules']) ?? [];
  const granted = new Set(rules.flatMap(rightsOf));
  const lost = (valueAt<Rule[]>(live, ['rules']) ?? []).filter((rule) => rightsOf(rule).some((right) => !granted.has(right)));
  return lost.length === 0 ? role : { ...role, rules: [...rules, ...lost] };
}

/** Each version of the code has a key of its own. */
function withOldCode(configMap: KubeObject, live: KubeObject, runs: readonly KubeObject[]): KubeObject {
  const references = runs.flatMap(referencesOf).filter(({ kind, name }) => kind === live.kind && name === live.metadata.name);
  const keys = new Set(references.flatMap((reference) => reference.keys ?? []));
  const used = Object.entries(valueAt<Dictionary>(live, ['data']) ?? {}).filter(([key]) => keys.has(key));
  return used.length === 0
    ? configMap
    : { ...configMap, data: { ...Object.fromEntries(used), ...valueAt<Dictionary>(configMap, ['data']) } };
}

/** An object of a workload, with what that workload's live runs still need of the one in the cluster. */
export function withWhatRunsUse(object: KubeObject, live: KubeObject, runs: readonly KubeObject[]): KubeObject {
  if (runs.length === 0) return object;
  if (isKind(object, ROLE)) return withOldRights(object, live);
  if (isKind(object, CONFIG_MAP)) return withOldCode(object, live, runs);
  const wouldResume = annotationOf(live, PAUSED) && runs.some(isManual) && valueAt(object, ['spec', 'suspend']) === false;
  return wouldResume ? { ...object, spec: { ...(object.spec as object), suspend: undefined } } : object;
}
