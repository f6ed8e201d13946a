import { plan, SparkDefaults, type SparkJob, SparkNamespace } from 'spark-constructs';
import { accepts, executorSpec, finds, history, sidecar } from '../rules/support';
import { chartOf, job, only, synth } from '../support/synth';
import { inspect, testScope } from 'spark-constructs/testing';

const TWO = { defaults: { edition: 2 } } as const;
const SHUFFLE = { shuffle: { type: 'pvc', storageClass: 'nvme', size: '100Gi' }, executor: { instances: 3 } };
const namespace = (props: object) => synth((scope) => new SparkNamespace(scope, 'team', props));
const nvme = (limits: object) => ({ quota: { storageClasses: { nvme: limits } } });
const podBounds = (pod: object) => ({ limitRange: { pod } });

test('a quota by StorageClass and limits by pod are emitted under the names that were chosen', () => {
  const objects = namespace({
    quota: { name: 'budget', storageClasses: { nvme: { storage: '4Ti', claims: 60 }, slow: { claims: 2 ** 20 } } },
    limitRange: { name: 'sizes', pod: { min: { cpu: '50m' }, max: { cpu: 16, memory: '64Gi' } } },
  });
  expect(only(objects, 'ResourceQuota')).toMatchObject({ metadata: { name: 'budget', namespace: 'team' } });
  expect(only(objects, 'ResourceQuota').spec.hard).toEqual({
    'nvme.storageclass.storage.k8s.io/requests.storage': '4Ti',
    'nvme.storageclass.storage.k8s.io/persistentvolumeclaims': '60',
    'slow.storageclass.storage.k8s.io/persistentvolumeclaims': '1048576',
  });
  expect(only(objects, 'LimitRange')).toMatchObject({
    metadata: { name: 'sizes', namespace: 'team' },
    spec: { limits: [{ type: 'Pod', min: { cpu: '50m' }, max: { cpu: '16', memory: '64Gi' } }] },
  });
});

finds('quota-exceeded', 'error', [
  ['shuffle claims over the size of a class', job(SHUFFLE, nvme({ storage: '299Gi' })), '300Gi of storage of the class "nvme"'],
  [
    'more claims than a class allows',
    job(SHUFFLE, nvme({ claims: 2 })),
    'from 3 to 2, or raise quota.storageClasses.nvme.claims',
  ],
]);

finds('outside-limit-range', 'error', [
  ['a pod over its max', job({}, podBounds({ max: { memory: '1407Mi' } })), 'the whole pod takes 1408Mi'],
  ['a pod under its min', history({}, podBounds({ min: { cpu: '251m' } })), 'lower limitRange.pod.min.cpu'],
  [
    'a sidecar that takes the pod over',
    executorSpec(sidecar({ resources: { requests: { cpu: '1m' } } }), {}, podBounds({ max: { cpu: 1 } })),
    "executors' pods, the whole pod takes 1001m",
  ],
  [
    'bounds out of order',
    (scope) => new SparkNamespace(scope, 'team', podBounds({ min: { cpu: 2 }, max: { cpu: 1 } })),
    'pod.min.cpu',
  ],
]);

accepts({
  'claims that fill a class exactly': job(SHUFFLE, nvme({ storage: '300Gi', claims: 3 })),
  'claims of another class': job(SHUFFLE, { quota: { storageClasses: { slow: { claims: 0 } } } }),
  'a pod at both bounds': job({}, podBounds({ min: { cpu: 1, memory: '1408Mi' }, max: { cpu: 1, memory: '1408Mi' } })),
  "a submitter under a pod's min": job({ deployMode: 'cluster' }, podBounds({ min: { cpu: 1, memory: '1Gi' } })),
});

test('plan counts shuffle claims by class', () => {
  const [{ quota, least }] = plan(chartOf(job(SHUFFLE, nvme({ storage: '1Ti', claims: 5 })))).namespaces;
  for (const [name, allowed, used] of [
    ['requests.storage', 2 ** 40, 300 * 2 ** 30],
    ['persistentvolumeclaims', 5, 3],
  ])
    expect([quota, least].map((use) => use[`nvme.storageclass.storage.k8s.io/${name}`])).toEqual([allowed, used]);
});

describe("a sidecar with no resources, under a LimitRange's max", () => {
  const limitRange = { max: { cpu: 16, memory: '64Gi' } };
  const resourcesIn = (props: object, policy: object) => {
    const { executorPod } = inspect(executorSpec(sidecar(), props, policy)(testScope()) as SparkJob);
    return executorPod.spec!.initContainers!.find(({ name }) => name === 'proxy')!.resources;
  };

  finds('request-from-max', 'warning', [
    ['edition 1', executorSpec(sidecar(), {}, { limitRange }), '16 of CPU and 64Gi of memory'],
  ]);
  accepts({
    'a default limit, which is then the request too': executorSpec(
      sidecar(),
      {},
      { limitRange: { ...limitRange, defaultLimit: { cpu: 1, memory: '1Gi' } } },
    ),
    'an edition 1 job in an edition 2 namespace': executorSpec(sidecar(), { edition: 1 }, { limitRange, ...TWO }),
  });

  test('edition 1 changes neither the pod nor the LimitRange', () => {
    expect(resourcesIn({}, { limitRange })).toBeUndefined();
    expect(only(namespace({ limitRange }), 'LimitRange').spec.limits[0].defaultRequest).toBeUndefined();
  });

  test('an edition 2 LimitRange has small default requests, within its bounds', () => {
    const objects = namespace({ limitRange: { ...limitRange, min: { cpu: '200m' } }, ...TWO });
    expect(only(objects, 'LimitRange').spec.limits[0].defaultRequest).toEqual({ cpu: '200m', memory: '128Mi' });
  });

  test("under someone else's LimitRange an edition 2 pod states them, and a limit where limits are added up", () => {
    const existing = { ...limitRange, existing: true };
    const requests = { cpu: '100m', memory: '128Mi' };
    expect(resourcesIn({ edition: 2 }, { limitRange: existing })).toEqual({ requests });
    expect(resourcesIn({ edition: 2 }, { limitRange: existing, quota: { limits: { cpu: 40 } } })).toEqual({
      requests,
      limits: { cpu: '500m' },
    });
  });
});

describe('a key of quota.objects', () => {
  const counting = (key: string, more: object = {}) => job({}, { quota: { objects: { [key]: 9 } }, ...more });

  finds('quota-counts-nothing', 'warning', [
    ['no group', counting('cronjobs'), "'cronjobs.batch'", 'quota/objects/cronjobs'],
    ['the wrong group', counting('deployments.batch'), "'deployments.apps'"],
    ['a singular', counting('job', TWO), "'jobs.batch'"],
    ['a resource of both operators', counting('sparkapplications', TWO), 'with its API group'],
  ]);
  accepts(
    Object.fromEntries(
      ['jobs.batch', 'serviceaccounts', 'services.nodeports', 'jobs.batch.volcano.sh', 'controllerrevisions.apps'].map((key) => [
        key,
        counting(key),
      ]),
    ),
  );

  test('gets its group in edition 2, which may come from an outer scope', () => {
    const quota = { objects: { cronjobs: 1, 'cronjobs.batch': 5, secrets: 2 } };
    const inherited = synth((scope) => new SparkNamespace(new SparkDefaults(scope, 'all', { edition: 2 }), 'team', { quota }));
    expect(only(inherited, 'ResourceQuota').spec.hard).toEqual({ 'count/cronjobs.batch': '1', secrets: '2' });
    expect(only(namespace({ quota }), 'ResourceQuota').spec.hard['count/cronjobs']).toBe('1');
  });
});
