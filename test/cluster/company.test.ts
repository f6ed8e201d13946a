// Mirrors, a proxy, a private authority and Kerberos.
import { readFileSync } from 'node:fs';
import { SparkJob } from 'spark-constructs';
import { testIf } from '../support/needs';
import { startCompany } from './servers/company';
import { needsKerberos, PRINCIPAL, startKerberos } from './servers/kerberos';
import { needsPostgres, startPostgres } from './servers/postgres';
import { needsHost } from './servers/process';
import { needsBackend } from './support/kubectl';
import { IMAGES, needsImage } from './support/programs';
import { deploy, everyLog, LOGIN, PASSWORD, projectSandbox } from './support/projects';
import { python, reportIn } from './support/python';

// With no `driver` option, and with a requirement that depends on pyspark.
const USES_BOTH = python(`import importlib.util
def probe():
    import mmh3, pyspark
    return [mmh3.hash("foo"), "/opt/spark/" in pyspark.__file__, importlib.util.find_spec("delta") is not None]
login = dict(user="etl", password=os.environ["PASSWORD"])
report(executor=on_executor(probe), driver=probe(), row=spark.read.jdbc(sys.argv[1], "(SELECT 7) t", properties=login).first()[0])`);
const PROBED = [-156_908_512, true, true];

for (const [title, way, isProxied] of [
  ['native cluster', { deployMode: 'cluster' }, false],
  ['kubeflow', { backend: 'kubeflow' }, true],
  ['Spark 3.5', IMAGES['3.5'], true],
] as [string, any, boolean][]) {
  testIf(
    needsHost,
    needsPostgres,
    needsBackend(way?.backend),
    needsImage(way),
  )(`${title}: packages and wheels come from a private mirror${isProxied ? ' behind a proxy' : ''}`, async () => {
    const company = await startCompany(PASSWORD);
    const database = await startPostgres(PASSWORD);
    const url = isProxied ? company.proxied : company.direct;
    const sandbox = projectSandbox({
      mirrors: { maven: { url: `${url}/maven`, ...LOGIN }, python: { url: `${url}/python`, ...LOGIN } },
      trust: { company: { configMap: 'authority', key: 'ca.crt' } },
      proxy: isProxied && { url: company.proxy },
    });
    const data = { 'ca.crt': readFileSync(company.tls.authority, 'utf8') };
    sandbox.create({ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'authority' }, data });
    const pip = ['mmh3==5.2.0', `delta-spark==${way.sparkVersion ? '3.3.2' : '4.0.0'}`];
    const props = { main: USES_BOTH, args: [database], env: { PASSWORD: LOGIN.password }, connectors: { postgres: true } };
    deploy(sandbox, (team) => new SparkJob(team, 'both', { ...props, dependencies: { pip }, ...way }));

    expect(reportIn(await sandbox.result('both', way.backend))).toEqual({ executor: PROBED, driver: PROBED, row: 7 });
    expect(company.log()).toMatch(/served 200 \/maven\/org\/postgresql\/.*\.jar/);
    expect(company.log()).toMatch(/served 200 \/python\/mmh3\//);
    expect(company.log()).not.toMatch(/refused|pyspark/);
    expect(company.log().includes('tunnelled')).toBe(isProxied);
    expect(everyLog(sandbox)).not.toContain('hunter2');
  });
}

const site = (name: string, value: string) =>
  `<configuration><property><name>${name}</name><value>${value}</value></property></configuration>`;
const WHO = python(`user = sc._jvm.org.apache.hadoop.security.UserGroupInformation.getLoginUser()
files = on_executor(lambda: [name for name in sorted(os.listdir(os.environ["HADOOP_CONF_DIR"])) if name[0] != "."])
report(user=user.getUserName(), hasTicket=user.hasKerberosCredentials(), hive=spark._jsparkSession.sessionState().newHadoopConf().get("hive.test"), files=files)`);

for (const backend of ['native', 'kubeflow'] as const) {
  testIf(
    needsHost,
    needsKerberos,
    needsBackend(backend),
  )(`${backend}: the driver logs in to Kerberos, and both roles have Hadoop's files`, async () => {
    const { config, keytab } = await startKerberos();
    const sandbox = projectSandbox({
      hadoopFiles: [{ configMap: 'hadoop' }, { secret: 'hive' }],
      kerberos: {
        config: { configMap: 'krb5', key: 'realm.conf' },
        principal: PRINCIPAL,
        keytab: { secret: 'etl', key: 'etl.keytab' },
      },
    });
    const object = (kind: string, name: string, fields: object) => ({ apiVersion: 'v1', kind, metadata: { name }, ...fields });
    sandbox.create(
      object('ConfigMap', 'hadoop', { data: { 'core-site.xml': site('hadoop.security.authentication', 'kerberos') } }),
      object('Secret', 'hive', { stringData: { 'hive-site.xml': site('hive.test', 'seen') } }),
      object('ConfigMap', 'krb5', { data: { 'realm.conf': config } }),
      object('Secret', 'etl', { data: { 'etl.keytab': keytab.toString('base64') } }),
    );
    deploy(sandbox, (team) => new SparkJob(team, 'who', { main: WHO, backend }));
    expect(reportIn(await sandbox.result('who', backend))).toEqual({
      user: PRINCIPAL,
      hasTicket: true,
      hive: 'seen',
      files: ['core-site.xml', 'hive-site.xml'],
    });
  });
}
