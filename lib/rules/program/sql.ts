import { INLINE_SQL_NAME } from '../../model/sources';
import type { SqlStatement } from '../../model/sources/types';
import { atLeast } from '../../model/version';
import type { Workload } from '../../model/workload';
import { LATE_BINDING } from '../../spark/features/connectors';
import { isOn } from '../../spark/settings';
import type { Rule, RuleProblem } from '../rule';
import { settingOf } from '../runnable';

const AT = ['main', 'sql'];
const VIEW = /^(CREATE( OR REPLACE)?( GLOBAL)?( TEMP(ORARY)?)?|ALTER) VIEW/;
const SUBSTITUTION = /\$\{(?:(\w+):)?([^{}\s]+)\}/g;

export function sqlLine({ props }: Workload, line: number): string {
  return `${props.main?.sql?.file ?? INLINE_SQL_NAME}:${line}`;
}

function placeOf(workload: Workload, { line }: SqlStatement): string {
  return `the statement at ${sqlLine(workload, line)}`;
}

export const unsupportedSql: Rule = {
  id: 'unsupported-sql',
  severity: 'error',
  summary:
    "A statement needs a later Spark: a `BEGIN ... END` block before 4.0, or a parameter in a view's query before 4.1 or beside Iceberg or Delta.",
  *workload(workload) {
    const { version, sources, conf } = workload;
    const bindsLate = isOn(conf, LATE_BINDING);
    for (const statement of sources.statements ?? []) {
      if (statement.isBlock && !atLeast(version, 4, 0)) {
        yield {
          message: `${placeOf(workload, statement)} is a block, which Spark ${version.text} cannot run.`,
          fix: 'write its statements one after another, or move to Spark 4.0.',
          at: AT,
        };
      }
      if (statement.markers.length > 0 && VIEW.test(statement.opening) && (!atLeast(version, 4, 1) || bindsLate)) {
        yield {
          message: `${placeOf(workload, statement)} has a parameter in a view's query, which Spark ${version.text} refuses${bindsLate ? ' beside a table format' : ''}.`,
          fix: 'use the parameter where the view is read, or write the query in a WITH clause.',
          at: AT,
        };
      }
    }
  },
};

/** Spark replaces `${name}` before it parses, even inside quotes, and with nothing if it knows no such setting. */
function* substitutions(workload: Workload): Generator<RuleProblem> {
  const { sources, props } = workload;
  if (sources.statements === undefined || settingOf(workload, 'spark.sql.variable.substitute') === 'false') return;
  const set = new Set<string>();
  for (const statement of sources.statements) {
    for (const [whole, prefix = '', name = ''] of statement.text.matchAll(SUBSTITUTION)) {
      if (/^(env|system)$/.test(prefix) || name.startsWith('spark.') || set.has(name) || name in workload.conf) continue;
      set.add(name);
      const declare = props.parameters?.[name] === undefined ? `add ${name} to parameters and ` : '';
      yield {
        message: `${placeOf(workload, statement)} holds ${whole}, which Spark would replace with nothing.`,
        fix: `${declare}write :${name}, without quotes. If it is meant as text, set spark.sql.variable.substitute to false.`,
        at: AT,
      };
    }
    const assigned = /^SET\s+(?:\w+:)?([\w.]+)\s*=/i.exec(statement.text)?.[1];
    if (assigned !== undefined) set.add(assigned);
  }
}

export const emptySubstitution: Rule = {
  id: 'empty-substitution',
  severity: 'error',
  summary: 'SQL holds a `${name}` that no setting and no earlier `SET` defines. Spark would put nothing in its place, and go on.',
  workload: substitutions,
};
