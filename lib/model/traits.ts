// What each backend and each kind of workload is like. Code asks these tables and never compares a name, so a new name
// does not compile until every question has its answer.
import type { BackendName, DeployMode } from './props/workloads';
import type { Intent, ServerKind, WorkloadKind } from './workload';

export interface BackendTraits {
  /** As messages name it. */
  readonly title: string;
  /** An operator builds the driver with its own Spark, retries and keeps drivers itself, and has no deadline of its own. */
  readonly isOperator: boolean;
  readonly defaultMode: DeployMode;
  /** What applying a changed one-off job does. */
  readonly onEdit: 'refused' | 'rerun' | 'ignored';
  /** Switches of Spark that it turns on unless they are stated. */
  readonly turnsOn: readonly string[];
  /** Whether it replaces `spark.app.name`. */
  readonly namesApplication: boolean;
  /** The driver's label that holds the name of its run, if it is not one of a Job. */
  readonly runLabel: string | undefined;
  /** The kind of object that is made anew for each run, and so tells a retry when its run started. */
  readonly runObject: { readonly apiGroup: string; readonly resource: string } | undefined;
  /** Whether executors get a NetworkPolicy that nobody asked for. 'by-image' leaves it to the image's Spark. */
  readonly fencesExecutors: 'always' | 'by-image' | 'never';
  /** Whether it makes a Volcano PodGroup for each run of a job. */
  readonly makesPodGroups: boolean;
  /** Whether a driver that is made in cluster mode has a controlling owner, by which Volcano groups it apart from its executors. */
  readonly controlsDriver: boolean;
  /** Whether an edit during a submission can leave it waiting for ever. */
  readonly mayStall: boolean;
  /** Whether Kueue admits its driver and executors together. */
  readonly isKnownToKueue: boolean;
  /** Whether it deletes every ended driver of a job that has retries. */
  readonly deletesRetriedDrivers: boolean;
  /** Whether its metrics count the submissions that failed. */
  readonly countsFailedSubmissions: boolean;
  /** Whether it can try a failed submission again, apart from a failed driver. */
  readonly retriesSubmissions: boolean;
  /** Whether it can be told to delete a driver that has ended. */
  readonly removesDrivers: boolean;
}

export const BACKEND: Readonly<Record<BackendName, BackendTraits>> = {
  native: {
    title: 'Kubernetes',
    isOperator: false,
    defaultMode: 'client',
    onEdit: 'refused',
    turnsOn: [],
    namesApplication: false,
    runLabel: undefined,
    runObject: { apiGroup: 'batch', resource: 'jobs' },
    fencesExecutors: 'by-image',
    makesPodGroups: false,
    controlsDriver: false,
    mayStall: false,
    isKnownToKueue: false,
    deletesRetriedDrivers: false,
    countsFailedSubmissions: false,
    retriesSubmissions: false,
    removesDrivers: false,
  },
  kubeflow: {
    title: 'the Kubeflow operator',
    isOperator: true,
    defaultMode: 'cluster',
    onEdit: 'rerun',
    turnsOn: [],
    namesApplication: true,
    runLabel: 'sparkoperator.k8s.io/app-name',
    runObject: undefined,
    fencesExecutors: 'never',
    makesPodGroups: true,
    controlsDriver: true,
    mayStall: true,
    isKnownToKueue: true,
    deletesRetriedDrivers: false,
    countsFailedSubmissions: true,
    retriesSubmissions: true,
    removesDrivers: false,
  },
  apache: {
    title: 'the Apache operator',
    isOperator: true,
    defaultMode: 'cluster',
    onEdit: 'ignored',
    turnsOn: ['spark.authenticate', 'spark.kubernetes.driver.annotateExitException'],
    namesApplication: false,
    runLabel: 'spark.operator/spark-app-name',
    runObject: { apiGroup: 'spark.apache.org', resource: 'sparkapplications' },
    fencesExecutors: 'always',
    makesPodGroups: false,
    controlsDriver: false,
    mayStall: false,
    isKnownToKueue: false,
    deletesRetriedDrivers: true,
    countsFailedSubmissions: false,
    retriesSubmissions: false,
    removesDrivers: true,
  },
};

export interface KindTraits {
  /** As messages name it. */
  readonly noun: string;
  /** One pod that runs a daemon of Spark's, with no executors. */
  readonly isDaemon: boolean;
  /** Whether its driver ends by itself. Any other is restarted for ever, and holds what it has. */
  readonly ends: boolean;
  /** Whether someone else's spark-submit starts its drivers, so that no backend does. */
  readonly isSubmittedByUser: boolean;
  /** Whether it has `main`, and so a known language and a choice of backend. */
  readonly hasMain: boolean;
  /** Whether it runs Spark Connect's server, for clients in any language. */
  readonly servesConnect: boolean;
  /** Whether it runs streaming queries, which live by their checkpoint. */
  readonly streams: boolean;
  /** What else bears its name, and so restricts it. */
  readonly lendsNameTo: 'service' | 'host' | 'nothing';
  readonly runsOnEveryNode: boolean;
}

export const KIND: Readonly<Record<WorkloadKind | ServerKind, KindTraits>> = {
  job: {
    noun: 'job',
    isDaemon: false,
    ends: true,
    isSubmittedByUser: false,
    hasMain: true,
    servesConnect: false,
    streams: false,
    lendsNameTo: 'nothing',
    runsOnEveryNode: false,
  },
  stream: {
    noun: 'stream',
    isDaemon: false,
    ends: false,
    isSubmittedByUser: false,
    hasMain: true,
    servesConnect: false,
    streams: true,
    lendsNameTo: 'host',
    runsOnEveryNode: false,
  },
  connect: {
    noun: 'server',
    isDaemon: false,
    ends: false,
    isSubmittedByUser: false,
    hasMain: false,
    servesConnect: true,
    streams: false,
    lendsNameTo: 'service',
    runsOnEveryNode: false,
  },
  profile: {
    noun: "profile's job",
    isDaemon: false,
    ends: true,
    isSubmittedByUser: true,
    hasMain: false,
    servesConnect: false,
    streams: false,
    lendsNameTo: 'nothing',
    runsOnEveryNode: false,
  },
  history: {
    noun: 'server',
    isDaemon: true,
    ends: false,
    isSubmittedByUser: false,
    hasMain: false,
    servesConnect: false,
    streams: false,
    lendsNameTo: 'service',
    runsOnEveryNode: false,
  },
  'shuffle-service': {
    noun: 'server',
    isDaemon: true,
    ends: false,
    isSubmittedByUser: false,
    hasMain: false,
    servesConnect: false,
    streams: false,
    lendsNameTo: 'nothing',
    runsOnEveryNode: true,
  },
};

export function isServerKind(kind: WorkloadKind | ServerKind): kind is ServerKind {
  return KIND[kind].isDaemon;
}

/** Whether its backend starts runs that end: once, or on a schedule. */
export function startsRuns({ kind }: { readonly kind: WorkloadKind | ServerKind }): boolean {
  return KIND[kind].ends && !KIND[kind].isSubmittedByUser;
}

/** Whether it runs once, when it is applied. */
export function isOneOff({ kind, props, step }: Pick<Intent, 'kind' | 'props' | 'step'>): boolean {
  return startsRuns({ kind }) && props.schedule === undefined && step === undefined;
}

/** Whether its pods are those of a Job, a StatefulSet or a pipeline of ours. */
export function isNative({ kind, backend }: Pick<Intent, 'kind' | 'backend'>): boolean {
  return !BACKEND[backend].isOperator && !KIND[kind].isSubmittedByUser;
}
