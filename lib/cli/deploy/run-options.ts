// Reads the flags of `run`, and refuses those that do not go together.
import type { RunOptions } from '../../deploy/actions/run/prepare';
import { datesFrom } from '../../deploy/runs/parameters';
import { isDate, RUN_DATE } from '../../model/parameters';
import { type Invocation, refuse } from '../command';
import { changeOptionsOf, workloadNameOf } from './command';

/** The flags that `--local`, `--resume` and a date range each exclude, and those that require a date range. */
const NOT_WITH_LOCAL = ['id', 'no-wait', 'deployed', 'stop-running', 'context', 'kubeconfig'];
const NOT_WITH_RESUME = ['only', 'param', 'date', 'local'];
const NOT_WITH_RANGE = ['id', 'no-wait', 'local', 'verbose', 'only'];
const ONLY_WITH_RANGE = ['parallel', 'again'];

/** The values of `--param`, and that of `--date` as the parameter `run_date`. */
export function parametersOf({ values: { param = [], date } }: Invocation): Map<string, string> {
  const pairs = [...(param as string[]), ...(date === undefined ? [] : [`${RUN_DATE}=${String(date)}`])];
  const given = new Map<string, string>();
  for (const pair of pairs) {
    const [, name, value = ''] = /^([^=]+)=([^]*)$/.exec(pair) ?? [];
    if (name === undefined) refuse('--param needs a name and a value.', 'write --param region=us.');
    if (given.has(name)) refuse(`The parameter ${name} is given twice.`, 'give it once. --date is the parameter run_date.');
    given.set(name, value);
  }
  return given;
}

export function refuseAny({ values }: Invocation, flags: readonly string[], why: string, fix = 'leave it out.'): void {
  const flag = flags.find((name) => values[name] !== undefined);
  if (flag !== undefined) refuse(`--${flag} ${why}.`, fix);
}

export function runOptionsOf(invocation: Invocation): RunOptions {
  const name = workloadNameOf('run', invocation);
  const { values } = invocation;
  const { date, id, parallel = '1' } = values as Partial<Record<string, string>>;
  const given = parametersOf(invocation);
  const [, first, last = ''] = /^(.*?)\.\.(.*)$/.exec(date ?? '') ?? [];
  const dates = first === undefined ? undefined : datesFrom(first, last);
  if (dates) given.delete(RUN_DATE);
  const day = given.get(RUN_DATE);
  if (day !== undefined && !isDate(day))
    refuse(`${JSON.stringify(day)} is not a date.`, 'write --date 2026-06-01, or a range as 2026-06-01..2026-06-30.');

  const { resume: resumesLatest, 'resume-from': resumed, only } = values;
  const resume = (resumesLatest ?? resumed) === undefined ? undefined : { id: resumed as string | undefined };
  if (resume) refuseAny(invocation, NOT_WITH_RESUME, 'cannot go with --resume, which keeps what the failed run was given');
  if (values.local) refuseAny(invocation, NOT_WITH_LOCAL, 'means nothing with --local');
  if (dates) refuseAny(invocation, NOT_WITH_RANGE, 'is not for a range of dates');
  else refuseAny(invocation, ONLY_WITH_RANGE, 'is for a range of dates', 'give one, as in --date 2026-06-01..2026-06-30.');
  if (!/^[1-9]\d{0,2}$/.test(parallel))
    refuse(`--parallel is ${JSON.stringify(parallel)}.`, 'give a whole number from 1 to 999.');
  if (id !== undefined && !/^\P{Cc}{1,250}$/u.test(id))
    refuse('--id is empty, too long or not one line.', 'give up to 250 characters.');
  return {
    ...changeOptionsOf(invocation),
    name,
    parameters: Object.fromEntries(given),
    dates,
    parallel: Number(parallel),
    id,
    only: (only as string[] | undefined)?.flatMap((list) => list.split(',')),
    resume,
    again: values.again === true,
    noWait: values['no-wait'] === true,
    deployed: values.deployed === true,
    local: values.local === true,
  };
}
