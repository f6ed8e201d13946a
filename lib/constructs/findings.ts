// Runs the rules over the construct tree, and reports their errors and warnings at synthesis.
import { ApiObject, Chart } from 'cdk8s';
import type { Construct, IConstruct } from 'constructs';
import { takeOverSynthesis } from '../cdk8s';
import { append } from '../model/data';
import { deferredValues, isDeferred } from '../model/deferred';
import { describeFinding, type Finding, findingOf, type SuppressedFinding } from '../rules/finding';
import { runRules } from '../rules/judge';
import type { Subject, SubjectFacts, SubjectKind } from '../rules/rule';
import { metadataOf, setMetadata } from './metadata';
import { neighboursOf, strayMetadataOf, unawaitedJobs } from './neighbours';
import { fillAccessRoles } from './team-access';
import { placeUserObjects, userObjectOf } from './user-objects';

interface Verdict {
  readonly findings: readonly Finding[];
  readonly suppressed: readonly SuppressedFinding[];
  readonly errorsByPath: ReadonlyMap<string, readonly string[]>;
  warned: boolean;
}

const TYPES = {
  workload: 'workload',
  server: 'server',
  pipeline: 'pipeline',
  policy: 'namespace',
  declaration: 'declaration',
} as const;

/** Adds a missing `type`. A construct library may bundle an earlier release of this package, whose subjects have none. */
function withType(subject: Subject): Subject {
  if ('type' in subject) return subject;
  const [, type = 'plain'] = Object.entries(TYPES).find(([field]) => subject[field]) ?? [];
  return { ...(subject as object), type } as Subject;
}

/** Adds the rule options of the enclosing scopes to a subject. They are read late, as a `SparkRules` may be added after it. */
function subjectInContext(construct: IConstruct, subject: Subject): Subject {
  const scopes = construct.node.scopes;
  const options = scopes.flatMap((scope) => metadataOf(scope, 'ruleOptions') ?? []);
  return {
    ...withType(subject),
    unawaited: subject.workload && unawaitedJobs(construct),
    strayMetadata: subject.policy && strayMetadataOf(construct),
    chart: scopes.findLast((scope) => Chart.isChart(scope)),
    cluster: scopes.findLast((scope) => metadataOf(scope, 'cluster')),
    suppressions: [...options.flatMap(({ suppressions }) => suppressions ?? []), ...(subject.suppressions ?? [])],
    customRules: options.flatMap(({ customRules }) => customRules),
    mandatory: options.flatMap(({ mandatory }) => mandatory ?? []),
    warningsAsErrors: options.findLast((option) => option.warningsAsErrors !== undefined)?.warningsAsErrors,
  };
}

/** Returns the library's constructs in a scope, in the form that rules check. */
export function subjectsIn(scope: IConstruct): Subject[] {
  return scope.node.findAll().flatMap((construct) => {
    const subject = metadataOf(construct, 'subject');
    return subject ? [subjectInContext(construct, subject)] : [];
  });
}

function deferredInYaml(root: IConstruct, anyPath: string): Finding[] {
  if (deferredValues().length === 0 || metadataOf(root, 'pulumi')) return [];
  const objects = root.node
    .findAll()
    .filter((construct) => ApiObject.isApiObject(construct) && isDeferred(JSON.stringify((construct as ApiObject).toJson())));
  return objects.map((object): Finding => ({
    rule: 'invalid-props',
    severity: 'error',
    path: object.node.scopes.findLast((scope) => metadataOf(scope, 'subject'))?.node.path ?? anyPath,
    message: `${object.node.path} holds a deferred value, which only Pulumi can fill in.`,
    fix: 'deploy it with SparkComponent, or give a plain string.',
  }));
}

// cdk8s validates the whole tree again for each chart, so the findings are computed once and cached on the root.
function verdictOf(root: IConstruct): Verdict {
  let verdict = metadataOf(root, 'verdict') as Verdict | undefined;
  if (verdict === undefined) {
    const subjects = subjectsIn(root);
    const userObjects = placeUserObjects(root).map(userObjectOf);
    fillAccessRoles(root, subjects);
    const judged = runRules([...subjects, ...neighboursOf(root, subjects)], userObjects);
    const suppressed = judged.suppressed.map(({ judgement, ...why }) => ({ ...findingOf(judgement), ...why }));
    const all = [...judged.findings.map(findingOf), ...deferredInYaml(root, subjects[0]?.path ?? '')];
    const errorsByPath = new Map<string, string[]>();
    for (const finding of all) if (finding.severity === 'error') append(errorsByPath, finding.path, describeFinding(finding));
    verdict = { findings: all, suppressed, errorsByPath, warned: false };
    setMetadata(root, 'verdict', verdict);
  }
  return verdict;
}

function within<T extends Finding>({ node: { path } }: IConstruct, all: readonly T[]): T[] {
  return all.filter((finding) => path === '' || finding.path === path || finding.path.startsWith(`${path}/`));
}

/** Returns every error and warning in a scope, without throwing or printing. */
export function findings(scope: IConstruct): Finding[] {
  return within(scope, verdictOf(scope.node.root).findings);
}

export function suppressedIn(scope: IConstruct): SuppressedFinding[] {
  return within(scope, verdictOf(scope.node.root).suppressed);
}

/** Prints the warnings of the whole tree, once. They go to stderr, because the cdk8s command swallows stdout. */
function warnOnce(verdict: Verdict): void {
  if (verdict.warned) return;
  verdict.warned = true;
  const warnings = verdict.findings.filter(({ severity }) => severity === 'warning');
  if (warnings.length > 0)
    process.stderr.write(warnings.map((finding) => `warning: [${finding.path}] ${describeFinding(finding)}\n`).join(''));
}

/** Registers a construct for checking by the rules. Its errors are thrown at synthesis, together with all others. */
export function registerForRules(construct: Construct, subject: SubjectKind & SubjectFacts): void {
  const { root, path } = construct.node;
  setMetadata(construct, 'subject', { ...subject, path });
  setMetadata(root, 'verdict', undefined);
  takeOverSynthesis(root);
  construct.node.addValidation({
    validate: () => {
      const verdict = verdictOf(root);
      // Under Pulumi, warnings go to Pulumi's own log instead.
      if (!metadataOf(root, 'pulumi')) warnOnce(verdict);
      return (verdict.errorsByPath.get(path) ?? []) as string[];
    },
  });
}

/** Builds the error for a caller that asks, before synthesis, for something that invalid props kept from being created. */
export function invalidPropsError(construct: IConstruct, problems = metadataOf(construct, 'subject')?.invalid ?? []): Error {
  const lines = problems.map((problem) => `[${construct.node.path}] ${describeFinding({ rule: 'invalid-props', ...problem })}`);
  if (lines.length > 0) return new Error(lines.join('\n'));
  const broken = construct.node.scopes.findLast((scope) => metadataOf(scope, 'subject')?.invalid?.length);
  return broken ? invalidPropsError(broken) : new Error(`[${construct.node.path}] could not be worked out.`);
}
