// Rules that compare the declared External and Sealed Secrets with how workloads use them.
import { isDeferred } from '../../model/deferred';
import { nearest } from '../../model/nearest';
import type { PodTemplate } from '../../model/props/kubernetes';
import type { Rule, RuleProblem, Subject } from '../rule';
import { declaredByCluster, type Declaring, quotedList, subjectPods } from './declared';

/** A Secret that a controller will create from an ExternalSecret or a SealedSecret. */
export interface SecretDeclaration {
  readonly type: 'secret';
  readonly name: string;
  readonly namespace?: string;
  /** The Secret's keys. It is undefined when the external store decides them. */
  readonly keys?: readonly string[];
  readonly secretType: string;
}

type SecretKeyUse = readonly [secret: string | undefined, key: string];
type FindSecret = (name: string | undefined) => Declaring<SecretDeclaration> | undefined;

const PULL_SECRET_TYPES = ['kubernetes.io/dockerconfigjson', 'kubernetes.io/dockercfg'];

function idOf(namespace: string | undefined, name: string | undefined): string {
  return `${namespace ?? ''}/${name}`;
}

/** Runs a check on each workload and server, with a function that finds a declared Secret of its namespace by name. */
function withSecrets(check: (subject: Subject, find: FindSecret) => Iterable<RuleProblem>): NonNullable<Rule['acrossSubjects']> {
  return function* (subjects): Generator<[Subject, RuleProblem]> {
    const indexes = new Map<unknown, Map<string, Declaring<SecretDeclaration>>>();
    for (const [cluster, secrets] of declaredByCluster<SecretDeclaration>(subjects, 'secret'))
      indexes.set(
        cluster,
        new Map(secrets.map((secret) => [idOf(secret.declaration.namespace, secret.declaration.name), secret])),
      );
    for (const subject of indexes.size > 0 ? subjects : []) {
      const owner = subject.workload ?? subject.server;
      const find: FindSecret = (name) => {
        const id = idOf(owner?.namespace, name);
        return indexes.get(subject.cluster)?.get(id) ?? indexes.get(undefined)?.get(id);
      };
      for (const problem of owner ? check(subject, find) : []) yield [subject, problem];
    }
  };
}

/** Yields the Secret keys that a pod needs. Without one, the pod does not start, or finds an empty folder instead of a file. */
function* keysUsedBy({ spec = {} }: PodTemplate): Generator<SecretKeyUse> {
  const containers = [...(spec.initContainers ?? []), ...(spec.containers ?? [])];
  for (const { valueFrom } of containers.flatMap(({ env = [] }) => env)) {
    const reference = valueFrom?.secretKeyRef;
    if (reference && !reference.optional) yield [reference.name, reference.key];
  }
  const mounts = containers.flatMap(({ volumeMounts = [] }) => volumeMounts);
  for (const { name, secret, projected } of spec.volumes ?? []) {
    const sources = [
      secret && { ...secret, name: secret.secretName },
      ...(projected?.sources ?? []).map((source) => source.secret),
    ];
    for (const source of sources) for (const { key } of source?.optional ? [] : (source?.items ?? [])) yield [source?.name, key];
    if (secret === undefined || secret.items || secret.optional) continue;
    for (const mount of mounts) if (mount.name === name && mount.subPath !== undefined) yield [secret.secretName, mount.subPath];
  }
}

function keysUsedInSettings({ workload }: Subject): SecretKeyUse[] {
  return Object.entries(workload?.conf ?? {})
    .filter(([setting]) => /^spark\.kubernetes\.(driver|executor)\.secretKeyRef\./.test(setting))
    .map(([, value]) => [value.split(':')[0], value.split(':')[1] ?? '']);
}

export const missingSecretKey: Rule = {
  id: 'missing-secret-key',
  severity: 'error',
  summary: 'A workload reads a key that the declared External or Sealed Secret does not have. Its pod would not start.',
  acrossSubjects: withSecrets(function* (subject, find) {
    const uses = [...subjectPods(subject).flatMap(({ pod }) => [...keysUsedBy(pod)]), ...keysUsedInSettings(subject)];
    for (const [name, key] of new Map(uses.map((use) => [use.join('/'), use])).values()) {
      const secret = find(name);
      const keys = secret?.declaration.keys;
      if (keys === undefined || keys.includes(key) || isDeferred(key)) continue;
      const meant = nearest(key, keys);
      yield {
        message: `the Secret "${name}" has no key "${key}"; it has ${quotedList(keys)}.`,
        fix: meant === undefined ? `add the key to ${secret?.path}, or use one that it has.` : `did you mean "${meant}"?`,
      };
    }
  }),
};

export const wrongSecretType: Rule = {
  id: 'wrong-secret-type',
  severity: 'error',
  summary: 'A declared External or Sealed Secret is used to pull images, and is not of a type that the kubelet reads.',
  acrossSubjects: withSecrets(function* (subject, find) {
    const names = subjectPods(subject).flatMap(({ pod }) => (pod.spec?.imagePullSecrets ?? []).map(({ name }) => name));
    for (const name of new Set(names)) {
      const secret = find(name);
      if (secret === undefined || PULL_SECRET_TYPES.includes(secret.declaration.secretType)) continue;
      yield {
        message: `the pull secret "${name}" is of type ${secret.declaration.secretType}, which the kubelet ignores.`,
        fix: `give ${secret.path} type: '${PULL_SECRET_TYPES[0]}' and the key '.dockerconfigjson'.`,
        at: ['imagePullSecrets'],
      };
    }
  }),
};

export const secretDefinedTwice: Rule = {
  id: 'secret-defined-twice',
  severity: 'error',
  summary:
    'An External Secret and a Sealed Secret would make the same Secret. The controller that comes second refuses to update it.',
  *acrossSubjects(subjects) {
    for (const secrets of declaredByCluster<SecretDeclaration>(subjects, 'secret').values()) {
      const taken = new Map<string, Subject>();
      for (const secret of secrets) {
        const { name, namespace } = secret.declaration;
        const other = taken.get(idOf(namespace, name));
        taken.set(idOf(namespace, name), secret);
        // `duplicate-name` reports two objects of the same kind, and two charts may go to different clusters.
        if (other === undefined || other.chart !== secret.chart || other.objects?.[0]?.kind === secret.objects?.[0]?.kind)
          continue;
        const message = `${other.path} also makes the Secret "${name}".`;
        yield [secret, { message, fix: 'give one of them another name.', at: ['name'] }];
      }
    }
  },
};
