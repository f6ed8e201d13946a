import type * as pulumi from '@pulumi/pulumi';
import { valueAt } from '../deploy/kube/objects';
import { APACHE_ENDS, KUBEFLOW_ENDS, natureOf, runKindOf } from '../deploy/runs/kinds';
import type { Manifest } from '../model/manifest';

// Met as soon as the object exists. Unlike `skipAwait`, it still waits for deletion, which replacing a Job needs.
const EXISTS = 'jsonpath={.metadata.uid}';

/** Kinds that become ready only once a pod uses them, which is made after them. */
const NEVER_AWAITED = new Set(['Service', 'Ingress', 'PersistentVolumeClaim']);
/** Kinds whose readiness the provider knows. */
const RUNNING = new Set(['Job', 'StatefulSet', 'Deployment', 'DaemonSet', 'Pod']);

/** Fields that the library may have emitted before and no longer does. */
const OPTIONAL_KUBEFLOW_FIELDS = [
  'arguments',
  'batchScheduler',
  'batchSchedulerOptions',
  'dynamicAllocation',
  'image',
  'imagePullPolicy',
  'mainClass',
  'sparkConf',
];
/** See event_filter.go in the operator. */
const KEEPS_KUBEFLOW_RUN = new Set(['suspend', 'timeToLiveSeconds']);

interface Lifecycle {
  /** The value for `pulumi.com/waitFor`, if the provider's own waiting is not wanted. */
  readonly waitFor?: string;
  /** Whether the wait also ends with a failure, which its status then shows. */
  readonly mayHaveFailed?: boolean;
  readonly options: pulumi.CustomResourceOptions;
}

/** The provider has no condition for failure (pkg/jsonpath). So it waits for either end, and the outcome is read afterwards. */
function endCondition({ apiVersion }: Manifest): string {
  const anyOf = (value: string, states: readonly string[]): string => states.map((state) => `${value}=='${state}'`).join(' || ');
  return apiVersion.startsWith('spark.apache.org/')
    ? `jsonpath={.status[?(${anyOf('@.currentStateSummary', ['Succeeded', ...APACHE_ENDS])})]}`
    : `jsonpath={.status.applicationState[?(${anyOf('@', Object.keys(KUBEFLOW_ENDS))})]}`;
}

function applicationWait(manifest: Manifest): Pick<Lifecycle, 'waitFor' | 'mayHaveFailed'> {
  if (natureOf(manifest) === 'service') return { waitFor: 'jsonpath={.status.applicationState.state}=RUNNING' };
  if (valueAt(manifest, runKindOf(manifest)?.cleanupAfter ?? []) === undefined)
    return { waitFor: endCondition(manifest), mayHaveFailed: true };
  // Stacks hold these conditions. A changed one is an update, which would make an application that has been cleaned up again.
  return {
    waitFor: manifest.apiVersion.startsWith('spark.apache.org/')
      ? "jsonpath={.status.stateTransitionHistory[?(@.currentStateSummary=='Succeeded')]}"
      : 'jsonpath={.status.applicationState.state}=COMPLETED',
  };
}

/** The fields whose change means another run. */
function fieldsOfRun({ apiVersion, spec }: Manifest): string[] {
  // The Apache operator ignores a change to an application that has started.
  if (apiVersion.startsWith('spark.apache.org/')) return ['spec'];
  // An edit in place fails once the operator has cleaned the application up, and meets the last run's status.
  const fields = new Set([...OPTIONAL_KUBEFLOW_FIELDS, ...Object.keys(spec as object)]);
  return [...fields].filter((field) => !KEEPS_KUBEFLOW_RUN.has(field)).map((field) => `spec.${field}`);
}

/** How Pulumi waits for an object and replaces it. */
export function lifecycleOf(manifest: Manifest, timeoutSeconds: number | undefined): Lifecycle {
  const { kind } = manifest;
  if (NEVER_AWAITED.has(kind)) return { waitFor: EXISTS, options: {} };
  if (!RUNNING.has(kind) && kind !== 'SparkApplication') return { options: {} };

  const timeout = `${timeoutSeconds}s`;
  const options: pulumi.CustomResourceOptions = {
    deleteBeforeReplace: true,
    replaceOnChanges: kind === 'SparkApplication' ? fieldsOfRun(manifest) : undefined,
    customTimeouts: timeoutSeconds === undefined ? undefined : { create: timeout, update: timeout },
  };
  if (timeoutSeconds === undefined) return { waitFor: EXISTS, options };
  return { ...(kind === 'SparkApplication' && applicationWait(manifest)), options };
}
