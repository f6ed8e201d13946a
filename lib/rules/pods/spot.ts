import type { Dictionary } from '../../model/data';
import type { PodSpec } from '../../model/props/kubernetes';
import { forProps, say } from '../../model/wording';
import { SPOT_PROVIDERS, spotLabels, spotOf } from '../../spark/features/spot';
import type { Rule } from '../rule';
import { originOf } from '../runnable';

const PROVIDER_LABELS = Object.values(SPOT_PROVIDERS).map(({ labels }) => labels);

function requires({ nodeSelector, affinity }: PodSpec, key: string, value: string): boolean {
  const terms = affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms ?? [];
  const inEveryTerm = terms.every(({ matchExpressions = [] }) =>
    matchExpressions.some((term) => term.key === key && term.operator === 'In' && term.values?.every((other) => other === value)),
  );
  return nodeSelector?.[key] === value || (terms.length > 0 && inEveryTerm);
}

export const driverOnSpot: Rule = {
  id: 'driver-on-spot',
  severity: 'warning',
  judgesOneValue: true,
  summary: 'The driver must run on a spot node, so one reclaimed node loses the whole run.',
  *workload(workload) {
    const { spec = {} } = workload.driver.pod;
    if (!spec.nodeSelector && !spec.affinity) return;
    const spot = spotOf(workload.props.executor);
    const isRequired = (labels: Dictionary<string>): boolean =>
      Object.entries(labels).every(([key, value]) => requires(spec, key, value));
    const [key] = Object.keys([...PROVIDER_LABELS, ...(spot ? [spotLabels(spot)] : [])].find(isRequired) ?? {});
    if (key === undefined) return;
    const { driver } = workload.props;
    const prop = driver.nodeSelector?.[key]
      ? ['nodeSelector', key]
      : [(['nodePool', 'affinity'] as const).find((name) => driver[name]) ?? 'pod'];
    const bySetting = originOf(workload, `spark.kubernetes.driver.node.selector.${key}`, `spark.kubernetes.node.selector.${key}`);
    yield {
      message: `the driver is bound to spot nodes by the label ${key}. When its node is reclaimed, the whole run is lost.`,
      fix: say`select spot nodes only for the executors${forProps(', with executor.spot')}.`,
      at: bySetting ?? ['driver', ...prop],
    };
  },
};
