import { BACKEND_NAMES } from '../../../model/choices';
import type { BackendName } from '../../../model/props/workloads';
import type { Subject } from '../../rule';
import { declaredByCluster, type Declaring } from '../declared';

export type OperatorBackend = Exclude<BackendName, 'native'>;

export interface OperatorDeclaration {
  readonly type: 'operator';
  readonly backend: OperatorBackend;
  readonly name: string;
  readonly existing: boolean;
  /** Of its chart. Undefined when the library's own is installed, or an existing operator states none. */
  readonly version?: string;
  /** Undefined when it follows from the definition. */
  readonly watch?: 'all' | readonly string[];
  /** It also watches namespaces by label, so which ones is unknown. */
  readonly watchesByLabel?: boolean;
  readonly webhook?: boolean;
  /** Undefined when it follows from the definition. */
  readonly batchScheduler?: boolean;
}

/** An operator with what the definition around it asks of it. */
export interface Duty {
  readonly operator: Declaring<OperatorDeclaration>;
  readonly namespaces: 'all' | ReadonlySet<string>;
  /** The workloads that it runs. */
  readonly workloads: Subject[];
}

export interface Duties {
  readonly all: readonly Duty[];
  /** The operators that could run a subject's workloads: its environment's, else those outside any environment. */
  around(subject: Subject, backend: string): readonly Duty[];
}

/** The `spec` of the SparkApplication that a workload's runs have. */
export function applicationSpecOf({ objects }: Subject): Readonly<Record<string, unknown>> {
  const main = objects?.at(-1);
  const spec = (main?.spec ?? {}) as Record<string, unknown>;
  return main?.kind === 'ScheduledSparkApplication' ? (spec.template as Record<string, unknown>) : spec;
}

export function watches({ namespaces }: Duty, namespace: string | undefined): boolean {
  return namespaces === 'all' || (namespace !== undefined && namespaces.has(namespace));
}

/** Works out which namespaces and workloads each declared operator has. */
export function dutiesOf(subjects: readonly Subject[]): Duties {
  const byCluster = new Map<unknown, Duty[]>();
  for (const [cluster, operators] of declaredByCluster<OperatorDeclaration>(subjects, 'operator')) {
    const duties = operators.map((operator): Duty => {
      const { watch } = operator.declaration;
      return { operator, namespaces: watch === 'all' ? watch : new Set(watch), workloads: [] };
    });
    byCluster.set(cluster, duties);
  }
  const within = (cluster: unknown, backend: string): Duty[] =>
    (byCluster.get(cluster) ?? []).filter(({ operator }) => operator.declaration.backend === backend);
  const around = ({ cluster }: Subject, backend: string): Duty[] => {
    const own = within(cluster, backend);
    return own.length > 0 ? own : within(undefined, backend);
  };

  for (const subject of byCluster.size > 0 ? subjects : []) {
    const { workload, policy } = subject;
    const namespace = policy?.name ?? workload?.namespace;
    const backends = BACKEND_NAMES.filter((backend) => policy !== undefined || backend === workload?.backend);
    for (const duty of backends.flatMap((backend) => around(subject, backend))) {
      if (duty.operator.declaration.watch === undefined && namespace !== undefined)
        (duty.namespaces as Set<string>).add(namespace);
      // A workload without a namespace may be applied to a watched one.
      if (workload && (namespace === undefined || watches(duty, namespace))) duty.workloads.push(subject);
    }
  }
  return { all: [...byCluster.values()].flat(), around };
}
