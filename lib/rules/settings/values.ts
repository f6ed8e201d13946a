// The rule for a setting's value that Spark or Kubernetes cannot read or does not allow.
import { memoize } from '../../model/memoize';
import type { Path } from '../../model/problem';
import { isValid } from '../../model/schema/problems';
import { labelKey, labelValue } from '../../model/schema/values';
import { quantity, sparkMebibytes } from '../../model/units';
import type { SparkVersion } from '../../model/version';
import { forProps, roleProp, say, type Wording } from '../../model/wording';
import { checkValue } from '../../spark/keys';
import type { Rule, RuleProblem } from '../rule';
import { anyRunnable, isServer, type Runnable, writtenSettings } from '../runnable';

const OLDEST_LINE = { major: 3, minor: 5 };
const LABEL_SETTING =
  /^spark\.kubernetes\.(?:(?:driver|executor)\.(?:label|node\.selector)|node\.selector|driver\.service\.label)\.(.*)$/;
const ANNOTATION_SETTING = /^spark\.kubernetes\.(?:driver|executor|driver\.service)\.annotation\.(.*)$/;
const SIZE = "a whole number with a unit, such as '4g' or '1536m'";
const SIZE_FIX = forProps(
  "write the size in that form, or use the matching prop, which also takes '4Gi' and '1.5g'.",
  'write the size in that form; Spark does not read Kubernetes units or fractions.',
);

interface Bound {
  readonly keys: RegExp;
  readonly allows: (value: string) => boolean;
  readonly expected: string;
  readonly fix?: Wording;
}

const within = (least: number, most: number) => (value: string) => Number(value) >= least && Number(value) <= most;

