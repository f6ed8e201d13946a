// How a schema explains a failure: the explanation is stored in the zod issue, and problems.ts turns it into a message.
import type { z } from 'zod';
import type { Dictionary } from '../data';
import { nearest } from '../nearest';
import type { Path } from '../problem';
import type { Wording } from '../wording';

/** Why a value is invalid. If `complaint` is set, it replaces the usual text "is <value>; it must be <allowed>". */
export interface Expectation {
  readonly allowed?: string;
  readonly complaint?: string;
  readonly fix: Wording;
  /** A valid text that is close to the user's. It replaces `fix`, unless the value may be a secret. */
  readonly guess?: string;
  /** The key at fault, if it is not the whole value. */
  readonly key?: string;
}

/** The explanation of a failed union: the variant that the user meant, whose issues are the ones to report. */
export interface IntendedVariant {
  readonly variant: number;
}

type Explanation = Expectation | IntendedVariant;

/** Builds the `error` option of a zod schema. A zod issue keeps only a message, so the explanation is stored there as JSON. */
export function explained(how: Explanation | ((issue: z.core.$ZodRawIssue) => Explanation)): {
  error: (issue: z.core.$ZodRawIssue) => string;
} {
  return { error: (issue) => JSON.stringify(typeof how === 'function' ? how(issue) : how) };
}

export function explanationOf({ message }: z.core.$ZodIssue): Explanation {
  return JSON.parse(message) as Explanation;
}

export function issueOf(expectation: Expectation, path: Path = []): z.core.$ZodRawIssue {
  return { code: 'custom', input: undefined, path: [...path], message: JSON.stringify(expectation) };
}

/** Builds a zod check from a function that returns what is wrong with a value, or undefined. */
export function checking<T>(faultOf: (value: T) => Expectation | undefined): z.core.CheckFn<T> {
  return ({ value, issues }) => {
    const fault = faultOf(value);
    if (fault) issues.push(issueOf(fault));
  };
}

/** A message does not list more known keys than this, because nobody would read them. */
const MAX_KEYS_LISTED = 12;

export function hintFor(hints: Dictionary<string>, key: string): string | undefined {
  return Object.hasOwn(hints, key) ? hints[key] : undefined;
}

export function unknownKey(key: string, known: readonly string[], hint?: string): Expectation {
  const meant = nearest(key, known);
  const removal =
    known.length > MAX_KEYS_LISTED
      ? 'remove it; the API reference lists what is.'
      : `remove it. Known here: ${known.join(', ')}.`;
  return { complaint: 'is not known here', fix: hint ?? (meant === undefined ? removal : `did you mean ${meant}?`) };
}

export function oneOf(values: readonly string[], given: unknown): Expectation {
  const meant = typeof given === 'string' ? nearest(given, values) : undefined;
  const allowed = `one of ${values.map((option) => `'${option}'`).join(', ')}`;
  return { allowed, fix: meant === undefined ? 'choose one of them.' : `did you mean '${meant}'?` };
}
