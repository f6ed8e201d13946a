import type { PodProps } from './pods';
import type { Argument, Dependencies } from './program';
import type { DriverProps } from './roles';
import type { RuntimeProps, WorkloadDefaults } from './workloads';

/** The lists of one role. */
export type RoleAdditions = Pick<DriverProps, 'javaOptions' | 'tolerations' | 'envFrom'>;

/** Items for lists. They come before those that the props or the defaults give. */
export interface Additions extends Pick<PodProps, 'tolerations' | 'envFrom'>, Pick<RuntimeProps, 'imagePullSecrets'> {
  /** For the driver alone. */
  readonly driver?: RoleAdditions;
  /** For the executors alone. */
  readonly executor?: RoleAdditions;
  /** Files and libraries. */
  readonly dependencies?: Pick<Dependencies, 'jars' | 'packages' | 'repositories' | 'pyFiles' | 'files' | 'archives'>;
  /** Arguments of the program. */
  readonly args?: readonly Argument[];
}

/** What a subclass or a wrapper gives a workload, beside the props of its own caller. */
export interface Preset {
  /** Values that hold unless a `SparkDefaults`, the namespace or the props say otherwise. */
  readonly defaults?: WorkloadDefaults;
  /** What the workload's lists have besides, whoever else sets them. */
  readonly add?: Additions;
}
