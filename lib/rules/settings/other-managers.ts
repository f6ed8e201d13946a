// Rules for settings that are left over from YARN, Mesos or a standalone cluster.
import type { Dictionary } from '../../model/data';
import { forProps, prop, say, type Wording } from '../../model/wording';
import { classifyKey } from '../../spark/keys';
import { SHUFFLE_SERVICE_PORT } from '../../spark/ports';
import { isOn, numberOf } from '../../spark/settings';
import type { Rule } from '../rule';
import { originOf, runsLocally, settingOf, writtenSettings } from '../runnable';

const COUNTERPARTS: Dictionary<Wording> = {
  'spark.cores.max': prop('executor', 'instances'),
  'spark.yarn.dist.archives': prop('dependencies', 'archives'),
  'spark.yarn.dist.files': prop('dependencies', 'files'),
  'spark.yarn.dist.jars': prop('dependencies', 'jars'),
  'spark.yarn.dist.pyFiles': prop('dependencies', 'pyFiles'),
  'spark.yarn.driver.memoryOverhead': prop('driver', 'memoryOverhead'),
  'spark.yarn.executor.memoryOverhead': prop('executor', 'memoryOverhead'),
  'spark.yarn.executor.nodeLabelExpression': prop('executor', 'nodeSelector'),
  'spark.yarn.maxAppAttempts': 'retries',
  'spark.yarn.queue': 'scheduler',
  'spark.yarn.tags': 'labels',
};

export function isForOtherManager(key: string): boolean {
  // spark-submit reads `forceDownloadSchemes` on every cluster manager.
  return /^spark\.(yarn\.|mesos\.|worker\.|deploy\.|cores\.max$)/.test(key) && key !== 'spark.yarn.dist.forceDownloadSchemes';
}

export const otherClusterManager: Rule = {
  id: 'other-cluster-manager',
  severity: 'warning',
  judgesOneValue: true,
  summary:
    "A setting is for YARN, Mesos or a standalone cluster, and does nothing on Kubernetes. An error for the master `yarn`, and for YARN's names for the overhead, which would be lost.",
  *workload(workload) {
    if (settingOf(workload, 'spark.master')?.startsWith('yarn'))
      yield {
        severity: 'error',
        message: 'spark.master is YARN, so no executor pod would start.',
        fix: 'remove it.',
        at: originOf(workload, 'spark.master'),
      };
    for (const { key, at } of writtenSettings(workload)) {
      if (!isForOtherManager(key)) continue;
      if (!key.startsWith('spark.yarn.') && settingOf(workload, 'spark.master')?.startsWith('spark://')) continue;
      const verdict = classifyKey(key, workload.version);
      const alias = 'aliasOf' in verdict ? verdict.aliasOf : undefined;
      const counterpart = key.startsWith('spark.yarn.appMasterEnv.') ? prop('driver', 'env') : COUNTERPARTS[key];
      if (/^spark\.yarn\.(driver|executor)\.memoryOverhead$/.test(key))
        yield {
          severity: 'error',
          message: `${key} is YARN's old name for the overhead, and would not size the pods.`,
          fix: say`use ${counterpart}.`,
          stillRuns: true,
          at,
        };
      // A key that is an old alias of a general setting still works, and is not reported.
      else if (alias === undefined || isForOtherManager(alias))
        yield {
          message: `${key} is for another cluster manager, and is ignored on Kubernetes.`,
          fix: say`${counterpart ? say`use ${counterpart}` : 'remove it'}, or suppress this rule if it is meant for submitCommand().`,
          at,
        };
    }
  },
};

export const noShuffleService: Rule = {
  id: 'no-shuffle-service',
  severity: 'error',
  judgesOneValue: true,
  needs: ['apache-build', 'volumes', 'switches'],
  summary:
    "`spark.shuffle.service.enabled` is on, as on YARN, but no shuffle service listens at the executors' own address. They die at start.",
  *workload(workload) {
    const { conf, executor } = workload;
    if (!isOn(conf, 'spark.shuffle.service.enabled') || executor.pod.spec?.hostNetwork || runsLocally(workload)) return;
    const port = numberOf(conf['spark.shuffle.service.port']) ?? SHUFFLE_SERVICE_PORT;
    if (executor.pod.spec?.initContainers?.some(({ ports }) => ports?.some(({ containerPort }) => containerPort === port)))
      return;
    yield {
      message: `spark.shuffle.service.enabled makes each executor register on port ${port} of its own pod, where nothing listens, and die.`,
      fix: [
        'remove it: dynamic allocation works without it.',
        forProps(" For a real service, use shuffle: { type: 'service' }."),
      ],
      at: originOf(workload, 'spark.shuffle.service.enabled'),
    };
  },
};
