import { parse } from 'dot-properties';
import { spawnSync } from 'node:child_process';
import { type SparkJob, SparkSubmitProfile, type SubmitOptions } from 'spark-constructs';
import { AWKWARD } from '../cluster/support/text';
import { chartOf, confOf, IMAGE, job, JVM_MAIN, only, PYTHON_MAIN, synth } from '../support/synth';

function commandOf(props: object, options: SubmitOptions) {
  return (job(props)(chartOf(() => undefined, { namespace: 'team' })) as SparkJob).submitCommand(options);
}

test('a shell reads the text back as the argument list', () => {
  const { text, args } = commandOf({ args: AWKWARD }, { master: 'local[*]' });
  const { stdout } = spawnSync('sh', ['-c', text.replace('spark-submit', "printf '%s\\0'")], { encoding: 'utf8' });
  expect(stdout.split('\0').slice(0, -1)).toEqual(args);
  expect(args.slice(-AWKWARD.length - 1)).toEqual([JVM_MAIN.jar, ...AWKWARD]);
});

test("in YARN's client mode no shell reads the driver's arguments", () => {
  expect(commandOf({ args: AWKWARD }, { master: 'yarn' }).args.slice(-AWKWARD.length)).toEqual(AWKWARD);
});

const ON_KUBERNETES = {
  env: { DAY: 'monday', PASSWORD: { secret: 'a', key: 'b' } },
  args: [{ expand: '--day=$(DAY)' }],
  executor: { cores: 2, memory: '4g', instances: 3, spot: 'eks', cpuLimit: 2, javaOptions: ['-Da=$$'] },
  shuffle: { type: 'pvc', storageClass: 'gp3', size: '1Gi' },
  schedule: { cron: '@daily' },
};

test('YARN gets the sizes and variables, and the rest is reported', () => {
  const { args, ignored, env } = commandOf(ON_KUBERNETES, { master: 'yarn', deployMode: 'cluster' });
  const conf = confOf(args);
  expect(conf).toMatchObject({
    'spark.executor.memory': '4g',
    'spark.executor.memoryOverhead': '409m',
    'spark.executor.instances': '3',
    'spark.executor.extraJavaOptions': '-Da=$$',
    'spark.executorEnv.DAY': 'monday',
    'spark.yarn.appMasterEnv.DAY': 'monday',
  });
  expect(JSON.stringify(conf)).not.toMatch(/kubernetes|decommission/i);
  expect([args.at(-1), env]).toEqual(['--day=monday', {}]);
  expect(ignored.map((line) => line.split(':')[0])).toEqual(
    expect.arrayContaining(['schedule', 'executor.spot', 'executor.cpuLimit', 'shuffle', 'driver.env.PASSWORD']),
  );
});

test('a standalone master is given cores, and a local one no executors', () => {
  expect(confOf(commandOf(ON_KUBERNETES, { master: 'spark://host:7077' }).args)['spark.cores.max']).toBe('6');
  const local = commandOf(ON_KUBERNETES, { master: 'local[2]' });
  expect(Object.keys(confOf(local.args)).join()).not.toContain('executor');
  expect(local.ignored).toContain('executor.memory: has no effect here');
  expect(local.env).toEqual({ DAY: 'monday' });
});

test('Kubernetes gets the pod templates as files', () => {
  const { args, files } = commandOf(ON_KUBERNETES, {
    master: 'k8s://https://host:443',
    deployMode: 'cluster',
    folder: '/tmp/run',
  });
  const conf = confOf(args);
  expect(conf['spark.kubernetes.namespace']).toBe('team');
  expect(JSON.parse(files[conf['spark.kubernetes.executor.podTemplateFile']!]!).spec.nodeSelector).toEqual({
    'eks.amazonaws.com/capacityType': 'SPOT',
  });
  expect(Object.keys(files)).toEqual(['/tmp/run/etl-driver.json', '/tmp/run/etl-executor.json']);
  expect(Object.keys(commandOf(ON_KUBERNETES, { master: 'k8s://https://host:443' }).files)).toEqual(['./etl-executor.json']);
});

test.each<[object, SubmitOptions, string]>([
  [{}, { master: 'mesos://host' }, 'it must be a master URL'],
  [{}, { master: 'local', deployMode: 'cluster' }, 'no cluster mode'],
  [{ main: PYTHON_MAIN }, { master: 'spark://host:7077', deployMode: 'cluster' }, 'only JVM programs'],
  [{ eventLog: { claim: 'events' } }, { master: 'yarn' }, 'eventLog is on a claim'],
  [{ args: ['a', '`date`'] }, { master: 'yarn', deployMode: 'cluster' }, 'args[1] has ` in it, which YARN would run'],
  [{ args: ['{"a":{"b":1}}'] }, { master: 'yarn', deployMode: 'cluster' }, 'args[0] has }} in it, which YARN would rewrite'],
  [{ env: { DAY: '$(date)' } }, { master: 'yarn' }, 'spark.executorEnv.DAY has $( in it'],
  [{ driver: { javaOptions: ['-Da=`id`'] } }, { master: 'yarn', deployMode: 'cluster' }, 'spark.driver.extraJavaOptions has `'],
  [{ retries: 'two' }, { master: 'yarn' }, 'retries is "two"'],
])('%j with %j is refused', (props, options, text) => expect(() => commandOf(props, options)).toThrow(text));

test("a profile runs nothing, and puts its ConfigMap in the submitter's namespace", () => {
  const props = {
    image: IMAGE,
    namespace: 'team',
    submitter: { serviceAccount: 'worker', namespace: 'airflow' },
    sparkConf: { 'spark.my.text': 'a=b\n#c \\ d' },
  };
  const objects = synth((scope) => new SparkSubmitProfile(scope, 'adhoc', props));
  expect(objects.map(({ kind, metadata }) => `${kind} ${metadata.namespace}/${metadata.name}`)).toEqual([
    'ServiceAccount team/adhoc',
    'Role team/adhoc',
    'RoleBinding team/adhoc',
    'Role team/adhoc-submitter',
    'RoleBinding team/adhoc-submitter',
    'ConfigMap airflow/adhoc',
  ]);
  expect(objects[4].subjects).toEqual([{ kind: 'ServiceAccount', name: 'worker', namespace: 'airflow' }]);
  expect(parse(only(objects, 'ConfigMap').data['spark-defaults.conf'])).toMatchObject({
    'spark.my.text': 'a=b\n#c \\ d',
    'spark.kubernetes.namespace': 'team',
    'spark.kubernetes.driver.podTemplateFile': '/opt/spark-profiles/adhoc/driver.json',
  });
});
