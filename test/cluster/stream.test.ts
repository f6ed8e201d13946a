import { SparkStream } from 'spark-constructs';
import { testIf } from '../support/needs';
import { watchDrivers } from './support/driver-watch';
import { needsBackend, tryKubectl } from './support/kubectl';
import { drain, needsDisposable, needsSpotNodes, SPOT_LABEL } from './support/nodes';
import { hasEnded, Sandbox } from './support/sandbox';
import { needsSharedStorage, settings } from './support/settings';

// The source numbers its rows. Each number comes four times, across batches, and only the state store removes repeats.
const SCRIPT = `import sys, time
from pyspark.sql import SparkSession
if sys.argv[1] == "bad": raise SystemExit("bad version")
spark = SparkSession.builder.getOrCreate()
rows = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 3).option("numPartitions", 1).load()
query = (rows.selectExpr("cast(value div 4 as string) as n").dropDuplicates(["n"]).writeStream.queryName("numbers")
    .format("text").trigger(processingTime="2 seconds").start("/output/numbers"))
while query.isActive and len(query.recentProgress) < 3: time.sleep(0.5)
if query.isActive: print("OUTPUT", sys.argv[1], sorted(int(row[0]) for row in spark.read.text("/output/numbers").collect()), flush=True)
query.awaitTermination()
`;

let stalledPolls = 0;

/** The remedy that docs/write/streams.md gives for an edit that meets a submission. */
function wakeIfStalled(sandbox: Sandbox): void {
  const kind = 'sparkapplications.sparkoperator.k8s.io';
  const isPending = sandbox.get(kind, 'numbers').status?.applicationState?.state === 'PENDING_RERUN';
  // A submission in progress looks the same for some seconds.
  stalledPolls = isPending && sandbox.pods('numbers', 'driver').length === 0 ? stalledPolls + 1 : 0;
  if (stalledPolls === 20) sandbox.kubectl(['annotate', kind, 'numbers', `wake=${Date.now()}`, '--overwrite']);
}

for (const backend of ['native', 'kubeflow'] as const) {
  testIf(
    needsDisposable,
    needsSpotNodes,
    needsSharedStorage,
    needsBackend(backend),
  )(`${backend}: a stateful stream survives a redeploy, a bad version, a killed driver and a drain`, async () => {
    const sandbox = new Sandbox();
    sandbox.apply();
    sandbox.createSharedClaim('state');
    sandbox.createSharedClaim('output');
    const drivers = watchDrivers(sandbox, 'numbers');
    const deploy = (version: string) =>
      sandbox.apply(
        (team) =>
          new SparkStream(team, 'numbers', {
            backend,
            main: { python: { inline: SCRIPT } },
            args: [version],
            checkpoint: { claim: 'state', subPath: 'checkpoint' },
            volumes: { output: { claim: 'output', path: '/output' } },
            shuffle: { type: 'pvc', storageClass: settings.storageClass, size: '1Gi' },
            driver: { nodeSelector: SPOT_LABEL },
            sparkConf: { 'spark.sql.shuffle.partitions': 1 },
          }),
      );

    let written = 0;
    /** Waits for a new driver to add to the output, which must be every number once. */
    async function progress(version: string): Promise<any> {
      const numbers: number[] = await sandbox.until(`more output from ${version}`, () => {
        if (backend === 'kubeflow') wakeIfStalled(sandbox);
        const found = sandbox
          .pods('numbers', 'driver')
          .map((pod) => new RegExp(`^OUTPUT ${version} (.*)`, 'm').exec(sandbox.log(pod))?.[1])[0];
        return found && JSON.parse(found).length > written && JSON.parse(found);
      });
      expect(numbers).toEqual(numbers.map((_, index) => index));
      written = numbers.length;
      await sandbox.until(
        "the last driver's executors and claims to go",
        () => sandbox.pods('numbers', 'executor').length === 1 && sandbox.items('pvc', 'spark-app-selector').length === 1,
        90,
      );
      return sandbox.pods('numbers', 'driver')[0];
    }

    deploy('one');
    await progress('one');
    deploy('two');
    await progress('two');

    deploy('bad');
    await sandbox.until('the bad version to crash', () =>
      sandbox
        .pods('numbers', 'driver')
        .some(
          (pod) =>
            pod.spec.containers[0].args.includes('bad') && (hasEnded(pod) || pod.status.containerStatuses?.[0].restartCount > 0),
        ),
    );
    deploy('three');
    const killed = await progress('three');

    tryKubectl(['-n', sandbox.name, 'exec', killed.metadata.name, '--', 'pkill', '-KILL', 'java']);
    const drained = await progress('three');

    drain(sandbox, drained.spec.nodeName);
    expect((await progress('three')).spec.nodeName).not.toBe(drained.spec.nodeName);
    const { seen, mostAtOnce } = await drivers();
    expect(seen).toBeGreaterThanOrEqual(5);
    expect(mostAtOnce).toBe(1);
  });
}
