import { JsonPatch } from 'cdk8s';
import { SparkJob, type SparkJobProps } from 'spark-constructs';
import { resolvedOf } from '../../lib/constructs/workload';
import type { Workload } from '../../lib/model/workload';
import { podResources } from '../../lib/spark/resources';
import { testIf } from '../support/needs';
import { needsAuditLog, requestsFrom } from './support/audit';
import { held, python, release, reportIn, TOTAL } from './support/python';
import { Sandbox } from './support/sandbox';
import { settings } from './support/settings';

const MIB = 2 ** 20;
// Spark makes the pods all the same, and they cost nothing.
const UNSCHEDULABLE = { nodeSelector: { 'example.com/nowhere': 'true' } };

const CASES: [string, Partial<SparkJobProps>, number][] = [
  ['JVM', { executor: { cores: 4, cpuRequest: '3500m', cpuLimit: 5, memory: '8Gi' } }, 9011],
  ['Python', { main: python('total()'), executor: { memory: '4g', pythonMemory: '512m' } }, 5734 + 512],
  ['off-heap', { executor: { memory: '1.5g', offHeapMemory: '1Gi' } }, 1536 + 384 + 1024],
  ['explicit overhead', { executor: { cores: 2, cpuRequest: 2, memory: '2g', memoryOverhead: '100m' } }, 2148],
];

if (settings.otherImages.length === 0)
  test.skip('other versions of Spark (skipped: SPARK_TEST_OTHER_IMAGES is not set)', () => undefined);

describe.each([settings.image, ...settings.otherImages])('%s', (image) => {
  test.each(CASES)('the computed size equals the pod: %s', async (_name, props, mebibytes) => {
    const sandbox = new Sandbox();
    let computed!: Workload;
    sandbox.apply((team) => {
      const job = new SparkJob(team, 'sized', {
        image,
        main: settings.jvm.main,
        ...props,
        executor: { ...props.executor, ...UNSCHEDULABLE },
      });
      computed = resolvedOf(job) as Workload;
    });
    const executor = await sandbox.until('an executor', () => sandbox.pods('sized', 'executor')[0]);
    expect(podResources(executor)).toEqual(computed.executor.resources);
    expect(podResources(executor).requests.memory).toBe(mebibytes * MIB);
    expect(podResources(sandbox.pods('sized', 'driver')[0])).toEqual(computed.driver.resources);
  });

  testIf(needsAuditLog)('left to itself in cluster mode, Spark picks the same sizes, and needs no more rights', async () => {
    const sandbox = new Sandbox();
    let computed!: Workload;
    sandbox.apply((team) => {
      const job = new SparkJob(team, 'own', {
        image,
        deployMode: 'cluster',
        main: python('report(total=total())\nhold()'),
        driver: { memory: '1200m' },
        executor: { memory: '1100m' },
        shuffle: { type: 'pvc', storageClass: settings.storageClass, size: '1Gi' },
      });
      computed = resolvedOf(job) as Workload;
      const args: string[] = job.apiObject.toJson().spec.template.spec.containers[0].args;
      const unstated = args.map((arg) => arg.replace(/^spark\.(\w+)\.memoryOverhead=/, 'spark.unused.$1='));
      job.apiObject.addJsonPatch(JsonPatch.replace('/spec/template/spec/containers/0/args', unstated));
    });
    const driver = await held(sandbox, 'own');
    expect(podResources(driver)).toEqual(computed.driver.resources);
    expect(podResources(sandbox.pods('own', 'executor')[0])).toEqual(computed.executor.resources);
    expect(computed.executor.memory.total).toBe(1540);
    release(sandbox, driver);
    expect(reportIn(await sandbox.result('own'))).toEqual({ total: TOTAL });
    expect(requestsFrom(sandbox)).toEqual({ allowed: expect.arrayContaining(['create persistentvolumeclaims']), denied: [] });
  });
});
