import { rightSizeLog } from '../../plan/right-size';
import { EventLogError } from '../../plan/right-size/files';
import type { Plan } from '../../plan/types';
import { capture } from '../../project/capture';
import { launchOf } from '../../project/launch';
import { type Command, type ExitStatus, type Invocation, refuse, UsageError } from '../command';
import { planOptionsOf } from './nodes';
import { mermaidText } from './pipelines';
import { noPodsText, podsText, selectedPods } from './pods';
import { assertKnown, narrowed, type Selection } from './selection';
import { sizingText } from './sizing';
import { planFindingText, planText, suppressedText } from './tables';

const help = `Usage: spark-constructs plan [PROJECT | MODULE] [--node SIZE]...
       spark-constructs plan [PROJECT | MODULE] --pods
       spark-constructs plan --event-log PATH

Shows the resources that a project's workloads need: pod sizes, use of each quota, schedules that start
together, nodes and cost. It runs the project's cdk8s or Pulumi program, but writes no manifests and
deploys nothing. To see what a deploy would change, use diff.

Examples:
  spark-constructs plan --env production
  spark-constructs plan --node cpu=15.5,memory=58Gi,price=0.77

Options:
  PROJECT               A cdk8s.yaml or Pulumi.yaml, or its folder. Default: the current folder.
  MODULE                A .ts or .js file that exports a function such as workloads(scope), as \`import\` prints.
  --app PATH            Another way to give PROJECT or MODULE, as in the other commands.
  --export NAME         The module's function to use, if it exports several.
  --stack NAME          The Pulumi stack whose settings to use, if there are several.
  --env NAME            Only this environment. Default: all, but --pods needs one if there are several.
  -n, --namespace NAME  Only this namespace. May be repeated.
  --node SIZE           Plans for nodes of this size instead of the declared node pools. May be repeated.
                        SIZE is the room for pods on one node, such as cpu=15.5,memory=58Gi. To get it, take
                        the node's allocatable resources and subtract what DaemonSets request. It may also
                        have name, gpus, disk, price and spot-price. A price is for one node and one hour.
  --suppressed          Also lists the suppressed findings, with where and why each is suppressed.
  --pods                Prints only the pods that would run, as manifests for a scanner such as Checkov.
  --mermaid             Prints only the pipelines' graphs, as a Mermaid flowchart.
  --event-log PATH      Compares what a finished run used with what it asked for, and suggests sizes.
                        PATH is a Spark event log: a plain or zstd file, or an eventlog_v2_* folder.
  --json                Prints the figures as JSON, or with --pods a Kubernetes List.

Exit status: 0 success, 1 the definition has errors, 2 something could not be read or the command line is wrong.
`;

const PROJECT_FLAGS = ['app', 'export', 'stack', 'env', 'namespace', 'node', 'pods', 'mermaid'];
const NOT_WITH_PODS = ['mermaid', 'node', 'suppressed'];

function print(value: unknown, text: () => string, json: boolean): void {
  process.stdout.write(json ? `${JSON.stringify(value, undefined, 2)}\n` : text());
}

function planFromEventLog(eventLog: string, { values, positionals, json, paint }: Invocation): ExitStatus {
  if (positionals.length > 0 || PROJECT_FLAGS.some((flag) => values[flag] !== undefined))
    refuse('--event-log needs no project: the log says what the run asked for.', 'give it alone.');
  try {
    const sizing = rightSizeLog(eventLog);
    print(sizing, () => sizingText(sizing, paint), json);
    return 0;
  } catch (error) {
    throw error instanceof EventLogError ? new UsageError(error.message) : error;
  }
}

function printGraphs(plan: Plan, hasErrors: boolean): void {
  const text = mermaidText(plan);
  if (text === undefined && !hasErrors) refuse('The definition has no SparkPipeline.', 'leave --mermaid out.');
  process.stdout.write(text ?? '');
}

function targetOf({ values: { app }, positionals }: Invocation): string {
  if (app === '') refuse('--app is empty.', 'name a folder or a module, or leave it out.');
  const targets = typeof app === 'string' ? [...positionals, app] : positionals;
  if (targets.length > 1) refuse('plan takes one project or module.', 'run it once for each.');
  return targets[0] ?? '.';
}

function planProject(invocation: Invocation): ExitStatus {
  const { values, json, paint } = invocation;
  const target = targetOf(invocation);
  const clash = values.pods && NOT_WITH_PODS.find((flag) => values[flag] !== undefined);
  if (clash) refuse(`--${clash} does not go with --pods, which prints only manifests.`, 'give one of them.');
  if (values.mermaid && json) refuse('--mermaid and --json are two forms.', 'give one of them.');
  const options = planOptionsOf((values.node ?? []) as string[]);
  const launch = launchOf(target, { exportName: values.export as string, stack: values.stack as string });
  const captured = capture(launch, { options, wantsPods: values.pods === true });
  const { plans, places = [], failure, lateFailure } = captured;
  if (lateFailure !== undefined)
    process.stderr.write(
      `Part of ${launch.description} failed without Pulumi's engine, so the plan may lack workloads: ${lateFailure}\n`,
    );
  const whole: Plan = {
    namespaces: plans.flatMap((one) => one.namespaces),
    findings: plans.flatMap((one) => one.findings),
    suppressed: plans.flatMap((one) => one.suppressed),
  };
  const hasErrors = whole.findings.some(({ severity }) => severity === 'error');
  // A program may stop because of an error, when it reads from a construct that could not be made.
  if (failure !== undefined && !hasErrors) throw new UsageError(`${launch.description} failed:\n${failure}`);
  if (whole.namespaces.length + whole.findings.length === 0) {
    const fix = 'if it does make some, pass the module that exports their function.';
    refuse(`${launch.description} made no Spark workloads.`, fix);
  }
  const selection: Selection = { env: values.env as string | undefined, namespaces: values.namespace as string[] | undefined };
  // An error may be the reason why a namespace or an environment is missing.
  if (!hasErrors) assertKnown(places, selection);
  const plan = narrowed(whole, places, selection);
  if (values.pods)
    process.stdout.write(hasErrors ? noPodsText(plan.findings, json) : podsText(selectedPods(captured, selection), json));
  else if (values.mermaid) printGraphs(plan, hasErrors);
  else print(plan, () => planText(plan, paint) + (values.suppressed ? suppressedText(plan) : ''), json);
  if (values.pods || values.mermaid)
    for (const finding of plan.findings) process.stderr.write(`${planFindingText(finding, paint)}\n`);
  if (failure !== undefined)
    process.stderr.write(`\n${launch.description} stopped early, so the plan may lack workloads:\n${failure}\n`);
  return hasErrors ? 1 : 0;
}

export const command: Command = {
  help,
  options: {
    app: { type: 'string' },
    env: { type: 'string' },
    namespace: { type: 'string', short: 'n', multiple: true },
    pods: { type: 'boolean' },
    export: { type: 'string' },
    stack: { type: 'string' },
    node: { type: 'string', multiple: true },
    suppressed: { type: 'boolean' },
    mermaid: { type: 'boolean' },
    'event-log': { type: 'string' },
  },
  run(invocation) {
    const eventLog = invocation.values['event-log'];
    return typeof eventLog === 'string' ? planFromEventLog(eventLog, invocation) : planProject(invocation);
  },
};
