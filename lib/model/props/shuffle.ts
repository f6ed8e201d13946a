import type { SizeLike } from './values';

/** The node's own disk. */
export interface EmptyDirShuffle {
  readonly type: 'emptyDir';
  /**
   * Reserves this much for each executor, which is evicted when it writes more.
   * @default unbounded
   */
  readonly size?: SizeLike;
}

/** The executor's memory. */
export interface MemoryShuffle {
  readonly type: 'memory';
  /** The room for each executor. It is added to the default overhead. */
  readonly size: SizeLike;
}

/** A folder of the node, such as one on a local SSD. Needs Pod Security `privileged`. */
export interface HostPathShuffle {
  readonly type: 'hostPath';
  /** A folder for Spark alone: it is made when missing, and handed to Spark's user. */
  readonly path: string;
}

/** One claim for each executor, made by the driver and removed with it. */
export interface ClaimShuffle {
  readonly type: 'pvc';
  /** The StorageClass. Spark cannot use the cluster's default without its name. */
  readonly storageClass: string;
  /** The size of each claim. */
  readonly size: SizeLike;
  /**
   * Gives a lost executor's claim to its replacement, which recovers the shuffle files on it.
   * @default true
   */
  readonly reuse?: boolean;
}

/** An Apache Celeborn cluster. Its client jar must be in the image; from Spark 4.0 it may be in `dependencies`. */
export interface CelebornShuffle {
  readonly type: 'celeborn';
  /** The masters, as `host:port`. */
  readonly masters: readonly string[];
}

/** A shuffle plug-in of your own, with its settings in `sparkConf`. Give `manager`, `dataIo` or both. */
export interface PluginShuffle {
  readonly type: 'plugin';
  /**
   * The class for `spark.shuffle.manager`.
   * @default Spark's own
   */
  readonly manager?: string;
  /**
   * The class for `spark.shuffle.sort.io.plugin.class`.
   * @default Spark's own
   */
  readonly dataIo?: string;
  /**
   * Whether the plug-in keeps shuffle data outside executors and tells Spark so. Turns shuffle tracking off.
   * @default false
   */
  readonly reliable?: boolean;
}

/** An external shuffle service on each node. Needs Pod Security `privileged`. */
export interface ServiceShuffle {
  readonly type: 'service';
  /** A `SparkShuffleService`, or the folder and port of one that runs already. */
  readonly service: { readonly hostPath: string; readonly port: number };
}

export type Shuffle =
  EmptyDirShuffle | MemoryShuffle | HostPathShuffle | ClaimShuffle | CelebornShuffle | PluginShuffle | ServiceShuffle;
