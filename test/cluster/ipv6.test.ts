// The emitted driver on this machine's ::1, with an executor in a process of its own. Few test clusters have IPv6.
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { explainLog } from '../../lib/deploy/explain';
import { isFrame } from '../../lib/deploy/logs/lines';
import { envOf, launchOf } from '../support/launch';
import { testIf } from '../support/needs';
import { job } from '../support/synth';
import { keepFixture } from './support/evidence';
import { python, reportIn, TOTAL } from './support/python';
import { settings } from './support/settings';

const ADDRESS = '::1';
const addresses = Object.values(networkInterfaces()).flat();
const testWithIpv6 = testIf(
  [settings.sparkHome, 'SPARK_TEST_SPARK_HOME is not set'],
  [addresses.some((entry) => entry?.address === ADDRESS), `this machine has no ${ADDRESS}`],
);
const folder = mkdtempSync(join(tmpdir(), 'spark-ipv6-'));

afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Does what the kubelet and the entry point do, but for the master. */
function runDriver(props: object): string {
  const script = join(folder, 'main.py');
  writeFileSync(script, python('report(total=total(), host=sc.getConf().get("spark.driver.host"))').python.inline);
  const { driverPod } = launchOf(job({ main: { python: script }, executor: { memory: '512m' }, ...props }));
  const args = driverPod.spec.containers[0].args
    .slice(1)
    .map((word: string) => word.replace('$(SPARK_DRIVER_BIND_ADDRESS)', ADDRESS));
  // One file for both streams keeps their order, as a pod's log does.
  const log = join(folder, 'log');
  const output = openSync(log, 'w');
  spawnSync(
    join(settings.sparkHome!, 'bin/spark-submit'),
    ['--master', 'local-cluster[1,1,1024]', '--conf', `spark.driver.bindAddress=${ADDRESS}`, ...args],
    {
      cwd: folder,
      stdio: ['ignore', output, output],
      env: {
        ...process.env,
        SPARK_HOME: settings.sparkHome,
        SPARK_SCALA_VERSION: '2.13',
        SPARK_LOCAL_HOSTNAME: `[${ADDRESS}]`,
        SPARK_PREFER_IPV6: envOf(driverPod).SPARK_PREFER_IPV6,
      },
    },
  );
  closeSync(output);
  return readFileSync(log, 'utf8');
}

testWithIpv6('a driver on an IPv6 address gets the answer from its executor', () => {
  expect(reportIn(runDriver({ ipFamily: 'IPv6' }))).toEqual({ total: TOTAL, host: expect.stringMatching(/^\[[0:]+1]$/) });
});

testWithIpv6('without ipFamily it does not start, and the explanation names that prop', () => {
  const log = runDriver({}).replaceAll(settings.sparkHome!, '/opt/spark').replaceAll(folder, '/opt/job').split('\n');
  keepFixture('ipv6', { log: log.filter((line, at) => !isFrame(line) || !isFrame(log[at - 1]!)) });
  expect(explainLog(log, 1)).toMatchObject({ cause: 'ipv6', prop: 'ipFamily', value: 'IPv6' });
});
