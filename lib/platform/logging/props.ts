import type { PodTemplate } from '../../model/props/kubernetes';
import type { ConfigMapKey, DurationLike, NamespaceReference, SecretKey, Suppressions } from '../../model/props/values';

export interface HttpLogOutput {
  /** The server's host name, without a scheme or port. */
  readonly host: string;
  /**
   * The server's port.
   * @default 9200 for Elasticsearch, 3100 for Loki
   */
  readonly port?: number;
  /**
   * Connects over TLS, and verifies the server. `ca` is the certificate of a private authority.
   * @default true
   */
  readonly tls?:
    | boolean
    | {
        /** The certificate of the authority that signed the server's, in PEM format. */
        readonly ca: SecretKey | ConfigMapKey;
      };
  /**
   * Basic authentication.
   * @default none
   */
  readonly login?: {
    /** The user's name. */
    readonly username: string | SecretKey;
    /** The user's password. */
    readonly password: SecretKey;
  };
}

/** Elasticsearch or OpenSearch. */
export interface ElasticsearchOutput extends HttpLogOutput {
  /** Sends the logs to Elasticsearch or OpenSearch. */
  readonly type: 'elasticsearch';
  /**
   * The index or data stream.
   * @default one index a day, `spark-YYYY.MM.DD`
   */
  readonly index?: string;
  /**
   * An encoded API key, in place of `login`.
   * @default none
   */
  readonly apiKey?: SecretKey;
}

export interface LokiOutput extends HttpLogOutput {
  /** Sends the logs to Grafana Loki. */
  readonly type: 'loki';
  /**
   * The Loki tenant that the logs belong to.
   * @default none: Loki has a single tenant
   */
  readonly tenant?: string;
  /**
   * A bearer token, in place of `login`.
   * @default none
   */
  readonly token?: SecretKey;
}

export interface CloudWatchOutput {
  /** Sends the logs to Amazon CloudWatch Logs. */
  readonly type: 'cloudwatch';
  /** The AWS region of the log group, such as `eu-west-1`. */
  readonly region: string;
  /** The log group, which is created if it is missing. Each container gets a log stream in it. */
  readonly logGroup: string;
  /**
   * The retention of the log group, if the shipper creates it. It must be one of CloudWatch's periods, such as `30d`.
   * @default for ever
   */
  readonly retention?: DurationLike;
  /**
   * The IAM role of the shipper's service account.
   * @default whatever identity the cluster gives the pods
   */
  readonly roleArn?: string;
  /**
   * A fixed key pair, in place of `roleArn`.
   * @default none
   */
  readonly credentials?: {
    /** The Secret key that holds the access key's id. */
    readonly accessKey: SecretKey;
    /** The Secret key that holds the secret access key. */
    readonly secretKey: SecretKey;
  };
}

export type LogOutput = ElasticsearchOutput | LokiOutput | CloudWatchOutput;

export interface SparkLogShipperProps {
  /** The namespaces whose Spark pods' logs are shipped, as names or `SparkNamespace`s. */
  readonly watch: readonly NamespaceReference[];
  /** Where the logs go. */
  readonly output: LogOutput;
  /**
   * The name of the Kubernetes objects.
   * @default the construct id
   */
  readonly name?: string;
  /**
   * The namespace of the shipper and its Secrets. It needs Pod Security `privileged`, as the shipper reads the node's files.
   * @default the enclosing `SparkNamespace`'s, else the chart's
   */
  readonly namespace?: NamespaceReference;
  /**
   * The image of Fluent Bit, which ships the logs.
   * @default 'fluent/fluent-bit:5.0.8'
   */
  readonly image?: string;
  /**
   * A partial pod, merged into the shipper's. Its container is named `fluent-bit`.
   * @default runs on every Linux node, whatever its taints, with 50m of CPU and 256Mi
   */
  readonly pod?: PodTemplate;
  /**
   * Rules that do not apply here, each with the reason.
   * @default none
   */
  readonly suppress?: Suppressions;
}
