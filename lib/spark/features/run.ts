import { DEFAULT } from '../../model/choices';
import { BACKEND } from '../../model/traits';
import { seconds } from '../../model/units';
import type { Intent } from '../../model/workload';
import type { Draft } from '../draft';
import { fieldVar } from '../pod-parts';
import { runFirst, SCRIPTS } from '../shell';

/** The native submitter puts its Job's name here, on the driver. */
export const RUN_LABEL = 'spark-constructs/run';
export const JOB_NAME_LABEL = 'batch.kubernetes.io/job-name';
export const RUN_DATE_VARIABLES = ['SPARK_RUN_DATE', 'SPARK_RUN_TIME'];

function runDate(draft: Draft, { backend, deployMode }: Intent, zone: string): void {
  const label = BACKEND[backend].runLabel ?? (deployMode === 'cluster' ? RUN_LABEL : JOB_NAME_LABEL);
  draft.patchContainer('driver', {
    command: runFirst(draft.container('driver'), 'run-date', SCRIPTS['run-date.sh']),
    env: [
      fieldVar('SPARK_RUN_NAME', `metadata.labels['${label}']`),
      { name: 'SPARK_RUN_ZONE', value: zone },
      ...RUN_DATE_VARIABLES.map((name) => ({ name, value: `<${name} of $(SPARK_RUN_NAME)>` })),
    ],
  });
}

/** What tells one run from another, and how long it may take. Comes after the `pod` prop, whose command it wraps. */
export function run(draft: Draft, intent: Intent): void {
  const { runId, deadline, schedule } = draft.props;
  if (runId !== undefined) draft.patchPod('driver', { metadata: { annotations: { 'spark-constructs/run-id': runId } } });
  // Neither operator has a deadline of its own.
  if (deadline !== undefined && BACKEND[intent.backend].isOperator)
    draft.patchPod('driver', { spec: { activeDeadlineSeconds: seconds(deadline) } });
  if (schedule?.runDate) runDate(draft, intent, schedule.timeZone ?? DEFAULT.timeZone);
}
