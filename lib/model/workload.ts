// The central types. Props become a `WorkloadDefinition`, then an `Intent`, and finally a resolved `Workload`.
import type { Dictionary } from './data';
import type { Replaced } from './defaults';
import type { PodTemplate } from './props/kubernetes';
import type { LimitRange, PodSecurityLevel, Quota } from './props/namespace';
import type { Isolation } from './props/network';
import type { PodProps } from './props/pods';
import type { Dependencies, FileList } from './props/program';
import type { DriverProps, ExecutorProps } from './props/roles';
import type { Schedule } from './props/scheduling';
import type { SparkHistoryServerProps, SparkShuffleServiceProps } from './props/servers';
import type { Duration, EnvValue, Reference, SecretKey } from './props/values';
import type {
  BackendName,
  DeployMode,
  Edition,
  SparkConnectServerProps,
  SparkJobProps,
  SparkStreamProps,
  SparkSubmitProfileProps,
} from './props/workloads';
import type { Sources } from './sources/types';
import type { SparkVersion } from './version';
import type { WordedProblem } from './wording';

export type Role = 'driver' | 'executor';
export const ROLES: readonly Role[] = ['driver', 'executor'];

export type WorkloadKind = 'job' | 'stream' | 'connect' | 'profile';
export type Language = 'jvm' | 'python' | 'r';

/** The props of a job, stream, Connect server or profile, with `defaults` applied and shared pod props copied into each role. */
export interface WorkloadProps
  extends
    Omit<
      Partial<SparkJobProps & SparkStreamProps & SparkConnectServerProps & SparkSubmitProfileProps>,
      keyof PodProps | keyof PlainValues
    >,
    PlainValues {
  /** The driver's props, with those that were set for both roles. */
  readonly driver: WithPlainEnv<DriverProps>;
  /** The executors' props, with those that were set for both roles. */
  readonly executor: WithPlainEnv<ExecutorProps>;
}

/** The props that accept cdk8s values or local files, after those have been converted to text. */
interface PlainValues {
  /** The name of the namespace that the props give. */
  readonly namespace?: string;
  /** The existing account that runs `spark-submit`. */
  readonly submitter?: {
    /** The service account of the pod that runs `spark-submit`. */
    readonly serviceAccount: Reference;
    /** The name of that account's namespace. */
    readonly namespace?: string;
  };
  /** When the job runs. */
  readonly schedule?: PlainSchedule;
  /** How long a run may take. */
  readonly deadline?: Duration;
  /** How long a finished run is kept. */
  readonly cleanupAfter?: Duration;
  /** The pause before a failed run is tried again. */
  readonly retryInterval?: Duration;
  /** The pause before a failed submission is tried again. */
  readonly submissionRetryInterval?: Duration;
  /** What Spark fetches before the program starts. */
  readonly dependencies?: PlainDependencies;
}

/** Dependencies in which each `{ file }` has become the URI that it has in the pods. */
export type PlainDependencies = Omit<Dependencies, FileList> & {
  readonly [List in keyof Pick<Dependencies, FileList>]?: readonly string[];
};

export type PlainSchedule = Omit<Schedule, 'cron'> & {
  /** The times at which the job runs, as a cron expression. */
  readonly cron: string;
};

/** Props whose cdk8s-plus `EnvValue`s have been converted to the library's own type. */
export type WithPlainEnv<Props> = Omit<Props, 'env'> & {
  /** The environment variables of Spark's container. */
  readonly env?: Dictionary<EnvValue>;
};

/** What a `SparkNamespace` enforces. */
export interface NamespacePolicy {
  readonly name: string;
  readonly podSecurity?: PodSecurityLevel;
  readonly quota?: Quota;
  readonly limitRange?: LimitRange;
  readonly isolation?: Isolation;
  /** The edition of the namespace's own objects. */
  readonly edition?: Edition;
}

/** A workload's validated props, merged with its defaults. */
export interface WorkloadDefinition {
  readonly kind: WorkloadKind;
  readonly name: string;
  readonly namespace?: string;
  readonly policy?: NamespacePolicy;
  readonly props: WorkloadProps;
  readonly replaced: readonly Replaced[];
  /** What was read from the files that the props name. */
  readonly sources: Sources;
  /** Set only for a job that is a step of a pipeline. */
  readonly step?: StepPlace;
}

/** A definition plus the basic choices, such as the backend and the Spark version, on which the rest of resolution depends. */
export interface Intent extends WorkloadDefinition {
  readonly backend: BackendName;
  readonly deployMode: DeployMode;
  readonly language: Language;
  readonly image: string;
  readonly version: SparkVersion;
  readonly account: { readonly name: string; readonly existing: boolean };
}

/** Amounts by Kubernetes resource name: `cpu` in thousandths, memory and storage in bytes, anything else as a count. */
export type Amounts = Dictionary<number>;

export interface PodResources {
  readonly requests: Amounts;
  readonly limits: Amounts;
}

