import { ApiObject, App, Chart } from 'cdk8s';
import type { Construct } from 'constructs';
import {
  ApacheOperator,
  ArgoApplication,
  ArgoApplicationSet,
  ExternalSecret,
  KubeflowOperator,
  SparkEnvironment,
  SparkNamespace,
  SparkStream,
} from 'spark-constructs';
import { schemaErrors, testWithCrds } from '../support/crds';
import { needsProgram, testIf } from '../support/needs';
import { type Define, IMAGE, job, JVM_MAIN, only, quietly, synth } from '../support/synth';
import { appFindings, refusals, withoutIgnored } from './support';

const repository = 'https://example.com/spark.git';
const OPTIONS = 'argocd.argoproj.io/sync-options';
const FLUX = 'kustomize.toolkit.fluxcd.io';
const MAIN_KINDS = /^(Job|CronJob|StatefulSet|(Scheduled)?SparkApplication)$/;

const json = (chart: Chart): any[] => quietly(() => JSON.parse(JSON.stringify(chart.toJson())));
const mainOf = (objects: any[]) => objects.find(({ kind }) => MAIN_KINDS.test(kind));
const waveOf = (object: any) => Number(object.metadata.annotations?.['argocd.argoproj.io/sync-wave'] ?? 0);
const stream = (backend: any) => (scope: Construct) =>
  new SparkStream(scope, 'live', { image: IMAGE, main: JVM_MAIN, checkpoint: 's3a://a/b', backend });

// The Application comes before what it deploys, which must make no difference.
function deploy(app: App, define: Define, props: object = {}) {
  const [environment, argo] = [new SparkEnvironment(app, 'prod'), new Chart(app, 'argo')];
  new ArgoApplication(argo, 'spark', { repository, environment, ...props });
  define(environment);
  return { environment, argo };
}

function deployed(define: Define, props: object = {}) {
  const { environment, argo } = deploy(new App(), define, props);
  return { objects: json(environment), applications: json(argo) };
}

const severities = (rule: string, props: object, argo: object = {}) =>
  appFindings((app) => deploy(app, job(props), argo)).flatMap((finding) => (finding.rule === rule ? [finding.severity] : []));

function fleet(app: App): Chart {
  const argo = new Chart(app, 'argo');
  const [dev, prod] = [new SparkEnvironment(app, 'dev', { namespace: 'sandbox' }), new SparkEnvironment(app, 'prod')];
  new KubeflowOperator(prod, 'kubeflow', { watch: 'all' });
  new ArgoApplicationSet(argo, 'spark', {
    repository,
    path: 'deploy/',
    environments: [{ environment: dev }, { environment: prod, revision: 'v1{{x}}', cluster: 'prod' }],
  });
  new ApacheOperator(dev, 'apache', { watch: 'all', repository: 'oci://registry.example.com/charts/' });
  return argo;
}

