import { POD_SECURITY_LEVELS } from '../choices';
import type { Bounds, Compute, LimitRange, PodBounds, Quota, SparkNamespaceProps, StorageClassQuota } from '../props/namespace';
import { choice, map, object, shortOr } from './combinators';
import { isolation } from './network';
import {
  annotations,
  count,
  cpuOrZero as cpu,
  dnsLabel,
  flag,
  labels,
  objectName,
  sizeOrZero as size,
  suppressions,
} from './values';
import { defaultsSchema } from './workloads';

const compute = object<Compute>({ cpu, memory: size });
const bounds = object<Bounds>({ cpu, memory: size, storage: size });
const counts = map(objectName, count);

const quota = object<Quota>(
  {
    name: objectName,
    cpu,
    memory: size,
    limits: compute,
    pods: count,
    storage: size,
    storageClasses: map(objectName, object<StorageClassQuota>({ storage: size, claims: count })),
    gpus: shortOr(count, counts),
    objects: counts,
    existing: flag,
  },
  { hints: { requests: 'put cpu and memory directly in the quota: they are requests.' } },
);

const limitRange = object<LimitRange>({
  name: objectName,
  min: bounds,
  max: bounds,
  pod: object<PodBounds>({ min: compute, max: compute }),
  defaultRequest: compute,
  defaultLimit: compute,
  existing: flag,
});

export const namespaceSchema = object<SparkNamespaceProps>(
  {
    name: dnsLabel,
    existing: flag,
    labels,
    annotations,
    podSecurity: choice(...POD_SECURITY_LEVELS),
    quota,
    limitRange,
    isolation,
    defaults: defaultsSchema,
    suppress: suppressions,
  },
  {
    check: (props) =>
      props.existing && (props.labels ?? props.annotations)
        ? {
            complaint: 'has labels or annotations for an existing namespace, which is not emitted',
            fix: 'remove them, or remove existing.',
          }
        : undefined,
  },
);
