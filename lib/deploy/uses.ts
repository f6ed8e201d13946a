// Objects name each other in many places: volumes, variables, Spark's settings, a template inside an annotation. So this
// looks for the name as a word. It may find too much, which deploys an object early or removes it late.
import { isNamespacePolicy, NAMESPACE } from './kube/kinds';
import { isKind, type KubeObject, valueAt } from './kube/objects';
import { templateSpecOf } from './runs/workflow';

interface Subject {
  readonly kind: string;
  readonly name: string;
}

function wordsIn(object: KubeObject): Set<string> {
  const { roleRef, imagePullSecrets } = object;
  const text = JSON.stringify([templateSpecOf(object), roleRef, imagePullSecrets]).replace(/\.secrets\./g, ' ');
  // A role's name may hold a colon, which elsewhere follows a Secret's.
  return new Set([...text.split(/[^\w.-]+/), valueAt<string>(roleRef, ['name']) ?? '']);
}

function namesOf(object: KubeObject): (string | undefined)[] {
  const subjects = valueAt<Subject[]>(object, ['subjects']);
  if (subjects) return subjects.filter(({ kind }) => kind === 'ServiceAccount').map(({ name }) => name);
  // An ExternalSecret and a certificate make a Secret of another name.
  return [object.metadata.name, valueAt(object, ['spec', 'target', 'name']), valueAt(object, ['spec', 'secretName'])];
}

/** The candidates that the users name, or that those name in turn, each with the user that needs it. */
export function usedBy(users: readonly KubeObject[], candidates: readonly KubeObject[]): Map<KubeObject, KubeObject> {
  const found = new Map<KubeObject, KubeObject>();
  const left = new Set(candidates.filter((object) => !isKind(object, NAMESPACE) && !isNamespacePolicy(object)));
  const queue = users.map((user) => ({ object: user, user }));
  for (const { object, user } of queue) {
    if (left.size === 0) break;
    const words = wordsIn(object);
    for (const candidate of left) {
      const { namespace = user.metadata.namespace } = candidate.metadata;
      if (namespace !== user.metadata.namespace || !namesOf(candidate).some((name) => name && words.has(name))) continue;
      left.delete(candidate);
      found.set(candidate, user);
      queue.push({ object: candidate, user });
    }
  }
  return found;
}
