import { type App, Chart } from 'cdk8s';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ArgoApplication, SealedSecret, SparkEnvironment, SparkJob, type SparkNamespace, SparkStream } from 'spark-constructs';
import { platform } from '../../examples/platform';
import { parseObjects, SEALED, withoutIgnored, written } from '../platform/support';
import { needsFolder, needsProgram, testIf } from '../support/needs';
import { watchDrivers } from './support/driver-watch';
import { getItems, kubectl, needsBackend, tryKubectl, until } from './support/kubectl';
import { needsDisposable } from './support/nodes';
import { held, python, release } from './support/python';
import { Sandbox } from './support/sandbox';

const CRDS = 'SPARK_CONSTRUCTS_CRDS';
const DRY_RUN = ['apply', '--server-side', '--dry-run=server', '--validate=strict', '-f', '-'];
const offSpot = { key: 'karpenter.sh/capacity-type', operator: 'NotIn', values: ['spot'] };
const affinity = {
  nodeAffinity: { requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms: [{ matchExpressions: [offSpot] }] } },
};

const listOf = (items: object[]) => JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
const added: string[] = [];

afterAll(() => {
  if (added.length > 0) kubectl(['delete', 'crd', ...added]);
});

async function installMissingCrds(): Promise<void> {
  const present = new Set(getItems('crd').map(({ metadata }) => metadata.name));
  for (const file of readdirSync(process.env[CRDS]!).filter((name) => name.endsWith('.yaml'))) {
    const path = join(process.env[CRDS]!, file);
    const name = /^ {2}name: "?([\w.-]+)"?$/m.exec(readFileSync(path, 'utf8'))![1]!;
    if (present.has(name)) continue;
    kubectl(['create', '-f', path]);
    added.push(name);
    await until(`${name} to be served`, () => tryKubectl(['get', name]).status === 0, 120);
  }
}

/** The objects of a folder that Argo CD deploys, and the Application. */
function underGitOps(sandbox: Sandbox, define: (namespace: SparkNamespace) => unknown) {
  const { objects } = written((app: App) => {
    const environment = new SparkEnvironment(app, 'test');
    define(sandbox.scope(environment));
    new ArgoApplication(new Chart(app, 'argo'), 'spark', { repository: 'https://example.com/spark.git', environment });
  });
  return { folder: objects('test/test.k8s.yaml'), application: objects('argo.k8s.yaml')[0] };
}

/** Where a merge patch from the stored object to the wanted one would change something. It takes lists whole. */
function differences(wanted: any, stored: any, path = ''): [string, unknown, unknown][] {
  if (typeof wanted === 'object' && !Array.isArray(wanted))
    return Object.keys(wanted).flatMap((key) => differences(wanted[key], stored?.[key], `${path}.${key}`));
  return isDeepStrictEqual(structuredClone(wanted), structuredClone(stored)) ? [] : [[path, wanted, stored]];
}

testIf(needsFolder(CRDS), needsDisposable)('the API server accepts the whole example, with strict field validation', async () => {
  await installMissingCrds();
  const { outdir, objects } = written(platform);
  // Each of the example's namespaces becomes one of the test's own.
  const sandboxes = new Map(['analytics', 'payments', 'spark-observability', 'argocd'].map((name) => [name, new Sandbox()]));
  const moved = (object: any) => {
    const field = object.kind === 'Namespace' ? 'name' : 'namespace';
    return { ...object, metadata: { ...object.metadata, [field]: sandboxes.get(object.metadata[field])!.name } };
  };
  const accepted = (all: any[]) => {
    const { status, stdout, stderr } = tryKubectl(DRY_RUN, listOf(all));
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout.trim().split('\n')).toHaveLength(all.length);
  };

  for (const name of ['dev', 'staging', 'production']) {
    const built = parseObjects(kubectl(['kustomize', join(outdir, name)])).map(moved);
    kubectl(['apply', '--server-side', '-f', '-'], listOf(built.filter(({ kind }) => kind === 'Namespace')));
    accepted(built);
  }
  const argo = sandboxes.get('argocd')!;
  argo.apply();
  const applications = objects('argocd.k8s.yaml').map(moved);
  accepted(applications);
  // What the example does not use.
  const { folder, application } = underGitOps(
    argo,
    (team) => new SealedSecret(team, 'db', { encryptedData: { password: SEALED }, scope: 'namespace-wide' }),
  );
  accepted([moved(application), ...folder.filter(({ kind }) => kind === 'SealedSecret')]);

  const misspelt = { ...applications[0], spec: { ...applications[0].spec, goTemplates: true } };
  expect(tryKubectl(DRY_RUN, listOf([misspelt])).stderr).toContain('goTemplates');
});

