import type { Field } from '../field';
import { unknownFields } from '../read';
import type { Value } from '../read/types';
import { isFields } from '../read/values';
import type { Submission } from '../submission';

export const FIELD_RULES = { unknown: 'unknown-field', 'wrong-type': 'invalid-field', missing: 'missing-field' } as const;

export function lowerFirst(text: string): string {
  return text.replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase());
}

/** As the API server does: a null field is an absent one. */
function dropNulls(value: Value | undefined): void {
  if (Array.isArray(value)) value.forEach(dropNulls);
  else if (isFields(value)) {
    for (const key in value) {
      if (value[key] === null) Reflect.deleteProperty(value, key);
      else if (typeof value[key] === 'object') dropNulls(value[key]);
    }
  }
}

/** Reports the fields that do not fit the CRD and removes them from the source, so that the rest can be judged. */
export function checkFields(submission: Submission, root = submission.root): void {
  const problems = unknownFields(root.source);
  for (const { reason, path, message, fix, ignored } of problems) {
    submission.fault(FIELD_RULES[reason], root.at(path).as(undefined), {
      message: ignored ? `${message} The job runs without it.` : message,
      fix: lowerFirst(fix),
      severity: ignored ? 'warning' : 'error',
      outcome: reason === 'unknown' ? 'It is left out.' : undefined,
    });
    const parent = root.at(path.slice(0, -1)).value;
    if (typeof parent === 'object' && parent !== null) Reflect.deleteProperty(parent, path.at(-1) ?? '');
  }
  dropNulls(root.get('spec').value);
}

/** Whether a field is absent or one of the allowed words. Any other is reported. */
export function isOneOf(submission: Submission, field: Field, allowed: readonly string[]): boolean {
  if (!field.exists || allowed.includes(field.text)) return true;
  submission.fault('invalid-field', field, {
    message: `${field.name} is not one of ${allowed.join(', ')}.`,
    fix: 'write one of them, in the same case.',
  });
  return false;
}

/** Hands fields that have no prop back to the operator, under `operatorSpec`. */
export function passOn({ props }: Submission, field: Field, path: readonly string[], except: ReadonlySet<string>): void {
  if (!isFields(field.value)) return;
  for (const name in field.value) if (!except.has(name)) props.put(['operatorSpec', ...path, name], field.get(name));
}

export function fieldSet(names: string): ReadonlySet<string> {
  return new Set(names.split(/\s+/));
}
