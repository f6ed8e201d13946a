import { POD_SECURITY_LEVELS } from '../choices';
import type {
  Access,
  AccessSubject,
  Bounds,
  Compute,
  LimitRange,
  PodBounds,
  Quota,
  SparkNamespaceProps,
  StorageClassQuota,
} from '../props/namespace';
import { byKey, choice, list, map, object, shortOr } from './combinators';
import { isolation } from './network';
import {
  annotations,
  count,
  cpuOrZero as cpu,
  dnsLabel,
  flag,
  labels,
  objectName,
  pattern,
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

// Kubernetes takes any name, also one with spaces inside. A space at either end is a slip that would match nobody.
const subjectName = pattern(/^\S(.*\S)?$/, 'a name with no space at either end', 'write it as `kubectl auth whoami` shows it.');
const subjects = list<AccessSubject>(
  byKey(
    {
      group: object<{ group: string }>({ group: subjectName }, { required: { group: true } }),
      user: object<{ user: string }>({ user: subjectName }, { required: { user: true } }),
      serviceAccount: object<Extract<AccessSubject, { serviceAccount: string }>>(
        { serviceAccount: objectName, namespace: dnsLabel },
        { required: { serviceAccount: true } },
      ),
    },
    { kind: "write { group: 'name' }, { user: 'name' } or { serviceAccount: 'name' }." },
  ),
);
const access = object<Access>({ viewers: subjects, developers: subjects, deployers: subjects });

export const namespaceSchema = object<SparkNamespaceProps>(
  {
    name: dnsLabel,
    existing: flag,
    labels,
    annotations,
    podSecurity: choice(...POD_SECURITY_LEVELS),
    quota,
    limitRange,
    access,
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
