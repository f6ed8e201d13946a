import { TextFault } from '../text';
import { type SqlToken, sqlTokens } from './sql-tokens';
import type { SqlStatement } from './types';

// BEGIN and END are also names of columns, so each counts only where SqlBaseParser.g4 has it in a block.
const BEFORE_BEGIN = new Set([';', ':', 'BEGIN', 'ATOMIC', 'THEN', 'ELSE', 'DO', 'LOOP', 'REPEAT']);
const BEFORE_END = new Set([';', 'BEGIN', 'ATOMIC']);
const AFTER_COLUMN = /^(WHEN|THEN|ELSE|END|AND|OR|IS|AS|FROM|TRANSACTION|\W)?$/;
const ENDS_OTHER = new Set(['IF', 'CASE', 'WHILE', 'LOOP', 'REPEAT', 'FOR']);
const TYPE =
  /^(STRING|(TINY|SMALL|BIG)?INT|INTEGER|LONG|FLOAT|DOUBLE|DECIMAL|BOOLEAN|BINARY|DATE|TIMESTAMP(_NTZ)?|ARRAY|MAP|STRUCT)$/;
const OPENING_WORDS = 8;

function openingOf(tokens: readonly SqlToken[], first: number, end: number): string {
  return tokens
    .slice(first, Math.min(end, first + OPENING_WORDS))
    .map(({ kind }) => kind)
    .join(' ');
}

/** `first` is where the innermost statement starts. */
function opensBlock(tokens: readonly SqlToken[], index: number, first: number, depth: number): boolean {
  const next = tokens[index + 1]?.kind ?? '';
  const opening = openingOf(tokens, first, index);
  if (/^(\S+ :)?$/.test(opening)) return next === 'END' || !AFTER_COLUMN.test(next);
  if (AFTER_COLUMN.test(next)) return false;
  if (depth === 0) return /^CREATE (OR REPLACE )?PROCEDURE/.test(opening);
  return BEFORE_BEGIN.has(tokens[index - 1]?.kind ?? '') || /^DECLARE \S+ HANDLER/.test(opening);
}

/** Not a cast `a::int`, a path `a:b`, a label, or a field's type as in `STRUCT<a :INT>`. */
function markersOf(sql: string, tokens: readonly SqlToken[]): SqlStatement['markers'] {
  return tokens.flatMap((colon, index) => {
    const name = tokens[index + 1];
    if (colon.kind !== ':' || name?.start !== colon.end || !/^[A-Z_]\w*$/.test(name.kind)) return [];
    const isJoined = /[\w`)\]:]/.test(sql.charAt(colon.start - 1));
    const isField = TYPE.test(name.kind) && /^[<,]$/.test(tokens[index - 2]?.kind ?? '');
    return isJoined || isField ? [] : [{ name: sql.slice(name.start, name.end), line: colon.line }];
  });
}

function statementOf(sql: string, tokens: readonly SqlToken[], isBlock: boolean): SqlStatement[] {
  if (tokens[0] === undefined) return [];
  const text = sql.slice(tokens[0].start, tokens.at(-1)?.end);
  return [{ text, line: tokens[0].line, opening: openingOf(tokens, 0, tokens.length), isBlock, markers: markersOf(sql, tokens) }];
}

/** Splits at each semicolon that is outside text, comments and blocks, as `spark.sql` takes one statement. */
export function splitSql(sql: string): SqlStatement[] {
  const tokens = sqlTokens(sql);
  const statements: SqlStatement[] = [];
  const open: SqlToken[] = [];
  let first = 0;
  let innermost = 0;
  let isBlock = false;
  for (const [index, token] of tokens.entries()) {
    if (token.kind === 'BEGIN' && opensBlock(tokens, index, innermost, open.length)) {
      open.push(token);
      isBlock = true;
      innermost = index + 1;
    } else if (token.kind === 'END' && BEFORE_END.has(tokens[index - 1]?.kind ?? '')) {
      const followsColumn = tokens[index - 1]?.kind === 'BEGIN' && open.at(-1) !== tokens[index - 1];
      if (!followsColumn && !ENDS_OTHER.has(tokens[index + 1]?.kind ?? '')) open.pop();
    } else if (token.kind === ';') {
      innermost = index + 1;
      if (open.length > 0) continue;
      statements.push(...statementOf(sql, tokens.slice(first, index), isBlock));
      first = index + 1;
      isBlock = false;
    }
  }
  if (open[0])
    throw new TextFault(open[0].line, 'This BEGIN has no END.', 'End each statement in it with a semicolon, then write END.');
  statements.push(...statementOf(sql, tokens.slice(first), isBlock));
  if (statements.length === 0) throw new TextFault(1, 'There is no statement.', 'Write one, or check that it is the right file.');
  return statements;
}
