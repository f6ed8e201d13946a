import fc from 'fast-check';
import { classifyKey, type KeyVerdict } from '../../../lib/spark/keys';
import { parseLine } from '../../../lib/spark/keys/lines';
import { runs } from '../../support/runs';

const on = (version: string, key: string): KeyVerdict => classifyKey(key, parseLine(version));

describe('keys that Spark reads', () => {
  test.each([
    'spark.executor.memory',
    'spark.sql.shuffle.partitions',
    'spark.sql.hive.metastore.jars',
    'spark.kubernetes.container.image',
    'spark.yarn.queue',
    'spark.connect.grpc.binding.port',
    'spark.streaming.backpressure.enabled',
    'spark.history.fs.logDirectory',
    // Read as plain strings, or by PySpark alone.
    'spark.app.name',
    'spark.master',
    'spark.local.dir',
    'spark.python.profile',
    'spark.python.worker.memory',
    // Put together at run time.
    'spark.shuffle.io.maxRetries',
    'spark.ssl.ui.keyStore',
    'spark.executor.defaultJavaOptions',
    'spark.hadoop.fs.s3a.endpoint',
    'spark.executorEnv.TZ',
    'spark.metrics.conf.*.sink.prometheusServlet.class',
    'spark.sql.catalog.lake.warehouse',
    'spark.task.resource.gpu.amount',
    'spark.kubernetes.driver.label.app.kubernetes.io/name',
    'spark.kubernetes.authenticate.submission.caCertFile',
    'spark.kubernetes.executor.volumes.persistentVolumeClaim.data.options.claimName',
    'spark.kubernetes.scheduler.volcano.podGroupTemplateFile',
  ])('%s is known on every covered line', (key) => {
    for (const version of ['3.5', '4.0', '4.1', '4.2', '4.3']) expect(on(version, key).status).toBe('known');
  });

  test('another name for a key says which', () => {
    expect(on('4.0', 'spark.storage.blockManagerSlaveTimeoutMs')).toEqual({
      status: 'known',
      aliasOf: 'spark.storage.blockManagerHeartbeatTimeoutMs',
    });
  });
});

describe('versions', () => {
  test.each([
    ['spark.executor.minMemoryOverhead', '3.5', '4.0'],
    ['spark.executor.memoryOverheadFactor', '3.2', '3.3'],
    ['spark.kubernetes.driver.service.label.team', '3.3', '3.4'],
    ['spark.kubernetes.driver.volumes.hostPath.scratch.options.type', '3.5', '4.0'],
  ])('%s is not in %s, but in %s', (key, before, since) => {
    expect(on(before, key)).toEqual({ status: 'added-later', since });
    expect(on(since, key).status).toBe('known');
  });

  test('a key that was read before it was declared is not called new', () => {
    expect(on('2.4', 'spark.kubernetes.driver.podTemplateFile').status).toBe('added-later');
    expect(on('2.4', 'spark.network.timeout').status).toBe('known');
  });

  test('a key goes from known through deprecated to removed', () => {
    const [key, replacement] = ['spark.blacklist.enabled', 'spark.excludeOnFailure.enabled'];
    expect(on('3.0', key)).toEqual({ status: 'known' });
    expect(on('4.0', key)).toEqual({ status: 'deprecated', since: '3.1', replacement, aliasOf: replacement });
    expect(on('4.1', key)).toEqual({ status: 'removed', since: '4.1', replacement });
  });

  test('a renamed key names its successor', () => {
    expect(on('4.0', 'spark.yarn.executor.memoryOverhead')).toMatchObject({
      status: 'deprecated',
      aliasOf: 'spark.executor.memoryOverhead',
    });
  });

  test('a removed SQL key carries the one value that Spark still takes', () => {
    expect(on('4.0', 'spark.sql.hive.verifyPartitionPath')).toEqual({
      status: 'removed',
      since: '4.0',
      replacement: 'spark.sql.files.ignoreMissingFiles',
      onlyValue: 'false',
    });
  });

  test.each([
    ['spark.shuffle.memoryFraction', '2.4', '3.0'],
    ['spark.mesos.coarse', '3.5', '4.0'],
  ])('%s, dropped without notice, is in %s but not in %s', (key, before, since) => {
    expect(on(before, key).status).toBe('known');
    expect(on(since, key)).toEqual({ status: 'removed', since });
  });

  test.each(['3.1', '4.9', '5.0'])('on %s, which may have keys never seen, only slips are reported', (version) => {
    expect(on(version, 'spark.executor.memory').status).toBe('known');
    expect(on(version, 'spark.kubernetes.executor.warmPool').status).toBe('foreign');
    expect(on(version, 'spark.executor.memroy').status).toBe('typo');
    expect(on(version, 'spark.sql.shuffle.partition').status).toBe('typo');
  });

  test('a near neighbour may be a new key of a later Spark', () => {
    expect(on('4.3', 'spark.sql.files.minPartitionBytes').status).toBe('typo');
    expect(on('5.0', 'spark.sql.files.minPartitionBytes').status).toBe('foreign');
  });
});

