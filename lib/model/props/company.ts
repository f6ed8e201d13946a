// The props for a corporate network: package mirrors, a proxy, trusted certificates, Hadoop's files and Kerberos.
import type { EnvSource } from './pods';
import type { ConfigMapKey, SecretKey } from './values';

/** A repository that requires a login. */
export interface PrivateMirror {
  /** Its URL. */
  readonly url: string;
  /** The user's name. */
  readonly user: string | SecretKey;
  /** The password or token. */
  readonly password: SecretKey;
}

/** Repositories that replace the public ones. `false` turns off a mirror that is inherited from `defaults`. */
export interface Mirrors {
  /**
   * The Maven repository from which packages and connectors are downloaded.
   * @default Maven Central and Spark Packages
   */
  readonly maven?: string | PrivateMirror | false;
  /**
   * The package index from which Python requirements are installed.
   * @default PyPI
   */
  readonly python?: string | PrivateMirror | false;
}

/** An HTTP proxy. Calls to the API server, to Services and to private addresses never go through it. */
export interface HttpProxy {
  /**
   * Its address, such as `http://proxy.example.com:3128`.
   * @default from `defaults`
   */
  readonly url?: string;
  /**
   * More hosts to reach without the proxy. An entry that starts with a dot matches every host in that domain.
   * @default none
   */
  readonly noProxy?: readonly string[];
}

/** Private CA certificates in PEM format, under names of your choice. `false` removes one that is inherited from `defaults`. */
export type Trust = Readonly<Record<string, ConfigMapKey | SecretKey | false>>;

export interface Kerberos {
  /** The content of `krb5.conf`. */
  readonly config: ConfigMapKey | SecretKey;
  /**
   * The principal that the driver logs in as, using `keytab`.
   * @default nobody
   */
  readonly principal?: string;
  /**
   * That principal's keytab. Only the driver gets it.
   * @default none
   */
  readonly keytab?: SecretKey;
}

/** Settings for a corporate network, which are usually set once in `defaults`. */
export interface CompanyProps {
  /**
   * Where packages and requirements are downloaded from.
   * @default the public repositories
   */
  readonly mirrors?: Mirrors;
  /**
   * An HTTP proxy for Java, Python and pip. `false` turns off a proxy that is inherited from `defaults`.
   * @default none
   */
  readonly proxy?: HttpProxy | false;
  /**
   * Certificate authorities that Java, Python and pip trust in addition to those of the image.
   * @default none
   */
  readonly trust?: Trust;
  /**
   * ConfigMaps and Secrets with files such as `core-site.xml` and `hive-site.xml`. Together they form `HADOOP_CONF_DIR`.
   * @default none
   */
  readonly hadoopFiles?: readonly EnvSource[];
  /**
   * The Kerberos configuration, and optionally a principal to log in as.
   * @default none
   */
  readonly kerberos?: Kerberos;
}
