import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { LogOutput } from 'spark-constructs';
import { stringify } from 'yaml';
import { needsProgram, testIf } from '../../support/needs';
import { secret, shipper, shipperParts } from './support';

// A real Fluent Bit reads files like the kubelet's. One local server stands in for the API server and the log store.

const withFluentBit = testIf(needsProgram('fluent-bit'));
const SECRET = 'p@ss: "#word';

const PODS: Record<string, object> = {
  'etl-driver': { 'spark-constructs/workload': 'etl', 'spark-role': 'driver' },
  'etl-exec-1': {
    'spark-constructs/workload': 'etl',
    'spark-role': 'executor',
    'spark-exec-id': '1',
    'spark-app-selector': 'spark-1',
  },
  web: { app: 'web' },
};

/** A line whose fields have the names of the shipper's own. */
const UNRESERVED = {
  msg: 'forged',
  _pod_file_path: `/var/log/containers/theirs_other_spark-kubernetes-driver-${'a'.repeat(64)}.log`,
  _pod_file_namespace: 'other',
  '_pod_label_spark-constructs/workload': 'theirs',
  kubernetes: { labels: { 'spark-constructs/workload': 'theirs' } },
};
const FORGED = { ...UNRESERVED, namespace: 'other', workload: 'theirs', application_id: 'theirs' };

const LOGS = {
  'etl-driver_team_spark-kubernetes-driver': ['P {"level":"WARN","msg":"in ', 'F two parts","pod":"mine"}'],
  'etl-exec-1_team_spark-kubernetes-executor': ['F plain text'],
  'gone-exec-2_team_spark-kubernetes-executor': ['F last words'],
  'etl-exec-2_team_spark-kubernetes-executor': [`F ${JSON.stringify(FORGED)}`],
  web_team_nginx: ['F not Spark'],
  'etl-driver_other_spark-kubernetes-driver': ['F not watched'],
};

const common = { namespace: 'team', stream: 'stderr', time: expect.any(String) };
const [driver, executor] = ['driver', 'executor'].map((role) => ({ ...common, container: `spark-kubernetes-${role}` }));
const RECORDS = [
  {
    ...driver,
    pod: 'etl-driver',
    node: 'node-1',
    workload: 'etl',
    role: 'driver',
    level: 'WARN',
    msg: 'in two parts',
    logged_pod: 'mine',
  },
  {
    ...executor,
    pod: 'etl-exec-1',
    node: 'node-1',
    workload: 'etl',
    role: 'executor',
    executor_id: '1',
    application_id: 'spark-1',
    log: 'plain text',
  },
  {
    ...executor,
    pod: 'etl-exec-2',
    workload: 'unknown',
    role: 'executor',
    ...UNRESERVED,
    logged_namespace: 'other',
    logged_workload: 'theirs',
    logged_application_id: 'theirs',
  },
  { ...executor, pod: 'gone-exec-2', workload: 'unknown', role: 'executor', log: 'last words' },
];

interface Request {
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
}

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'fluent-bit-'));
});
afterEach(() => rmSync(folder, { recursive: true }));

function environment(env: Record<string, unknown>) {
  const values = Object.entries(env).map(([name, value]) => [name, typeof value === 'string' ? value : SECRET]);
  return { PATH: process.env.PATH, ...Object.fromEntries(values) };
}

