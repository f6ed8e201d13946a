import type * as cdk8s from 'cdk8s';
import type { SparkKey } from '../../generated/spark-key';
import type { NamespaceConstruct } from './cdk8s-plus';

/** An amount of memory or disk, with a unit: `8g`, `8G`, `8Gi`, `8192m` or `1.5Gi`. All units are binary, as in Spark. */
export type Size = string;

/** A length of time, with a unit: `90s`, `15m`, `2h` or `7d`. */
export type Duration = string;

/** A size as text, or a cdk8s `Size`. */
export type SizeLike = Size | cdk8s.Size;

/** A length of time as text, or a cdk8s `Duration`. */
export type DurationLike = Duration | cdk8s.Duration;

/** A number of CPUs, such as `2` or `0.5`, or of thousandths, such as `'500m'`. */
export type Cpu = number | string;

/** A resource of `@pulumi/kubernetes`, such as a `Secret`. */
export interface PulumiResource {
  /** The URN by which Pulumi knows the resource. */
  readonly urn: object;
  /** The object's metadata, from which its name is taken. */
  readonly metadata: object;
}

/**
 * An object in the same namespace: its name, or a construct that has one, such as a cdk8s-plus `ISecret`. Under Pulumi the name
 * may be `deferred`, or the resource itself may be given.
 */
export type Reference =
  | string
  | {
      /** The name of the Kubernetes object. */
      readonly name: string;
    }
  | PulumiResource;

/** A namespace's name, or a construct that has one, such as a `SparkNamespace`. */
export type NamespaceReference =
  | string
  | {
      /** The name of the namespace. */
      readonly name: string;
    };

/** A namespace's name, a `SparkNamespace`, or a `Namespace` of any version of cdk8s-plus. */
export type NamespaceLike = string | NamespaceConstruct;

/** One value in a Secret. */
export interface SecretKey {
  /** The Secret. */
  readonly secret: Reference;
  /** The key in it. */
  readonly key: string;
  readonly configMap?: never;
}

/** One value in a ConfigMap. */
export interface ConfigMapKey {
  /** The ConfigMap. */
  readonly configMap: Reference;
  /** The key in it. */
  readonly key: string;
  readonly secret?: never;
}

/** The value of a Spark or Hadoop setting. One from a Secret is read when the driver starts. */
export type Setting = string | number | boolean | SecretKey;

// The map checks every value, and the keys only give the editor its list. Were they of type `Setting`, reading one would give
// `Setting | undefined`, and code that reads `sparkConf` as a plain map would not compile.
/** Spark's settings by key. An editor completes Spark's own keys, and any other key is accepted too. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- see the comment above
export type SparkConf = Readonly<Record<string, Setting>> & { readonly [Key in SparkKey]?: any };

/** The value of an environment variable. Text is never expanded. */
export type EnvValue = string | number | boolean | SecretKey | ConfigMapKey;

/** A folder on a PersistentVolumeClaim. Every pod mounts the claim, so it needs the access mode ReadWriteMany. */
export interface ClaimFolder {
  /** The PersistentVolumeClaim. */
  readonly claim: Reference;
  /**
   * A folder inside the claim, made when it is missing.
   * @default the top of the claim
   */
  readonly subPath?: string;
}

/** Storage that outlives the pods: a URI such as `s3a://bucket/folder`, or a folder on a PersistentVolumeClaim. */
export type Location = string | ClaimFolder;

/** Rule ids, each with the reason why the rule does not apply here. */
export type Suppressions = Readonly<Record<string, string>>;
