import { SparkNamespace } from 'spark-constructs';
import { job } from '../../support/synth';
import { accepts, executorSpec, finds, history, sidecar } from '../support';

const EXISTING_LIMITS = { quota: { limits: { cpu: 50 }, existing: true } };
const claims = (size: string) => ({ shuffle: { type: 'pvc', storageClass: 'gp3', size } });

finds('outside-limit-range', 'error', [
  [
    'a heap that fits only without its overhead',
    job({ executor: { memory: '4g' } }, { limitRange: { max: { memory: '4Gi' } } }),
    '4505Mi',
    'executor/memory',
  ],
  ['cores', job({ executor: { cores: 8 } }, { limitRange: { max: { cpu: 4 } } }), 'at most 4 of CPU', 'executor/cores'],
  ['a CPU limit', job({ driver: { cpuLimit: 8 } }, { limitRange: { max: { cpu: 4 } } }), 'limitRange.max.cpu', 'driver/cpuLimit'],
  [
    'a small request',
    job({ driver: { cpuRequest: '100m' } }, { limitRange: { min: { cpu: '200m' } } }),
    'no less than 200m',
    'driver/cpuRequest',
  ],
  [
    'a sidecar',
    executorSpec(sidecar({ resources: { requests: { memory: '8Gi' } } }), {}, { limitRange: { max: { memory: '4Gi' } } }),
    '"proxy"',
  ],
  ['a large claim', job(claims('200Gi'), { limitRange: { max: { storage: '100Gi' } } }), '200Gi of storage', 'shuffle'],
  ['a small claim', job(claims('1Gi'), { limitRange: { min: { storage: '5Gi' } } }), 'no less than 5Gi'],
  ['a server', history({ memory: '8g' }, { limitRange: { max: { memory: '4Gi' } } }), '9011Mi', 'memory'],
  [
    'a range out of order',
    (scope) => new SparkNamespace(scope, 'team', { limitRange: { defaultLimit: { cpu: 8 }, max: { cpu: 4 } } }),
    'is above limitRange.max',
    'limitRange/defaultLimit/cpu',
  ],
]);

finds('request-above-limit', 'error', [
  ['cores above cpuLimit', job({ executor: { cores: 4, cpuLimit: 2 } }), 'defaults to cores', 'executor/cpuLimit'],
  [
    'a limit in sparkConf',
    job({ sparkConf: { 'spark.kubernetes.driver.limit.cores': '500m' } }),
    '500m',
    'sparkConf/spark.kubernetes.driver.limit.cores',
  ],
  [
    "a sidecar above the range's default",
    executorSpec(
      sidecar({ resources: { requests: { memory: '1Gi' } } }),
      {},
      { limitRange: { defaultLimit: { memory: '256Mi' } } },
    ),
    "LimitRange's default",
  ],
]);

finds('quota-needs-resources', 'error', [
  [
    'no CPU limit',
    job({ driver: { cpuLimit: 1 } }, EXISTING_LIMITS),
    'set cpuLimit under driver, executor or both.',
    'executor/cpuLimit',
  ],
  ['a bare sidecar', executorSpec(sidecar(), {}, { quota: { memory: '100Gi', existing: true } }), 'requests.memory'],
  ['a server', history({}, EXISTING_LIMITS), 'limits.cpu', 'cpuLimit'],
  ['a server, which has no roles', history({}, EXISTING_LIMITS), 'set cpuLimit.'],
]);

accepts({
  'a pod of exactly the maximum': job({ executor: { memory: '4g' } }, { limitRange: { max: { memory: '4505Mi' } } }),
  "cores above the range's default limit": job({ executor: { cores: 4 } }, { limitRange: { defaultLimit: { cpu: 1 } } }),
  'limits that a LimitRange fills in': executorSpec(
    sidecar(),
    {},
    { ...EXISTING_LIMITS, limitRange: { defaultLimit: { cpu: 1 }, existing: true } },
  ),
  'a bare sidecar under a quota of our own': executorSpec(sidecar(), {}, { quota: { memory: '100Gi', limits: { cpu: 50 } } }),
});
