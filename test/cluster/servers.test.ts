import { SparkConnectServer, SparkHistoryServer, SparkJob } from 'spark-constructs';
import { testIf } from '../support/needs';
import { needsPostgres, startPostgres } from './servers/postgres';
import { needsHost } from './servers/process';
import { deploy, LOGIN, PASSWORD, projectSandbox } from './support/projects';
import { python, reportIn, TOTAL } from './support/python';
import { Sandbox } from './support/sandbox';
import { needsSharedStorage, settings } from './support/settings';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';

const CLIENT = `import sys
from pyspark.sql import SparkSession
spark = SparkSession.builder.remote(sys.argv[1]).getOrCreate()
print("total", spark.range(1000).repartition(2).selectExpr("sum(id)").first()[0])`;

testIf([settings.connectPython, 'SPARK_TEST_CONNECT_PYTHON is not set'])(
  'a PySpark client runs a query through the Connect server, but only with the token',
  async () => {
    const sandbox = new Sandbox();
    sandbox.apply();
    sandbox.create({ apiVersion: 'v1', kind: 'Secret', metadata: { name: 'connect' }, stringData: { token: 'open-sesame' } });
    let address = '';
    sandbox.apply(
      (team) => (address = new SparkConnectServer(team, 'notebooks', { token: { secret: 'connect', key: 'token' } }).address),
    );
    sandbox.kubectl(['rollout', 'status', 'statefulset/notebooks', '--timeout=7m']);

    const { hostname, port } = new URL(address);
    const [executor] = await sandbox.running('notebooks', 'executor');
    sandbox.exec(executor, 'bash', '-c', 'exec 3<>"/dev/tcp/$0/$1"', hostname, port);
    expect(sandbox.get('service', 'notebooks').spec.type).toBe('ClusterIP');

    const forward = spawn('kubectl', ['-n', sandbox.name, 'port-forward', 'service/notebooks', `:${port}`]);
    try {
      const localPort = /:(\d+) ->/.exec(String(await once(forward.stdout, 'data')))![1];
      const query = (token: string) =>
        spawnSync(settings.connectPython!, ['-c', CLIENT, `sc://localhost:${localPort}/;authorization=Bearer ${token}`], {
          encoding: 'utf8',
          timeout: 300_000,
        });
      expect(query('open-sesame')).toMatchObject({ stdout: `total ${TOTAL}\n` });
      expect(query('wrong')).toMatchObject({ stdout: '', stderr: expect.stringContaining('UNAUTHENTICATED') });
    } finally {
      forward.kill();
    }
  },
);

const USES_LIBRARIES = `import sys
from pyspark.sql import SparkSession
from pyspark.sql.functions import udf
spark = SparkSession.builder.remote(sys.argv[1]).getOrCreate()
print(spark.table("shop.public.names").select(udf(lambda name: __import__("mmh3").hash(name))("name")).first()[0])`;

testIf(
  [settings.connectPython, 'SPARK_TEST_CONNECT_PYTHON is not set'],
  needsHost,
  needsPostgres,
)("a client's tasks have the Connect server's catalog and requirements", async () => {
  const uri = await startPostgres(PASSWORD, "CREATE TABLE names AS SELECT text 'foo' AS name");
  const sandbox = projectSandbox({ catalogs: { shop: { type: 'jdbc', uri, ...LOGIN } } });
  deploy(sandbox, (team) => new SparkConnectServer(team, 'notebooks', { dependencies: { pip: ['mmh3==5.2.0'] } }));
  sandbox.kubectl(['rollout', 'status', 'statefulset/notebooks', '--timeout=7m']);
  const forward = spawn('kubectl', ['-n', sandbox.name, 'port-forward', 'service/notebooks', ':15002']);
  try {
    const localPort = /:(\d+) ->/.exec(String(await once(forward.stdout, 'data')))![1];
    const client = ['-c', USES_LIBRARIES, `sc://localhost:${localPort}`];
    expect(spawnSync(settings.connectPython!, client, { encoding: 'utf8', timeout: 300_000 })).toMatchObject({
      stdout: '-156908512\n',
    });
  } finally {
    forward.kill();
  }
});

testIf(needsSharedStorage)("the history server's API lists a finished job", async () => {
  const sandbox = new Sandbox();
  sandbox.apply();
  sandbox.createSharedClaim('events');
  let address = '';
  sandbox.apply((team) => {
    const history = new SparkHistoryServer(team, 'history', {
      eventLog: { claim: 'events', subPath: 'logs' },
      memory: '512m',
      cpuRequest: '100m',
      retention: '7d',
    });
    new SparkJob(team, 'logged', { main: python('report(total=total())'), eventLog: history });
    address = history.address;
  });
  expect(reportIn(await sandbox.result('logged'))).toEqual({ total: TOTAL });
  sandbox.kubectl(['rollout', 'status', 'deployment/history', '--timeout=7m']);
  const [server] = await sandbox.running('history', 'history');
  const listed = await sandbox.until(
    'the job to be listed',
    () => JSON.parse(sandbox.exec(server, 'curl', '-sf', `${address}/api/v1/applications?status=completed`))[0],
  );
  expect(listed).toMatchObject({ name: 'logged', attempts: [{ completed: true }] });
});
