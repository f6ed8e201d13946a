// The request that a command passes to the child processes that run the user's program, and the report that they write back.
import type { BuildRecipe } from '../backends/build-recipe';
import type { Plan, PlanOptions } from '../plan/types';
import type { Bundle, BundleRequest } from './bundle';
import type { Place } from './places';
import type { PlannedPod } from './pods';

/** The environment variable that holds the ProgramRequest, as JSON. */
export const REQUEST_VARIABLE = 'SPARK_CONSTRUCTS_PLAN';

/** The file in the outbox that says why a promise of a Pulumi program was rejected after the program had loaded. */
export const LATE_FAILURE_FILE = 'late-failure';

/** What one process of the program leaves in the outbox. */
export interface ProgramReport {
  readonly plans: readonly Plan[];
  readonly recipes: readonly BuildRecipe[];
  /** These come with the plans. */
  readonly places?: readonly Place[];
  readonly pods?: readonly PlannedPod[];
  /** There is one bundle for each app. An app that was never synthesized may be incomplete. */
  readonly bundles: readonly (Bundle & { readonly isSynthesized: boolean })[];
}

export interface ProgramRequest {
  /** The folder to which each process that defines workloads writes its report. */
  readonly outbox: string;
  /** Where the project's packages are looked up from. */
  readonly folder: string;
  readonly options: PlanOptions;
  /** Asks for the recipes of the workloads that have this name or path. */
  readonly recipesOf?: string;
  /** Asks for the pods, besides the plans. */
  readonly wantsPods?: boolean;
  /** Asks for the objects, in place of plans. */
  readonly bundle?: BundleRequest;
  /** The module for runner.ts to load. */
  readonly module?: {
    readonly file: string;
    readonly isEsm: boolean;
    /** The `typescript` package, when it has to compile the module. */
    readonly compiler?: string;
    readonly exportName?: string;
  };
  readonly pulumi?: {
    readonly project: string;
    readonly stack: string;
    readonly config: Readonly<Record<string, string>>;
  };
}

export function currentRequest(): ProgramRequest | undefined {
  const text = process.env[REQUEST_VARIABLE];
  return text === undefined ? undefined : (JSON.parse(text) as ProgramRequest);
}
