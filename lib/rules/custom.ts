// The public types for rules that users write themselves.
import type { Dictionary } from '../model/data';
import { isDeferred } from '../model/deferred';
import type { Problem } from '../model/problem';
import type { PodTemplate } from '../model/props/kubernetes';
import type { BackendName, DeployMode } from '../model/props/workloads';
import type { Server, Workload, WorkloadProps } from '../model/workload';
import type { Severity } from './finding';

/** A workload as it will run, whichever way each setting came in. */
export interface CheckedWorkload {
  /** What kind of workload it is. */
  readonly kind: 'job' | 'stream' | 'connect' | 'profile';
  /** The name of its Kubernetes objects. */
  readonly name: string;
  /** Its namespace. Absent when it runs in whichever namespace it is applied to. */
  readonly namespace?: string;
  /** What starts the driver: a plain Kubernetes object, or one of the operators. */
  readonly backend: BackendName;
  /** Whether `spark-submit` is the driver (`client`), or creates the driver's pod (`cluster`). */
  readonly deployMode: DeployMode;
  /** The version of Spark in its image. */
  readonly sparkVersion: string;
  /**
   * Its props, merged with all defaults and presets. What was said for both roles is under each. Values of cdk8s have become
   * text, and a prop that nobody set is undefined.
   */
  readonly props: WorkloadProps;
  /** Spark's settings, except those that come from a Secret or are deferred. */
  readonly conf: Readonly<Record<string, string>>;
  /** The driver's pod. Its first container is Spark's. */
  readonly driverPod: PodTemplate;
  /** An executor's pod. Its first container is Spark's. */
  readonly executorPod: PodTemplate;
  /** The number of executors. */
  readonly executors: {
    /** The fewest executors that it runs with. */
    readonly min: number;
    /** The number of executors that it starts with. */
    readonly initial: number;
    /** The most executors that it runs with. Infinity when dynamic allocation has no bound. */
    readonly max: number;
  };
}

/** A history server or a shuffle service as it will run. It has one kind of pod, and no driver or executors. */
export interface CheckedServer extends Pick<CheckedWorkload, 'name' | 'namespace' | 'sparkVersion' | 'conf'> {
  /** Which of Spark's servers it is. */
  readonly kind: 'history' | 'shuffle-service';
  /** The server's pod. Its first container is Spark's. */
  readonly pod: PodTemplate;
}

/** A rule of your own. */
export interface CustomRule {
  /** What findings show and `suppress` takes. Give it a prefix, such as `acme/`, to keep clear of built-in ids. */
  readonly id: string;
  /** Whether what the rule finds stops synthesis, or is only printed. */
  readonly severity: Severity;
  /** Whether `suppress` has no effect on it. */
  readonly mandatory?: boolean;
  /** Returns the problems of one workload, or an empty list. */
  readonly check: (workload: CheckedWorkload) => readonly Problem[];
  /**
   * Returns the problems of a history server or a shuffle service, which `check` is not given.
   * @default servers are not checked, and get a warning if the rule is mandatory
   */
  readonly checkServer?: (server: CheckedServer) => readonly Problem[];
}

export function uncheckedProblem({ id }: CustomRule): Problem {
  return {
    message: `the mandatory rule "${id}" does not check this server, because its check function gets only workloads that have a driver.`,
    fix: 'give the rule a checkServer. Write checkServer: () => [] if the rule does not apply to servers.',
  };
}

function knownSettings(conf: Dictionary<string>): Dictionary<string> {
  return Object.fromEntries(Object.entries(conf).filter(([, value]) => !isDeferred(value)));
}

export function checkedServerView({ kind, name, namespace, version, conf, pod }: Server): CheckedServer {
  return { kind, name, namespace, sparkVersion: version.text, conf: knownSettings(conf), pod };
}

export function checkedView(workload: Workload): CheckedWorkload {
  const { kind, name, namespace, backend, deployMode, version, props, conf, driver, executor, executors } = workload;
  return {
    kind,
    name,
    namespace,
    backend,
    deployMode,
    sparkVersion: version.text,
    props,
    conf: knownSettings(conf),
    driverPod: driver.pod,
    executorPod: executor.pod,
    executors,
  };
}
