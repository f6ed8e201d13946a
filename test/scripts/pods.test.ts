// The scripts that talk to the API server or prepare a pod, with stand-ins for curl and spark-submit.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { SCRIPTS } from '../../lib/spark/shell';
import { needsProgram, testIf } from '../support/needs';
import { PRINT_WORDS, Shell, words } from '../support/shell';

const API = 'https://kubernetes.default.svc/api/v1/namespaces/team/';

/** A pod whose requests go to the file `requests`, and are answered by `answer`, which sees `$method` and `$path`. */
function pod(answer = ':') {
  const shell = new Shell();
  shell.write('account/namespace', 'team');
  shell.write('account/token', 'token');
  shell.write('state/.keep', '');
  shell.standIn('sleep', ':');
  shell.standIn('curl', `method=\${*: -2:1} path=\${*: -1}; path=\${path#${API}}; echo "$method $path" >>requests\n${answer}`);
  const run = (script: keyof typeof SCRIPTS, args: string[], env: Record<string, string> = {}) => {
    const text = (SCRIPTS['api.sh'] + SCRIPTS[script])
      .replace('/var/run/secrets/kubernetes.io/serviceaccount', 'account')
      .replace('/opt/spark-constructs/state', 'state')
      .replace('/tmp/driver.json', 'driver.json');
    return shell.run(['bash', '-c', text, script, ...args], env);
  };
  return { shell, run, requests: () => shell.read('requests').split('\n').slice(0, -1) };
}

describe.each(['submit.sh', 'submit-edition-1.sh'] as const)('%s', (script) => {
  // The file `phase` stands for the driver's pod.
  const DRIVER = `case "$method $path" in
    DELETE*) rm phase ;;
    *"/log?"*) echo "the driver's log" ;;
    *phase=Pending*|*phase!=*) echo '{"items":[]}' ;;
    *phase=Succeeded*) [[ $(cat phase) == Succeeded ]] && echo '{"items":[1]}' || echo '{"items":[]}' ;;
    *) [[ -e phase ]] && echo '{"items":[1]}' || echo '{"items":[]}' ;;
  esac`;

  function submit(sparkSubmit: string, earlierDriver = false, answer = DRIVER) {
    const { shell, run, requests } = pod(answer);
    if (earlierDriver) shell.write('phase', 'Running');
    shell.write('template.json', '@SUBMITTER_NAME@ @SUBMITTER_UID@ @SUBMITTER_UID@');
    shell.standIn('spark-submit', `${PRINT_WORDS} >submitted\n${sparkSubmit}`);
    const env = { SPARK_HOME: shell.folder, DRIVER_NAME: 'etl-driver', SUBMITTER_NAME: 'etl-x', SUBMITTER_UID: 'u1' };
    return { ...run(script, ['template.json', '--conf', 'a b'], env), shell, requests: requests() };
  }

  test('submits with its own name and id as the owner, and shows the log', () => {
    const { status, stdout, shell } = submit('echo Succeeded >phase');
    expect([status, stdout]).toEqual([0, "the driver's log\n"]);
    expect(words(shell.read('submitted'))).toEqual(['--conf', 'a b']);
    expect(shell.read('driver.json')).toBe('etl-x u1 @SUBMITTER_UID@\n');
  });

  test.each([
    ['its driver fails', 'echo Failed >phase', 1],
    ['its driver is deleted', ':', 1],
    ['spark-submit fails', 'exit 7', 7],
  ])('fails when %s', (_title, sparkSubmit, status) => expect(submit(sparkSubmit).status).toBe(status));

  test('removes an earlier driver before it submits', () => {
    expect(submit('[[ ! -e phase ]] && echo Succeeded >phase', true).status).toBe(0);
  });

  test('deletes its own driver when it is told to stop while it submits', () => {
    // As the kubelet does after the grace period: edition 1's script says why it may not end by itself.
    const killedOnceDone = `[[ $method != DELETE ]] || kill -KILL "$(<submitter)"\n${DRIVER}`;
    const { requests } = submit('echo Running >phase; echo $PPID >submitter; kill -TERM $PPID', false, killedOnceDone);
    expect(requests).toContain(
      'DELETE pods?pretty=false&fieldSelector=metadata.name=etl-driver&labelSelector=spark-constructs/submitter=u1',
    );
  });

  test('that is told to stop while it shows the log deletes its driver, unless it is that of edition 1', () => {
    const stoppedInLog = `[[ $path != */log\\?* ]] || { /bin/sleep 0.2; kill -TERM "$(<submitter)"; /bin/sleep 0.2; }\n${DRIVER}`;
    const { status, requests } = submit('echo Running >phase; echo $PPID >submitter', false, stoppedInLog);
    expect([status, requests.some((request) => request.startsWith('DELETE'))]).toEqual([143, script === 'submit.sh']);
  });

  test('gives up when the API server never answers', () => {
    expect(pod('exit 7').run(script, [], { DRIVER_NAME: 'a' })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('does not answer'),
    });
  });
});

