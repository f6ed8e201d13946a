import type { Dictionary } from '../../model/data';
import type { KubeObject } from '../kube/objects';
import type { Entry, Owner } from '../record';
import type { Activity } from '../runs/activity';

/** A thing whose objects meet several of these is shown with the first. */
export const VERBS = ['refuse', 'run again', 'restart', 'adopt', 'make', 'change', 'wake', 'remove', 'keep'] as const;
export type Verb = (typeof VERBS)[number];

/** Each allows one kind of loss. */
export type Consent = 'stop-running' | 'delete-namespaces' | 'delete-claims' | 'delete-secrets';

/** What a plan is made from. */
export interface Situation {
  readonly owner: Owner;
  readonly entries: ReadonlyMap<string, Entry>;
  /** The wanted and the recorded objects that exist, by key. */
  readonly live: ReadonlyMap<string, KubeObject>;
  readonly activity: Activity;
  readonly consents: ReadonlySet<Consent>;
  /** What a namespace holds that is not in the record, if it is to be deleted. */
  readonly tenants: ReadonlyMap<string, readonly KubeObject[]>;
}

/** What happens to one object. */
export interface Step {
  readonly title: string;
  readonly verb: Verb;
  readonly object: KubeObject;
  readonly isMain?: boolean;
  readonly detail?: string;
  /** Why the whole plan is refused. */
  readonly refusal?: { readonly cause: string; readonly fix: string };
  /** To delete, with their drivers, before anything that runs is made. */
  readonly halts?: readonly KubeObject[];
  /** Comes before `apply`. */
  readonly patch?: Dictionary;
  readonly apply?: KubeObject;
  readonly create?: KubeObject;
  /** To delete last. */
  readonly removes?: readonly KubeObject[];
  /** A schedule that `run` has left suspended. */
  readonly resumes?: boolean;
}

export function stopRefusal(title: string, doing: string, runs: readonly KubeObject[], { consents }: Situation): Step['refusal'] {
  if (runs.length === 0 || consents.has('stop-running')) return undefined;
  return {
    cause: `${title} is running (${runs.map(({ metadata }) => metadata.name).join(', ')}), and ${doing} would stop it.`,
    fix: 'wait until it has ended, or pass --stop-running.',
  };
}
