// Runs the built-in and custom rules on every construct, and applies `suppress` to what they find.
import type { Manifest } from '../model/manifest';
import { nearest } from '../model/nearest';
import type { Problem } from '../model/problem';
import { say } from '../model/wording';
import type { NamespacePolicy, Server, Workload } from '../model/workload';
import { checkedServerView, checkedView, type CustomRule, uncheckedProblem } from './custom';
import type { Judgement } from './finding';
import { areTogether, namespacesAmong, withNamedPolicy } from './membership';
import { CONTAINER_RULES, POLICY_RULES, RULES } from './registry';
import type {
  Cluster,
  Declaration,
  NamespaceContents,
  Problems,
  Rule,
  RuleProblem,
  Subject,
  SuppressionSource,
  UserObject,
} from './rule';
import { SOURCE_RULES } from './source-rules';
import { invalidProps, staleSuppression, uncheckedServer } from './structure';

type RuleInfo = Pick<Rule, 'id' | 'severity' | 'stillRuns'> & Pick<CustomRule, 'mandatory'>;

export interface Verdict {
  readonly findings: readonly Judgement[];
  /** The suppressed findings, each with the reason and the path of the nearest `suppress`. */
  readonly suppressed: readonly { readonly judgement: Judgement; readonly reason: string; readonly suppressedAt: string }[];
}

interface Group {
  workloads: Workload[];
  servers: Server[];
  declarations: Declaration[];
  objects: Manifest[];
}

/** Sorts subjects into groups in one pass, so that no rule has to search all of them for each one. */
function groupBy(subjects: readonly Subject[], keyOf: (subject: Subject) => unknown): (key: unknown) => Group {
  const groups = new Map<unknown, Group>();
  const groupOf = (key: unknown): Group => {
    if (!groups.has(key)) groups.set(key, { workloads: [], servers: [], declarations: [], objects: [] });
    return groups.get(key) as Group;
  };
  for (const subject of subjects) {
    const group = groupOf(keyOf(subject));
    if (subject.workload) group.workloads.push(subject.workload);
    if (subject.server) group.servers.push(subject.server);
    if (subject.declaration) group.declarations.push(subject.declaration);
    for (const object of subject.objects ?? []) group.objects.push(object);
  }
  return groupOf;
}

function problemsOf(
  rule: Rule,
  subject: Subject,
  cluster: Cluster,
  contentsOf: (policy: NamespacePolicy) => NamespaceContents,
): Problems | undefined {
  switch (subject.type) {
    case 'workload':
      return rule.workload?.(subject.workload, cluster);
    case 'server':
      return rule.server?.(subject.server, cluster);
    case 'pipeline':
      return rule.pipeline?.(subject.pipeline, subject.pipeline.policy && contentsOf(subject.pipeline.policy));
    case 'namespace':
      return rule.namespace?.(contentsOf(subject.policy), cluster);
    case 'declaration':
      return rule.declaration?.(subject.declaration, cluster);
    case 'invalid':
    case 'plain':
      return undefined;
  }
}

function customProblems(rule: CustomRule, path: string, check: () => readonly Problem[]): Problems {
  try {
    return [...check()];
  } catch (cause) {
    throw new Error(`[${path}] The rule "${rule.id}" failed: ${(cause as Error).message}`, { cause });
  }
}

function applyCustomRules(subject: Subject, rules: readonly CustomRule[], report: Report): void {
  const workload = subject.workload && checkedView(subject.workload);
  const server = subject.server && checkedServerView(subject.server);
  for (const rule of rules) {
    const check = (): readonly Problem[] => {
      if (workload) return rule.check(workload);
      return server && rule.checkServer ? rule.checkServer(server) : [];
    };
    for (const problem of customProblems(rule, subject.path, check)) report.add(subject, rule, problem);
    if (server && rule.mandatory && rule.checkServer === undefined) report.add(subject, uncheckedServer, uncheckedProblem(rule));
  }
}

/** Turns problems into findings, and keeps track of which suppressions were needed. */
class Report implements Verdict {
  readonly findings: Judgement[] = [];
  readonly suppressed: Verdict['suppressed'][number][] = [];
  private readonly used = new Map<SuppressionSource, Set<string>>();