testIf(needsBackend('kubeflow'), needsProgram('jq'))(
  'what the cluster adds to a Kubeflow resource is no lasting difference to Argo CD',
  async () => {
    const sandbox = new Sandbox();
    sandbox.apply();
    const sidecar = { name: 'proxy', image: 'busybox', ports: [{ containerPort: 8000 }] };
    const limit = { name: 'LIMIT', valueFrom: { resourceFieldRef: { resource: 'limits.memory' } } };
    const props = {
      backend: 'kubeflow' as const,
      main: python(''),
      metrics: true,
      logging: { format: 'json' as const },
      env: { A: { secret: 'db', key: 'a' }, EMPTY: '' },
      volumes: { db: { secret: 'db', path: '/etc/db' }, data: { claim: 'data', path: '/data', readOnly: false } },
      shuffle: { type: 'pvc' as const, storageClass: 'standard', size: '1.5Gi' },
      pod: { spec: { containers: [sidecar, { name: 'spark', env: [limit] }] } },
    };
    const { folder, application } = underGitOps(sandbox, (team) => {
      new SparkStream(team, 'stream', { ...props, checkpoint: { claim: 'checkpoints' } });
      new SparkJob(team, 'nightly', { ...props, schedule: { cron: '@daily', runDate: true } });
    });
    const resources = folder.filter(({ apiVersion }) => apiVersion.startsWith('sparkoperator.k8s.io/'));
    expect(resources).toHaveLength(2);
    for (const wanted of resources) {
      const stored = JSON.parse(kubectl(['apply', '--dry-run=server', '-o', 'json', '-f', '-'], JSON.stringify(wanted)));
      const [ours, theirs] = [wanted, stored].map((object) => withoutIgnored(object, application.spec.ignoreDifferences).spec);
      expect(differences(wanted.spec, stored.spec)).not.toEqual([]);
      expect(differences(ours, theirs)).toEqual([]);
    }
  },
);

// `kubectl apply --force` is the call that Argo CD makes for `Force=true`.
test('a forced apply leaves a running job alone, and a new runId replaces it with never two drivers', async () => {
  const sandbox = new Sandbox({ defaults: { affinity } });
  const sync = (runId: string) => {
    const main = python('hold()');
    const { folder } = underGitOps(sandbox, (team) => new SparkJob(team, 'job', { main, runId, deployMode: 'cluster' }));
    kubectl(['apply', '--force', '-f', '-'], listOf(folder));
    return sandbox.get('job', 'job').metadata.uid;
  };
  const first = sync('1');
  const drivers = watchDrivers(sandbox, 'job');
  const { uid } = (await held(sandbox, 'job')).metadata;
  expect(sync('1')).toBe(first);

  const second = sync('2');
  expect(second).not.toBe(first);
  await sandbox.until('a new driver', () => sandbox.pods('job', 'driver').some(({ metadata }) => metadata.uid !== uid));
  release(sandbox, await held(sandbox, 'job'));
  expect(await sandbox.outcome('job')).toBe('succeeded');
  expect(sync('2')).toBe(second);
  expect(await drivers()).toEqual({ seen: 2, mostAtOnce: 1 });
});
