import type { Ingress, NetworkPolicy } from './network';
import type { Cpu, DurationLike, Location, SizeLike } from './values';
import type { NamedProps, RuntimeProps } from './workloads';

export interface ServerProps extends NamedProps, RuntimeProps {
  /**
   * The JVM heap size. The pod requests an overhead of 10% on top, and at least 384Mi.
   * @default '1g'
   */
  readonly memory?: SizeLike;
  /**
   * The CPU that the server's pod requests.
   * @default '250m'
   */
  readonly cpuRequest?: Cpu;
  /**
   * The most CPU that the server's pod may use.
   * @default none; one CPU where the namespace demands a limit
   */
  readonly cpuLimit?: Cpu;
}

export interface SparkHistoryServerProps extends ServerProps {
  /** Where jobs write their event logs. A folder in an object store must exist. */
  readonly eventLog: Location;
  /**
   * Deletes event logs older than this.
   * @default kept for ever
   */
  readonly retention?: DurationLike;
  /**
   * An Ingress that makes the server's UI reachable from outside the cluster.
   * @default only a Service, inside the cluster
   */
  readonly ingress?: Ingress;
  /**
   * Creates a NetworkPolicy that lets the server run where traffic is denied by default.
   * @default in edition 2, that of `defaults`; otherwise false
   */
  readonly networkPolicy?: boolean | NetworkPolicy;
}

export interface SparkShuffleServiceProps extends Omit<ServerProps, 'identity' | 'storage' | 'hadoopConf'> {
  /** A folder on each node, for shuffle files only: Spark's user becomes its owner, and old files in it are deleted. */
  readonly hostPath: string;
  /**
   * The port on which the service listens, at the node's own address.
   * @default 7337
   */
  readonly port?: number;
  /**
   * Deletes an executor's files when none of them has changed for this long. Keep it above the longest pause of a job.
   * @default '24h'
   */
  readonly retention?: DurationLike;
}
