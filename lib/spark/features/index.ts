import type { Feature } from '../draft';
import { connect } from './connect';
import { executors } from './executors';
import { hadoopFiles } from './hadoop-files';
import { hardening } from './hardening';
import { identity } from './identity';
import { eventLog } from './locations';
import { executorGrace, fewerRights, membership, meshOptOut } from './membership';
import { ipFamily, proxyExemption } from './network';
import { observability } from './observability';
import { placement, zones } from './placement';
import { podProp } from './pod-prop';
import { pods } from './pods';
import { program } from './program';
import { run } from './run';
import { shuffle } from './shuffle';
import { remainingSizes, sizes } from './sizing';
import { spot } from './spot';
import { storage } from './storage';
import { stream } from './stream';

/** In order. Those before `podProp` can be overridden by the user's `pod`; those after it see the result. */
export const FEATURES: readonly Feature[] = [
  pods,
  membership,
  placement,
  zones,
  sizes,
  spot,
  shuffle,
  executors,
  identity,
  storage,
  connect,
  program,
  eventLog,
  stream,
  observability,
  ipFamily,
  podProp,
  hadoopFiles,
  proxyExemption,
  run,
  meshOptOut,
  hardening,
  remainingSizes,
  fewerRights,
  executorGrace,
];
