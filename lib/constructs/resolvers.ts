// Runs a cdk8s app's resolvers on a workload's settings and pods before a backend turns them into text.
import type { ApiObject } from 'cdk8s';
import { hasOwnResolvers, rebuildWhenRendered, type Resolve, resolveAlike, resolverFor } from '../cdk8s';
import { type Dictionary, mapValues } from '../model/data';
import { editionOf } from '../model/editions';
import type { Manifest } from '../model/manifest';
import { mergePod } from '../model/pod-merge';
import type { PodTemplate } from '../model/props/kubernetes';
import type { Workload } from '../model/workload';
import { carriedFilesOf } from '../spark/pod-parts';

function resolveSettings<T>(settings: Dictionary<T>, resolve: Resolve): Dictionary<T | string> {
  return mapValues(resolve(settings, ['spec', 'sparkConf']), (value) => (typeof value === 'object' ? value : String(value)));
}

function withResolvedValues(workload: Workload, resolve: Resolve): Workload {
  const { conf, driverSettings, driver, executor, step } = workload;
  const resolvePod = (pod: PodTemplate): PodTemplate => resolve(pod, ['spec', 'template']);
  // A step's files name their ConfigMaps by their content, so they must stay. Resolvers reach them there.
  const files = step && Object.fromEntries(carriedFilesOf(driver.pod).map(({ annotation, content }) => [annotation, content]));
  const pod = mergePod(resolvePod(driver.pod), files && { metadata: { annotations: files } });
  return {
    ...workload,
    conf: resolveSettings(conf, resolve),
    driverSettings: resolveSettings(driverSettings, resolve),
    driver: { ...driver, template: resolvePod(driver.template), pod },
    executor: { ...executor, template: resolvePod(executor.template) },
  };
}

/**
 * Makes resolvers reach all of the object that runs some workloads, for those whose edition allows it.
 * @param build Builds the object's manifest again, with a change to each workload.
 * @returns A function that tells whether the edition keeps a value from being resolved. Undefined if the app has no resolvers.
 */
export function applyResolvers(
  object: ApiObject | undefined,
  build: (change: (workload: Workload) => Workload) => Manifest | undefined,
): (() => boolean) | undefined {
  if (object === undefined || !hasOwnResolvers(object)) return undefined;
  const always = (workload: Workload): Workload => withResolvedValues(workload, resolverFor(object));
  const byEdition = (workload: Workload): Workload =>
    editionOf(workload.props).resolvesInsideText ? always(workload) : workload;
  rebuildWhenRendered(object, () => build(byEdition));
  return () => !resolveAlike(object, build(byEdition), build(always));
}
