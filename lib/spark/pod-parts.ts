// Small builders for parts of a pod: variables, tolerations, selectors, and files that are mounted from an annotation.
import { DEFAULT } from '../model/choices';
import type { Dictionary } from '../model/data';
import { escapeExpansion } from '../model/escape';
import { ROLE_LABEL, WORKLOAD_LABEL } from '../model/manifest';
import type { EnvVar, PodTemplate, PodVolume, Toleration } from '../model/props/kubernetes';
import type { Taint } from '../model/props/node-pool';
import type { EnvSource } from '../model/props/pods';
import type { EnvValue } from '../model/props/values';
import { nameOf } from '../model/reference';
import { FILES_FOLDER } from '../model/sources/types';

/** The name of Spark's container while a template is built, and in the `pod` prop. */
export const SPARK_CONTAINER = 'spark';

export function envVar(name: string, value: EnvValue): EnvVar {
  if (typeof value !== 'object') return { name, value: escapeExpansion(String(value), 'v') };
  if (value.secret !== undefined) return { name, valueFrom: { secretKeyRef: { name: nameOf(value.secret), key: value.key } } };
  return { name, valueFrom: { configMapKeyRef: { name: nameOf(value.configMap), key: value.key } } };
}

/** A source of a projected volume: one key under the given path, or without a key all of them. */
export function projectionOf(source: EnvSource & { readonly key?: string }, path?: string): Dictionary {
  const items = source.key === undefined ? undefined : [{ key: source.key, path }];
  return source.secret === undefined
    ? { configMap: { name: nameOf(source.configMap), items } }
    : { secret: { name: nameOf(source.secret), items } };
}

export function fieldVar(name: string, fieldPath: string): EnvVar {
  return { name, valueFrom: { fieldRef: { fieldPath } } };
}

export function tolerationOf({ key, value, effect = DEFAULT.effect }: Taint): Toleration {
  return value === undefined ? { key, operator: 'Exists', effect } : { key, operator: 'Equal', value, effect };
}

export function selectorOf(workload: string, role?: string): Dictionary<string> {
  return role === undefined ? { [WORKLOAD_LABEL]: workload } : { [WORKLOAD_LABEL]: workload, [ROLE_LABEL]: role };
}

export interface AnnotationFile {
  /** Where the container finds it. */
  readonly path: string;
  readonly patch: PodTemplate;
}

export function annotationOfFile(id: string): string {
  return `spark-constructs/${id}`;
}

/**
 * A file that is stored in a pod annotation and mounted through the downward API. Unlike a ConfigMap, it cannot change during a
 * run. `id` names the annotation, the volume and the folder.
 */
export function annotationFile(id: string, fileName: string, content: string, container = SPARK_CONTAINER): AnnotationFile {
  const annotation = annotationOfFile(id);
  const name = `spark-constructs-${id}`;
  const mountPath = `${FILES_FOLDER}/${id}`;
  const items = [{ path: fileName, fieldRef: { fieldPath: `metadata.annotations['${annotation}']` } }];
  return {
    path: `${mountPath}/${fileName}`,
    patch: {
      metadata: { annotations: { [annotation]: content } },
      spec: {
        volumes: [{ name, downwardAPI: { items } }],
        containers: [{ name: container, volumeMounts: [{ name, mountPath, readOnly: true }] }],
      },
    },
  };
}

export interface FileOfPod {
  readonly id: string;
  readonly annotation: string;
  readonly volume: PodVolume;
  readonly fileName: string;
  readonly content: string;
}

/** The files that `carriedFile` has put in a pod. */
export function carriedFilesOf({ metadata, spec }: PodTemplate): FileOfPod[] {
  return (spec?.volumes ?? []).flatMap((volume) => {
    const [, id = ''] = /^spark-constructs-(.+)/.exec(volume.name) ?? [];
    const annotation = annotationOfFile(id);
    const content = metadata?.annotations?.[annotation];
    const [item] = (volume.downwardAPI as { items?: { path: string }[] } | undefined)?.items ?? [];
    return content === undefined || item === undefined ? [] : { id, annotation, volume, fileName: item.path, content };
  });
}
