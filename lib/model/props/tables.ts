// The props for connectors, such as S3, Kafka and JDBC drivers, and for table catalogs, such as Iceberg and Delta.
import type { Reference, SecretKey, Setting } from './values';

export interface ConnectorOptions {
  /**
   * The release to download, or 'image' if the image has the jars.
   * @default the one that the library's table gives for this Spark
   */
  readonly version?: string;
}

/** `true` downloads the jars and configures Spark, `'image'` only configures Spark, and `false` overrides a default. */
export type Connector = boolean | 'image' | ConnectorOptions;

/** A login to Kafka's brokers. */
export interface KafkaSasl {
  /** The mechanism that the brokers offer. */
  readonly mechanism: 'PLAIN' | 'SCRAM-SHA-256' | 'SCRAM-SHA-512';
  /** The user's name. */
  readonly user: string | SecretKey;
  /** The user's password. */
  readonly password: SecretKey;
}

/** Kafka's connection options. The program can read them as JSON from the setting `spark.constructs.kafka.options`. */
export interface KafkaOptions extends ConnectorOptions {
  /**
   * The bootstrap servers, each as `host:port`.
   * @default the program names them
   */
  readonly brokers?: readonly string[];
  /**
   * The login to the brokers.
   * @default no login
   */
  readonly sasl?: KafkaSasl;
  /**
   * Encrypts the connection. `certificate` is a Secret with the client's `tls.crt` and `tls.key`. A private CA goes in `trust`.
   * @default true with `sasl`, otherwise false
   */
  readonly tls?:
    | boolean
    | {
        /** The Secret with the client's `tls.crt` and `tls.key`. */
        readonly certificate: Reference;
      };
}

/** Libraries that Spark's image lacks. The package of each is chosen to match the Spark version. */
export interface Connectors {
  /**
   * Reads and writes Amazon S3 or a compatible store, at `s3a://` URIs.
   * @default false
   */
  readonly s3?: Connector;
  /**
   * Reads and writes Google Cloud Storage, at `gs://` URIs.
   * @default false
   */
  readonly gcs?: Connector;
  /**
   * Reads and writes Azure Data Lake Storage, at `abfss://` URIs.
   * @default false
   */
  readonly azure?: Connector;
  /**
   * Reads and writes Apache Iceberg tables.
   * @default true with such a catalog
   */
  readonly iceberg?: Connector;
  /**
   * Reads and writes Delta Lake tables.
   * @default true with such a catalog
   */
  readonly delta?: Connector;
  /**
   * Reads and writes Apache Hudi tables.
   * @default true with such a catalog
   */
  readonly hudi?: Connector;
  /**
   * Reads and writes Kafka topics.
   * @default false
   */
  readonly kafka?: boolean | 'image' | KafkaOptions;
  /**
   * Reads and writes Avro files.
   * @default false
   */
  readonly avro?: Connector;
  /**
   * The JDBC driver for PostgreSQL.
   * @default true with a catalog in such a database
   */
  readonly postgres?: Connector;
  /**
   * The JDBC driver for MySQL.
   * @default true with a catalog in such a database
   */
  readonly mysql?: Connector;
  /**
   * The JDBC driver for SQL Server.
   * @default true with a catalog in such a database
   */
  readonly sqlserver?: Connector;
  /**
   * The JDBC driver for Oracle Database.
   * @default true with a catalog in such a database
   */
  readonly oracle?: Connector;
}

export type ConnectorName = keyof Connectors;

export interface CatalogOptions {
  /**
   * More of the catalog's properties, without the prefix `spark.sql.catalog.<name>.`.
   * @default none
   */
  readonly options?: Readonly<Record<string, Setting>>;
}

export interface DatabaseLogin {
  /**
   * The name of the database user.
   * @default none
   */
  readonly user?: string | SecretKey;
  /**
   * The database user's password.
   * @default none
   */
  readonly password?: SecretKey;
}

export interface IcebergRestCatalog extends CatalogOptions {
  /** Selects Iceberg tables that a REST catalog lists. */
  readonly type: 'iceberg-rest';
  /** The server's URL. */
  readonly uri: string;
  /**
   * The warehouse, as a URI or as a name that the server knows.
   * @default the server's own
   */
  readonly warehouse?: string;
  /**
   * An OAuth client, as `id:secret`.
   * @default none
   */
  readonly credential?: SecretKey;
  /**
   * A bearer token.
   * @default none
   */
  readonly token?: SecretKey;
}

export interface IcebergFolderCatalog extends CatalogOptions {
  /** Selects Iceberg tables that AWS Glue lists, or that are found by their folders in the warehouse. */
  readonly type: 'iceberg-glue' | 'iceberg-hadoop';
  /** The URI under which tables are kept. */
  readonly warehouse: string;
}

export interface IcebergHiveCatalog extends CatalogOptions {
  /** Selects Iceberg tables that a Hive metastore lists. */
  readonly type: 'iceberg-hive';
  /** The metastore, as `thrift://host:9083`. */
  readonly uri: string;
  /**
   * The URI under which tables are kept.
   * @default the metastore's own
   */
  readonly warehouse?: string;
}

export interface IcebergJdbcCatalog extends CatalogOptions, DatabaseLogin {
  /** Selects Iceberg tables that a database lists. */
  readonly type: 'iceberg-jdbc';
  /** The JDBC URL of the database that lists the tables. */
  readonly uri: string;
  /** The URI under which tables are kept. */
  readonly warehouse: string;
}

export interface IcebergNessieCatalog extends CatalogOptions {
  /** Selects Iceberg tables that a Nessie server lists. */
  readonly type: 'iceberg-nessie';
  /** The server's URL, which ends in `/api/v2`. */
  readonly uri: string;
  /** The URI under which tables are kept. */
  readonly warehouse: string;
  /**
   * The branch or tag.
   * @default the server's default branch
   */
  readonly ref?: string;
  /**
   * A bearer token.
   * @default none
   */
  readonly token?: SecretKey;
}

/** A Delta, Hudi or Hive catalog. These work only as Spark's session catalog, so the name must be `spark_catalog`. */
export interface SessionCatalog {
  /** Selects Delta, Hudi or Hive tables, in Spark's session catalog. */
  readonly type: 'delta' | 'hudi' | 'hive';
  /**
   * A Hive metastore, as `thrift://host:9083`.
   * @default the one in `hadoopFiles` for 'hive'; otherwise none, so that tables outlive the run but their names do not
   */
  readonly uri?: string;
  /**
   * The URI under which tables without a location are kept. A job that makes a database needs it.
   * @default the folder of the table's database in the metastore
   */
  readonly warehouse?: string;
}

/** A catalog that exposes the tables of a database through JDBC. */
export interface JdbcCatalog extends CatalogOptions, DatabaseLogin {
  /** Selects the tables of a database, through JDBC. */
  readonly type: 'jdbc';
  /** Its JDBC URL. */
  readonly uri: string;
}

export type Catalog =
  | IcebergRestCatalog
  | IcebergFolderCatalog
  | IcebergHiveCatalog
  | IcebergJdbcCatalog
  | IcebergNessieCatalog
  | SessionCatalog
  | JdbcCatalog;

/** Catalogs by the name that SQL uses. `false` removes one that is inherited from `defaults`. */
export type Catalogs = Readonly<Record<string, Catalog | false>>;
