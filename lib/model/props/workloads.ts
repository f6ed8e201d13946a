import type { Identity, Storage } from './cloud';
import type { CompanyProps } from './company';
import type { Hardening } from './hardening';
import type { Metadata } from './kubernetes';
import type { Exposure, NetworkPolicy, Ui } from './network';
import type { ObservabilityProps } from './observability';
import type { PodProps } from './pods';
import type { Argument, Assets, Dependencies, JobParameters, Main } from './program';
import type { DriverProps, ExecutorProps } from './roles';
import type { Schedule, Scheduler } from './scheduling';
import type { Shuffle } from './shuffle';
import type { Catalogs, Connectors } from './tables';
import type { DurationLike, Location, NamespaceLike, Reference, SecretKey, Setting, SparkConf, Suppressions } from './values';

export type BackendName = 'native' | 'kubeflow' | 'apache';
export type DeployMode = 'client' | 'cluster';
export type Edition = 1 | 2;

export interface NamedProps {
  /**
   * The name of the Kubernetes objects.
   * @default the construct id
   */
  readonly name?: string;
  /**
   * The namespace, for a construct that is not inside a `SparkNamespace`.
   * @default the enclosing `SparkNamespace`'s, else the chart's, else wherever it is applied
   */
  readonly namespace?: NamespaceLike;
}

/** The props of everything that runs Spark's image, including the servers. */
export interface RuntimeProps extends PodProps {
  /**
   * Edition 2 has improvements that change a workload's pods, or what `run` does. Use it for new workloads. Moving a finished
   * one-off job to it may run that job again.
   * @default 1, whose output stays the same from release to release
   */
  readonly edition?: Edition;
  /**
   * An image laid out like the official `apache/spark`. Required, here or in `defaults`.
   * @default from `defaults`
   */
  readonly image?: string;
  /**
   * The version of Spark in the image, such as `4.0.4`.
   * @default read from the tag of an image named `spark`; otherwise 4.3 is assumed
   */
  readonly sparkVersion?: string;
  /**
   * When a node pulls the image.
   * @default 'IfNotPresent'
   */
  readonly imagePullPolicy?: 'Always' | 'IfNotPresent' | 'Never';
  /**
   * Secrets for a private registry.
   * @default none
   */
  readonly imagePullSecrets?: readonly Reference[];
  /**
   * Any Spark settings, by key. A setting that contradicts a prop is an error.
   * @default none
   */
  readonly sparkConf?: SparkConf;
  /**
   * Hadoop settings, without the `spark.hadoop.` prefix.
   * @default none
   */
  readonly hadoopConf?: Readonly<Record<string, Setting>>;
  /**
   * An existing service account to run as.
   * @default a new account with the workload's name
   */
  readonly serviceAccount?: Reference;
  /**
   * The cloud identity of all the pods.
   * @default none
   */
  readonly identity?: Identity;
  /**
   * Settings for object stores.
   * @default those that go with `identity`
   */
  readonly storage?: Storage;
  /**
   * Makes the pods meet Pod Security `restricted`, with no API token in executors. They run as user 185 unless you set `user`.
   * @default true
   */
  readonly hardening?: boolean | Hardening;
  /**
   * The IP family of the pods' addresses. On a dual-stack cluster, give the family of their first address.
   * @default 'IPv4'
   */
  readonly ipFamily?: 'IPv4' | 'IPv6';
  /**
   * The ids of the rules to suppress for this workload, each with a reason.
   * @default none
   */
  readonly suppress?: Suppressions;
}

/** The props of every workload that has a driver and executors. */
export interface ApplicationProps extends RuntimeProps, ObservabilityProps, CompanyProps {
  /**
   * The driver's size, and pod settings for the driver alone.
   * @default one core and a 1g heap
   */
  readonly driver?: DriverProps;
  /**
   * The number and the size of the executors, and pod settings for them alone.
   * @default two executors, each with one core and a 1g heap
   */
  readonly executor?: ExecutorProps;
  /**
   * The jars, packages, Python requirements and files that the program needs.
   * @default none
   */
  readonly dependencies?: Dependencies;
  /**
   * Where local code and files go if they pack into more than 1 MiB.
   * @default none, so such code is refused
   */
  readonly assets?: Assets;
  /**
   * Libraries for stores, table formats, Kafka and databases.
   * @default those that `catalogs` need
   */
  readonly connectors?: Connectors;
  /**
   * Table catalogs, such as Iceberg, Delta or Hive, by the name that SQL uses.
   * @default only Spark's own, which lasts for one run
   */
  readonly catalogs?: Catalogs;
  /**
   * Runs tasks on the driver's cores, with no executors, API token or Role.
   * @default false
   */
  readonly singlePod?: boolean;
  /**
   * Where shuffle files and spills go.
   * @default an unbounded emptyDir
   */
  readonly shuffle?: Shuffle;
  /**
   * Makes a Role with the rights that the driver needs, and binds it to the account.
   * @default true
   */
  readonly createRole?: boolean;
  /**
   * Runs every pod in this availability zone.
   * @default any zone
   */
  readonly zone?: string;
  /**
   * Runs the executors in whichever zone the driver is in.
   * @default false
   */
  readonly singleZone?: boolean;
  /**
   * A batch scheduler (Volcano, YuniKorn or Kueue) and the queue to wait in.
   * @default Kubernetes' own scheduler
   */
  readonly scheduler?: Scheduler;
  /**
   * Where to write the event log: a `SparkHistoryServer`, a URI or a claim.
   * @default no event log
   */
  readonly eventLog?:
    | Location
    | {
        /** Where the history server reads event logs. */
        readonly eventLog: Location;
      };
  /**
   * Creates a Service named `<name>-ui` for the running driver's UI, and optionally an Ingress.
   * @default false
   */
  readonly ui?: boolean | Ui;
  /**
   * Creates a NetworkPolicy that lets the workload run where traffic is denied by default.
   * @default false
   */
  readonly networkPolicy?: boolean | NetworkPolicy;
  /**
   * Ends the driver, with the program's exit code, once the program's main has ended and its SparkContext has stopped,
   * even if it left JVM threads behind. Threads that still use the CPU are waited for.
   * @default false: the driver runs until its last such thread ends
   */
  readonly exitWhenDone?: boolean;
  /**
   * Creates a PodDisruptionBudget, so that a node drain waits until the driver has ended.
   * @default false
   */
  readonly disruptionBudget?: boolean;
  /**
   * Labels and annotations for the main object, such as the Job, and not for its pods.
   * @default none
   */
  readonly metadata?: Metadata;
}

