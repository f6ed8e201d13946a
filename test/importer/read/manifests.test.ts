import { parse } from 'yaml';
import { APP, at, only, read, refusal } from './support';

const valueOf = (text: string): any => only(text, 'a.yaml').value;

test.each([
  ['sparkoperator.k8s.io/v1beta2', 'SparkApplication', 'kubeflow-application'],
  ['sparkoperator.k8s.io/v1beta2', 'ScheduledSparkApplication', 'kubeflow-scheduled'],
  ['sparkoperator.k8s.io/v1alpha1', 'SparkConnect', 'kubeflow-connect'],
  ['spark.apache.org/v1', 'SparkApplication', 'apache-application'],
  ['spark.apache.org/v1alpha1', 'SparkApplication', 'apache-application'],
  ['spark.apache.org/v1beta1', 'SparkCluster', 'apache-cluster'],
  ['v1', 'Pod', 'pod-template'],
  ['v1', 'ResourceQuota', 'other'],
  ['spark.example.com/v1', 'SparkApplication', 'other'],
])('%s %s is a %s', (apiVersion, kind, type) => {
  expect(only(`apiVersion: ${apiVersion}\nkind: ${kind}`)).toMatchObject({ type, value: { apiVersion, kind } });
});

test('a pod template needs no kind', () => {
  expect(only('spec:\n  nodeSelector: {a: b}').type).toBe('pod-template');
  expect(only('metadata:\n  labels: {a: b}').type).toBe('pod-template');
  expect(only('replicas: 2')).toMatchObject({ type: 'other', kind: undefined });
});

test('a Spark resource with a wrong type is not passed over', () => {
  expect(refusal(APP.replace('SparkApplication', 'SparkAplication'))).toMatchObject(at(2, 'kind'));
  expect(refusal(APP.replace('sparkoperator', 'spark-operator'))).toMatchObject(at(1, 'apiVersion'));
});

test('a broken document does not hide its neighbours', () => {
  const { sources, problems } = read(`---\n${APP}---\n# empty\n---\na: 1\nb: *c\n---\n${APP}`);
  expect(sources.map(({ line }) => line)).toEqual([2, 20]);
  expect(problems).toMatchObject([at(18, 'no anchor')]);
});

test('of two equal keys the last counts, as for kubectl', () => {
  expect(only(`${APP}    instances: 3\n`)).toMatchObject({
    value: { spec: { executor: { instances: 3 } } },
    overridden: [{ path: ['spec', 'executor', 'instances'], line: 12 }],
  });
});

test('unpacks lists, with lines', () => {
  const { sources } = read(
    `kind: List\nitems:\n- ${APP.replaceAll('\n', '\n  ')}\n- {kind: PodList, apiVersion: v1, items: [{spec: {}}]}\n- {kind: List, items: null}`,
  );
  expect(sources.map(({ type, line }) => [type, line])).toEqual([
    ['kubeflow-application', 3],
    ['pod-template', 16],
  ]);
  expect(sources[0]!.lineOf(['spec', 'driver', 'cores'])).toBe(12);
});

test('reads JSON objects, arrays and streams', () => {
  const json = JSON.stringify(parse(APP), null, '\t');
  expect(only(json).value).toEqual(parse(APP));
  expect(only(`[${json}]`).lineOf(['spec', 'type'])).toBe(8);
  expect(read(`${json}\n${json}\n`).sources.map(({ line }) => line)).toEqual([1, 19]);
});

test('lineOf falls back on the nearest ancestor', () => {
  const source = only(`${APP}  arguments:\n    - a\n    - b\n`);
  const paths = [[], ['spec', 'driver', 'memory'], ['spec', 'arguments', 1], ['spec', 'arguments', 5], ['kind', 'x']];
  expect(paths.map((path) => source.lineOf(path))).toEqual([1, 9, 15, 13, 2]);
});

