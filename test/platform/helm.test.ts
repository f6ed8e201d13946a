import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ApacheOperator, KubeflowOperator, NodePool } from 'spark-constructs';
import { needsFolder, needsProgram, testIf } from '../support/needs';
import { chartOf } from '../support/synth';
import { parseObjects, run, written } from './support';

const KUBEFLOW = 'SPARK_CONSTRUCTS_KUBEFLOW_CHART';
const APACHE = 'SPARK_CONSTRUCTS_APACHE_CHART';
const DEFAULT_VALUES = 'SPARK_CONSTRUCTS_OPERATOR_CHART';
const APIS = ['cert-manager.io/v1/Certificate', 'cert-manager.io/v1/Issuer', 'monitoring.coreos.com/v1/PodMonitor'];

const nodePool = new NodePool(
  chartOf(() => undefined),
  'system',
  { labels: { pool: 'system' }, taints: [{ key: 'system' }] },
);
const SHARED = { watch: ['b-team', 'a-team'], highAvailability: true, nodePool };
const EVERYTHING = {
  ...SHARED,
  batchScheduler: true,
  certManager: { issuer: 'ca' },
  podMonitor: { labels: { release: 'prometheus' } },
};
const PLACED = { nodeSelector: { pool: 'system' }, tolerations: [{ key: 'system', operator: 'Exists', effect: 'NoSchedule' }] };

function valuesFile(Operator: any, props: object) {
  return join(written((app) => new Operator(app, 'spark-operator', props)).outdir, 'helm/spark-operator.values.yml');
}

function template(Operator: any, variable: string, props: object) {
  const args = [
    'template',
    'spark-operator',
    process.env[variable]!,
    '-n',
    'operators',
    '-f',
    valuesFile(Operator, props),
    '--skip-tests',
  ];
  const objects = parseObjects(run('helm', [...args, ...APIS.flatMap((api) => ['--api-versions', api])]));
  return (kind: string) => objects.filter((object) => object.kind === kind);
}

function readYaml(path: string) {
  return parseObjects(readFileSync(path, 'utf8'))[0];
}

/** The paths of our values that the chart's own lack. Below an empty map of the chart, any key is the user's. */
function unknownPaths(ours: any, theirs: any, path = ''): string[] {
  if (typeof ours !== 'object' || Array.isArray(ours) || Object.keys(theirs ?? {}).length === 0) return [];
  return Object.keys(ours).flatMap((key) =>
    key in theirs ? unknownPaths(ours[key], theirs[key], `${path}${key}.`) : [path + key],
  );
}

describe.each([
  [DEFAULT_VALUES, KubeflowOperator, EVERYTHING],
  [KUBEFLOW, KubeflowOperator, EVERYTHING],
  [APACHE, ApacheOperator, SHARED],
])('values.yaml in %s', (variable, Operator, props) => {
  testIf(needsFolder(variable))('has every key that is generated, and none that would be refused', () => {
    const defaults = readYaml(join(process.env[variable]!, 'values.yaml'));
    const ours = readYaml(valuesFile(Operator, props));
    expect(unknownPaths(ours, defaults)).toEqual([]);
    expect(unknownPaths({ ...ours, image: { tga: 'x' } }, defaults)).toEqual(['image.tga']);
    const everyTopLevelKey = Object.fromEntries(Object.keys(defaults).map((key) => [key, {}]));
    expect(() => valuesFile(Operator, { watch: 'all', values: everyTopLevelKey })).not.toThrow();
  });
});

