import { launchOf, WAYS } from '../support/launch';
import { findingsOf, job, nativeParts } from '../support/synth';

const SHUFFLE = { shuffle: { type: 'pvc', storageClass: 'fast', size: '1Gi' } };
const LABELS = { labels: { 'example.com/team': 'sales' }, executor: { labels: { tier: 'bulk' } } };
const PREFIX = 'spark.kubernetes.executor.volumes.persistentVolumeClaim.spark-local-dir-shuffle.label.';
const spec = { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Gi' } } };
const EPHEMERAL = {
  pod: {
    spec: { volumes: [{ name: 'scratch', ephemeral: { volumeClaimTemplate: { metadata: { labels: { tier: 'own' } }, spec } } }] },
  },
};

const labelSettings = (conf: object) => Object.fromEntries(Object.entries(conf).filter(([key]) => key.includes('.label.')));
const rulesOf = (props: object) => findingsOf(job(props)).map(({ rule }) => rule);

test.each(Object.entries(WAYS))("%s: shuffle claims get the executors' labels", (_name, way) => {
  const { submitter, driver } = launchOf(job({ ...way, ...SHUFFLE, ...LABELS, edition: 2 }));
  expect(submitter ?? driver).toMatchObject({ [`${PREFIX}example.com/team`]: 'sales', [`${PREFIX}tier`]: 'bulk' });
  expect(rulesOf({ ...way, ...SHUFFLE, ...LABELS, edition: 2 })).toEqual([]);
});

test('a claim from sparkConf gets them too, and keeps its own, but an existing claim gets none', () => {
  const volume = 'spark.kubernetes.executor.volumes.persistentVolumeClaim';
  const sparkConf = {
    [`${volume}.made.mount.path`]: '/made',
    [`${volume}.made.options.claimName`]: 'OnDemand',
    [`${volume}.made.options.storageClass`]: 'fast',
    [`${volume}.made.options.sizeLimit`]: '1Gi',
    [`${volume}.made.label.tier`]: 'own',
    [`${volume}.there.mount.path`]: '/there',
    [`${volume}.there.options.claimName`]: 'data',
  };
  expect(labelSettings(nativeParts(job({ ...LABELS, sparkConf, edition: 2 })).conf)).toEqual({
    [`${volume}.made.label.example.com/team`]: 'sales',
    [`${volume}.made.label.tier`]: 'own',
  });
});

test('an ephemeral volume gets them on any version of Spark, but Spark 3.5 cannot label its own claims', () => {
  const { driver, executor, conf } = nativeParts(
    job({ ...LABELS, ...SHUFFLE, ...EPHEMERAL, image: 'apache/spark:3.5.7', edition: 2 }),
  );
  for (const pod of [driver, executor])
    expect(pod.spec.volumes.find(({ name }: any) => name === 'scratch').ephemeral.volumeClaimTemplate).toEqual({
      metadata: { labels: { 'example.com/team': 'sales', tier: 'own' } },
      spec,
    });
  expect(labelSettings(conf)).toEqual({});
});

test('edition 1 adds none, and warns once, only where edition 2 would add one', () => {
  expect(labelSettings(nativeParts(job({ ...LABELS, ...SHUFFLE })).conf)).toEqual({});
  for (const claims of [SHUFFLE, EPHEMERAL, { ...SHUFFLE, ...EPHEMERAL }])
    expect(rulesOf({ ...LABELS, ...claims })).toEqual(['unlabelled-claim']);
  const byHand = { ...SHUFFLE, labels: { a: 'b' }, sparkConf: { [`${PREFIX}a`]: 'b' } };
  for (const props of [LABELS, SHUFFLE, byHand, { ...LABELS, ...SHUFFLE, image: 'apache/spark:3.5.7' }])
    expect(rulesOf(props)).toEqual([]);
});
