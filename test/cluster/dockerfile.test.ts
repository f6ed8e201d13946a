import { execFileSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { SparkJob } from 'spark-constructs';
import { orders, report } from '../../examples/lakehouse';
import { cli, project } from '../cli/plan-support';
import { folderOf } from '../support/folder';
import { needsProgram, testIf } from '../support/needs';
import { startCompany } from './servers/company';
import { needsIceberg, needsS3, startRestCatalog } from './servers/lake';
import { needsPostgres, startPostgres } from './servers/postgres';
import { needsHost } from './servers/process';
import { deploy, LOGIN, PASSWORD, projectSandbox, rowsIn, STORAGE } from './support/projects';
import { settings } from './support/settings';

const ORDERS = `CREATE TABLE orders AS
SELECT 1::bigint AS id, date '2026-06-01' AS day, 9.5::numeric(12, 2) AS amount, text 'DE' AS country, text 'hello' AS customer`;

testIf(needsHost, needsPostgres, needsS3, needsIceberg, needsProgram('buildah'), [
  settings.loadImage,
  'SPARK_TEST_LOAD_IMAGE is not set',
])('the context builds from a private mirror, and its image runs the job with no mirror', async () => {
  const company = await startCompany(PASSWORD);
  const uri = await startPostgres(PASSWORD, ORDERS);
  const catalogs = { lake: await startRestCatalog(uri, PASSWORD), shop: { type: 'jdbc' as const, uri, ...LOGIN } };
  const common = {
    storage: STORAGE,
    catalogs,
    parameters: { run_date: '2026-06-01' },
    sparkConf: { 'spark.sql.shuffle.partitions': 2 },
  };
  const props = {
    ...JSON.parse(JSON.stringify(orders).replaceAll('examples/', `${resolve('examples')}/`)),
    ...common,
    image: settings.image,
    mirrors: { maven: { url: `${company.direct}/maven`, ...LOGIN }, python: { url: `${company.direct}/python`, ...LOGIN } },
    trust: { company: { configMap: 'authority', key: 'ca.crt' } },
  };
  const folder = project({
    'jobs.js': `exports.jobs = (scope) => new (require('spark-constructs').SparkJob)(scope, 'orders', ${JSON.stringify(props)});`,
  });
  const written = JSON.parse(cli(folder, 'dockerfile', 'orders', 'jobs.js', '--json').stdout);

  const logins = folderOf({ user: LOGIN.user, password: PASSWORD });
  const sourceOf = (id: string) => (id === 'ca' ? company.tls.authority : join(logins, id.split('-')[1]!));
  const image = `localhost/spark-test-orders:${Date.now()}`;
  const secrets = written.secrets.flatMap((id: string) => ['--secret', `id=${id},src=${sourceOf(id)}`]);
  const buildah = (...args: string[]) => execFileSync('buildah', args, { cwd: folder, stdio: 'pipe' });
  buildah('build', '--format=docker', '--pull-never', '--network=host', ...secrets, '-t', image, written.folder);
  buildah('push', image, `docker-archive:image.tar:${image}`);
  buildah('rmi', image);
  execFileSync('sh', ['-c', `${settings.loadImage} image.tar`], { cwd: folder });

  const requests = company.log();
  const sandbox = projectSandbox({ ...common, image, mirrors: { maven: false, python: false } });
  const { sparkVersion, connectors } = written.props;
  deploy(sandbox, (team) => new SparkJob(team, 'orders', { ...orders, ...written.props }));
  expect(await sandbox.result('orders')).not.toContain('Ivy');
  expect(sandbox.pods('orders', 'driver')[0].spec.initContainers).toBeUndefined();
  deploy(sandbox, (team) => new SparkJob(team, 'report', { ...report, sparkVersion, connectors }));
  expect(rowsIn(await sandbox.result('report')).at(-1)).toEqual(['2026-06-01', 'Europe', '7', '9.50']);
  expect(company.log()).toBe(requests);
});
