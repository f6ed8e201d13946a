import { plan } from 'spark-constructs';
import { accepts, connect, finds, stream } from '../rules/support';
import { launchOf, WAYS } from '../support/launch';
import { chartOf, job, synth } from '../support/synth';

const single = (props: object = {}, namespace?: object) => job({ singlePod: true, ...props }, namespace);
const EXECUTOR_DEFAULTS = {
  executor: { memory: '64g', instances: { min: 5, max: 9 }, spot: 'eks' },
  shuffle: { type: 'pvc', storageClass: 'a', size: '1Ti' },
  sparkConf: { 'spark.executor.cores': 8 },
  singleZone: true,
};

test.each([
  ['a job', single()],
  ['a stream', stream({ singlePod: true })],
  ['a Kubeflow stream', stream({ singlePod: true, backend: 'kubeflow' })],
  ['a Connect server', connect({ singlePod: true })],
  ['a job with a date and retries', single({ retries: 1, schedule: { cron: '@daily', runDate: true } })],
])('%s has no Role, no token and no call to the API server', (_title, define) => {
  const objects = synth(define);
  expect(objects.filter(({ kind }) => kind.startsWith('Role'))).toEqual([]);
  expect(JSON.stringify(objects)).not.toMatch(/"automountServiceAccountToken":true|api\(\)/);
});

test.each(['kubeflow', 'apache'] as const)("%s: tasks run on the driver's cores, which the operator is not told", (backend) => {
  const { driver, submitter } = launchOf(single({ ...WAYS[backend], driver: { cores: 3 } }));
  expect([driver, submitter!].map((conf) => conf['spark.kubernetes.driver.master'])).toEqual(['local[3]', undefined]);
});

test("defaults' executors change nothing, and plan has one pod", () => {
  expect(synth(single({}, { defaults: EXECUTOR_DEFAULTS }))).toEqual(synth(single({}, {})));
  const [{ workloads }] = plan(chartOf(single({}, { defaults: EXECUTOR_DEFAULTS }))).namespaces;
  expect(workloads).toMatchObject([{ pods: [{ role: 'driver' }], peak: { pods: 1, 'requests.memory': 1408 * 2 ** 20 } }]);
});

const TINY = { quota: { cpu: 1, memory: '1Gi', pods: 1 }, limitRange: { max: { memory: '1Gi' } } };
accepts({ 'a namespace in which no executor would fit': single({ driver: { memory: '512m' } }, TINY) });
finds('quota-exceeded', 'error', [['the driver alone', single({}, { quota: { memory: '1Gi' } }), 'at least 1408Mi', 'driver']]);
finds('invalid-props', 'error', [
  ['its own executor', single({ executor: { memory: '2g' } }), 'with singlePod there are none', 'executor'],
  ['its own setting', single({ sparkConf: { 'spark.executor.instances': 2 } }), 'is for executors'],
]);
finds('unsupported-by-backend', 'error', [
  ['native cluster mode', single({ deployMode: 'cluster' }), "deployMode: 'client'", 'singlePod'],
  ['a gang under Kubeflow', single({ backend: 'kubeflow', scheduler: { type: 'volcano', queue: 'a' } }), 'gang: false'],
]);
