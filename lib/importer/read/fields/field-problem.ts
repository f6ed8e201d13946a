import type { Path, Problem } from '../types';

/** A field that does not fit the CRD. The message names fields and types, never a value. */
export interface FieldProblem extends Problem {
  readonly reason: 'unknown' | 'wrong-type' | 'missing';
  readonly path: Path;
  /** True for an unknown field in a pod template that no CRD checks: the job runs, without the setting. */
  readonly ignored: boolean;
  /** For a field of the wrong type: what it must be, such as "a list". */
  readonly expected?: string;
  /** For an unknown field: the real field that was probably meant, beside it or at another level. */
  readonly suggestion?: Path;
}

export function formatPath(path: Path): string {
  const steps = path.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    if (/^[\w-]{1,80}$/.test(step)) return `.${step}`;
    // A slip such as `{password=x}` makes a value part of a key.
    const name = /^[\w./-]{0,120}/.exec(step)?.[0] ?? '';
    return `["${name}${name === step ? '' : '...'}"]`;
  });
  return steps.join('').replace(/^\./, '');
}
