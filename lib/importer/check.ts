// The core of the `check` command: runs the rules on existing manifests, conf files and spark-submit commands.
import type { Judgement } from '../rules/finding';
import { runRules } from '../rules/judge';
import type { Subject } from '../rules/rule';
import type { Field } from './field';
import type { SourceFinding } from './finding';
import { placeOf } from './locate';
import { policiesOf } from './namespace-policies';
import { passThrough } from './pass-through';
import { RbacIndex } from './permissions';
import type { Source } from './read/types';
import { subjectOf } from './subject';
import { Submission } from './submission';
import { translate } from './translate';
import { isPlaceholder } from './translate/unknowns';
import { dependsOnUnknown, hasKnownSize } from './unknown-values';
import { inSourceWords } from './wording';

/** Turns an error about a placeholder into a warning, because the real value may well be valid. */
function unlessPlaceholder(finding: SourceFinding, field: Field, { placeholders }: Submission): SourceFinding {
  const isWaiting = isPlaceholder(field.text) || placeholders.has(field);
  if (finding.severity !== 'error' || finding.rule === 'literal-secret' || !isWaiting) return finding;
  const message = `${field.name} holds a placeholder, and cannot be applied until that is filled in.`;
  return {
    ...finding,
    rule: 'placeholder',
    severity: 'warning',
    message,
    fix: 'give the real value, or check the filled-in file.',
  };
}

function faultsOf(submission: Submission): SourceFinding[] {
  return submission.remarks.flatMap(({ field, fault, message, isRepeat }) => {
    if (!fault || isRepeat) return [];
    const { rule, severity, fix } = fault;
    return unlessPlaceholder({ file: field.file, line: field.line, rule, severity, message, fix }, field, submission);
  });
}

/**
 * The library needs pod templates, which Spark 2 lacks, and its edition 1 does not label claims. Neither limit applies to a source
 * that is only checked.
 */
function isAboutOurOutput({ rule }: Judgement, { servesConnect }: Submission): boolean {
  return (rule === 'unsupported-by-version' && !servesConnect) || rule === 'unlabelled-claim';
}

/** For a source, `driver-only-setting` already reports this mistake. */
function hasSourceRule({ rule }: Judgement): boolean {
  return rule === 'driver-only-pull-secret';
}

/** Whether a finding only follows from a missing field, or from a mistyped one that was removed. Both are already reported. */
function followsFromFieldFault({ rule }: Judgement, { remarks }: Submission, field: Field): boolean {
  if (rule !== 'invalid-pod' && rule !== 'invalid-props') return false;
  const lastIndex = field.path.findLastIndex((step) => typeof step === 'number');
  const parentPath = field.path.slice(0, Math.max(lastIndex + 1, field.path.length - 1));
  return remarks.some(
    (remark) =>
      /^(invalid|missing)-field$/.test(remark.fault?.rule ?? '') &&
      !remark.field.exists &&
      parentPath.length > 2 &&
      parentPath.every((step, index) => remark.field.path[index] === step),
  );
}

/** Workloads that are checked in one pass, so that rules can compare them with each other. */
class Batch {
  private readonly subjects: Subject[] = [];
  private readonly owners: Submission[] = [];

  add(submission: Submission, make: (path: string) => Subject): Subject {
    const subject = make(`source#${this.owners.push(submission) - 1}`);
    this.subjects.push(subject);
    return subject;
  }

  /** Each pass of the rules has a fixed cost, so small files share a batch. */
  get isFull(): boolean {
    return this.subjects.length >= 25;
  }

  judge(): SourceFinding[] {
    return runRules(this.subjects).findings.flatMap((finding) => {
      const submission = this.ownerOf(finding.path);
      const { field, isUnspecified } = placeOf(submission, finding);
      if (isUnspecified || isAboutOurOutput(finding, submission) || followsFromFieldFault(finding, submission, field)) return [];
      if (dependsOnUnknown(submission, finding.rule) || hasSourceRule(finding)) return [];
      const worded = inSourceWords(submission, finding, field, (path) => {
        const { file, line } = this.ownerOf(path).root.source;
        return `${file}:${line}`;
      });
      return unlessPlaceholder(worded, field, submission);
    });
  }

  private ownerOf(path: string): Submission {
    return this.owners[Number(path.slice('source#'.length))] as Submission;
  }
}

/** Checks sources as they are written. Unlike `import`, it moves nothing into typed props, which could hide a mistake. */
export function checkSources(sources: readonly Source[], image?: string): SourceFinding[] {
  const policies = policiesOf(sources);
  const access = new RbacIndex(sources);
  const findings: SourceFinding[][] = [];
  // Workloads under a namespace policy share its quota, so they form one batch. Others need only the rest of their own file.
  const withPolicy = new Batch();
  let file = '';
  let withoutPolicy = new Batch();

  for (const submission of translate(sources, image)) {
    const { props, root, kind, onKubernetes } = submission;
    findings.push(faultsOf(submission));
    if (root.source.type === 'apache-cluster') continue;
    if (root.source.file !== file && withoutPolicy.isFull) {
      findings.push(withoutPolicy.judge());
      withoutPolicy = new Batch();
    }
    file = root.source.file;
    passThrough(submission);
    Object.assign(props.value, { hardening: false, createRole: false });
    const isJob = kind !== 'defaults' && onKubernetes;
    const policy = isJob && hasKnownSize(submission) ? policies.get(String(props.value.namespace ?? ''))?.policy : undefined;
    const { workload } = (policy ? withPolicy : withoutPolicy).add(submission, (path) => subjectOf(submission, path, { policy }));
    if (workload?.account.existing && isJob && !submission.isPartial) findings.push(access.findingsFor(workload));
  }
  for (const { policy, field } of policies.values())
    withPolicy.add(new Submission(field, 'job'), (path) => ({ type: 'namespace', path, policy }));
  return [...findings, withoutPolicy.judge(), withPolicy.judge()].flat();
}
