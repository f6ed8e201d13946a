// Rules for a job's parameters: one that has no value, and a `run_date` that may change between retries.
import { nearest } from '../../model/nearest';
import { RUN_DATE } from '../../model/parameters';
import type { Path } from '../../model/problem';
import { BACKEND, KIND } from '../../model/traits';
import type { Workload } from '../../model/workload';
import { hasRunDate, parameterNames, runObjectOf } from '../../spark/features/parameters';
import type { Rule } from '../rule';
import { sqlPropOf } from './sql';

interface ParameterUse {
  readonly name: string;
  readonly place: string;
  readonly at: Path;
}

function usesOf(workload: Workload): ParameterUse[] {
  const { props, sources } = workload;
  const inArguments = (props.args ?? []).flatMap((argument, index) =>
    typeof argument === 'object' && argument.parameter
      ? { name: argument.parameter, place: `args[${index}]`, at: ['args', index] }
      : [],
  );
  const inSql = (sources.statements ?? []).flatMap(({ markers, file }) =>
    markers.map(({ name, line }) => ({ name, place: `${file}:${line}`, at: sqlPropOf(workload) })),
  );
  return [...inArguments, ...inSql];
}

export const unknownParameter: Rule = {
  id: 'unknown-parameter',
  severity: 'error',
  summary: 'An argument or a `:name` in SQL refers to a parameter that has no default.',
  *workload(workload) {
    const uses = usesOf(workload);
    const known = uses.length === 0 ? [] : parameterNames(workload);
    const reported = new Set<string>();
    for (const { name, place, at } of uses) {
      if (known.includes(name) || reported.has(name)) continue;
      reported.add(name);
      const meant = nearest(name, [...known, ...(KIND[workload.kind].ends ? [RUN_DATE] : [])]);
      const why = name === RUN_DATE ? `, as a ${KIND[workload.kind].noun} has no runs` : '';
      yield {
        message: `${place} uses the parameter ${name}, which has no value${why}.`,
        fix: meant === undefined ? `give it a default: parameters: { ${name}: ... }.` : `did you mean ${meant}?`,
        at,
      };
    }
  },
};

export const movingRunDate: Rule = {
  id: 'moving-run-date',
  severity: 'warning',
  summary:
    'A job without a schedule has retries and uses `run_date`, but a retry cannot look up when the run started. A retry after midnight would get another date.',
  *workload(workload) {
    const { retries, schedule, parameters, singlePod } = workload.props;
    if (!retries || schedule || workload.step || !hasRunDate(workload)) return;
    if (typeof parameters?.[RUN_DATE] === 'string' || runObjectOf(workload)) return;
    const why = singlePod ? 'with singlePod it has no API token' : `${BACKEND[workload.backend].title} does not record that time`;
    yield {
      message: `a retry cannot look up when the run started, as ${why}. After midnight it would get another ${RUN_DATE}.`,
      fix: `give parameters.${RUN_DATE} a date, or set ${singlePod ? 'singlePod: false' : "backend: 'native'"}.`,
      at: ['retries'],
    };
  },
};