describe('Argo CD objects', () => {
  test('an Application names the folder, the revision and the cluster, and has no finalizer', () => {
    const [application] = deployed(job(), { revision: 'v1', cluster: 'https://prod.example.com', project: 'data' }).applications;
    expect(application.metadata).toEqual({ name: 'spark', namespace: 'argocd' });
    expect(application.spec).toMatchObject({
      project: 'data',
      source: { repoURL: repository, targetRevision: 'v1', path: 'dist/prod' },
      destination: { server: 'https://prod.example.com', namespace: 'default' },
      syncPolicy: { automated: { prune: true, selfHeal: true }, syncOptions: ['ApplyOutOfSyncOnly=true'] },
    });
  });

  test('sync chooses the automated policy', () => {
    const automated = (sync: string) => deployed(job(), { sync }).applications[0].spec.syncPolicy.automated;
    expect(['auto', 'manual'].map(automated)).toEqual([{ prune: true, selfHeal: false }, undefined]);
  });

  test('an ApplicationSet gives each environment its own revision and cluster', () => {
    const { spec } = only(json(fleet(new App())), 'ApplicationSet');
    const [dev, prod] = spec.generators[0].list.elements.map((element: any) =>
      JSON.parse(JSON.stringify(spec.template).replace(/\{\{\.(\w+)\}\}/g, (_, key) => element[key])),
    );
    expect(dev).toMatchObject({
      metadata: { name: 'spark-dev' },
      spec: {
        source: { path: 'deploy/dev', targetRevision: 'HEAD' },
        destination: { server: 'https://kubernetes.default.svc', name: '', namespace: 'sandbox' },
      },
    });
    expect(prod.spec).toMatchObject({
      source: { repoURL: repository, path: 'deploy/prod', targetRevision: 'v1{{x}}' },
      destination: { server: '', name: 'prod' },
    });
    expect(spec.syncPolicy.preserveResourcesOnDeletion).toBe(true);
  });

  test("each operator of an environment, defined before or after, is installed with the values at that environment's revision", () => {
    const [kubeflow, apache] = json(fleet(new App())).filter(({ kind }) => kind === 'Application');
    expect([kubeflow.metadata.name, apache.metadata.name]).toEqual(['spark-prod-kubeflow', 'spark-dev-apache']);
    expect(kubeflow.spec).toMatchObject({
      sources: [
        {
          chart: 'spark-operator',
          helm: { releaseName: 'kubeflow', valueFiles: ['$values/deploy/prod/helm/kubeflow.values.yml'] },
        },
        { repoURL: repository, targetRevision: 'v1{{x}}', ref: 'values' },
      ],
      destination: { name: 'prod', namespace: 'spark-operator' },
      syncPolicy: { syncOptions: ['CreateNamespace=true', 'ServerSideApply=true'] },
    });
    expect(apache.spec.sources[0]).toMatchObject({ repoURL: 'registry.example.com/charts', chart: 'spark-kubernetes-operator' });
  });

  const alone = (values?: Record<string, unknown>) =>
    only(
      synth((scope) => {
        new ArgoApplication(scope, 'install', { operator: new KubeflowOperator(scope, 'operator', { values }) });
        new SparkNamespace(scope, 'later');
      }),
      'Application',
    );

  test('an operator alone has its values in the Application, nulls included', () => {
    expect(alone().spec.source.helm.valuesObject.spark.jobNamespaces).toEqual(['later']);
    expect(
      JSON.parse(alone({ controller: { podSecurityContext: null } }).spec.source.helm.values).controller.podSecurityContext,
    ).toBeNull();
  });

  testWithCrds("all fit upstream's schemas", () => {
    const objects = [...json(fleet(new App())), ...deployed(job()).applications, alone()];
    expect(objects.map(schemaErrors)).toEqual([[], [], [], [], []]);
  });

  test.each<[string, (scope: Construct) => object]>([
    ['exactly one of environment, operator', () => ({ repository })],
    ['it must be a SparkEnvironment', () => ({ repository, environment: 'prod' })],
    ['repository is missing', (scope) => ({ environment: new SparkEnvironment(scope, 'a') })],
    [
      'text (not shown)',
      (scope) => ({ repository: 'https://me:hunter2@example.com/a', environment: new SparkEnvironment(scope, 'a') }),
    ],
    ['nothing to install', (scope) => ({ operator: new KubeflowOperator(scope, 'a', { existing: true, watch: 'all' }) })],
    [
      'inside the environment "a"',
      (scope) => ({ operator: new KubeflowOperator(new SparkEnvironment(scope, 'a'), 'b', { watch: 'all' }) }),
    ],
  ])('an Application refuses: %s', (text, props) => {
    expect(refusals((scope) => new ArgoApplication(scope, 'spark', props(scope) as any))).toContain(text);
  });

  test('two environments with the same objects may not go to one cluster', () => {
    const collisions = (cluster: string | undefined, namespace: string) =>
      appFindings((app) => {
        const [dev, prod] = [new SparkEnvironment(app, 'dev'), new SparkEnvironment(app, 'prod')];
        job({ namespace: 'team' })(dev);
        job({ namespace })(prod);
        new ArgoApplicationSet(new Chart(app, 'argo'), 'spark', {
          repository,
          environments: [{ environment: dev }, { environment: prod, cluster }],
        });
      });
    for (const cluster of [undefined, 'in-cluster'])
      expect(collisions(cluster, 'team')).toMatchObject([{ rule: 'environments-collide' }]);
    expect([...collisions('prod', 'team'), ...collisions(undefined, 'other')]).toEqual([]);
  });
});

