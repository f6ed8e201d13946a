// Chooses the fix that fits what is wrong with a text: that it is absent, is no text, or has one of several flaws.
import { isDeferred } from '../deferred';
import type { Expectation } from './expectation';

export interface Advice {
  /** The fix for a value that is missing, or that nothing below fits. It must not assume any flaw. */
  readonly otherwise: string;
  /** Each flaw with its fix. The first that the text has is used. */
  readonly flaws?: readonly (readonly [flaw: RegExp, fix: string])[];
  /** Guesses what was meant. The guess is offered only if it is valid. */
  readonly correct?: (text: string) => string;
}

export const QUOTE_IT = 'put it in quotes.';
export const UNQUOTE_IT = 'remove the quotes.';

export function isNumberOrFlag(value: unknown): value is number | boolean {
  return Number.isFinite(value) || typeof value === 'boolean';
}

export function fixFor(value: unknown, advice: Advice, accepts: (text: string) => boolean): Omit<Expectation, 'allowed'> {
  const { otherwise, flaws = [], correct } = advice;
  if (isNumberOrFlag(value) && accepts(String(value))) return { fix: QUOTE_IT };
  if (typeof value !== 'string' || isDeferred(value)) return { fix: otherwise };
  const fix = flaws.find(([flaw]) => flaw.test(value))?.[1];
  if (fix !== undefined) return { fix };
  const guess = correct?.(value);
  return { fix: otherwise, guess: guess && accepts(guess) ? guess : undefined };
}

/** Drops accents, writes '-' for each run of the `forbidden` characters, and starts and ends with a letter or a digit. */
function hyphenated(text: string, forbidden: RegExp): string {
  const plain = text.normalize('NFKD').replace(/\p{Mark}/gu, '');
  return plain.replace(forbidden, '-').replace(/^[-_.]+|[-_.]+$/g, '');
}

/** Turns `DailySales` and `daily_sales` into `daily-sales`. */
export function toDnsLabel(text: string): string {
  return hyphenated(text.replace(/([a-z])([A-Z])/g, '$1-$2').toLowerCase(), /[^a-z\d]+/g);
}

export function toDnsName(text: string): string {
  return text.split('.').map(toDnsLabel).join('.');
}

export function toLabelValue(text: string): string {
  return hyphenated(text, /[^-\w.]+/g);
}
