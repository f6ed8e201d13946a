// The lakehouse example and its kin, against real servers.
import { readFileSync } from 'node:fs';
import { SparkJob, SparkStream } from 'spark-constructs';
import { orders, report } from '../../examples/lakehouse';
import { testIf } from '../support/needs';
import { needsKafka, startKafka } from './servers/kafka';
import { needsIceberg, needsS3, newBucket, startRestCatalog } from './servers/lake';
import { needsPostgres, startPostgres } from './servers/postgres';
import { needsHost } from './servers/process';
import { requestsFrom } from './support/audit';
import { needsBackend } from './support/kubectl';
import { IMAGES, needsImage, WAYS } from './support/programs';
import { deploy, everyLog, LOGIN, PASSWORD, projectSandbox, rowsIn, STORAGE } from './support/projects';
import { SMALL } from './support/sandbox';
import { settings } from './support/settings';

const ORDERS = `CREATE TABLE orders (id bigint, day date, amount numeric(12, 2), country text, customer text);
INSERT INTO orders VALUES (1, '2026-06-01', 10.5, 'DE', 'foo'), (2, '2026-06-01', 20.25, 'FR', 'hello'),
  (3, '2026-06-01', 400, 'JP', 'foo'), (4, '2026-06-02', 5000, 'DE', 'foo')`;
// MurmurHash3 gives 4138058784 for "foo" and 613153351 for "hello", which leave 0 and 7 over 16.
const EUROPE = ['2026-06-01', 'Europe', '0;7', '30.75'];
const FEW_PARTITIONS = { 'spark.sql.shuffle.partitions': 2, 'spark.databricks.delta.snapshotPartitions': 1 };
const ROOMY = { ...SMALL, memory: '1g' };

for (const [title, way] of Object.entries(WAYS)) {
  testIf(
    needsHost,
    needsPostgres,
    needsS3,
    needsIceberg,
    needsBackend(way.backend),
  )(`${title}: Python reads PostgreSQL and writes Iceberg, and SQL reads it back`, async () => {
    const uri = await startPostgres(PASSWORD, ORDERS);
    const catalogs = { lake: await startRestCatalog(uri, PASSWORD) };
    const sandbox = projectSandbox({
      storage: STORAGE,
      catalogs,
      parameters: { run_date: '2026-06-01' },
      sparkConf: FEW_PARTITIONS,
    });
    deploy(
      sandbox,
      (team) => new SparkJob(team, 'orders', { ...orders, ...way, catalogs: { shop: { type: 'jdbc', uri, ...LOGIN } } }),
    );
    await sandbox.result('orders', way.backend);

    deploy(sandbox, (team) => new SparkJob(team, 'report', { ...report, ...way, singlePod: way.deployMode === undefined }));
    expect(rowsIn(await sandbox.result('report', way.backend)).at(-1)).toEqual(EUROPE);
    expect(everyLog(sandbox)).not.toContain('hunter2');
    if (settings.auditLog) expect(requestsFrom(sandbox).denied).toEqual([]);
  });
}

const WRITE_DELTA = `import sys
from delta.tables import DeltaTable
from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
spark.table("shop.public.orders").write.format("delta").save(sys.argv[1])
DeltaTable.forPath(spark, sys.argv[1]).delete("country = 'JP'")
`;

