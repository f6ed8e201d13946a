import { Chart } from 'cdk8s';
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { KubeflowOperator, SparkJob } from 'spark-constructs';
import { run, temporaryFolder, written } from '../platform/support';
import { needsFolder, needsProgram, testIf } from '../support/needs';
import { needsController } from './support/controllers';
import { getItems, kubectl, tryKubectl } from './support/kubectl';
import { needsDisposable } from './support/nodes';
import { Sandbox, SMALL } from './support/sandbox';
import { settings } from './support/settings';

const CHART = 'SPARK_CONSTRUCTS_KUBEFLOW_CHART';
const needs: [unknown, string][] = [
  needsFolder(CHART),
  needsProgram('helm'),
  needsDisposable,
  [
    getItems('deployments', '-A', '-l', 'app.kubernetes.io/name=spark-operator').length === 0,
    'the cluster has a Kubeflow operator already, and two would run each job twice',
  ],
];

const offSpot = { key: 'karpenter.sh/capacity-type', operator: 'NotIn', values: ['spot'] };
const affinity = {
  nodeAffinity: { requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms: [{ matchExpressions: [offSpot] }] } },
};
const JOB = {
  backend: 'kubeflow' as const,
  main: settings.jvm.main,
  image: settings.image,
  affinity,
  driver: SMALL,
  executor: { ...SMALL, instances: 1 },
};
const values = { controller: { affinity }, webhook: { affinity } };

testIf(...needs)(
  'Helm installs the operator with the generated values, and it runs a job of a watched namespace only',
  async () => {
    const [system, team, other] = [new Sandbox(), new Sandbox(), new Sandbox()];
    const { outdir } = written((app) => {
      const chart = new Chart(app, 'spark');
      new KubeflowOperator(chart, 'spark-operator', { namespace: system.name, highAvailability: true, values });
      new SparkJob(team.scope(chart), 'job', JOB);
    });
    team.apply();
    const release = ['spark-operator', '-n', system.name, '--wait', '--timeout=10m'];
    try {
      run('helm', [
        'install',
        ...release,
        process.env[CHART]!,
        '--create-namespace',
        '-f',
        join(outdir, 'helm/spark-operator.values.yml'),
      ]);
      expect(system.items('deployments').map(({ spec }) => spec.replicas)).toEqual([2, 2]);
      other.apply((namespace) => new SparkJob(namespace, 'job', JOB));
      await team.until('the webhook to answer', () => tryKubectl(['apply', '-f', outdir]).status === 0, 120);
      expect(await team.result('job', 'kubeflow')).toContain(settings.jvm.answer);
      // What the rule namespace-not-watched is about.
      expect(other.get('sparkapplications.sparkoperator.k8s.io', 'job').status).toBeUndefined();

      const [leader] = system.get('lease', 'spark-operator-controller-lock').spec.holderIdentity.split('_');
      const metrics = kubectl(['get', '--raw', `/api/v1/namespaces/${system.name}/pods/${leader}:8080/proxy/metrics`]);
      expect(metrics).toMatch(new RegExp(`^spark_application_submit_count\\{.*namespace="${team.name}"`, 'm'));
    } finally {
      run('helm', ['uninstall', ...release, '--ignore-not-found']);
    }
  },
);

testIf(...needs, needsController('cert-manager'))(
  'the webhook gets its certificate from cert-manager, and a job runs',
  async () => {
    const [system, team] = [new Sandbox(), new Sandbox()];
    const { outdir } = written((app) => {
      const chart = new Chart(app, 'spark');
      new KubeflowOperator(chart, 'spark-operator', { namespace: system.name, certManager: true, values });
      new SparkJob(team.scope(chart), 'job', JOB);
    });
    team.apply();
    const release = ['spark-operator', '-n', system.name, '--wait', '--timeout=5m'];
    try {
      run('helm', [
        'install',
        ...release,
        process.env[CHART]!,
        '--create-namespace',
        '-f',
        join(outdir, 'helm/spark-operator.values.yml'),
      ]);
      await team.until('the webhook to answer', () => tryKubectl(['apply', '-f', outdir]).status === 0, 120);
      expect(await team.result('job', 'kubeflow')).toContain(settings.jvm.answer);

      const [certificate] = system.items('certificates.cert-manager.io');
      const { data } = system.get('secret', certificate.spec.secretName);
      const [hooks] = getItems('mutatingwebhookconfigurations', '-l', 'app.kubernetes.io/name=spark-operator');
      expect(new Set(hooks.webhooks.map(({ clientConfig }: any) => clientConfig.caBundle))).toEqual(new Set([data['ca.crt']]));
      expect(certificate.status.conditions).toContainEqual(expect.objectContaining({ type: 'Ready', status: 'True' }));
    } finally {
      run('helm', ['uninstall', ...release, '--ignore-not-found']);
    }
  },
);

/** Serves the chart as a Helm repository, on this machine. */
async function serveChart() {
  const folder = temporaryFolder();
  run('helm', ['package', process.env[CHART]!, '-d', folder]);
  run('helm', ['repo', 'index', folder]);
  const server = createServer((request, response) =>
    response.end(readFileSync(join(folder, basename(request.url!)), { flag: 'a+' })),
  );
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  return { server, repository: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

const PROGRAM = `const { KubeflowOperator, SparkJob, SparkNamespace } = require('spark-constructs');
const { SparkComponent } = require('spark-constructs/pulumi');
const { operator, namespace, job } = JSON.parse(process.env.SPARK_TEST_PROGRAM);
new SparkComponent('spark', (scope) => {
  new KubeflowOperator(scope, 'spark-operator', operator);
  new SparkJob(new SparkNamespace(scope, namespace), 'job', job);
});
`;

testIf(...needs, needsProgram('pulumi'))('one pulumi up makes the namespace, installs the operator and runs a job', async () => {
  const [system, team] = [new Sandbox(), new Sandbox()];
  const { server, repository } = await serveChart();
  // Under build/, the program finds the package by its name.
  const cwd = resolve('build', team.name);
  mkdirSync(cwd, { recursive: true });
  writeFileSync(join(cwd, 'index.js'), PROGRAM);
  writeFileSync(
    join(cwd, 'Pulumi.yaml'),
    'name: test\nmain: index.js\nruntime: { name: nodejs, options: { typescript: false } }\n',
  );
  const env = {
    ...process.env,
    PULUMI_BACKEND_URL: `file://${temporaryFolder()}`,
    PULUMI_CONFIG_PASSPHRASE: 'test',
    SPARK_TEST_PROGRAM: JSON.stringify({
      operator: { namespace: system.name, repository, values },
      namespace: team.name,
      job: JOB,
    }),
  };
  const pulumi = (...args: string[]) =>
    promisify(execFile)('pulumi', [...args, '--non-interactive'], { cwd, env }).catch(({ stdout, stderr }) => {
      throw new Error(`pulumi ${args[0]} failed:\n${stdout}\n${stderr}`);
    });
  try {
    await pulumi('stack', 'init', 'test');
    await pulumi('up', '--yes', '--skip-preview');
    expect(await team.result('job', 'kubeflow')).toContain(settings.jvm.answer);
  } finally {
    server.close();
    await pulumi('destroy', '--yes', '--skip-preview').finally(() => rmSync(cwd, { recursive: true, force: true }));
  }
  expect(system.items('deployments')).toEqual([]);
});
