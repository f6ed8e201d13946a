// Describes what to run (`RunTarget`) and how (`RunRequest`), and builds the manifest of one manual run from the two.
import { CONTROL } from '../../backends/pipeline/argo';
import { annotated, annotationOf, isKind, type KubeObject, patchAt } from '../../kube/objects';
import { type RunKind, runKindOfWorkload, type ScheduleKind, scheduleKindOf } from '../../kube/run-kinds';
import { argumentsIn, dueTimeOf, WORKFLOW } from '../../kube/workflow';
import { type Dictionary, mergePatch, sortedEntries, unlessEmpty, valueAt } from '../../model/data';
import { digestOf } from '../../model/digest';
import { RUN_DATE } from '../../model/parameters';
import type { PodTemplate } from '../../model/props/kubernetes';
import type { Amounts } from '../../model/workload';
import { parameterAnnotation } from '../../spark/features/parameters';
import { type GuardKind, ownedBy } from '../operations/schedule-guard';
import { type TrialCode, withTrialCode } from '../operations/trial-code';
import { OWNER, RUN_DIGEST, RUN_FOR_DATE, RUN_ID, RUN_PARAMETERS, RUN_VALUES } from '../stored/annotations';
import { runDigestOf, withOwnerAnnotations } from '../stored/digests';
import type { History } from '../stored/history';
import { type Entry, type Owner, ownerText } from '../stored/record';
import { type DeclaredParameters, digestsOfValues, parameterDigests } from './parameters';

/** The job, schedule or pipeline from which a run is started. */
export interface RunTarget {
  readonly title: string;
  readonly name: string;
  readonly namespace: string;
  /** A one-off job as it is defined. A run of a schedule is made from the one in the cluster, unless it is a trial. */
  readonly main: KubeObject;
  readonly parameters: DeclaredParameters;
  readonly guardKind: GuardKind;
  readonly demand?: Amounts;
  /** For a pipeline: its WorkflowTemplate. */
  readonly template?: KubeObject;
  /** Its recorded main objects of other kinds, from before a change of backend. */
  readonly predecessors: readonly KubeObject[];
  /** For a one-off job: the record and the entry that a run without parameters is written to. */
  readonly record?: { readonly owner: Owner; readonly entry: Entry };
  /** Its history as the command found it. It is empty for a run without an id or a date, which has no need of it. */
  readonly history: History;
  readonly trial?: Trial;
  /** The flags for the commands that messages suggest: ours, and kubectl. */
  readonly flags: readonly string[];
  readonly clusterFlags: readonly string[];
}

/** For a run of this folder's code that leaves what is deployed as it is. */
export interface Trial {
  readonly owner: Owner;
  /** The job or the schedule as this folder defines it. */
  readonly source: KubeObject;
  readonly code: TrialCode;
}

/** For a run of some of a pipeline's steps. */
export interface StepSelection {
  readonly leftOut: readonly string[];
  /** The failed run that it completes. */
  readonly resumes?: KubeObject;
}

export interface RunRequest {
  readonly id: string;
  /** The user chose the id, so the run has to stay known by it. */
  readonly isNamed: boolean;
  /** The parameters that the user gave, including any date. */
  readonly given: Dictionary<string>;
  readonly stopsRunning: boolean;
  readonly selection?: StepSelection;
  /** For a date of a backfill: how many dates may be live at once, and whether one that has succeeded runs again. */
  readonly backfill?: { readonly atOnce: number; readonly again: boolean };
}

/** Whether this is the run that `deploy` would have started: a one-off job with no parameters given. */
export function isDefaultRun({ record }: RunTarget, { given }: RunRequest): boolean {
  return record !== undefined && Object.keys(given).length === 0;
}

/** Whether the run has the job's own name, as under kubectl and Pulumi, and so replaces the last run of that name. */
export function isMainRun(target: RunTarget, request: RunRequest): boolean {
  return isDefaultRun(target, request) && !request.isNamed;
}

const LONGEST_NAME = 63;

/** The `r` before the digest keeps a driver from reading the end of its run's name as a time. */
function runName(target: RunTarget, request: RunRequest): string {
  if (isMainRun(target, request)) return target.name;
  const date = request.given[RUN_DATE];
  const suffix = `${date === undefined ? '' : `-${date}`}-r${digestOf([target.name, request.id], 8)}`;
  return target.name.slice(0, LONGEST_NAME - suffix.length).replace(/[-.]+$/, '') + suffix;
}

