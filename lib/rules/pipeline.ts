// Rules for a pipeline as a whole: its size in Argo Workflows, the quota of parallel steps, and their shared identity.
import { quotaAmounts } from '../backends/quota-names';
import { bytesInArgo, STEP_BYTES } from '../backends/pipeline/files';
import { peakUse } from '../backends/pipeline/peak-use';
import { stableJson } from '../model/data';
import { ANNOTATION_BYTES, fitsPlainApply } from '../model/manifest';
import type { Pipeline } from '../model/pipeline';
import { listed, prop, say } from '../model/wording';
import type { Workload } from '../model/workload';
import { cachedFootprint, overQuota, quotaEntry } from './quota';
import type { Rule, RuleProblem } from './rule';
import { longRunningUse } from './shared-quota';

const KIB = 1024;

/** A Workflow holds the template twice, plus the state of each step, and Argo limits it to 1 MiB (packer.go). */
const RUN_BYTES = 1024 * KIB;
const STATE_BYTES_PER_STEP = 200;

function* largeSteps(template: object): Generator<RuleProblem> {
  const { templates } = (template as { spec: { templates: { name: string; container?: object }[] } }).spec;
  for (const one of templates) {
    const bytes = one.container ? bytesInArgo(one) : 0;
    if (bytes <= STEP_BYTES) continue;
    yield {
      message: `the template ${one.name} has ${Math.ceil(bytes / KIB)} KiB. Beyond ${STEP_BYTES / KIB} KiB Argo Workflows must make a ConfigMap for the step, but Argo's Helm chart does not give it that permission.`,
      fix: "put the step's requirements in an image, or its long values in a ConfigMap; or let Argo's controller create ConfigMaps in the namespace, and suppress this rule.",
      at: ['steps'],
      severity: 'warning',
    };
  }
}

function sizeProblem(bytes: number, { steps }: Pipeline): RuleProblem | undefined {
  const size = `the pipeline's WorkflowTemplate has ${Math.ceil(bytes / KIB)} KiB`;
  const needed = 2 * bytes + steps.size * STATE_BYTES_PER_STEP;
  if (needed > RUN_BYTES) {
    return {
      message: `${size}. Each run's Workflow holds the template twice, and Argo Workflows fails a Workflow that grows beyond ${RUN_BYTES / KIB} KiB.`,
      fix: `split it into ${Math.ceil(needed / RUN_BYTES)} pipelines, or give one step the work of several.`,
      at: ['steps'],
    };
  }
  if (fitsPlainApply(bytes)) return undefined;
  return {
    message: `${size}, and a plain \`kubectl apply\` takes at most ${ANNOTATION_BYTES / KIB} KiB.`,
    fix: 'apply it with --server-side, `spark-constructs deploy` or Pulumi, and suppress this rule; or split the pipeline.',
    at: ['steps'],
    severity: 'warning',
  };
}

export const pipelineTooLarge: Rule = {
  id: 'pipeline-too-large',
  severity: 'error',
  summary:
    "A pipeline's WorkflowTemplate is too large for Argo Workflows to run. A warning if it is only too large for a plain `kubectl apply`, or if one step is over 128 KiB.",
  *acrossSubjects(subjects) {
    for (const subject of subjects) {
      const { pipeline, objects = [] } = subject;
      const template = pipeline && objects.find(({ kind }) => kind === 'WorkflowTemplate');
      const problem = template && sizeProblem(Buffer.byteLength(JSON.stringify(template)), pipeline);
      if (problem) yield [subject, problem];
      if (template) for (const ofStep of largeSteps(template)) yield [subject, ofStep];
    }
  },
};

/** Returns how many steps can always run at once within `room`, by counting the largest steps first. */
function safeParallelism({ graph, steps }: Pipeline, amountOf: (step: Workload) => number, room: number): number {
  const amounts = [...graph.keys()].map((name) => amountOf(steps.get(name) as Workload)).sort((a, b) => b - a);
  let taken = 0;
  return amounts.filter((amount) => (taken += amount) <= room).length;
}

export const pipelineOverQuota: Rule = {
  id: 'pipeline-over-quota',
  severity: 'warning',
  needs: ['sizes'],
  summary:
    'Steps that can run at once do not fit in the quota together. Some would wait, and drivers that fill the quota would wait for executors for ever.',
  *pipeline(pipeline, contents) {
    const { policy, steps } = pipeline;
    if (policy?.quota === undefined || contents === undefined) return;
    // `quota-exceeded` reports a step that does not fit even alone.
    if ([...steps.values()].some((step) => overQuota(policy, cachedFootprint(step).least).length > 0)) return;
    const taken = longRunningUse(contents);
    const over = Object.entries(quotaAmounts(policy.quota)).flatMap(([name, allowed]) => {
      const amountOf = (step: Workload): number => cachedFootprint(step).least[name] ?? 0;
      const room = allowed - (taken[name] ?? 0);
      const widest = peakUse(pipeline, amountOf);
      return widest.steps.length > 1 && widest.amount > room
        ? { name, room, widest, fitting: safeParallelism(pipeline, amountOf, room) }
        : [];
    });
    // Only the tightest quota entry is reported, because its fix also satisfies the others.
    const [tightest] = over.sort((a, b) => a.fitting - b.fitting);
    if (tightest === undefined) return;
    const { name, room, widest, fitting } = tightest;
    const { entry, show, unit } = quotaEntry(name);
    const beside = taken[name] ? ' beside its streams and servers' : '';
    yield {
      message: `the steps ${listed([...widest.steps].sort())} can run at once, and need at least ${show(widest.amount)}${unit}; namespace "${policy.name}" allows ${show(Math.max(room, 0))}${beside}. Their drivers may start, and all wait for executors.`,
      fix: say`set ${prop('parallelism')} to ${Math.max(fitting, 1)}, order them with after, or raise ${prop(...entry)}.`,
      at: ['steps'],
    };
  },
};

/** Steps share the pipeline's ServiceAccount, which can have only one cloud identity. */
export function* identityConflicts({ name, steps }: Pipeline): Generator<RuleProblem> {
  const [first, ...others] = [...steps].filter(([, { account, props }]) => !account.existing && props.identity);
  const [other] = others.find(([, { props }]) => stableJson(props.identity) !== stableJson(first?.[1].props.identity)) ?? [];
  if (other === undefined) return;
  yield {
    message: `the steps ${first?.[0]} and ${other} have different identities, but share the account "${name}".`,
    fix: "put one identity in the pipeline's defaults, or give a step a serviceAccount of its own.",
    at: ['steps', other, 'identity'],
  };
}
