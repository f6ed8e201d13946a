import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { SparkJobProps } from 'spark-constructs';
import ts from 'typescript';
import { folderOf, noise } from '../support/folder';
import { testIf } from '../support/needs';
import { watchDrivers } from './support/driver-watch';
import { getItems, needsBackend } from './support/kubectl';
import { spotNodes } from './support/nodes';
import { WAYS } from './support/programs';
import { held, python, release, reportIn, TOTAL } from './support/python';
import { Sandbox, SMALL } from './support/sandbox';
import { settings } from './support/settings';

const PASSWORD = 'hunter2 "$(HOME)" $$';
const needsPulumi: [unknown, string] = [spawnSync('pulumi', ['version']).status === 0, 'pulumi is not on the PATH'];
const folders: string[] = [];

afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A stack with a state folder of its own. The program sits under build/, where it finds the package by its name. */
function newStack(sandbox: Sandbox) {
  const state = mkdtempSync(join(tmpdir(), 'spark-pulumi-'));
  const cwd = resolve('build', sandbox.name);
  folders.push(state, cwd);
  mkdirSync(cwd, { recursive: true });
  writeFileSync(
    join(cwd, 'index.js'),
    ts.transpile(readFileSync(join(__dirname, 'support/pulumi-program.ts'), 'utf8'), {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ES2022,
    }),
  );
  writeFileSync(
    join(cwd, 'Pulumi.yaml'),
    'name: test\nmain: index.js\nruntime: { name: nodejs, options: { typescript: false } }\n',
  );

  const pulumi = (args: string[], program: object = {}): string => {
    const env = {
      ...process.env,
      PULUMI_BACKEND_URL: `file://${state}`,
      PULUMI_CONFIG_PASSPHRASE: 'test',
      SPARK_TEST_PASSWORD: PASSWORD,
      SPARK_TEST_PROGRAM: JSON.stringify({ namespace: sandbox.name, image: settings.image, ...program }),
    };
    const { status, stdout, stderr } = spawnSync('pulumi', [...args, '--non-interactive'], {
      cwd,
      env,
      encoding: 'utf8',
      maxBuffer: 1 << 26,
    });
    if (status !== 0) throw new Error(`pulumi ${args[0]} failed:\n${stdout}\n${stderr}`);
    return stdout;
  };
  pulumi(['stack', 'init', 'test']);
  return pulumi;
}

const UP = ['up', '--yes', '--skip-preview'];
const secrets = 'args=sys.argv[1:], login=on_executor(lambda: os.environ["LOGIN"]), setting=sc.getConf().get("spark.test.login")';
const expected = {
  total: TOTAL,
  args: [`--password=${PASSWORD}`, `$(HOME) "${settings.image}"`],
  login: `user:${PASSWORD}`,
  setting: PASSWORD,
};

function jobProps(extra: Partial<SparkJobProps>): Partial<SparkJobProps> {
  return {
    edition: settings.edition,
    main: python(`report(total=total(), ${secrets})\nhold()`),
    driver: SMALL,
    executor: { ...SMALL, instances: 1 },
    ...extra,
  };
}