for (const backend of ['native', 'kubeflow', 'apache'] as const) {
  testIf(
    needsHost,
    needsPostgres,
    needsS3,
    needsBackend(backend),
  )(`${backend}: Delta on S3, written by Python and read by SQL`, async () => {
    const shop = { type: 'jdbc' as const, uri: await startPostgres(PASSWORD, ORDERS), ...LOGIN };
    const warehouse = `s3a://${await newBucket()}/tables`;
    const catalogs = { spark_catalog: { type: 'delta' as const, warehouse } };
    const sandbox = projectSandbox({ backend, storage: STORAGE, catalogs, sparkConf: FEW_PARTITIONS, driver: ROOMY });
    const main = { python: { inline: WRITE_DELTA } };
    deploy(sandbox, (team) => new SparkJob(team, 'write', { main, args: [`${warehouse}/orders`], catalogs: { shop } }));
    await sandbox.result('write', backend);

    const inline = `SELECT sum(amount) FROM delta.\`${warehouse}/orders\` WHERE id <= :last`;
    deploy(
      sandbox,
      (team) => new SparkJob(team, 'read', { main: { sql: { inline } }, parameters: { last: 3 }, singlePod: true }),
    );
    expect(rowsIn(await sandbox.result('read', backend)).at(-1)).toEqual(['30.75']);
  });
}

const STREAM = `import json, sys, time
from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
spark.sql("CREATE TABLE IF NOT EXISTS lake.events.numbers (n INT) USING iceberg")
options = json.loads(spark.conf.get("spark.constructs.kafka.options"))
rows = spark.readStream.format("kafka").options(**options, subscribe="numbers", startingOffsets="earliest", maxOffsetsPerTrigger=40).load()
query = rows.selectExpr("CAST(CAST(value AS STRING) AS INT) AS n").writeStream.queryName("numbers").toTable("lake.events.numbers")
while not query.awaitTermination(4):
    spark.catalog.refreshTable("lake.events.numbers")
    print("TABLE", sys.argv[1], sorted(row.n for row in spark.table("lake.events.numbers").collect()), flush=True)
`;

testIf(
  needsHost,
  needsKafka,
  needsPostgres,
  needsS3,
  needsImage(IMAGES['3.5']),
)('a stream from Kafka, with SASL and both sides of TLS, survives a redeploy with no gap or duplicate', async () => {
  const { secure, tls, produce } = await startKafka(PASSWORD);
  const bucket = await newBucket();
  const lake = {
    type: 'iceberg-jdbc' as const,
    uri: await startPostgres(PASSWORD),
    warehouse: `s3://${bucket}/tables`,
    ...LOGIN,
  };
  const sandbox = projectSandbox({ ...IMAGES['3.5'], storage: STORAGE, catalogs: { lake }, sparkConf: FEW_PARTITIONS });
  const [authority, certificate, key] = [tls.authority, tls.certificate, tls.key].map((file) => readFileSync(file, 'utf8'));
  const stringData = { 'ca.crt': authority, 'tls.crt': certificate, 'tls.key': key };
  sandbox.create({ apiVersion: 'v1', kind: 'Secret', metadata: { name: 'kafka' }, stringData });
  const start = (version: string) =>
    deploy(
      sandbox,
      (team) =>
        new SparkStream(team, 'numbers', {
          main: { python: { inline: STREAM } },
          args: [version],
          checkpoint: `s3a://${bucket}/checkpoints`,
          connectors: {
            s3: true,
            kafka: { brokers: [secure], sasl: { mechanism: 'PLAIN', ...LOGIN }, tls: { certificate: 'kafka' } },
          },
          trust: { kafka: { secret: 'kafka', key: 'ca.crt' } },
        }),
    );
  const tableOf = (version: string, rows: number): Promise<number[]> =>
    sandbox.until(`${rows} rows from ${version}`, () => {
      const lines = sandbox.pods('numbers', 'driver').flatMap((pod) => [...sandbox.log(pod).matchAll(/^TABLE (\w+) (.*)/gm)]);
      return lines.flatMap(([, by, list]) => (by === version ? [JSON.parse(list!)] : [])).find(({ length }) => length >= rows);
    });

  produce('numbers', 0, 200);
  start('one');
  await tableOf('one', 1);
  start('two');
  produce('numbers', 200, 300);
  expect(await tableOf('two', 300)).toEqual(Array.from({ length: 300 }, (_, n) => n));
  expect(everyLog(sandbox)).not.toContain('hunter2');
});
