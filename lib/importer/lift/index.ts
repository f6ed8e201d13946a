import { ROLES } from '../../model/workload';
import type { Submission } from '../submission';
import { movePodSettings } from './from-settings';
import { liftHardening } from './hardening';
import { liftOwners } from './owners';
import { keepWebhookFields, liftMonitoring, liftScheduler } from './operator';
import { liftPod, liftVolumes } from './pods';
import { liftRuntime } from './runtime';
import { liftShuffle } from './shuffle';
import { liftSizes } from './sizes';
import { liftSpot } from './spot';

/** Moves whatever has a typed prop out of the settings and the pods. */
export function lift(submission: Submission): void {
  if (!keepWebhookFields(submission)) {
    movePodSettings(submission);
    liftScheduler(submission);
    liftMonitoring(submission);
  }
  liftShuffle(submission);
  liftRuntime(submission);
  liftSizes(submission);
  liftSpot(submission);
  for (const role of ROLES) {
    liftVolumes(submission, role);
    liftOwners(submission, role);
  }
  liftHardening(submission);
  for (const role of ROLES) liftPod(submission, role);
  for (const [key, field] of submission.under('spark.hadoop.')) {
    submission.take(`spark.hadoop.${key}`);
    submission.props.put(['hadoopConf', key], field);
  }
}
