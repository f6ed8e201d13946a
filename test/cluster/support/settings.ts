const { env } = process;

const EDITIONS = [1, 2] as const;

/** CONTRIBUTING.md describes each of these. The defaults fit the official image on kind. */
export const settings = {
  image: env.SPARK_TEST_IMAGE ?? 'apache/spark:4.0.4',
  edition: EDITIONS.find((edition) => String(edition) === env.SPARK_TEST_EDITION),
  otherImages: env.SPARK_TEST_OTHER_IMAGES?.split(',') ?? [],
  jvm: {
    main: {
      jar: env.SPARK_TEST_JAR ?? 'local:///opt/spark/examples/jars/spark-examples.jar',
      class: env.SPARK_TEST_CLASS ?? 'org.apache.spark.examples.SparkPi',
    },
    answer: env.SPARK_TEST_ANSWER ?? 'Pi is roughly 3.1',
  },
  storageClass: env.SPARK_TEST_STORAGE_CLASS ?? 'standard',
  sharedStorageClass: env.SPARK_TEST_SHARED_STORAGE_CLASS,
  hostFolder: env.SPARK_TEST_HOST_FOLDER ?? '/mnt',
  connectPython: env.SPARK_TEST_CONNECT_PYTHON,
  sparkHome: env.SPARK_TEST_SPARK_HOME,
  programImages: env.SPARK_TEST_PROGRAM_IMAGES?.split(',') ?? [],
  s3Endpoint: env.SPARK_TEST_S3_ENDPOINT,
  mavenMirror: env.SPARK_TEST_MAVEN_MIRROR,
  pythonIndex: env.SPARK_TEST_PYTHON_INDEX,
  hostAddress: env.SPARK_TEST_HOST_ADDRESS,
  otherSparkHomes: env.SPARK_TEST_OTHER_SPARK_HOMES?.split(',') ?? [],
  unavailable: env.SPARK_TEST_UNAVAILABLE?.split(',') ?? [],
  postgresFolder: env.SPARK_TEST_POSTGRES_BIN,
  icebergClassPath: env.SPARK_TEST_ICEBERG_CLASSPATH,
  kafkaClassPath: env.SPARK_TEST_KAFKA_CLASSPATH,
  metastoreClassPath: env.SPARK_TEST_METASTORE_CLASSPATH,
  celebornClassPath: env.SPARK_TEST_CELEBORN_CLASSPATH,
  registry: env.SPARK_TEST_REGISTRY,
  baseImage: env.SPARK_TEST_BASE_IMAGE ?? env.SPARK_TEST_IMAGE ?? 'apache/spark:4.0.4',
  loadImage: env.SPARK_TEST_LOAD_IMAGE,
  restartGitOps: env.SPARK_TEST_RESTART_GITOPS,
  yarnClassPath: env.SPARK_TEST_YARN_CLASSPATH,
  auditLog: env.SPARK_TEST_AUDIT_LOG,
  enforcesNetworkPolicy: env.SPARK_TEST_ENFORCES_NETWORK_POLICY === 'true',
  disposable: env.SPARK_TEST_DISPOSABLE === 'true',
};

/** For the tests that run once in each edition. */
export const editions = settings.edition === undefined ? EDITIONS : [settings.edition];

export const needsSharedStorage: [unknown, string] = [settings.sharedStorageClass, 'SPARK_TEST_SHARED_STORAGE_CLASS is not set'];

const image35 = settings.otherImages.find((image) => /:3\.5\./.test(image));
export const spark35 = image35 ?? 'Spark 3.5';
export const needsSpark35: [unknown, string] = [image35, 'SPARK_TEST_OTHER_IMAGES has no Spark 3.5'];
