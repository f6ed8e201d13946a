// Rules about Spark's version: it is old, only assumed, or too old for a prop.
import type { Path } from '../model/problem';
import { KIND } from '../model/traits';
import { atLeast } from '../model/version';
import { given, say, type Wording } from '../model/wording';
import { classifyKey } from '../spark/keys';
import type { Rule, RuleProblem } from './rule';
import { anyRunnable, isServer, type Runnable } from './runnable';

function versionPath({ props }: Runnable): Path {
  return [props.sparkVersion === undefined ? 'image' : 'sparkVersion'];
}

export const oldSpark: Rule = {
  id: 'old-spark',
  severity: 'warning',
  judgesOneValue: true,
  needs: ['apache-build'],
  summary: 'Spark is older than 3.5. The output is a best effort, and the values of its settings are not checked.',
  ...anyRunnable(function* (runnable) {
    if (atLeast(runnable.version, 3, 5) || !atLeast(runnable.version, 3, 0)) return;
    yield {
      message: `Spark ${runnable.version.text} is older than 3.5, the oldest version that this library is tested with.`,
      fix: 'move to Spark 3.5 or later.',
      at: versionPath(runnable),
    };
  }),
};

/** Yields the props that produce different classes or packages for Spark 3 and Spark 4. */
function* versionBoundProps(runnable: Runnable): Generator<Path> {
  const { conf, origins } = runnable;
  const isOurs = (key: string): boolean => conf[key] !== undefined && origins[key] === undefined;
  if (['fs.s3a.aws.credentials.provider', 'fs.azure.account.oauth.provider.type'].some((key) => isOurs(`spark.hadoop.${key}`)))
    yield ['identity'];
  if (!isServer(runnable) && runnable.props.logging?.format === 'json') yield ['logging', 'format'];
}

export const assumedVersion: Rule = {
  id: 'assumed-version',
  severity: 'warning',
  needs: ['apache-build', 'image'],
  summary:
    "Spark's version is not known, and an EKS or AKS `identity` or JSON `logging` is set up with classes that Spark 3 lacks.",
  ...anyRunnable(function* (runnable) {
    for (const at of runnable.version.assumed ? versionBoundProps(runnable) : []) {
      yield {
        message: say`${given(at)} is set up for Spark ${runnable.version.text}, which is only assumed, and would not work on Spark 3.`,
        fix: "set sparkVersion to the version in the image, such as '3.5.7'.",
        at,
      };
    }
  }),
};

/** Yields the props whose settings this Spark version does not read yet. Spark 3.5 and later read all that props set. */
function* newerProps({ origins, version }: Runnable): Generator<[at: Path, since: string]> {
  if (atLeast(version, 3, 5)) return;
  const seen = new Set<string>();
  for (const [key, at] of Object.entries(origins)) {
    if (at[0] === 'sparkConf' || at[0] === 'hadoopConf' || seen.has(at.join())) continue;
    const verdict = classifyKey(key, version);
    if (verdict.status !== 'added-later') continue;
    seen.add(at.join());
    yield [at, verdict.since];
  }
}

export const unsupportedByVersion: Rule = {
  id: 'unsupported-by-version',
  severity: 'error',
  needs: ['apache-build', 'image'],
  stillRuns: true,
  summary: 'A prop needs a later version of Spark. Spark 2 has no pod templates, and so cannot take most props.',
  ...anyRunnable(function* (runnable) {
    const { version } = runnable;
    const needs = (what: Wording, since: string, effect: string, at: Path): RuleProblem => ({
      message: say`${what} needs Spark ${since}; ${version.text} ${effect}.`,
      fix: `move to Spark ${since} or later.`,
      at,
    });
    if (!atLeast(version, 3, 0)) {
      const effect = 'would start pods without their volumes, placement and hardening';
      yield needs('a pod template', '3.0', effect, versionPath(runnable));
      return;
    }
    for (const [at, since] of newerProps(runnable)) yield needs(given(at), since, 'would ignore it', at);
    if (isServer(runnable) || !KIND[runnable.kind].servesConnect) return;
    if (!atLeast(version, 3, 4))
      yield { ...needs('a Connect server', '3.4', 'has none', versionPath(runnable)), stillRuns: false };
    else if (runnable.props.token && !atLeast(version, 4, 0))
      yield needs('token', '4.0', 'would ignore it and let every client in', ['token']);
  }),
};
