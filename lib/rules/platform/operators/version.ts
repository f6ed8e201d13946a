import { isPlain } from '../../../model/data';
import { compareVersions } from '../../../model/version';
import type { Rule, Subject } from '../../rule';
import { applicationSpecOf, type OperatorBackend, operatorScopesOf } from './watch';

/** A feature that the emitted resources may use, and the first version of the operator's chart that supports it. */
interface OperatorFeature {
  readonly since: string;
  readonly what: string;
  readonly isNeededBy: (subject: Subject) => unknown;
}

function hasField(subject: Subject, group: string, field: string): boolean {
  const fields = applicationSpecOf(subject)[group];
  return isPlain(fields) && fields[field] !== undefined;
}

// The versions come from the API types at each operator's tags. Apache's chart 1.3.0 is operator 0.5.0, and 1.4.0 is 0.6.0.
const FEATURES: Readonly<Record<OperatorBackend, readonly OperatorFeature[]>> = {
  kubeflow: [
    { since: '2.1.0', what: 'pod templates', isNeededBy: () => true },
    { since: '2.2.0', what: "a schedule's timeZone", isNeededBy: ({ workload }) => workload?.props.schedule },
    {
      since: '2.2.0',
      what: 'shuffleTrackingEnabled',
      isNeededBy: (subject) => hasField(subject, 'dynamicAllocation', 'shuffleTrackingEnabled'),
    },
    { since: '2.2.0', what: 'memoryLimit', isNeededBy: (subject) => hasField(subject, 'executor', 'memoryLimit') },
  ],
  apache: [{ since: '1.3.0', what: 'spark.apache.org/v1', isNeededBy: () => true }],
};
const MIN_VERSION: Readonly<Record<OperatorBackend, string>> = { kubeflow: '2.2.0', apache: '1.4.0' };

export const operatorTooOld: Rule = {
  id: 'operator-too-old',
  severity: 'error',
  summary:
    "The declared operator's chart is older than a workload's resource needs, so the API server would reject it or drop fields. A warning if the chart is below 2.2.0 (Kubeflow) or 1.4.0 (Apache) but no workload needs a newer one yet.",
  *acrossSubjects(subjects) {
    for (const { operator, workloads } of operatorScopesOf(subjects).all) {
      const { backend, version } = operator.declaration;
      // Helm also accepts a version range, which may resolve to any version, so a range is skipped.
      if (version === undefined || !/^v?\d/.test(version) || compareVersions(version, MIN_VERSION[backend]) >= 0) continue;
      const fix = `move the operator to version ${MIN_VERSION[backend]} or later.`;
      const lacking = FEATURES[backend].filter(({ since }) => compareVersions(version, since) < 0);
      const failing = workloads.flatMap((subject) => {
        const unmet = lacking.find(({ isNeededBy }) => isNeededBy(subject));
        return unmet ? [{ subject, ...unmet }] : [];
      });
      for (const { subject, what, since } of failing) {
        const message = `this workload's resource needs ${what}, which came in ${since}; ${operator.path} is ${version}.`;
        yield [subject, { message, fix, at: ['backend'] }];
      }
      if (failing.length > 0) continue;
      const message = `version ${version} is older than ${MIN_VERSION[backend]}, the oldest version that supports every field that this library emits.`;
      yield [operator, { severity: 'warning', message, fix, at: ['version'] }];
    }
  },
};
