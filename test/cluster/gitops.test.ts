import { execSync } from 'node:child_process';
import { SparkEnvironment, SparkJob, type SparkNamespace, SparkStream } from 'spark-constructs';
import { environment as example } from '../../examples/platform/environments';
import { type Need, testIf } from '../support/needs';
import { argoCd, type Definition, flux, type GitOps } from './servers/gitops';
import { needsHost } from './servers/process';
import { QUICK } from './support/command';
import { applyForTest, kueueIn, needsController } from './support/controllers';
import { watchDrivers } from './support/driver-watch';
import { needsBackend, sleep, tryKubectl } from './support/kubectl';
import { needsDisposable } from './support/nodes';
import { Sandbox } from './support/sandbox';
import { needsSharedStorage, settings } from './support/settings';

const needsKubeflow = needsBackend('kubeflow');
const needsRestart: Need = [settings.restartGitOps, 'SPARK_TEST_RESTART_GITOPS is not set'];
const STREAM = { main: QUICK, args: ['900'], checkpoint: { claim: 'state' } };

function folderOf(sandbox: Sandbox, define: (team: SparkNamespace) => unknown): Definition {
  return (app) => {
    const environment = new SparkEnvironment(app, 'test', { gitOps: true });
    define(sandbox.scope(environment));
    return environment;
  };
}

async function expectAtRest(tool: GitOps): Promise<void> {
  const before = tool.activity();
  for (let round = 0; round < 2; round++) {
    await sleep(4000);
    await tool.settle();
  }
  expect(tool.activity()).toEqual(before);
}

const EXAMPLE_NEEDS = [
  needsDisposable,
  needsKubeflow,
  needsController('External Secrets'),
  needsController('Prometheus operator'),
];

async function deployExample(tool: GitOps): Promise<void> {
  const data = ['analytics/warehouse', 'payments/kafka'].map((key) => ({ key, value: 'value' }));
  const spec = { provider: { fake: { data } } };
  applyForTest({ apiVersion: 'external-secrets.io/v1', kind: 'ClusterSecretStore', metadata: { name: 'aws' }, spec });
  await tool.push((app) => {
    const environment = example(app, 'dev');
    // Also annotates it, where no Application names it.
    (environment as any).deployWith('self-heal', () => undefined);
    return environment;
  });
  await expectAtRest(tool);
}

const EXAMPLE_NAMESPACES = ['analytics', 'payments', 'spark-observability'];
const needsFreeNames: Need = [
  tryKubectl(['get', 'namespace', ...EXAMPLE_NAMESPACES, '--ignore-not-found']).stdout === '',
  "the cluster has one of the example's namespaces",
];

describe('the complete example becomes synced and stays so', () => {
  const tools = {
    'Argo CD': () => argoCd('spark-test-example'),
    'Argo CD with server-side apply': () => argoCd('spark-test-example', ['ServerSideApply=true']),
    Flux: () => flux('spark-test-example'),
  };
  for (const [title, start] of Object.entries(tools)) {
    const controller = needsController(title === 'Flux' ? 'Flux' : 'Argo CD');
    testIf(
      controller,
      needsHost,
      needsFreeNames,
      ...EXAMPLE_NEEDS,
    )(title, async () => {
      try {
        await deployExample(await start());
      } finally {
        tryKubectl(['delete', 'applicationsets.argoproj.io', 'spark-test-example', '-n', 'argocd', '--cascade=foreground']);
        tryKubectl(['delete', 'kustomizations.kustomize.toolkit.fluxcd.io', 'spark-test-example', '-n', 'flux-system']);
        tryKubectl(['delete', 'namespace', ...EXAMPLE_NAMESPACES]);
      }
    });
  }
});

