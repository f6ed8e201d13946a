import { DEFAULT } from '../../model/choices';
import type { Manifest } from '../../model/manifest';
import { mergePod } from '../../model/pod-merge';
import type { Workload } from '../../model/workload';
import { selectorOf } from '../../spark/pod-parts';
import { KEEP_FAILED, KEEP_SUCCEEDED, mainMetadata, optionalSeconds, scheduleFields } from '../common';
import { clientDriver } from './client-driver';
import { submitter } from './submitter';

/** A Job, or a CronJob when there is a schedule. */
export function job(workload: Workload): Manifest {
  const { retries = DEFAULT.retries, deadline, cleanupAfter, schedule } = workload.props;
  const pod = workload.deployMode === 'cluster' ? submitter(workload) : clientDriver(workload);
  const spec = {
    backoffLimit: retries,
    // By default a replacement starts while a deleted pod is still stopping.
    podReplacementPolicy: 'Failed',
    activeDeadlineSeconds: optionalSeconds(deadline),
    ttlSecondsAfterFinished: optionalSeconds(cleanupAfter),
    template: mergePod(pod, { spec: { restartPolicy: 'Never' } }),
  };
  const metadata = mainMetadata(workload);
  if (schedule === undefined) return { apiVersion: 'batch/v1', kind: 'Job', metadata, spec };
  return {
    apiVersion: 'batch/v1',
    kind: 'CronJob',
    metadata,
    spec: {
      ...scheduleFields(schedule),
      successfulJobsHistoryLimit: schedule.keepSucceeded ?? KEEP_SUCCEEDED,
      failedJobsHistoryLimit: schedule.keepFailed ?? KEEP_FAILED,
      jobTemplate: { metadata: { labels: selectorOf(workload.name) }, spec },
    },
  };
}