describe('restart.sh', () => {
  const env = { SPARK_DRIVER_OWNS: 'pods configmaps', SPARK_DRIVER_POD_UID: 'a-b' };
  const printOptions = ['printenv', 'SPARK_SUBMIT_OPTS'];

  test('deletes what the last start made, by the id that it gave that one', () => {
    const { run, requests } = pod();
    const [, id] = /-Dspark\.app\.id=(spark-ab-\d+)/.exec(run('restart.sh', printOptions, env).stdout)!;
    expect(requests()).toEqual([]);
    run('restart.sh', printOptions, env);
    expect(requests()).toEqual(['pods', 'configmaps'].map((kind) => `DELETE ${kind}?labelSelector=spark-app-selector=${id}`));
  });

  test('starts no driver if that fails', () => {
    const { run, shell } = pod('exit 22');
    shell.write('state/app-id', 'last');
    expect(run('restart.sh', printOptions, env)).toMatchObject({ status: 22, stdout: '' });
  });
});

test("remove-executors.sh deletes the workload's executors first, and stops if it cannot", () => {
  const { run, requests } = pod();
  expect(run('remove-executors.sh', ['echo', 'driver'], { SPARK_WORKLOAD: 'etl' }).stdout).toBe('driver\n');
  expect(requests()).toEqual(['DELETE pods?labelSelector=spark-constructs/workload=etl,spark-role=executor']);
  expect(pod('exit 22').run('remove-executors.sh', ['echo', 'driver'])).toMatchObject({ status: 22, stdout: '' });
});

test("remove-old-files.sh removes only Spark's folders, and only when nothing in them is fresh", () => {
  const { shell, run } = pod();
  shell.standIn('sleep', 'kill -TERM $PPID');
  for (const name of ['blockmgr-old/a', 'spark-busy/a', 'spark-busy/fresh', 'other/a']) shell.write(`node/${name}`, '');
  for (const name of ['blockmgr-old/a', 'blockmgr-old', 'spark-busy/a', 'spark-busy', 'other/a', 'other'])
    utimesSync(join(shell.folder, 'node', name), 0, 0);
  run('remove-old-files.sh', ['node', '3600']);
  expect(readdirSync(join(shell.folder, 'node')).sort()).toEqual(['other', 'spark-busy']);
});

test.each([
  ['exit 1', 'spark:x:4321:4321::/tmp:/bin/false\n'],
  ['echo known', ''],
])('prepare.sh names a user for whom `id -un` does `%s`, and copies folders', (lookUp, line) => {
  const { shell, run } = pod();
  shell.standIn('id', `if [[ $1 == -un ]]; then ${lookUp}; else echo 4321; fi`);
  shell.write('work/.hidden/a.txt', 'text');
  const [work, absent] = [join(shell.folder, 'work'), join(shell.folder, 'absent')];
  expect(run('prepare.sh', ['state', work, absent]).status).toBe(0);
  expect(shell.read('state/passwd')).toBe(shell.run(['cat', '/etc/passwd']).stdout + line);
  expect([shell.read(`state${work}/.hidden/a.txt`), existsSync(join(shell.folder, 'state', absent))]).toEqual(['text', true]);
});

testIf(needsProgram('shellcheck'))('every script passes ShellCheck', () => {
  const files = Object.keys(SCRIPTS).filter((name) => name.endsWith('.sh'));
  expect(spawnSync('shellcheck', files, { cwd: 'lib/scripts', encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' });
});
