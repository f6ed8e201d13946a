// Settings and props whose effect only a cluster shows.
import { JsonPatch } from 'cdk8s';
import { SparkJob, type SparkJobProps, SparkPipeline } from 'spark-constructs';
import { testIf } from '../support/needs';
import { TRICKY_TEXTS } from '../support/text';
import { needsController } from './support/controllers';
import { needsBackend, tryKubectl } from './support/kubectl';
import { IMAGES, needsImage, PLACES, WAYS } from './support/programs';
import { held, python, reportIn, TOTAL } from './support/python';
import { Sandbox } from './support/sandbox';
import { needsSharedStorage, needsSpark35, settings, spark35 } from './support/settings';

function start(props: SparkJobProps, ...objects: object[]): Sandbox {
  const sandbox = new Sandbox();
  sandbox.apply();
  if (objects.length > 0) sandbox.create(...objects);
  sandbox.apply((team) => new SparkJob(team, 'job', props));
  return sandbox;
}

const named = (kind: string, name: string, fields: object) => ({ apiVersion: 'v1', kind, metadata: { name }, ...fields });
const exitCodeOf = (sandbox: Sandbox) => sandbox.pods('job', 'driver')[0].status.containerStatuses[0].state.terminated.exitCode;

test('a proxy does not take the calls to the API server', async () => {
  const sandbox = start({
    main: python('report(total=total())'),
    env: { HTTPS_PROXY: 'http://127.0.0.1:9', NO_PROXY: 'localhost' },
  });
  expect(reportIn(await sandbox.result('job'))).toEqual({ total: TOTAL });
});

test("client mode mounts Hadoop's and Kerberos' ConfigMaps", async () => {
  const site = '<configuration><property><name>test.site</name><value>here</value></property></configuration>';
  const main = python(`report(site=sc._jsc.hadoopConfiguration().get("test.site"), krb5=open("/etc/krb5.conf").read(),
    executor=on_executor(lambda: os.path.exists(os.environ["HADOOP_CONF_DIR"] + "/core-site.xml")))`);
  const sandbox = start(
    {
      main,
      sparkConf: { 'spark.kubernetes.hadoop.configMapName': 'hadoop', 'spark.kubernetes.kerberos.krb5.configMapName': 'krb5' },
    },
    named('ConfigMap', 'hadoop', { data: { 'core-site.xml': site } }),
    named('ConfigMap', 'krb5', { data: { 'krb5.conf': '[libdefaults]\n' } }),
  );
  expect(reportIn(await sandbox.result('job'))).toEqual({ site: 'here', krb5: '[libdefaults]\n', executor: true });
});

for (const [title, way] of Object.entries(WAYS).slice(1)) {
  testIf(needsBackend(way.backend))(`${title}: a keytab on a volume of the job is left to the driver`, async () => {
    const sandbox = start(
      {
        ...way,
        main: python('report(total=total(), keytab=open(sc.getConf().get("spark.kerberos.keytab")).read())'),
        volumes: { keytab: { secret: 'keytab', path: '/etc/keytab' } },
        sparkConf: { 'spark.kerberos.keytab': '/etc/keytab/etl', 'spark.kerberos.principal': 'etl@EXAMPLE.COM' },
      },
      named('Secret', 'keytab', { stringData: { etl: 'keys' } }),
    );
    expect(reportIn(await sandbox.result('job', way.backend))).toEqual({ total: TOTAL, keytab: 'keys' });
  });
}

test("a run made by hand, with a date in its name, gets today's", async () => {
  const sandbox = start({
    main: { python: { inline: 'import os\nprint("DATE", os.environ["SPARK_RUN_DATE"])' } },
    schedule: { cron: '@yearly', runDate: true },
  });
  const days = [new Date().toISOString().slice(0, 10)];
  sandbox.kubectl(['create', 'job', '--from=cronjob/job', 'job-20260601']);
  const [, date] = await sandbox.logged('job', /^DATE (.*)$/m);
  expect([...days, new Date().toISOString().slice(0, 10)]).toContain(date);
});

testIf(needsBackend('apache'), needsSharedStorage)('apache: a second run has an event log of its own', async () => {
  const sandbox = new Sandbox();
  sandbox.apply();
  sandbox.createSharedClaim('events');
  for (const logs of [1, 2]) {
    const main = python('report(total=total(), logs=len(os.listdir("/var/spark/events")))');
    sandbox.apply((team) => new SparkJob(team, 'job', { backend: 'apache', main, eventLog: { claim: 'events' } }));
    expect(reportIn(await sandbox.result('job', 'apache'))).toEqual({ total: TOTAL, logs });
    sandbox.kubectl(['delete', 'sparkapplications.spark.apache.org', 'job', '--cascade=foreground']);
  }
});

