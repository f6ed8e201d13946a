import type { IConstruct } from 'constructs';
import { problemsOf } from '../model/schema/problems';
import type { RightSizing } from '../plan/right-size/types';
import type { Plan, PlanOptions } from '../plan/types';
import { findings, invalidPropsError, subjectsIn, suppressedIn } from './findings';
import { placeUserObjects, userObjectOf } from './user-objects';

export type { RightSizing, SizeSuggestion } from '../plan/right-size/types';
export type {
  CodePlan,
  NamespacePlan,
  NodeFit,
  PipelinePlan,
  Plan,
  PlanOptions,
  PodPlan,
  PricedNode,
  SharedStart,
  StepPlan,
  WorkloadPlan,
} from '../plan/types';

/* eslint-disable @typescript-eslint/no-require-imports -- loaded on first use, so that synthesis does not pay for them */

/** Computes the pod sizes, quota use, coinciding starts, nodes and cost of the workloads in a scope. Errors do not stop it. */
export function plan(scope: IConstruct, options: PlanOptions = {}): Plan {
  const { planOptionsSchema } = require('../plan/options') as typeof import('../plan/options');
  const { namespacePlans } = require('../plan/namespaces') as typeof import('../plan/namespaces');
  const problems = problemsOf(planOptionsSchema, options);
  if (problems.length > 0) throw invalidPropsError(scope, problems);
  const subjects = subjectsIn(scope);
  const namespaces = namespacePlans(subjects, options, {
    all: scope === scope.node.root ? subjects : subjectsIn(scope.node.root),
    userObjects: placeUserObjects(scope).map(userObjectOf),
    pathOf: (cluster) => (cluster as IConstruct | undefined)?.node.path,
  });
  return { namespaces, findings: findings(scope), suppressed: suppressedIn(scope) };
}

/**
 * Compares what a run used with what it asked for, and suggests sizes.
 * @param eventLog The path of the run's event log: a file, plain or zstd, or an `eventlog_v2_*` folder.
 */
export function rightSize(eventLog: string): RightSizing {
  const { rightSizeLog } = require('../plan/right-size') as typeof import('../plan/right-size');
  return rightSizeLog(eventLog);
}
