// Rules for a job's SQL: statements that this Spark cannot run, and misused `${name}` substitutions and `:name` markers.
import { editionOf } from '../../model/editions';
import { RUN_DATE } from '../../model/parameters';
import type { Path } from '../../model/problem';
import { splitSql } from '../../model/sources/sql';
import { isBoundBySpark } from '../../model/sources/sql-code';
import { type SqlToken, sqlTokens } from '../../model/sources/sql-tokens';
import type { SqlInFile, SqlMarker, SqlStatement } from '../../model/sources/types';
import { atLeast } from '../../model/version';
import type { Workload } from '../../model/workload';
import type { Rule, RuleProblem } from '../rule';
import { settingOf } from '../runnable';

const SUBSTITUTION = /\$\{(?:(\w+):)?([^{}\s]+)\}/g;

/** The prop that holds a job's SQL, which for a notebook is `main.python`. */
export function sqlPropOf({ sources }: Workload): Path {
  return sources.code?.at ?? ['main', 'sql'];
}

export function describeStatement({ file, line }: SqlInFile): string {
  return `the statement at ${file}:${line}`;
}

export const unsupportedSql: Rule = {
  id: 'unsupported-sql',
  severity: 'error',
  summary: 'A statement needs a later Spark: a `BEGIN ... END` block before 4.0.',
  *workload(workload) {
    const { version, sources } = workload;
    for (const statement of sources.statements ?? []) {
      if (!statement.isBlock || atLeast(version, 4, 0)) continue;
      yield {
        message: `${describeStatement(statement)} is a BEGIN ... END block, which Spark ${version.text} cannot run.`,
        fix: 'write its statements one after another, or move to Spark 4.0.',
        at: sqlPropOf(workload),
      };
    }
  },
};

interface Substitution {
  readonly whole: string;
  readonly prefix: string;
  readonly name: string;
  readonly index: number;
  /** The token in which the substitution starts. */
  readonly token: SqlToken;
}

/** Finds each `${name}`, which Spark replaces before it parses, even inside quotes. One in a comment is harmless and skipped. */
function substitutionsIn(workload: Workload, { text }: SqlStatement): Substitution[] {
  const matches = settingOf(workload, 'spark.sql.variable.substitute') === 'false' ? [] : [...text.matchAll(SUBSTITUTION)];
  const tokens = matches.length > 0 ? sqlTokens(text) : [];
  let at = 0;
  return matches.flatMap(({ 0: whole, 1: prefix = '', 2: name = '', index }) => {
    while ((tokens[at]?.end ?? Infinity) <= index) at++;
    const token = tokens[at];
    return token && token.start <= index ? { whole, prefix, name, index, token } : [];
  });
}

/** The marker that Spark would see if this part of the statement were replaced by one. */
function markerInPlaceOf({ text }: SqlStatement, start: number, end: number): SqlMarker | undefined {
  const [statement] = splitSql(`${text.slice(0, start)} :probe ${text.slice(end)}`, ['probe']);
  return statement?.markers.find(({ name }) => name === 'probe');
}

/** Suggests what to write instead of a substitution. It never quotes a string literal, which may hold a secret. */
function rewriteOf(statement: SqlStatement, { whole, index, token }: Substitution, name: string): string {
  const { text, setting } = statement;
  if (setting !== undefined) return `write SET ${setting} = :${name}, with the whole value in the parameter`;
  if (token.kind === "'" || token.kind === '"') {
    if (token.end - token.start === whole.length + 2) return `write :${name}, without quotes`;
    return markerInPlaceOf(statement, token.start, token.end)?.form === 'string'
      ? `write :${name} in place of the whole string, with all its text in the parameter`
      : `join it to the rest of the string, as in 'before' || :${name} || 'after'`;
  }
  const before = /[\w.`]*$/.exec(text.slice(Math.max(index - 200, 0), index))?.[0] ?? '';
  const after = /^[\w.`]*/.exec(text.slice(index + whole.length))?.[0] ?? '';
  const pieces = [before && `'${before}'`, `:${name}`, after && `'${after}'`].filter(Boolean);
  const isName = pieces.length > 1 || markerInPlaceOf(statement, index, index + whole.length)?.place === 'name';
  return isName
    ? `write IDENTIFIER(${pieces.join(' || ')}) for the whole name`
    : `write :${name}, or IDENTIFIER(:${name}) if it is the name of a column`;
}

