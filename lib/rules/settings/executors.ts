import { forProps, prop, say } from '../../model/wording';
import type { Workload } from '../../model/workload';
import { isOn } from '../../spark/settings';
import type { Rule } from '../rule';
import { isUnknown, originOf, runsLocally } from '../runnable';

const KEY = 'spark.dynamicAllocation';
const TRACKING = `${KEY}.shuffleTracking.enabled`;
const DATA_IO = 'spark.shuffle.sort.io.plugin.class';
const BOUNDS = [`${KEY}.minExecutors`, `${KEY}.initialExecutors`, `${KEY}.maxExecutors`, 'spark.executor.instances'];

export const invalidExecutorCount: Rule = {
  id: 'invalid-executor-count',
  severity: 'error',
  needs: ['sizes'],
  summary:
    'There would be no executors, or the minimum or the initial number is above the maximum. Spark fails or waits for ever.',
  *workload(workload) {
    const { dynamic, min, initial, max } = workload.executors;
    if (runsLocally(workload) || [...BOUNDS, `${KEY}.enabled`].some((key) => isUnknown(workload, key))) return;
    if (max < 1 || min < 0) {
      yield {
        message:
          max < 1
            ? `the workload may have ${max} executors, so no task would ever run.`
            : `the minimum number of executors is ${min}.`,
        fix: say`set ${prop('executor', 'instances')} to a count of at least 1${forProps(', or to { min, max }')}.`,
        at: originOf(workload, dynamic ? `${KEY}.${max < 1 ? 'max' : 'min'}Executors` : 'spark.executor.instances'),
      };
    } else if (initial > max) {
      const culprit = BOUNDS.find((key) => Number(workload.conf[key]) === initial) ?? '';
      yield {
        message: `${culprit} makes Spark start with ${initial} executors, above the maximum of ${max}, so it fails at start.`,
        fix: `lower it to ${max}, or raise the maximum.`,
        at: originOf(workload, culprit),
      };
    }
  },
};

function keepsShuffle(workload: Workload): boolean {
  const { conf, origins, props } = workload;
  // Whether a plug-in stores shuffle data reliably is known only at run time. Spark's own plug-in for PVCs does not.
  const mayBeReliable =
    origins[DATA_IO] !== undefined && !conf[DATA_IO]?.startsWith('org.apache.spark.shuffle.KubernetesLocalDisk');
  const moves = isOn(conf, 'spark.decommission.enabled') && isOn(conf, 'spark.storage.decommission.shuffleBlocks.enabled', true);
  // Remote shuffle services ship patches for Spark that remove this check.
  const isRemote =
    props.shuffle?.type !== 'plugin' &&
    !/^(sort|tungsten-sort|.*\.SortShuffleManager)$/.test(conf['spark.shuffle.manager'] ?? 'sort');
  return isOn(conf, TRACKING, true) || isOn(conf, 'spark.shuffle.service.enabled') || mayBeReliable || moves || isRemote;
}

export const shuffleNotKept: Rule = {
  id: 'shuffle-not-kept',
  severity: 'error',
  needs: ['apache-build', 'sizes', 'volumes', 'switches'],
  summary:
    'Dynamic allocation is on and shuffle tracking is off, with no shuffle service, decommissioning or reliable plug-in in its place. Spark fails at start.',
  *workload(workload) {
    if (!workload.executors.dynamic || runsLocally(workload) || keepsShuffle(workload)) return;
    if ([TRACKING, 'spark.shuffle.service.enabled', 'spark.decommission.enabled'].some((key) => isUnknown(workload, key))) return;
    yield {
      message: "dynamic allocation needs a way to keep a removed executor's shuffle files, and shuffle tracking is off.",
      fix:
        workload.props.shuffle?.type === 'plugin'
          ? 'give shuffle.dataIo, through which a plug-in tells Spark that it is reliable.'
          : `remove ${TRACKING}.`,
      at: originOf(workload, TRACKING),
    };
  },
};
