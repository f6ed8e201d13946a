// Whole programs under the real engine, each in a project of its own.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { folderOf } from '../support/folder';
import { type Need, needsProgram, testIf } from '../support/needs';
import { Project, QUICK } from './support/command';
import { needsController } from './support/controllers';
import { watchDrivers } from './support/driver-watch';
import { needsBackend } from './support/kubectl';
import { WAYS } from './support/programs';
import { Sandbox } from './support/sandbox';

const RELEASE = '66998c1';
const needsPulumi = needsProgram('pulumi');
const needsOperators = [needsBackend('kubeflow'), needsBackend('apache')];
const needsRelease: Need = [spawnSync('git', ['cat-file', '-e', RELEASE]).status === 0, `the clone lacks ${RELEASE}`];
const DONE = { main: QUICK, args: ['0'] };
const ON_EACH_WAY = Object.fromEntries(Object.entries(WAYS).map(([name, way]) => [name.replace(' ', '-'), { ...DONE, ...way }]));

/** `body` has `scope`, `team` and `jobs`, which are those of the project's definition.json. */
class Stack extends Project {
  variables: Record<string, string> = {};

  constructor(sandbox: Sandbox) {
    super(sandbox);
    for (const name of ['node_modules/@pulumi', 'node_modules/cdk8s-plus-28'])
      symlinkSync(resolve(name), join(this.folder, name));
    mkdirSync(join(this.folder, 'state'));
    this.write('Pulumi.yaml', 'name: test\nmain: index.js\nruntime: { name: nodejs, options: { typescript: false } }\n');
    this.pulumi('stack', 'init', 'test');
  }

  program({ before = '', body = '', options = {} } = {}): this {
    this.write(
      'index.js',
      `const k8s = require('@pulumi/kubernetes'), pulumi = require('@pulumi/pulumi'), plus = require('cdk8s-plus-28');
      const { SparkJob, SparkNamespace } = require('spark-constructs');
      const { deferred, resourceOptions, SparkComponent } = require('spark-constructs/pulumi');
      const { namespace, workloads } = require('./definition.json');
      ${before}
      exports.result = new SparkComponent('spark', (scope) => {
        const team = new SparkNamespace(scope, 'team', namespace);
        const jobs = Object.fromEntries(Object.entries(workloads).map(([name, props]) => [name, new SparkJob(team, name, props)]));
        ${body}
      }, ${JSON.stringify(options)}).result;`,
    );
    return this;
  }

