import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import type { SparkPipeline } from 'spark-constructs';
import { plan, SparkJob, SparkRules } from 'spark-constructs';
import { heaviestAntichain } from '../../lib/model/antichain';
import { cli, project } from '../cli/plan-support';
import { runs } from '../support/runs';
import { chartOf, type Define, findingsOf, IMAGE } from '../support/synth';
import { CONTAINER, DIAMOND, partsOf, pipeline, SPARK, WEBHOOK } from './support';

const found = (define: Define) =>
  findingsOf(define).map(({ path, rule, message, fix }) => `${path.replace('spark/team/', '')} ${rule}: ${message} ${fix}`);
const step = (props: object) => ({ steps: { a: { ...SPARK, ...props } } });
const container = (props: object) => ({ steps: { a: { ...CONTAINER, ...props } } });
const eks = (role: string) => ({ identity: { type: 'eks', roleArn: `arn:aws:iam::111122223333:role/${role}` } });

test.each<[string, object, RegExp]>([
  ['no steps', { steps: {} }, /^nightly invalid-props: steps is empty/],
  ['an unknown step', { steps: { load: SPARK, b: { ...SPARK, after: ['laod'] } } }, /comes after "laod".*did you mean 'load'/],
  ['a step after itself', step({ after: ['a'] }), /cycle.*: a after a\./],
  [
    'a cycle, without the steps behind it',
    { steps: { a: { ...SPARK, after: ['b'] }, b: { ...SPARK, after: ['c'] }, c: { ...SPARK, after: ['b'] } } },
    /cycle.*: b after c after b\./,
  ],
  ["a step's name", { steps: { Load_Orders: SPARK } }, /load-orders/],
  ['after as text', step({ after: 'b' }), /steps\.a\.after.*square brackets/],
  ["a job's prop on the pipeline", { ...step({}), image: IMAGE }, /image is not known here.*defaults/],
  [
    "a pipeline's prop on a step",
    step({ schedule: { cron: '@daily' } }),
    /^nightly\/a invalid-props: schedule.*give it to the pipeline/,
  ],
  ["a step's own date", step({ parameters: { run_date: '2026-06-01' } }), /run_date is shared/],
  ['main beside container', container(SPARK), /keep main or container/],
  [
    'an unknown parameter',
    { ...step({ args: [{ parameter: 'regoin' }] }), parameters: { region: 'eu' } },
    /^nightly\/a unknown-parameter.*region\?/,
  ],
  ['one in a container', container({ container: { ...CONTAINER.container, args: [{ parameter: 'x' }] } }), /unknown-parameter/],
  [
    'a long name on a schedule',
    { ...step({}), name: 'n'.repeat(53), schedule: { cron: '@daily' } },
    /^nightly unusable-name.*at most 52/,
  ],
  ['long names together', { steps: { ['s'.repeat(56)]: SPARK } }, /unusable-name.*shorten it by 1\./],
  [
    'an operator',
    { ...step({}), defaults: { backend: 'kubeflow' } },
    /^nightly\/a unsupported-by-backend: backend 'kubeflow' cannot run a step/,
  ],
  ['cluster mode', step({ deployMode: 'cluster' }), /deployMode 'cluster' is not offered/],
  ['Volcano', step({ scheduler: { type: 'volcano', queue: 'q' } }), /'volcano' cannot queue a step/],
  ["Argo's tag in an annotation", step({ annotations: { note: '{{ workflow.name }}' } }), /annotation note .* would rewrite/],
  [
    "a container with one of Argo's names",
    step({ pod: { spec: { initContainers: [{ name: 'init', image: IMAGE }] } } }),
    /container "init"/,
  ],
  [
    'two identities',
    { steps: { a: { ...SPARK, ...eks('a') }, b: { ...SPARK, ...eks('b') } } },
    /conflicting-settings: the steps a and b/,
  ],
  ["a job's rule", step({ sparkConf: { 'spark.executor.memroy': '1g' } }), /^nightly\/a unknown-setting/],
  ["a container's secret", container({ env: { DB_PASSWORD: 'hunter2hunter2' } }), /^nightly\/a literal-secret/],
  ["a container's pod", container({ volumes: { logs: { hostPath: '/var/log', path: '/logs' } } }), /^nightly\/a pod-security/],
  ["a webhook's URL in the definition", { ...step({}), onFailure: { webhook: 'https://chat/x' } }, /onFailure\.webhook/],
])('it finds %s', (_what, props, expected) => expect(found(pipeline(props))).toEqual([expect.stringMatching(expected)]));

