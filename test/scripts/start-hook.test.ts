// The driver's container, started through an entry point that logs its arguments.
import * as pulumi from '@pulumi/pulumi';
import { dirname } from 'node:path';
import { deferred } from 'spark-constructs/pulumi';
import { expand } from '../support/expand';
import { envOf, launchOf, WAYS } from '../support/launch';
import { asSynthesized, registered } from '../support/pulumi';
import { PRINT_WORDS, Shell, words } from '../support/shell';
import { confOf, job, only, synth } from '../support/synth';

const VALUE = 'hunter2 & "$(HOME)" \\ <secret LOGIN at 10.0.0.7> \n\n';
const SECRET = { secret: 'db', key: 'password' };

/** Runs a client-mode driver as the kubelet would. Returns the entry point's log, and the words of the JVM. */
function start(objects: any[], { address = '10.0.0.7', fromSecrets = {} } = {}) {
  const shell = new Shell();
  const { metadata, spec } = only(objects, 'Job').spec.template;
  const [{ env, args }] = spec.containers;
  const variables: Record<string, string> = { ...fromSecrets, ...objects.find(({ kind }) => kind === 'Secret')?.stringData };
  for (const { name, value, valueFrom } of env)
    variables[name] = valueFrom?.secretKeyRef ? VALUE : valueFrom ? address : expand(value, variables);
  if (metadata.annotations['spark-constructs/start'])
    variables.BASH_ENV = shell.write('start.sh', metadata.annotations['spark-constructs/start']);

  shell.write('own.sh', 'export OWN=read');
  shell.standIn('java', `${PRINT_WORDS} "$OWN"`);
  shell.standIn('spark-class', 'exec java -cp jars "$@"');
  shell.standIn('spark-submit', 'exec spark-class org.apache.spark.deploy.SparkSubmit "$@"');
  const entrypoint = shell.standIn('entrypoint.sh', 'set -x\necho "$@" >&2\nexec spark-submit "${@:2}"');
  const { stdout, stderr } = shell.run([entrypoint, ...args.map((word: string) => expand(word, variables))], variables);
  return { log: stderr, java: words(stdout).slice(0, -1), own: words(stdout).at(-1) };
}

test.each(['10.0.0.7', 'fd00::7'])('at %s, secrets reach the JVM whole and are in no log', (address) => {
  const props = {
    env: { LOGIN: SECRET, PLAIN: 'p' },
    envFrom: [{ secret: 'all' }],
    sparkConf: { 'spark.db.login': SECRET, 'spark.kubernetes.driver.secretKeyRef.BY_CONF': 'db:password' },
    pod: { spec: { containers: [{ name: 'spark', env: [{ name: 'URL', value: 'me:$(LOGIN)' }] }] } },
    args: ['$(LOGIN)-$(PLAIN)-$(LOGIN)', '$(from.all)', '$(BY_CONF)', '$(URL)', '$(ABSENT) $$(LOGIN)'].map((text) => ({
      expand: text,
    })),
  };
  const { log, java } = start(synth(job(props)), { address, fromSecrets: { 'from.all': VALUE } });
  expect(java.slice(-5)).toEqual([`${VALUE}-p-${VALUE}`, VALUE, VALUE, `me:${VALUE}`, '$(ABSENT) $(LOGIN)']);
  expect(confOf(java)['spark.db.login']).toBe(VALUE);
  expect(log).toContain('+ exec spark-submit');
  expect(log).not.toContain('hunter2');
});

test('text that looks like a stand-in stays text', () => {
  const text = '<secret LOGIN at $(SPARK_DRIVER_BIND_ADDRESS)> <secret LOGIN at 10x0x0x7>';
  expect(start(synth(job({ env: { LOGIN: SECRET }, args: [{ expand: '$(LOGIN)' }, text] }))).java.slice(-2)).toEqual([
    VALUE,
    text,
  ]);
});

test("the user's own BASH_ENV is still read", () => {
  expect(start(synth(job({ env: { BASH_ENV: './own.sh' }, sparkConf: { 'spark.db.login': SECRET } }))).own).toBe('read');
});

