// The `Rule` interface, and the subjects that rules check.
import type { GroupManifests } from '../backends/team-access';
import type { BackendName } from '../model/props/workloads';
import type { Manifest } from '../model/manifest';
import type { Pipeline } from '../model/pipeline';
import type { Suppressions } from '../model/props/values';
import type { WordedProblem } from '../model/wording';
import type { NamespacePolicy, Server, Workload } from '../model/workload';
import type { CustomRule } from './custom';
import type { Severity } from './finding';

export interface RuleProblem extends WordedProblem {
  /** Overrides the rule's severity for this problem. */
  readonly severity?: Severity;
  readonly stillRuns?: boolean;
}

export type Problems = Iterable<RuleProblem>;

/** A fact that a construct declares about the cluster, such as an operator or a node pool. */
export interface Declaration {
  readonly type: string;
}

/** Everything that is defined for one cluster. */
export interface Cluster {
  readonly workloads: readonly Workload[];
  readonly servers: readonly Server[];
  readonly declarations: readonly Declaration[];
}

/** Where something is in the construct tree. */
export interface Place {
  readonly path: string;
  /** Equal for what is written to the same file. */
  readonly chart?: unknown;
  /** Equal for what is in the same environment. Outside all environments it is undefined, and the cluster is not known. */
  readonly cluster?: unknown;
}

/** A cdk8s object that the user has defined, and not the library. */
export interface UserObject extends Place {
  /** For most kinds it has only the kind, the name and the namespace. */
  readonly manifest: Manifest;
  /** The `SparkNamespace` that it is defined in, if it names no namespace of its own. */
  readonly around?: NamespacePolicy;
}

/** A `SparkNamespace` with what is inside it. */
export interface NamespaceContents {
  readonly policy: NamespacePolicy;
  readonly workloads: readonly Workload[];
  readonly servers: readonly Server[];
  /** The library's objects and the user's own. */
  readonly objects: readonly Manifest[];
}

/** A `suppress` prop and the construct on which it was written. */
export interface SuppressionSource {
  readonly path: string;
  readonly entries: Suppressions;
  /** If true, an entry that suppresses nothing is not reported as stale. */
  readonly mayBeStale?: boolean;
}

/** The fields that hold a subject's value. Each type of subject has at most one of them. */
interface Contents {
  readonly workload: Workload;
  readonly server: Server;
  /** Each step of a pipeline is also a subject of its own. */
  readonly pipeline: Pipeline;
  readonly policy: NamespacePolicy;
  readonly declaration: Declaration;
}

/** The other types' fields are absent, so that `subject.workload` can be read without looking at the type first. */
type Only<Field extends keyof Contents> = Pick<Contents, Field> & {
  readonly [Other in Exclude<keyof Contents, Field>]?: undefined;
};

/** The types of subject. An `invalid` one could not be resolved, and a `plain` one has nothing but its objects, if any. */
export type SubjectKind =
  | ({ readonly type: 'workload' } & Only<'workload'>)
  | ({ readonly type: 'server' } & Only<'server'>)
  | ({ readonly type: 'pipeline' } & Only<'pipeline'>)
  | ({ readonly type: 'namespace' } & Only<'policy'>)
  | ({ readonly type: 'declaration' } & Only<'declaration'>)
  | ({ readonly type: 'invalid' | 'plain' } & Only<never>);

/** What a construct of any type reports about itself. */
export interface SubjectFacts {
  /** The problems of props that failed validation. `check` may set those props aside and still judge the workload. */
  readonly invalid?: readonly WordedProblem[];
  readonly objects?: readonly Manifest[];
  /** The objects that its props refer to by construct instead of by name, so that their kind and namespace can be checked. */
  readonly references?: readonly {
    readonly at: readonly (string | number)[];
    readonly kind: string;
    readonly name: string;
    readonly namespace?: string;
    /** The object is created outside the definition, so its namespace is not known. */
    readonly isImported?: boolean;
    /** The name of the history server whose claim it is, if the prop holds that server and not the claim itself. */
    readonly through?: string;
  }[];
  /** For a namespace with `access`: its Roles, and the backend in its defaults. */
  readonly access?: { readonly roles: readonly GroupManifests[]; readonly backend: BackendName };
  /** Whether a cdk8s resolver misses one of its values. It is a function, because a resolver may work only at synthesis. */
  readonly missesResolvers?: () => boolean;
  /** What the checks for existing files found in its `operatorSpec`. */
  readonly found?: readonly (WordedProblem & { readonly rule: string; readonly severity: Severity })[];
  /** The `suppress` props that apply to it, from the outermost construct to the nearest. */
  readonly suppressions?: readonly SuppressionSource[];
}

/** What follows from a construct's place in the tree. */
interface SubjectPlace extends Place {
  /** The paths of the jobs that it depends on through `node.addDependency()`, which does not wait for them to end. */
  readonly unawaited?: readonly string[];
  /** For a workload in another chart than the `SparkNamespace` that it names. The two charts may go to different clusters. */
  readonly assumesPolicy?: boolean;
  /** For a namespace: the labels and annotations that `ApiObject.of()` has put on another object than the Namespace. */
  readonly strayMetadata?: { readonly kind: string; readonly keys: readonly string[] };
  readonly customRules?: readonly CustomRule[];
  /** The ids of rules that cannot be suppressed here. */
  readonly mandatory?: readonly string[];
  readonly warningsAsErrors?: boolean;
}

/** One construct, as rules see it. */
export type Subject = SubjectKind & SubjectFacts & SubjectPlace;

/**
 * A group of values that a rule's result depends on. `switches` are the settings that turn something on or off, and
 * `apache-build` stands for knowing that Spark is Apache's own build and not a vendor's.
 */
export type RuleInput =
  'sizes' | 'volumes' | 'security-context' | 'image' | 'switches' | 'main' | 'dependencies' | 'apache-build';

/** A check, with a method for each kind of subject that it judges. */
export interface Rule {
  /** The id never changes, because users write it in `suppress`. */
  readonly id: string;
  readonly severity: Severity;
  /** The job runs despite this rule's errors, which leak a secret or lose a setting. `import` accepts such a job as it is. */
  readonly stillRuns?: boolean;
  /** The values that the rule depends on. `check` skips the rule for a file in which one of them is not known. */
  readonly needs?: readonly RuleInput[];
  /** Whether it judges one value by itself, so that `check` can apply it to a fragment of a job. */
  readonly judgesOneValue?: boolean;
  /** The text for the rule reference: what the rule finds, and what would happen on a cluster. */
  readonly summary: string;
  workload?(workload: Workload, cluster: Cluster): Problems;
  server?(server: Server, cluster: Cluster): Problems;
  pipeline?(pipeline: Pipeline, contents: NamespaceContents | undefined): Problems;
  namespace?(contents: NamespaceContents, cluster: Cluster): Problems;
  declaration?(declaration: Declaration, cluster: Cluster): Problems;
  /** Checks all subjects at once, for a problem that involves several constructs. */
  acrossSubjects?(subjects: readonly Subject[], userObjects: readonly UserObject[]): Iterable<readonly [Subject, RuleProblem]>;
}

/** Ends each fix that suggests edition 2, because that prop changes more than the finding is about. */
export const EDITION_CAUTION = 'Edition 2 also changes other defaults, and may run a finished job again: see docs/upgrading.md.';