test("a container is not judged as Spark, and takes none of Spark's defaults", () => {
  const defaults = {
    image: undefined,
    backend: 'kubeflow',
    metrics: true,
    connectors: { s3: true },
    hardening: { readOnlyRoot: true },
  };
  expect(found(pipeline(container({}), { defaults, quota: { cpu: 1, limits: { cpu: 2, memory: '1Gi' } } }))).toEqual([]);
  expect(found(pipeline({ ...container({}), onFailure: WEBHOOK }, { defaults }))).toEqual([expect.stringContaining('set image')]);
});

test("the pipeline's suppress covers its steps, and a custom rule sees each", () => {
  const props = step({ image: 'apache/spark', sparkVersion: '4.0.4' });
  expect(found(pipeline(props))).toEqual([expect.stringContaining('unpinned-image')]);
  expect(found(pipeline({ ...props, suppress: { 'unpinned-image': 'a test' } }))).toEqual([]);
  const seen: string[] = [];
  findingsOf((scope) => {
    new SparkRules(scope, 'rules', {
      custom: [{ id: 'acme/all', severity: 'error', check: ({ name }) => (seen.push(name), []) }],
    });
    pipeline({ steps: { a: SPARK, b: CONTAINER } })(scope);
  });
  expect(seen).toEqual(['nightly-a', 'nightly-b']);
});

describe('the widest point', () => {
  const sized = (cores: number, ...after: string[]) => ({ container: { ...CONTAINER.container, cpu: cores }, after });
  const planOf = (props: object, namespace?: object) => plan(chartOf(pipeline(props, namespace))).namespaces[0]!;
  const peakOf = (props: object) => planOf(props).pipelines![0]!.peak['requests.cpu'];

  test("counts a long step beside a later one, and Argo's container in each", () => {
    expect(peakOf({ steps: { long: sized(5), short: sized(1), later: sized(4, 'short') } })).toBe(9.04);
  });

  test('heeds parallelism, also where a few large steps outweigh many small ones only under it', () => {
    const small = Object.fromEntries([...'abcdefghij'].map((name) => [name, sized(1)]));
    const steps = { ...small, x: sized(3, ...Object.keys(small)), y: sized(3, ...Object.keys(small)) };
    expect([undefined, 2, 1].map((parallelism) => peakOf({ steps, parallelism }))).toEqual([10.2, 6.04, 3.02]);
  });

  test('is what the namespace counts, and is unbounded if one step is', () => {
    const { least, workloads, pipelines } = planOf({ steps: DIAMOND });
    expect({ cpu: least['requests.cpu'], jobs: workloads.length, widest: pipelines![0]!.widest }).toEqual({
      cpu: 6.04,
      jobs: 4,
      widest: ['left', 'right'],
    });
    expect(peakOf({ steps: { a: { ...SPARK, sparkConf: { 'spark.dynamicAllocation.enabled': true } } } })).toBe(Infinity);
  });

  test('is held against the quota, which steps in a row share', () => {
    const quota = { quota: { cpu: 6 } };
    expect(found(pipeline({ steps: DIAMOND }, quota))).toEqual([
      expect.stringMatching(/^nightly pipeline-over-quota: the steps left and right .* 6040m of CPU.*set parallelism to 1/),
    ]);
    expect(found(pipeline({ steps: { ...DIAMOND, right: { ...SPARK, after: ['left'] } } }, quota))).toEqual([]);
  });

  test('starts together with a job on the same schedule', () => {
    const schedule = { cron: '0 2 * * *' };
    const chart = chartOf((scope) => {
      const made = pipeline({ steps: DIAMOND, schedule })(scope) as SparkPipeline;
      new SparkJob(made.node.scope!, 'other', { ...SPARK, schedule });
    });
    expect(plan(chart).namespaces[0]!.sharedStarts).toMatchObject([
      { workloads: ['other', 'nightly'], least: { 'requests.cpu': 9.04 } },
    ]);
  });

  test('equals that of a search through every set of steps', () => {
    const node = fc.record({ weight: fc.nat(9), earlier: fc.uniqueArray(fc.nat(8), { maxLength: 3 }) });
    fc.assert(
      fc.property(fc.array(node, { maxLength: 9 }), (nodes) => {
        const before = nodes.map(({ earlier }, index) => earlier.filter((other) => other < index));
        const reaches = (from: number, to: number): boolean => before[from]!.some((next) => next === to || reaches(next, to));
        const weigh = (set: number[]) =>
          set.some((a) => set.some((b) => reaches(a, b))) ? -1 : set.reduce((sum, one) => sum + nodes[one]!.weight, 0);
        const sets = Array.from({ length: 2 ** nodes.length }, (_, bits) => [...nodes.keys()].filter((one) => bits & (1 << one)));
        const graph = new Map(before.map((earlier, index) => [String(index), earlier.map(String)]));
        expect(weigh(heaviestAntichain(graph, (name) => nodes[Number(name)]!.weight).map(Number))).toBe(
          Math.max(...sets.map(weigh)),
        );
      }),
      runs(200),
    );
  });
});

