import { lineFinder } from '../lines';
import { attempt, Refusal } from '../refusal';
import { mayHoldTemplate, refuseTemplateValue } from '../templates';
import type { Located, Path, ReadResult, Value } from '../types';
import { isFields } from '../values';
import { documentsOf, type ReadDocument } from './documents';
import { classify } from './classify';

/** Reads every object in a YAML or JSON file. */
export function readManifests(file: string, text: string): ReadResult {
  refuseControlCharacters(text);
  const result: ReadResult = { sources: [], problems: [] };
  const hasBraces = mayHoldTemplate(text);

  const collect = (value: Value, path: Path, reader: ReadDocument): void => {
    if (value === null) return;
    if (!isFields(value)) {
      throw new Refusal(
        reader.lineOf(path),
        'This is not a Kubernetes object.',
        'Give an object with apiVersion, kind, metadata and spec.',
      );
    }
    const { kind, items } = value;
    if (typeof kind === 'string' && kind.endsWith('List') && (Array.isArray(items) || items === null)) {
      // The API server leaves the type out of the items of some typed lists.
      const inherited = kind === 'List' ? {} : { apiVersion: value.apiVersion ?? null, kind: kind.slice(0, -'List'.length) };
      collectAll(
        (items ?? []).map((item) => (isFields(item) ? Object.assign({ ...item }, item.kind ? {} : inherited) : item)),
        [...path, 'items'],
        reader,
      );
      return;
    }
    const source = classify(file, value, (inner) => reader.lineOf([...path, ...inner]));
    // Alerts and dashboards hold templates by design, so only Spark's objects are searched.
    if (hasBraces && source.type !== 'other') refuseTemplatesIn(value, [], source);
    result.sources.push(source);
  };
  const collectAll = (items: Value[], path: Path, reader: ReadDocument): void => {
    items.forEach((item, index) => attempt(file, result.problems, () => collect(item, [...path, index], reader)));
  };

  for (const document of documentsOf(text)) {
    attempt(file, result.problems, () => {
      const value = document.value();
      if (Array.isArray(value)) collectAll(value, [], document);
      else collect(value, [], document);
    });
  }
  return result;
}

function refuseTemplatesIn(value: Value, path: Path, source: Located): void {
  if (typeof value === 'string') {
    if (mayHoldTemplate(value)) refuseTemplateValue(path.join('.'), value, () => source.lineOf(path));
  } else if (Array.isArray(value)) {
    value.forEach((item, index) => refuseTemplatesIn(item, [...path, index], source));
  } else if (isFields(value)) {
    for (const [name, field] of Object.entries(value)) {
      // What the cluster wrote into a dump is not the author's.
      if (path.length === 0 && name === 'status') continue;
      refuseTemplateValue('', name, () => source.lineOf([...path, name]));
      refuseTemplatesIn(field, [...path, name], source);
    }
  }
}

function refuseControlCharacters(text: string): void {
  // eslint-disable-next-line no-control-regex -- finding them is the point
  const offset = text.search(/[\x00-\x08\x0b-\x1f]/);
  if (offset < 0) return;
  throw new Refusal(
    lineFinder(text)(offset),
    'This line has a control character, which YAML forbids.',
    'Remove it; colour codes copied from a terminal are a common cause.',
  );
}
