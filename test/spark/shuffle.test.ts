import { job, nativeParts } from '../support/synth';
import { workloadOf } from '../support/workload';

test('a bounded emptyDir is also requested from the node, in Kubernetes units', () => {
  const { executor } = nativeParts(job({ shuffle: { type: 'emptyDir', size: '512m' } }));
  expect(executor.spec.volumes).toEqual([{ name: 'spark-local-dir-shuffle', emptyDir: { sizeLimit: '512Mi' } }]);
  expect(executor.spec.containers[0].resources).toEqual({ requests: { 'ephemeral-storage': '512Mi' } });
});

test('claims are counted, writable without hardening, and recovered only when reused', () => {
  const define = (reuse: boolean) =>
    job({ hardening: false, shuffle: { type: 'pvc', storageClass: 'gp3', size: '200g', reuse } });
  expect(workloadOf(define(true)).executor.claims).toEqual([
    { name: 'spark-local-dir-shuffle', storageClass: 'gp3', bytes: 200 * 2 ** 30 },
  ]);
  expect(nativeParts(define(true)).executor.spec.securityContext).toEqual({ fsGroup: 185 });
  expect([true, false].map((reuse) => 'spark.shuffle.sort.io.plugin.class' in nativeParts(define(reuse)).conf)).toEqual([
    true,
    false,
  ]);
});

test('Celeborn and a reliable plug-in take the place of shuffle tracking', () => {
  const confWith = (shuffle: object) =>
    nativeParts(job({ image: 'example.com/etl:1', sparkVersion: '4.0.4', shuffle, executor: { instances: { min: 0, max: 4 } } }))
      .conf;
  expect(confWith({ type: 'celeborn', masters: ['a:9097', 'b:9097'] })).toMatchObject({
    'spark.shuffle.manager': 'org.apache.spark.shuffle.celeborn.SparkShuffleManager',
    'spark.celeborn.master.endpoints': 'a:9097,b:9097',
    'spark.serializer': 'org.apache.spark.serializer.KryoSerializer',
    'spark.dynamicAllocation.shuffleTracking.enabled': 'false',
  });
  expect(confWith({ type: 'plugin', dataIo: 'com.example.Io', reliable: true })).toMatchObject({
    'spark.shuffle.sort.io.plugin.class': 'com.example.Io',
    'spark.dynamicAllocation.shuffleTracking.enabled': 'false',
  });
  expect(confWith({ type: 'plugin', manager: 'com.example.Manager' })['spark.dynamicAllocation.shuffleTracking.enabled']).toBe(
    'true',
  );
});

test.each([true, false])('with reuse: %s, the driver owns and reuses claims, or does neither', (reuse) => {
  const { conf } = nativeParts(job({ shuffle: { type: 'pvc', storageClass: 'gp3', size: '1g', reuse } }));
  for (const name of ['own', 'reuse']) expect(conf[`spark.kubernetes.driver.${name}PersistentVolumeClaim`]).toBe(String(reuse));
});