// V8 counts each block of the library that runs, which a clock on a shared machine could not.
const COUNT_WORK = `
const { Session } = require('node:inspector/promises');
const session = new Session();
session.connect();
const work = async () => {
  const { result } = await session.post('Profiler.takePreciseCoverage');
  const ranges = result.filter(({ url }) => url.includes('/build/lib/')).flatMap(({ functions }) => functions.flatMap(({ ranges }) => ranges));
  return ranges.reduce((sum, { count }) => sum + count, 0);
};
(async () => {
  await session.post('Profiler.enable');
  await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  const { App, Chart } = require('cdk8s');
  const { plan, SparkNamespace, SparkPipeline } = require('spark-constructs');
  const results = [];
  for (const count of [10, 50, 200]) {
    const step = (index) => ({
      main: { python: 'local:///opt/a.py' },
      executor: { instances: 1 + (index % 7) },
      after: index < 5 ? [] : ['s' + (index - 5), 's' + (index - 3)],
    });
    const steps = Object.fromEntries(Array.from({ length: count }, (_, index) => ['s' + index, step(index)]));
    const app = new App();
    const team = new SparkNamespace(new Chart(app, 'c'), 'team', { quota: { cpu: 99 }, defaults: { image: '${IMAGE}' } });
    new SparkPipeline(team, 'p', { steps, parallelism: 3 });
    const { namespaces, findings } = plan(app);
    results.push({ jobs: namespaces[0].workloads.length, rules: findings.map(({ rule }) => rule), work: await work() });
  }
  console.log(JSON.stringify(results.slice(1)));
})();`;

test('200 steps take four times the work of 50', () => {
  const [few, many] = JSON.parse(execFileSync(process.execPath, ['-e', COUNT_WORK], { encoding: 'utf8' }));
  expect([few, many]).toMatchObject([
    { jobs: 50, rules: [] },
    { jobs: 200, rules: ['pipeline-too-large'] },
  ]);
  expect(many.work / few.work).toBeGreaterThan(3);
  expect(many.work / few.work).toBeLessThan(4.4);
});

describe('a step stays within the variable in which Argo hands it to its pod', () => {
  const pip = Array.from({ length: 43 }, (_, n) => `a${n}==1 --hash=sha256:${'a'.repeat(980)}`);
  const big = { main: { python: { inline: '#'.repeat(62_000) } }, dependencies: { pip } };

  test('as its files go in ConfigMaps when they would not fit', () => {
    const define = pipeline(step(big));
    const { spec, template, objects } = partsOf(define);
    const pasted = JSON.stringify(spec.workflowMetadata.annotations ?? {});
    expect(JSON.stringify(template('a')).length + pasted.length).toBeLessThan(128 * 1024);
    expect(JSON.stringify(objects.filter(({ kind }) => kind === 'ConfigMap'))).toContain(big.main.python.inline);
    expect(found(define).join()).not.toContain('pipeline-too-large');
  });

  test('or gets a warning', () => {
    expect(found(pipeline(container({ env: { A: 'x'.repeat(70_000), B: '<'.repeat(11_000) } })))).toEqual([
      expect.stringMatching(/pipeline-too-large: the template a has 13\d KiB/),
    ]);
  });
});

test('plan shows the graph with its peak, and prints it as Mermaid', () => {
  const steps = { ...DIAMOND, end: { ...CONTAINER, after: ['report'] } };
  const folder = project({
    'app.js': `exports.define = (scope) => new (require('spark-constructs').SparkPipeline)(scope, 'p', ${JSON.stringify({ steps, defaults: { image: IMAGE } })});`,
  });
  const { stdout } = cli(folder, 'plan', 'app.js');
  expect(stdout).toMatch(/^left +load +yes\nright +load +yes\nreport +left, right\n/m);
  expect(stdout).toMatch(/^\(p at its widest\) +6\.04 /m);
  expect(cli(folder, 'plan', 'app.js', '--mermaid').stdout.split('\n')).toEqual(
    expect.arrayContaining(['flowchart LR', '    p0s1["left"]:::widest', '    p0s4["end"]', '    p0s3 --> p0s4']),
  );
});
