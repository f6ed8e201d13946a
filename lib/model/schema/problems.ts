import type { z } from 'zod';
import { isDeferred, isStringifiedOutput } from '../deferred';
import { describePath, type Path } from '../problem';
import { given, say, type WordedProblem, type Wording } from '../wording';
import { type Expectation, explanationOf } from './expectation';

const SENSITIVE_PROP =
  /^(args|command|env|sparkConf|hadoopConf|javaOptions|operatorSpec|repositories|data)$|token|credentials|Key|password/;

export const STRINGIFIED_OUTPUT: Expectation = {
  complaint: "holds a Pulumi Output that was turned into a string, and so Pulumi's complaint in place of its value",
  fix: 'wrap the Output in deferred(), as in `s3a://${deferred(bucket)}/x`.',
};

function describeValue(value: unknown, path: Path): string {
  if (value === undefined) return 'missing';
  if (value === null || typeof value === 'boolean') return String(value);
  if (isDeferred(value)) return 'a deferred value, which is unknown until deployment';
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object') return 'an object';
  if (typeof value !== 'string' && typeof value !== 'number') return `a ${typeof value}`;
  const mayBeSecret = path.some((step) => SENSITIVE_PROP.test(String(step))) || /:\/\/.*[@?]/.test(String(value));
  if (mayBeSecret) return typeof value === 'string' ? 'text (not shown)' : 'a number';
  return typeof value === 'number' ? String(value) : JSON.stringify(value.length > 80 ? `${value.slice(0, 77)}...` : value);
}

/** Each issue at its full path. A union gives those of the variant that was meant. */
function* faultsIn(issues: readonly z.core.$ZodIssue[], prefix: Path): Generator<[Path, Expectation]> {
  for (const issue of issues) {
    const path = [...prefix, ...(issue.path as Path)];
    const explanation = explanationOf(issue);
    if ('variant' in explanation)
      yield* faultsIn((issue as z.core.$ZodIssueInvalidUnion).errors[explanation.variant] ?? [], path);
    else yield [explanation.key === undefined ? path : [...path, explanation.key], explanation];
  }
}

export function isValid(schema: z.ZodType, value: unknown): boolean {
  return schema.safeParse(value).success;
}

/** Everything that is wrong with a value, one problem for each place. `nameOf` says how a place is called. */
export function problemsOf(schema: z.ZodType, props: unknown, nameOf: (at: Path) => Wording = given): WordedProblem[] {
  const problems = new Map<string, WordedProblem>();
  for (const [at, expectation] of faultsIn(schema.safeParse(props).error?.issues ?? [], [])) {
    const value = at.reduce<unknown>((parent, step) => (parent as Record<PropertyKey, unknown> | undefined)?.[step], props);
    const { allowed, complaint, fix } = isStringifiedOutput(value) ? STRINGIFIED_OUTPUT : expectation;
    const what = complaint ?? `is ${describeValue(value, at)}${allowed === undefined ? '' : `; it must be ${allowed}`}`;
    if (!problems.has(describePath(at))) problems.set(describePath(at), { message: say`${nameOf(at)} ${what}.`, fix, at });
  }
  return [...problems.values()];
}
