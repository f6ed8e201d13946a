import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkJob, SparkSubmitProfile, type SubmitCommand, type SubmitOptions } from 'spark-constructs';
import { folderOf } from '../support/folder';
import { testIf } from '../support/needs';
import { chartOf, synth } from '../support/synth';
import { HOST } from './servers/process';
import { needsYarn, startYarn } from './servers/yarn';
import { requestsFrom } from './support/audit';
import { kubectl, until } from './support/kubectl';
import { python, reportIn, TOTAL } from './support/python';
import { hasEnded, Sandbox } from './support/sandbox';
import { settings } from './support/settings';
import { AWKWARD, awkwardSettings } from './support/text';

const needsSpark: [unknown, string] = [settings.sparkHome, 'SPARK_TEST_SPARK_HOME is not set'];
const env = {
  ...process.env,
  SPARK_HOME: settings.sparkHome,
  PATH: `${settings.sparkHome}/bin:${process.env.PATH}`,
  SPARK_LOCAL_IP: '127.0.0.1',
  LC_ALL: 'C.UTF-8',
};
const folder = mkdtempSync(join(tmpdir(), 'spark-submit-'));
const daemons: ChildProcess[] = [];

afterAll(() => {
  for (const daemon of daemons) daemon.kill();
  rmSync(folder, { recursive: true, force: true });
});

// A folder, whose second module runs on executors.
const script = python(`import helper
conf = sc.getConf()
report(total=total(), master=sc.master, args=sys.argv[1:], settings=[conf.get("spark.test.text%d" % i) for i in range(${AWKWARD.length})],
    greeting=on_executor(helper.greeting))`);
const dir = folderOf({
  'main.py': script.python.inline,
  'helper.py': 'import os\ndef greeting(): return os.environ["GREETING"]',
});
const main = { python: { dir, entry: 'main.py' } };
const expected = { total: TOTAL, args: AWKWARD, settings: AWKWARD, greeting: AWKWARD[1] };

function commandFor(options: SubmitOptions, scope = chartOf(() => undefined) as any, more: any = {}): SubmitCommand {
  const props = {
    image: settings.image,
    main,
    args: AWKWARD,
    env: { GREETING: AWKWARD[1]! },
    sparkConf: { ...awkwardSettings('spark.test.text'), ...more.sparkConf },
  };
  return new SparkJob(scope, 'submitted', {
    ...props,
    ...more,
    sparkConf: props.sparkConf,
    executor: { instances: 1, memory: '512m' },
  }).submitCommand(options);
}

function writeFiles({ files, binaryFiles }: SubmitCommand): void {
  for (const [path, content] of Object.entries({ ...files, ...binaryFiles })) writeFileSync(join(folder, path), content);
}

testIf(needsSpark)('the quoted text runs against a local master', async () => {
  const command = commandFor({ master: 'local[1]' });
  writeFiles(command);
  const { stdout, stderr } = spawnSync('sh', ['-c', command.text], { cwd: folder, env, encoding: 'utf8' });
  expect(reportIn(stdout + stderr)).toEqual({ ...expected, master: 'local[1]' });
});

async function startDaemon(name: string, ready: RegExp, ...args: string[]): Promise<string> {
  const daemon = spawn('spark-class', [`org.apache.spark.deploy.${name}`, '--host', '127.0.0.1', '--webui-port', '0', ...args], {
    env: { ...env, SPARK_DAEMON_JAVA_OPTS: '-Dspark.master.rest.enabled=false' },
  });
  daemons.push(daemon);
  let log = '';
  for (const stream of [daemon.stdout, daemon.stderr]) stream.on('data', (text) => (log += text));
  return until(`${name} to start`, () => ready.exec(log)?.[1]);
}

testIf(needsSpark)('the argument list runs against a standalone master', async () => {
  const master = await startDaemon('master.Master', /Starting Spark master at (\S+)/, '--port', '0');
  await startDaemon(
    'worker.Worker',
    /(Successfully registered)/,
    '--cores',
    '2',
    '--memory',
    '2g',
    '--work-dir',
    join(folder, 'work'),
    master,
  );
  const command = commandFor({ master });
  writeFiles(command);
  const { stdout, stderr } = spawnSync('spark-submit', command.args, {
    cwd: folder,
    env: { ...env, ...command.env },
    encoding: 'utf8',
  });
  expect(reportIn(stdout + stderr)).toEqual({ ...expected, master });
});

