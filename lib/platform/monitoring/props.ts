import type { SparkNamespace } from '../../constructs/spark-namespace';
import type { SparkPipeline } from '../../constructs/spark-pipeline';
import type { SparkWorkload } from '../../constructs/workload';
import type { Metadata } from '../../model/props/kubernetes';
import type { DurationLike, NamespaceReference, Suppressions } from '../../model/props/values';

export interface AlertOptions {
  /**
   * The alert's `severity` label.
   * @default 'critical' for `jobFailed` and `streamDown`, otherwise 'warning'
   */
  readonly severity?: string;
}

export interface TimedAlertOptions extends AlertOptions {
  /**
   * How long the condition must last before the alert fires.
   * @default see the alert
   */
  readonly after?: DurationLike;
}

export interface CountedAlertOptions extends AlertOptions {
  /**
   * How many executors must be lost within 15 minutes for the alert to fire.
   * @default 3
   */
  readonly count?: number;
}

export interface QuotaAlertOptions extends TimedAlertOptions {
  /**
   * The percentage of the quota, from 1 to 100, at which the alert fires.
   * @default 90
   */
  readonly percent?: number;
}

/** Each alert is on unless it is `false`. */
export interface Alerts {
  /**
   * The last run of a job failed. Needs kube-state-metrics; for a failed submission, the Kubeflow operator's metrics.
   * @default true
   */
  readonly jobFailed?: boolean | AlertOptions;
  /**
   * A job's driver is still running. Needs kube-state-metrics.
   * @default { after: '6h' }
   */
  readonly runningTooLong?: boolean | TimedAlertOptions;
  /**
   * A pod is pending, or a Job has no pod. Needs kube-state-metrics.
   * @default { after: '15m' }
   */
  readonly stuckPending?: boolean | TimedAlertOptions;
  /**
   * A scheduled run has not started. Needs kube-state-metrics.
   * @default { after: '15m' }
   */
  readonly scheduleMissed?: boolean | TimedAlertOptions;
  /**
   * Executors ended without being asked to. Needs the workload's `metrics`.
   * @default { count: 3 }
   */
  readonly executorsLost?: boolean | CountedAlertOptions;
  /**
   * A container was killed for exceeding its memory limit. Needs kube-state-metrics.
   * @default true
   */
  readonly outOfMemory?: boolean | AlertOptions;
  /**
   * A stream's driver is missing or keeps restarting. Needs kube-state-metrics.
   * @default { after: '10m' }
   */
  readonly streamDown?: boolean | TimedAlertOptions;
  /**
   * A watched namespace uses most of a quota. Needs kube-state-metrics.
   * @default { percent: 90, after: '15m' }
   */
  readonly quotaNearlyFull?: boolean | QuotaAlertOptions;
  /**
   * kube-state-metrics is missing, or does not export the pod labels that the other alerts need.
   * @default true
   */
  readonly exporterMissing?: boolean | AlertOptions;
  /**
   * Labels for every alert, for Alertmanager to route by.
   * @default none
   */
  readonly labels?: Readonly<Record<string, string>>;
  /**
   * Annotations for every alert, such as `runbook_url`. They are text, not templates.
   * @default none
   */
  readonly annotations?: Readonly<Record<string, string>>;
}

export interface SparkMonitoringProps {
  /**
   * The name of the Kubernetes objects.
   * @default the construct id
   */
  readonly name?: string;
  /**
   * What to monitor: whole namespaces, including every workload inside them, or individual workloads.
   * @default the enclosing `SparkNamespace`
   */
  readonly watch?: readonly (SparkNamespace | SparkWorkload | SparkPipeline)[];
  /**
   * Workloads to leave out, such as one that has a `SparkMonitoring` of its own.
   * @default none
   */
  readonly except?: readonly (SparkWorkload | SparkPipeline)[];
  /**
   * The namespace for the monitors and rules. Set it if Prometheus looks for them in one namespace only.
   * @default each watched namespace
   */
  readonly namespace?: NamespaceReference;
  /**
   * Labels of the objects, by which Prometheus selects them, such as `{ release: 'kube-prometheus-stack' }`.
   * @default none
   */
  readonly labels?: Readonly<Record<string, string>>;
  /**
   * How Prometheus finds the pods: a PodMonitor (`'pod'`), a ServiceMonitor and a headless Service (`'service'`), or neither.
   * @default 'pod'
   */
  readonly monitor?: 'pod' | 'service' | false;
  /**
   * The time between scrapes.
   * @default Prometheus' own
   */
  readonly interval?: DurationLike;
  /**
   * The alerts of a PrometheusRule, or `false` for none.
   * @default all of them
   */
  readonly alerts?: boolean | Alerts;
  /**
   * Rules that do not apply here, each with the reason.
   * @default none
   */
  readonly suppress?: Suppressions;
}

/** `labels` replace the default, `{ grafana_dashboard: '1' }`, which Grafana's sidecar looks for. */
export interface SparkDashboardProps extends Metadata {
  /**
   * The name of the ConfigMap, and the dashboard's uid.
   * @default the construct id
   */
  readonly name?: string;
  /**
   * The namespace of the ConfigMap.
   * @default the enclosing `SparkNamespace`'s, else the chart's, else wherever it is applied
   */
  readonly namespace?: NamespaceReference;
  /**
   * The dashboard's title in Grafana.
   * @default 'Spark'
   */
  readonly title?: string;
}
