import type { Ingress } from './network';
import type { Cpu, DurationLike, Location, SizeLike } from './values';
import type { NamedProps, RuntimeProps } from './workloads';

export interface ServerProps extends NamedProps, RuntimeProps {
  /**
   * The JVM heap. The pod takes 10% more, and at least 384Mi more.
   * @default '1g'
   */
  readonly memory?: SizeLike;
  /** @default '250m' */
  readonly cpuRequest?: Cpu;
  /** @default none; one CPU where the namespace demands a limit */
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
  /** @default only a Service, inside the cluster */
  readonly ingress?: Ingress;
}

export interface SparkShuffleServiceProps extends Omit<ServerProps, 'identity' | 'storage' | 'hadoopConf'> {
  /** A folder of each node, for shuffle files alone: it is handed to Spark's user, and old files in it are deleted. */
  readonly hostPath: string;
  /**
   * The port, on the node's own address.
   * @default 7337
   */
  readonly port?: number;
  /**
   * Deletes an executor's files when none of them has changed for this long. Keep it above the longest pause of a job.
   * @default '24h'
   */
  readonly retention?: DurationLike;
}
