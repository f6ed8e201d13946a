import type * as Props from '../props/shuffle';
import { byType, choice, list, variant } from './combinators';
import { className } from './program';
import { absolutePath, constructWith, flag, patternOrDeferred, port, size, storageClassName } from './values';

export const shuffle = byType(
  variant<Props.EmptyDirShuffle>({ type: choice('emptyDir'), size }, { required: { type: true } }),
  variant<Props.MemoryShuffle>({ type: choice('memory'), size }, { required: { type: true, size: true } }),
  variant<Props.HostPathShuffle>({ type: choice('hostPath'), path: absolutePath }, { required: { type: true, path: true } }),
  variant<Props.ClaimShuffle>(
    { type: choice('pvc'), storageClass: storageClassName, size, reuse: flag },
    { required: { type: true, storageClass: true, size: true } },
  ),
  variant<Props.CelebornShuffle>(
    {
      type: choice('celeborn'),
      masters: list(patternOrDeferred(/^[^\s,/]+:\d+$/, 'a host and a port', "write it like 'celeborn-master-0.celeborn:9097'.")),
    },
    {
      required: { type: true, masters: true },
      check: ({ masters }) => (masters.length > 0 ? undefined : { complaint: 'has no masters', fix: 'list at least one.' }),
    },
  ),
  variant<Props.PluginShuffle>(
    { type: choice('plugin'), manager: className, dataIo: className, reliable: flag },
    {
      required: { type: true },
      check: ({ manager, dataIo }) =>
        (manager ?? dataIo) ? undefined : { complaint: 'names no class', fix: 'give manager, dataIo or both.' },
    },
  ),
  variant<Props.ServiceShuffle>(
    {
      type: choice('service'),
      service: constructWith<Props.ServiceShuffle['service']>({ hostPath: absolutePath, port }, 'a SparkShuffleService'),
    },
    { required: { type: true, service: true } },
  ),
);
