// Each tool, with a source on this machine from which it deploys an environment's folder.
import { type App, Chart } from 'cdk8s';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ArgoApplicationSet, type SparkEnvironment } from 'spark-constructs';
import { written } from '../../platform/support';
import { applyForTest } from '../support/controllers';
import { kubectl, sleep, tryKubectl, until } from '../support/kubectl';
import { freePort, HOST, scratch, serve } from './process';

export type Definition = (app: App) => SparkEnvironment;

export interface GitOps {
  /** Commits a definition, confirms any pruning, and returns when the tool has applied it. */
  push(define: Definition): Promise<void>;
  /** Has the tool compare again, and returns when it finds nothing to do. */
  settle(): Promise<void>;
  /** Changes whenever the tool applies something. */
  activity(): unknown;
}

function read(...object: string[]): any {
  return JSON.parse(tryKubectl(['get', ...object, '-o', 'json']).stdout || '{}');
}

async function reach(object: string[], isThere: (status: any) => unknown): Promise<void> {
  await until(object.join(' '), () => isThere(read(...object).status ?? {}), 200).catch((error: Error) => {
    throw new Error(`${error.message}\n${JSON.stringify(read(...object).status)}`);
  });
}

export async function argoCd(name: string, syncOptions: string[] = []): Promise<GitOps> {
  const [base, port] = [scratch(), await freePort()];
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
      cwd: base,
      encoding: 'utf8',
    }).trim();
  git('init', '--quiet', '--initial-branch=main');
  await serve(
    [join(git('--exec-path'), 'git-daemon'), `--listen=${HOST}`, `--port=${port}`, `--base-path=${base}`, '--export-all'],
    port,
  );
  let application: string[] = [];
  const annotate = (annotation: string) => tryKubectl(['annotate', '--overwrite', ...application, annotation]).status === 0;

  async function settle(): Promise<void> {
    await until('the Application', () => annotate('argocd.argoproj.io/refresh=hard'));
    await until('the refresh', () => read(...application).metadata.annotations?.['argocd.argoproj.io/refresh'] === undefined);
    let isConfirmed = false;
    await reach(application, ({ sync, operationState }) => {
      // Once, as a person would.
      if (!isConfirmed && /confirmation/i.test(operationState?.message ?? '') && operationState.phase === 'Running')
        isConfirmed = annotate(`argocd.argoproj.io/deletion-approved=${new Date().toISOString().replace(/\.\d+/, '')}`);
      return sync?.status === 'Synced' && sync.revision === git('rev-parse', 'HEAD') && operationState?.phase === 'Succeeded';
    });
  }

  return {
    settle,
    activity: () => read(...application).status.operationState.startedAt,
    async push(define) {
      const { outdir, objects } = written((app) => {
        const environment = define(app);
        application = ['applications.argoproj.io', `${name}-${environment.name}`, '-n', 'argocd'];
        new ArgoApplicationSet(new Chart(app, 'argo'), name, {
          repository: `git://${HOST}:${port}/.git`,
          environments: [{ environment }],
        });
      });
      rmSync(join(base, 'dist'), { recursive: true, force: true });
      cpSync(outdir, join(base, 'dist'), { recursive: true });
      git('add', '--all');
      git('commit', '--quiet', '--allow-empty', '--message=edit');
      // An operator's Application is left out: it would fetch a chart, and install a second operator.
      const set = objects('argo.k8s.yaml').find(({ kind }) => kind === 'ApplicationSet');
      set.spec.template.spec.syncPolicy.syncOptions.push(...syncOptions);
      applyForTest(set);
      await settle();
    },
  };
}

/** The source is an ExternalArtifact, so no Git server is needed. `postBuild` is on, as it is in most set-ups. */
export async function flux(name: string): Promise<GitOps> {
  const [base, port] = [scratch(), await freePort()];
  await serve(['python3', '-m', 'http.server', `${port}`, '--bind', HOST, '--directory', base], port);
  const metadata = { name, namespace: 'flux-system' };
  const kustomization = ['kustomizations.kustomize.toolkit.fluxcd.io', name, '-n', metadata.namespace];
  let [revision, applied] = ['', [] as string[]];

  async function settle(): Promise<void> {
    const now = `${Date.now()}`;
    kubectl(['annotate', '--overwrite', ...kustomization, `reconcile.fluxcd.io/requestedAt=${now}`]);
    await reach(
      kustomization,
      ({ lastHandledReconcileAt, lastAppliedRevision, conditions }) =>
        lastHandledReconcileAt === now &&
        lastAppliedRevision === revision &&
        conditions.some(({ type, status }: any) => type === 'Ready' && status === 'True'),
    );
    await sleep(1000);
  }

  return {
    settle,
    activity: () =>
      read(...applied, '--show-managed-fields').items.map(({ metadata }: any) => [
        metadata.uid,
        metadata.generation,
        metadata.managedFields.find(({ manager }: any) => manager === 'kustomize-controller').time,
      ]),
    async push(define) {
      let folder = '';
      const { outdir } = written((app) => (folder = define(app).name));
      const path = `${Date.now()}.tar.gz`;
      execFileSync('tar', ['-czf', join(base, path), '-C', outdir, folder]);
      applied = ['-k', join(outdir, folder)];
      const digest = `sha256:${createHash('sha256')
        .update(readFileSync(join(base, path)))
        .digest('hex')}`;
      revision = `main@${digest}`;
      const postBuild = { substitute: { HOME: 'substituted' } };
      const spec = {
        sourceRef: { kind: 'ExternalArtifact', name },
        path: `./${folder}`,
        interval: '10m',
        prune: true,
        postBuild,
      };
      applyForTest(
        { apiVersion: 'source.toolkit.fluxcd.io/v1', kind: 'ExternalArtifact', metadata, spec: {} },
        { apiVersion: 'kustomize.toolkit.fluxcd.io/v1', kind: 'Kustomization', metadata, spec },
      );
      const artifact = {
        path,
        url: `http://${HOST}:${port}/${path}`,
        revision,
        digest,
        lastUpdateTime: new Date().toISOString(),
      };
      const status = JSON.stringify({ status: { artifact } });
      kubectl([
        'patch',
        'externalartifact',
        name,
        '-n',
        metadata.namespace,
        '--subresource=status',
        '--type=merge',
        '-p',
        status,
      ]);
      await settle();
    },
  };
}
