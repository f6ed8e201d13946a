import type { Rule } from '../rule';
import { environmentsCollide, gitOpsReplacement, gitOpsRerun } from './gitops';
import { MONITORING_RULES } from './monitoring';
import { driverInSpotPool, noMatchingNodePool, podFitsNoNode } from './node-pools';
import { operatorTooOld } from './operator-version';
import { namespaceNotWatched, operatorLacksFeature, operatorsOverlap, operatorWatchesNothing } from './operators';
import { missingSecretKey, secretDefinedTwice, wrongSecretType } from './secrets';

/** Rules about what surrounds the workloads. */
export const PLATFORM_RULES: readonly Rule[] = [
  namespaceNotWatched,
  operatorWatchesNothing,
  operatorsOverlap,
  operatorLacksFeature,
  operatorTooOld,
  noMatchingNodePool,
  podFitsNoNode,
  driverInSpotPool,
  missingSecretKey,
  wrongSecretType,
  secretDefinedTwice,
  gitOpsRerun,
  gitOpsReplacement,
  environmentsCollide,
  ...MONITORING_RULES,
];
