// A project that release 80946b1 has deployed and run, in the hands of this checkout, and then of both.
import { execSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { folderOf, noise } from '../support/folder';
import { testIf } from '../support/needs';
import { Project, QUICK, YEARLY } from './support/command';
import { watchDrivers } from './support/driver-watch';
import { Sandbox } from './support/sandbox';

const RELEASE = '80946b1';
const hasRelease = spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`]).status === 0;

function builtRelease(): string {
  const folder = folderOf({});
  execSync(`git archive ${RELEASE} | tar -x -C "$FOLDER"`, { env: { ...process.env, FOLDER: folder } });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  execSync('npm run build', { cwd: folder });
  return folder;
}

testIf([hasRelease, `the clone lacks the commit ${RELEASE}`])('nothing runs again, and ids and dates stay known', async () => {
  const sandbox = new Sandbox();
  const watches = ['kept', 'cleaned', 'nightly'].map((name) => watchDrivers(sandbox, name));
  const drivers = async () => (await Promise.all(watches.map((watch) => watch()))).map(({ seen }) => seen);
  const once = { main: QUICK, args: ['0'] };
  const nightly = {
    main: { python: { dir: './etl', entry: 'big.py' } },
    parameters: { region: 'eu' },
    args: [{ parameter: 'region' }, { parameter: 'run_date' }],
    schedule: YEARLY,
  };
  const clicks = {
    construct: 'SparkStream',
    main: QUICK,
    args: ['3000'],
    checkpoint: 's3a://none/clicks',
    connectors: { s3: 'image' },
  };
  const workloads = { kept: once, cleaned: { ...once, cleanupAfter: '1s' }, nightly, clicks };
  const earlier = builtRelease();
  const shop = new Project(sandbox).use(earlier).define(workloads);
  shop.write('etl/model.bin', noise(300));
  shop.write('etl/big.py', 'print("done")');
  const backfill = (last: string) => shop.json(0, 'run', 'nightly', '--yes', `--date=2026-06-01..${last}`);
  const june = () => shop.json(0, 'run', 'nightly', '--yes', '--id=june', '--param=region=us');

  await shop.exits(0, 'deploy', '--yes');
  await shop.reaches('cleaned', 'cleaned up');
  await backfill('2026-06-02');
  const { run } = await june();
  sandbox.kubectl(['delete', 'jobs', '-l', 'spark-constructs/workload=nightly']);
  const streamPod = () => sandbox.get('pod', 'clicks-0').metadata.uid;
  const before = streamPod();
  expect(await drivers()).toEqual([1, 1, 3]);

  shop.use(resolve('.'));
  expect(await shop.changes('deploy', '--yes')).toEqual([]);
  expect(await june()).toMatchObject({ run, outcome: 'succeeded' });
  expect([await drivers(), streamPod()]).toEqual([[1, 1, 3], before]);

  // The job gains a parameter, another is changed and changed back, and one more date runs.
  const later = { ...workloads, nightly: { ...nightly, parameters: { region: 'eu', limit: 5 } } };
  await shop.define({ ...later, cleaned: { ...workloads.cleaned, runId: '2' } }).exits(0, 'deploy', '--yes');
  await shop.reaches('cleaned', 'cleaned up');
  await shop.define(later).exits(0, 'deploy', '--yes');
  expect((await backfill('2026-06-03')).dates.map(({ outcome }: any) => outcome)).toEqual(['skipped', 'skipped', 'succeeded']);
  expect([await june(), await drivers()]).toMatchObject([{ run }, [1, 2, 4]]);

  // A colleague who has not upgraded is not locked out.
  shop.use(earlier);
  expect([await shop.changes('deploy', '--yes'), await shop.state('nightly')]).toEqual([[], 'succeeded']);
  expect([await drivers(), streamPod()]).toEqual([[1, 2, 4], before]);
});
