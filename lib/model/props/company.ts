import type { EnvSource } from './pods';
import type { ConfigMapKey, SecretKey } from './values';

/** A repository that asks for a login. */
export interface PrivateMirror {
  /** Its URL. */
  readonly url: string;
  /** The user's name. */
  readonly user: string | SecretKey;
  /** The password or token. */
  readonly password: SecretKey;
}

/** Repositories that take the place of the public ones. `false` undoes a default. */
export interface Mirrors {
  /** @default Maven Central and Spark Packages */
  readonly maven?: string | PrivateMirror | false;
  /** @default PyPI */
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
   * More hosts to reach directly. One that starts with a dot stands for all that end so.
   * @default none
   */
  readonly noProxy?: readonly string[];
}

/** Certificates of private authorities in PEM, under names of your choice. `false` undoes a default. */
export type Trust = Readonly<Record<string, ConfigMapKey | SecretKey | false>>;

export interface Kerberos {
  /** The content of `krb5.conf`. */
  readonly config: ConfigMapKey | SecretKey;
  /**
   * Whom the driver logs in as, with `keytab`.
   * @default nobody
   */
  readonly principal?: string;
  /**
   * That principal's keytab. Only the driver gets it.
   * @default none
   */
  readonly keytab?: SecretKey;
}

/** Facts about a company's network, which fit in `defaults`. */
export interface CompanyProps {
  /**
   * Where packages and requirements are downloaded from.
   * @default the public repositories
   */
  readonly mirrors?: Mirrors;
  /**
   * A proxy for Java, Python and pip. `false` undoes a default.
   * @default none
   */
  readonly proxy?: HttpProxy | false;
  /**
   * Authorities that Java, Python and pip trust beside the image's own.
   * @default none
   */
  readonly trust?: Trust;
  /**
   * ConfigMaps and Secrets whose keys are files such as `core-site.xml` and `hive-site.xml`. They make `HADOOP_CONF_DIR`.
   * @default none
   */
  readonly hadoopFiles?: readonly EnvSource[];
  /**
   * Kerberos' settings, and a login.
   * @default none
   */
  readonly kerberos?: Kerberos;
}
