// Gives the PersistentVolumeClaims that are made for each pod the labels that the user gave that pod, as cost reports need.
import { type Dictionary, mergePatch, sortedEntries, valueAt } from '../../model/data';
import { editionOf } from '../../model/editions';
import type { PodTemplate, PodVolume } from '../../model/props/kubernetes';
import { atLeast } from '../../model/version';
import { type Intent, type Role, ROLES } from '../../model/workload';
import { confVolumes } from '../conf-volumes';
import type { Draft } from '../draft';

export interface MissingLabels {
  readonly volume: string;
  readonly labels: Dictionary<string>;
  /** For a claim that Spark makes, the start of the settings for its labels. Kubernetes makes the others from the template. */
  readonly prefix?: string;
}

/** The role's claims that could have its labels and lack some. A label that a claim states for itself keeps its value. */
export function missingClaimLabels(
  role: Role,
  { props, version }: Pick<Intent, 'props' | 'version'>,
  template: PodTemplate,
  conf: Dictionary<string>,
): MissingLabels[] {
  const wanted = sortedEntries<string>({ ...props[role].labels, ...props[role].pod?.metadata?.labels });
  if (wanted.length === 0) return [];
  const unless = (has: (key: string) => boolean): Dictionary<string> => Object.fromEntries(wanted.filter(([key]) => !has(key)));
  const ofKubernetes = (template.spec?.volumes ?? []).flatMap(({ name, ephemeral }) => {
    const own = valueAt<Dictionary>(ephemeral, ['volumeClaimTemplate', 'metadata', 'labels']) ?? {};
    return ephemeral ? { volume: name, labels: unless((key) => Object.hasOwn(own, key)) } : [];
  });
  // Spark has settings for a claim's labels from 4.0.
  const ofSpark = (atLeast(version, 4, 0) ? confVolumes(role, conf) : []).flatMap(({ volume: { name, ephemeral } }) => {
    const prefix = `spark.kubernetes.${role}.volumes.persistentVolumeClaim.${name}.label.`;
    return ephemeral ? { volume: name, prefix, labels: unless((key) => prefix + key in conf) } : [];
  });
  return [...ofKubernetes, ...ofSpark].filter(({ labels }) => Object.keys(labels).length > 0);
}

function withLabels(volume: PodVolume, labels: Dictionary<string>): PodVolume {
  return mergePatch(volume, { ephemeral: { volumeClaimTemplate: { metadata: { labels } } } }) as PodVolume;
}

export function claimLabels(draft: Draft): void {
  if (!editionOf(draft.props).labelsClaims) return;
  const { conf } = draft.settings.split();
  for (const role of ROLES) {
    for (const { volume, labels, prefix } of missingClaimLabels(role, draft, draft.templates[role], conf)) {
      if (prefix === undefined) {
        const volumes = draft.templates[role].spec?.volumes?.filter(({ name }) => name === volume);
        draft.patchPod(role, { spec: { volumes: volumes?.map((one) => withLabels(one, labels)) } });
      } else for (const [key, value] of Object.entries(labels)) draft.settings.fallback(prefix + key, value);
    }
  }
}
