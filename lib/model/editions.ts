// The differences between editions. A changed pod template reruns a finished job, so an improvement that changes a template goes
// only into the newest edition. Code reads this table and never compares the number. docs/upgrading.md has the same list.
import type { Edition } from './props/workloads';

export interface EditionTraits {
  /** Whether `run` with parameters, a date or an id starts a separate run, and leaves the deployed job unchanged. */
  readonly hasTrialRuns: boolean;
  /** Whether a submitter pod that is terminated always deletes its driver, and waits for the deletion before it exits. */
  readonly submitterAwaitsDriver: boolean;
  /** Whether every SQL job uses the runner that evaluates all rows of a query. Otherwise only jobs that need that runner do. */
  readonly computesWholeQueries: boolean;
  /** Whether pods get a `HOME` that can be written to. */
  readonly setsHome: boolean;
  /** Whether a pod on the host's network gets the DNS policy with which it can find Services. */
  readonly setsHostDnsPolicy: boolean;
  /** Whether Pulumi makes a one-off job's Secret for deferred values only if one of them is secret. */
  readonly omitsEmptySecret: boolean;
  /** Whether a folder with an `entry` is shipped as a Python project, as one with a `script` or a `module` always is. */
  readonly shipsProjects: boolean;
  /** Whether a Python file's inline metadata and its Databricks header are read. */
  readonly readsScriptHeaders: boolean;
  /** Whether embedded pod templates are YAML and settings are lines of a file. Otherwise they are JSON and arguments. */
  readonly writesReadableFiles: boolean;
  /** Whether the start hook has the script for secrets only if the command line may hold one. */
  readonly omitsUnusedScripts: boolean;
  /** Whether the claims that are made for each pod get the labels that the user gave the pod. */
  readonly labelsClaims: boolean;
  /** Whether a cdk8s resolver sees each setting, and each value of an embedded pod template, by itself. */
  readonly resolvesInsideText: boolean;
  /** Whether a container with no request gets a small one, where Kubernetes would give it the LimitRange's `max`. */
  readonly setsSmallRequests: boolean;
  /** Whether a cdk8s object inside a `SparkNamespace` that names no namespace is put in that one. */
  readonly placesObjectsInNamespace: boolean;
  /** Whether `ApiObject.of()` returns the Namespace of a `SparkNamespace`. Otherwise it may return the quota or the LimitRange. */
  readonly namespaceIsDefaultChild: boolean;
  /** Whether a key of `quota.objects`, such as `cronjobs`, gets the API group without which it counts nothing. */
  readonly completesQuotaKeys: boolean;
  /** Whether it is an error, and not a warning, to emit an object under a name that something else has. */
  readonly refusesNameClashes: boolean;
  /** Whether a history server or a shuffle service takes `networkPolicy` from `defaults`. */
  readonly governsServers: boolean;
  /** Whether a workload's NetworkPolicy allows only what was asked for, so that it does not undo a default-deny policy. */
  readonly narrowsNetworkPolicy: boolean;
}

const EDITIONS: Readonly<Record<Edition, EditionTraits>> = {
  1: {
    hasTrialRuns: false,
    submitterAwaitsDriver: false,
    computesWholeQueries: false,
    setsHome: false,
    setsHostDnsPolicy: false,
    omitsEmptySecret: false,
    shipsProjects: false,
    readsScriptHeaders: false,
    writesReadableFiles: false,
    omitsUnusedScripts: false,
    labelsClaims: false,
    resolvesInsideText: false,
    setsSmallRequests: false,
    placesObjectsInNamespace: false,
    namespaceIsDefaultChild: false,
    completesQuotaKeys: false,
    refusesNameClashes: false,
    governsServers: false,
    narrowsNetworkPolicy: false,
  },
  2: {
    hasTrialRuns: true,
    submitterAwaitsDriver: true,
    computesWholeQueries: true,
    setsHome: true,
    setsHostDnsPolicy: true,
    omitsEmptySecret: true,
    shipsProjects: true,
    readsScriptHeaders: true,
    writesReadableFiles: true,
    omitsUnusedScripts: true,
    labelsClaims: true,
    resolvesInsideText: true,
    setsSmallRequests: true,
    placesObjectsInNamespace: true,
    namespaceIsDefaultChild: true,
    completesQuotaKeys: true,
    refusesNameClashes: true,
    governsServers: true,
    narrowsNetworkPolicy: true,
  },
};

/** The edition that new definitions are given. */
export const NEWEST_EDITION: Edition = 2;

export function isEdition(value: unknown): value is Edition {
  return typeof value === 'number' && value in EDITIONS;
}

export function editionOf({ edition = 1 }: { readonly edition?: Edition }): EditionTraits {
  return EDITIONS[edition];
}
