import type { Construct } from 'constructs';
import {
  SparkHistoryServer,
  SparkJob,
  type SparkJobProps,
  SparkMonitoring,
  type SparkMonitoringProps,
  SparkNamespace,
} from 'spark-constructs';
import { monitoring } from '../../../examples/monitoring';
import { schemaErrors, testWithCrds } from '../../support/crds';
import { type Define, findingsOf, IMAGE, JVM_MAIN as main, only, synth } from '../../support/synth';

function teamOf(scope: Construct, name = 'team', props: Partial<SparkJobProps> = {}) {
  const team = new SparkNamespace(scope, name, { defaults: { image: IMAGE, metrics: true } });
  return { team, etl: new SparkJob(team, 'etl', { main, ...props }), slow: new SparkJob(team, 'slow.one', { main }) };
}

type Props = (parts: ReturnType<typeof teamOf>, scope: Construct) => SparkMonitoringProps | Record<string, unknown>;

function watched(props: Props = () => ({}), job?: Partial<SparkJobProps>): Define {
  return (scope) => {
    const parts = teamOf(scope, 'team', job);
    new SparkMonitoring(parts.team, 'spark', props(parts, scope));
  };
}

const placesOf = (objects: any[], kind: string) =>
  objects.filter((object) => object.kind === kind).map(({ metadata }) => `${metadata.namespace}/${metadata.name}`);
const rulesOf = (objects: any[]): any[] => only(objects, 'PrometheusRule').spec.groups[0].rules;
const idsOf = (define: Define) => findingsOf(define).map(({ rule }) => rule);

test.each([
  ['native', (objects: any[]) => objects.find(({ kind }) => kind === 'Job').spec.template],
  ['kubeflow', (objects: any[]) => only(objects, 'SparkApplication').spec.driver.template],
  ['apache', (objects: any[]) => only(objects, 'SparkApplication').spec.driverSpec.podTemplateSpec],
] as const)('the monitor selects the driver of the %s backend', (backend, driverOf) => {
  const objects = synth(watched(undefined, { backend }));
  const { spec } = only(objects, 'PodMonitor');
  expect(spec.namespaceSelector).toEqual({ matchNames: ['team'] });
  expect(Object.keys(spec.selector.matchLabels)).toHaveLength(1);
  expect(driverOf(objects).metadata.labels).toMatchObject(spec.selector.matchLabels);
});

test('a ServiceMonitor comes with a headless Service that has its ports', () => {
  const objects = synth(
    watched(() => ({ monitor: 'service', interval: '1.5m', namespace: 'monitoring', labels: { release: 'p' } })),
  );
  const [service, monitor] = [only(objects, 'Service'), only(objects, 'ServiceMonitor')];
  expect(service).toMatchObject({
    metadata: { namespace: 'team', labels: monitor.spec.selector.matchLabels },
    spec: { clusterIP: 'None' },
  });
  expect(monitor.metadata).toEqual({ name: 'spark-team', namespace: 'monitoring', labels: { release: 'p' } });
  for (const { port, interval } of monitor.spec.endpoints) {
    expect(service.spec.ports).toContainEqual(expect.objectContaining({ name: port, targetPort: port }));
    expect(interval).toBe('90s');
  }
});

test('each watched namespace has its own objects, in any order of watch', () => {
  const define = (reversed: boolean) => (scope: Construct) => {
    const watch = [teamOf(scope, 'a').team, teamOf(scope, 'b').etl];
    new SparkMonitoring(scope, 'spark', { watch: reversed ? watch.reverse() : watch });
  };
  const objects = synth(define(false));
  expect(placesOf(objects, 'PodMonitor')).toEqual(['a/spark', 'b/spark']);
  expect(placesOf(objects, 'PrometheusRule')).toEqual(['a/spark', 'b/spark']);
  expect(synth(define(true))).toEqual(objects);
});

test('watching one workload leaves out the others and the quota', () => {
  const objects = synth(watched(({ slow }) => ({ watch: [slow] })));
  for (const { relabelings } of only(objects, 'PodMonitor').spec.podMetricsEndpoints)
    expect(relabelings[0]).toMatchObject({ action: 'keep', regex: 'slow\\.one' });
  expect(JSON.stringify(rulesOf(objects))).not.toMatch(/etl|resourcequota/);
});

test('except leaves a workload to another monitoring', () => {
  const objects = synth(watched(({ slow }) => ({ except: [slow] })));
  for (const { relabelings } of only(objects, 'PodMonitor').spec.podMetricsEndpoints)
    expect(relabelings[0]).toMatchObject({ action: 'drop', regex: 'slow\\.one' });
  expect(JSON.stringify(rulesOf(objects))).not.toContain('slow');
});

test('the monitor and the alerts can each be left out', () => {
  const kinds = (props: SparkMonitoringProps) =>
    synth(watched(() => props)).flatMap(({ apiVersion, kind }) => (apiVersion.startsWith('monitoring.') ? [kind] : []));
  expect(kinds({ monitor: false })).toEqual(['PrometheusRule']);
  expect(kinds({ alerts: false })).toEqual(['PodMonitor']);
});

