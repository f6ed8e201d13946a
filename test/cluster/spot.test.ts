import { SparkJob } from 'spark-constructs';
import { testIf } from '../support/needs';
import { needsAuditLog, requestsFrom } from './support/audit';
import { drain, evict, needsDisposable, needsSpotNodes, spotNodes, taintSpotNodes } from './support/nodes';
import { held, release, reportIn, shuffleReadTwice, TOTAL } from './support/python';
import { Sandbox } from './support/sandbox';
import { needsSharedStorage, settings } from './support/settings';

const TAINT = { key: 'example.com/spot', value: 'true' };
const apart = { labelSelector: { matchLabels: { 'spark-role': 'executor' } }, topologyKey: 'kubernetes.io/hostname' };
const ONE_A_NODE = { podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [apart] } };

const shuffleFiles = (sandbox: Sandbox, executor: any, folder: string) =>
  sandbox.exec(executor, 'find', folder, '-name', 'shuffle_*.data').split('\n').filter(Boolean);

testIf(
  needsDisposable,
  needsSpotNodes,
  needsAuditLog,
)('executors run on tainted spot nodes with shuffle on claims, and draining one node runs no map task again', async () => {
  taintSpotNodes(TAINT.key);
  const sandbox = new Sandbox({ quota: { cpu: 2, memory: '6Gi', storage: '4Gi' } });
  sandbox.apply(
    (team) =>
      new SparkJob(team, 'spot', {
        main: shuffleReadTwice(2),
        executor: { instances: 2, affinity: ONE_A_NODE, spot: { provider: 'karpenter', taints: [TAINT] } },
        // The driver could go to a spot node if it were not kept off.
        driver: { tolerations: [{ operator: 'Exists' }] },
        shuffle: { type: 'pvc', storageClass: settings.storageClass, size: '1Gi' },
      }),
  );
  const driver = await held(sandbox, 'spot');
  const executors = await sandbox.running('spot', 'executor', 2);
  expect(spotNodes).not.toContain(driver.spec.nodeName);
  for (const executor of executors) {
    expect(spotNodes).toContain(executor.spec.nodeName);
    const volume = executor.spec.volumes.find(({ persistentVolumeClaim }: any) => persistentVolumeClaim);
    const mount = executor.spec.containers[0].volumeMounts.find(({ name }: any) => name === volume.name);
    expect(sandbox.get('pvc', volume.persistentVolumeClaim.claimName).status.phase).toBe('Bound');
    expect(shuffleFiles(sandbox, executor, mount.mountPath)).not.toEqual([]);
  }

  const [leaving, staying] = executors;
  drain(sandbox, leaving.spec.nodeName);
  await sandbox.until(
    'the drained executor to go',
    () => !sandbox.pods('spot', 'executor').some(({ metadata }) => metadata.uid === leaving.metadata.uid),
  );
  expect(shuffleFiles(sandbox, staying, '/var/data/shuffle')).toHaveLength(8);
  release(sandbox, driver);
  expect(reportIn(await sandbox.result('spot'))).toEqual({ first: TOTAL, second: TOTAL, mapped: 1000 });
  expect(requestsFrom(sandbox).denied).toEqual([]);
  await sandbox.until('the claims to go', () => sandbox.items('pvc').length === 0);
});

testIf(needsSharedStorage)("with fallback storage, the only executor's blocks outlive its eviction", async () => {
  const sandbox = new Sandbox();
  sandbox.apply();
  sandbox.createSharedClaim('fallback');
  const spot = {
    provider: 'karpenter',
    mode: 'preferred',
    decommission: { fallbackStorage: 'file:///fallback', gracePeriod: '60s' },
  } as const;
  const volumes = { fallback: { claim: 'fallback', path: '/fallback' } };
  sandbox.apply((team) => new SparkJob(team, 'alone', { main: shuffleReadTwice(1), executor: { spot }, volumes }));
  const driver = await held(sandbox, 'alone');
  const [executor] = await sandbox.running('alone', 'executor');
  evict(sandbox, executor);
  await sandbox.until('the executor to go', () =>
    sandbox.pods('alone', 'executor').every(({ metadata }) => metadata.uid !== executor.metadata.uid),
  );
  release(sandbox, driver);
  expect(reportIn(await sandbox.result('alone'))).toEqual({ first: TOTAL, second: TOTAL, mapped: 1000 });
});
