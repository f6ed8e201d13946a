import { define } from '../model/define';
import type { NamespacePolicy, RolePlan, Workload } from '../model/workload';
import type { Subject } from '../rules/rule';
import { resolveWorkload } from '../spark/resolve';
import { podResources } from '../spark/resources';
import { IMAGE_KEY, type Submission } from './submission';

// Its name tells no version of Spark.
const ANY_IMAGE = 'example.com/any-image:1';

/** Added after the workload is worked out, because the library would otherwise fit the pods to the namespace. */
function within(workload: Workload, policy: NamespacePolicy): Workload {
  const admitted = (plan: RolePlan): RolePlan => ({ ...plan, resources: podResources(plan.pod, policy.limitRange) });
  return {
    ...workload,
    namespace: policy.name,
    policy,
    driver: admitted(workload.driver),
    executor: admitted(workload.executor),
  };
}

/** A source's props as rules see them. */
export function subjectOf(submission: Submission, path: string, policy?: NamespacePolicy): Subject {
  const { kind, workloadKind, name, props, conf, root } = submission;
  const image = props.value.image ?? (conf.has(IMAGE_KEY) ? undefined : ANY_IMAGE);
  const own = { ...props.value, name: name.text, ...(kind === 'defaults' && { image, main: { class: 'Any' } }) };
  props.locate(['name'], name);
  const { definition, problems } = define(workloadKind, name.text, own, { defaults: [] });
  // Only resources are applied under the names that they have here.
  const chart = kind === 'defaults' || root.source.type === 'spark-submit' ? path : root.source.file;
  if (definition === undefined) return { path, chart, invalid: problems };
  const workload = resolveWorkload(definition);
  return { path, chart, workload: policy ? within(workload, policy) : workload };
}
