// Validates a value against a schema, and turns zod's issues into problems with a message and a fix.
import type { z } from 'zod';
import { isDeferred, isStringifiedOutput } from '../deferred';
import { describePath, type Path } from '../problem';
import { isOutput, isResource } from '../pulumi-values';
import { given, say, type WordedProblem, type Wording } from '../wording';
import { type Expectation, explanationOf } from './expectation';

const SENSITIVE_PROP =
  /^(args|command|env|sparkConf|hadoopConf|javaOptions|operatorSpec|repositories|data)$|token|credentials|Key|password/;

export const STRINGIFIED_OUTPUT: Expectation = {
  complaint: "holds a Pulumi Output that was turned into a string, and so Pulumi's complaint in place of its value",
  fix: 'wrap the Output in deferred(), as in `s3a://${deferred(bucket)}/x`.',
};

const PLAIN_OUTPUT: Expectation = {
  complaint: 'is a Pulumi Output, whose value is unknown until deployment',
  fix: "wrap it in deferred(), from 'spark-constructs/pulumi', if it is free text or names an existing object. Anything else must be a plain value.",
};

const UNKNOWN_NAME: Expectation = {
  complaint: "is a deferred value, but must be known now: it is part of objects' URNs and selectors, and rules go by it",
  fix: 'give plain text. For a Namespace that Pulumi makes, state its metadata.name, and pass it in dependsOn.',
};

/** Finds the value at fault. If it comes from Pulumi, a more specific explanation replaces that of the schema. */
function refineFault(props: unknown, path: Path, expectation: Expectation): [Path, unknown, Expectation] {
  let value = props;
  for (const [depth, step] of path.entries()) {
    if (isOutput(value)) return refineFault(props, path.slice(0, depth), expectation);
    value = (value as Record<PropertyKey, unknown> | undefined)?.[step];
  }
  const isOwnName = path.at(-1) === 'namespace' || (path.length === 1 && path[0] === 'name');
  if (isOwnName && (isOutput(value) || isResource(value) || isDeferred(value))) return [path, value, UNKNOWN_NAME];
  if (isOutput(value)) return [path, value, PLAIN_OUTPUT];
  return [path, value, isStringifiedOutput(value) ? STRINGIFIED_OUTPUT : expectation];
}

function mayBeSecret(value: unknown, path: Path): boolean {
  const hasLogin = typeof value === 'string' && /:\/\/.*[@?]/.test(value);
  return hasLogin || path.some((step) => SENSITIVE_PROP.test(String(step)));
}

function describeValue(value: unknown, path: Path): string {
  if (value === undefined) return 'missing';
  if (value === null || typeof value === 'boolean') return String(value);
  if (isDeferred(value)) return 'a deferred value, which is unknown until deployment';
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object') return 'an object';
  if (typeof value !== 'string' && typeof value !== 'number') return `a ${typeof value}`;
  if (mayBeSecret(value, path)) return typeof value === 'string' ? 'text (not shown)' : 'a number';
  return typeof value === 'number' ? String(value) : JSON.stringify(value.length > 80 ? `${value.slice(0, 77)}...` : value);
}

/** Yields each issue with its full path. For a union, it yields only the issues of the variant that the user meant. */
function* faultsIn(issues: readonly z.core.$ZodIssue[], prefix: Path): Generator<[Path, Expectation]> {
  for (const issue of issues) {
    const path = [...prefix, ...(issue.path as Path)];
    const explanation = explanationOf(issue);
    if ('variant' in explanation)
      yield* faultsIn((issue as z.core.$ZodIssueInvalidUnion).errors[explanation.variant] ?? [], path);
    else yield [explanation.key === undefined ? path : [...path, explanation.key], explanation];
  }
}

// By default zod generates code for each object schema. That gains nothing for ours, whose many props are mostly absent.
const WITHOUT_GENERATED_CODE = { jitless: true };

export function isValid(schema: z.ZodType, value: unknown): boolean {
  return schema.safeParse(value, WITHOUT_GENERATED_CODE).success;
}

/** Returns everything that is wrong with a value, at most one problem for each path. `nameOf` names a path in the message. */
export function problemsOf(schema: z.ZodType, props: unknown, nameOf: (at: Path) => Wording = given): WordedProblem[] {
  const problems = new Map<string, WordedProblem>();
  for (const fault of faultsIn(schema.safeParse(props, WITHOUT_GENERATED_CODE).error?.issues ?? [], [])) {
    const [at, value, { allowed, complaint, guess, fix: usualFix }] = refineFault(props, ...fault);
    const fix = guess === undefined || mayBeSecret(value, at) ? usualFix : `did you mean '${guess}'?`;
    const what = complaint ?? `is ${describeValue(value, at)}${allowed === undefined ? '' : `; it must be ${allowed}`}`;
    if (!problems.has(describePath(at))) problems.set(describePath(at), { message: say`${nameOf(at)} ${what}.`, fix, at });
  }
  return [...problems.values()];
}
