// The types that planning works with: its inputs, `Goal` and `ClusterState`, and the `PlanStep` that it outputs for each object.
import type { KubeObject } from '../../kube/objects';
import type { Dictionary } from '../../model/data';
import type { Activity } from '../state/activity';
import type { OtherRecord, Owner, RecordContent } from '../stored/record';
import type { DesiredObject } from './desired';

/** In order of precedence: a resource group whose objects have several of these verbs is shown with the first. */
export const VERBS = ['refuse', 'run again', 'restart', 'adopt', 'make', 'change', 'wake', 'remove', 'keep'] as const;
export type Verb = (typeof VERBS)[number];

/** Each consent is a flag by which the user allows one kind of destructive change. */
export type Consent = 'stop-running' | 'remove-all' | 'delete-namespaces' | 'delete-claims' | 'delete-secrets';

/**
 * - `deploy` makes the cluster match the whole definition, and `destroy` removes what the record lists.
 * - `deploy-named` deploys some workloads and removes nothing.
 * - `run` does the same for one workload, but leaves it to the command to start a one-off job.
 * - `trial` makes only what is missing for a run, and changes nothing that is deployed.
 */
export type Purpose = 'deploy' | 'destroy' | 'deploy-named' | 'run' | 'trial';

/** What a command wants. */
export interface Goal {
  readonly purpose: Purpose;
  readonly wanted: readonly DesiredObject[];
  /** The whole definition, of which `wanted` may be a part. */
  readonly defined: readonly DesiredObject[];
  /** Whether the definition protects the environment. */
  readonly isProtected: boolean;
  /** For a trial: deployed Roles and bindings gain nothing, as a developer's copy brings its own. */
  readonly keepsRights?: boolean;
  /** For `destroy --namespace`: only objects in these namespaces are removed. */
  readonly onlyIn?: readonly string[];
}

export function prunes({ purpose }: Goal): boolean {
  return purpose === 'deploy' || purpose === 'destroy';
}

export function isForRun({ purpose }: Goal): boolean {
  return purpose === 'run' || purpose === 'trial';
}

/** What a plan is made from: the record, and what is in the cluster. */
export interface ClusterState extends RecordContent {
  readonly owner: Owner;
  readonly others: readonly OtherRecord[];
  /** The desired and the recorded objects that exist, by key. */
  readonly live: ReadonlyMap<string, KubeObject>;
  readonly activity: Activity;
  readonly consents: ReadonlySet<Consent>;
  /** The namespaces that have `access`, and of which the user is no administrator. */
  readonly administeredByOthers: readonly string[];
  /** For each namespace that is to be deleted, the objects in it that are not in the record. */
  readonly otherObjects: ReadonlyMap<string, readonly KubeObject[]>;
  /** The ConfigMaps that `run` has made for workloads that now come or go: their histories, and the code of trial runs. */
  readonly runConfigMaps: readonly KubeObject[];
  /** If the command starts a stream: the streams that keep running, as they are in other records or left out of this deploy. */
  readonly otherStreams: readonly KubeObject[];
  /** The flags that point a suggested command at this cluster. */
  readonly clusterFlags: readonly string[];
}

export interface Refusal {
  /** It has no full stop, because it also appears in the list of changes. */
  readonly cause: string;
  readonly fix: string;
}

/** What happens to one object. */
export interface PlanStep {
  readonly title: string;
  readonly verb: Verb;
  readonly object: KubeObject;
  readonly isMain?: boolean;
  readonly detail?: string;
  /** Why the whole plan is refused. */
  readonly refusal?: Refusal;
  /** These objects are deleted, with their drivers, before anything that starts pods is created. */
  readonly deleteFirst?: readonly KubeObject[];
  /** A merge patch that is sent before `apply`. */
  readonly patch?: Dictionary;
  /** Whether kubectl holds fields that `apply` has to drop. */
  readonly takesOver?: boolean;
  readonly apply?: KubeObject;
  /** This is applied in place of `apply` until the main object is updated. It keeps what the old main object uses. */
  readonly interim?: KubeObject;
  /** Whether it only undoes an edit in the cluster. If the server refuses that, the other steps still go on. */
  readonly isUndo?: boolean;
  readonly create?: KubeObject;
  /** These objects are deleted after all other changes. */
  readonly deleteLast?: readonly KubeObject[];
  /** Whether the step resumes a schedule that `run` has left suspended. */
  readonly resumes?: boolean;
}

export function stopRefusal(
  title: string,
  doing: string,
  runs: readonly KubeObject[],
  { consents }: ClusterState,
): PlanStep['refusal'] {
  // What is being deleted has been stopped already.
  const names = runs.filter(({ metadata }) => !metadata.deletionTimestamp).map(({ metadata }) => metadata.name);
  if (names.length === 0 || consents.has('stop-running')) return undefined;
  return {
    cause: `${title} is running (${names.join(', ')}), and ${doing} would stop it`,
    fix: 'wait until it has ended, or pass --stop-running.',
  };
}
