import type { Need } from '../../support/needs';
import { kubectl, tryKubectl } from './kubectl';

/** An object that each controller's installation has. */
const SIGNS = {
  Volcano: ['queues.scheduling.volcano.sh', 'default'],
  Kueue: ['crd', 'clusterqueues.kueue.x-k8s.io'],
  'Argo CD': ['appprojects.argoproj.io', 'default', '-n', 'argocd'],
  'Argo Workflows': ['crd', 'workflowtemplates.argoproj.io'],
  Flux: ['crd', 'kustomizations.kustomize.toolkit.fluxcd.io', 'externalartifacts.source.toolkit.fluxcd.io'],
  'Prometheus operator': ['crd', 'prometheuses.monitoring.coreos.com'],
  'External Secrets': ['crd', 'clustersecretstores.external-secrets.io'],
  'Sealed Secrets': ['crd', 'sealedsecrets.bitnami.com'],
  'cert-manager': ['crd', 'certificates.cert-manager.io'],
};

export function needsController(name: keyof typeof SIGNS): Need {
  return [tryKubectl(['get', ...SIGNS[name]]).status === 0, `the cluster has no ${name}`];
}

const made: string[] = [];

afterEach(() => {
  for (const list of made.splice(0)) tryKubectl(['delete', '--wait=false', '--ignore-not-found', '-f', '-'], list);
});

/** Applies objects that are outside the test's namespace, and removes them after the test. */
export function applyForTest(...items: object[]): void {
  const list = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
  kubectl(['apply', '-f', '-'], list);
  made.push(list);
}

/** A ClusterQueue with so much CPU, and the LocalQueue `batch` for it. */
export function kueueIn(namespace: string, cpu: string, flavour: object = {}): void {
  const [apiVersion, metadata] = ['kueue.x-k8s.io/v1beta2', { name: namespace }];
  const resources = Object.entries({ cpu, memory: '20Gi' }).map(([name, nominalQuota]) => ({ name, nominalQuota }));
  const resourceGroups = [{ coveredResources: ['cpu', 'memory'], flavors: [{ name: namespace, resources }] }];
  applyForTest(
    { apiVersion, kind: 'ResourceFlavor', metadata, spec: flavour },
    { apiVersion, kind: 'ClusterQueue', metadata, spec: { namespaceSelector: {}, resourceGroups } },
    { apiVersion, kind: 'LocalQueue', metadata: { name: 'batch', namespace }, spec: { clusterQueue: namespace } },
  );
}
