// Works out which `SparkNamespace` something is in when it only gives that namespace's name.
import { append } from '../model/data';
import type { NamespacePolicy, RolePlan } from '../model/workload';
import { podResources } from '../spark/resources';
import type { Place, Subject } from './rule';

/** Whether two things surely go to the same cluster. Outside an environment, each chart may be applied to another. */
export function areTogether(one: Place, other: Place): boolean {
  return one.cluster === undefined ? one.chart === other.chart : one.cluster === other.cluster;
}

export type NamespaceLookup = (name: string | undefined, place: Place) => Subject | undefined;

/** Returns a lookup of the `SparkNamespace` of a name: one that is together with the place, or else the only one there is. */
export function namespacesAmong(subjects: readonly Subject[]): NamespaceLookup {
  const byName = new Map<string | undefined, Subject[]>();
  for (const subject of subjects) if (subject.policy) append(byName, subject.policy.name, subject);
  return (name, place) => {
    const candidates = byName.get(name)?.filter(({ cluster }) => cluster === place.cluster) ?? [];
    return candidates.find((one) => areTogether(one, place)) ?? (candidates.length === 1 ? candidates[0] : undefined);
  };
}

function withPolicy(subject: Subject, policy: NamespacePolicy): Subject {
  const { limitRange } = policy;
  const admitted = (role: RolePlan): RolePlan => ({ ...role, resources: podResources(role.pod, limitRange) });
  switch (subject.type) {
    case 'workload': {
      const { driver, executor, step } = subject.workload;
      // A step's resources include those of Argo's containers, which its pod does not show.
      const roles = { driver: step ? driver : admitted(driver), executor: admitted(executor) };
      return { ...subject, workload: { ...subject.workload, ...roles, policy } };
    }
    case 'server':
      return { ...subject, server: { ...subject.server, policy, resources: podResources(subject.server.pod, limitRange) } };
    case 'pipeline':
      return { ...subject, pipeline: { ...subject.pipeline, policy } };
    default:
      return subject;
  }
}

/** Gives a workload outside a `SparkNamespace` the policy of the one that it names. That is for checks, and changes no object. */
export function withNamedPolicy(subject: Subject, namespaceOf: NamespaceLookup): Subject {
  const owner = subject.workload ?? subject.server ?? subject.pipeline;
  const namespace = owner && owner.policy === undefined ? namespaceOf(owner.namespace, subject) : undefined;
  if (namespace?.policy === undefined) return subject;
  return { ...withPolicy(subject, namespace.policy), assumesPolicy: !areTogether(namespace, subject) };
}