/** What Spark or Kubernetes checks beyond a value's type. */
const BOUNDS: readonly Bound[] = [
  // The value goes verbatim into -Xmx, where a bare number means bytes and `gb` is an error.
  { keys: /^spark\.(driver|executor)\.memory$/, allows: (value) => /^\d+[kmgt]$/i.test(value), expected: SIZE, fix: SIZE_FIX },
  {
    keys: /^spark\.((driver|executor)\.(memoryOverhead|minMemoryOverhead)|executor\.pyspark\.memory|memory\.offHeap\.size)$/,
    allows: (value) => !Number.isNaN(sparkMebibytes(value)),
    expected: SIZE,
    fix: SIZE_FIX,
  },
  {
    keys: /^spark\.((driver|executor)\.cores|task\.cpus)$/,
    allows: (value) => /^0*[1-9]\d*$/.test(value),
    expected: 'a whole number of at least 1',
    fix: say`cores are task slots; for a fraction of a CPU, set ${roleProp('cpuRequest')}, such as '500m'.`,
  },
  {
    keys: /^spark\.kubernetes\.(driver|executor)\.(request|limit)\.cores$/,
    allows: (value) => quantity(value) >= 0,
    expected: "an amount of CPU, such as '2' or '500m'",
  },
  { keys: /^spark\.memory\.(fraction|storageFraction)$/, allows: within(0, 1), expected: 'a number from 0 to 1' },
  {
    keys: /^spark\.(driver|executor)\.memoryOverheadFactor$/,
    allows: (value) => Number(value) > 0,
    expected: 'a number above 0',
  },
  {
    keys: /^spark\.dynamicAllocation\.executorAllocationRatio$/,
    allows: within(Number.MIN_VALUE, 1),
    expected: 'a number above 0 and at most 1',
  },
  {
    keys: /^spark\.(sql\.shuffle\.partitions|kubernetes\.allocation\.batch\.size|task\.maxFailures)$/,
    allows: (value) => !(Number(value) < 1),
    expected: 'at least 1',
  },
  {
    keys: /^spark\.(ui|driver|blockManager|driver\.blockManager)\.port$/,
    allows: (value) => value === '0' || within(1024, 65_535)(value),
    expected: '0, or a port from 1024 to 65535',
  },
  {
    keys: /^spark\.storage\.decommission\.fallbackStorage\.path$/,
    allows: (value) => value.endsWith('/'),
    expected: "a URI that ends in '/'",
  },
  {
    keys: /^spark\.kubernetes\.(driver|executor)\.secretKeyRef\./,
    allows: (value) => /^[^:]+:[^:]+$/.test(value),
    expected: "a Secret's name and a key, as 'name:key'",
  },
  {
    keys: /^spark\.kubernetes\.executor\.podNamePrefix$/,
    allows: (value) => /^(?=.{1,237}$)[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/.test(value),
    expected: "up to 237 lower-case letters, digits and inner '-' or '.'",
  },
  {
    keys: /^spark\.jars\.packages$/,
    allows: (value) => value.split(',').every((item) => item.trim() === '' || /^[^:]+:[^:]+:[^:]+$/.test(item)),
    expected: "a list of 'group:artifact:version', with commas between them",
  },
  {
    keys: LABEL_SETTING,
    allows: (value) => isValid(labelValue, value.replace(/\{\{(APP|EXECUTOR)_ID\}\}/g, '1')),
    expected: "a label value: up to 63 letters, digits and inner '-', '_' or '.'",
  },
];

const boundOf = memoize((key) => BOUNDS.find(({ keys }) => keys.test(key)));

function faultOf(key: string, value: string, version: SparkVersion): Pick<Bound, 'expected' | 'fix'> | undefined {
  // Spark rewrites the executor's heap size before the JVM sees it, so a bare number (MiB) and a unit such as `gb` both work.
  const text = key === 'spark.executor.memory' ? value.replace(/^(\d+)$/, '$1m').replace(/(?<=[kmgt])b$/i, '') : value;
  const bound = value.includes('${') ? undefined : boundOf(key);
  if (bound && !bound.allows(text)) return bound;
  const problem = checkValue(key, value, version);
  // If the version is only assumed, a value is reported only when the oldest supported line refuses it too.
  return problem && (!version.assumed || checkValue(key, value, OLDEST_LINE)) ? problem : undefined;
}

/** Spark replaces `{{APP_ID}}` and `{{EXECUTOR_ID}}` only in the pods that it builds, so not on a client-mode driver. */
function* unfilledIds(runnable: Runnable, key: string, value: string, at: Path): Generator<RuleProblem> {
  const [, kind] = /^spark\.kubernetes\.driver\.(label|annotation)\./.exec(key) ?? [];
  const [id] = /\{\{(APP|EXECUTOR)_ID\}\}/.exec(value) ?? [];
  if (!kind || !id || !(isServer(runnable) || runnable.deployMode === 'client')) return;
  yield {
    severity: kind === 'label' ? 'error' : 'warning',
    message: `${key} holds ${id}, which Spark cannot fill in on a driver in client mode${kind === 'label' ? ', and Kubernetes rejects in a label' : ''}.`,
    fix: "remove it, or use deployMode: 'cluster'.",
    at,
  };
}

export const invalidSetting: Rule = {
  id: 'invalid-setting',
  severity: 'error',
  judgesOneValue: true,
  summary:
    'Spark or Kubernetes cannot read the value of a setting, such as the size `4Gi` or `1.5g`, or refuses it as out of bounds.',
  ...anyRunnable(function* (runnable) {
    for (const { key, value, at } of writtenSettings(runnable)) {
      if (key.startsWith('spark.hadoop.') || key.startsWith('spark.yarn.')) continue;
      const [, name] = LABEL_SETTING.exec(key) ?? ANNOTATION_SETTING.exec(key) ?? [];
      if (name !== undefined && !isValid(labelKey, name))
        yield {
          message: `${key} ends in a name that Kubernetes rejects.`,
          fix: "write it like 'team' or 'example.com/team'.",
          at,
        };
      if (value !== undefined) yield* unfilledIds(runnable, key, value, at);
      const fault = value === undefined ? undefined : faultOf(key, value, runnable.version);
      if (fault) yield { message: `the value of ${key} must be ${fault.expected}.`, fix: fault.fix ?? 'correct the value.', at };
    }
  }),
};