describe('the folder', () => {
  const workloads: [string, Define][] = [
    ...['native', 'kubeflow', 'apache'].map((backend): [string, Define] => [`a ${backend} job`, job({ backend })]),
    ...['native', 'kubeflow'].flatMap((backend): [string, Define][] => [
      [`a ${backend} schedule`, job({ backend, schedule: { cron: '@daily' } })],
      [`a ${backend} stream`, stream(backend)],
    ]),
  ];

  test.each(workloads)(
    '%s is in the last wave, is not pruned unasked, and differs from plain output only in annotations',
    (_, define) => {
      const { objects } = deployed(define);
      const main = mainOf(objects);
      expect(waveOf(main)).toBe(0);
      expect(objects.filter((object) => object !== main).map(waveOf)).toEqual([-2, -2, -2]);
      expect(main.metadata.annotations[OPTIONS].split(',')).toContain('Prune=confirm');
      expect(main.metadata.annotations[OPTIONS]).not.toMatch(/Force|Replace/);
      expect(objects.map((object) => ({ ...object, metadata: { ...object.metadata, annotations: undefined } }))).toEqual(
        synth(define),
      );
    },
  );

  test.each(workloads)('Flux leaves %s alone only if it is a one-off job', (title, define) => {
    const { objects } = deployed(define);
    const isOneOff = title.endsWith('job');
    expect(mainOf(objects).metadata.annotations[`${FLUX}/ssa`]).toBe(isOneOff ? 'IfNotPresent' : undefined);
    for (const { metadata } of objects) expect(metadata.annotations[`${FLUX}/prune`]).toBe(isOneOff ? 'disabled' : undefined);
  });

  describe.each(['native', 'kubeflow', 'apache'])('Argo CD, on the %s backend,', (backend) => {
    const compared = (props: object) => {
      const { objects, applications } = deployed(job({ backend, ...props }));
      return withoutIgnored(mainOf(objects), applications[0].spec.ignoreDifferences);
    };
    const edit = { image: 'apache/spark:4.0.5', metadata: { labels: { a: 'b' } } };

    testIf(needsProgram('jq'))('sees no difference when a one-off job is edited', () => {
      expect(compared(edit)).toEqual(compared({}));
      expect(compared({}).metadata.name).toBe('etl');
    });

    if (backend === 'apache') return;
    testIf(needsProgram('jq'))('sees a new runId, and an edit of a schedule', () => {
      expect(compared({ runId: '1' })).not.toEqual(compared({}));
      expect(compared({ runId: '2' })).not.toEqual(compared({ runId: '1' }));
      expect(compared({ schedule: { cron: '@daily' }, ...edit }).spec).not.toEqual(
        compared({ schedule: { cron: '@daily' } }).spec,
      );
    });
  });

  test('a Job with a runId is replaced when it cannot be edited, and never at every sync', () => {
    const { annotations } = mainOf(deployed(job({ runId: '1', deployMode: 'cluster' })).objects).metadata;
    expect(annotations).toMatchObject({
      [OPTIONS]: 'Prune=confirm,Force=true',
      [`${FLUX}/force`]: 'enabled',
      [`${FLUX}/substitute`]: 'disabled',
    });
    expect(annotations[`${FLUX}/ssa`]).toBeUndefined();
  });

  test('the namespace, a store, its secret and the job come in that order; a claim, which waits for its pod, with the job', () => {
    const { objects } = deployed((scope) => {
      const team = new SparkNamespace(scope, 'team');
      job({ backend: 'kubeflow' })(team);
      new ExternalSecret(team, 'db', { store: 'vault', keys: { a: 'b' } });
      new ApiObject(team, 'store', { apiVersion: 'external-secrets.io/v1', kind: 'SecretStore' });
      new ApiObject(team, 'claim', { apiVersion: 'v1', kind: 'PersistentVolumeClaim' });
    });
    const kinds = ['Namespace', 'SecretStore', 'ExternalSecret', 'SparkApplication', 'PersistentVolumeClaim'];
    expect(kinds.map((kind) => waveOf(only(objects, kind)))).toEqual([-3, -2, -1, 0, 0]);
    expect(only(objects, 'Namespace').metadata.annotations).toMatchObject({
      [OPTIONS]: 'Prune=confirm',
      [`${FLUX}/prune`]: 'disabled',
    });
    expect(mainOf(objects).metadata.annotations[OPTIONS]).toContain('SkipDryRunOnMissingResource=true');
  });

  test("the user's own annotations win", () => {
    const annotations = { [OPTIONS]: 'Prune=true, Validate=false', [`${FLUX}/ssa`]: 'Override' };
    expect(mainOf(deployed(job({ backend: 'kubeflow', metadata: { annotations } })).objects).metadata.annotations).toMatchObject({
      [OPTIONS]: 'Prune=true,Validate=false,SkipDryRunOnMissingResource=true',
      [`${FLUX}/ssa`]: 'Override',
    });
  });

  test('is the same with gitOps: true as under an Application, and plain without either', () => {
    const alone = (gitOps: boolean) => {
      const environment = new SparkEnvironment(new App(), 'prod', { gitOps });
      job()(environment);
      return json(environment);
    };
    expect(alone(true)).toEqual(deployed(job()).objects);
    expect(alone(false)).toEqual(synth(job()));
  });
});