export interface BackendProps {
  /**
   * What runs the workload: Kubernetes alone, the Kubeflow operator or the Apache operator.
   * @default 'native'
   */
  readonly backend?: BackendName;
  /**
   * In client mode the Job's pod is the driver. In cluster mode it submits one, as the operators do.
   * @default 'client' on the native backend, otherwise 'cluster'
   */
  readonly deployMode?: DeployMode;
  /**
   * The wait before an operator starts a failed driver again. Kubeflow multiplies it by the number of attempts.
   * @default the backend's own
   */
  readonly retryInterval?: DurationLike;
  /**
   * Fields merged into the `spec` of the operator's SparkApplication, last. `null` removes one.
   * @default none
   */
  readonly operatorSpec?: Readonly<Record<string, unknown>>;
}

export interface ParameterProps {
  /**
   * Parameters for `args` and SQL, which a run can override. The driver also gets each as `SPARK_PARAMETER_<name>`.
   * @default only `run_date`, the date of the run's start
   */
  readonly parameters?: JobParameters;
}

export interface ProgramProps extends ParameterProps {
  /** The program to run. */
  readonly main: Main;
  /**
   * The program's arguments.
   * @default none
   */
  readonly args?: readonly Argument[];
}

export interface RunProps {
  /**
   * How many times a failed driver is started again.
   * @default 0
   */
  readonly retries?: number;
  /**
   * How many times the Kubeflow operator tries again when it cannot submit the driver.
   * @default `retries`
   */
  readonly submissionRetries?: number;
  /**
   * The wait before the Kubeflow operator retries a submission. The operator multiplies it by the number of attempts.
   * @default `retryInterval`
   */
  readonly submissionRetryInterval?: DurationLike;
  /**
   * When the Apache operator keeps an ended driver's pod, and so its log.
   * @default 'always'
   */
  readonly keepDriver?: 'always' | 'onFailure' | 'never';
  /**
   * Fails a run that takes longer. On the native backend the limit covers all attempts together, and on an operator each one.
   * @default none
   */
  readonly deadline?: DurationLike;
  /**
   * Deletes a run this long after its end. `kubectl apply` then runs a one-off job again; `deploy` does not.
   * @default kept
   */
  readonly cleanupAfter?: DurationLike;
}

/** Default props for every workload in a scope. Each workload takes only the props that its kind accepts. */
export interface WorkloadDefaults extends ApplicationProps, BackendProps, RunProps, ParameterProps {}

export interface SparkJobProps extends NamedProps, ProgramProps, WorkloadDefaults {
  /**
   * When to run.
   * @default once, when it is applied
   */
  readonly schedule?: Schedule;
  /**
   * Any text. Change it to ask for another run of an otherwise unchanged job.
   * @default none
   */
  readonly runId?: string;
}

export interface SparkStreamProps extends NamedProps, ProgramProps, ApplicationProps, BackendProps {
  /** Where queries keep their progress. Spark finds a query's folder again only if the query has a `queryName`. */
  readonly checkpoint: Location;
  /**
   * How long the driver has to stop before it is killed.
   * @default '60s'
   */
  readonly stopTimeout?: DurationLike;
}

export interface SparkConnectServerProps extends NamedProps, ApplicationProps {
  /**
   * The token that clients must present. Needs Spark 4.0.
   * @default none: anything that reaches the port may run code
   */
  readonly token?: SecretKey;
  /**
   * The port that clients connect to.
   * @default 15002
   */
  readonly port?: number;
  /**
   * Makes the server reachable from outside the cluster, through a LoadBalancer or a NodePort Service.
   * @default reachable only inside the cluster
   */
  readonly expose?: Exposure;
}

export interface SparkSubmitProfileProps extends NamedProps, ApplicationProps {
  /**
   * The existing account that runs `spark-submit`, such as Airflow's. It is given the rights to submit.
   * @default the profile's own account
   */
  readonly submitter?: {
    /** The service account of the pod that runs `spark-submit`. */
    readonly serviceAccount: Reference;
    /**
     * The namespace of that account.
     * @default the profile's own
     */
    readonly namespace?: NamespaceLike;
  };
  /**
   * Where the submitter mounts the ConfigMap.
   * @default '/opt/spark-profiles/<name>'
   */
  readonly mountPath?: string;
  /**
   * The language of the jobs, which decides the default overhead.
   * @default 'jvm'
   */
  readonly language?: 'jvm' | 'python' | 'r';
}
