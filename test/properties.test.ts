import fc from 'fast-check';
import { parseAllDocuments } from 'yaml';
import { kubernetesType } from '../lib/model/schema/kubernetes';
import { problemsOf } from '../lib/model/schema/problems';
import { anyText, defineGenerated, definitions } from './support/arbitrary';
import { schemaErrors, testWithCrds } from './support/crds';
import { expand } from './support/expand';
import { asSynthesized, registered } from './support/pulumi';
import { runs } from './support/runs';
import { confOf, findingsOf, job, only, synth, synthYaml } from './support/synth';

const readYaml = (yaml: string) => parseAllDocuments(yaml, { version: '1.1' }).map((document) => document.toJS());

function reversed(value: any): any {
  if (Array.isArray(value)) return value.map(reversed);
  return value && typeof value === 'object'
    ? Object.fromEntries(
        Object.entries(value)
          .map(([key, item]) => [key, reversed(item)])
          .reverse(),
      )
    : value;
}

function podTemplatesIn(value: any): any[] {
  if (typeof value === 'string' && value.startsWith('{"apiVersion":"v1","kind":"Pod"')) {
    const { metadata, spec } = JSON.parse(value);
    return podTemplatesIn({ metadata, spec });
  }
  if (!value || typeof value !== 'object') return [];
  return [...(value.spec?.containers ? [value] : []), ...Object.values(value).flatMap(podTemplatesIn)];
}

test('a valid definition gives the same bytes in any key order, and pods of the right shape', () => {
  const podTemplate = kubernetesType('PodTemplateSpec');
  fc.assert(
    fc.property(definitions(), (generated) => {
      const yaml = synthYaml(defineGenerated(generated));
      expect(synthYaml(defineGenerated(reversed(generated)))).toBe(yaml);
      const objects = readYaml(yaml);
      expect(objects).toEqual(synth(defineGenerated(generated)));
      const templates = podTemplatesIn(objects);
      expect(templates.length).toBeGreaterThanOrEqual(2);
      expect(templates.flatMap((template) => problemsOf(podTemplate, template))).toEqual([]);
    }),
    runs(80),
  );
});

testWithCrds("a valid definition's custom resources are valid against their schemas", () => {
  const onOperators = definitions().filter(({ props }) => props.backend === 'kubeflow' || props.backend === 'apache');
  fc.assert(
    fc.property(onOperators, (generated) => void expect(schemaErrors(synth(defineGenerated(generated)).at(-1))).toEqual([])),
    runs(60),
  );
});

test('a valid definition gives Pulumi the same objects', async () => {
  await fc.assert(
    fc.asyncProperty(definitions(), async (generated) => {
      expect((await registered(defineGenerated(generated))).map(asSynthesized)).toEqual(synth(defineGenerated(generated)));
    }),
    runs(30),
  );
});

function pathsIn(value: any, path: string[] = []): string[][] {
  return [
    path,
    ...(value && typeof value === 'object' ? Object.keys(value).flatMap((key) => pathsIn(value[key], [...path, key])) : []),
  ];
}

function replaced(value: any, [key, ...rest]: string[], replacement: unknown): any {
  return key === undefined
    ? replacement
    : Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: replaced(value[key], rest, replacement) });
}

test('any value in any place gives output or our own error', () => {
  const junk = fc.oneof(
    fc.anything({ maxDepth: 2, withBigInt: true, withDate: true, withMap: true, withNullPrototype: true }),
    anyText,
    fc.constantFrom(null, NaN, -1, 1e30, () => 1, Symbol('a')),
  );
  let refused = 0;
  fc.assert(
    fc.property(definitions(), fc.nat(), junk, (generated, place, value) => {
      const paths = pathsIn(generated).filter(([first]) => first === 'props' || first === 'namespace');
      const define = defineGenerated(replaced(generated, paths[place % paths.length]!, value));
      const errors = findingsOf(define).filter(({ severity }) => severity === 'error');
      if (errors.length === 0) expect(synth(define).length).toBeGreaterThan(0);
      else expect(() => synth(define)).toThrow(`${errors[0]!.message}\n    Fix: ${errors[0]!.fix}`);
      refused += Math.sign(errors.length);
    }),
    runs(600),
  );
  expect(refused).toBeGreaterThan(300);
});

test('any text survives as an argument, a setting, a variable or an annotation, or is refused', () => {
  let survived = 0;
  fc.assert(
    fc.property(anyText, (text) => {
      const define = job({ args: [text], sparkConf: { 'spark.mine.text': text }, env: { TEXT: text }, annotations: { text } });
      if (findingsOf(define).some(({ rule }) => rule === 'invalid-props')) return;
      const driver = only(readYaml(synthYaml(define)), 'Job').spec.template;
      const executor = JSON.parse(driver.metadata.annotations['spark-constructs/executor']);
      const args = driver.spec.containers[0].args.map((arg: string) => expand(arg, { HOME: '/' }));
      const inPods = [driver, executor].flatMap(({ metadata, spec }) => [
        metadata.annotations.text,
        expand(spec.containers[0].env[0].value, { HOME: '/' }),
      ]);
      expect([args.at(-1), confOf(args.slice(0, -1))['spark.mine.text'], ...inPods]).toEqual(Array(6).fill(text));
      survived += 1;
    }),
    runs(300),
  );
  expect(survived).toBeGreaterThan(250);
});

test('any text survives as a label, or is refused', () => {
  fc.assert(
    fc.property(fc.oneof(anyText, fc.stringMatching(/^[0-9a-fxonyEX._-]{0,5}$/)), (text) => {
      const define = job({ labels: { text } });
      const isLabel = /^([a-z\d]([-\w.]{0,61}[a-z\d])?)?$/i.test(text);
      if (isLabel) expect(only(readYaml(synthYaml(define)), 'Job').spec.template.metadata.labels.text).toBe(text);
      else expect(() => synth(define)).toThrow('invalid-props: labels.text');
    }),
    runs(200),
  );
});