describe('rules', () => {
  test.each(['native', 'kubeflow', 'apache'])('a %s job that deletes itself would run again', (backend) => {
    const props = { backend, cleanupAfter: '1h' };
    expect(severities('gitops-rerun', props)).toEqual(['warning']);
    expect(severities('gitops-rerun', props, { sync: 'auto' })).toEqual(['warning']);
    expect([...severities('gitops-rerun', props, { sync: 'manual' }), ...severities('gitops-rerun', { backend })]).toEqual([]);
  });

  test('a time to live counts in operatorSpec, and not on a schedule', () => {
    expect(severities('gitops-rerun', { backend: 'kubeflow', operatorSpec: { timeToLiveSeconds: 0 } })).toEqual(['warning']);
    expect(severities('gitops-rerun', { cleanupAfter: '1h', schedule: { cron: '@daily' } })).toEqual([]);
  });

  test.each([
    [{ backend: 'apache' }, ['error']],
    [{ backend: 'native' }, ['warning']],
    [{ backend: 'native', deployMode: 'cluster' }, []],
    [{ backend: 'kubeflow' }, []],
  ])('runId with %j', (props, expected) => {
    expect(severities('gitops-replacement', { ...props, runId: '1' })).toEqual(expected);
  });
});

describe('what the real tools need', () => {
  const DIGEST = 'spark-constructs/spec-digest';
  const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';
  const withJq = testIf(needsProgram('jq'));

  test('the set keeps the annotation that confirms a pruning', () => {
    const { spec } = only(json(fleet(new App())), 'ApplicationSet');
    expect(spec.preservedFields).toEqual({ annotations: ['argocd.argoproj.io/deletion-approved'] });
  });

  test.each(['$$', '$(NAME)', '${NAME}'])('Flux substitutes nothing in a job with the text %s', (text) => {
    const { metadata } = mainOf(deployed(job({ args: [text] })).objects);
    expect(metadata.annotations[`${FLUX}/substitute`]).toBe('disabled');
  });

  test('a workload with no account or Role of its own still has an object in an early wave', () => {
    const kinds = (props: object) => deployed(job(props)).objects.map((object) => `${object.kind} ${waveOf(object)}`);
    expect(kinds({ serviceAccount: 'existing', createRole: false }).sort()).toEqual(['ConfigMap -2', 'Job 0']);
    expect(kinds({})).not.toContain('ConfigMap -2');
  });

  test('the digest follows the spec, also where an edit only takes something away', () => {
    const digestOf = (props: object) => mainOf(deployed(job({ runId: '1', ...props })).objects).metadata.annotations[DIGEST];
    expect(digestOf({})).toBe(digestOf({ metadata: { labels: { a: 'b' } } }));
    expect(digestOf({})).not.toBe(digestOf({ nodeSelector: { a: 'b' } }));
  });

  withJq('a job with runId is compared without what was last applied, and on Kubeflow without what others rewrite', () => {
    for (const backend of ['native', 'kubeflow']) {
      const { objects, applications } = deployed(job({ runId: '1', backend, tolerations: [{ key: 'own' }] }));
      const live = mainOf(objects);
      live.metadata.annotations[LAST_APPLIED] = '{}';
      const compared = withoutIgnored(live, applications[0].spec.ignoreDifferences);
      expect(Object.keys(compared.metadata.annotations)).toEqual(Object.keys(live.metadata.annotations).slice(0, -1));
      expect(JSON.stringify(compared.spec).includes('"tolerations":')).toBe(backend === 'native');
    }
  });

  test('objects with no namespace are warned of only where no Application gives them one', () => {
    const rules = (define: (app: App) => unknown) => appFindings(define).map(({ rule }) => rule);
    expect(rules((app) => job()(new SparkEnvironment(app, 'prod', { gitOps: true })))).toEqual(['gitops-namespace']);
    expect(rules((app) => job()(new SparkEnvironment(app, 'prod')))).toEqual([]);
    expect(rules((app) => deploy(app, job()))).toEqual([]);
  });
});
