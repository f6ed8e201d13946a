// Chooses which steps of a pipeline run, for --only and --resume.
import { CONTROL } from '../../backends/pipeline/argo';
import { commandLine } from '../../kube/command-line';
import { describeObject, type KubeObject } from '../../kube/objects';
import { stateOf } from '../../kube/run-kinds';
import { argumentsIn, stepNamesOf, stepsOf, templateSpecOf, usersArguments } from '../../kube/workflow';
import { valueAt } from '../../model/data';
import { nearest } from '../../model/nearest';
import { RUN_DATE } from '../../model/parameters';
import { refuse } from '../../model/usage-error';
import type { Activity } from '../state/activity';
import { idOf } from '../stored/history';
import type { RunRequest, RunTarget } from './request';

export function assertSteps(title: string, steps: readonly string[], named: readonly string[], flag: string): void {
  if (steps.length === 0) refuse(`${flag} is for a pipeline, and ${title} has no steps.`, 'leave it out.');
  const unknown = named.find((name) => !steps.includes(name));
  if (unknown === undefined) return;
  const meant = nearest(unknown, steps);
  refuse(
    `${title} has no step ${JSON.stringify(unknown)}.`,
    meant ? `did you mean ${meant}?` : `name one of ${steps.slice(0, 20).join(', ')}.`,
  );
}

function stepsOfTarget({ template, title }: RunTarget, named: readonly string[], flag: string): string[] {
  const steps = template ? stepNamesOf(template) : [];
  assertSteps(title, steps, named, flag);
  return steps;
}

export function selectSteps(target: RunTarget, only: readonly string[]): Pick<RunRequest, 'selection'> {
  const leftOut = stepsOfTarget(target, only, '--only').filter((step) => !only.includes(step));
  return leftOut.length === 0 ? {} : { selection: { leftOut } };
}

function failedRun({ title, name, flags }: RunTarget, { runs }: Activity, id: string | undefined): KubeObject {
  const run = id === undefined ? runs.at(-1) : runs.find((one) => [idOf(one), one.metadata.name].includes(id));
  if (run === undefined)
    refuse(
      `${title} has no ${id === undefined ? 'run' : `run ${id}`} in the cluster, so it is not known which steps have succeeded.`,
      'name the steps with --only.',
      'not-found',
    );
  if (stateOf(run) !== 'failed')
    refuse(
      `The run ${idOf(run)} of ${title} has ${stateOf(run) === 'live' ? 'not ended' : 'succeeded'}.`,
      `see \`${commandLine(`spark-constructs status ${name}`, flags)}\`, and name a failed one with --resume-from.`,
    );
  if (valueAt(run, ['status', 'offloadNodeStatusVersion']))
    refuse(`Argo Workflows keeps the state of ${describeObject(run)} in its database.`, 'name the steps with --only.');
  return run;
}

/** What a failed run has left undone, with that run's parameters and date. */
export function selectUnfinishedSteps(
  target: RunTarget,
  activity: Activity,
  id: string | undefined,
): Pick<RunRequest, 'selection' | 'given'> {
  const steps = stepsOfTarget(target, [], '--resume');
  const resumes = failedRun(target, activity, id);
  const done = stepsOf(resumes).flatMap(({ name, state }) => (state === 'succeeded' ? name : []));
  const values = { ...argumentsIn(templateSpecOf(resumes)), ...argumentsIn(resumes.spec) };
  const leftOutBefore = values[CONTROL.skip]?.split(',') ?? [];
  const { [RUN_DATE]: date, ...others } = usersArguments(values);
  const kept = Object.entries(others).filter(([name]) => name in target.parameters);
  return {
    given: { ...Object.fromEntries(kept), ...(date && { [RUN_DATE]: date }) },
    selection: { leftOut: steps.filter((step) => done.includes(step) || leftOutBefore.includes(step)), resumes },
  };
}