describe("edition 2's settings file and YAML templates", () => {
  // Spark's own launcher drops every carriage return from a command line.
  const texts = TRICKY_TEXTS.filter((text) => !text.includes('\r'));
  const numbered = (prefix: string) => Object.fromEntries(texts.map((text, index) => [`${prefix}${index}`, text]));
  const props = {
    edition: 2,
    main: python(`def variables(): return [os.environ["TEXT_%d" % i] for i in range(${texts.length})]
conf = sc.getConf()
report(settings=[conf.get("spark.test.text%d" % i) for i in range(${texts.length})], driver=variables(), executor=on_executor(variables),
    both=conf.get("spark.test.both"), image=conf.get("spark.test.image"), option=sc._jvm.System.getProperty("image"))`),
    sparkConf: { ...numbered('spark.test.text'), 'spark.test.both': 'job' },
    env: numbered('TEXT_'),
  } as const;
  const expected = { settings: texts, driver: texts, executor: texts, both: 'job' };
  // The launcher reads the last of these, before the driver's JVM starts.
  const defaults = 'spark.test.both image\nspark.test.image yes\nspark.driver.defaultJavaOptions -Dimage=yes\n';

  for (const image of [settings.image, spark35]) {
    for (const deployMode of ['client', 'cluster'] as const) {
      testIf(...(image === spark35 ? [needsSpark35] : []))(
        `${image} in ${deployMode} mode: spark-defaults.conf applies under the job's settings, and text stays text`,
        async () => {
          const sandbox = new Sandbox();
          sandbox.apply();
          sandbox.create(named('ConfigMap', 'conf', { data: { 'spark-defaults.conf': defaults } }));
          // The mount puts the file where an image would have it, in the container that runs spark-submit.
          sandbox.apply((team) =>
            new SparkJob(team, 'job', { ...props, image, deployMode }).apiObject.addJsonPatch(
              JsonPatch.add('/spec/template/spec/volumes/-', { name: 'conf', configMap: { name: 'conf' } }),
              JsonPatch.add('/spec/template/spec/containers/0/volumeMounts/-', { name: 'conf', mountPath: '/opt/spark/conf' }),
            ),
          );
          expect(reportIn(await sandbox.result('job'))).toEqual({ ...expected, image: 'yes', option: 'yes' });
        },
      );
    }
  }

  testIf(needsController('Argo Workflows'))("text stays text in a pipeline's step", async () => {
    const sandbox = new Sandbox();
    sandbox.apply((team) => new SparkPipeline(team, 'nightly', { steps: { job: props } }));
    const spec = { workflowTemplateRef: { name: 'nightly' } };
    sandbox.create({ apiVersion: 'argoproj.io/v1alpha1', kind: 'Workflow', metadata: { name: 'run' }, spec });
    const log = () =>
      sandbox
        .pods('nightly-job', 'driver')
        .map(({ metadata }) => tryKubectl(['-n', sandbox.name, 'logs', metadata.name, '-c', 'main']).stdout);
    const reported = await sandbox.until('the report', () => log().find((text) => text.includes('REPORT ')));
    expect(reportIn(reported)).toEqual({ ...expected, image: null, option: null });
  });
});

test("edition 2 gives the executors' labels to the claims of Spark and of an ephemeral volume", async () => {
  const spec = {
    accessModes: ['ReadWriteOnce'],
    storageClassName: settings.storageClass,
    resources: { requests: { storage: '1Gi' } },
  };
  const sandbox = start({
    edition: 2,
    main: python('await_executors(1)\nhold()'),
    labels: { 'example.com/team': 'sales' },
    shuffle: { type: 'pvc', storageClass: settings.storageClass, size: '1Gi' },
    executor: { pod: { spec: { volumes: [{ name: 'scratch', ephemeral: { volumeClaimTemplate: { spec } } }] } } },
  });
  await held(sandbox, 'job');
  expect(sandbox.items('pvc').map(({ metadata }) => metadata.labels['example.com/team'])).toEqual(['sales', 'sales']);
});

describe('exitWhenDone', () => {
  const main = { jar: `${PLACES.image}/total.jar`, class: 'programs.Linger' };

  for (const [line, way] of [
    ['4.0', {}],
    ['4.0', { backend: 'kubeflow' }],
    ['3.5', { deployMode: 'cluster' }],
  ] as const) {
    const { backend } = way as Partial<SparkJobProps>;
    testIf(needsImage(IMAGES[line]), needsBackend(backend))(
      `Spark ${line} on ${JSON.stringify(way)}: waits for work, and not for an idle pool`,
      async () => {
        const sandbox = start({ ...IMAGES[line], ...way, main, exitWhenDone: true });
        expect(await sandbox.result('job', backend)).toMatch(
          /main has ended[^]*the worker has ended[^]*Stopping its idle threads/,
        );
      },
    );
  }

  testIf(needsImage(IMAGES['4.0']))('a JVM program that throws fails', async () => {
    const sandbox = start({ ...IMAGES['4.0'], main, args: ['on purpose'], exitWhenDone: true });
    expect(await sandbox.outcome('job')).toBe('failed');
    expect(exitCodeOf(sandbox)).toBe(1);
    expect(sandbox.log(sandbox.pods('job', 'driver')[0])).toContain('IllegalStateException: on purpose');
  });

  test.each([0, 7])('Python that leaves a JVM thread keeps its exit code, %i', async (code) => {
    const pool = 'pool = sc._jvm.java.util.concurrent.Executors.newFixedThreadPool(1)\npool.prestartCoreThread()';
    const sandbox = start({ main: python(`${pool}\nspark.stop()\nsys.exit(${code})`), exitWhenDone: true });
    await sandbox.outcome('job');
    expect(exitCodeOf(sandbox)).toBe(code);
    if (code === 0) expect(sandbox.log(sandbox.pods('job', 'driver')[0])).toContain('Stopping its idle threads');
  });
});
