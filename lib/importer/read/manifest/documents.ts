import type { Document } from 'yaml';
import { Budget } from '../budget';
import { FileRefusal } from '../refusal';
import { refuseTemplateText } from '../templates';
import type { Path, Value } from '../types';
import { firstError, type Parsed } from './parse';
import { syntaxError } from './syntax-errors';
import { parseAsKubectl } from './tolerate';
import { ValueReader } from './value-reader';

export interface ReadDocument {
  /** Throws a refusal for a document with a fault. */
  value(): Value;
  lineOf(path: Path): number;
}

/** The documents of a file, read with positions and within the limits. */
export function documentsOf(text: string): ReadDocument[] {
  const parsed = parseAsKubectl(text);
  const budget = new Budget('aliases');
  return parsed.documents.map((document, index) => {
    const reader = new ValueReader(document.contents, parsed.lineAt, budget);
    return {
      value: () => readDocument(document, reader, parsed, parsed.documents[index + 1]?.range[0]),
      lineOf: (path) => reader.lineOf(path),
    };
  });
}

function readDocument(document: Document.Parsed, reader: ValueReader, parsed: Parsed, end: number | undefined): Value {
  const { text, lineAt } = parsed;
  try {
    const error = firstError(document);
    if (error) throw syntaxError(document, error, parsed);
    return reader.value();
  } catch (error) {
    // A template is the cause of whatever else is wrong with its syntax.
    if (!(error instanceof FileRefusal)) refuseTemplateText(text.slice(document.range[0], end), lineAt(document.range[0]));
    throw error;
  }
}
