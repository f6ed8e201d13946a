import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, parseAllDocuments, stringify } from 'yaml';
import { checkSources } from '../../lib/importer/check';
import { importSources } from '../../lib/importer/import';
import { printModule } from '../../lib/importer/print';
import { buildOverlays, readSources } from '../../lib/importer/read';
import { runs } from '../support/runs';
import { findingsBeyondPlaceholders, load } from './support/run';

const fixtures = ['kubeflow', 'apache'].map((name) =>
  parse(readFileSync(join(__dirname, `fixtures/${name}.yaml`), 'utf8'), { version: '1.1' }),
);
const template = { apiVersion: 'v1', kind: 'Pod', ...fixtures[1].spec.driverSpec.podTemplateSpec };
const ODD = [
  undefined,
  null,
  '',
  'a b',
  '${X}',
  'spark',
  '__proto__',
  'constructor',
  '4Gi',
  -1,
  0,
  1e30,
  true,
  [],
  [null],
  [{}],
  {},
  { name: 'a' },
];

function places(value: any, found: [any, string][] = []): [any, string][] {
  if (typeof value === 'object' && value !== null)
    for (const key of Object.keys(value)) {
      found.push([value, key]);
      places(value[key], found);
    }
  return found;
}

test('a resource with odd values gives findings or working code, and never an exception', () => {
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.constantFrom<unknown>(...ODD), fc.boolean()), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.property(fc.constantFrom(...fixtures, template), edits, (fixture, changes) => {
    const resource = JSON.parse(JSON.stringify(fixture));
    const all = places(resource);
    for (const [index, value, asKey] of changes) {
      const [parent, key] = all[index % all.length]!;
      const isKey = asKey && typeof value === 'string' && !Array.isArray(parent);
      Object.defineProperty(parent, isKey ? value : key, {
        value: structuredClone(isKey ? parent[key] : value),
        enumerable: true,
        configurable: true,
      });
    }
    const read = () => readSources('a.json', Buffer.from(JSON.stringify(resource, null, 1))).sources;
    for (const { message, fix, line } of checkSources(read())) {
      expect(`${message} ${fix}`).not.toMatch(/undefined|\[object/);
      expect(line).toBeGreaterThan(0);
    }
    const results = importSources(read());
    if (results.some(({ construct }) => construct)) expect(findingsBeyondPlaceholders(load(printModule(results)))).toEqual([]);
  });
  fc.assert(property, runs(100));
});

const HOLDERS = parseAllDocuments(readFileSync(join(__dirname, 'fixtures/inside.yaml'), 'utf8')).map((document) =>
  document.toJS(),
);
const MORE_ODD = ['{{ a }}', '{% if a %}', '$(A)', "'", 'spark-submit', '../base', '/spec/a/-', 'hunter22 {{'];

test('an object with Spark inside, a template or an overlay with odd values never gives an exception or a line that is not there', () => {
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.constantFrom<unknown>(...ODD, ...MORE_ODD)), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.property(edits, fc.boolean(), (changes, isUnquoted) => {
    const documents = structuredClone(HOLDERS);
    const all = places(documents);
    for (const [index, value] of changes) all[index % all.length]![0][all[index % all.length]![1]] = structuredClone(value);
    const texts = documents.map((document) => stringify(document ?? null));
    const [kustomization = '', ...others] = isUnquoted ? texts.map((text) => text.replace(/"(\{[{%].*?)"/g, '$1')) : texts;
    const files = { 'kustomization.yaml': kustomization, 'all.yaml': others.join('---\n') };
    const read = () => {
      const sources = Object.entries(files).flatMap(([name, text]) => readSources(name, Buffer.from(text)).sources);
      return buildOverlays(sources, Object.keys(files)).sources;
    };
    for (const { file, line, message, fix } of checkSources(read())) {
      expect(`${message} ${fix}`).not.toMatch(/undefined|\[object/);
      expect(files[file as 'all.yaml'].split('\n')[line - 1]).toBeDefined();
    }
    expect(() => load(printModule(importSources(read(), { secret: 's' })))).not.toThrow();
  });
  fc.assert(property, runs(40));
});
