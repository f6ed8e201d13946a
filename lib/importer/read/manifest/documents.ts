import { Budget } from '../budget';
import type { Masked } from '../template/mask';
import type { Fields, Overridden, Passage, Path, Value } from '../types';
import { firstError } from './parse';
import { syntaxError } from './syntax-errors';
import { parseAsKubectl } from './tolerate';
import { ValueReader } from './value-reader';

export interface ReadDocument {
  /** Throws a refusal for a document with a fault. */
  value(): Value;
  lineOf(path: Path): number;
  /** The keys that are given twice in a map of `value`, at any depth, by their paths in the document. */
  overriddenIn(map: Fields): readonly Overridden[];
  /** Where the text of a value starts. */
  textAt(path: Path): Pick<Passage, 'line' | 'isFolded'>;
}

/** The documents of a text, read with positions and within the limits. */
export function documentsOf(text: string, firstLine: number, masked?: Masked): ReadDocument[] {
  const parsed = parseAsKubectl(text, firstLine);
  const budget = new Budget('aliases');
  return parsed.documents.map((document) => {
    const reader = new ValueReader(document.contents, parsed.lineAt, budget, masked);
    return {
      value: () => {
        const error = firstError(document);
        if (error) throw syntaxError(document, error, parsed);
        return reader.value();
      },
      overriddenIn: (map) => reader.overriddenIn(map),
      lineOf: (path) => reader.lineOf(path),
      textAt: (path) => reader.textAt(path),
    };
  });
}
