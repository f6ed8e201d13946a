// The default connectors write and read through real servers, from executors.
import { SparkJob } from 'spark-constructs';
import { type Need, needsProgram, testIf } from '../support/needs';
import { startMariaDb } from './servers/mariadb';
import { freePort, HOST, needsHost, serve } from './servers/process';
import { deploy, everyLog, LOGIN, PASSWORD, projectSandbox } from './support/projects';
import { reportIn } from './support/python';
import { settings } from './support/settings';

const HEAD = `import json
from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
rows = spark.range(100, numPartitions=2)
def total(frame): return sum(int(row[0]) for row in frame.collect())
`;
const FILES = `${HEAD}def through(format):
    rows.write.format(format).save(f"gs://lake/{format}")
    return total(spark.read.format(format).load(f"gs://lake/{format}"))
print("REPORT " + json.dumps({format: through(format) for format in ["csv", "parquet", "orc"]}))
`;
const TABLE = `${HEAD}rows.writeTo("db.shop.numbers").create()
print("REPORT " + json.dumps({"sum": total(spark.table("db.shop.numbers").where("id >= 0"))}))
`;

/** Settings that send Google's connector to the server, with no login and so no look-up of one. */
async function startGcs(isVersion2: boolean) {
  const port = await freePort();
  const url = `http://${HOST}:${port}`;
  const place = ['-host', HOST, '-port', String(port), '-external-url', url, '-public-host', `${HOST}:${port}`];
  await serve(['fake-gcs-server', '-scheme', 'http', '-backend', 'memory', ...place], port);
  const bucket = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"name": "lake"}' };
  if (!(await fetch(`${url}/storage/v1/b`, bucket)).ok) throw new Error('The GCS server made no bucket.');
  const noLogin = isVersion2
    ? { 'fs.gs.auth.service.account.enable': false, 'fs.gs.auth.null.enable': true }
    : { 'fs.gs.auth.type': 'UNAUTHENTICATED' };
  // With the call that moves an object, tasks fail on this server. Without it the connector copies and deletes.
  return { 'fs.gs.storage.root.url': `${url}/`, 'fs.gs.operation.move.enable': false, ...noLogin };
}

async function reportOf(props: object) {
  const sandbox = projectSandbox();
  deploy(sandbox, (team) => new SparkJob(team, 'job', props as any));
  const report = reportIn(await sandbox.result('job'));
  expect(everyLog(sandbox)).not.toContain('hunter2');
  return report;
}

const spark35 = settings.otherImages.find((image) => /:3\.5\./.test(image));
const needs35: Need = [spark35, 'SPARK_TEST_OTHER_IMAGES has no Spark 3.5'];

for (const [image, ...needs] of [[settings.image], [spark35 ?? 'Spark 3.5', needs35]] as [string, ...Need[]][]) {
  testIf(
    needsHost,
    needsProgram('fake-gcs-server'),
    ...needs,
  )(`${image}: GCS, as CSV, Parquet and ORC`, async () => {
    const store = { connectors: { gcs: true }, hadoopConf: await startGcs(image === spark35), env: { NO_GCE_CHECK: 'true' } };
    expect(await reportOf({ image, main: { python: { inline: FILES } }, ...store })).toEqual({
      csv: 4950,
      parquet: 4950,
      orc: 4950,
    });
  });

  testIf(
    needsHost,
    needsProgram('mariadbd'),
    ...needs,
  )(`${image}: MySQL's driver, on MariaDB`, async () => {
    const catalogs = { db: { type: 'jdbc', uri: await startMariaDb(PASSWORD), ...LOGIN } };
    expect(await reportOf({ image, main: { python: { inline: TABLE } }, catalogs })).toEqual({ sum: 4950 });
  });
}
