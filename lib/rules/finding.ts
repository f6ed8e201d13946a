import type { Problem } from '../model/problem';
import { inPropWords, type WordedProblem } from '../model/wording';

/** An error cannot run as declared, or would leak a secret or lose a setting. A warning runs, but worse than hoped. */
export type Severity = 'error' | 'warning';

export interface Finding extends Problem {
  /** The rule's id, which `suppress` takes. */
  readonly rule: string;
  /** An error stops synthesis, and a warning is only printed. */
  readonly severity: Severity;
  /** The path of the construct. */
  readonly path: string;
}

/** A finding that `suppress` has left out. */
export interface SuppressedFinding extends Finding {
  /** As it was given. */
  readonly reason: string;
  /** The path of the construct that suppresses it. */
  readonly suppressedAt: string;
}

/** A finding whose text is not rendered yet. The caller renders it with prop names or with the fields of a source file. */
export interface Judgement extends WordedProblem, Pick<Finding, 'rule' | 'severity' | 'path'> {
  /** Whether the job runs in spite of it. */
  readonly stillRuns: boolean;
}

/** Renders a judgement with prop names. */
export function findingOf({ rule, severity, path, message, fix, at }: Judgement): Finding {
  return { rule, severity, path, message: inPropWords(message), fix: inPropWords(fix), at };
}

/** Formats a finding without its location, which the caller prints in front of it. */
export function describeFinding({ rule, message, fix }: WordedProblem & Pick<Finding, 'rule'>): string {
  return `${rule}: ${inPropWords(message)}\n    Fix: ${inPropWords(fix)}`;
}