/** The memory of Spark's container, in MiB. */
export interface MemoryParts {
  readonly heap: number;
  readonly overhead: number;
  readonly offHeap: number;
  readonly python: number;
  readonly total: number;
}

export interface Claim {
  readonly name: string;
  readonly storageClass?: string;
  readonly bytes: number;
}

export interface RolePlan {
  /** The pod template that is given to Spark. Its first container runs Spark. */
  readonly template: PodTemplate;
  /** The pod that Spark will build from the template and the settings, without the parts that differ from run to run. */
  readonly pod: PodTemplate;
  readonly cores: number;
  readonly memory: MemoryParts;
  /** The whole pod, with its sidecars, as the scheduler and the quota count it. */
  readonly resources: PodResources;
  /** The PersistentVolumeClaims that are created for each pod. */
  readonly claims: readonly Claim[];
}

export interface ExecutorCount {
  readonly dynamic: boolean;
  readonly min: number;
  readonly initial: number;
  /** Infinity when dynamic allocation has no bound. */
  readonly max: number;
}

export interface Program {
  /** The primary resource of `spark-submit`. */
  readonly resource: string;
  readonly class?: string;
  /** The arguments as they appear in the driver's container, already escaped against Kubernetes' `$(NAME)` expansion. */
  readonly args: readonly string[];
}

/** A setting that is passed only on the driver's command line, so that it is neither stored in a ConfigMap nor trimmed. */
export type DriverSetting = string | SecretKey;

/** The Secret that holds those of a workload's deferred values that turn out to be secrets. */
export interface DeferredSecret {
  /** The ids of the deferred values that may be secret, in the order of their environment variables. */
  readonly ids: readonly number[];
  readonly data: Dictionary<string>;
}

/** A fully resolved workload. Backends render it, and rules check it. */
export interface Workload extends Intent {
  /** The effective Spark settings from all sources, in key order. Those of `driverSettings` are not included. */
  readonly conf: Dictionary<string>;
  readonly driverSettings: Dictionary<DriverSetting>;
  /** For each setting that the user chose, the path of the prop. The others are the library's defaults. */
  readonly origins: Dictionary<readonly string[]>;
  /** Places where two props say different things. */
  readonly conflicts: readonly WordedProblem[];
  /** Absent for a profile, whose jobs bring their own. */
  readonly program?: Program;
  readonly driver: RolePlan;
  readonly executor: RolePlan;
  readonly executors: ExecutorCount;
  readonly accountAnnotations: Dictionary<string>;
  readonly deferredSecret?: DeferredSecret;
}

export type ServerKind = 'history' | 'shuffle-service';
export type AnyServerProps = WithPlainEnv<Partial<SparkHistoryServerProps & SparkShuffleServiceProps>> & {
  readonly namespace?: string;
};

export interface ServerDefinition extends Omit<WorkloadDefinition, 'kind' | 'props' | 'sources'> {
  readonly kind: ServerKind;
  readonly props: AnyServerProps;
  /** True if the defaults have a `networkPolicy`, which the server's edition does not take from there. */
  readonly skipsNetworkPolicy?: boolean;
}

/** A fully resolved Spark daemon: a history server or a shuffle service. */
export interface Server
  extends
    ServerDefinition,
    Pick<Workload, 'image' | 'version' | 'account' | 'conf' | 'origins' | 'conflicts' | 'accountAnnotations' | 'deferredSecret'> {
  readonly pod: PodTemplate;
  readonly memory: MemoryParts;
  readonly resources: PodResources;
}

/** The place of a job in its pipeline. */
export interface StepPlace {
  readonly pipeline: string;
  readonly name: string;
  /** The parameters whose values come from the pipeline's run. */
  readonly shared: readonly string[];
  /** The pipeline's schedule, for a step that waits for no other. */
  readonly startsOn?: PlainSchedule;
  /** Whether the step is a plain container, which does not run Spark. */
  readonly isContainer: boolean;
}

export function imageOf({ image, sparkConf = {}, driver, executor }: Partial<WorkloadProps>): string | undefined {
  const [shared, ofDriver, ofExecutor] = ['', 'driver.', 'executor.'].map(
    (role) => sparkConf[`spark.kubernetes.${role}container.image`],
  );
  const found = image ?? shared ?? ((executor?.image ?? ofExecutor) && (driver?.image ?? ofDriver));
  return typeof found === 'string' ? found : undefined;
}

export const IMAGE_KEYS = ['', 'driver.', 'executor.'].map((role) => `spark.kubernetes.${role}container.image`);

/** Every image that the props name for Spark's own containers. */
export function imagesOf({ image, sparkConf = {}, driver, executor }: WorkloadProps): string[] {
  return [image, driver.image, executor.image, ...IMAGE_KEYS.map((key) => sparkConf[key])].filter(
    (one) => typeof one === 'string',
  );
}
