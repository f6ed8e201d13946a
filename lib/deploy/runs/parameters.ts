import { type Dictionary, withPrefix } from '../../model/data';
import { digestOf } from '../../model/digest';
import { nearest } from '../../model/nearest';
import { isDate, RUN_DATE } from '../../model/parameters';
import type { PodTemplate } from '../../model/props/kubernetes';
import { refuse } from '../../model/usage-error';
import { parameterAnnotation, parameterVariable } from '../../spark/features/parameters';
import type { WorkloadFacts } from '../bundle';
import { isKind, type KubeObject, valueAt } from '../kube/objects';
import { runKindUnder, scheduleKindOf } from './kinds';
import { argumentsIn, usersArguments, WORKFLOW_TEMPLATE } from './workflow';

export type Declared = WorkloadFacts['parameters'];

const MOST_DATES = 3660;
const DAY = 86_400_000;

/** The parameters of a job or a schedule as it is deployed, where every default is text. */
export function declaredIn(main: KubeObject): Declared {
  if (isKind(main, WORKFLOW_TEMPLATE)) return usersArguments(argumentsIn(main.spec));
  const run = scheduleKindOf(main)?.runOf(main) ?? main;
  const { metadata, spec } = valueAt<PodTemplate>(run, runKindUnder(main)?.template ?? []) ?? {};
  const defaults = withPrefix(metadata?.annotations ?? {}, parameterAnnotation(''));
  const variables = (spec?.containers ?? []).flatMap(({ env = [] }) => env.map(({ name }) => name));
  const prefix = parameterVariable('');
  const names = variables.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
  return Object.fromEntries(names.map((name) => [name, defaults[name]]));
}

function fits(value: string, example: unknown): boolean {
  if (typeof example === 'number') return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(value);
  return typeof example !== 'boolean' || /^(true|false)$/i.test(value);
}

export function assertParameters(title: string, declared: Declared, given: Dictionary<string>): void {
  const names = Object.keys(declared);
  for (const [name, value] of Object.entries(given)) {
    if (name === RUN_DATE && !names.includes(name))
      refuse(`${title} does not use a date.`, `pass it { parameter: '${RUN_DATE}' } in args, or use :${RUN_DATE} in its SQL.`);
    if (!names.includes(name)) {
      const meant = nearest(name, names);
      const has = names.length > 0 ? `It has ${names.join(', ')}.` : 'It has none.';
      refuse(
        `${title} has no parameter ${JSON.stringify(name)}. ${has}`,
        meant ? `did you mean ${meant}?` : 'declare it in parameters.',
      );
    }
    if (!fits(value, declared[name]))
      refuse(
        `The parameter ${name} must be a ${typeof declared[name]}, as its default is.`,
        `write it like ${String(declared[name])}.`,
      );
  }
}

/** Equal for runs whose values are, whether given or by default. The date is apart. */
export function parametersDigest(declared: Declared, given: Dictionary<string>): string {
  const values = Object.entries({ ...declared, ...given }).filter(([name]) => name !== RUN_DATE);
  return digestOf(Object.fromEntries(values.map(([name, value]) => [name, String(value)])), 10);
}

/** Both ends count. */
export function datesFrom(first: string, last: string): string[] {
  for (const date of [first, last])
    if (!isDate(date)) refuse(`${JSON.stringify(date)} is not a date.`, 'write a range like 2026-06-01..2026-06-30.');
  const length = (Date.parse(last) - Date.parse(first)) / DAY + 1;
  if (length < 1) refuse(`The range ends before it starts.`, `write ${last}..${first}.`);
  if (length > MOST_DATES)
    refuse(`The range has ${length} dates, and a backfill takes ${MOST_DATES}.`, 'check the years, or split it.');
  return Array.from({ length }, (_, index) => new Date(Date.parse(first) + index * DAY).toISOString().slice(0, 10));
}