describe('helm template of the Kubeflow chart', () => {
  const check = testIf(needsFolder(KUBEFLOW), needsProgram('helm'));
  const argsOf = (deployment: any) => deployment.spec.template.spec.containers[0].args;

  check('is the version that is installed by default', () => {
    const { name, version } = readYaml(join(process.env[KUBEFLOW]!, 'Chart.yaml'));
    expect(
      new KubeflowOperator(
        chartOf(() => undefined),
        'operator',
      ).release,
    ).toMatchObject({ chart: name, version });
  });

  check('gives all that was asked for', () => {
    const all = template(KubeflowOperator, KUBEFLOW, EVERYTHING);
    expect(all('Deployment').map(({ metadata }) => metadata.name)).toEqual([
      'spark-operator-controller',
      'spark-operator-webhook',
    ]);
    for (const deployment of all('Deployment')) {
      expect(argsOf(deployment)).toEqual(expect.arrayContaining(['--namespaces=a-team,b-team', '--leader-election=true']));
      const spread = [{ topologyKey: 'kubernetes.io/hostname', labelSelector: deployment.spec.selector }];
      expect(deployment.spec).toMatchObject({
        replicas: 2,
        template: { spec: { ...PLACED, topologySpreadConstraints: spread } },
      });
    }
    const flags = ['--enable-batch-scheduler=true', '--enable-metrics=true', '--metrics-labels=app_type,namespace'];
    expect(argsOf(all('Deployment')[0])).toEqual(expect.arrayContaining(flags));
    expect(all('PodDisruptionBudget')).toHaveLength(2);
    expect(all('Certificate')).toMatchObject([{ spec: { issuerRef: { kind: 'ClusterIssuer', name: 'ca' } } }]);
    expect(all('PodMonitor')).toMatchObject([{ metadata: { labels: { release: 'prometheus' } } }]);
    expect(all('MutatingWebhookConfiguration')[0].webhooks[0].namespaceSelector.matchExpressions[0].values).toEqual([
      'a-team',
      'b-team',
    ]);
    expect(all('Role').filter(({ metadata }) => metadata.namespace === 'a-team')).toHaveLength(2);
    expect(all('ServiceAccount').map(({ metadata }) => metadata.namespace)).toEqual(['operators', 'operators']);
  });

  check('gives a self-signed issuer for certManager: true', () => {
    expect(template(KubeflowOperator, KUBEFLOW, { watch: 'all', certManager: true })('Issuer')).toMatchObject([
      { spec: { selfSigned: {} } },
    ]);
  });

  check('leaves out what was turned off', () => {
    const all = template(KubeflowOperator, KUBEFLOW, { watch: 'all', webhook: false, metrics: false });
    expect(all('Deployment')).toMatchObject([{ spec: { replicas: 1 } }]);
    expect(argsOf(all('Deployment')[0])).toContain('--namespaces=""');
    expect(argsOf(all('Deployment')[0]).join(' ')).not.toMatch(/metrics|batch-scheduler/);
    expect(['MutatingWebhookConfiguration', 'Certificate', 'PodMonitor', 'PodDisruptionBudget'].flatMap(all)).toEqual([]);
  });
});

describe('helm template of the Apache chart', () => {
  const check = testIf(needsFolder(APACHE), needsProgram('helm'));
  const settingsOf = (all: (kind: string) => any[]) => all('ConfigMap')[0].data['spark-operator.properties'].split('\n');

  check('is the version that is installed by default', () => {
    const { name, version } = readYaml(join(process.env[APACHE]!, 'Chart.yaml'));
    expect(
      new ApacheOperator(
        chartOf(() => undefined),
        'operator',
      ).release,
    ).toMatchObject({ chart: name, version });
  });

  check('gives all that was asked for', () => {
    const all = template(ApacheOperator, APACHE, SHARED);
    expect(settingsOf(all)).toEqual(
      expect.arrayContaining([
        'spark.kubernetes.operator.watchedNamespaces=a-team,b-team',
        'spark.kubernetes.operator.leaderElection.enabled=true',
      ]),
    );
    const [{ spec }] = all('Deployment');
    expect(spec).toMatchObject({ replicas: 2, strategy: { type: 'RollingUpdate' }, template: { spec: PLACED } });
    expect(spec.template.metadata.labels).toMatchObject(
      spec.template.spec.topologySpreadConstraints[0].labelSelector.matchLabels,
    );
    const port = Number(spec.template.metadata.annotations['prometheus.io/port']);
    expect(spec.template.spec.containers[0].ports).toContainEqual({ name: 'metrics-port', containerPort: port });
    expect(all('PodDisruptionBudget')).toHaveLength(1);
    expect(['Namespace', 'RoleBinding'].flatMap(all)).toEqual([]);
    expect(all('ServiceAccount')).toHaveLength(1);
  });

  check('watches every namespace, and makes nothing in one named *', () => {
    const all = template(ApacheOperator, APACHE, { watch: 'all', metrics: false });
    expect(settingsOf(all)).toContain('spark.kubernetes.operator.watchedNamespaces=*');
    expect(['Namespace', 'Role', 'RoleBinding', 'PodDisruptionBudget'].flatMap(all)).toEqual([]);
    expect(all('Deployment')[0].spec.template.metadata.annotations['prometheus.io/scrape']).toBeUndefined();
  });
});
