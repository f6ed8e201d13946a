import fc from 'fast-check';
import { parse } from 'yaml';
import { embedYaml, inFormOf, parseEmbedded, YAML_1_2 } from '../../lib/model/embedded-yaml';
import { TRICKY_TEXTS } from '../support/text';

function expectSame(value: object): void {
  const text = embedYaml(value);
  const plain = JSON.parse(JSON.stringify(value));
  expect([parse(text, { version: '1.1' }), parseEmbedded(YAML_1_2 + text)]).toEqual([plain, plain]);
}

test.each([...TRICKY_TEXTS, '\u007f \u0085 \u2028 \ufeff \uffff\n'])(
  '%j stays text as a key, a value and an item, in both versions of YAML',
  (text) => {
    expectSame({ [text]: text, list: [text, { name: text }, { [text]: [text] }, [text]], last: text });
  },
);

test('any JSON comes back as it was', () => {
  const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string({ unit: fc.constantFrom(...'a \n\n#:-|"\\{') }));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      text,
      fc.integer(),
      fc.boolean(),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(text, tie('value'), { maxKeys: 3 }),
    ),
  }));
  fc.assert(
    fc.property(value, (inner) => expectSame({ inner })),
    { seed: 1, numRuns: 500 },
  );
});

test('keys are sorted, a simple item takes one line, and a script keeps its lines', () => {
  const spec = { env: [{ value: '1', name: 'A' }], unset: undefined, args: ['run', 'a\n  b\n'], empty: {} };
  expect(embedYaml({ spec, kind: 'Pod' })).toBe(`kind: Pod
spec:
  args:
    - run
    - |
      a
        b
  empty: {}
  env:
    - { name: A, value: "1" }
`);
});

test.each(['{"b":1,"a":"x"}', 'b: 1\na: x\n', `${YAML_1_2}b: 1\na: x\n`])('%j is written back as it was read', (text) => {
  expect(inFormOf(text, parseEmbedded(text) as object)).toBe(text);
});
