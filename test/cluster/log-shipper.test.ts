import { SparkJob, SparkLogShipper } from 'spark-constructs';
import { OFF_SPOT } from '../platform/monitoring/off-spot';
import { testIf } from '../support/needs';
import { kubectl } from './support/kubectl';
import { Sandbox } from './support/sandbox';
import { settings } from './support/settings';

const image = process.env.SPARK_TEST_FLUENT_BIT_IMAGE;

// Stands in for Loki, and prints each line with its stream's labels.
const SINK = `import json, http.server
class Sink(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        for stream in json.loads(self.rfile.read(int(self.headers['Content-Length'])))['streams']:
            for _, line in stream['values']:
                print(json.dumps({**json.loads(line), 'labels': stream['stream'], 'login': self.headers['Authorization']}), flush=True)
        self.send_response(204)
        self.end_headers()
    def log_message(self, *_): pass
http.server.HTTPServer(('', 3100), Sink).serve_forever()
`;

testIf([image, 'SPARK_TEST_FLUENT_BIT_IMAGE is not set'])(
  "the shipper keeps both roles' logs of a job that has ended",
  async () => {
    const [team, logs] = [new Sandbox(), new Sandbox({ podSecurity: 'privileged' })];
    team.apply();
    logs.apply();
    const metadata = { name: 'sink', labels: { app: 'sink' } };
    const containers = [{ name: 'sink', image: settings.image, command: ['python3', '-c', SINK] }];
    logs.create(
      { apiVersion: 'v1', kind: 'Secret', metadata, stringData: { token: 'open-sesame' } },
      { apiVersion: 'v1', kind: 'Service', metadata, spec: { selector: metadata.labels, ports: [{ port: 3100 }] } },
      { apiVersion: 'v1', kind: 'Pod', metadata, spec: { containers, affinity: OFF_SPOT, terminationGracePeriodSeconds: 0 } },
    );
    const shipper = logs.yaml(
      (namespace) =>
        new SparkLogShipper(namespace, 'shipper', {
          watch: [team.name],
          image,
          output: { type: 'loki', host: 'sink', tls: false, token: { secret: 'sink', key: 'token' } },
          pod: {
            spec: { affinity: OFF_SPOT, volumes: [{ name: 'state', hostPath: { path: `${settings.hostFolder}/${logs.name}` } }] },
          },
        }),
    );
    kubectl(['apply', '--validate=strict', '-f', '-'], shipper);
    logs.kubectl(['rollout', 'status', 'daemonset/shipper', '--timeout=180s']);

    team.apply(
      (namespace) => new SparkJob(namespace, 'sum', { main: settings.jvm.main, affinity: OFF_SPOT, logging: { format: 'json' } }),
    );
    expect(await team.outcome('sum')).toBe('succeeded');
    const records = await logs.until(
      "the job's answer in the sink",
      () => {
        const text = logs.log(logs.get('pod', 'sink'));
        return text.includes(settings.jvm.answer) && text.trim().split('\n');
      },
      120,
    );

    const parsed = records.map((line) => JSON.parse(line));
    const from = (role: string) => ({
      labels: { job: 'spark', namespace: team.name, workload: 'sum', role },
      login: 'Bearer open-sesame',
    });
    expect(parsed).toContainEqual(expect.objectContaining({ ...from('driver'), level: 'INFO', logger: 'SparkContext' }));
    expect(parsed).toContainEqual(expect.objectContaining({ ...from('executor'), executor_id: '1', logger: 'Executor' }));
    expect(parsed.filter(({ labels }) => labels.workload !== 'sum')).toEqual([]);
    const [own] = logs.items('pods', 'spark-constructs/log-shipper');
    expect(own.status.containerStatuses).toMatchObject([{ restartCount: 0, ready: true }]);
    expect(logs.log(own)).not.toMatch(/\[filter.*(could not|cannot)/);
  },
);