  pulumi(...args: string[]): string {
    const env = { ...process.env, PULUMI_BACKEND_URL: `file://${join(this.folder, 'state')}`, PULUMI_CONFIG_PASSPHRASE: 'test' };
    const { status, stdout, stderr } = spawnSync('pulumi', [...args, '--non-interactive'], {
      cwd: this.folder,
      env: { ...env, ...this.variables },
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(stdout + stderr);
    return stdout;
  }

  up(): string {
    return this.pulumi('up', '--yes');
  }

  useLibrary(folder: string): void {
    const link = join(this.folder, 'node_modules/spark-constructs');
    rmSync(link);
    symlinkSync(folder, link);
  }
}

const WAIT = { wait: { timeout: '10m' } };

testIf(needsPulumi)(
  'a job reads a Secret that Pulumi named, with a right that was granted to it, and protect stops its removal',
  async () => {
    const sandbox = new Sandbox();
    sandbox.apply();
    const inline = `import os, ssl, sys, urllib.request
account = "/var/run/secrets/kubernetes.io/serviceaccount/"
request = urllib.request.Request("https://kubernetes.default.svc/api/v1/namespaces/${sandbox.name}/configmaps/settings", headers={"Authorization": "Bearer " + open(account + "token").read()})
print("READ", os.environ["TOKEN"], sys.argv[1], urllib.request.urlopen(request, context=ssl.create_default_context(cafile=account + "ca.crt")).status)`;
    const reader = { main: { python: { inline } }, createRole: false, sparkConf: { 'spark.sql.shufle.partitions': 1 } };
    const stack = new Stack(sandbox).define({ reader }, { existing: true, quota: undefined });
    const before = `const metadata = { namespace: namespace.name };
    const secret = new k8s.core.v1.Secret('api', { metadata, stringData: { token: 'hunter2' } });
    const account = new k8s.core.v1.ServiceAccount('own', { metadata });
    if (workloads.reader) Object.assign(workloads.reader, { env: { TOKEN: { secret, key: 'token' } }, serviceAccount: account, args: [deferred(secret.metadata.name)] });`;
    const body = `if (!jobs.reader) return;
    new plus.ConfigMap(scope, 'settings', { metadata: { ...metadata, name: 'settings' } }).permissions.grantRead(jobs.reader);
    resourceOptions(jobs.reader, { protect: true });
    return { account: jobs.reader.serviceAccount.name };`;
    expect(stack.program({ before, body, options: { ...WAIT, omitEmptySecrets: true } }).up()).toMatch(
      /SparkComponent \(spark\):[^]*warning: \[spark\/team\/reader\] unknown-setting/,
    );
    expect(await sandbox.result('reader')).toMatch(/READ hunter2 api-[\da-f]{8} 200/);
    expect(sandbox.items('secrets')).toHaveLength(1);
    expect(JSON.parse(stack.pulumi('stack', 'output', 'result', '--json')).account).toBe(
      sandbox.pods('reader', 'driver')[0].spec.serviceAccountName,
    );

    expect(() => stack.define({}, { existing: true, quota: undefined }).up()).toThrow(
      /cannot be deleted\s+because it is protected/,
    );
    expect(sandbox.items('jobs')).toHaveLength(1);
  },
);

for (const backend of ['kubeflow', 'apache']) {
  testIf(needsPulumi, needsBackend(backend))(
    `${backend}: with wait, a failed job fails the update before the timeout and holds its dependant back, until it is mended`,
    () => {
      const sandbox = new Sandbox();
      const stack = new Stack(sandbox).program({
        body: 'jobs.second.node.addDependency(jobs.first);',
        options: { wait: { timeout: '1h' } },
      });
      expect(() => stack.define({ first: { main: QUICK, args: ['no number'], backend }, second: DONE }).up()).toThrow(
        `The job first has failed. To see why: npx spark-constructs status first --namespace ${sandbox.name}`,
      );
      expect(sandbox.items('jobs')).toEqual([]);
      stack.define({ first: { ...DONE, backend }, second: DONE }).up();
      expect(sandbox.get('job', 'second').status.succeeded).toBe(1);
    },
  );
}

testIf(
  needsPulumi,
  needsRelease,
  ...needsOperators,
)(`a stack of release ${RELEASE} upgrades with no job run again`, async () => {
  const release = folderOf({});
  execFileSync('tar', ['-x', '-C', release], { input: execFileSync('git', ['archive', RELEASE], { maxBuffer: 1 << 28 }) });
  symlinkSync(resolve('node_modules'), join(release, 'node_modules'));
  execFileSync('npx', ['tsc', '--noCheck'], { cwd: release });
  const sandbox = new Sandbox();
  const drivers = watchDrivers(sandbox);
  const stack = new Stack(sandbox).define({
    ...ON_EACH_WAY,
    cleaned: { ...DONE, backend: 'kubeflow', cleanupAfter: '20s' },
    nightly: { ...DONE, schedule: { cron: '0 0 1 1 *' } },
  });
  const before = "for (const props of Object.values(workloads)) props.env = { BUCKET: deferred(pulumi.output('plain')) };";
  stack.program({ before, options: WAIT }).useLibrary(release);
  stack.up();
  await sandbox.until('one to be cleaned up', () => sandbox.items('sparkapplications.sparkoperator.k8s.io').length === 1);

  stack.useLibrary(resolve('.'));
  expect(stack.up()).not.toMatch(/replace|created/);
  expect([(await drivers()).seen, sandbox.items('secrets').some(({ metadata }) => metadata.name === 'nightly-deferred')]).toEqual(
    [5, false],
  );
});

testIf(needsPulumi, ...needsOperators)(
  'jobs move from kubectl to Pulumi, and on to deploy, as the guide says, and none runs again',
  async () => {
    const sandbox = new Sandbox();
    const drivers = watchDrivers(sandbox);
    const stack = new Stack(sandbox).define(ON_EACH_WAY);
    const dist = join(stack.folder, 'dist');
    execFileSync(process.execPath, ['main.js'], { cwd: stack.folder });
    sandbox.kubectl(['apply', '-f', dist]);
    for (const [name, { backend }] of Object.entries(ON_EACH_WAY)) await sandbox.result(name, backend);

    stack.variables = { PULUMI_K8S_UPSERT_EXISTING_OBJECTS: 'true', PULUMI_K8S_ENABLE_PATCH_FORCE: 'true' };
    const namespaceImported = "resourceOptions(scope, ({ kind }) => ({ import: kind === 'Namespace' }));";
    expect(stack.program({ body: namespaceImported }).up()).toMatch(/1 imported/);
    stack.variables = {};
    expect(stack.program().up()).not.toMatch(/replace/);
    expect((await stack.exits(2, 'diff')).stderr).toContain('belongs to Pulumi');

    stack.program({ body: 'resourceOptions(scope, { retainOnDelete: true });' }).up();
    stack.pulumi('destroy', '--yes');
    sandbox.kubectl(['patch', '-f', dist, '--type=merge', '-p', '{"metadata": {"managedFields": [{}]}}']);
    expect((await stack.changes('deploy', '--yes')).map((change) => change.split(' ')[0])).toEqual(Array(5).fill('adopt'));
    expect((await drivers()).seen).toBe(4);
  },
);

testIf(needsPulumi, needsController('Argo Workflows'))(
  'a pipeline with a secret Output is deployed, and run as it is there',
  async () => {
    const sandbox = new Sandbox();
    const stack = new Stack(sandbox).define({}) as Stack;
    const body = `const env = { KEY: deferred(pulumi.secret('hunter2')), PLAIN: deferred(pulumi.output('{{=1+1}}')) };
    const container = { image: namespace.defaults.image, command: ['sh', '-c', 'echo "$PLAIN \${#KEY}"'] };
    new (require('spark-constructs').SparkPipeline)(team, 'nightly', { steps: { show: { container, env } } });`;
    stack.program({ body }).up();
    rmSync(join(stack.folder, 'cdk8s.yaml'));
    expect(JSON.stringify(sandbox.get('workflowtemplate', 'nightly'))).not.toContain('hunter2');
    expect((await stack.exits(0, 'run', 'nightly', '--yes')).stdout).toBe('[show] {{=1+1}} 7\n');
    expect(stack.up()).not.toMatch(/updated|replaced|created|deleted/);
  },
);
