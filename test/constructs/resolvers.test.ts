import { App, Chart, type IResolver, JsonPatch } from 'cdk8s';
import { findings, type SparkJob, SparkSubmitProfile } from 'spark-constructs';
import { podTemplatesOf, settingsOf } from '../../lib/deploy/state/settings';
import { pipeline } from '../pipeline/support';
import { envOf, WAYS } from '../support/launch';
import { type Define, embedded, IMAGE, job, JVM_MAIN, quietly } from '../support/synth';

const VALUE = 'a "b": \\ {{c}}\nd';
const whole: IResolver = { resolve: (context) => context.value === 'TOKEN' && context.replaceValue(VALUE) };
const inside = (value: string): IResolver => ({
  resolve: (context) =>
    typeof context.value === 'string' &&
    context.value.includes('TOKEN') &&
    context.replaceValue(context.value.replaceAll('TOKEN', value)),
});

function resolved(resolver: IResolver, define: Define) {
  const chart = new Chart(new App({ resolvers: [resolver] }), 'spark');
  define(chart);
  const objects = quietly(() => JSON.parse(JSON.stringify(chart.toJson())));
  return { objects, main: objects.at(-1), rules: findings(chart).map(({ rule }) => rule) };
}

const PROPS = { env: { A: 'TOKEN' }, sparkConf: { 'spark.my.a': 'TOKEN' } };
const step = (props: object) => pipeline({ steps: { etl: { main: JVM_MAIN, ...props } } });
const DEFINITIONS: [string, (props: object) => Define][] = [
  ...Object.entries(WAYS).map(([name, way]): [string, (props: object) => Define] => [name, (props) => job({ ...way, ...props })]),
  ['a schedule', (props) => job({ ...props, schedule: { cron: '@daily' } })],
  ['a step', step],
];

describe.each(DEFINITIONS)('%s', (name, define) => {
  test.each([
    ['whole values', whole],
    ['parts of values', inside(VALUE)],
  ])('in edition 2, a resolver of %s reaches both roles and the settings', (_kind, resolver) => {
    const { main, rules } = resolved(resolver, define({ ...PROPS, edition: 2 }));
    const values = podTemplatesOf(main)
      .slice(-2)
      .map((pod) => envOf(pod).A);
    expect([...values, settingsOf(main)['spark.my.a'], rules]).toEqual([VALUE, VALUE, VALUE, []]);
  });

  test('edition 1 keeps its output, and warns exactly if a value is missed', () => {
    const { main, rules } = resolved(whole, define(PROPS));
    const isMissed = !['kubeflow', 'apache'].includes(name);
    expect([settingsOf(main)['spark.my.a'], rules]).toEqual(isMissed ? ['TOKEN', ['resolver-misses-value']] : [VALUE, []]);
    expect(resolved(inside('plain'), define(PROPS)).rules).toEqual([]);
    expect(resolved(whole, define({ args: ['TOKEN'] })).rules).toEqual([]);
  });
});

test("a resolver reaches a profile's files", () => {
  const props = { ...PROPS, edition: 2, image: IMAGE, namespace: 'team' } as const;
  const { data } = resolved(whole, (scope) => new SparkSubmitProfile(scope, 'adhoc', props)).main;
  expect([data['driver.yaml'], data['executor.yaml']].map((text) => envOf(embedded(text)).A)).toEqual([VALUE, VALUE]);
  expect(data['spark-defaults.conf']).toContain('spark.my.a=a\\ "b"');
});

test("a step's file stays in the ConfigMap that its pod names", () => {
  const { objects, main } = resolved(inside('x'), step({ edition: 2, main: { python: { inline: 'print("{{ TOKEN")' } } }));
  const { metadata, data } = objects.find(({ kind }: any) => kind === 'ConfigMap');
  expect(Object.values(data)).toEqual(['print("{{ x")']);
  expect(podTemplatesOf(main)[0]!.spec!.volumes).toContainEqual(
    expect.objectContaining({ configMap: expect.objectContaining({ name: metadata.name }) }),
  );
});

test('resolvers run only at synthesis, and patches still apply', () => {
  const known: { value?: string } = {};
  const late: IResolver = { resolve: (context) => context.value === 'TOKEN' && context.replaceValue(known.value!.trim()) };
  const { main } = resolved(late, (scope) => {
    (job({ ...PROPS, edition: 2 })(scope) as SparkJob).apiObject.addJsonPatch(JsonPatch.add('/spec/template/spec/hostname', 'a'));
    known.value = 'late';
  });
  expect([settingsOf(main)['spark.my.a'], main.spec.template.spec.hostname]).toEqual(['late', 'a']);
});