describe('on YARN', () => {
  let yarn: ReturnType<typeof startYarn> | undefined;
  for (const deployMode of ['client', 'cluster'] as const) {
    testIf(needsSpark, needsYarn)(`the quoted text runs in ${deployMode} mode`, async () => {
      const { configuration, logs } = await (yarn ??= startYarn());
      const inPlace = {
        'spark.yarn.jars': `local:${settings.sparkHome}/jars/*`,
        'spark.yarn.stagingDir': folder,
        'spark.yarn.maxAppAttempts': 1,
      };
      const isCluster = deployMode === 'cluster';
      const args = AWKWARD.map((text) => (isCluster ? text.replaceAll('`', '') : text));
      const more = { args, env: { GREETING: 'two  words' }, sparkConf: inPlace };
      const command = commandFor({ master: 'yarn', deployMode }, undefined, more);
      writeFiles(command);
      const { status, stdout, stderr } = spawnSync('sh', ['-c', command.text], {
        cwd: folder,
        env: { ...env, HADOOP_CONF_DIR: configuration, SPARK_LOCAL_IP: HOST },
        encoding: 'utf8',
      });
      const files = readdirSync(logs, { recursive: true, encoding: 'utf8' }).filter((path) => /std(out|err)$/.test(path));
      const printed = [stdout, stderr, ...files.map((path) => readFileSync(join(logs, path), 'utf8'))].join('\n');
      const report = reportIn(printed);
      expect(report).toMatchObject({ total: TOTAL, master: 'yarn', args, greeting: 'two  words' });
      expect(report.settings).toEqual(AWKWARD.map((text) => (isCluster ? text.replace(/^ +|[ \t]+$/g, '') : text)));
      expect(status).toBe(0);
    });
  }
});

testIf(needsSpark)('the argument list runs against the cluster in cluster mode', async () => {
  const sandbox = new Sandbox();
  const master = `k8s://${kubectl(['config', 'view', '--minify', '-o', 'jsonpath={.clusters[0].cluster.server}'])}`;
  let command!: SubmitCommand;
  const objects = synth((chart) => (command = commandFor({ master, deployMode: 'cluster' }, sandbox.scope(chart))));
  sandbox.create(...objects.filter(({ kind }) => kind !== 'Job'));
  writeFiles(command);
  expect(spawnSync('spark-submit', command.args, { cwd: folder, env, encoding: 'utf8' })).toMatchObject({ status: 0 });
  expect(reportIn(sandbox.log(sandbox.pods('submitted', 'driver')[0]))).toMatchObject(expected);
});

test("a scheduler's own account submits with a profile, and the job gets the profile's pods", async () => {
  const sandbox = new Sandbox({ defaults: { connectors: { postgres: true }, mirrors: { maven: settings.mavenMirror } } });
  let profile!: SparkSubmitProfile;
  sandbox.apply(
    (team) =>
      (profile = new SparkSubmitProfile(team, 'adhoc', { submitter: { serviceAccount: 'scheduler' }, labels: { team: 'data' } })),
  );
  const { class: mainClass, jar } = settings.jvm.main;
  const container = {
    name: 'scheduler',
    image: settings.image,
    command: [
      '/opt/spark/bin/spark-submit',
      '--properties-file',
      profile.propertiesFile,
      '--name',
      'nightly',
      '--class',
      mainClass,
      jar,
    ],
    volumeMounts: [{ name: 'profile', mountPath: profile.mountPath }],
    securityContext: {
      runAsUser: 185,
      runAsNonRoot: true,
      allowPrivilegeEscalation: false,
      capabilities: { drop: ['ALL'] },
      seccompProfile: { type: 'RuntimeDefault' },
    },
  };
  const spec = {
    serviceAccountName: 'scheduler',
    restartPolicy: 'Never',
    containers: [container],
    volumes: [{ name: 'profile', configMap: { name: profile.name } }],
  };
  sandbox.create(
    { apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name: 'scheduler' } },
    { apiVersion: 'v1', kind: 'Pod', metadata: { name: 'scheduler' }, spec },
  );

  await sandbox.until('spark-submit to end', () => hasEnded(sandbox.get('pod', 'scheduler')));
  await sandbox.logged('adhoc', new RegExp(settings.jvm.answer));
  expect(sandbox.pods('adhoc', 'driver')).toMatchObject([
    { metadata: { labels: { team: 'data' } }, spec: { serviceAccountName: 'adhoc' }, status: { phase: 'Succeeded' } },
  ]);
  if (settings.auditLog) expect(requestsFrom(sandbox).denied).toEqual([]);
});
