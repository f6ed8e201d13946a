// The commands for someone who is no administrator of a namespace that has `access`. test/cluster/access.test.ts has real RBAC.
import { synth } from '../support/synth';
import { jobs, NIGHTLY, Shop } from './support/commands';

const access = { deployers: [{ group: 'ci' }] };
const team = (all: Record<string, object>, more: object = {}) => jobs(all, undefined, { access, quota: { cpu: 50 }, ...more });
const ADMINISTERED = /Namespace|ResourceQuota|(Role|RoleBinding) spark-constructs/;

async function asDeployer(all: Record<string, object> = { nightly: NIGHTLY }): Promise<Shop> {
  const shop = new Shop(team(all));
  await shop.deploy('team');
  shop.cluster.deniedRbac = ['update roles'];
  shop.cluster.writes.length = 0;
  return shop;
}

test("deploy with a namespace's name makes only that namespace's own objects", async () => {
  const { cluster } = await asDeployer();
  expect([cluster.names('CronJob'), cluster.names('ResourceQuota'), cluster.names('Role').length]).toEqual([[], ['team'], 3]);
});

test("a deployer deploys and destroys the workloads, and writes nothing that is the administrator's", async () => {
  const shop = await asDeployer();
  expect(await shop.deploy()).toEqual(['make schedule nightly']);
  expect(await shop.changes('destroy', '--yes', '--delete-namespaces')).toContain(
    'keep Namespace team: only an administrator may remove it',
  );
  expect(shop.cluster.names('CronJob')).toEqual([]);
  expect(shop.cluster.writes.filter((write) => ADMINISTERED.test(write))).toEqual([]);
});

test.each([
  ['a higher quota', { quota: { cpu: 51 } }, 'ResourceQuota team/team differs'],
  ['a new member', { access: { deployers: [{ group: 'ci' }, { user: 'ana' }] } }, 'RoleBinding'],
  ['a new isolation', { isolation: true }, 'is missing'],
])('%s is refused to a deployer, and does not hold up a run', async (_title, more, text) => {
  const shop = (await asDeployer()).define(team({ nightly: NIGHTLY }, more));
  const refusal = await shop.refusal('deploy', '--yes');
  expect(refusal).toContain(text);
  expect(refusal).toContain('have an administrator run `spark-constructs deploy team`');
  expect((await shop.call('run', 'nightly', '--yes')).status).toBe(0);
  expect(shop.cluster.writes.filter((write) => ADMINISTERED.test(write))).toEqual([]);
});

test('a deployer can remove the last workload of a backend, and the Roles stay as wide as they were', async () => {
  const shop = await asDeployer({ nightly: NIGHTLY, other: { ...NIGHTLY, backend: 'kubeflow' } });
  await shop.deploy();
  const changes = await shop.define(team({ nightly: NIGHTLY })).deploy();
  expect(changes).toEqual(
    expect.arrayContaining(['remove schedule other', expect.stringContaining('grants more than is needed')]),
  );
});

test('objects that another tool has applied are accepted while they match', async () => {
  const shop = new Shop(team({ nightly: NIGHTLY }));
  for (const object of synth(team({}))) {
    const annotations = { 'argocd.argoproj.io/tracking-id': 'platform' };
    shop.cluster.put({ ...object, metadata: { ...object.metadata, annotations } });
  }
  shop.cluster.deniedRbac = ['update roles'];
  expect(await shop.deploy()).toEqual(['make schedule nightly']);
  expect(await shop.define(team({ nightly: NIGHTLY }, { quota: { cpu: 51 } })).refusal('diff')).toContain(
    'only an administrator',
  );
});

test('a developer is refused diff, deploy and destroy, also from a checkout that has no access', async () => {
  const shop = await asDeployer();
  await shop.deploy();
  shop.cluster.deniedRbac.push('delete rolebindings');
  for (const definition of [shop.definition, jobs({ nightly: NIGHTLY })])
    for (const [command, ...args] of [['diff'], ['deploy', '--yes'], ['destroy', '--yes']])
      expect(await shop.define(definition).refusal(command!, ...args)).toContain('access.deployers');
});

test("an administrator's destroy keeps the Roles for as long as it keeps the Namespace", async () => {
  const shop = await asDeployer();
  shop.cluster.deniedRbac = [];
  await shop.changes('destroy', '--yes');
  expect(shop.cluster.names('Role')).toHaveLength(3);
  await shop.changes('destroy', '--yes', '--delete-namespaces');
  expect(shop.cluster.names('Role')).toEqual([]);
});
