// Turns a source's props into the `Subject` that rules check, working around props that are unknown or invalid.
import { define, type Defined } from '../model/define';
import type { Edition } from '../model/props/workloads';
import type { WordedProblem } from '../model/wording';
import { imageOf, type NamespacePolicy, type RolePlan, type Workload, type WorkloadDefinition } from '../model/workload';
import type { Subject } from '../rules/rule';
import { resolveWorkload } from '../spark/resolve';
import { podResources } from '../spark/resources';
import { placeOf } from './locate';
import { UNKNOWN_PARTS } from './read/template/macros';
import type { Fields, Path } from './read/types';
import { valueInSource } from './read/values';
import type { Submission } from './submission';
import { isPlaceholder } from './translate/unknowns';

// This stand-in image implies no version of Spark.
export const ANY_IMAGE = 'example.com/any-image:1';
/** No other prop depends on these, so the rest can be checked when they are invalid. */
const SEPARATE_PROPS = /^(name|namespace|metadata|schedule|sparkVersion|(submissionR|r)etr(ies|yInterval)|cleanupAfter)$/;
// Each round removes every invalid prop, which may make its parent invalid for the next round.
const MOST_ROUNDS = 8;

/** Adds the policy after the workload is resolved, because the library would otherwise adjust the pods to fit the namespace. */
function withPolicy(workload: Workload, policy: NamespacePolicy): Workload {
  const admitted = (plan: RolePlan): RolePlan => ({ ...plan, resources: podResources(plan.pod, policy.limitRange) });
  return {
    ...workload,
    namespace: policy.name,
    policy,
    driver: admitted(workload.driver),
    executor: admitted(workload.executor),
  };
}

/** Replaces the unknown parts of a prop with a plain word. Failing that, it removes the prop or its parent. */
function removeInvalid(props: Fields, at: Path): void {
  const parent = valueInSource(props, at.slice(0, -1)) as Fields | undefined;
  const key = String(at.at(-1));
  const value = valueInSource(props, at);
  const plain = typeof value === 'string' ? value.replace(UNKNOWN_PARTS, 'unknown') : value;
  if (parent && typeof plain === 'string' && plain !== value) parent[key] = plain;
  else if (parent && value !== undefined && !Array.isArray(parent)) Reflect.deleteProperty(parent, key);
  else if (at.length > 1) removeInvalid(props, at.slice(0, -1));
}

function canSetAside(submission: Submission, { at = [] }: WordedProblem): boolean {
  const { field, isUnspecified } = placeOf(submission, { at });
  return (
    SEPARATE_PROPS.test(String(at[0])) || isUnspecified || isPlaceholder(field.text) || (submission.hasGaps && at.length > 0)
  );
}

interface SubjectOptions {
  readonly policy?: NamespacePolicy;
  /** `import` judges a job in the edition that it writes. `check` uses edition 1, which adds the least to a source's pods. */
  readonly edition?: Edition;
}

/**
 * Invalid props are set aside if they are only unknown or nothing else depends on them, so a subject may have both `invalid` and
 * `workload`.
 */
export function subjectOf(submission: Submission, path: string, { policy, edition }: SubjectOptions = {}): Subject {
  const { kind, workloadKind, name, props, root } = submission;
  const { file, builtBy, parent } = root.source;
  // Names can clash only between resources of one file or overlay, so any other source counts as a chart of its own.
  const chart = kind === 'defaults' || submission.hasChosenName || parent ? path : (builtBy ?? file);
  const defined = (own: Fields): Defined<WorkloadDefinition> => {
    const image = imageOf(own) === undefined ? ANY_IMAGE : own.image;
    const main = submission.servesConnect ? undefined : (own.main ?? { class: 'Any' });
    return define(workloadKind, `line-${own.name ? 0 : root.line}`, { ...own, image, main, edition }, { defaults: [] });
  };

  props.locate(['name'], name);
  let own: Fields = { ...props.value, name: name.text };
  let { definition, problems } = defined(own);
  const invalid = problems;
  if (invalid?.every((problem) => canSetAside(submission, problem))) {
    own = JSON.parse(JSON.stringify(own)) as Fields;
    for (let round = 0; problems && round < MOST_ROUNDS; round++) {
      for (const { at = [] } of problems) removeInvalid(own, at);
      ({ definition, problems } = defined(own));
    }
  }
  if (definition === undefined) return { type: 'invalid', path, chart, invalid };
  const workload = resolveWorkload(definition);
  return { type: 'workload', path, chart, invalid, workload: policy ? withPolicy(workload, policy) : workload };
}
