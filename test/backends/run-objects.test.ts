// What a run has beside its driver: its share of a quota, its protection, and its submitter.
import { plan } from 'spark-constructs';
import { stream } from '../rules/support';
import { envOf, launchOf, mountsOf, WAYS } from '../support/launch';
import { chartOf, job, only, synth } from '../support/synth';

const planned = (props: object, namespace: object = {}) => plan(chartOf(job(props, namespace))).namespaces[0].workloads[0];

test.each([
  ['native client', { configmaps: 1 }],
  ['native cluster', { configmaps: 3, services: 1 }],
  ['kubeflow', { configmaps: 3, services: 2 }],
  ['apache', { configmaps: 3, services: 1 }],
] as const)('%s: a run counts the objects that Spark makes', (way, objects) =>
  expect(planned(WAYS[way]).least).toMatchObject(objects),
);

test("a schedule's kept attempts count with their claims", () => {
  const props = {
    retries: 2,
    schedule: { cron: '@daily' },
    shuffle: { type: 'pvc', storageClass: 'a', size: '1Gi' },
    executor: { instances: 1 },
  };
  // The live attempt, two before it, three of one failed run, and two for each of three that succeeded.
  expect(planned(props).peak.persistentvolumeclaims).toBe(12);
});

test('a disruption budget covers the driver and its submitter', () => {
  expect(only(synth(job({ disruptionBudget: true })), 'PodDisruptionBudget').spec.selector).toEqual({
    matchLabels: { 'spark-constructs/workload': 'etl' },
    matchExpressions: [{ key: 'spark-role', operator: 'In', values: ['driver', 'submitter'] }],
  });
});

test.each([
  [{ identity: { type: 'gke', email: 'a@b.iam.gserviceaccount.com' } }, { to: [{ ipBlock: { cidr: '169.254.169.252/30' } }] }],
  [
    { shuffle: { type: 'celeborn', masters: ['a:9097'] } },
    { ports: expect.arrayContaining([{ protocol: 'TCP', port: 1024, endPort: 65_535 }]) },
  ],
])('listed egress still allows what %j needs', (props, rule) => {
  const { egress } = only(synth(job({ ...props, networkPolicy: { egress: [] } })), 'NetworkPolicy').spec;
  expect(egress).toContainEqual(expect.objectContaining(rule));
});

test("a Kubeflow stream's driver first removes the last one's executors", () => {
  const { driverPod } = launchOf(stream({ backend: 'kubeflow' }));
  expect([driverPod.spec.containers[0].command[2], envOf(driverPod).SPARK_WORKLOAD]).toEqual([
    expect.stringContaining('spark-role=executor'),
    'etl',
  ]);
});

describe('the native submitter', () => {
  const CLUSTER = WAYS['native cluster'];

  test("that looks a file up has each of the driver's Secrets, and no claim", () => {
    const volumes = { a: { secret: 'a', path: '/a' }, b: { configMap: 'b', path: '/b' }, c: { claim: 'c', path: '/c' } };
    const { submitterPod } = launchOf(
      job({ ...CLUSTER, volumes, envFrom: [{ secret: 'keys' }], dependencies: { files: ['https://a.example.com/b'] } }),
    );
    expect(mountsOf(submitterPod).filter((path) => path.length === 2)).toEqual(['/a', '/b']);
    expect(submitterPod.spec.containers[0].envFrom).toEqual([{ secretRef: { name: 'keys' } }]);
  });

  test('hands its own parameters to the driver', () => {
    const { submitter, submitterPod } = launchOf(job({ ...CLUSTER, parameters: { region: 'eu' } }));
    expect(submitter!['spark.kubernetes.driver.annotation.parameters.spark-constructs/region']).toBe('$(SPARK_PARAMETER_region)');
    expect(submitterPod.metadata.annotations['parameters.spark-constructs/region']).toBe('eu');
  });

  test('has the CPU limit that a quota demands', () => {
    const { submitterPod } = launchOf(job(CLUSTER, { quota: { limits: { cpu: 9 } } }));
    expect(submitterPod.spec.containers[0].resources.limits.cpu).toBe('1');
  });
});
