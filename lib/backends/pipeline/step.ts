// The backend for one step of an Argo Workflows pipeline. The step's pod is the Spark driver, in client mode.
import { DEFAULT } from '../../model/choices';
import { type Dictionary, sortedEntries, stableJson, unlessEmpty } from '../../model/data';
import { isDeferred } from '../../model/deferred';
import { editionOf } from '../../model/editions';
import { embedYaml, inFormOf, parseEmbedded } from '../../model/embedded-yaml';
import { embedJson, escapeExpansion } from '../../model/escape';
import { plainParameters } from '../../model/parameters';
import type { Container, EnvVar, PodTemplate } from '../../model/props/kubernetes';
import { BACKEND } from '../../model/traits';
import { seconds } from '../../model/units';
import { given, say, type WordedProblem } from '../../model/wording';
import type { NamespacePolicy, Workload } from '../../model/workload';
import { sparkContainer, withSparkContainer } from '../../spark/draft';
import { parameterAnnotation, parameterNames, parameterVariable } from '../../spark/features/parameters';
import { smallResources } from '../../spark/namespace-fit';
import { podResources } from '../../spark/resources';
import { ENTRYPOINT } from '../../spark/shell';
import { type Backend, refusalIf, type RunOverhead } from '../backend';
import { optionalSeconds, without } from '../common';
import { clientDriver } from '../native/client-driver';
import { ARGO_CONTAINERS, MAIN_CONTAINER } from './argo';
import { isRewritten, withoutTags } from './expressions';

const RETRY_INTERVAL = '10s';

/** Argo gives its own containers neither sizes nor a security context, unless its controller is told to. */
export function argoContainers(policy: NamespacePolicy | undefined): { initContainers: Container[]; containers: Container[] } {
  const restricted = {
    resources: smallResources(policy, 20, 128, 200),
    securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] }, readOnlyRootFilesystem: true },
  };
  return {
    initContainers: [{ name: ARGO_CONTAINERS.init, ...restricted }],
    containers: [{ name: ARGO_CONTAINERS.wait, ...restricted }],
  };
}

/** Returns the workload with the resources of Argo's containers added to those of the driver's pod. */
export function asStep(workload: Workload): Workload {
  const { driver, policy } = workload;
  const added = argoContainers(policy);
  const { initContainers = [], containers = [] } = driver.pod.spec ?? {};
  const spec = {
    ...driver.pod.spec,
    initContainers: [...initContainers, ...added.initContainers],
    containers: [...containers, ...added.containers],
  };
  return { ...workload, driver: { ...driver, resources: podResources({ spec }, policy?.limitRange) } };
}

/** A shared parameter gets a variable without a value, to fix its position. `runPatch` in workflow.ts sets the value. */
function withParameters(env: readonly EnvVar[], workload: Workload): EnvVar[] {
  const fixed = new Map(plainParameters(workload.props).filter(([name]) => !workload.step?.shared.includes(name)));
  const names = new Map(parameterNames(workload).map((name) => [parameterVariable(name), name]));
  return env.map((variable) => {
    const name = names.get(variable.name);
    if (name === undefined) return variable;
    return { name: variable.name, value: fixed.has(name) ? escapeExpansion(String(fixed.get(name))) : undefined };
  });
}

export function stepPod(workload: Workload): PodTemplate {
  const pod = workload.step?.isContainer ? workload.driver.pod : clientDriver(workload);
  // Without a command, Argo would ask the image's registry for one.
  const { command = [ENTRYPOINT], env = [], ...container } = sparkContainer(pod);
  const annotations = without(pod.metadata?.annotations ?? {}, parameterNames(workload).map(parameterAnnotation));
  return withSparkContainer(
    { ...pod, metadata: { ...pod.metadata, annotations } },
    { ...container, name: MAIN_CONTAINER, command, env: withParameters(env, workload) },
  );
}

/**
 * The pod goes in `podSpecPatch`, the one field that Argo parses after it has replaced its tags (workflowpod.go). There,
 * escapes keep the user's braces from being read as a tag.
 */
export function stepTemplate({ step, props, account }: Workload, pod: PodTemplate, own?: Dictionary<string>): Dictionary {
  const { retries = DEFAULT.retries, retryInterval = RETRY_INTERVAL, deadline } = props;
  // By default Argo does not retry a step whose pod was deleted.
  const retryStrategy = { limit: String(retries), retryPolicy: 'Always', backoff: { duration: `${seconds(retryInterval)}s` } };
  const embed = editionOf(props).writesReadableFiles ? embedYaml : embedJson;
  return {
    name: step?.name,
    metadata: { labels: pod.metadata?.labels, annotations: unlessEmpty({ ...pod.metadata?.annotations, ...own }) },
    serviceAccountName: account.name,
    activeDeadlineSeconds: optionalSeconds(deadline),
    retryStrategy: retries > 0 ? retryStrategy : undefined,
    container: { name: MAIN_CONTAINER, image: sparkContainer(pod).image },
    podSpecPatch: withoutTags(embed(pod.spec ?? {})),
  };
}