testIf(needsPulumi)('preview, up, a second up, a replacement and destroy, with a quota, spot executors and claims', async () => {
  const sandbox = new Sandbox();
  const pulumi = newStack(sandbox);
  const spot = { provider: 'karpenter', mode: spotNodes.length > 0 ? 'required' : 'preferred' } as const;
  const program = (runId: string) => ({
    props: jobProps({
      runId,
      executor: { ...SMALL, instances: 1, spot },
      shuffle: { type: 'pvc', storageClass: settings.storageClass, size: '1Gi' },
    }),
  });

  const steps = JSON.parse(pulumi(['preview', '--json'], program('1'))).steps.map(({ newState }: any) => newState);
  const previewed = steps.filter(({ type }: any) => type.startsWith('kubernetes:'));
  expect(previewed.map(({ inputs }: any) => inputs.kind).sort()).toEqual([
    'Job',
    'Namespace',
    'ResourceQuota',
    'Role',
    'RoleBinding',
    'Secret',
    'ServiceAccount',
  ]);
  const [previewedDriver] = previewed.find(({ inputs }: any) => inputs.kind === 'Job').inputs.spec.template.spec.containers;
  expect(previewedDriver.image).not.toBe(settings.image);
  expect(previewedDriver.resources.requests.cpu).toBe('100m');

  pulumi(UP, program('1'));
  const drivers = watchDrivers(sandbox, 'job');
  const first = await held(sandbox, 'job');
  expect(reportIn(sandbox.log(first))).toEqual(expected);
  expect(JSON.stringify(sandbox.items('jobs,pods,configmaps'))).not.toContain('hunter2');
  const state = pulumi(['stack', 'export']);
  expect(state).not.toContain('hunter2');
  expect(state).not.toContain(Buffer.from(PASSWORD).toString('base64'));
  pulumi([...UP, '--expect-no-changes'], program('1'));

  pulumi(UP, program('2'));
  const second = await held(sandbox, 'job');
  expect(await drivers()).toEqual({ seen: 2, mostAtOnce: 1 });
  release(sandbox, second);
  expect(reportIn(await sandbox.result('job'))).toEqual(expected);
  pulumi([...UP, '--expect-no-changes'], program('2'));

  pulumi(['destroy', '--yes', '--skip-preview']);
  expect(getItems('namespaces').map(({ metadata }) => metadata.name)).not.toContain(sandbox.name);
});

for (const backend of ['native', 'kubeflow', 'apache'] as const) {
  testIf(needsPulumi, needsBackend(backend))(
    `${backend}: a changed job replaces the running one, and with wait, up ends when it has succeeded`,
    async () => {
      const sandbox = new Sandbox();
      const pulumi = newStack(sandbox);
      const way = { backend, deployMode: 'cluster' } as const;
      pulumi(UP, {
        props: { ...jobProps(way), main: { python: { inline: 'import time\nprint("HOLDING", flush=True)\ntime.sleep(900)' } } },
      });
      const drivers = watchDrivers(sandbox, 'job');
      await held(sandbox, 'job');

      pulumi(UP, { props: { ...jobProps(way), main: python(`report(total=total(), ${secrets})`) }, wait: { timeout: '8m' } });
      const [driver] = sandbox.pods('job', 'driver');
      expect(reportIn(sandbox.log(driver))).toEqual(expected);
      expect(JSON.stringify(sandbox.items('jobs,pods,configmaps'))).not.toContain('hunter2');
      expect(await drivers()).toEqual({ seen: 2, mostAtOnce: 1 });
    },
  );
}

const QUICK = { python: { inline: 'print("DONE")' } };

const [RED, GREEN] = ['\x1b[38;5;1m', '\x1b[38;5;2m'];

/**
 * The lines of a preview that add, remove or change a value. They are found by their colour, because a removed line and an unchanged
 * item of a YAML list both begin with a dash.
 */
const changesIn = (preview: string) =>
  preview
    .slice(0, preview.indexOf('Resources:'))
    .split('\n')
    .filter((line) => line.includes(RED) || line.includes(GREEN))
    .map((line) => stripVTControlCharacters(line).trim().replace(/\s+/g, ' '));

for (const [title, way] of Object.entries(WAYS)) {
  testIf(needsPulumi, needsBackend(way.backend))(`${title}: in edition 2, a preview shows one change as one line`, () => {
    const pulumi = newStack(new Sandbox());
    const base = jobProps({ ...way, edition: 2, main: QUICK });
    // The program's own image is unknown in a preview, which would be a second change.
    const program = (props: Partial<SparkJobProps>) => ({ props: { ...base, ...props }, knownImage: true });
    const preview = (props: Partial<SparkJobProps>) => changesIn(pulumi(['preview', '--diff', '--color=always'], program(props)));
    pulumi(UP, program({}));
    expect(preview({ sparkConf: { 'spark.a.first': 'x' } })).toEqual([expect.stringMatching(/^\+ spark\.a\.first(=x| ?: "x")$/)]);
    expect(preview({ executor: { ...base.executor, labels: { a: 'b' } } })).toEqual([expect.stringMatching(/^\+ a ?: "?b"?$/)]);
    const resized = preview({ executor: { ...base.executor, instances: 2 } });
    expect(resized.join(' ')).toMatch(/1.*2/);
    expect(resized.length).toBeLessThanOrEqual(3);
    if (way.backend === undefined)
      expect(preview({ executor: { ...base.executor, env: { A: 'b' } } })).toEqual(['+ - { name: A, value: b }']);
  });
}

