// The rule for combinations of settings that Spark refuses at start.
import type { Dictionary } from '../../model/data';
import { BACKEND } from '../../model/traits';
import { forProps } from '../../model/wording';
import type { Workload } from '../../model/workload';
import { KRB5_FILE, TOKENS_KEY, TOKENS_SECRET } from '../../spark/features/hadoop-files';
import { isOn } from '../../spark/settings';
import type { Rule, RuleProblem } from '../rule';
import { isUnknown, originOf, settingOf } from '../runnable';

const MILLISECONDS: Dictionary<number> = { us: 0.001, ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };
const HEARTBEAT = 'spark.executor.heartbeatInterval';
const TIMEOUT = 'spark.network.timeout';
const OFF_HEAP = 'spark.memory.offHeap.enabled';
const OFF_HEAP_SIZE = 'spark.memory.offHeap.size';

function milliseconds(time: string, bareUnit: string): number {
  const [, amount, unit = bareUnit] = /^(\d+)([a-z]+)?$/.exec(time.toLowerCase()) ?? [];
  return Number(amount) * (MILLISECONDS[unit] ?? NaN);
}

/** Spark requires both settings of a pair or neither (KerberosConfDriverFeatureStep, HadoopDelegationTokenManager). */
function* kerberosProblems(workload: Workload): Generator<RuleProblem> {
  const { origins, deployMode } = workload;
  const isGiven = (key: string): boolean => origins[key] !== undefined || origins[key.replace('kerberos', 'yarn')] !== undefined;
  // In client mode Spark reads these settings only if Hadoop has Kerberos enabled.
  const severity = deployMode === 'cluster' ? 'error' : 'warning';
  for (const pair of [
    ['spark.kerberos.keytab', 'spark.kerberos.principal'],
    [TOKENS_SECRET, TOKENS_KEY],
  ]) {
    const present = pair.find((key) => origins[key]);
    const missing = pair.find((key) => !isGiven(key));
    if (present && missing)
      yield { severity, message: `${present} needs ${missing}.`, fix: 'set both, or neither.', at: origins[present] };
  }
  const path = 'spark.kubernetes.kerberos.krb5.path';
  if (deployMode === 'cluster' && isGiven(path) && isGiven(KRB5_FILE))
    yield { message: `${path} cannot go with ${KRB5_FILE}.`, fix: 'keep one.', at: origins[path] };
}

export const incompatibleSettings: Rule = {
  id: 'incompatible-settings',
  severity: 'error',
  needs: ['sizes', 'switches'],
  summary:
    'Spark refuses a combination at start: off-heap memory without a size, a heartbeat slower than the network timeout, encryption without authentication, or half of a Kerberos login.',
  *workload(workload) {
    const { conf, backend } = workload;
    yield* kerberosProblems(workload);
    if (isOn(conf, OFF_HEAP) && !isUnknown(workload, OFF_HEAP_SIZE) && /^0+[a-z]*$/i.test(conf[OFF_HEAP_SIZE] ?? '0'))
      yield {
        message: `${OFF_HEAP} is on, but ${OFF_HEAP_SIZE} is zero.`,
        fix: forProps('use executor.offHeapMemory, which sets both.', 'set the size.'),
        at: originOf(workload, OFF_HEAP),
      };

    const at = originOf(workload, HEARTBEAT, TIMEOUT);
    if (at && !isUnknown(workload, HEARTBEAT) && !isUnknown(workload, TIMEOUT)) {
      const heartbeat = milliseconds(settingOf(workload, HEARTBEAT) ?? '10s', 'ms');
      const timeout = milliseconds(settingOf(workload, TIMEOUT) ?? '120s', 's');
      if (heartbeat >= timeout)
        yield {
          message: `${HEARTBEAT} (${heartbeat / 1000}s) must be less than ${TIMEOUT} (${timeout / 1000}s).`,
          fix: 'lower the heartbeat interval, or raise the network timeout.',
          at,
        };
    }

    const encryption = ['spark.network.crypto.enabled', 'spark.authenticate.enableSaslEncryption'].find((key) => isOn(conf, key));
    if (
      encryption &&
      !isOn(conf, 'spark.authenticate', BACKEND[backend].turnsOn.includes('spark.authenticate')) &&
      !isUnknown(workload, 'spark.authenticate')
    )
      yield {
        message: `${encryption} needs spark.authenticate.`,
        fix: "add 'spark.authenticate': true to sparkConf.",
        at: originOf(workload, encryption),
      };
  },
};
