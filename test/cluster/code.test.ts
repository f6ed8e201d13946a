// Folders, jars, SQL and parameters, on real pods.
import { join } from 'node:path';
import { SparkJob, type SparkJobProps } from 'spark-constructs';
import { folderOf, noise } from '../support/folder';
import { testIf } from '../support/needs';
import { buildPrograms } from './programs/build';
import { needsBackend } from './support/kubectl';
import { ANSWER, IMAGES, needsImage, needsPrograms, PLACES, program, programSandbox, WAYS } from './support/programs';
import { deploy, projectSandbox, rowsIn } from './support/projects';
import { reportIn } from './support/python';
import type { Sandbox } from './support/sandbox';
import { settings } from './support/settings';
import { AWKWARD } from './support/text';

const FILES = {
  'jobs/main.py': `import json, sys
from pyspark.sql import SparkSession
from pyspark.sql.functions import udf
import beside
from tools.reading import everywhere
spark = SparkSession.builder.getOrCreate()
facts = dict(
    driver=everywhere(),
    rdd=spark.sparkContext.parallelize([0], 1).map(lambda _: beside.again()).first(),
    udf=spark.range(1).select(udf(beside.again)()).first()[0],
    spark=spark.read.text("data/größe.txt").first()[0],
    args=sys.argv[1:])
print("REPORT " + json.dumps(facts))
`,
  'jobs/beside.py': 'from tools.reading import everywhere\ndef again(): return everywhere()\n',
  'tools/__init__.py': '',
  'tools/own.txt': 'own',
  'tools/reading.py': `import pathlib
def everywhere(): return open("data/größe.txt").read() + pathlib.Path(__file__).with_name("own.txt").read_text()
`,
  'data/größe.txt': 'top',
};
const FOUND = { driver: 'topown', rdd: 'topown', udf: 'topown', spark: 'top' };

const CASES: [string, Partial<SparkJobProps> | undefined, number][] = [
  ['native client, under any user on a read-only root', { hardening: { user: 4321, readOnlyRoot: true } }, 0],
  ['native cluster, in ConfigMaps', { deployMode: 'cluster' }, 900],
  ['kubeflow, as much as the pod carries', { backend: 'kubeflow' }, 125],
  ['Spark 3.5', IMAGES['3.5'], 0],
  ['a home-made image', IMAGES.homeMade && { ...IMAGES.homeMade, hardening: {} }, 0],
];

for (const [title, props, kibibytes] of CASES) {
  testIf(needsBackend(props?.backend), needsImage(props))(
    `${title}: a folder's packages and data are on both roles`,
    async () => {
      const sandbox = projectSandbox();
      const main = { python: { dir: folderOf({ ...FILES, 'data/noise.bin': noise(kibibytes) }), entry: 'jobs/main.py' } };
      const parameters = Object.fromEntries(AWKWARD.map((text, index) => [`p${index}`, text]));
      const args = Object.keys(parameters).map((parameter) => ({ parameter }));
      deploy(sandbox, (team) => new SparkJob(team, 'folder', { main, parameters, args, ...props }));
      expect(reportIn(await sandbox.result('folder', props?.backend))).toEqual({ ...FOUND, args: AWKWARD });
    },
  );
}

for (const title of ['native client', 'kubeflow', 'apache']) {
  const way = WAYS[title]!;
  testIf(...needsPrograms(way), needsImage(IMAGES['4.0']))(`${title}: a jar of this machine runs on executors`, async () => {
    const sandbox = programSandbox();
    const folder = folderOf({});
    buildPrograms(folder, settings.sparkHome!);
    const main = { jar: { file: join(folder, 'total.jar') }, class: 'programs.Total' };
    deploy(sandbox, (team) => new SparkJob(team, 'total', { ...program('JVM', PLACES.image), ...IMAGES['4.0'], ...way, main }));
    expect(reportIn(await sandbox.result('total', way.backend))).toEqual(ANSWER);
  });
}

