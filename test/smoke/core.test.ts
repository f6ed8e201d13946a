// The core of the design on the native backend, through the built command. CONTRIBUTING.md says what the cluster must have.
import { Project, QUICK } from '../cluster/support/command';
import { watchDrivers } from '../cluster/support/driver-watch';
import { getItems, tryKubectl } from '../cluster/support/kubectl';
import { held, python, release, reportIn, shuffleReadTwice, TOTAL } from '../cluster/support/python';
import { DEFAULTS, Sandbox } from '../cluster/support/sandbox';
import { editions } from '../cluster/support/settings';

const STRICT = {
  quota: { cpu: 2, memory: '6Gi', pods: 5, storage: '4Gi' },
  limitRange: { max: { cpu: 2, memory: '2Gi' } },
};

function defaultStorageClass(): string {
  const found = getItems('storageclasses').find(
    ({ metadata }) => metadata.annotations?.['storageclass.kubernetes.io/is-default-class'] === 'true',
  );
  if (found === undefined) throw new Error('The cluster has no default StorageClass.');
  return found.metadata.name;
}

describe.each(editions)('edition %d', (edition) => {
  const projectIn = (sandbox: Sandbox) => new Project(sandbox, { ...STRICT, defaults: { ...DEFAULTS, edition } });

  test('run: a Python job from a folder, at restricted under a quota, with only the rights that it needs', async () => {
    const sandbox = new Sandbox();
    const shop = projectIn(sandbox);
    const token = 'lambda: os.path.exists("/var/run/secrets/kubernetes.io/serviceaccount/token")';
    shop.write('etl/rates.py', 'RATE = 7\n');
    shop.write(
      'etl/main.py',
      python(`report(total=total(), rate=on_executor(lambda: __import__("rates").RATE), token=on_executor(${token}))`).python
        .inline,
    );
    shop.define({ orders: { main: { python: { dir: 'etl', entry: 'main.py' } } } });
    expect(reportIn((await shop.exits(0, 'run', 'orders', '--yes')).stdout)).toEqual({ total: TOTAL, rate: 7, token: false });

    expect(sandbox.get('namespace', sandbox.name).metadata.labels['pod-security.kubernetes.io/enforce']).toBe('restricted');
    const may = (...request: string[]) =>
      tryKubectl(['auth', 'can-i', ...request, `--as=system:serviceaccount:${sandbox.name}:orders`]).stdout.trim();
    expect([
      may('create', 'pods', '-n', sandbox.name),
      may('get', 'secrets', '-n', sandbox.name),
      may('create', 'pods', '-n', 'default'),
    ]).toEqual(['yes', 'no', 'no']);
    expect(await shop.changes('diff')).toEqual([]);
  });

  test('deploy: a JVM job runs once, and destroy removes all of it', async () => {
    const sandbox = new Sandbox();
    // Spark's SQL shell is a JVM program that every image has.
    const shell = {
      main: { class: 'org.apache.spark.sql.hive.thriftserver.SparkSQLCLIDriver' },
      args: ['-e', "SELECT concat('sum=', sum(id)) FROM range(1000)"],
      sparkConf: { 'spark.sql.catalogImplementation': 'in-memory' },
    };
    const shop = projectIn(sandbox).define({ shell });
    await shop.exits(0, 'deploy', '--yes');
    expect(await sandbox.result('shell')).toContain(`sum=${TOTAL}`);
    expect([await shop.changes('deploy', '--yes'), await shop.state('shell')]).toEqual([[], 'succeeded']);
    await shop.exits(0, 'destroy', '--yes', '--delete-namespaces');
    expect(getItems('namespaces', `--field-selector=metadata.name=${sandbox.name}`)).toEqual([]);
  });

  test('a job that the quota cannot hold is refused on the laptop, and one that fails exits with 3', async () => {
    const shop = projectIn(new Sandbox());
    const { stderr } = await shop.define({ large: { main: QUICK, executor: { instances: 9 } } }).exits(1, 'deploy', '--yes');
    expect(stderr).toMatch(/quota[^]*Fix: /);
    shop.define({ broken: { main: { python: { inline: 'raise KeyError("day")' } } } });
    expect((await shop.json(3, 'run', 'broken', '--yes')).explanation.evidence).toContain("KeyError: 'day'");
  });

  test("executors run on spot nodes with shuffle on claims, and a lost one's output is not computed again", async () => {
    const spotNodes = getItems('nodes', '-l', 'karpenter.sh/capacity-type=spot').map(({ metadata }) => metadata.name);
    if (spotNodes.length === 0) throw new Error('No node has the label karpenter.sh/capacity-type=spot.');
    const sandbox = new Sandbox();
    const shop = projectIn(sandbox).define({
      spot: {
        // An executor recovers the files on its claim when it first writes a shuffle.
        main: shuffleReadTwice(1, 'total()'),
        executor: { spot: { provider: 'karpenter', decommission: false } },
        shuffle: { type: 'pvc', storageClass: defaultStorageClass(), size: '1Gi' },
      },
    });
    await shop.exits(0, 'deploy', '--yes');
    const driver = await held(sandbox, 'spot');
    const [executor] = await sandbox.running('spot', 'executor');
    expect([spotNodes.includes(driver.spec.nodeName), spotNodes.includes(executor.spec.nodeName)]).toEqual([false, true]);
    sandbox.kubectl(['delete', 'pod', executor.metadata.name]);
    await sandbox.logged('spot', /Registered executor .* with ID [2-9]/);
    expect(sandbox.items('pvc')).toHaveLength(1);
    release(sandbox, driver);
    expect(reportIn(await sandbox.result('spot'))).toEqual({ first: TOTAL, second: TOTAL, mapped: 1000 });
  });

  test('a schedule fires with its date, and a manual run takes another', async () => {
    const sandbox = new Sandbox();
    const shop = projectIn(sandbox).define({
      tick: { main: QUICK, args: ['0', { parameter: 'run_date' }], schedule: { cron: '* * * * *' } },
    });
    await shop.exits(0, 'deploy', '--yes');
    const [, date] = await sandbox.logged('tick', /^ARGS 0 (\S+)/m);
    expect(Date.now() - Date.parse(date!)).toBeLessThan(25 * 3_600_000);
    expect((await shop.exits(0, 'run', 'tick', '--yes', '--date=2026-06-01')).stdout).toContain('ARGS 0 2026-06-01');
  });

  test('a stream goes on from its checkpoint after a redeploy, and never has two drivers', async () => {
    const sandbox = new Sandbox();
    const shop = projectIn(sandbox);
    const main = python(`rows = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 1).load()
show = lambda frame, batch: print("BATCH", sys.argv[1], batch, frame.count(), flush=True)
rows.writeStream.queryName("numbers").foreachBatch(show).trigger(processingTime="2 seconds").start().awaitTermination()`);
    const spec = { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Gi' } } };
    shop.objects = [{ apiVersion: 'v1', kind: 'PersistentVolumeClaim', metadata: { name: 'state' }, spec }];
    const deploy = (version: string) =>
      shop
        .define({ numbers: { construct: 'SparkStream', main, args: [version], singlePod: true, checkpoint: { claim: 'state' } } })
        .exits(0, 'deploy', '--yes');
    await deploy('one');
    const drivers = watchDrivers(sandbox, 'numbers');
    await sandbox.logged('numbers', /^BATCH one 3 /m);
    await deploy('two');
    const firstBatch = () =>
      sandbox.pods('numbers', 'driver').flatMap((pod) => /^BATCH two (\d+)/m.exec(sandbox.log(pod))?.[1] ?? [])[0];
    expect(Number(await sandbox.until('the new version', firstBatch))).toBeGreaterThanOrEqual(3);
    expect(await drivers()).toEqual({ seen: 2, mostAtOnce: 1 });
    await shop.exits(0, 'stop', 'numbers', '--yes');
    expect(await shop.state('numbers')).toBe('stopped');
  });
});
