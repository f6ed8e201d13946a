import { findingsOf, job, nativeParts, only, synth } from '../../support/synth';

const jmx = { jar: '/opt/jmx/agent.jar' };
const AGENT = '-javaagent:/opt/jmx/agent.jar=8090:/opt/spark-constructs/jmx/config.yaml';
const idsOf = (props: Record<string, unknown>) => findingsOf(job(props)).map(({ rule }) => rule);

test("metrics: true uses Spark's own endpoints, and needs nothing in the image", () => {
  const { conf, executor } = nativeParts(job({ metrics: true }));
  expect(conf).toMatchObject({ 'spark.ui.prometheus.enabled': 'true', 'spark.metrics.namespace': 'spark' });
  expect(JSON.stringify([conf, executor])).not.toMatch(/javaagent|jmx|spark-constructs\/metrics/);
});

test('without metrics nothing is added', () => {
  expect(JSON.stringify(synth(job({ metrics: false })))).not.toMatch(/metrics|prometheus/);
});

test("the user's other sinks keep each run's own namespace", () => {
  const sparkConf = { 'spark.metrics.conf.*.sink.graphite.class': 'org.apache.spark.metrics.sink.GraphiteSink' };
  expect(nativeParts(job({ metrics: true, sparkConf })).conf['spark.metrics.namespace']).toBeUndefined();
});

test("the JMX agent joins the user's Java options, whichever way they came in", () => {
  const { conf, container, executor } = nativeParts(
    job({ metrics: { jmx }, driver: { javaOptions: ['-Da=1'] }, sparkConf: { 'spark.executor.extraJavaOptions': '-Db=2' } }),
  );
  expect(conf['spark.driver.extraJavaOptions']).toBe(`-Da=1 ${AGENT}`);
  expect(conf['spark.executor.extraJavaOptions']).toBe(`-Db=2 ${AGENT}`);
  for (const { ports, volumeMounts } of [container, executor.spec.containers[0]]) {
    expect(ports).toContainEqual({ name: 'jmx-exporter', containerPort: 8090 });
    expect(volumeMounts).toContainEqual(expect.objectContaining({ mountPath: '/opt/spark-constructs/jmx' }));
  }
});

test("the exporter takes the user's port and configuration, and the network policy opens that port", () => {
  const config = 'rules:\n  - pattern: "$(HOME).*"\n';
  const { objects, executor, conf } = nativeParts(job({ metrics: { jmx: { ...jmx, port: 9404, config } }, networkPolicy: true }));
  expect(executor.metadata.annotations['spark-constructs/jmx']).toBe(config);
  expect(conf['spark.executor.extraJavaOptions']).toContain('=9404:');
  expect(
    only(objects, 'NetworkPolicy')
      .spec.ingress.at(-1)
      .ports.map(({ port }: any) => port),
  ).toEqual([4040, 9404]);
});

test.each([
  ['invalid-props', { metrics: { jmx: {} } }],
  ['invalid-props', { metrics: { jmx: { jar: 'local:///opt/a.jar' } } }],
  ['invalid-props', { metrics: { jmx: { jar: '/a.jar -Dx=1' } } }],
  ['invalid-props', { metrics: { jmx: { ...jmx, config: '/etc/jmx.yaml' } } }],
  ['conflicting-settings', { metrics: true, sparkConf: { 'spark.ui.prometheus.enabled': false } }],
  ['conflicting-settings', { metrics: true, sparkConf: { 'spark.metrics.conf.driver.sink.prometheusServlet.path': '/m' } }],
  ['metrics-not-served', { metrics: true, sparkConf: { 'spark.ui.enabled': false } }],
  ['metrics-not-served', { metrics: true, sparkConf: { 'spark.ui.port': 0 } }],
  ['metrics-not-served', { metrics: true, image: 'apache/spark:2.4.8' }],
  ['jmx-port-taken', { metrics: { jmx: { ...jmx, port: 4040 } } }],
  ['jmx-port-taken', { metrics: { jmx }, executor: { pod: { spec: { hostNetwork: true } } } }],
  ['jmx-port-taken', { metrics: { jmx }, driver: { javaOptions: ['-javaagent:/b.jar=8090:/c.yaml'] } }],
  ['executors-not-scraped', { metrics: { jmx }, backend: 'apache' }],
  ['executors-not-scraped', { metrics: { jmx }, deployMode: 'cluster', image: 'apache/spark:4.3.0' }],
  ['executors-not-scraped', { metrics: { jmx }, image: 'apache/spark:3.3.4' }],
])('finds %s in %j', (rule, props) => {
  expect(idsOf(props)).toContain(rule);
});

test.each([
  { metrics: true, backend: 'apache' },
  { metrics: { jmx }, backend: 'apache', networkPolicy: true, edition: 2 },
  { metrics: { jmx }, backend: 'kubeflow' },
  { metrics: { jmx }, image: 'apache/spark:4.3.0' },
  { metrics: { jmx }, driver: { javaOptions: ['-javaagent:/other.jar'] } },
])('finds nothing in %j', (props) => {
  expect(idsOf({ ...props, volumes: { agent: { claim: 'agent', path: '/opt/jmx' } } })).toEqual([]);
});