function* emptySubstitutions(workload: Workload): Generator<RuleProblem> {
  const { sources, props, conf } = workload;
  const known = new Set<string>();
  for (const statement of sources.statements ?? []) {
    for (const substitution of substitutionsIn(workload, statement)) {
      const { whole, prefix, name } = substitution;
      if (/^(env|system)$/.test(prefix) || name.startsWith('spark.') || known.has(name) || name in conf) continue;
      known.add(name);
      const parameter = name.replace(/\W/g, '_').replace(/^\d/, '_$&');
      const declare =
        props.parameters?.[parameter] === undefined && parameter !== RUN_DATE ? `add ${parameter} to parameters and ` : '';
      yield {
        message: `${describeStatement(statement)} holds ${whole}, which Spark would replace with nothing.`,
        fix: `${declare}${rewriteOf(statement, substitution, parameter)}. If it is meant as text, set spark.sql.variable.substitute to false.`,
        at: sqlPropOf(workload),
      };
    }
    if (statement.setting !== undefined) known.add(statement.setting.replace(/^\w+:/, ''));
  }
}

export const emptySubstitution: Rule = {
  id: 'empty-substitution',
  severity: 'error',
  summary: 'SQL holds a `${name}` that no setting and no earlier `SET` defines. Spark would put nothing in its place, and go on.',
  workload: emptySubstitutions,
};

function misplacement(workload: Workload, { file }: SqlInFile, marker: SqlMarker): RuleProblem | undefined {
  const { name, line, place } = marker;
  const problem = (where: string, fix: string): RuleProblem => ({
    message: `${file}:${line} has :${name} ${where}.`,
    fix,
    at: sqlPropOf(workload),
  });
  if (place === 'name')
    return problem(
      'where SQL expects an identifier, not a value',
      `write IDENTIFIER(:${name}), or for a name with several parts IDENTIFIER('db.' || :${name}).`,
    );
  if (place === 'part of setting')
    return problem(
      "in a part of a setting's value, where it would stay text",
      `put the whole value in the parameter: SET key = :${name}.`,
    );
  if (place !== 'statement') return undefined;
  // If Spark itself binds the marker and the job's edition relies on that, the job runs, so this is only a warning.
  const hasWorked = isBoundBySpark(marker, workload.props) && !editionOf(workload.props).computesWholeQueries;
  const found = problem(
    'in the text that EXECUTE IMMEDIATE runs, so its value would become SQL',
    `write ? in the text, and add USING :${name}.`,
  );
  return { ...found, severity: hasWorked ? 'warning' : 'error' };
}

function* misplacedMarkers(workload: Workload): Generator<RuleProblem> {
  const parameterOfSetting = new Map<string, string | undefined>();
  for (const statement of workload.sources.statements ?? []) {
    yield* statement.markers.flatMap((marker) => misplacement(workload, statement, marker) ?? []);
    for (const substitution of substitutionsIn(workload, statement)) {
      const parameter = parameterOfSetting.get(substitution.name);
      if (parameter === undefined) continue;
      yield {
        message: `${describeStatement(statement)} substitutes ${substitution.whole} as text, so the value of ${parameter} would become SQL.`,
        fix: `${rewriteOf(statement, substitution, parameter)}.`,
        at: sqlPropOf(workload),
      };
    }
    if (statement.setting !== undefined)
      parameterOfSetting.set(statement.setting.replace(/^\w+:/, ''), statement.markers[0]?.name);
  }
}

export const misplacedMarker: Rule = {
  id: 'misplaced-marker',
  severity: 'error',
  summary:
    "A `:name` parameter in SQL is where a literal is not allowed: in place of an identifier, in a part of a setting's value, or where its value would be run as SQL.",
  workload: misplacedMarkers,
};

export const markerInString: Rule = {
  id: 'marker-in-string',
  severity: 'warning',
  summary: "A string in SQL has a parameter's `:name` among other text, where it is not replaced.",
  workload: (workload) =>
    (workload.sources.statements ?? [])
      .flatMap(({ namesInText, file }) => namesInText.map((use) => ({ ...use, file })))
      .map(({ name, file, line }) => ({
        message: `${file}:${line} has :${name} inside a string, where it stays text.`,
        fix: `write 'before' || :${name} || 'after'. If it is meant as text, write the string as r'…'.`,
        at: sqlPropOf(workload),
      })),
};
