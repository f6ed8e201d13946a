import type { Taint } from '../props/node-pool';
import type { PlacementProps, PodProps } from '../props/pods';
import { VOLUME_HINTS } from './hints';
import { byKey, choice, list, map, object, type Schema, type Shape } from './kit';
import { kubernetesType, podTemplate } from './kubernetes';
import {
  absolutePath,
  annotations,
  dnsLabel,
  envValue,
  flag,
  having,
  labelKey,
  labels,
  labelValue,
  objectName,
  pattern,
  reference,
  relativePath,
  size,
  word,
} from './values';

export const taints = list(
  object<Taint>(
    { key: labelKey, value: labelValue, effect: choice('NoSchedule', 'PreferNoSchedule', 'NoExecute') },
    { required: ['key'] },
  ),
);

function volumeOf(source: string, schema: Schema): [string, Schema] {
  const shape = { path: absolutePath, subPath: relativePath, readOnly: flag, [source]: schema };
  return [source, object<Record<string, unknown>>(shape, { required: ['path'], hints: VOLUME_HINTS })];
}

const volume = byKey(
  Object.fromEntries([
    volumeOf('secret', reference),
    volumeOf('configMap', reference),
    volumeOf('claim', reference),
    volumeOf('hostPath', absolutePath),
    volumeOf('emptyDir', object({ size }, { hints: { sizeLimit: 'call it size.' } })),
  ]),
  VOLUME_HINTS,
);

const variableName = pattern(
  /^[-._a-z][-.\w]*$/i,
  "a variable's name: letters, digits, '_', '-' and '.', with no digit first",
  "write it like 'DB_HOST'.",
);

export const placementShape: Shape<PlacementProps> = {
  nodeSelector: labels,
  tolerations: list(kubernetesType('Toleration')),
  affinity: kubernetesType('Affinity'),
  nodePool: having({ name: word, labels, taints }, 'a declared node pool'),
  priorityClass: objectName,
};

export const podShape: Shape<PodProps> = {
  ...placementShape,
  labels,
  annotations,
  env: map(variableName, envValue),
  envFrom: list(byKey({ secret: object({ secret: reference }), configMap: object({ configMap: reference }) })),
  volumes: map(dnsLabel, volume),
  pod: podTemplate,
};
