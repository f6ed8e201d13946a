// Reads back what client-driver.ts and submitter.ts write. It serves every spec that has a pod `template`.
import { type Dictionary, isPlain } from '../../model/data';
import { inFormOf, parseEmbedded } from '../../model/embedded-yaml';
import { mergePod } from '../../model/pod-merge';
import type { PodTemplate } from '../../model/props/kubernetes';
import { settingsInArguments } from '../../spark/driver-settings';
import { carriedFilesOf, type FileOfPod } from '../../spark/pod-parts';
import { settingsInFile } from '../../spark/settings-file';
import type { SpecReader } from '../backend';

interface Spec {
  readonly template?: PodTemplate;
}

/** The template for a role that a pod carries in an annotation. */
function carriedPod(pod: PodTemplate, role: string): { file: FileOfPod; pod: PodTemplate } | undefined {
  const file = carriedFilesOf(pod).find(({ id }) => id === role);
  try {
    const parsed: unknown = file && parseEmbedded(file.content);
    return file && isPlain(parsed) ? { file, pod: parsed } : undefined;
  } catch {
    // The annotation was edited in the cluster. Spark reports the invalid text when it reads it.
    return undefined;
  }
}

function podsIn({ template }: Spec): PodTemplate[] {
  return template ? [template, ...['driver', 'executor'].flatMap((role) => carriedPod(template, role)?.pod ?? [])] : [];
}

export const nativeReader: SpecReader<Spec> = {
  pods: podsIn,
  settings: (spec) =>
    Object.assign({}, ...podsIn(spec).flatMap((pod) => [settingsInFile(pod), settingsInArguments(pod)])) as Dictionary<string>,
  withDriver({ template = {}, ...spec }, change) {
    const carried = carriedPod(template, 'driver');
    const annotations = carried && { [carried.file.annotation]: inFormOf(carried.file.content, change(carried.pod)) };
    return { ...spec, template: carried ? mergePod(template, { metadata: { annotations } }) : change(template) };
  },
};