async function standIn(requests: Request[], answer: object) {
  const server = createServer(async (request, response) => {
    const { url = '', headers, method } = request;
    const body = Buffer.concat(await request.toArray()).toString();
    const name = url.split('/').at(-1)!;
    if (method === 'POST') requests.push({ url, headers, body });
    else if (!PODS[name]) response.statusCode = 404;
    // As large as a driver that carries a script.
    const metadata = { name, namespace: 'team', uid: name, labels: PODS[name], annotations: { script: 'x'.repeat(200_000) } };
    response.end(JSON.stringify(method === 'POST' ? answer : { metadata, spec: { nodeName: 'node-1' } }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** What Fluent Bit sends, with only its folders and addresses changed. */
async function shipped(
  output: Partial<LogOutput>,
  answer: object = { errors: false, items: [] },
  seconds = 0,
): Promise<Request[]> {
  const requests: Request[] = [];
  const server = await standIn(requests, answer);
  const { port } = server.address() as AddressInfo;
  const { config, env } = shipperParts(shipper({ output: { ...output, host: '127.0.0.1', port, tls: false } }));
  config.service.http_server = 'off';
  const local = {
    kube_url: `http://127.0.0.1:${port}`,
    kube_tag_prefix: `kube${folder.replaceAll('/', '.')}.var.log.containers.`,
    kube_token_file: join(folder, 'account'),
  };
  Object.assign(config.pipeline.filters[0], local);
  writeFileSync(join(folder, 'account'), 'token');
  writeFileSync(join(folder, 'config.yaml'), stringify(config).replaceAll(' /var/', ` ${folder}/var/`));
  for (const made of ['var/log/containers', 'var/lib/fluent-bit']) mkdirSync(join(folder, made), { recursive: true });
  for (const [name, lines] of Object.entries(LOGS)) {
    const text = lines.map((line) => `${new Date().toISOString()} stderr ${line}\n`).join('');
    writeFileSync(join(folder, `var/log/containers/${name}-${'a'.repeat(64)}.log`), text);
  }

  const child = spawn('fluent-bit', ['--config', join(folder, 'config.yaml')], { env: environment(env) });
  const [exited, log] = [once(child, 'exit'), child.stderr.toArray()];
  const hasAll = () =>
    ['two parts', 'plain text', 'last words', 'forged'].every((text) => requests.some(({ body }) => body.includes(text)));
  for (let tries = 0; tries < 200 && (child.exitCode ?? child.signalCode) === null && !hasAll(); tries++) await sleep(100);
  await sleep(seconds * 1000);
  // Stopping flushes whatever else it has read.
  child.kill();
  await exited;
  server.close();
  if (!hasAll())
    throw new Error(
      `Fluent Bit ended with ${child.exitCode ?? child.signalCode}, and sent only ${JSON.stringify(requests)}\n${(await log).join('')}`,
    );
  return requests;
}

const byPod = (a: any, b: any) => a.pod.localeCompare(b.pod);

withFluentBit("Loki gets the lines of Spark's pods, labelled with workload and role", async () => {
  const requests = await shipped({ type: 'loki', tenant: 'data', token: secret('token') });
  expect(requests[0]).toMatchObject({
    url: '/loki/api/v1/push',
    headers: { authorization: `Bearer ${SECRET}`, 'x-scope-orgid': 'data' },
  });
  const lines = requests
    .flatMap(({ body }) => JSON.parse(body).streams)
    .flatMap(({ stream, values }) => values.map(([, line]: string[]) => ({ ...JSON.parse(line!), labels: stream })));
  expect(lines.sort(byPod)).toEqual(
    RECORDS.map(({ namespace, workload, role, ...line }) => ({ ...line, labels: { job: 'spark', namespace, workload, role } })),
  );
});

withFluentBit('Elasticsearch gets them as documents in a daily index', async () => {
  const requests = await shipped({ type: 'elasticsearch', login: { username: 'fluent', password: secret('password') } });
  expect(requests[0]).toMatchObject({ url: '/_bulk', headers: { authorization: `Basic ${btoa(`fluent:${SECRET}`)}` } });
  const lines = requests.flatMap(({ body }) => body.trim().split('\n')).map((line) => JSON.parse(line));
  expect(lines[0]).toEqual({ create: { _index: expect.stringMatching(/^spark-\d{4}\.\d\d\.\d\d$/), _id: expect.any(String) } });
  expect(lines.filter(({ create }) => !create).sort(byPod)).toEqual(
    RECORDS.map((record) => ({ ...record, '@timestamp': expect.any(String) })),
  );
});

// A limit that docs/platform/logging.md states. A first retry comes within 10 seconds.
withFluentBit('a batch of which Elasticsearch took a part is not sent again', async () => {
  const items = [201, 429].map((status) => ({ create: { status } }));
  const requests = await shipped({ type: 'elasticsearch' }, { errors: true, items }, 12);
  expect(requests.filter(({ body }) => body.includes('plain text'))).toHaveLength(1);
});

withFluentBit('every key is one that Fluent Bit knows', () => {
  const dryRun = (output: LogOutput, edit = (text: string) => text) => {
    const { text, env } = shipperParts(shipper({ output }));
    writeFileSync(join(folder, 'config.yaml'), edit(text));
    return spawnSync('fluent-bit', ['--dry-run', '--config', join(folder, 'config.yaml')], { env: environment(env) }).status;
  };
  const cloudWatch = { type: 'cloudwatch', region: 'eu-west-1', logGroup: '/spark', retention: '7d' } as const;
  expect(dryRun(cloudWatch)).toBe(0);
  expect(
    dryRun({ type: 'elasticsearch', host: 'localhost', index: 'logs', apiKey: secret('key'), tls: { ca: secret('ca') } }),
  ).toBe(0);
  expect(dryRun({ type: 'loki', host: 'localhost', login: { username: 'u', password: secret('p') } })).toBe(0);
  expect(dryRun(cloudWatch, (text) => text.replace('log_retention_days', 'retention'))).not.toBe(0);
});
