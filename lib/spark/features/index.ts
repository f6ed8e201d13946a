// Each feature adds the settings and pod fields of one concern to a draft. This is the order in which they run.
import type { Feature } from '../draft';
import { catalogs } from './catalogs';
import { claimLabels } from './claim-labels';
import { code } from './code';
import { connect } from './connect';
import { connectors } from './connectors';
import { executors } from './executors';
import { hadoopFiles, hadoopProps } from './hadoop-files';
import { hardening, home } from './hardening';
import { identity } from './identity';
import { kafka } from './kafka';
import { eventLog } from './locations';
import { logging } from './logging';
import { maven } from './maven';
import { executorGracePeriod, membership, meshOptOut, skipUnneededCleanup } from './membership';
import { metrics } from './metrics';
import { hostDnsPolicy, ipFamily, proxyExemption } from './network';
import { parameters } from './parameters';
import { pip } from './pip';
import { placement, zones } from './placement';
import { podProp } from './pod-prop';
import { pods } from './pods';
import { program } from './program';
import { proxy } from './proxy';
import { run } from './run';
import { settingsScript } from './settings-script';
import { shuffle } from './shuffle';
import { singlePod } from './single-pod';
import { remainingSizes, sizes } from './sizing';
import { spot } from './spot';
import { storage } from './storage';
import { stream } from './stream';
import { trust } from './trust';

/** A feature, or a feature with those whose settings or pod fields it reads. */
type Entry = Feature | readonly [feature: Feature, after: readonly Feature[]];

/** Throws if a feature comes before one that it reads from. */
export function inRunningOrder(entries: readonly Entry[]): Feature[] {
  const features: Feature[] = [];
  for (const entry of entries) {
    const [feature, after] = typeof entry === 'function' ? [entry, []] : entry;
    const missing = after.find((other) => !features.includes(other));
    if (missing) throw new Error(`The feature ${feature.name} must come after ${missing.name}.`);
    features.push(feature);
  }
  return features;
}

/**
 * The user's `pod` overrides the features before `podProp`, and those after it see the result. The order also decides that of
 * variables, volumes and Java options in pod templates, so existing features must not be moved.
 */
export const FEATURES = inRunningOrder([
  pods,
  membership,
  placement,
  [zones, [placement]],
  sizes,
  [spot, [placement, zones]],
  shuffle,
  [executors, [shuffle]],
  identity,
  storage,
  connect,
  [program, [sizes]],
  [connectors, [program]],
  [catalogs, [storage]],
  kafka,
  proxy,
  [trust, [pods]],
  [pip, [pods, sizes, proxy, trust]],
  [maven, [connect, program, connectors]],
  hadoopProps,
  eventLog,
  stream,
  metrics,
  logging,
  ipFamily,
  [podProp, [pods, shuffle, trust, pip]],
  [code, [podProp]],
  [hadoopFiles, [hadoopProps, podProp]],
  [proxyExemption, [proxy, podProp]],
  run,
  [parameters, [podProp]],
  [meshOptOut, [podProp]],
  [hostDnsPolicy, [shuffle, podProp]],
  [hardening, [podProp]],
  [home, [hardening]],
  [remainingSizes, [sizes, podProp]],
  [singlePod, [remainingSizes]],
  [skipUnneededCleanup, [shuffle]],
  [executorGracePeriod, [pods, spot, podProp]],
  [claimLabels, [shuffle, podProp]],
  settingsScript,
]);
