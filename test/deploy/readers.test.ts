// The commands read workloads back from their objects. What they read must be what the model had.
import { ConfigMap, Secret } from 'cdk8s-plus-28';
import fc from 'fast-check';
import { SparkNamespace, SparkPipeline } from 'spark-constructs';
import { podManifest } from '../../lib/backends/common';
import { footprintOf } from '../../lib/backends/footprint';
import { referencesOf } from '../../lib/deploy/state/references';
import { categoryOf } from '../../lib/kube/run-kinds';
import { demandOf, isSinglePod, podTemplatesOf, settingsOf } from '../../lib/deploy/state/settings';
import { isNative } from '../../lib/model/traits';
import { deliveryOf } from '../../lib/spark/delivery';
import { defineGenerated, definitions } from '../support/arbitrary';
import { runs } from '../support/runs';
import { type Define, IMAGE, job, PYTHON_MAIN, synth } from '../support/synth';
import { workloadOf } from '../support/workload';
import { jobs, NIGHTLY, Shop } from './support/commands';

const WAYS = [{}, { deployMode: 'cluster' }, { backend: 'kubeflow' }, { backend: 'apache' }];
const SCHEDULED = WAYS.slice(0, 3).map((way) => ({ ...way, ...NIGHTLY }));
const IN_BOTH_EDITIONS = [...WAYS, ...SCHEDULED].flatMap((way) => [way, { ...way, edition: 2 }]);
const DEMAND = ['pods', 'requests.cpu', 'requests.memory'];

const mainOf = (define: Define) => synth(define).findLast((object) => categoryOf(object) !== 'support');
const pick = (amounts: any, keys: string[]) => Object.fromEntries(keys.map((key) => [key, amounts[key]]));
const namesIn = (object: any) => [...new Set(referencesOf(object).map(({ kind, name }) => `${kind} ${name}`))].sort();
const pipeline =
  (steps: any): Define =>
  (scope) =>
    new SparkPipeline(new SparkNamespace(scope, 'team', { defaults: { image: IMAGE } }), 'orders', { steps });

test('the sizes and the number of pods of any workload are read back as the model has them', () => {
  const withProgram = definitions().filter(({ kind }) => kind !== 'connect');
  fc.assert(
    fc.property(withProgram, (generated) => {
      const define = defineGenerated(generated);
      const workload = workloadOf(define);
      const sizes = Object.keys(workload.conf).filter((key) =>
        /^spark\.(driver|executor)\.(cores|memory|memoryOverhead)$/.test(key),
      );
      expect(sizes).not.toEqual([]);
      expect(pick(settingsOf(mainOf(define)), sizes)).toEqual(pick(workload.conf, sizes));
      expect(demandOf(mainOf(define)).pods).toBe(footprintOf(workload).least.pods);
    }),
    runs(60),
  );
});

test("edition 2's settings file and YAML give back the settings and the executors of any native workload", () => {
  fc.assert(
    fc.property(definitions(), (generated) => {
      const define = defineGenerated({ ...generated, props: { ...generated.props, edition: 2 } });
      const workload = workloadOf(define);
      fc.pre(isNative(workload) && !workload.props.singlePod);
      const main = mainOf(define);
      expect(settingsOf(main)).toMatchObject(deliveryOf(workload).conf);
      expect(podTemplatesOf(main).at(-1)).toEqual(podManifest(workload.executor.template));
    }),
    runs(60),
  );
});

describe.each(IN_BOTH_EDITIONS)('with %j', (way) => {
  // Native cluster mode refuses singlePod.
  const singlePod = 'deployMode' in way ? [] : [{ singlePod: true }];
  test.each<object>([
    ...singlePod,
    { executor: { instances: 3, cores: 2, memory: '3g' } },
    { executor: { instances: { min: 2, max: 9 } } },
  ])('the demand of %j is its footprint', (props) => {
    const define = job({ ...way, ...props });
    expect(pick(demandOf(mainOf(define)), DEMAND)).toEqual(pick(footprintOf(workloadOf(define)).least, DEMAND));
    expect(isSinglePod(mainOf(define))).toBe('singlePod' in props);
  });

  test('every reference is found, on either role, and no word of an argument is taken for one', () => {
    const define = job({
      ...way,
      serviceAccount: 'lender',
      args: ['secretName', 'decoy', '--conf', 'spark.kubernetes.driver.secretKeyRef.A=decoy:a'],
      labels: { secret: 'decoy' },
      imagePullSecrets: ['registry'],
      sparkConf: { 'spark.mine.token': { secret: 'of-setting', key: 'a' } },
      driver: { env: { A: { secret: 'of-driver', key: 'a' } } },
      executor: { envFrom: [{ configMap: 'of-executor' }], volumes: { data: { claim: 'data', path: '/data' } } },
    });
    expect(namesIn(mainOf(define))).toEqual([
      'ConfigMap of-executor',
      'PersistentVolumeClaim data',
      'Secret of-driver',
      'Secret of-setting',
      'Secret registry',
      'ServiceAccount lender',
    ]);
  });
});

test.each([1, 2])('a pipeline of edition %d has the references of all its steps, and the demand of the largest', (edition) => {
  const small = { edition, main: PYTHON_MAIN, singlePod: true, env: { A: { secret: 'of-small', key: 'a' } } };
  const large = { edition, main: PYTHON_MAIN, executor: { instances: 3, envFrom: [{ configMap: 'of-large' }] } };
  expect(demandOf(mainOf(pipeline({ small }))).pods).toBe(1);
  const both = mainOf(pipeline({ small, large }));
  expect(demandOf(both).pods).toBe(4);
  expect(namesIn(both)).toEqual(expect.arrayContaining(['ConfigMap of-large', 'Secret of-small', 'ServiceAccount orders']));
});

test('run deploys no object whose name is only a word of the manifest', async () => {
  const named = (name: string) => ({ metadata: { name, namespace: 'team' } });
  const shop = new Shop(
    jobs({ orders: { env: { A: { secret: 'login', key: 'a' } } } }, (team) => [
      ...['spark', 'driver', 'login'].map((name) => new Secret(team, name, named(name))),
      new ConfigMap(team, 'namesake', named('login')),
    ]),
  );
  await shop.call('run', 'orders', '--yes');
  expect([shop.cluster.names('Secret'), shop.cluster.one('ConfigMap', 'login')]).toEqual([['login'], undefined]);
});
