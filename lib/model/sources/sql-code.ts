import scripts from '../../generated/scripts.json';
import { stableJson } from '../data';
import type { JobParameters } from '../props/program';
import type { SqlStatement } from './types';

export const SQL_ENTRY = 'run_sql.py';

/** The Python program that runs some statements. It is told each parameter's type, but not its value. */
export function sqlProgram(name: string, statements: readonly SqlStatement[], parameters: JobParameters = {}): string {
  const described = statements.map(({ text, line, markers }) => ({
    text,
    line,
    parameters: Object.fromEntries(markers.map((marker) => [marker.name, typeof parameters[marker.name]])),
  }));
  // A JSON string is a Python one too.
  return `${scripts[SQL_ENTRY]}\n\nrun(**json.loads(${JSON.stringify(stableJson({ name, statements: described }))}))\n`;
}
