import type { SecretKey } from './values';

/** IAM roles for service accounts. */
export interface EksIdentity {
  /** Selects IAM roles for service accounts, on EKS. */
  readonly type: 'eks';
  /** The IAM role that the pods assume. */
  readonly roleArn: string;
}

/** EKS Pod Identity. A Pod Identity association in AWS ties the IAM role to the service account. */
export interface EksPodIdentity {
  /** Selects EKS Pod Identity. */
  readonly type: 'eks-pod-identity';
}

/** Workload Identity on GKE. */
export interface GkeIdentity {
  /** Selects Workload Identity on GKE. */
  readonly type: 'gke';
  /** The e-mail address of the Google service account. */
  readonly email: string;
}

/** Microsoft Entra Workload ID. */
export interface AksIdentity {
  /** Selects Microsoft Entra Workload ID, on AKS. */
  readonly type: 'aks';
  /** The client id of the managed identity. */
  readonly clientId: string;
  /**
   * The tenant of the managed identity.
   * @default the cluster's tenant
   */
  readonly tenantId?: string;
}

export type Identity = EksIdentity | EksPodIdentity | GkeIdentity | AksIdentity;

/** Amazon S3 or a compatible store, for `s3a://` URIs. */
export interface S3Storage {
  /**
   * The URL of a compatible store, such as MinIO.
   * @default Amazon's
   */
  readonly endpoint?: string;
  /**
   * The region that requests are signed for.
   * @default found by the connector; 'us-east-1' with an `endpoint` that is not Amazon's
   */
  readonly region?: string;
  /**
   * Puts the bucket's name in the URL's path, and not in the host name.
   * @default true with an `endpoint`, unless it is Amazon's or Alibaba's
   */
  readonly pathStyle?: boolean;
  /**
   * A static access key and secret key.
   * @default the workload's `identity`
   */
  readonly credentials?: {
    /** The Secret key that holds the access key's id. */
    readonly accessKey: SecretKey;
    /** The Secret key that holds the secret access key. */
    readonly secretKey: SecretKey;
  };
}

/** Google Cloud Storage, for `gs://` URIs. */
export interface GcsStorage {
  /**
   * The id of the Google Cloud project.
   * @default none: needed only to list or make buckets
   */
  readonly project?: string;
  /**
   * The JSON key of a service account.
   * @default the workload's `identity`
   */
  readonly keyFile?: SecretKey;
}

/** An Azure Data Lake Storage account that is accessed with its key, for `abfss://` URIs. */
export interface AzureStorage {
  /** The name of the storage account. */
  readonly account: string;
  /** The account's access key. */
  readonly accountKey: SecretKey;
}

/** Settings for object stores. Each one's Hadoop connector must be in the image, in `connectors` or in `dependencies`. */
export interface Storage {
  /**
   * How to reach Amazon S3 or a compatible store, for `s3a://` URIs.
   * @default not set up, unless `identity` is for EKS
   */
  readonly s3?: S3Storage;
  /**
   * How to reach Google Cloud Storage, for `gs://` URIs.
   * @default not set up, unless `identity` is for GKE
   */
  readonly gcs?: GcsStorage;
  /**
   * How to reach Azure Data Lake Storage, for `abfss://` URIs.
   * @default no key: an `identity` for AKS reaches every account, from Spark 4.0
   */
  readonly azure?: AzureStorage;
}