// Each expectation is what `kubectl patch --local -o json` prints.
describe('as kubectl', () => {
  test.each<[string, unknown]>([
    ['y', true],
    ['NO', false],
    ['on', true],
    ['yEs', 'yEs'],
    ['"yes"', 'yes'],
    ['~', null],
    ['', null],
    ['nULL', 'nULL'],
    ['0755', 493],
    ['0o17', 15],
    ['089', 89],
    ['-0x1F', -31],
    ['0b11', 3],
    ['1_000', 1000],
    ['_1', '_1'],
    ['-0', 0],
    ['1:30', '1:30'],
    ['1e3', 1000],
    ['1.', 1],
    ['+.5', 0.5],
    ['._5', '._5'],
    ['3.10', 3.1],
    ['1e999', '1e999'],
    ['0x', '0x'],
    ['2024-01-01', '2024-01-01'],
    ['!!str 1', '1'],
    ['!!int "1"', 1],
    ['!!binary aGk=', 'hi'],
    ['!other 1', '1'],
    ['"a"#c', 'a'],
    ['{y: 1, 010: 2}', { true: 1, 8: 2 }],
    ['[\n"a",\n"b"\n]', ['a', 'b']],
    ['"a\nb\n\nc"', 'a b\nc'],
  ])('%j is %j', (text, value) => {
    expect(valueOf(`v: ${text}\nw: 1`)).toEqual({ v: value, w: 1 });
  });

  test('a merge beats keys above it, and loses to keys below and to earlier merged maps', () => {
    const source = only('a: &a {x: 1, z: 1}\nb: &b {x: 3, w: 1}\nv:\n  x: 2\n  <<: [*a, *b]\n  z: 5\nq: {"<<": 1}');
    expect(source.value).toMatchObject({ v: { x: 1, z: 5, w: 1 }, q: { '<<': 1 } });
    expect(['x', 'w', 'z'].map((name) => source.lineOf(['v', name]))).toEqual([1, 2, 6]);
  });
});

test('an alias is a copy of the latest anchor', () => {
  const value = valueOf('a: &x 1\nb: &y [*x]\nc: &x 2\nd: *y\ne: *x');
  expect(value).toMatchObject({ d: [1], e: 2 });
  expect(value.d).not.toBe(value.b);
});

test('__proto__ stays data', () => {
  expect(JSON.stringify(valueOf('a: &a {__proto__: {x: 1}}\nb: {<<: *a}').b)).toBe('{"__proto__":{"x":1}}');
  expect(Object.keys(only('{"kind": "List", "items": [{"__proto__": {"kind": "Pod"}}]}').value)).toEqual(['__proto__']);
});

test.each([
  ['a: 1\nb: "hunter2\nc: 1\nd: 2\n', 2, 'not closed'],
  ['a: 1\nb: [hunter2, "x"\nc: 1\n', 2, 'not closed'],
  ['{\n"a": 1,\n"b": {"c": "hunter2"}\n', 1, 'not closed'],
  ['a:\n\tb: hunter2', 2, 'tab'],
  ['a:\n    b: 1\n  c: hunter2', 3, 'aligned'],
  ['a: 1\nb: c: hunter2', 2, 'quotes'],
  ['a: 1\nb: "\\hunter2"', 2, 'backslash'],
  ['a: 1\nb: *hunter2', 2, 'anchor'],
  ['a: 1\nb: @hunter2', 2, 'reserves'],
  ['a: 1\nb: |hunter2\n  c', 2, 'not valid'],
  ['a: 1\nb: !!int hunter2', 2, 'tag'],
  ['a: 1\nb: .inf', 2, 'infinity'],
  ['a: 1\n<<: hunter2', 2, 'merge'],
  ['a: 1\nb: \x1bhunter2', 2, 'control'],
  ['a: 1\nb: {{APP_ID}}', 2, 'key'],
  ['```yaml\na: hunter2\n```', 1, 'Markdown'],
  ['// hunter2\n{\n"a": 1\n}', 1, 'comments'],
  ['a: 1\nb:\u00a0hunter2\nc: 1', 2, 'no-break'],
  ['hunter2', 1, 'not a Kubernetes object'],
])('%j is refused on line %i, unquoted', (text, line, words) => {
  const problem = refusal(text, 'a.yaml');
  expect(problem).toMatchObject(at(line, words));
  expect(JSON.stringify(problem)).not.toContain('hunter2');
});
