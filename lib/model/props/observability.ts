/** Prometheus' JMX exporter, as a Java agent in the driver and in every executor. */
export interface JmxExporter {
  /** The path of the agent's jar in the image. The official image has none, and without it the JVM does not start. */
  readonly jar: string;
  /**
   * The exporter's port, which is named `jmx-exporter` in the pods.
   * @default 8090
   */
  readonly port?: number;
  /**
   * The exporter's configuration, as the text of its YAML file.
   * @default Spark's gauges and counters as `spark_*`, beside the exporter's own `jvm_*`
   */
  readonly config?: string;
}

export interface Metrics {
  /**
   * Also runs the JMX exporter, for the metrics that are only available from inside each JVM.
   * @default only Spark's own endpoints
   */
  readonly jmx?: JmxExporter;
}

export type LogLevel = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal' | 'off';

/** What the JVMs of the driver and the executors write to their logs. */
export interface Logging {
  /**
   * The least severe level that is logged, for every logger without a level of its own.
   * @default 'info'
   */
  readonly level?: LogLevel;
  /**
   * Levels by package or class, such as `{ 'com.example': 'debug' }`.
   * @default none
   */
  readonly loggers?: Readonly<Record<string, LogLevel>>;
  /**
   * With 'json', each event is one line of JSON that includes its stack trace. This needs Spark 3.3 or later.
   * @default 'text'
   */
  readonly format?: 'text' | 'json';
}

export interface ObservabilityProps {
  /**
   * Serves Prometheus metrics of the driver and the executors on the driver's UI port. `SparkMonitoring` collects them.
   * @default false
   */
  readonly metrics?: boolean | Metrics;
  /**
   * The level and format of the logs.
   * @default Spark's own: text, from level info up
   */
  readonly logging?: Logging;
}
