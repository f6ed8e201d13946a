import { SparkConnectServer, SparkJob, SparkNamespace } from 'spark-constructs';
import { accepts, finds, history } from '../rules/support';
import { type Define, findingsOf, IMAGE, job, JVM_MAIN, only, PYTHON_MAIN, synth } from '../support/synth';

const OPS = [{ namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': 'ops' } } }];
const policies = (define: Define) => synth(define).filter(({ kind }) => kind === 'NetworkPolicy');
const own = (define: Define) => policies(define).find(({ metadata }) => metadata.name === 'etl')?.spec;
const tcp = (...ports: number[]) => ports.map((port) => ({ port, protocol: 'TCP' }));

test('isolation selects every pod, and allows the namespace itself, DNS, the API server and what it lists', () => {
  const isolation = { allowFrom: OPS, egress: [{ ports: tcp(5432) }], apiServer: ['10.0.0.1/32'] };
  const [{ metadata, spec }, ...more] = policies(job({ ui: true, metrics: true }, { isolation }));
  expect(more).toEqual([]);
  expect(metadata).toEqual({ name: 'spark-constructs.isolation', namespace: 'team' });
  expect(spec).toEqual({
    podSelector: {},
    policyTypes: ['Ingress', 'Egress'],
    ingress: [{ from: [{ podSelector: {} }] }, { from: OPS, ports: tcp(4040, 8090, 15002, 18080) }],
    egress: [
      { to: [{ podSelector: {} }] },
      { ports: [{ port: 53, protocol: 'UDP' }, ...tcp(53)] },
      { to: [{ ipBlock: { cidr: '10.0.0.1/32' } }], ports: tcp(443, 6443, 8443, 16443) },
      { ports: tcp(5432) },
    ],
  });
});

test.each([1, 2])("in edition %i, a workload's policy adds nothing to an isolated namespace unasked", (edition) => {
  const spec = own(
    job({ edition, ui: true, networkPolicy: true, shuffle: { type: 'celeborn', masters: ['m:9097'] } }, { isolation: true }),
  );
  expect(spec.egress).toBeUndefined();
  expect(spec.ingress).toEqual([{ from: [{ podSelector: spec.podSelector }] }]);
});

test('under isolation a workload gets a policy for its metrics, its Ingress, another port or its identity, and otherwise none', () => {
  const outside = (props: object, isolation: object | true = true) => own(job(props, { isolation }))?.ingress.slice(1);
  expect(outside({ ui: true })).toBeUndefined();
  expect(outside({ metrics: true })).toMatchObject([
    { from: [{ podSelector: { matchExpressions: [{ values: ['prometheus', 'prometheus-agent'] }] } }], ports: tcp(4040) },
  ]);
  expect(outside({ ui: { ingress: { host: 'a.example.com' } } })).toEqual([
    { from: [{ namespaceSelector: {} }], ports: tcp(4040) },
  ]);
  expect(outside({ ui: true, sparkConf: { 'spark.ui.port': 4141 } }, { allowFrom: OPS })).toEqual([
    { from: OPS, ports: tcp(4141) },
  ]);
  expect(outside({ metrics: true }, { allowFrom: [] })).toBeUndefined();
  const identity = { type: 'eks-pod-identity' };
  expect(own(job({ identity }, { isolation: true })).egress).toEqual([
    { to: [{ ipBlock: { cidr: '169.254.170.23/32' } }], ports: tcp(80) },
  ]);
});

test('an exposed Connect server is open to anyone on its own port, and not on that of its UI', () => {
  const props = {
    edition: 2,
    image: IMAGE,
    ui: true,
    networkPolicy: true,
    expose: { type: 'NodePort' },
    token: { secret: 'a', key: 'b' },
  } as const;
  expect(own((scope) => new SparkConnectServer(scope, 'etl', props)).ingress.slice(1)).toEqual([
    { from: [{ podSelector: {} }], ports: tcp(4040, 15002) },
    { ports: tcp(15002) },
  ]);
});

test('in edition 2, networkPolicy: true is the same as an empty egress, and does not open the UI to every pod', () => {
  const spec = own(job({ edition: 2, networkPolicy: true, metrics: true }));
  expect(spec.egress).toEqual(own(job({ networkPolicy: { egress: [] } })).egress);
  expect(spec.egress).not.toContainEqual({});
  expect(spec.ingress.flatMap(({ from }: any) => from)).not.toContainEqual({ namespaceSelector: {} });
});

test('a history server takes networkPolicy from the defaults in edition 2, and as its own prop in both', () => {
  const defaults = { networkPolicy: { allowFrom: OPS, egress: [] } };
  for (const define of [history({ edition: 2 }, { defaults }), history(defaults)]) {
    const objects = synth(define);
    const { spec } = only(objects, 'NetworkPolicy');
    expect(only(objects, 'Deployment').spec.template.metadata.labels).toMatchObject(spec.podSelector.matchLabels);
    expect(spec.ingress[1]).toEqual({ from: OPS, ports: tcp(18080) });
  }
  expect(policies(history({}, { defaults }))).toEqual([]);
});

finds('open-network-policy', 'warning', [
  ['no egress', job({ networkPolicy: true }), 'connect anywhere'],
  ['metrics', job({ networkPolicy: { egress: [] }, metrics: true }), 'every namespace'],
  ['a history server', history({}, { defaults: { networkPolicy: true } }), 'does not inherit it'],
]);

const isolated = (props: object, isolation: object | true = true) => job(props, { isolation });
const rest = (uri: string) => ({ catalogs: { lake: { type: 'iceberg-rest', uri } } });
const jdbc = (uri: string) => ({ catalogs: { db: { type: 'jdbc', uri } } });
const kafka = (...brokers: string[]) => ({ connectors: { kafka: { brokers } } });
const range = (cidr: string, except?: string[]) => ({ egress: [{ to: [{ ipBlock: { cidr, except } }] }] });
const CLOSED = { apiServer: ['10.0.0.1/32'] };
const GLUE = { catalogs: { lake: { type: 'iceberg-glue', warehouse: 's3://lake' } }, mirrors: { maven: 'http://nexus:8081' } };

finds('blocked-by-network-policy', 'warning', [
  ['a catalog', isolated(rest('http://lake.platform.svc:8181')), 'lake.platform.svc on port 8181', 'catalogs/lake/uri'],
  ["a database's default port", isolated(jdbc('jdbc:postgresql://db.example.com/shop')), 'port 5432'],
  ['Oracle', isolated(jdbc('jdbc:oracle:thin:@//db.example.com/shop')), 'db.example.com on port 1521'],
  ['brokers, once', isolated(kafka('a.example.com:9092', 'b.example.com:9092')), 'a.example.com'],
  [
    'a mirror',
    isolated({ ...kafka('kafka:9092'), mirrors: { maven: 'http://nexus.example.com:8081/maven' } }),
    'port 8081',
    'mirrors/maven',
  ],
  [
    'another namespace than the rule names',
    isolated(kafka('kafka.data.svc.cluster.local:9092'), { egress: [{ to: OPS }] }),
    '9092',
  ],
  ['an address outside the range', isolated(kafka('10.2.0.9:9092'), range('10.0.0.0/8', ['10.2.0.0/16'])), '10.2.0.9'],
  [
    'PyPI, once port 443 is closed',
    isolated({ main: PYTHON_MAIN, dependencies: { pip: ['attrs==25.1.0'] } }, CLOSED),
    'pypi.org',
  ],
  ['S3, once port 443 is closed', isolated({ storage: { s3: { region: 'eu-west-1' } } }, CLOSED), 's3.amazonaws.com'],
  ['GCS, once port 443 is closed', isolated({ storage: { gcs: { project: 'shop' } } }, CLOSED), 'googleapis', 'storage/gcs'],
  ['Glue, once port 443 is closed', isolated(GLUE, CLOSED), 'glue.amazonaws.com', 'catalogs/lake'],
  ['the proxy', isolated({ ...rest('http://lake.example.com:8181'), proxy: { url: 'http://proxy.example.com:3128' } }), '3128'],
  ["a workload's own policy", job({ edition: 2, networkPolicy: true, ...kafka('kafka:9092') }), 'networkPolicy.egress'],
]);

accepts({
  'a server in the same namespace': isolated({ ...rest('http://lake:8181'), ...kafka('kafka.team.svc:9092') }),
  'HTTPS, while the API server may be anywhere': isolated(rest('https://lake.example.com')),
  "a cloud's servers, while the API server may be anywhere": isolated({ ...GLUE, storage: { s3: { region: 'eu-west-1' } } }),
  'a store that a setting names': isolated(
    { storage: { s3: { pathStyle: true } }, hadoopConf: { 'fs.s3a.endpoint': 'http://minio:9000' } },
    CLOSED,
  ),
  'a range of ports': isolated(kafka('kafka.example.com:9093'), { egress: [{ ports: [{ port: 9092, endPort: 9094 }] }] }),
  'an address in the range': isolated(kafka('10.3.0.9:9092'), range('10.0.0.0/8', ['10.2.0.0/16'])),
  'a Service that may forward to the allowed port': isolated(rest('http://lake.ops.svc'), {
    egress: [{ to: OPS, ports: tcp(8181) }],
  }),
  "a rule of the workload's own": isolated({
    ...kafka('kafka.example.com:9092'),
    networkPolicy: { egress: [{ ports: tcp(9092) }] },
  }),
  'a mirror that the job does not use': isolated({ mirrors: { python: 'http://pypi.example.com:3141' } }),
});

test('a password in a URI is not in the message', () => {
  const found = findingsOf(isolated(jdbc('jdbc:mysql://ana:hunter22@db.example.com/shop')));
  expect(found.map(({ rule }) => rule)).toContain('blocked-by-network-policy');
  expect(JSON.stringify(found)).not.toContain('hunter22');
});

test("executors on the host's network reach the driver only from the nodes that allowFrom names", () => {
  const nodes = [{ ipBlock: { cidr: '10.99.0.0/24' } }];
  const onHost =
    (networkPolicy?: object): Define =>
    (scope) =>
      new SparkJob(new SparkNamespace(scope, 'team', { isolation: true, podSecurity: 'privileged' }), 'etl', {
        edition: 2,
        image: IMAGE,
        main: JVM_MAIN,
        executor: { pod: { spec: { hostNetwork: true } } },
        networkPolicy,
      });
  expect(findingsOf(onHost())).toMatchObject([{ rule: 'blocked-by-network-policy' }]);
  expect(own(onHost())).toBeUndefined();
  expect(own(onHost({ allowFrom: nodes, egress: [{ to: nodes }] })).ingress[1]).toEqual({ from: nodes, ports: tcp(7078, 7079) });
});

finds('invalid-props', 'error', [
  ['an address with no range', isolated({}, { apiServer: ['10.0.0.1'] }), '10.0.0.1/32'],
  ['no address', isolated({}, { apiServer: [] }), 'leave it out'],
]);