/** The commands of docs/run/kubectl.md. */
function startByHand(sandbox: Sandbox, values: Record<string, string>): void {
  const annotations = Object.fromEntries(
    Object.entries(values).map(([name, value]) => [`parameters.spark-constructs/${name}`, value]),
  );
  const job = sandbox.kubectl(['create', 'job', 'by-hand', '--from=cronjob/report', '--dry-run=client', '-o', 'json']);
  const patch = JSON.stringify({ spec: { template: { metadata: { annotations } } } });
  sandbox.kubectl(['create', '-f', '-'], sandbox.kubectl(['patch', '--local', '-f', '-', '-o', 'json', '-p', patch], job));
}

const SQL = `-- a comment; with a semicolon
SELECT 'a;b' AS text, :region AS region, :size + 1 AS size, date_add(:run_date, 1) AS next;
BEGIN
  DECLARE n INT DEFAULT 0;
  WHILE n < 3 DO SET n = n + 1; END WHILE;
  SELECT n;
END;
SELECT
  no_such_column;
SELECT 'never';
`;

for (const props of [{ singlePod: true }, { deployMode: 'cluster' as const }]) {
  test(`${JSON.stringify(props)}: one run of SQL takes its own values, and stops at the line of its error`, async () => {
    const sandbox = projectSandbox();
    const main = { sql: { file: join(folderOf({ 'report.sql': SQL }), 'report.sql') } };
    const schedule = { cron: '0 0 1 1 *', suspend: true };
    deploy(sandbox, (team) => new SparkJob(team, 'report', { main, parameters: { region: 'eu', size: 1 }, schedule, ...props }));
    const region = `'; DROP TABLE x; -- $(HOME) \${env:HOME}`;
    startByHand(sandbox, { region, size: '41', run_date: '2026-02-28' });

    expect(await sandbox.outcome('by-hand')).toBe('failed');
    const log = sandbox.log(sandbox.pods('report', 'driver')[0]);
    expect(rowsIn(log)).toEqual([['text', 'region', 'size', 'next'], ['a;b', region, '42', '2026-03-01'], ['n'], ['3']]);
    expect(log).toMatch(/^report.sql:9: the statement failed.*\n.*no_such_column/m);
    expect(sandbox.items('roles')).toHaveLength(props.singlePod ? 0 : 1);
  });
}

// Fails unless it starts a while after its run did, which only a retry does. Then it waits, as the Apache operator deletes ended drivers.
const FIRST_FAILS = `import datetime, json, os, sys, time
began = datetime.datetime.fromisoformat(os.environ["SPARK_RUN_TIME"]).timestamp()
if time.time() - began < 15: sys.exit(1)
print("REPORT " + json.dumps(dict(date=sys.argv[1], began=began)), flush=True)
time.sleep(60)
`;

for (const [backend, kind] of [
  ['native', 'job'],
  ['apache', 'sparkapplications.spark.apache.org'],
] as const) {
  testIf(needsBackend(backend))(`${backend}: a retry keeps the time of its run's start, and yesterday's date`, async () => {
    const sandbox = projectSandbox();
    const props = { backend, retries: 3, parameters: { run_date: { offsetDays: -1 } }, args: [{ parameter: 'run_date' }] };
    deploy(sandbox, (team) => new SparkJob(team, 'dated', { main: { python: { inline: FIRST_FAILS } }, ...props }));
    const log = await sandbox.until('a late attempt', () =>
      sandbox
        .pods('dated', 'driver')
        .map((pod) => sandbox.log(pod))
        .find((text) => text.includes('REPORT')),
    );
    const began = Date.parse(sandbox.get(kind, 'dated').metadata.creationTimestamp);
    expect(reportIn(log)).toEqual({
      began: began / 1000,
      date: new Date(began - 86_400_000).toISOString().slice(0, 10),
    });
  });
}
