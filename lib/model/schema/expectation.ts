import type { z } from 'zod';
import type { Dictionary } from '../data';
import { nearest } from '../nearest';
import type { Path } from '../problem';
import type { Wording } from '../wording';

/** What an issue says. `complaint` stands in for "is <value>; it must be <allowed>". */
export interface Expectation {
  readonly allowed?: string;
  readonly complaint?: string;
  readonly fix: Wording;
  /** The key at fault, if it is not the whole value. */
  readonly key?: string;
}

/** What a union says: which of its variants was meant, and so whose issues count. */
export interface Meant {
  readonly variant: number;
}

type Explanation = Expectation | Meant;

/** The error option of a zod schema. An issue keeps only a message, so the explanation travels in it as JSON. */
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

/** A zod check from a function that says what is wrong with a value, if anything is. */
export function checking<T>(faultOf: (value: T) => Expectation | undefined): z.core.CheckFn<T> {
  return ({ value, issues }) => {
    const fault = faultOf(value);
    if (fault) issues.push(issueOf(fault));
  };
}

/** A longer list is not read. */
const MOST_KEYS_LISTED = 12;

export function hintFor(hints: Dictionary<string>, key: string): string | undefined {
  return Object.hasOwn(hints, key) ? hints[key] : undefined;
}

export function unknownKey(key: string, known: readonly string[], hint?: string): Expectation {
  const meant = nearest(key, known);
  const removal =
    known.length > MOST_KEYS_LISTED
      ? 'remove it; the API reference lists what is.'
      : `remove it. Known here: ${known.join(', ')}.`;
  return { complaint: 'is not known here', fix: hint ?? (meant === undefined ? removal : `did you mean ${meant}?`) };
}

export function oneOf(values: readonly string[], given: unknown): Expectation {
  const meant = typeof given === 'string' ? nearest(given, values) : undefined;
  const allowed = `one of ${values.map((option) => `'${option}'`).join(', ')}`;
  return { allowed, fix: meant === undefined ? 'choose one of them.' : `did you mean '${meant}'?` };
}
