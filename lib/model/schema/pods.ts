import { isPlusVolume, volumeSourceOf } from '../cdk8s-values';
import { TAINT_EFFECTS } from '../choices';
import type { NodePoolFacts, Taint } from '../props/node-pool';
import type { EnvSource, HostPath, PlacementProps, PodProps, Volume } from '../props/pods';
import type { Reference, SizeLike } from '../props/values';
import { byKey, choice, custom, list, map, object, type Schema, type Shape, shortOr } from './combinators';
import { VOLUME_HINTS } from './hints';
import { kubernetesType, podTemplate } from './kubernetes';
import {
  absolutePath,
  annotations,
  anyEnvValue,
  constructWith,
  count,
  dnsLabel,
  flag,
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
  object<Taint>({ key: labelKey, value: labelValue, effect: choice(...TAINT_EFFECTS) }, { required: { key: true } }),
);

const mount = { path: absolutePath, subPath: relativePath, readOnly: flag };
const hints = VOLUME_HINTS;
type VolumeOf<Source extends string> = Extract<Volume, Record<Source, NonNullable<unknown>>>;

const emptyDir = object<{ size?: SizeLike; inMemory?: boolean }>(
  { size, inMemory: flag },
  { hints: { sizeLimit: 'call it size.', medium: 'write inMemory: true.' } },
);
const hostPathType = choice('Directory', 'DirectoryOrCreate', 'File', 'FileOrCreate', 'Socket', 'CharDevice', 'BlockDevice');
const hostPath = object<HostPath>({ path: absolutePath, type: hostPathType, owner: count }, { required: { path: true } });
const plusVolume = custom<VolumeOf<'volume'>['volume']>(
  'a Volume of cdk8s-plus that has a source',
  'make one with Volume.from...() other than fromName(), or replace volume with claim and give a PersistentVolumeClaim.',
  // Kubernetes would mount an emptyDir for a volume without a source, and the job would lose what it writes there.
  (value) => isPlusVolume(value) && Object.keys(volumeSourceOf(value)).length > 0,
);
const volume = byKey(
  {
    secret: object<VolumeOf<'secret'>>({ ...mount, secret: reference }, { required: { path: true, secret: true }, hints }),
    configMap: object<VolumeOf<'configMap'>>(
      { ...mount, configMap: reference },
      { required: { path: true, configMap: true }, hints },
    ),
    claim: object<VolumeOf<'claim'>>({ ...mount, claim: reference }, { required: { path: true, claim: true }, hints }),
    hostPath: object<VolumeOf<'hostPath'>>(
      { ...mount, hostPath: shortOr(absolutePath, hostPath) },
      { required: { path: true, hostPath: true }, hints },
    ),
    emptyDir: object<VolumeOf<'emptyDir'>>({ ...mount, emptyDir }, { required: { path: true, emptyDir: true }, hints }),
    volume: object<VolumeOf<'volume'>>({ ...mount, volume: plusVolume }, { required: { path: true, volume: true }, hints }),
  },
  hints,
);

const envSource = byKey({
  secret: object<Extract<EnvSource, { secret: Reference }>>({ secret: reference }, { required: { secret: true } }),
  configMap: object<Extract<EnvSource, { configMap: Reference }>>({ configMap: reference }, { required: { configMap: true } }),
});

const variableName = pattern(
  /^[-._a-z][-.\w]*$/i,
  "a variable's name: letters, digits, '_', '-' and '.', with no digit first",
  "write it like 'DB_HOST'.",
);

export const placementShape: Shape<PlacementProps> = {
  nodeSelector: labels,
  tolerations: list(kubernetesType('Toleration')),
  affinity: kubernetesType('Affinity'),
  nodePool: constructWith<NodePoolFacts>({ name: word, labels, taints }, 'a declared node pool'),
  priorityClass: objectName,
};

export const envSources: Schema<readonly EnvSource[]> = list(envSource);

export const podShape: Shape<PodProps> = {
  ...placementShape,
  labels,
  annotations,
  env: map(variableName, anyEnvValue),
  envFrom: envSources,
  volumes: map(dnsLabel, volume),
  pod: podTemplate,
};
