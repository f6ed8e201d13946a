// Helpers that several backends share: object metadata, schedule fields and the driver's template for cluster mode.
import { DEFAULT } from '../model/choices';
import { type Dictionary, unlessEmpty } from '../model/data';
import { editionOf } from '../model/editions';
import { embedYaml, YAML_1_2 } from '../model/embedded-yaml';
import { embedJson } from '../model/escape';
import type { Manifest } from '../model/manifest';
import type { Metadata, PodTemplate } from '../model/props/kubernetes';
import type { Schedule } from '../model/props/scheduling';
import { seconds } from '../model/units';
import type { Workload, WorkloadDefinition } from '../model/workload';
import type { Delivery } from '../spark/delivery';
import { sparkContainer, withSparkContainer } from '../spark/draft';
import { confArguments } from '../spark/driver-settings';
import { selectorOf } from '../spark/pod-parts';

export const IN_CLUSTER_MASTER = 'k8s://https://kubernetes.default.svc:443';

export type MetadataOwner = Pick<WorkloadDefinition, 'name' | 'namespace'>;

export function metadataOf(
  { name, namespace }: MetadataOwner,
  suffix = '',
  annotations?: Dictionary<string>,
): Manifest['metadata'] {
  return { name: name + suffix, namespace, labels: selectorOf(name), annotations: unlessEmpty(annotations) };
}

export function mainMetadata(
  workload: MetadataOwner & { readonly props: { readonly metadata?: Metadata } },
  labels?: Dictionary<string>,
): Manifest['metadata'] {
  const { metadata } = workload.props;
  return {
    ...metadataOf(workload, '', metadata?.annotations),
    labels: { ...metadata?.labels, ...labels, ...selectorOf(workload.name) },
  };
}

export function optionalSeconds(duration: string | undefined): number | undefined {
  return duration === undefined ? undefined : seconds(duration);
}

export function without(conf: Dictionary<string>, keys: readonly string[]): Record<string, string> {
  return Object.fromEntries(Object.entries(conf).filter(([key]) => !keys.includes(key)));
}

const CONCURRENCY = { forbid: 'Forbid', allow: 'Allow', replace: 'Replace' };
export const KEEP_SUCCEEDED = 3;
export const KEEP_FAILED = 1;

/** How many failed attempts' pods can exist beside a live one, on a backend that keeps them until their run is deleted. */
export function keptAttempts({ props: { retries = DEFAULT.retries, schedule } }: Workload): number {
  if (schedule === undefined) return retries;
  const { keepFailed = KEEP_FAILED, keepSucceeded = KEEP_SUCCEEDED } = schedule;
  return retries + keepFailed * (retries + 1) + keepSucceeded * retries;
}

/** The fields that a CronJob and a ScheduledSparkApplication share. Defaults are spelled out, because the two kinds' differ. */
export function scheduleFields({ cron, timeZone = DEFAULT.timeZone, overlap = 'forbid', suspend }: Schedule): Dictionary {
  return { schedule: cron, timeZone, concurrencyPolicy: CONCURRENCY[overlap], suspend };
}

/**
 * The driver's template for cluster mode, in which Spark writes the container's arguments.
 * @param options More options of the driver's own spark-submit, escaped already.
 */
export function clusterDriverTemplate(
  workload: Workload,
  { driverOnly }: Delivery,
  options: readonly string[] = [],
): PodTemplate {
  const { template } = workload.driver;
  const settings = [...confArguments(driverOnly, 'k'), ...confArguments(workload.driverSettings), ...options];
  if (settings.length === 0) return template;
  const container = sparkContainer(template);
  // Spark appends `driver ...` to these. `--queue`, which means nothing outside YARN, takes that word as its value.
  return withSparkContainer(template, { ...container, args: [...(container.args ?? []), 'driver', ...settings, '--queue'] });
}

/** A template as the Pod manifest that `podTemplateFile` names. */
export function podManifest(template: PodTemplate): Dictionary {
  return { apiVersion: 'v1', kind: 'Pod', ...template };
}

/** The file that `podTemplateFile` names, in the form of the workload's edition. */
export function templateFile({ props }: Workload, baseName: string, template: PodTemplate): { name: string; text: string } {
  return editionOf(props).writesReadableFiles
    ? { name: `${baseName}.yaml`, text: YAML_1_2 + embedYaml(podManifest(template)) }
    : { name: `${baseName}.json`, text: embedJson(podManifest(template)) };
}
