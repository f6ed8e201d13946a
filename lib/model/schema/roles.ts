import type { DriverProps, ExecutorProps, ExecutorRange, Gpu } from '../props/roles';
import type { CustomSpot, Decommission, ProviderSpot } from '../props/spot';
import { roleProp, say } from '../wording';
import { byKey, choice, list, object, type Shape, shortOr } from './combinators';
import { RANGE_HINTS, ROLE_HINTS } from './hints';
import { podShape, taints } from './pods';
import {
  absolutePath,
  count,
  cpu,
  duration,
  durationOrZero,
  flag,
  flagOr,
  integer,
  labels,
  nameOfObject,
  patternOrDeferred,
  size,
  sizeOrZero,
  uri,
  word,
} from './values';

const gpuCount = integer(1);
const gpuOptions = object<Gpu>(
  { count: gpuCount, vendor: nameOfObject("write it like 'nvidia.com'."), discoveryScript: absolutePath },
  { required: { count: true } },
);

const range = object<ExecutorRange>(
  { min: count, max: integer(1), initial: count, idleTimeout: duration, trackingTimeout: duration },
  {
    required: { min: true, max: true },
    hints: RANGE_HINTS,
    check: ({ min, max, initial = min }) => {
      if (min > max) return { complaint: `has min ${min} above max ${max}`, fix: 'lower min or raise max.' };
      return initial < min || initial > max
        ? { complaint: `has initial ${initial}, outside ${min} to ${max}`, fix: 'bring initial into the range.' }
        : undefined;
    },
  },
);

const provider = choice('karpenter', 'eks', 'gke', 'aks');
const spotShape = {
  mode: choice('required', 'preferred'),
  taints,
  decommission: flagOr(object<Decommission>({ gracePeriod: duration, fallbackStorage: uri })),
  speculation: flag,
};
const spotOptions = byKey({
  provider: object<ProviderSpot>({ provider, ...spotShape }, { required: { provider: true } }),
  labels: object<CustomSpot>(
    { labels, ...spotShape },
    {
      required: { labels: true },
      check: (spot) =>
        Object.keys(spot.labels).length > 0
          ? undefined
          : { complaint: 'has no labels', fix: 'give the labels of your spot nodes, or a provider.' },
    },
  ),
});

export const javaOptions = list(patternOrDeferred(/./s, 'one JVM option', 'remove the empty item.'));

const driverShape: Shape<DriverProps> = {
  ...podShape,
  cores: integer(
    1,
    undefined,
    say`cores are Spark's task slots; for a fraction of a CPU, keep cores at 1 and set ${roleProp('cpuRequest')}, such as '500m'.`,
  ),
  cpuRequest: cpu,
  cpuLimit: cpu,
  memory: size,
  memoryOverhead: sizeOrZero,
  gpu: shortOr(gpuCount, gpuOptions),
  javaOptions,
  gracePeriod: durationOrZero,
  image: word,
};

export const driver = object<DriverProps>(driverShape, {
  hints: {
    ...ROLE_HINTS,
    instances: 'move it into executor: there is one driver.',
    spot: 'set it on the executor: losing the driver loses the whole job.',
  },
});

export const executor = object<ExecutorProps>(
  {
    ...driverShape,
    instances: shortOr(integer(1), range),
    offHeapMemory: size,
    pythonMemory: size,
    maxFailures: count,
    spot: shortOr(provider, spotOptions),
  },
  { hints: ROLE_HINTS },
);
