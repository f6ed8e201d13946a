import type * as plus from 'cdk8s-plus-28';
import type { VolumeConstruct } from './cdk8s-plus';
import type { Affinity, PodTemplate, Toleration } from './kubernetes';
import type { NodePoolFacts } from './node-pool';
import type { EnvValue, Reference, SizeLike } from './values';

interface Mount {
  /** Where the volume appears in Spark's container. */
  readonly path: string;
  /**
   * Mounts only this file or folder of the volume.
   * @default the whole volume
   */
  readonly subPath?: string;
  /**
   * Keeps Spark's container from writing to the volume.
   * @default true for a Secret or a ConfigMap, otherwise false
   */
  readonly readOnly?: boolean;
}

/** A folder or a file of the node. */
export interface HostPath {
  /** The path on the node. */
  readonly path: string;
  /**
   * The hostPath type, which says what must exist at the path before the pod starts, or is created if it is missing.
   * @default nothing is checked
   */
  readonly type?: 'Directory' | 'DirectoryOrCreate' | 'File' | 'FileOrCreate' | 'Socket' | 'CharDevice' | 'BlockDevice';
  /**
   * An init container changes the path's owner and group to this id. Files inside a folder keep their owner.
   * @default it keeps its owner, who is root if the kubelet made it
   */
  readonly owner?: number;
}

interface VolumeSources {
  /** A Secret, with a file for each key. */
  readonly secret: Reference;
  /** A ConfigMap, with a file for each key. */
  readonly configMap: Reference;
  /** An existing PersistentVolumeClaim. */
  readonly claim: Reference;
  /** A folder of the node. Needs Pod Security `privileged`. */
  readonly hostPath: string | HostPath;
  /** Scratch space that is deleted with the pod, limited to `size` if given. With `inMemory`, it counts as the pod's memory. */
  readonly emptyDir: {
    /** The most that the volume may hold. */
    readonly size?: SizeLike;
    /** Keeps the files in memory, and not on the node's disk. */
    readonly inMemory?: boolean;
  };
  /** A `Volume` of any version of cdk8s-plus. Its own name is not used. */
  readonly volume: VolumeConstruct;
}

type OneOf<T> = { [K in keyof T]: Pick<T, K> & { readonly [Other in Exclude<keyof T, K>]?: never } }[keyof T];

/** A volume and the place where it is mounted. */
export type Volume = Mount & OneOf<VolumeSources>;

/** All keys of a Secret or a ConfigMap, as environment variables. */
export type EnvSource = OneOf<Pick<VolumeSources, 'secret' | 'configMap'>>;

/** Where pods run. */
export interface PlacementProps {
  /**
   * Labels that a node must have.
   * @default any node
   */
  readonly nodeSelector?: Readonly<Record<string, string>>;
  /**
   * Node taints that the pods accept.
   * @default none
   */
  readonly tolerations?: readonly Toleration[];
  /**
   * A Kubernetes affinity. It applies in addition to what `spot` and `singleZone` require.
   * @default none
   */
  readonly affinity?: Affinity;
  /**
   * A declared node pool. The pods select its labels and tolerate its taints.
   * @default any node
   */
  readonly nodePool?: NodePoolFacts;
  /**
   * The name of a PriorityClass.
   * @default the cluster's default priority
   */
  readonly priorityClass?: string;
}

/** Pod settings. At the top level they apply to the driver and the executors; under `driver` or `executor` they add to those. */
export interface PodProps extends PlacementProps {
  /**
   * Pod labels.
   * @default none
   */
  readonly labels?: Readonly<Record<string, string>>;
  /**
   * Pod annotations.
   * @default none
   */
  readonly annotations?: Readonly<Record<string, string>>;
  /**
   * Environment variables. Each is text, a key of a Secret or a ConfigMap, or an equivalent `EnvValue` of cdk8s-plus.
   * @default none
   */
  readonly env?: Readonly<Record<string, EnvValue | plus.EnvValue>>;
  /**
   * Secrets and ConfigMaps whose keys all become environment variables.
   * @default none
   */
  readonly envFrom?: readonly EnvSource[];
  /**
   * Volumes by name.
   * @default none
   */
  readonly volumes?: Readonly<Record<string, Volume>>;
  /**
   * Any other pod fields, merged last. Lists merge by key, as in Kubernetes. A container named `spark` modifies Spark's
   * container, and any other becomes a sidecar that stops with it.
   * @default nothing more
   */
  readonly pod?: PodTemplate;
}
