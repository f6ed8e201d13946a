// The rule for a ReadWriteOnce or ReadWriteOncePod claim that several pods mount.
import { KIND } from '../../model/traits';
import { listed } from '../../model/wording';
import type { Role } from '../../model/workload';
import type { Rule, RuleProblem, Subject } from '../rule';
import { isServer, type Runnable, runsLocally } from '../runnable';
import { podsOf, volumePath } from './view';

/** A PersistentVolumeClaim that is defined beside the workloads. */
export interface ClaimDeclaration {
  readonly type: 'claim';
  readonly name: string;
  readonly namespace?: string;
  readonly accessModes: readonly string[];
}

interface ClaimUse {
  readonly subject: Subject;
  readonly owner: Runnable;
  /** How many of the workload's pods mount the claim at once. */
  pods: number;
  readonly at: RuleProblem['at'];
}

function maxPods(owner: Runnable, role: Role): number {
  if (isServer(owner) || role === 'driver') return 1;
  return runsLocally(owner) ? 0 : owner.executors.max;
}

function usesOf(subject: Subject): Map<string, ClaimUse> {
  const owner = subject.workload ?? subject.server;
  const uses = new Map<string, ClaimUse>();
  for (const view of owner ? podsOf(owner) : []) {
    const { owner, role } = view;
    const pods = maxPods(owner, role);
    for (const { name, persistentVolumeClaim } of view.spec.volumes ?? []) {
      if (persistentVolumeClaim === undefined) continue;
      const id = `${owner.namespace}/${persistentVolumeClaim.claimName}`;
      const use = uses.get(id) ?? { subject, owner, pods: 0, at: volumePath(view, name) };
      use.pods += pods;
      uses.set(id, use);
    }
  }
  return uses;
}

function problemOf({ name, accessModes }: ClaimDeclaration, use: ClaimUse, all: readonly ClaimUse[]): RuleProblem | undefined {
  const isForOnePod = accessModes.includes('ReadWriteOncePod');
  const mode = isForOnePod ? 'ReadWriteOncePod, so only one pod' : 'ReadWriteOnce, so only pods of one node';
  const fix = "give the claim the access mode 'ReadWriteMany', or mount it in one pod only.";
  if (use.pods > 1) {
    const message = `the claim "${name}" is ${mode} can mount it, and several pods of this workload do. The others would wait for ever.`;
    return { severity: isForOnePod ? 'error' : 'warning', message, fix, at: use.at };
  }
  // Jobs can take turns with the claim, but a stream or a server keeps it mounted.
  const longRunning = all.filter(({ owner }) => owner !== use.owner && !KIND[owner.kind].ends);
  if (longRunning.length === 0) return undefined;
  const names = listed(longRunning.map(({ owner }) => `"${owner.name}"`));
  return { message: `the claim "${name}" is ${mode} can mount it, and it is always mounted by ${names}.`, fix, at: use.at };
}

export const claimNotShared: Rule = {
  id: 'claim-not-shared',
  severity: 'warning',
  needs: ['volumes'],
  summary:
    'Several pods mount a ReadWriteOnce claim of the same definition, which works only while all are on one node. An error for a ReadWriteOncePod claim in several pods of one workload.',
  *acrossSubjects(subjects) {
    const claims = subjects.filter(({ declaration }) => declaration?.type === 'claim');
    const uses = claims.length === 0 ? [] : subjects.map(usesOf).filter(({ size }) => size > 0);
    for (const { declaration, cluster } of claims) {
      const claim = declaration as ClaimDeclaration;
      if (claim.accessModes.some((mode) => mode.endsWith('Many'))) continue;
      const all = uses
        .flatMap((map) => map.get(`${claim.namespace}/${claim.name}`) ?? [])
        .filter(({ subject }) => subject.cluster === cluster);
      for (const use of all) {
        const problem = problemOf(claim, use, all);
        if (problem) yield [use.subject, problem];
      }
    }
  },
};