const uidsIn = (sandbox: Sandbox) =>
  sandbox.items('jobs,roles,rolebindings,secrets').map(({ kind, metadata }) => `${kind} ${metadata.uid}`);

testIf(needsPulumi)(
  'a job that is made late stops the update, and stating its namespace moves it: nothing is deleted',
  async () => {
    const sandbox = new Sandbox();
    const pulumi = newStack(sandbox);
    const props = jobProps({ main: QUICK });
    pulumi(UP, { props, unstated: true });
    await sandbox.result('job');
    const before = uidsIn(sandbox);
    expect(before).toHaveLength(4);

    for (const late of ['await', 'apply'])
      expect(() => pulumi(UP, { props, late })).toThrow('was made after the definition had returned');
    expect(uidsIn(sandbox)).toEqual(before);

    pulumi(UP, { props });
    expect(pulumi(['stack', 'export'])).toContain(`::spark/${sandbox.name}/job"`);
    expect(uidsIn(sandbox)).toEqual(before);
  },
);

testIf(needsPulumi, needsBackend('kubeflow'))(
  "kubeflow: wait does not take the last run's end for this one's, and a job that was cleaned up runs again",
  async () => {
    const sandbox = new Sandbox();
    const pulumi = newStack(sandbox);
    const up = (runId: string) => {
      const props = jobProps({ backend: 'kubeflow', runId, main: { python: { inline: `print("RUN ${runId}")` } } });
      pulumi(UP, { props, wait: { timeout: '5m' } });
      expect(sandbox.log(sandbox.pods('job', 'driver')[0])).toContain(`RUN ${runId}`);
    };
    up('1');
    up('2');
    // As the operator does once `cleanupAfter` has passed.
    sandbox.kubectl(['delete', 'sparkapplications.sparkoperator.k8s.io', 'job', '--cascade=foreground']);
    up('3');
  },
);

const LATE_EXECUTOR = python(`import version
await_executors(1)
hold()
report(executor=on_executor(lambda: [os.environ["SPARK_EXECUTOR_ID"], __import__("version").TEXT]), driver=version.TEXT)`);

testIf(needsPulumi)("an executor that starts after a redeploy gets its run's code", async () => {
  const sandbox = new Sandbox();
  const pulumi = newStack(sandbox);
  const up = (text: string, kibibytes: number) => {
    const dir = folderOf({
      'main.py': LATE_EXECUTOR.python.inline,
      'version.py': `TEXT = "${text}"`,
      'noise.bin': noise(kibibytes),
    });
    const schedule = { cron: '0 0 1 1 *', suspend: true };
    pulumi(UP, { props: jobProps({ main: { python: { dir, entry: 'main.py' } }, schedule }) });
  };
  const parts = () =>
    sandbox.items('configmaps', 'spark-constructs/workload=job').filter(({ metadata }) => /-code-/.test(metadata.name));
  up('one', 300);
  expect(parts()).toHaveLength(2);
  sandbox.kubectl(['create', 'job', 'first', '--from=cronjob/job']);
  const driver = await held(sandbox, 'job');

  up('two', 0);
  expect(parts()).toEqual([]);
  sandbox.kubectl(['delete', 'pod', sandbox.pods('job', 'executor')[0].metadata.name]);
  release(sandbox, driver);
  expect(await sandbox.outcome('first')).toBe('succeeded');
  expect(reportIn(sandbox.log(driver))).toEqual({ executor: ['2', 'one'], driver: 'one' });
});
