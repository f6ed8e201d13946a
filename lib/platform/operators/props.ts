import type { NodePoolFacts } from '../../model/props/node-pool';
import type { NamespaceReference } from '../../model/props/values';

export interface SparkOperatorProps {
  /**
   * The name of the Helm release.
   * @default the construct id
   */
  readonly name?: string;
  /**
   * The namespace that the operator runs in. Helm, Argo CD or Pulumi creates it.
   * @default 'spark-operator'
   */
  readonly namespace?: string;
  /**
   * The namespaces that the operator watches for applications, as names or `SparkNamespace`s.
   * @default every `SparkNamespace`, and the namespace of every workload on this backend
   */
  readonly watch?: 'all' | readonly NamespaceReference[];
  /**
   * Declares an operator that is already installed. Workloads are checked against `watch`, and nothing is installed.
   * @default false
   */
  readonly existing?: boolean;
  /**
   * The version of the chart: at least 2.2.0 for Kubeflow and 1.4.0 for Apache. An existing operator may state it too.
   * @default '2.5.2' for Kubeflow; '1.6.0', which is operator 0.8.0, for Apache
   */
  readonly version?: string;
  /**
   * A mirror of the chart: an `https://` Helm repository, or an `oci://` path without the chart's name.
   * @default the project's own repository
   */
  readonly repository?: string;
  /**
   * Runs two replicas with leader election, spread over nodes, and adds a PodDisruptionBudget.
   * @default false
   */
  readonly highAvailability?: boolean;
  /**
   * Serves the operator's own metrics, and annotates its pods for Prometheus.
   * @default true
   */
  readonly metrics?: boolean;
  /**
   * The pool that the operator's pods run in.
   * @default any node
   */
  readonly nodePool?: NodePoolFacts;
  /**
   * Any other values of the chart, merged last. Only their top-level keys are checked.
   * @default none
   */
  readonly values?: Readonly<Record<string, unknown>>;
}

export interface CertManager {
  /** The name of the issuer. */
  readonly issuer: string;
  /**
   * Whether the issuer is in the operator's namespace, or serves the whole cluster.
   * @default 'ClusterIssuer'
   */
  readonly kind?: 'Issuer' | 'ClusterIssuer';
}

export interface KubeflowOperatorProps extends SparkOperatorProps {
  /**
   * The admission webhook, which validates applications. This library's pods do not need it.
   * @default true
   */
  readonly webhook?: boolean;
  /**
   * Makes cert-manager issue the webhook's certificate. Use `true` for a self-signed issuer.
   * @default false: the operator makes its own
   */
  readonly certManager?: boolean | CertManager;
  /**
   * A PodMonitor for the operator's metrics, with the labels by which your Prometheus selects monitors.
   * @default false
   */
  readonly podMonitor?:
    | boolean
    | {
        /** The labels of the PodMonitor. */
        readonly labels: Readonly<Record<string, string>>;
      };
  /**
   * Enables the operator's batch scheduler support, which gang scheduling with Volcano needs.
   * @default true if one of its workloads needs that; false for an existing operator
   */
  readonly batchScheduler?: boolean;
}
