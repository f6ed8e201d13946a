// Moves the files in steps' pod annotations to the Workflow's annotations or to ConfigMaps. They cannot stay, because Argo stores
// each step's annotations twice (also those of `podMetadata`) and expands the tags in them.
import { type Dictionary, unlessEmpty } from '../../model/data';
import { isDeferred } from '../../model/deferred';
import { digestOf } from '../../model/digest';
import type { Manifest } from '../../model/manifest';
import type { PodTemplate } from '../../model/props/kubernetes';
import { carriedFilesOf, type FileOfPod } from '../../spark/pod-parts';
import { SETTINGS_FILE } from '../../spark/settings-file';
import { metadataOf, type MetadataOwner } from '../common';
import { isRewritten, tag, withoutTags } from './expressions';

/**
 * The largest step template. Argo passes a template to its pod in one environment variable. It puts a larger one in a ConfigMap,
 * which its Helm chart gives it no permission to create (workflowpod.go).
 */
export const STEP_BYTES = 128 * 1024;
/** The most file content in a Workflow's annotations. Argo pastes each file into the template of every step that uses it. */
const MAX_ANNOTATION_BYTES = 96 * 1024;
/** Reserved for what Argo adds to a template, and for the values of parameters. */
const ARGO_OVERHEAD_BYTES = 2 * 1024;

/** The size of a value in Argo's JSON, which escapes `<`, `>` and `&` as six characters. Only the length matters here. */
export function bytesInArgo(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value).replace(/[<>&]/g, '\\u0000'));
}

export interface SharedFiles {
  /** The files that go in the Workflow's annotations, where a later deploy cannot change them. */
  readonly annotations: Dictionary<string>;
  /** The remaining files. Each ConfigMap is named by a digest of its content. */
  readonly configMaps: readonly Manifest[];
  /** Returns the pod with its files read from those annotations and ConfigMaps. */
  relocate(pod: PodTemplate): PodTemplate;
  /** Whether the template of the pod's step still fits once Argo has pasted its files in. */
  fitsInStep(template: object, pod: PodTemplate): boolean;
}

/** The executor template and the settings stay in their step, because they differ for each and can be escaped against Argo. */
function staysInStep({ id }: FileOfPod): boolean {
  return id === 'executor' || id === SETTINGS_FILE;
}

export function sharedFiles(
  pipeline: MetadataOwner,
  pods: readonly PodTemplate[],
  annotationBytes = MAX_ANNOTATION_BYTES,
): SharedFiles {
  const files = pods.flatMap(carriedFilesOf).filter((file) => !staysInStep(file));
  const texts = [...new Set(files.map(({ content }) => content))].sort((a, b) => a.length - b.length);
  const ids = new Map(texts.map((text) => [text, `file-${digestOf(text, 10)}`]));
  const annotations: Record<string, string> = {};
  const configMaps: Manifest[] = [];
  let room = annotationBytes;
  for (const [text, id] of ids) {
    if (text.includes('{{') || isRewritten(text) || isDeferred(text) || Buffer.byteLength(text) > room) {
      configMaps.push({ apiVersion: 'v1', kind: 'ConfigMap', metadata: metadataOf(pipeline, `-${id}`), data: { [id]: text } });
    } else {
      annotations[`spark-constructs/${id}`] = text;
      room -= Buffer.byteLength(text);
    }
  }

  const relocate = (pod: PodTemplate): PodTemplate => {
    const own: Record<string, string> = { ...pod.metadata?.annotations };
    const volumes = [...(pod.spec?.volumes ?? [])];
    for (const file of carriedFilesOf(pod)) {
      const { annotation, content, volume, fileName } = file;
      const id = ids.get(content) ?? '';
      if (staysInStep(file)) own[annotation] = withoutTags(content);
      else if (`spark-constructs/${id}` in annotations) own[annotation] = tag(`workflow.annotations['spark-constructs/${id}']`);
      else {
        Reflect.deleteProperty(own, annotation);
        // The ConfigMap is optional, so that a pod fails instead of waiting for ever if a later deploy has removed it.
        const configMap = { name: `${pipeline.name}-${id}`, items: [{ key: id, path: fileName }], optional: true };
        volumes[volumes.indexOf(volume)] = { name: volume.name, configMap };
      }
    }
    return { metadata: { ...pod.metadata, annotations: own }, spec: { ...pod.spec, volumes: unlessEmpty(volumes) } };
  };
  const fitsInStep = (template: object, pod: PodTemplate): boolean => {
    const pasted = carriedFilesOf(pod).map(({ content }) => annotations[`spark-constructs/${ids.get(content)}`]);
    return bytesInArgo([template, pasted]) + ARGO_OVERHEAD_BYTES <= STEP_BYTES;
  };
  return { annotations, configMaps, relocate, fitsInStep };
}
