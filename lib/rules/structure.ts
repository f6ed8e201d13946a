// Rules about the construct tree: names, references and dependencies. judge.ts reports the first three, which have no check.
import type { Dictionary } from '../model/data';
import { given, listed, say } from '../model/wording';
import type { Rule, RuleProblem, Subject, UserObject } from './rule';

export const invalidProps: Rule = {
  id: 'invalid-props',
  severity: 'error',
  judgesOneValue: true,
  summary: 'A prop is missing, unknown or has a value that is not allowed. It cannot be suppressed.',
};

export const staleSuppression: Rule = {
  id: 'stale-suppression',
  severity: 'warning',
  summary: 'An entry of `suppress` names no rule, or a rule that finds nothing there.',
};

export const uncheckedServer: Rule = {
  id: 'unchecked-server',
  severity: 'warning',
  summary: 'A mandatory rule of your own has no `checkServer`, so a history server or a shuffle service passes it unchecked.',
};

export const duplicateName: Rule = {
  id: 'duplicate-name',
  severity: 'error',
  summary:
    "Two constructs of one chart have the same name in the same namespace, so one would overwrite the other or select the other's pods.",
  *acrossSubjects(subjects) {
    const charts = new Map<unknown, Map<string, Subject>>();
    for (const subject of subjects) {
      const taken = charts.get(subject.chart) ?? new Map<string, Subject>();
      charts.set(subject.chart, taken);
      const owner = subject.workload ?? subject.server;
      const objects = (subject.objects ?? []).map(({ kind, metadata }) => ({ kind, ...metadata }));
      const names = owner ? [{ kind: 'workload', name: owner.name, namespace: owner.namespace }, ...objects] : objects;
      for (const { kind, name, namespace } of names) {
        const id = `${kind}/${namespace}/${name}`;
        const other = taken.get(id);
        if (other !== undefined && other !== subject) {
          const message = say`the ${kind} "${name}" is also defined by ${{ construct: other.path }}.`;
          yield [subject, { message, fix: 'give one of them another name.', at: ['name'] }];
          break;
        }
        taken.set(id, subject);
      }
    }
  },
};

/** A job mounts the claim that has the name of the server's in its own namespace. Such a claim may be made outside the definition. */
function historyClaimProblem(
  { at, name, namespace, through }: Omit<NonNullable<Subject['references']>[number], 'kind'>,
  home: string,
  subject: Subject,
  userObjects: readonly UserObject[],
): RuleProblem | undefined {
  const isDefinedIn = (where: string | undefined): boolean =>
    userObjects.some(
      ({ manifest: { kind, metadata }, cluster }) =>
        kind === 'PersistentVolumeClaim' && metadata.name === name && metadata.namespace === where && cluster === subject.cluster,
    );
  if (namespace === undefined || isDefinedIn(home)) return undefined;
  return {
    severity: isDefinedIn(namespace) ? 'error' : 'warning',
    message: say`${given(at)} is the history server "${through}", whose claim "${name}" is in "${namespace}"; pods in "${home}" cannot mount it.`,
    fix: `give the server an eventLog in an object store. If "${home}" has its own claim on the same storage, write eventLog: { claim: '${name}' }.`,
    at,
  };
}

export const referenceElsewhere: Rule = {
  id: 'reference-in-other-namespace',
  severity: 'error',
  summary:
    'A Secret, ConfigMap, claim or account is passed as a construct, but is in another namespace than the pods that need it. The same goes for the claim of a history server that is passed as `eventLog`; that is only a warning unless the definition creates the claim.',
  *acrossSubjects(subjects, userObjects) {
    for (const subject of subjects) {
      const owner = subject.workload ?? subject.server;
      const reported = new Set<string>();
      for (const { at, kind, name, namespace, isImported, through } of subject.references ?? []) {
        if (isImported) continue;
        if (owner?.namespace === undefined || namespace === owner.namespace || at[0] === 'submitter') continue;
        if (reported.has(`${kind}/${name}`)) continue;
        reported.add(`${kind}/${name}`);
        if (through !== undefined) {
          const problem = historyClaimProblem({ at, name, namespace, through }, owner.namespace, subject, userObjects);
          if (problem) yield [subject, problem];
          continue;
        }
        const where = namespace === undefined ? 'has no namespace' : `is in "${namespace}"`;
        const message = say`${given(at)} is the ${kind} "${name}", which ${where}; pods in "${owner.namespace}" cannot use it.`;
        const fix = /^(External|Sealed)Secret$/.test(kind)
          ? `define it inside the SparkNamespace, or give it namespace: '${owner.namespace}'.`
          : `give the ${kind} metadata: { namespace: '${owner.namespace}' }.`;
        yield [subject, { message, fix, at }];
      }
    }
  },
};

/** The kind of object that each prop refers to. The prop is the last element of a path that is not an index. */
const REFERENCE_KINDS: Dictionary<string> = {
  secret: 'Secret',
  tlsSecret: 'Secret',
  imagePullSecrets: 'Secret',
  configMap: 'ConfigMap',
  claim: 'PersistentVolumeClaim',
  serviceAccount: 'ServiceAccount',
};

export const wrongReferenceKind: Rule = {
  id: 'wrong-reference-kind',
  severity: 'error',
  summary:
    'A construct is passed where another kind of object is meant, such as a ConfigMap as a Secret. The pod would not find it.',
  *acrossSubjects(subjects) {
    for (const subject of subjects) {
      const reported = new Set<string>();
      for (const { at, kind, name } of subject.references ?? []) {
        const prop = at.findLast((step) => typeof step === 'string') ?? '';
        const expected = REFERENCE_KINDS[prop];
        // An ExternalSecret or a SealedSecret counts as a Secret, because it creates one.
        if (expected === undefined || kind.endsWith(expected) || reported.has(`${prop}/${name}`)) continue;
        reported.add(`${prop}/${name}`);
        const message = say`${given(at)} is the ${kind} "${name}", but pods would look for a ${expected} of that name.`;
        yield [subject, { message, fix: `pass a ${expected}.`, at }];
      }
    }
  },
};

export const dependencyNotAwaited: Rule = {
  id: 'dependency-not-awaited',
  severity: 'warning',
  needs: ['apache-build'],
  summary: '`node.addDependency()` names a job. That orders only how the objects are applied: nothing waits for the job to end.',
  *acrossSubjects(subjects) {
    for (const subject of subjects) {
      if (!subject.unawaited?.length) continue;
      const message = `this depends on ${listed(subject.unawaited)}, but does not wait for it to end: both start when they are applied.`;
      const fix =
        'make them steps of a SparkPipeline, or remove the dependency and start them one after another with spark-constructs run. Under Pulumi, give SparkComponent the wait option.';
      yield [subject, { message, fix }];
    }
  },
};
