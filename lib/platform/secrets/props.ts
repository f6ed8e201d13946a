import type { DurationLike, Reference } from '../../model/props/values';
import type { NamedProps } from '../../model/props/workloads';

export interface ManagedSecretProps extends NamedProps {
  /**
   * The type of the Secret, such as `kubernetes.io/dockerconfigjson` for a pull secret.
   * @default 'Opaque'
   */
  readonly type?: string;
}

/** A value in a secret store. */
export interface RemoteValue {
  /** The name or path of the entry. */
  readonly key: string;
  /**
   * A field of an entry that holds JSON or a map.
   * @default the whole entry
   */
  readonly property?: string;
  /**
   * The version of the entry in the store.
   * @default the latest
   */
  readonly version?: string;
}

export interface ExternalSecretOptions<Key extends string> extends ManagedSecretProps {
  /**
   * For each key of the Secret, where its value is in the store: the name of an entry, or a field of one.
   * @default none; this or `extract` is required
   */
  readonly keys?: Readonly<Record<Key, string | RemoteValue>>;
  /**
   * Store entries whose fields all become keys of the Secret. The keys are then unknown at synthesis, and are not checked.
   * @default none
   */
  readonly extract?: readonly string[];
  /**
   * How often the store is read again; '0s' for never.
   * @default '1h'
   */
  readonly refresh?: DurationLike;
}

export interface InNamespace {
  /** A SecretStore in the same namespace. */
  readonly store: Reference;
  readonly clusterStore?: never;
}

export interface InCluster {
  /** A ClusterSecretStore. */
  readonly clusterStore: Reference;
  readonly store?: never;
}

export type ExternalSecretProps<Key extends string = string> = ExternalSecretOptions<Key> & (InNamespace | InCluster);

export interface SealedSecretProps<Key extends string = string> extends ManagedSecretProps {
  /** For each key of the Secret, its value as `kubeseal --raw` prints it. */
  readonly encryptedData: Readonly<Record<Key, string>>;
  /**
   * The scope that the values were sealed for. With 'strict', the name and the namespace must be the ones given to kubeseal.
   * @default 'strict'
   */
  readonly scope?: 'strict' | 'namespace-wide' | 'cluster-wide';
}
