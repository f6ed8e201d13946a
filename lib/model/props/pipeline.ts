import type { Metadata } from './kubernetes';
import type { PodProps } from './pods';
import type { Argument, JobParameters } from './program';
import type { Schedule } from './scheduling';
import type { Cpu, DurationLike, SecretKey, SizeLike, Suppressions } from './values';
import type { NamedProps, ProgramProps, RuntimeProps, WorkloadDefaults } from './workloads';

export interface StepProps {
  /**
   * The steps that must have succeeded before this one starts.
   * @default none: it starts with the run
   */
  readonly after?: readonly string[];
  /**
   * How many times the step is started again when it fails, or loses its pod.
   * @default 0
   */
  readonly retries?: number;
  /**
   * The wait before each retry.
   * @default '10s'
   */
  readonly retryInterval?: DurationLike;
  /**
   * Fails an attempt that takes longer.
   * @default none
   */
  readonly deadline?: DurationLike;
  /**
   * Values for this step alone, which no run can change.
   * @default only those of the pipeline
   */
  readonly parameters?: JobParameters;
}

/** A Spark job as a step. Its pod is the driver. */
export interface SparkStep
  extends StepProps, Omit<ProgramProps & WorkloadDefaults, keyof StepProps | 'cleanupAfter' | 'metadata'> {
  readonly container?: never;
}

/** A program in any image. */
export interface StepContainer {
  /** It need not hold Spark, or a shell. */
  readonly image: string;
  /** The program and any fixed arguments, in place of the image's entry point. No shell reads them. */
  readonly command: readonly string[];
  /**
   * More arguments, which may be parameters.
   * @default none
   */
  readonly args?: readonly Argument[];
  /**
   * The CPU that it requests.
   * @default '100m'
   */
  readonly cpu?: Cpu;
  /**
   * Its memory, as request and limit.
   * @default '256Mi'
   */
  readonly memory?: SizeLike;
}

/** A step without Spark, for the work between Spark jobs. */
export interface ContainerStep
  extends
    StepProps,
    PodProps,
    Pick<RuntimeProps, 'imagePullPolicy' | 'imagePullSecrets' | 'serviceAccount' | 'hardening' | 'suppress'> {
  /** What it runs. */
  readonly container: StepContainer;
  readonly main?: never;
}

export type PipelineStep = SparkStep | ContainerStep;

/** A message that is posted when a run has ended. */
export interface PipelineNotification {
  /** The key of a Secret that holds the URL. */
  readonly webhook: SecretKey;
  /**
   * `json` has `text` and a field for each fact. `slack` has `text` alone, as chat services take it.
   * @default 'json'
   */
  readonly format?: 'json' | 'slack';
}

export interface SparkPipelineProps extends NamedProps {
  /** The steps by name. Each takes a job's props, or `container`. */
  readonly steps: Readonly<Record<string, PipelineStep>>;
  /**
   * Props for every step.
   * @default those of the scope
   */
  readonly defaults?: WorkloadDefaults;
  /**
   * Values that all steps share, and that one run may be given anew.
   * @default those of `defaults`, and `run_date`
   */
  readonly parameters?: JobParameters;
  /**
   * When to run.
   * @default only when a run is asked for
   */
  readonly schedule?: Schedule;
  /**
   * How many steps of one run may go at once.
   * @default all that are ready
   */
  readonly parallelism?: number;
  /**
   * Fails a whole run that takes longer.
   * @default none
   */
  readonly deadline?: DurationLike;
  /**
   * Deletes a run this long after its end.
   * @default the latest runs are kept
   */
  readonly cleanupAfter?: DurationLike;
  /**
   * Posted once when a run has failed, with the steps and their causes.
   * @default nothing
   */
  readonly onFailure?: PipelineNotification;
  /**
   * Posted once when a run has succeeded.
   * @default nothing
   */
  readonly onSuccess?: PipelineNotification;
  /**
   * Labels and annotations for the WorkflowTemplate and the CronWorkflow, and not for pods.
   * @default none
   */
  readonly metadata?: Metadata;
  /**
   * Rules that do not apply to the pipeline or its steps, each with the reason.
   * @default none
   */
  readonly suppress?: Suppressions;
}
