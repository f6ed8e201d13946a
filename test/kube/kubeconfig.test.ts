import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../lib/kube/connect';
import { deployed, jobs, RUNS_ON } from '../deploy/support/commands';
import { FakeCluster } from '../deploy/support/fake-cluster';
import { kubectlFor, restApiOf, startCommand } from '../support/api-server';
import { folderOf } from '../support/folder';

describe('the built command', () => {
  beforeEach(() => void jest.useRealTimers());
  const STATUS = ['status', '--namespace=team', '--kubeconfig', 'my config'];

  test('gives the file to each kubectl', async () => {
    const bin = await kubectlFor(restApiOf(new FakeCluster()));
    expect((await startCommand(folderOf({ 'my config': '' }), bin, STATUS).ended).status).toBe(0);
    expect(readFileSync(join(bin, 'calls'), 'utf8').trim().split('\n')).toEqual([
      expect.stringMatching(/^--kubeconfig=my config config view /),
      expect.stringMatching(/^--kubeconfig=my config --context=one proxy /),
    ]);
  });

  test('refuses a file that has no current context', async () => {
    const bin = await kubectlFor(restApiOf(new FakeCluster()));
    expect(await startCommand(folderOf({ 'my config': '' }), bin, STATUS, { NO_CONTEXT: '1' }).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("`kubectl config get-contexts --kubeconfig='my config'`"),
    });
  });
});

test.each([
  ['gone.yaml', /--kubeconfig gone.yaml: no such file.\n.*check the path/],
  ['', /is empty/],
  ['.', /not a regular file/],
  ['~/.kube/gone', /write \$HOME/],
  ['a.yaml:b.yaml', /KUBECONFIG takes several/],
])('the file %j is refused', (file, message) => expect(connect(undefined, () => undefined, file)).rejects.toThrow(message));

test('the commands that messages suggest name the same file and context', async () => {
  const shop = await deployed(jobs({ etl: {} }), RUNS_ON);
  const flags = ['--kubeconfig=east.yaml', '--context=east'];
  expect(await shop.refusal('run', 'etl', '--yes', ...flags)).toContain(`logs etl --follow ${flags.join(' ')}`);
  expect(await shop.refusal('stop', 'etl', '--id=other', ...flags)).toContain(`status etl ${flags.join(' ')}`);
  await shop.cluster.create({ apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name: 'new', namespace: 'team' } });
  const refusal = await shop.define(jobs({ etl: {}, new: {} })).refusal('deploy', '--yes', ...flags);
  expect(refusal).toMatch(new RegExp(`kubectl annotate .* ${flags.join(' ')}`));
});
