// What release 80946b1 left in a real cluster, in the hands of today's commands. test/cluster/takeover.test.ts runs that release itself.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Shop } from '../deploy/support/commands';
import { shop as definition } from './80946b1/project';

const OBJECTS = JSON.parse(readFileSync(join(__dirname, '80946b1', 'cluster.json'), 'utf8'));

function takenOver(moreParameters = {}): Shop {
  const shop = new Shop((scope) => definition(scope, moreParameters));
  for (const object of OBJECTS) shop.cluster.put(object);
  return shop;
}

test('a deploy finds nothing to do, and writes nothing', async () => {
  const shop = takenOver();
  expect([await shop.deploy(), shop.cluster.writes]).toEqual([[], []]);
});

test('status has every workload, and every run of the history', async () => {
  const { workloads } = await takenOver().json('status');
  expect(Object.fromEntries(workloads.map(({ name, state, runs }: any) => [name, [state, runs.length]]))).toEqual({
    cleaned: ['cleaned up', 0],
    kept: ['succeeded', 1],
    nightly: ['failed', 4],
  });
});

test.each([{}, { limit: 5 }])('ids and backfilled dates are known, with the new parameters %j', async (more) => {
  const shop = takenOver(more);
  const statusOf = async (...args: string[]) => (await shop.call('run', 'nightly', '--yes', ...args)).status;
  expect([
    await statusOf('--id=june', '--param=region=us'),
    await statusOf('--id=broken'),
    await statusOf('--id=june', '--param=region=eu'),
  ]).toEqual([0, 3, 2]);
  const { dates } = await shop.json('run', 'nightly', '--yes', '--date=2026-06-01..2026-06-03');
  expect([dates.map(({ outcome }: any) => outcome), shop.cluster.runs.length]).toEqual([['skipped', 'skipped', 'succeeded'], 1]);
});

test('a version that it ran is not run again when its job is removed and comes back', async () => {
  const shop = takenOver();
  const whole = shop.definition;
  await shop.define((scope) => [whole(scope), scope.node.tryRemoveChild('other')]).deploy();
  expect((await shop.define(whole).deploy()).join()).toContain('this version has run before');
  expect(shop.cluster.runs).toEqual([]);
});

test('destroy finds all that its record lists', async () => {
  const shop = takenOver();
  await shop.changes('destroy', '--yes');
  expect([...new Set([...shop.cluster.objects.values()].map(({ kind }) => kind))].sort()).toEqual(['ConfigMap', 'Namespace']);
  expect(shop.cluster.names('ConfigMap')).toEqual(['spark-constructs.shop.default', 'spark-constructs.shop.default']);
});
