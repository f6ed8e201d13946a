import {
  defineEnvironments,
  KubeflowOperator,
  NodePool,
  SparkDashboard,
  SparkDefaults,
  SparkLogShipper,
  SparkMonitoring,
  SparkNamespace,
} from 'spark-constructs';
import { overrides, settings } from './settings';
import { analytics, payments } from './teams';

/** One cluster's whole set-up. With Pulumi: `new SparkComponent('spark', (scope) => environment(scope, getStack()))`. */
export const environment = defineEnvironments({ settings, overrides }, (cluster, settings) => {
  // A pod that fits neither pool is refused.
  const steady = new NodePool(cluster, 'steady', {
    labels: { 'karpenter.sh/nodepool': 'steady' },
    node: { cpu: 7.5, memory: '29Gi' },
  });
  const spot = new NodePool(cluster, 'spot', {
    labels: { 'karpenter.sh/nodepool': 'spark', 'karpenter.sh/capacity-type': 'spot' },
    taints: [{ key: 'example.com/spark' }],
    node: { cpu: 15.5, memory: '120Gi', disk: '850Gi' },
  });

  const workloads = new SparkDefaults(cluster, 'workloads', {
    edition: 2,
    image: settings.image,
    sparkVersion: '4.0.4',
    driver: { memory: '4g', nodePool: steady },
    executor: { cores: 4, memory: '16g', nodePool: spot, spot: 'karpenter' },
    metrics: true,
    logging: { format: 'json' },
  });
  const teams = [analytics(workloads, settings), payments(workloads, settings)];

  new KubeflowOperator(cluster, 'spark-operator', {
    watch: teams,
    highAvailability: settings.highAvailability,
    nodePool: steady,
  });

  const observability = new SparkNamespace(cluster, 'spark-observability', { podSecurity: 'privileged' });
  new SparkMonitoring(observability, 'spark', { watch: teams, labels: { release: 'prometheus' } });
  new SparkDashboard(observability, 'spark-dashboard');
  new SparkLogShipper(observability, 'spark-logs', { watch: teams, output: { type: 'loki', host: 'loki.example.com' } });
});
