// Rules for jobs and environments that Argo CD or Flux deploys.
import { isClusterScoped } from '../../model/manifest';
import { BACKEND, isOneOff } from '../../model/traits';
import type { Workload } from '../../model/workload';
import type { Rule, RuleProblem, Subject } from '../rule';
import { declaredByCluster, quotedList } from './declared';
import { applicationSpecOf, type OperatorDeclaration } from './operators/watch';

export type SyncMode = 'self-heal' | 'auto' | 'manual';

export interface EnvironmentDeclaration {
  readonly type: 'environment';
  readonly name: string;
  /** The sync mode of each GitOps tool that deploys the environment. A tool adds its mode when it is defined. */
  readonly syncModes: ReadonlySet<SyncMode>;
}

type JobCheck = (workload: Workload, subject: Subject, modes: ReadonlySet<SyncMode>) => RuleProblem | undefined;

function forOneOffJobs(check: JobCheck): NonNullable<Rule['acrossSubjects']> {
  return function* (subjects): Generator<[Subject, RuleProblem]> {
    const environments = declaredByCluster<EnvironmentDeclaration>(subjects, 'environment');
    for (const subject of environments.size > 0 ? subjects : []) {
      const { workload } = subject;
      const modes = environments.get(subject.cluster)?.[0]?.declaration.syncModes;
      const problem = workload && modes?.size && isOneOff(workload) ? check(workload, subject, modes) : undefined;
      if (problem) yield [subject, problem];
    }
  };
}

function deletesItself(subject: Subject): boolean {
  const spec = applicationSpecOf(subject);
  const afterStop = (spec.applicationTolerations as { ttlAfterStopMillis?: number } | undefined)?.ttlAfterStopMillis;
  // The Apache operator treats a negative time to live as "never delete".
  return Number(spec.ttlSecondsAfterFinished ?? spec.timeToLiveSeconds ?? afterStop) >= 0;
}

export const gitOpsRerun: Rule = {
  id: 'gitops-rerun',
  severity: 'warning',
  summary: 'A one-off job is deleted after it ends, and Argo CD or Flux then recreates it. It would run again and again.',
  acrossSubjects: forOneOffJobs(({ props }, subject, modes) => {
    if (!deletesItself(subject) || !(modes.has('self-heal') || modes.has('auto'))) return undefined;
    const prop = props.cleanupAfter === undefined ? 'operatorSpec' : 'cleanupAfter';
    const when = modes.has('self-heal') ? 'at once, over and over' : 'with each commit';
    return {
      message: `${prop} deletes this job after its end, and GitOps then runs it again ${when}.`,
      fix: `remove ${prop === 'cleanupAfter' ? prop : 'the time to live'}, and take the job out of the definition when it is done.`,
      at: [prop],
    };
  }),
};

export const gitOpsReplacement: Rule = {
  id: 'gitops-replacement',
  severity: 'error',
  summary:
    '`runId` asks GitOps to replace a job. On the Apache operator nothing would happen (an error); a native client-mode driver would start while the last one stops (a warning).',
  acrossSubjects: forOneOffJobs(({ props, backend, deployMode }) => {
    const at = ['runId'];
    const byHand = 'remove runId, and start a new run by deleting the job, which GitOps then recreates';
    if (props.runId === undefined) return undefined;
    const { onEdit, title } = BACKEND[backend];
    if (onEdit === 'ignored')
      return { message: `runId would have no effect under GitOps: ${title} ignores edits.`, fix: `${byHand}.`, at };
    if (onEdit !== 'refused' || deployMode !== 'client') return undefined;
    return {
      message:
        'with runId, GitOps replaces the Job without waiting for its pod, so an edit during a run starts a second driver while the first stops.',
      fix: `set deployMode: 'cluster', which waits; or ${byHand}.`,
      at,
      severity: 'warning',
    };
  }),
};

export interface ArgoDeclaration {
  readonly type: 'argo';
  /** `environment` equals `Subject.cluster` of the environment's subjects, and `cluster` is Argo CD's destination. */
  readonly deployments: readonly { readonly environment: unknown; readonly name: string; readonly cluster?: string }[];
}

export const gitOpsNamespace: Rule = {
  id: 'gitops-namespace',
  severity: 'warning',
  summary: 'An object in a folder for GitOps has no namespace. Flux would refuse the whole folder.',
  *acrossSubjects(subjects) {
    // The Argo CD Applications that this library emits set a default namespace, so their environments are skipped.
    const deployers = [...declaredByCluster<ArgoDeclaration>(subjects, 'argo').values()].flat();
    const underArgo = new Set(
      deployers.flatMap(({ declaration }) => declaration.deployments.map(({ environment }) => environment)),
    );
    for (const [cluster, [environment]] of declaredByCluster<EnvironmentDeclaration>(subjects, 'environment')) {
      if (!environment?.declaration.syncModes.size || underArgo.has(cluster)) continue;
      const withoutNamespace = subjects
        .filter((subject) => subject.cluster === cluster)
        .flatMap(({ objects = [] }) => objects)
        .filter(({ kind, metadata }) => metadata.namespace === undefined && !isClusterScoped(kind));
      if (withoutNamespace.length === 0) continue;
      const names = quotedList([...new Set(withoutNamespace.map(({ metadata }) => metadata.name))]);
      const message = `the objects of ${names} have no namespace, and Flux then applies nothing, unless its Kustomization has a targetNamespace.`;
      yield [environment, { message, fix: "set the environment's namespace.", at: ['namespace'] }];
    }
  },
};

/** Lists the objects and operators that each environment would own in a cluster, as phrases for a message. */
function ownedByEnvironment(subjects: readonly Subject[]): Map<unknown, string[]> {
  const owned = new Map<unknown, string[]>();
  for (const { cluster, objects = [], declaration } of subjects) {
    if (!owned.has(cluster)) owned.set(cluster, []);
    const operator = declaration?.type === 'operator' ? (declaration as OperatorDeclaration) : undefined;
    if (operator?.existing === false) owned.get(cluster)?.push(`the operator "${operator.name}"`);
    for (const { kind, metadata } of objects)
      owned.get(cluster)?.push(`the ${kind} "${[metadata.namespace, metadata.name].filter(Boolean).join('/')}"`);
  }
  return owned;
}

export const environmentsCollide: Rule = {
  id: 'environments-collide',
  severity: 'error',
  summary: 'Argo CD sends two environments that define the same object to one cluster. Each would keep overwriting the other.',
  *acrossSubjects(subjects) {
    const deployers = [...declaredByCluster<ArgoDeclaration>(subjects, 'argo').values()].flat();
    if (deployers.length === 0) return;
    const owned = ownedByEnvironment(subjects);
    const owners = new Map<string, string>();
    for (const deployer of deployers) {
      for (const { environment, name, cluster } of deployer.declaration.deployments) {
        const placeOf = (object: string): string => `${deployer.objects?.[0]?.metadata.namespace} ${cluster} ${object}`;
        const objects = owned.get(environment) ?? [];
        const shared = objects.find((object) => owners.has(placeOf(object)));
        if (shared !== undefined) {
          const message = `the environments "${owners.get(placeOf(shared))}" and "${name}" go to the same cluster, and both define ${shared}.`;
          yield [
            deployer,
            {
              message,
              fix: 'give each environment its own cluster. Or give each its own namespaces, and define one operator outside both environments.',
            },
          ];
        }
        for (const object of objects) owners.set(placeOf(object), name);
      }
    }
  },
};