describe('typos', () => {
  test.each([
    ['spark.executor.memroy', 'spark.executor.memory'],
    ['spark.executors.memory', 'spark.executor.memory'],
    ['spark.slq.shuffle.partitions', 'spark.sql.shuffle.partitions'],
    ['spark.dynamicallocation.enable', 'spark.dynamicAllocation.enabled'],
    ['spark.executor.memory.overhead', 'spark.executor.memoryOverhead'],
    ['spark.sql.shufflePartitions', 'spark.sql.shuffle.partitions'],
    ['spark.sql.shuffle_partitions', 'spark.sql.shuffle.partitions'],
    ['spark..driver.cores ', 'spark.driver.cores'],
    ['sprak.driver.cores', 'spark.driver.cores'],
    ['driver.cores', 'spark.driver.cores'],
    ['spark.haddop.fs.s3a.endpoint', 'spark.hadoop.fs.s3a.endpoint'],
    ['spark.executor.env.MY_VAR', 'spark.executorEnv.MY_VAR'],
    ['spark.kubernetes.driver.labels.team', 'spark.kubernetes.driver.label.team'],
    ['spark.kubernetes.driver.volumes.nfs.My-Data.mount.readonly', 'spark.kubernetes.driver.volumes.nfs.My-Data.mount.readOnly'],
  ])('%s is meant as %s', (key, suggestion) => {
    expect(on('4.0', key)).toEqual({ status: 'typo', suggestion });
  });

  test('a key that is gone is never suggested', () => {
    expect(on('3.5', 'spark.mesos.coarce')).toEqual({ status: 'typo', suggestion: 'spark.mesos.coarse' });
    expect(on('4.0', 'spark.mesos.coarce')).toEqual({ status: 'foreign' });
  });
});

describe('invented keys', () => {
  test.each([
    ['spark.executor.numInstances', 'spark.executor', 'spark.executor.instances'],
    ['spark.kubernetes.image', 'spark.kubernetes', 'spark.kubernetes.container.image'],
    [
      'spark.kubernetes.driver.serviceAccountName',
      'spark.kubernetes.driver',
      'spark.kubernetes.authenticate.driver.serviceAccountName',
    ],
    ['spark.executor.gpu.amount', 'spark.executor', 'spark.executor.resource.<name>.amount'],
    ['spark.connect.session.timeout', 'spark.connect.session', 'spark.connect.session.manager.defaultSessionTimeout'],
    ['spark.sql.adaptive.turbo', 'spark.sql.adaptive', undefined],
  ])('%s', (key, namespace, nearest) => {
    expect(on('4.0', key)).toEqual({ status: 'invented', namespace, nearest });
  });
});

describe("other people's keys", () => {
  test.each([
    'spark.rapids.sql.enabled',
    'spark.comet.exec.shuffle.enabled',
    'spark.gluten.sql.debug',
    'spark.celeborn.master.endpoints',
    'spark.rss.storage.type',
    'spark.shuffle.rss.dataCenter',
    'spark.databricks.delta.schema.autoMerge.enabled',
    'spark.sql.iceberg.vectorization.enabled',
    'spark.sql.parquet.fs.optimized.committer.optimization-enabled',
    'spark.sql.optimizer.distinctBeforeIntersect.enabled',
    'spark.decommissioning.timeout.threshold',
    'spark.dynamicAllocation.preallocateExecutors',
    'spark.kubernetes.operator.namespace',
    'spark.streaming.kafka.maxRatePerPartition',
    'spark.kafka.clusters.main.auth.bootstrap.servers',
    'spark.myapp.name',
    'spark.app.date',
    'spark.s3.enabled',
    'spark.workers',
    'fs.s3a.endpoint',
    'constructor',
    '__proto__',
    '',
  ])('"%s" passes quietly', (key) => {
    expect(on('4.0', key)).toEqual({ status: 'foreign' });
  });
});

test('whatever is suggested is a key that Spark has', () => {
  const part = fc.constantFrom(
    '',
    '*',
    '**',
    'sql',
    'executor',
    'executors',
    'Env',
    'memory',
    'overhead',
    'label',
    'kubernetes',
    'driver',
    'hadop',
    '_',
  );
  fc.assert(
    fc.property(fc.array(part, { maxLength: 6 }), (parts) => {
      const verdict = on('4.0', ['spark', ...parts].join('.'));
      return verdict.status !== 'typo' || ['known', 'deprecated', 'added-later'].includes(on('4.0', verdict.suggestion).status);
    }),
    runs(1000),
  );
  expect(on('4.0', `spark.executor.${'a.'.repeat(100_000)}`)).toEqual({ status: 'foreign' });
});
