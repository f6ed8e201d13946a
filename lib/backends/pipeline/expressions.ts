// Builds the expressions (expr-lang.org) that Argo evaluates for each run. No free text of the user's is part of one.
import { DEFAULT } from '../../model/choices';
import { markEscaped, REWRITTEN_BY_ARGO } from '../../model/deferred';
import { RUN_DATE } from '../../model/parameters';
import type { PipelineDefinition } from '../../model/pipeline';
import { CONTROL } from './argo';

/** Wraps an expression in Argo's tag. The expression must not contain `}}`, which would end the tag. */
export function tag(expression: string): string {
  return `{{=${expression}}}`;
}

export function parameter(name: string): string {
  return `workflow.parameters['${name}']`;
}

export function isRewritten(text: string): boolean {
  return text.search(REWRITTEN_BY_ARGO) >= 0;
}

/** Text in which Argo finds nothing to replace, and which parses to the same value. It takes JSON, properties and our own YAML. */
export function withoutTags(text: string): string {
  return markEscaped(text.replace(/\{(?=\{)/g, '\\u007b').replace(REWRITTEN_BY_ARGO, '\\u0075'), 'b');
}

/** The JSON string for a variable's value, safe from Kubernetes' expansion and from Argo's next pass over the text. */
export function variableJson(expression: string): string {
  return String.raw`replace(toJson(replace(${expression}, '$', '$$')), '{', '\\u007b')`;
}

export interface RunDates {
  readonly day: string;
  readonly time: string;
}

/** Expressions for the run's date and time. They give the same values that run-date.sh gives a job. */
export function runDates({ props: { parameters, schedule } }: PipelineDefinition): RunDates {
  const stated = parameters?.[RUN_DATE];
  const { offsetDays = 0, timeZone = schedule?.timeZone ?? DEFAULT.timeZone } = typeof stated === 'object' ? stated : {};
  const given = parameter(RUN_DATE);
  const own = 'workflow.scheduledTime ?? workflow.creationTimestamp.RFC3339';
  const due = `date(${parameter(CONTROL.due)} != '' ? ${parameter(CONTROL.due)} : (${own})).In(timezone('${timeZone}'))`;
  // Days are added in UTC, which has no daylight saving. Where the clocks go forward at midnight, the day starts at 01:00.
  const dueDay = `date(${due}.Format('2006-01-02')).AddDate(0, 0, ${offsetDays}).Format('2006-01-02')`;
  const midnight = `date(${given}, '2006-01-02', '${timeZone}')`;
  const start = `${midnight}.Add(duration(${midnight}.Hour() == 23 ? '1h' : '0s'))`;
  return {
    day: `(${given} != '' ? ${given} : ${dueDay})`,
    time: `(${given} != '' ? ${start} : ${due}).Format('2006-01-02T15:04:05-07:00')`,
  };
}

/** An expression that is true unless the run skips the step. A skipped step counts as having succeeded. */
export function isNotSkipped(step: string): string {
  return `'${step}' not in split(${parameter(CONTROL.skip)}, ',')`;
}