  add(subject: Subject, rule: RuleInfo, problem: RuleProblem, path = subject.path): void {
    const { message, fix, at, severity = rule.severity, stillRuns = rule.stillRuns } = problem;
    const sources =
      rule === invalidProps ? [] : (subject.suppressions ?? []).filter(({ entries }) => entries[rule.id] !== undefined);
    for (const source of sources) this.used.set(source, (this.used.get(source) ?? new Set<string>()).add(rule.id));
    const closest = sources.at(-1);
    const isOverruled = closest !== undefined && (rule.mandatory === true || subject.mandatory?.includes(rule.id) === true);
    const judgement: Judgement = {
      rule: rule.id,
      severity: subject.warningsAsErrors ? 'error' : severity,
      path,
      message,
      fix: isOverruled ? say`${fix} This rule is mandatory here, so suppressing it has no effect.` : fix,
      at,
      stillRuns: stillRuns || severity === 'warning',
    };
    if (closest === undefined || isOverruled) this.findings.push(judgement);
    else this.suppressed.push({ judgement, reason: closest.entries[rule.id] ?? '', suppressedAt: closest.path });
  }

  addStaleSuppressions(subjects: readonly Subject[]): void {
    // A construct with invalid props was not checked, so it is not known which of its suppressions are needed.
    const seen = new Set(subjects.flatMap((subject) => (subject.invalid ? (subject.suppressions ?? []) : [])));
    for (const subject of subjects) {
      for (const source of subject.suppressions ?? []) {
        if (seen.has(source) || source.mayBeStale) continue;
        seen.add(source);
        const stale = Object.keys(source.entries).filter((id) => !this.used.get(source)?.has(id) && id !== staleSuppression.id);
        for (const id of stale) this.add(subject, staleSuppression, staleProblem(id, subject), source.path);
      }
    }
  }
}

function staleProblem(id: string, { customRules = [] }: Subject): RuleProblem {
  const ids = [...[...RULES, ...customRules].map((rule) => rule.id), ...Object.keys(SOURCE_RULES)];
  const at = ['suppress', id];
  if (ids.includes(id)) return { message: `"${id}" is suppressed, but finds nothing here.`, fix: 'remove it from suppress.', at };
  const meant = nearest(id, ids);
  return {
    message: `"${id}" is suppressed, but no rule has that id.`,
    fix: meant === undefined ? 'remove it from suppress.' : `did you mean "${meant}"?`,
    at,
  };
}

export function runRules(given: readonly Subject[], userObjects: readonly UserObject[] = []): Verdict {
  const report = new Report();
  const namespaceOf = namespacesAmong(given);
  const subjects = given.map((subject) => withNamedPolicy(subject, namespaceOf));
  const clusterOf = groupBy(subjects, ({ cluster }) => cluster);
  const membersOf = groupBy(subjects, ({ workload, server, pipeline, policy, assumesPolicy }) =>
    assumesPolicy ? undefined : (policy ?? (workload ?? server ?? pipeline)?.policy),
  );
  for (const object of userObjects) {
    const namespace = namespaceOf(object.manifest.metadata.namespace, object);
    if (namespace && areTogether(namespace, object)) membersOf(namespace.policy).objects.push(object.manifest);
  }
  const contentsOf = (policy: NamespacePolicy): NamespaceContents => ({ ...membersOf(policy), policy });

  for (const subject of subjects) {
    for (const problem of subject.invalid ?? []) report.add(subject, invalidProps, problem);
    for (const problem of subject.found ?? []) report.add(subject, { id: problem.rule, severity: problem.severity }, problem);
    const cluster = clusterOf(subject.cluster);
    for (const rule of subject.workload?.step?.isContainer ? CONTAINER_RULES : RULES) {
      const problems = problemsOf(rule, subject, cluster, contentsOf);
      if (problems === undefined) continue;
      const isInDoubt = subject.assumesPolicy && POLICY_RULES.has(rule);
      for (const problem of problems) report.add(subject, rule, isInDoubt ? { ...problem, severity: 'warning' } : problem);
    }
    if (subject.customRules?.length) applyCustomRules(subject, subject.customRules, report);
  }
  for (const rule of RULES)
    for (const [subject, problem] of rule.acrossSubjects?.(subjects, userObjects) ?? []) report.add(subject, rule, problem);
  report.addStaleSuppressions(subjects);
  return report;
}
