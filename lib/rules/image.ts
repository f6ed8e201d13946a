import { isDeferred } from '../model/deferred';
import type { Path } from '../model/problem';
import { imageVersion } from '../model/version';
import { podsOf } from './pods/view';
import { hasPlaceholder } from './program/placeholder';
import type { Rule } from './rule';
import { anyRunnable, originOf, type Runnable } from './runnable';

/** Maps each image that runs Spark to the prop that set it. Deferred images and those with a placeholder are left out. */
function imagesOf(runnable: Runnable): Map<string, Path | undefined> {
  const images = new Map<string, Path | undefined>();
  for (const { role, containers } of podsOf(runnable)) {
    const { image } = containers[0];
    if (image !== undefined && !images.has(image) && !isDeferred(image) && !hasPlaceholder(image))
      images.set(image, originOf(runnable, `spark.kubernetes.${role}.container.image`, 'spark.kubernetes.container.image'));
  }
  return images;
}

export const unpinnedImage: Rule = {
  id: 'unpinned-image',
  severity: 'warning',
  judgesOneValue: true,
  summary: "Spark's image has the tag `latest`, or none. It changes unannounced, and nodes may hold different versions of it.",
  ...anyRunnable(function* (runnable) {
    for (const [image, at] of imagesOf(runnable)) {
      if (image.includes('@') || !/(:latest|(^|\/)[^/:]+)$/.test(image)) continue;
      yield {
        message: `the image "${image}" is whatever was pushed last, so the driver and the executors may even run different code.`,
        fix: 'give a fixed tag or a digest.',
        at,
      };
    }
  }),
};

export const versionMismatch: Rule = {
  id: 'version-mismatch',
  severity: 'warning',
  needs: ['apache-build', 'image'],
  summary:
    "An image's tag names another minor version of Spark than `sparkVersion`, or the driver's and the executors' images differ in that version.",
  ...anyRunnable(function* (runnable) {
    const { version, props } = runnable;
    if (version.assumed) return;
    for (const [image, at] of imagesOf(runnable)) {
      const tagged = imageVersion(image);
      if (tagged === undefined || (tagged.major === version.major && tagged.minor === version.minor)) continue;
      const isStated = props.sparkVersion !== undefined;
      yield {
        message: `the tag of "${image}" says Spark ${tagged.text}, but ${isStated ? 'sparkVersion' : "the workload's image"} says ${version.text}. Defaults and checks follow ${version.text}.`,
        fix: isStated
          ? `remove sparkVersion, or set it to '${tagged.text}'.`
          : 'use one version of Spark for the driver and the executors.',
        at: isStated ? ['sparkVersion'] : at,
      };
    }
  }),
};
