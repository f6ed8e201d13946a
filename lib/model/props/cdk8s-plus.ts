// Types that every version of cdk8s-plus agrees with. Its classes have private members, so to the compiler a class of
// cdk8s-plus-28 and the same class of a later package are unrelated. These types name only the public members.
import type { IConstruct } from 'constructs';

/** An instance of a class of cdk8s-plus. No narrower type is assignable to that class in every version. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- see the comment above
export type Cdk8sPlusObject = any;

/** A `Namespace` of any version of cdk8s-plus, or a `SparkNamespace`. */
export interface NamespaceConstruct extends IConstruct {
  /** The name of the namespace. */
  readonly name: string;
  /** Tells a namespace from any other construct that has a name. */
  toNamespaceSelectorConfig(): object;
}

/** A `Volume` of any version of cdk8s-plus. */
export interface VolumeConstruct extends IConstruct {
  /** The name that cdk8s-plus gives the volume in its own pods. */
  readonly name: string;
  // A PersistentVolume has all the other members too.
  readonly kind?: never;
  /** Returns the volume itself. */
  asVolume(): Cdk8sPlusObject;
}

/** The `NamespaceSelectorConfig` of any version of cdk8s-plus. */
export interface NamespaceSelectorConfig {
  /** The names of the namespaces. */
  readonly names?: string[];
  /** A `LabelSelector` that selects namespaces. */
  readonly labelSelector?: Cdk8sPlusObject;
}

/** The `PodSelectorConfig` of any version of cdk8s-plus. */
export interface PodSelectorConfig {
  /** The `LabelSelector` that selects the pods. */
  readonly labelSelector: Cdk8sPlusObject;
  /** The namespaces that the pods are in. Absent when they run in whichever namespace they are applied to. */
  readonly namespaces?: NamespaceSelectorConfig;
}

/** The `IPodSelector` of any version of cdk8s-plus. */
export interface PodSelector extends IConstruct {
  /** Returns the labels and the namespaces of the pods. */
  toPodSelectorConfig(): PodSelectorConfig;
}

/** The `NetworkPolicyPeerConfig` of any version of cdk8s-plus. */
export interface NetworkPolicyPeerConfig {
  /** The pods that are the peer. */
  readonly podSelector?: PodSelectorConfig;
  /** A `NetworkPolicyIpBlock`, for a peer that is a range of addresses. */
  readonly ipBlock?: Cdk8sPlusObject;
}
