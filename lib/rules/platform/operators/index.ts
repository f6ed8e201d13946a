// Rules that compare the declared Spark operators with each other and with the workloads that they must run.
import { isPlain } from '../../../model/data';
import { isGang } from '../../../spark/gang';
import type { Rule, RuleProblem, Subject } from '../../rule';
import { quotedList } from '../declared';
import { applicationSpecOf, type OperatorScope, operatorScopesOf, watches } from './watch';

/** Fields of a Kubeflow role that only its webhook puts on pods. */
const WEBHOOK_FIELDS = new Set(
  `affinity configMaps dnsConfig env envFrom gpu hostAliases hostNetwork initContainers lifecycle memoryLimit nodeSelector
  podSecurityContext ports priorityClassName schedulerName securityContext shareProcessNamespace sidecars
  terminationGracePeriodSeconds tolerations`.split(/\s+/),
);

function describeWatch({ operator, namespaces }: OperatorScope): string {
  const names = namespaces === 'all' ? 'every namespace' : quotedList([...namespaces].sort()) || 'no namespace';
  return `${operator.path} watches ${names}`;
}

function unwatched({ workload }: Subject, scopes: readonly OperatorScope[]): RuleProblem | undefined {
  const namespace = workload?.namespace;
  const mayWatch = (scope: OperatorScope): boolean =>
    watches(scope, namespace) || Boolean(scope.operator.declaration.watchesByLabel);
  if (scopes.length === 0 || scopes.some(mayWatch)) return undefined;
  const watched = scopes.map(describeWatch).join(', and ');
  if (namespace !== undefined) {
    return {
      message: `the namespace "${namespace}" is not watched: ${watched}. The application would be accepted and never start.`,
      fix: `add '${namespace}' to the operator's watch, or move the workload.`,
      at: ['namespace'],
    };
  }
  return {
    message: `this workload names no namespace, and starts only if it is applied to a watched one: ${watched}.`,
    fix: "put it in a SparkNamespace, set its namespace, or give the operator watch: 'all'.",
    at: ['namespace'],
    severity: 'warning',
  };
}

export const namespaceNotWatched: Rule = {
  id: 'namespace-not-watched',
  severity: 'error',
  summary: 'A workload is in a namespace that the declared operator does not watch. It would be accepted and never start.',
  *acrossSubjects(subjects) {
    const scopes = operatorScopesOf(subjects);
    for (const subject of scopes.all.length > 0 ? subjects : []) {
      const problem = subject.workload && unwatched(subject, scopes.around(subject, subject.workload.backend));
      if (problem) yield [subject, problem];
    }
  },
};

export const operatorWatchesNothing: Rule = {
  id: 'operator-watches-nothing',
  severity: 'error',
  summary:
    "The definition gives an operator no namespace to watch. Kubeflow's Helm chart would then watch all namespaces, and Apache's only the operator's own.",
  *acrossSubjects(subjects) {
    for (const { operator, namespaces } of operatorScopesOf(subjects).all) {
      if (namespaces === 'all' || namespaces.size > 0 || operator.declaration.watchesByLabel) continue;
      const message = 'there is no namespace for this operator to watch.';
      const fix = "define a SparkNamespace, or set watch to a list of namespaces or 'all'.";
      yield [operator, { message, fix, at: ['watch'] }];
    }
  },
};

function clash(scope: OperatorScope, other: OperatorScope): RuleProblem | undefined {
  const own = scope.operator.declaration;
  const theirs = other.operator.declaration;
  if (own.name === theirs.name && !own.existing && !theirs.existing)
    return {
      message: `${other.operator.path} is also named "${own.name}".`,
      fix: 'give one of them another name.',
      at: ['name'],
    };
  const shares = scope.namespaces === 'all' || [...scope.namespaces].some((namespace) => watches(other, namespace));
  if (own.backend !== theirs.backend || !shares) return undefined;
  return {
    message: `two operators would each submit the same applications: ${describeWatch(scope)}, and ${describeWatch(other)}.`,
    fix: 'give each a watch list of its own, or remove one.',
    at: ['watch'],
  };
}

export const operatorsOverlap: Rule = {
  id: 'operators-overlap',
  severity: 'error',
  summary: 'Two operators of one cluster have the same name, or are of one kind and watch the same namespace.',
  *acrossSubjects(subjects) {
    const { all } = operatorScopesOf(subjects);
    for (const [index, scope] of all.entries()) {
      const earlier = all.slice(0, index).filter(({ operator }) => operator.cluster === scope.operator.cluster);
      const problem = earlier.map((other) => clash(scope, other)).find(Boolean);
      if (problem) yield [scope.operator, problem];
    }
  },
};

function webhookFields(spec: Readonly<Record<string, unknown>>): string[] {
  const ofRoles = ['driver', 'executor'].flatMap((role) =>
    Object.entries(isPlain(spec[role]) ? spec[role] : {})
      .filter(([field, value]) => WEBHOOK_FIELDS.has(field) && value !== undefined && value !== null)
      .map(([field]) => `${role}.${field}`),
  );
  // The operator passes scratch volumes as Spark settings, so they do not need the webhook.
  const volumes = Array.isArray(spec.volumes) ? (spec.volumes as { name?: unknown }[]) : [];
  const mountsVolumes = volumes.some((volume) => !String(volume?.name).startsWith('spark-local-dir-'));
  const shared = ['sparkConfigMap', 'hadoopConfigMap', 'monitoring'].filter((field) => spec[field]);
  return [...ofRoles, ...(mountsVolumes ? ['volumes'] : []), ...shared];
}

export const operatorLacksFeature: Rule = {
  id: 'operator-lacks-feature',
  severity: 'error',
  summary:
    'A workload needs batch scheduling or the webhook, and the declared Kubeflow operator has that feature off. The settings that need it would be ignored.',
  *acrossSubjects(subjects) {
    for (const { operator, workloads } of operatorScopesOf(subjects).all) {
      const { batchScheduler, webhook } = operator.declaration;
      for (const subject of workloads) {
        const spec = applicationSpecOf(subject);
        if (batchScheduler === false && spec.batchScheduler !== undefined) {
          const message = `batch scheduling is off in ${operator.path}, so no gang would be formed.`;
          const fix = 'set batchScheduler: true on the operator, or scheduler.gang: false here.';
          yield [subject, { message, fix, at: ['scheduler'] }];
        }
        if (webhook === false && subject.workload && isGang(subject.workload, 'kueue')) {
          const message = `the webhook is off in ${operator.path}, so the node labels and tolerations of Kueue's flavor would not reach the pods.`;
          yield [subject, { message, fix: 'turn the webhook on.', at: ['scheduler'], severity: 'warning' }];
        }
        const lost = webhook === false ? webhookFields(subject.workload?.props.operatorSpec ?? {}) : [];
        if (lost.length > 0) {
          const message = `operatorSpec sets ${lost.join(', ')}, which would not reach the pods: the webhook is off in ${operator.path}.`;
          yield [subject, { message, fix: "use the workload's own props or pod, or turn the webhook on.", at: ['operatorSpec'] }];
        }
      }
    }
  },
};