/** Gives the run its own driver name. Runs that cannot overlap share one, and a submitter deletes any pod of that name. */
function withOwnDriver({ spec }: PodTemplate): PodTemplate['spec'] {
  const isSubmitter = spec?.containers?.[0]?.env?.some(({ name }) => name === 'SUBMITTER_UID');
  if (!isSubmitter) return spec;
  const containers = spec?.containers?.map((container) => ({
    ...container,
    env: container.env?.map((variable) =>
      variable.name === 'DRIVER_NAME' ? { ...variable, value: '$(JOB_NAME)-driver' } : variable,
    ),
  }));
  return { ...spec, containers };
}

/** A Workflow's own fields, which go over its template's. A trial has no template in the cluster, and carries all of it. */
function workflowFields({ name, trial, template }: RunTarget, { given, selection, backfill }: RunRequest): Dictionary {
  const inline = trial && (template?.spec as Dictionary | undefined);
  const values = {
    ...given,
    [CONTROL.skip]: selection?.leftOut.join(','),
    [CONTROL.due]: selection?.resumes && dueTimeOf(selection.resumes),
    [CONTROL.lock]: backfill && backfill.atOnce > 1 ? `${name}-${given[RUN_DATE]}` : undefined,
  };
  const all = { ...argumentsIn(inline), ...Object.fromEntries(sortedEntries<string>(values)) };
  const parameters = sortedEntries(all).map(([key, value]) => ({ name: key, value }));
  return {
    spec: {
      ...(inline && { ...inline, workflowTemplateRef: null }),
      arguments: unlessEmpty({ parameters: unlessEmpty(parameters) }),
    },
  };
}

/** The labels, annotations and spec that a job has, or that a schedule gives its runs. */
export function definedRunOf(main: KubeObject): ReturnType<ScheduleKind['runOf']> {
  return scheduleKindOf(main)?.runOf(main) ?? { ...main.metadata, spec: main.spec };
}

function copyOf(target: RunTarget, source: KubeObject, request: RunRequest): KubeObject {
  const { given, backfill } = request;
  const kind = runKindOfWorkload(source) as RunKind;
  const schedule = scheduleKindOf(source);
  const { labels, annotations, spec } = definedRunOf(target.trial?.source ?? source);
  const metadata = {
    name: runName(target, request),
    namespace: source.metadata.namespace,
    labels,
    annotations,
    // A schedule that is not deployed has no uid.
    ownerReferences: schedule?.findsLiveRunBy && source.metadata.uid ? ownedBy(source) : undefined,
  };
  const run = { apiVersion: kind.apiVersion, kind: kind.kind, metadata, spec };
  if (isKind(run, WORKFLOW)) return mergePatch(run, workflowFields(target, request)) as KubeObject;

  const values = Object.fromEntries(sortedEntries(given).map(([key, value]) => [parameterAnnotation(key), value]));
  const template = { metadata: { annotations: values }, spec: withOwnDriver(valueAt(run, kind.template) ?? {}) };
  const withValues = mergePatch(run, patchAt(kind.template, template));
  // A backfill's run has no time to live until its outcome is in the history.
  return mergePatch(withValues, backfill && patchAt(kind.cleanupAfter, null)) as KubeObject;
}

/** A run of some steps does not count as a run of its date. */
function countedValues({ given, selection }: RunRequest): Dictionary<string> {
  return selection && !selection.resumes ? { ...given, [CONTROL.skip]: selection.leftOut.join(',') } : given;
}

/** The digests of a request's parameters. A new run takes the first, and a resume takes that of the run it completes. */
export function digestsOfRequest({ parameters, history }: RunTarget, request: RunRequest): [string, ...string[]] {
  const resumed = annotationOf(request.selection?.resumes, RUN_PARAMETERS);
  return resumed === undefined ? parameterDigests(parameters, countedValues(request), history) : [resumed];
}

/** The object of one run. `source` is the one-off job of the definition, or the schedule in the cluster. */
export function manifestOfRun(target: RunTarget, source: KubeObject, request: RunRequest): KubeObject {
  const { id, given, selection } = request;
  const date = given[RUN_DATE];
  const owner = isDefaultRun(target, request) ? target.record?.owner : undefined;
  const run = owner && isMainRun(target, request) ? withOwnerAnnotations(source, owner) : copyOf(target, source, request);
  const values = selection?.resumes ? {} : digestsOfValues(target.parameters, countedValues(request));
  return annotated(target.trial ? withTrialCode(run, target.trial.code) : run, {
    ...(owner && { [OWNER]: ownerText(owner), [RUN_DIGEST]: runDigestOf(source) }),
    [RUN_ID]: id,
    [RUN_PARAMETERS]: digestsOfRequest(target, request)[0],
    ...(Object.keys(values).length > 0 && { [RUN_VALUES]: JSON.stringify(values) }),
    ...(date !== undefined && { [RUN_FOR_DATE]: date }),
  });
}
