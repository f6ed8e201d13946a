import type { Feature } from '../draft';
import { catalogs } from './catalogs';
import { code } from './code';
import { connect } from './connect';
import { connectors } from './connectors';
import { executors } from './executors';
import { hadoopFiles, hadoopProps } from './hadoop-files';
import { hardening, home } from './hardening';
import { identity } from './identity';
import { kafka } from './kafka';
import { eventLog } from './locations';
import { maven } from './maven';
import { executorGrace, fewerRights, membership, meshOptOut } from './membership';
import { hostDnsPolicy, ipFamily, proxyExemption } from './network';
import { observability } from './observability';
import { parameters } from './parameters';
import { pip } from './pip';
import { placement, zones } from './placement';
import { podProp } from './pod-prop';
import { pods } from './pods';
import { program } from './program';
import { proxy } from './proxy';
import { run } from './run';
import { shuffle } from './shuffle';
import { singlePod } from './single-pod';
import { remainingSizes, sizes } from './sizing';
import { spot } from './spot';
import { storage } from './storage';
import { stream } from './stream';
import { trust } from './trust';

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
  connectors,
  catalogs,
  kafka,
  proxy,
  trust,
  pip,
  maven,
  hadoopProps,
  eventLog,
  stream,
  observability,
  ipFamily,
  podProp,
  code,
  hadoopFiles,
  proxyExemption,
  run,
  parameters,
  meshOptOut,
  hostDnsPolicy,
  hardening,
  home,
  remainingSizes,
  singlePod,
  fewerRights,
  executorGrace,
];