for (const [title, start] of Object.entries({ 'Argo CD': argoCd, Flux: flux })) {
  const needs = [needsController(title as 'Flux'), needsHost];

  testIf(
    ...needs,
    needsKubeflow,
    needsRestart,
  )(
    `${title}: a finished job stays finished through edits, a restart and the removal of runId, and a new runId runs it once`,
    async () => {
      const sandbox = new Sandbox();
      sandbox.apply();
      const [tool, drivers] = [await start(sandbox.name), watchDrivers(sandbox)];
      const ways = { native: { deployMode: 'cluster' }, kubeflow: { backend: 'kubeflow' } } as const;
      const push = (runId: string | undefined, edit = 'first') =>
        tool.push(
          folderOf(sandbox, (team) => {
            new SparkJob(team, 'plain', { main: QUICK, args: ['0', edit] });
            for (const [name, way] of Object.entries(ways))
              new SparkJob(team, name, { main: QUICK, args: ['0', runId ? '' : edit], runId, ...way });
          }),
        );
      const finish = async (seen: number) => {
        await sandbox.until(`${seen} drivers`, async () => (await drivers()).seen >= seen);
        for (const name of ['plain', 'native', 'kubeflow']) await sandbox.result(name, name);
      };

      await push('1');
      await finish(3);
      await push('2', 'second');
      await finish(5);
      execSync(settings.restartGitOps!, { stdio: 'ignore' });
      await expectAtRest(tool);
      await push(undefined, 'third');
      await push(undefined, 'fourth');
      await expectAtRest(tool);
      await finish(5);
      expect((await drivers()).seen).toBe(5);
    },
  );

  testIf(...needs)(`${title}: text with dollars arrives unchanged`, async () => {
    const sandbox = new Sandbox();
    const texts = { doubled: '$$ $(PRIVATE)', braced: '${HOME} $${HOME}' };
    const tool = await start(sandbox.name);
    await tool.push(
      folderOf(sandbox, (team) => {
        for (const [name, text] of Object.entries(texts))
          new SparkJob(team, name, { main: QUICK, args: ['0', text], env: { PRIVATE: 'private' } });
      }),
    );
    for (const [name, text] of Object.entries(texts)) expect(await sandbox.result(name)).toContain(`ARGS 0 ${text}\n`);
  });

  testIf(...needs, needsSharedStorage)(`${title}: a stream that is renamed as the guide says never has two drivers`, async () => {
    const sandbox = new Sandbox();
    sandbox.apply();
    sandbox.createSharedClaim('state');
    sandbox.create({ apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name: 'existing' } });
    const [tool, drivers] = [await start(sandbox.name), watchDrivers(sandbox)];
    // It takes a while to stop, as a real one does.
    const slow = { name: 'spark', lifecycle: { preStop: { exec: { command: ['sleep', '8'] } } } };
    const props = { ...STREAM, serviceAccount: 'existing', createRole: false, driver: { pod: { spec: { containers: [slow] } } } };
    const push = (name?: string) => tool.push(folderOf(sandbox, (team) => name && new SparkStream(team, name, props)));

    await push('old');
    await sandbox.running('old', 'driver');
    if (title === 'Flux') {
      await push();
      await sandbox.until('the driver to go', () => sandbox.pods('old', 'driver').length === 0);
    }
    await push('new');
    await sandbox.running('new', 'driver');
    expect(await drivers()).toEqual({ seen: 2, mostAtOnce: 1 });
  });

  testIf(
    ...needs,
    needsKubeflow,
    needsController('Kueue'),
  )(`${title}: what Kueue and the webhook write into a Kubeflow job does not run it again`, async () => {
    const sandbox = new Sandbox();
    sandbox.apply();
    const flavours = { key: 'flavour', operator: 'Exists', effect: 'NoSchedule' } as const;
    kueueIn(sandbox.name, '1', { tolerations: [flavours] });
    const [tool, drivers] = [await start(sandbox.name), watchDrivers(sandbox)];
    const resources = { requests: { cpu: '0.05', memory: '1024Mi' }, limits: { memory: '1024Mi' } };
    const init = { name: 'prepare', image: settings.image, command: ['true'], resources };
    const props = {
      backend: 'kubeflow',
      runId: '1',
      scheduler: { type: 'kueue', queue: 'batch' },
      // Flux cannot be told by the folder to overlook them, so the job states the flavour's as well.
      tolerations: [{ key: 'own', operator: 'Exists' }, ...(title === 'Flux' ? [flavours] : [])],
      driver: { pod: { spec: { initContainers: [init] } } },
    } as any;
    await tool.push(folderOf(sandbox, (team) => new SparkJob(team, 'job', { main: QUICK, args: ['0'], ...props })));
    await sandbox.result('job', 'kubeflow');
    expect(sandbox.get('sparkapplications.sparkoperator.k8s.io', 'job').spec.driver.tolerations).toContainEqual(flavours);
    await expectAtRest(tool);
    expect((await drivers()).seen).toBe(1);
  });
}
