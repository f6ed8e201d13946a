import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSources, unknownFields } from '../../../lib/importer/read';
import { TABLE } from '../../../lib/generated/crd-fields';
import { buildTable } from '../../../scripts/crd-shapes/build-table';
import { needsFolder, testIf } from '../../support/needs';

function testWith(variable: string, title: string, body: (folder: string) => void): void {
  testIf(needsFolder(variable))(title, () => body(process.env[variable]!));
}

testWith('SPARK_CONSTRUCTS_CRDS', 'the table of fields is what the generator makes of the CRDs', (folder) => {
  expect(TABLE).toEqual(buildTable(folder));
});

describe.each([
  ['kubeflow', /^kubeflow-/],
  ['apache', /^apache-/],
  ['pod-templates', /^pod-template$/],
  ['spark-defaults', /^spark-defaults$/],
])('real files in %s', (name, type) => {
  testWith('SPARK_CONSTRUCTS_CORPUS', 'are read with or without a name, unless they repeat a key', (corpus) => {
    const files = readdirSync(join(corpus, name));
    let sound = 0;
    for (const file of files) {
      const bytes = readFileSync(join(corpus, name, file));
      const { sources, problems } = readSources(file, bytes);
      expect(problems.filter(({ message }) => !message.startsWith('Duplicate key'))).toEqual([]);
      expect(readSources('-', bytes).sources.map((source) => source.type)).toEqual(sources.map((source) => source.type));
      if (sources.some((source) => type.test(source.type) && unknownFields(source).every(({ ignored }) => ignored))) sound++;
    }
    expect(sound / files.length).toBeGreaterThan(0.9);
  });
});
