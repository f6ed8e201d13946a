// Kubernetes' pod types as they are written in a manifest, derived from the generated types of cdk8s-plus.
import type { k8s } from 'cdk8s-plus-28';

// cdk8s-plus changes the case of some field names, and wraps quantities in classes. Manifests do neither. Each of these fields has
// its name in cdk8s-plus as its type. It needs a comment of its own, because the compiler drops that of a field which it renames.
interface RenamedFields {
  /** The UUID of the Flocker dataset. */
  readonly datasetUUID?: 'datasetUuid';
  /** The URI of the Azure data disk. */
  readonly diskURI: 'diskUri';
  /** Files that hold the pod's own fields, such as its labels. */
  readonly downwardAPI?: 'downwardApi';
  /** The address of the node to bind the host port to. */
  readonly hostIP?: 'hostIp';
  /** Whether the pod shares the node's IPC namespace. */
  readonly hostIPC?: 'hostIpc';
  /** Whether the pod shares the node's process namespace. */
  readonly hostPID?: 'hostPid';
  /** The id of the Photon Controller disk. */
  readonly pdID: 'pdId';
  /** A ScaleIO volume that is attached to the node. */
  readonly scaleIO?: 'scaleIo';
  /** Whether the pod's host name is its fully qualified domain name. */
  readonly setHostnameAsFQDN?: 'setHostnameAsFqdn';
  /** The id of the vSphere storage policy. */
  readonly storagePolicyID?: 'storagePolicyId';
  /** The worldwide names of the Fibre Channel targets. */
  readonly targetWWNs?: 'targetWwNs';
  /** The id of the volume at its storage provider. */
  readonly volumeID: 'volumeId';
}

interface AppArmor {
  /** The AppArmor profile that confines the processes. */
  readonly appArmorProfile?: {
    /** The kind of profile: `RuntimeDefault`, `Localhost` or `Unconfined`. */
    readonly type: string;
    /** The name of a profile that is loaded on the node, for the type `Localhost`. */
    readonly localhostProfile?: string;
  };
}

// These are not interfaces, as a value of an interface is not assignable to a `Record<string, unknown>`.
type NewerPodFields = {
  /** Requests and limits for the pod as a whole, which its containers share. */
  readonly resources?: Plain<k8s.ResourceRequirements>;
  /** The host name that the pod sees. It creates no DNS record. */
  readonly hostnameOverride?: string;
};

type NewerPodSecurityFields = AppArmor & {
  /** How volumes get the pod's SELinux label: `MountOption` or `Recursive`. */
  readonly seLinuxChangePolicy?: string;
  /** Whether the user also gets the groups that the image's `/etc/group` lists: `Merge` adds them, and `Strict` does not. */
  readonly supplementalGroupsPolicy?: string;
};

type NewerAffinityFields = {
  /** The keys of labels that the selected pods must have with the same value as this pod. */
  readonly matchLabelKeys?: readonly string[];
  /** The keys of labels that the selected pods must not have with the same value as this pod. */
  readonly mismatchLabelKeys?: readonly string[];
};

type NewerVolumeFields = {
  /** The files of a container image or an OCI artifact, mounted read-only. */
  readonly image?: {
    /** The name of the image or the artifact. */
    readonly reference?: string;
    /** When the node pulls it: `Always`, `IfNotPresent` or `Never`. */
    readonly pullPolicy?: string;
  };
};

type NewerMountFields = {
  /** Whether the mounts below a read-only mount are read-only too: `Disabled`, `IfPossible` or `Enabled`. */
  readonly recursiveReadOnly?: string;
};

type NewerHookFields = {
  /** Pauses, without needing a program in the image. */
  readonly sleep?: {
    /** The length of the pause. */
    readonly seconds: number;
  };
};

// Kubernetes 1.28 does not describe the value of a DNS option. No other type has just an optional name and an optional value.
type DnsOptionValue<T> = [keyof T, 'value', k8s.PodDnsConfigOption] extends ['name' | 'value', keyof T, T]
  ? {
      /** The value of the resolver's option, such as `'2'` for `ndots`. */
      readonly value?: string;
    }
  : unknown;

// Fields that Kubernetes has gained since the types were generated. Each parent type is recognized by one of its older fields.
type NewerFields<T> = 'containers' extends keyof T
  ? NewerPodFields
  : 'fsGroup' extends keyof T
    ? NewerPodSecurityFields
    : 'privileged' extends keyof T
      ? AppArmor
      : 'namespaceSelector' | 'topologyKey' extends keyof T
        ? NewerAffinityFields
        : 'emptyDir' extends keyof T
          ? NewerVolumeFields
          : 'mountPath' extends keyof T
            ? NewerMountFields
            : 'httpGet' extends Exclude<keyof T, 'grpc' extends keyof T ? keyof T : never>
              ? NewerHookFields
              : unknown;

/** A cdk8s-plus type as it is written in a manifest. */
export type Plain<T> = T extends string | number | boolean | undefined
  ? T
  : T extends { readonly value: string | number }
    ? keyof T extends 'value'
      ? string | number
      : Fields<T>
    : T extends readonly (infer Item)[]
      ? readonly Plain<Item>[]
      : string extends keyof T
        ? Readonly<Record<string, Plain<T[keyof T]>>>
        : Fields<T>;

type PlusName<K extends keyof RenamedFields> = Required<RenamedFields>[K];

// Both mappings only filter keys, so an editor shows each field's comment.
type Fields<T> = { readonly [K in keyof T as Exclude<K, PlusName<keyof RenamedFields>>]: Plain<T[K]> } & {
  readonly [K in keyof RenamedFields as PlusName<K> extends keyof T ? K : never]: Plain<T[PlusName<K> & keyof T]>;
} & NewerFields<T> &
  DnsOptionValue<T>;

export type Affinity = Plain<k8s.Affinity>;
export type Container = Plain<k8s.Container>;
export type EnvVar = Plain<k8s.EnvVar>;
export type NetworkEgressRule = Plain<k8s.NetworkPolicyEgressRule>;
export type NetworkPeer = Plain<k8s.NetworkPolicyPeer>;
export type PodSpec = Partial<Plain<k8s.PodSpec>>;
export type PodVolume = Plain<k8s.Volume>;
export type Toleration = Plain<k8s.Toleration>;

export interface Metadata {
  /**
   * Kubernetes labels, by which selectors find the object.
   * @default none
   */
  readonly labels?: Readonly<Record<string, string>>;
  /**
   * Kubernetes annotations, which hold text for other tools.
   * @default none
   */
  readonly annotations?: Readonly<Record<string, string>>;
}

/** Any part of a pod, written as in a manifest. The container named `spark` is the one that runs Spark. */
export interface PodTemplate {
  /**
   * The pod's labels and annotations.
   * @default none
   */
  readonly metadata?: Metadata;
  /**
   * The pod's containers, volumes and other fields.
   * @default none
   */
  readonly spec?: PodSpec;
}
