// Lists every pod that a definition runs, as manifests, for `plan --pods`. This runs in the project's own process.
import type { IConstruct } from 'constructs';
import { nativeReader } from '../backends/native/reader';
import { stepPod } from '../backends/pipeline/step';
import { metadataOf } from '../constructs/metadata';
import type { SparkWorkload } from '../constructs/workload';
import type { KubeObject } from '../kube/objects';
import { runKindOfWorkload, scheduleKindOf } from '../kube/run-kinds';
import { replaceDeferred } from '../model/deferred';
import type { Manifest } from '../model/manifest';
import type { PodTemplate } from '../model/props/kubernetes';
import { BACKEND } from '../model/traits';
import type { Role, Server, Workload } from '../model/workload';
import { runsLocally } from '../rules/runnable';
import { sparkPod } from '../spark/spark-pod';

export interface PlannedPod {
  /** The path of the construct that runs it. */
  readonly path: string;
  readonly manifest: Manifest;
}

/** Stands for a value that only Pulumi will know. It is valid as a name, a label and an image, so that the pod stays valid. */
const UNKNOWN = 'deferred';

/** The pods of one construct, by the suffix of their names. */
type Pods = Partial<Record<'submitter' | 'driver' | 'executor' | 'server' | 'container', PodTemplate>>;

/** The templates in a construct's main object, with the user's JSON patches: the one that starts first, then any others. */
function emittedTemplates({ apiObject }: SparkWorkload): PodTemplate[] {
  const main = apiObject.toJson() as KubeObject;
  const { spec = {} } = scheduleKindOf(main)?.runOf(main) ?? main;
  return (runKindOfWorkload(main)?.reader ?? nativeReader).pods(spec as object);
}

/** Spark and Argo Workflows set this on each pod that they make. */
function neverRestarted(pod: PodTemplate): PodTemplate {
  return { ...pod, spec: { ...pod.spec, restartPolicy: 'Never' } };
}

function workloadPods(workload: Workload, construct: SparkWorkload): Pods {
  const { step, backend, deployMode, props, conf } = workload;
  const madeBySpark = (role: Role, template?: PodTemplate): PodTemplate | undefined => {
    if (role === 'executor' && (props.singlePod || runsLocally(workload))) return undefined;
    return neverRestarted(template ? sparkPod(role, template, conf, workload[role].memory) : workload[role].pod);
  };
  if (step?.isContainer) return { container: neverRestarted(stepPod(workload)) };
  if (step) return { driver: neverRestarted(stepPod(workload)), executor: madeBySpark('executor') };
  const [first, second] = emittedTemplates(construct);
  if (BACKEND[backend].isOperator) return { driver: madeBySpark('driver', first), executor: madeBySpark('executor', second) };
  if (deployMode === 'client') return { driver: first, executor: madeBySpark('executor') };
  // A profile's main object is a ConfigMap, so it has no submitter.
  return { submitter: first, driver: madeBySpark('driver'), executor: madeBySpark('executor') };
}

function manifestOf({ name, namespace }: Workload | Server, role: string, { metadata, spec }: PodTemplate): Manifest {
  const pod = { apiVersion: 'v1', kind: 'Pod', metadata: { ...metadata, name: `${name}-${role}`, namespace }, spec };
  const withoutTokens = (_key: string, value: unknown): unknown =>
    typeof value === 'string' ? replaceDeferred(value, () => UNKNOWN) : value;
  return JSON.parse(JSON.stringify(pod, withoutTokens)) as Manifest;
}

export function podsIn(root: IConstruct): PlannedPod[] {
  return root.node.findAll().flatMap((found) => {
    const { workload, server } = metadataOf(found, 'subject') ?? {};
    const owner = workload ?? server;
    if (owner === undefined) return [];
    const construct = found as SparkWorkload;
    const pods: Pods = workload ? workloadPods(workload, construct) : { server: emittedTemplates(construct)[0] };
    return Object.entries(pods).flatMap(([role, pod]) =>
      pod ? { path: construct.node.path, manifest: manifestOf(owner, role, pod) } : [],
    );
  });
}
