// Rules for what a backend cannot do, names that it cannot use, and settings that are given twice.
import { backendOf } from '../backends';
import { cloudRefusals } from '../backends/cloud-refusals';
import { UI_SUFFIX } from '../backends/exposure';
import { runRefusals } from '../backends/run-refusals';
import { schedulerRefusals } from '../backends/scheduler-refusals';
import { BACKEND, KIND } from '../model/traits';
import type { WordedProblem } from '../model/wording';
import { identityConflicts } from './pipeline';
import type { Rule } from './rule';

const LABEL_LENGTH = 63;

export const unsupportedByBackend: Rule = {
  id: 'unsupported-by-backend',
  severity: 'error',
  judgesOneValue: true,
  summary: 'A prop asks for something that the chosen backend cannot do.',
  workload: (workload) => [
    ...backendOf(workload).refusals(workload),
    ...runRefusals(workload),
    ...schedulerRefusals(workload),
    ...cloudRefusals(workload),
  ],
  server: cloudRefusals,
};

export const kubeflowStall: Rule = {
  id: 'kubeflow-stall',
  severity: 'warning',
  summary: 'A stream runs on the Kubeflow operator, which can stall after an edit and then starts no driver.',
  *workload({ kind, backend }) {
    if (KIND[kind].ends || !BACKEND[backend].mayStall) return;
    yield {
      message: `if this ${KIND[kind].noun} is edited while its driver is being submitted, which can happen when you fix a crashing driver, ${BACKEND[backend].title} stalls and starts no new driver.`,
      fix: "set backend: 'native', which cannot stall.",
      at: ['backend'],
    };
  },
};

function* nameProblems(name: string, limit: { length: number; reason: string }, hasService: boolean): Generator<WordedProblem> {
  const at = ['name'];
  if (name.length > limit.length) {
    yield {
      message: `the name has ${name.length} characters; at most ${limit.length} work, because ${limit.reason}.`,
      fix: `shorten it by ${name.length - limit.length}.`,
      at,
    };
  }
  if (hasService && !/^[a-z][^.]*$/.test(name))
    yield {
      message: `the name "${name}" is also that of a Service, which must start with a letter and have no dot.`,
      fix: 'rename it.',
      at,
    };
}

export const unusableName: Rule = {
  id: 'unusable-name',
  severity: 'error',
  judgesOneValue: true,
  summary:
    'The name is too long for the backend, or cannot name a Service. On a schedule, such a name is accepted and then every run fails.',
  workload: (workload) => {
    const { name, kind, props } = workload;
    const limits = [
      backendOf(workload).nameLimit(workload),
      ...(props.ui ? [{ length: LABEL_LENGTH - UI_SUFFIX.length, reason: `the UI's Service adds "${UI_SUFFIX}"` }] : []),
    ];
    const limit = limits.reduce((least, next) => (next.length < least.length ? next : least));
    // A StatefulSet's name is its pod's host name, which has the same rules.
    const { lendsNameTo } = KIND[kind];
    const needsServiceName = Boolean(props.ui) || lendsNameTo === 'service' || (lendsNameTo === 'host' && name.includes('.'));
    return nameProblems(name, limit, needsServiceName);
  },
  server: ({ name, kind }) =>
    nameProblems(name, { length: LABEL_LENGTH, reason: 'it is a label of the pods' }, KIND[kind].lendsNameTo === 'service'),
  pipeline: ({ name, props }) =>
    props.schedule
      ? nameProblems(name, { length: 52, reason: 'a CronWorkflow adds 11 characters to it for each run' }, false)
      : [],
};

export const conflictingSettings: Rule = {
  id: 'conflicting-settings',
  severity: 'error',
  stillRuns: true,
  summary: 'One thing is given twice with different values, such as in a prop and in `sparkConf`.',
  workload: ({ conflicts }) => conflicts,
  server: ({ conflicts }) => conflicts,
  pipeline: identityConflicts,
};