/** The fields of a step's template that hold its pod. */
export interface StepTemplate {
  readonly metadata?: PodTemplate['metadata'];
  readonly serviceAccountName?: string;
  readonly podSpecPatch?: string;
}

/** The pod that `stepTemplate` has written. Undefined for a template that is no step. */
export function podOfStep({ metadata, serviceAccountName, podSpecPatch }: StepTemplate): PodTemplate | undefined {
  return podSpecPatch
    ? { metadata, spec: { serviceAccountName, ...(parseEmbedded(podSpecPatch) as PodTemplate['spec']) } }
    : undefined;
}

/** A step's template with a change to the spec of its pod. */
export function withPodOfStep<T extends StepTemplate>(template: T, change: (pod: PodTemplate) => PodTemplate): T {
  const pod = podOfStep(template);
  if (pod === undefined) return template;
  const spec = JSON.parse(stableJson(change(pod).spec)) as object;
  return { ...template, podSpecPatch: withoutTags(inFormOf(template.podSpecPatch ?? '', spec)) };
}

// See validate.go and util/variables in Argo. It leaves other tags as they are, such as those of Vault's agent.
const ARGO_TAG = /\{\{\s*(=|(workflows?|inputs|outputs|steps|tasks|item|pod|node|retries|lastRetry|cronworkflow)\b)/;
const OPEN_TAG = /\{\{(?![^]*\}\})/;

function annotationRefusals({ driver: { pod }, props }: Workload): WordedProblem[] {
  return sortedEntries<string>(pod.metadata?.annotations)
    .filter(([key, text]) => !/^(parameters\.)?spark-constructs\//.test(key) && !isDeferred(text))
    .filter(([, text]) => ARGO_TAG.test(text) || OPEN_TAG.test(text) || isRewritten(text))
    .map(([key]) => {
      const at = props.driver.annotations?.[key] === undefined ? ['driver'] : ['driver', 'annotations', key];
      return {
        message: say`the annotation ${key} of ${given(['driver'])} has braces or an escape that Argo Workflows would rewrite.`,
        fix: 'pass that text in env, args or a parameter, where it stays as it is.',
        at,
      };
    });
}

function containerRefusals({ driver: { pod } }: Workload): WordedProblem[] {
  const taken = [MAIN_CONTAINER, ...Object.values(ARGO_CONTAINERS)];
  const { name } = pod.spec?.initContainers?.find((container) => taken.includes(container.name)) ?? {};
  const why = `has a container "${name}", and Argo Workflows needs that name in a step's pod`;
  return refusalIf(name, 'driver.pod', why, 'rename it.');
}

export const pipelineStep: Backend = {
  // A step has no object of its own, because it is part of the pipeline's WorkflowTemplate.
  manifests: () => [],

  refusals(workload) {
    const { backend, deployMode, props } = workload;
    const { isOperator, title } = BACKEND[backend];
    const here = "on the step, or in the pipeline's defaults";
    return [
      ...refusalIf(
        isOperator,
        'backend',
        `'${backend}' cannot run a step: Argo would not see the log of a driver that ${title} makes, and could not stop it`,
        `set backend: 'native' ${here}.`,
      ),
      ...refusalIf(
        !isOperator && deployMode === 'cluster',
        'deployMode',
        "'cluster' is not offered for a step, whose own pod is the driver",
        `set deployMode: 'client' ${here}.`,
      ),
      ...refusalIf(!isOperator && props.operatorSpec, 'operatorSpec', 'has no operator to go to in a pipeline', 'remove it.'),
      ...refusalIf(
        props.scheduler?.type === 'volcano',
        'scheduler',
        "'volcano' cannot queue a step: it groups pods by their owner, and one run owns the drivers of all steps",
        "remove it, or use 'kueue' with gang: false.",
      ),
      ...annotationRefusals(workload),
      ...containerRefusals(workload),
    ];
  },

  nameLimit: () => ({ length: 63, reason: "the names of the pipeline and the step together are a label of the step's pods" }),

  permissions: () => [{ apiGroup: 'argoproj.io', resource: 'workflowtaskresults', verbs: ['create', 'patch'] }],

  overhead: ({ props: { singlePod, retries = DEFAULT.retries } }): RunOverhead => ({
    objects: singlePod ? {} : { configmaps: 1 },
    deadDrivers: retries,
  }),
};
