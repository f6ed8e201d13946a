import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ExternalSecret, SealedSecret, SparkJob } from 'spark-constructs';
import { run, temporaryFolder } from '../platform/support';
import { needsProgram, testIf } from '../support/needs';
import { needsController } from './support/controllers';
import { getItems } from './support/kubectl';
import { SECRET_KEY } from './support/programs';
import { python, reportIn } from './support/python';
import { Sandbox } from './support/sandbox';

const main = python('report(driver=os.environ["PASSWORD"], executor=on_executor(lambda: os.environ["PASSWORD"]))');
const BOTH = { driver: SECRET_KEY, executor: SECRET_KEY };

testIf(needsController('External Secrets'))('a job reads a value that came through External Secrets', async () => {
  const sandbox = new Sandbox();
  sandbox.apply();
  const data = [{ key: 'team/db', value: JSON.stringify({ password: SECRET_KEY }) }];
  sandbox.create({
    apiVersion: 'external-secrets.io/v1',
    kind: 'SecretStore',
    metadata: { name: 'vault' },
    spec: { provider: { fake: { data } } },
  });
  sandbox.apply((team) => {
    const db = new ExternalSecret(team, 'db', { store: 'vault', keys: { password: { key: 'team/db', property: 'password' } } });
    new SparkJob(team, 'job', { main, env: { PASSWORD: db.key('password') } });
  });
  expect(reportIn(await sandbox.result('job'))).toEqual(BOTH);
});

testIf(needsController('Sealed Secrets'), needsProgram('kubeseal'))(
  'a job reads a value that came through Sealed Secrets',
  async () => {
    const sandbox = new Sandbox();
    const certificate = join(temporaryFolder(), 'sealing.crt');
    const [key] = getItems('secrets', '-A', '-l', 'sealedsecrets.bitnami.com/sealed-secrets-key=active');
    writeFileSync(certificate, Buffer.from(key.data['tls.crt'], 'base64'));
    const options = ['--raw', '--cert', certificate, '--namespace', sandbox.name, '--name', 'db', '--scope', 'namespace-wide'];
    const password = run('kubeseal', options, SECRET_KEY).trim();
    sandbox.apply((team) => {
      const db = new SealedSecret(team, 'db', { encryptedData: { password }, scope: 'namespace-wide' });
      new SparkJob(team, 'job', { main, env: { PASSWORD: db.key('password') } });
    });
    expect(reportIn(await sandbox.result('job'))).toEqual(BOTH);
  },
);
