// The steps of the start hook that ship code and log in, as bash reads them before spark-submit.
import { readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { SCRIPTS } from '../../lib/spark/shell';
import { Shell } from '../support/shell';

function submitAfter(shell: Shell, script: keyof typeof SCRIPTS, env: Record<string, string>, body = ':') {
  return shell.run([shell.standIn('spark-submit', body)], { BASH_ENV: shell.write('hook.sh', SCRIPTS[script]), ...env });
}

describe('decode-code.sh', () => {
  const env = { SPARK_CODE_FILE: 'code-1.zip', SPARK_CODE_SOURCE: 'parcel', SPARK_CODE_PARTS: '2' };

  test('joins the parts, and keeps them for a restart', () => {
    const shell = new Shell();
    shell.write('parcel/part-1', btoa('one'));
    shell.write('parcel/part-2', btoa('two'));
    expect(submitAfter(shell, 'decode-code.sh', env, 'cat code-1.zip; rm -r parcel').stdout).toBe('onetwo');
    expect(submitAfter(shell, 'decode-code.sh', env, 'cat code-1.zip').stdout).toBe('onetwo');
  });

  test.each([[[]], [['part-1']]])('starts nothing with the parts %j', (parts) => {
    const shell = new Shell();
    for (const part of parts) shell.write(`parcel/${part}`, btoa('one'));
    expect(submitAfter(shell, 'decode-code.sh', env, 'echo started')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('no longer'),
    });
  });
});

test("python-path.sh goes before the image's own path, once", () => {
  const env = { SPARK_PYTHON_PATH: '/a:/b', PYTHONPATH: '/own' };
  expect(submitAfter(new Shell(), 'python-path.sh', env, 'bash -uc "printenv PYTHONPATH"').stdout).toBe('/a:/b:/own\n');
});

test('link-data.sh links each name, and replaces nothing', () => {
  const shell = new Shell();
  shell.write('work/taken', 'own');
  const folder = join(shell.folder, 'work/code-1');
  expect(
    submitAfter(shell, 'link-data.sh', { SPARK_CODE_FOLDER: folder, SPARK_CODE_DATA: '-a b*/taken' }, 'bash -c :').stderr,
  ).toBe('');
  expect([readlinkSync(join(shell.folder, 'work/-a b*')), shell.read('work/taken')]).toEqual([`${folder}/-a b*`, 'own']);
});

test('kafka-login.sh escapes for JAAS, and traces no secret', () => {
  const shell = new Shell();
  const env = {
    SPARK_KAFKA_FOLDER: '.',
    SPARK_KAFKA_MODULE: 'a.B',
    SPARK_KAFKA_USER: 'etl',
    SPARK_KAFKA_PASSWORD: 'hunter "\\ ${x}',
    SHELLOPTS: 'xtrace',
  };
  expect(submitAfter(shell, 'kafka-login.sh', env).stderr).not.toContain('hunter');
  expect(shell.read('jaas.conf')).toBe(
    'KafkaClient { a.B required username="etl" password="hunter \\"\\\\ ${constructs.dollar}{x}"; };\n',
  );
});

test('mirror-realm.sh asks the mirror for its realm', () => {
  const shell = new Shell();
  shell.write('bin/curl', '#!/bin/sh\necho \'www-authenticate: Basic realm="Some Realm"\'');
  expect(submitAfter(shell, 'mirror-realm.sh', { SPARK_MIRROR_URL: 'a' }, 'printenv SPARK_MIRROR_REALM').stdout).toBe(
    'Some Realm\n',
  );
});
