import fc from 'fast-check';
import { stringify } from 'yaml';
import { readSources, unknownFields } from '../../../lib/importer/read';
import { runs } from '../../support/runs';
import { APP, only } from './support';

const SHELL = [
  'spark-submit ',
  'spark-submit a.py ',
  '--conf ',
  '--name',
  'a=',
  'a+=',
  'a=(',
  '$a',
  '"${a[@]}"',
  '${',
  '$(',
  '$((',
  '((',
  "$'",
  '"$@"',
  'if ',
  'then ',
  'else ',
  'fi',
  'for a in ',
  'while ',
  'do ',
  'done',
  'case a in ',
  'esac',
  ';;',
  'f() ',
  'f ',
  '{ ',
  '[[ ',
  ' ]]',
  '<<E',
  '\nE\n',
  'eval ',
  'bash -c ',
  'ssh ',
  'export ',
  'shift',
  '&&',
  '{{ a }}',
  '${a:-',
  'kind: SparkApplication\n',
  'start-job-run --job-driver ',
  '{% if a %}',
  ...'\n\n  ;|&()<>{}\'"`\\#$*~=',
];
const YAML = [
  APP,
  'a: ',
  'spec: ',
  'kind: List\n',
  'items: ',
  'kind: Pod\n',
  '- ',
  '? ',
  '&a ',
  '*a ',
  '<<: ',
  '\n---\n',
  '\n...\n',
  '%YAML 1.1\n',
  '!!int ',
  '!!set ',
  '!!map ',
  '__proto__: ',
  '\n  ',
  '0x1',
  '{{ a }}',
  '{{- if a }}',
  '{{ else }}',
  '{{ end }}',
  '${A}',
  'command: ',
  'manifest: |\n ',
  'spark-submit ',
  'spark.a: ',
  ': ',
  ...'\n\n \t[]{},"\'|>#\\!~',
];
const PROPERTIES = ['spark.a', '\\u', '00e9', '{{', '}}', ...'\n\r \t\f=:\\#!é'];

const soup = (words: string[]): fc.Arbitrary<Buffer> =>
  fc.array(fc.constantFrom(...words, 'hunter2'), { maxLength: 24, size: 'max' }).map((parts) => Buffer.from(parts.join('')));

test.each([
  ['a.sh', soup(SHELL)],
  ['a.yaml', soup(YAML)],
  ['a.conf', soup(PROPERTIES)],
  ['-', fc.oneof(fc.uint8Array(), soup([...SHELL, ...YAML, ...PROPERTIES]))],
])('any %s gives sources and problems on real lines, quoting nothing', (name, input) => {
  fc.assert(
    fc.property(input, (bytes) => {
      const { sources, problems, unchecked } = readSources(name, bytes);
      const lines = [...problems, ...unchecked, ...sources, ...sources.flatMap(unknownFields)].map(({ line }) => line);
      lines.push(...sources.map((source) => source.lineOf(['spec', 'a', 0])));
      expect(lines.filter((line) => !(line >= 1 && line <= bytes.length + 1))).toEqual([]);
      expect(JSON.stringify([problems, unchecked])).not.toContain('hunter2');
    }),
    runs(500),
  );
});

test('any quoted text reaches the program as it is', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a é\n\t\'"\\$`#;()<>|&*~=!') });
  fc.assert(
    fc.property(text, (value) => {
      const single = `'${value.replaceAll("'", "'\\''")}'`;
      const double = `"${value.replace(/[\\"$`]/g, '\\$&')}"`;
      expect(only(`A=(${double})\nspark-submit app.py ${single} ${double} "\${A[@]}"`, 'a.sh').args).toEqual([
        value,
        value,
        value,
      ]);
    }),
    runs(500),
  );
});

test('any JSON value survives as JSON and as quoted YAML', () => {
  fc.assert(
    fc.property(fc.jsonValue({ maxDepth: 3 }), (value) => {
      const json = JSON.stringify({ value });
      const yaml = stringify(JSON.parse(json), { defaultStringType: 'QUOTE_DOUBLE', lineWidth: 0 });
      expect(JSON.stringify(only(json, 'a.json').value)).toBe(json);
      expect(JSON.stringify(only(yaml, 'a.yaml').value)).toBe(json);
    }),
    runs(500),
  );
});
