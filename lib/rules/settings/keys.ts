// Rules for the keys of `sparkConf` and `hadoopConf`: wrongly prefixed, unknown, of another Spark version, or deprecated.
import { BACKEND } from '../../model/traits';
import { atLeast } from '../../model/version';
import type { Term } from '../../model/wording';
import { classifyKey } from '../../spark/keys';
import type { Rule } from '../rule';
import { anyRunnable, cachePerRunnable, isServer, type Runnable, writtenSettings } from '../runnable';
import { isForOtherManager } from './other-managers';

const UNKNOWN_VOLUME =
  /^spark\.kubernetes\.(driver|executor)\.volumes\.(?!(emptyDir|hostPath|nfs|persistentVolumeClaim)\.)[^.]+\./;

/** The written settings with their status in the catalogue of Spark's keys. Hadoop and other cluster managers are left out. */
const catalogued = cachePerRunnable((runnable) =>
  writtenSettings(runnable)
    .filter(({ key }) => key.startsWith('spark.') && !key.startsWith('spark.hadoop.') && !isForOtherManager(key))
    .map(({ key, value, at }) => ({ key, value, at, verdict: classifyKey(key, runnable.version) })),
);

/** Whether the image's version of Spark is the one that reads a key. An operator builds the driver's pod with its own. */
function isReadByImage(runnable: Runnable, key: string): boolean {
  const { version } = runnable;
  if (version.assumed || !atLeast(version, 3, 0)) return false;
  return isServer(runnable) || !BACKEND[runnable.backend].isOperator || !key.startsWith('spark.kubernetes.driver.');
}

function useInstead(replacement: string | undefined): string {
  return replacement === undefined ? 'remove it.' : `use ${replacement}.`;
}

const TO_HADOOP_CONF: Term = {
  inProps: 'move it to hadoopConf.',
  inKubeflow: 'move it to hadoopConf.',
  inFiles: 'put "spark.hadoop." in front of it.',
};

export const wrongPrefix: Rule = {
  id: 'wrong-prefix',
  severity: 'error',
  judgesOneValue: true,
  stillRuns: true,
  summary:
    'A key of `sparkConf` does not start with `spark.`, or a key of `hadoopConf` starts with `spark.hadoop.`. Nothing reads it. A key of `sparkConf` with that prefix twice is a warning.',
  ...anyRunnable(function* (runnable) {
    for (const { key, at } of writtenSettings(runnable)) {
      if (at[0] === 'hadoopConf' && key.startsWith('spark.hadoop.spark.hadoop.'))
        yield { message: `${at[1]} is in hadoopConf, which adds "spark.hadoop." again.`, fix: 'remove that prefix.', at };
      else if (key.startsWith('spark.hadoop.spark.hadoop.'))
        yield { severity: 'warning', message: `${key} has "spark.hadoop." twice, so nothing reads it.`, fix: 'remove one.', at };
      if (key.startsWith('spark.')) continue;
      const verdict = classifyKey(key, runnable.version);
      const otherwise = /^(fs|dfs|hadoop|hive|mapred|mapreduce|parquet|orc|javax)\./.test(key)
        ? TO_HADOOP_CONF
        : 'start it with "spark.", or pass it in env or javaOptions.';
      yield {
        message: `${key} does not start with "spark.", so spark-submit drops it.`,
        fix: verdict.status === 'typo' ? `did you mean ${verdict.suggestion}?` : otherwise,
        at,
      };
    }
  }),
};

export const unknownSetting: Rule = {
  id: 'unknown-setting',
  severity: 'warning',
  judgesOneValue: true,
  summary:
    "A key looks like a typo of one of Spark's keys, or is unknown and has a prefix that only Spark uses. Spark ignores it silently.",
  ...anyRunnable(function* (runnable) {
    for (const { key, at, verdict } of catalogued(runnable)) {
      if (verdict.status !== 'typo' && verdict.status !== 'invented') continue;
      // Spark fails on a volume of an unknown type, which `invalid-volume-setting` reports.
      if (UNKNOWN_VOLUME.test(key)) continue;
      const meant = verdict.status === 'typo' ? verdict.suggestion : verdict.nearest;
      const removal = meant === undefined ? 'remove it.' : `remove it; the nearest real key is ${meant}.`;
      yield {
        message: `${key} is not a setting of Spark, which would ignore it.`,
        fix: verdict.status === 'typo' ? `did you mean ${meant}?` : removal,
        at,
      };
    }
  }),
};

export const settingNotInVersion: Rule = {
  id: 'setting-not-in-version',
  severity: 'warning',
  judgesOneValue: true,
  needs: ['apache-build', 'image'],
  summary:
    'This version of Spark does not read a key yet, or no longer does. An error where Spark SQL fails on a removed key. Skipped when the version is only assumed.',
  ...anyRunnable(function* (runnable) {
    const { version } = runnable;
    for (const { key, value, at, verdict } of catalogued(runnable)) {
      if (verdict.status === 'added-later' && isReadByImage(runnable, key))
        yield {
          message: `${key} came with Spark ${verdict.since}; ${version.text} ignores it.`,
          fix: `remove it, or move to Spark ${verdict.since}.`,
          at,
        };
      // A key that was removed by 3.5, the oldest supported line, is reported even if the version is only assumed.
      if (verdict.status !== 'removed' || (version.assumed && parseFloat(verdict.since) > 3.5)) continue;
      const fails = verdict.onlyValue !== undefined && value !== undefined && value !== verdict.onlyValue;
      yield {
        severity: fails ? 'error' : 'warning',
        message: `${key} was removed in Spark ${verdict.since}${fails ? `, and Spark SQL fails on any value but "${verdict.onlyValue}"` : ', and is ignored'}.`,
        fix: useInstead(verdict.replacement),
        at,
      };
    }
  }),
};

export const deprecatedSetting: Rule = {
  id: 'deprecated-setting',
  severity: 'warning',
  judgesOneValue: true,
  summary: 'Spark has deprecated a key: it is ignored already, or will be after an upgrade.',
  ...anyRunnable(function* (runnable) {
    for (const { key, at, verdict } of catalogued(runnable)) {
      if (verdict.status === 'deprecated' && !(runnable.version.assumed && parseFloat(verdict.since) > 3.5))
        yield { message: `${key} has been deprecated since Spark ${verdict.since}.`, fix: useInstead(verdict.replacement), at };
    }
  }),
};
