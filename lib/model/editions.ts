// What differs between editions. A changed pod template runs a finished job again, so an improvement that changes one is made
// only in the newest edition. Code asks this table and never compares the number. docs/upgrading.md lists the same differences.
import type { Edition } from './props/workloads';

export interface EditionTraits {
  /** Whether `run` with parameters, a date or an id leaves what is deployed as it is. */
  readonly hasTrialRuns: boolean;
  /** Whether a submitter that is told to stop always deletes its driver, and exits only when that has gone. */
  readonly submitterAwaitsDriver: boolean;
  /** Whether every SQL job has the runner that computes whole queries, and not only one that is wrong without it. */
  readonly computesWholeQueries: boolean;
  /** Whether pods get a `HOME` that can be written to. */
  readonly setsHome: boolean;
  /** Whether a pod on the host's network gets the DNS policy with which it can find Services. */
  readonly setsHostDnsPolicy: boolean;
  /** Whether Pulumi makes a one-off job's Secret for deferred values only if one of them is secret. */
  readonly omitsEmptySecret: boolean;
}

const EDITIONS: Readonly<Record<Edition, EditionTraits>> = {
  1: {
    hasTrialRuns: false,
    submitterAwaitsDriver: false,
    computesWholeQueries: false,
    setsHome: false,
    setsHostDnsPolicy: false,
    omitsEmptySecret: false,
  },
  2: {
    hasTrialRuns: true,
    submitterAwaitsDriver: true,
    computesWholeQueries: true,
    setsHome: true,
    setsHostDnsPolicy: true,
    omitsEmptySecret: true,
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