test('a suspended Kubeflow schedule misses nothing, and a driver that is cleaned up at once is not lost', () => {
  const alerts = (job: Partial<SparkJobProps>) =>
    rulesOf(synth(watched(undefined, { backend: 'kubeflow', ...job }))).map(({ alert }) => alert);
  expect(alerts({ schedule: { cron: '@daily' } })).toEqual(expect.arrayContaining(['SparkScheduleMissed', 'SparkDriverLost']));
  expect(alerts({ schedule: { cron: '@daily', suspend: true } })).not.toContain('SparkScheduleMissed');
  expect(alerts({ cleanupAfter: '10s' })).not.toContain('SparkDriverLost');
});

testWithCrds('monitors and rules fit the schemas of the Prometheus operator', () => {
  const objects = [
    ...synth(monitoring),
    ...synth(watched(({ slow }) => ({ monitor: 'service', interval: '30s', except: [slow] }))),
  ];
  const custom = objects.filter(({ apiVersion }) => apiVersion.startsWith('monitoring.'));
  expect(new Set(custom.map(({ kind }) => kind)).size).toBe(3);
  for (const object of custom) expect(schemaErrors(object)).toEqual([]);
});

test('the example has no findings', () => {
  expect(findingsOf(monitoring)).toEqual([]);
});

test.each<[string, Props, RegExp]>([
  ['a name in watch', () => ({ watch: ['team'] }), /watch\[0\] is "team"[^]*pass the construct/],
  [
    'a server in watch',
    ({ team }) => ({ watch: [new SparkHistoryServer(team, 'h', { eventLog: { claim: 'c' } })] }),
    /has a driver/,
  ],
  ['an empty watch', () => ({ watch: [] }), /nothing to watch/],
  ['an exception elsewhere', (_, scope) => ({ except: [teamOf(scope, 'other').etl] }), /except\[0\].*no watched namespace/],
  ['a workload in both lists', ({ etl, team }) => ({ watch: [team, etl], except: [etl] }), /also in watch/],
  ['a workload as the namespace', ({ etl }) => ({ namespace: etl }), /pass the namespace that it is in/],
  ['a misspelt alert', () => ({ alerts: { jobFaild: false } }), /did you mean jobFailed/],
  ['a share as a fraction', () => ({ alerts: { quotaNearlyFull: { percent: 0.9 } } }), /write 90/],
  ['a label that the alerts set', () => ({ alerts: { labels: { workload: 'x' } } }), /alerts.labels.workload/],
  ['a label that Prometheus refuses', () => ({ alerts: { labels: { 'a/b': 'x' } } }), /Prometheus label/],
  ['an unknown monitor', () => ({ monitor: 'pods' }), /did you mean 'pod'/],
  ['neither monitor nor alerts', () => ({ monitor: false, alerts: false }), /remove the construct/],
  ['an interval without a monitor', () => ({ monitor: false, interval: '5s' }), /remove interval/],
  [
    'a workload without a namespace, from another one',
    (_, scope) => ({ watch: [new SparkJob(scope, 'free', { image: IMAGE, main })], namespace: 'monitoring' }),
    /"free" has no namespace/,
  ],
])('refuses %s', (_title, props, message) => {
  expect(() => synth(watched(props))).toThrow(message);
});

test('outside a namespace, watch is required', () => {
  expect(() => synth((scope) => new SparkMonitoring(scope, 'spark'))).toThrow(/nothing to watch/);
});

test('a namespace with bad props is the only thing reported', () => {
  const found = findingsOf(
    (scope) => new SparkMonitoring(new SparkNamespace(scope, 'team', { quota: { memory: '4' } }), 'spark'),
  );
  expect(found.map(({ path }) => path)).toEqual(['spark/team']);
});

test('warns when the monitor would find nothing', () => {
  expect(idsOf(watched(({ etl }) => ({ watch: [etl] }), { metrics: false }))).toEqual(['nothing-to-scrape']);
  expect(idsOf(watched(({ slow }) => ({ except: [slow] }), { metrics: false }))).toEqual(['nothing-to-scrape']);
  expect(idsOf(watched(undefined, { metrics: false }))).toEqual([]);
  expect(idsOf(watched(({ etl }) => ({ watch: [etl], monitor: false }), { metrics: false }))).toEqual([]);
});

test('warns when two monitors scrape one pod', () => {
  const two = (first: Props, second: Props) =>
    idsOf((scope) => {
      const parts = teamOf(scope);
      new SparkMonitoring(parts.team, 'first', first(parts, scope));
      new SparkMonitoring(parts.team, 'second', second(parts, scope));
    });
  const all: Props = () => ({});
  const slowOnly: Props = ({ slow }) => ({ watch: [slow] });
  expect(two(all, all)).toEqual(['scraped-twice']);
  expect(two(all, slowOnly)).toEqual(['scraped-twice']);
  expect(two(slowOnly, slowOnly)).toEqual(['scraped-twice']);
  expect(two(({ slow }) => ({ except: [slow] }), slowOnly)).toEqual([]);
  expect(two(({ etl }) => ({ watch: [etl] }), slowOnly)).toEqual([]);
  expect(two(() => ({ monitor: false }), slowOnly)).toEqual([]);
});

test('the warning about two monitors names the workloads that both scrape', () => {
  const [finding] = findingsOf((scope) => {
    const { team, slow } = teamOf(scope);
    new SparkMonitoring(team, 'first');
    new SparkMonitoring(team, 'second', { watch: [slow] });
  });
  expect(finding!.message).toBe('spark/team/first also scrapes the pods of slow.one in namespace "team".');
});