test("a redaction pattern of the user's own also hides a command line with a secret", () => {
  const props = { env: { LOGIN: SECRET }, args: [{ expand: '$(LOGIN)' }], sparkConf: { 'spark.redaction.regex': 'pin' } };
  expect(launchOf(job(props)).driver['spark.redaction.regex']).toBe('pin|sun.java.command');
});

test.each(Object.entries(WAYS))('%s: a job with no secret on its command line has no hook', (_title, way) => {
  const props = {
    ...way,
    env: { LOGIN: SECRET, DAY: '1' },
    envFrom: [{ configMap: 'a' }],
    args: [{ expand: '$(DAY) $(OTHER)' }],
  };
  expect(JSON.stringify(synth(job(props)))).not.toMatch(/BASH_ENV|<secret/);
});

describe('deferred values', () => {
  const objectsWith = async (output: pulumi.Output<string>) => {
    const value = deferred(output);
    const props = { env: { URL: `me:${value}` }, args: [value, { expand: '$(URL)' }], hadoopConf: { login: value } };
    return (await registered(job(props))).map(asSynthesized);
  };

  test('a secret one brings the hook in its Secret', async () => {
    const { log, java } = start(await objectsWith(pulumi.secret(VALUE)));
    expect([confOf(java)['spark.hadoop.login'], ...java.slice(-2)]).toEqual([VALUE, VALUE, `me:${VALUE}`]);
    expect(log).not.toContain('hunter2');
  });

  test('a plain one changes neither the template nor the variables', async () => {
    const objects = await objectsWith(pulumi.output('sales'));
    expect(only(objects, 'Secret').stringData).toEqual({ SPARK_DEFERRED_0: '' });
    expect(only(objects, 'Job').spec.template.spec.containers[0].args.slice(-2)).toEqual(['sales', '$(URL)']);
    expect(JSON.stringify(objects)).not.toContain('BASH_ENV');
  });
});

test("exitWhenDone takes the place of the JVM's main class, and of no argument", () => {
  const main = 'org.apache.spark.deploy.SparkSubmit';
  const objects = synth(job({ exitWhenDone: true, args: [main] }));
  const { java } = start(objects);
  expect(java.slice(0, 6)).toEqual([
    '-cp',
    'jars',
    'org.codehaus.janino.SimpleCompiler',
    '/opt/spark-constructs/exit/ExitWhenDone.java',
    'ExitWhenDone',
    '--conf',
  ]);
  expect(java.at(-1)).toBe(main);
  expect(only(objects, 'Job').spec.template.metadata.annotations['spark-constructs/exit']).toContain('class ExitWhenDone');
});

test('files of the working folder are copied to where Spark is told that they are', () => {
  const files = ['a%20b.txt', '-c$(HOME)'].map((name) => `local:///opt/spark/work-dir/${name}`);
  const { driverPod, driver } = launchOf(job({ dependencies: { files } }));
  const { SPARK_STAGED_FILES, SPARK_STAGING_FOLDER } = envOf(driverPod);
  expect(expand(driver['spark.files']!, {})).toBe(
    `file://${SPARK_STAGING_FOLDER}/a%20b.txt,file://${SPARK_STAGING_FOLDER}/-c$(HOME)`,
  );

  const shell = new Shell();
  const folder = dirname(shell.write('a b.txt', 'first,'));
  shell.write('-c$(HOME)', 'second');
  const submit = shell.standIn('spark-submit', 'cd staged && cat "a b.txt" ./-c*');
  const { stdout } = shell.run(['env', '-C', folder, submit], {
    BASH_ENV: shell.write('start.sh', driverPod.metadata.annotations['spark-constructs/start']),
    SPARK_STAGED_FILES: expand(SPARK_STAGED_FILES, { HOME: '/' }),
    SPARK_STAGING_FOLDER: 'staged',
  });
  expect(stdout).toBe('first,second');
});
