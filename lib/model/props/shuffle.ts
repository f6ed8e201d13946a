import type { SizeLike } from './values';

/** Keeps shuffle files in an emptyDir on the node's own disk. */
export interface EmptyDirShuffle {
  /** Keeps shuffle files on the node's own disk. */
  readonly type: 'emptyDir';
  /**
   * The disk space to reserve for each executor. An executor that writes more is evicted.
   * @default unbounded
   */
  readonly size?: SizeLike;
}

/** Keeps shuffle files in the executor's memory. */
export interface MemoryShuffle {
  /** Keeps shuffle files in the executor's memory. */
  readonly type: 'memory';
  /** The space for each executor. It is added to the default memory overhead. */
  readonly size: SizeLike;
}

/** Keeps shuffle files in a folder of the node, such as one on a local SSD. Needs Pod Security `privileged`. */
export interface HostPathShuffle {
  /** Keeps shuffle files in a folder of the node. */
  readonly type: 'hostPath';
  /** A folder that only Spark uses. It is created if it is missing, and Spark's user becomes its owner. */
  readonly path: string;
}

/** Keeps shuffle files on one PersistentVolumeClaim for each executor. The driver creates them, and they are deleted with it. */
export interface ClaimShuffle {
  /** Keeps shuffle files on a PersistentVolumeClaim for each executor. */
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
  /** Sends shuffle data to an Apache Celeborn cluster. */
  readonly type: 'celeborn';
  /** The masters, as `host:port`. */
  readonly masters: readonly string[];
}

/** A shuffle plug-in of your own, with its settings in `sparkConf`. Give `manager`, `dataIo` or both. */
export interface PluginShuffle {
  /** Leaves shuffle data to a plug-in of your own. */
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
  /** Serves shuffle files from an external shuffle service on each node. */
  readonly type: 'service';
  /** A `SparkShuffleService`, or the folder and port of one that runs already. */
  readonly service: {
    /** The folder on each node that the service shares with executors. */
    readonly hostPath: string;
    /** The port on which the service listens, at the node's own address. */
    readonly port: number;
  };
}

export type Shuffle =
  EmptyDirShuffle | MemoryShuffle | HostPathShuffle | ClaimShuffle | CelebornShuffle | PluginShuffle | ServiceShuffle;
