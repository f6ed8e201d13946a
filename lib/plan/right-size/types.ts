/** What each pod of a role requested and, if the log has it, the most that any one pod used. Memory is in bytes. */
export interface RoleUse {
  /** The JVM's heap. */
  readonly heap: {
    /** The heap size that was set. */
    readonly asked: number;
    /** The most heap that was in use. */
    readonly peak?: number;
  };
  /** The memory of the whole pod. */
  readonly memory: {
    /** The sum of the heap, overhead, off-heap and Python memory. */
    readonly asked: number;
    /** The largest resident size of all the pod's processes. */
    readonly peak?: number;
  };
}

export interface ExecutorUse extends RoleUse {
  /** The CPU of one executor, in cores. */
  readonly cpu: {
    /** The cores requested. */
    readonly asked: number;
    /** The average that the task threads of a fully busy executor used. */
    readonly used?: number;
  };
  /** The number of executors. */
  readonly instances: {
    /** The most executors that ran at once. */
    readonly asked: number;
    /** How many of them the most concurrent tasks could fill. */
    readonly peak: number;
  };
}

export interface SizeSuggestion {
  /** The prop to change, such as `executor.memory`. */
  readonly prop: string;
  /** The current value. It and `to` are in the form that the prop takes. */
  readonly from: string | number;
  /** The suggested value. */
  readonly to: string | number;
  /** What in the log supports the suggestion. */
  readonly reason: string;
}

export interface RightSizing {
  /** The application's name. */
  readonly name: string;
  /** The version of Spark that wrote the log. */
  readonly sparkVersion: string;
  /** Absent when the log does not reach the end of the run. */
  readonly seconds?: number;
  /** The number of tasks that the log records. */
  readonly tasks: number;
  /** What the driver requested and used. */
  readonly driver: RoleUse;
  /** Absent when no executor ran, as in local mode. */
  readonly executor?: ExecutorUse;
  /** The props worth changing, each with its new value. */
  readonly suggestions: readonly SizeSuggestion[];
  /** Notes on what the log lacks, with the settings that would record it, and on anything else that affects sizes. */
  readonly notes: readonly string[];
}
