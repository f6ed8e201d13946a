import { spawnSync } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from '../../lib/importer/read';
import { folderOf } from '../support/folder';
import { BAD, GOOD, MAIN, run, WARNED } from './check-support';

describe('the call', () => {
  test('help and version', () => {
    expect(run('--help')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/init[^]*run[^]*deploy[^]*check[^]*import[^]*plan/),
    });
    expect(run('import --help')).toMatchObject({ status: 0, stdout: expect.stringContaining('workloads(scope)') });
    expect(run('--version').stdout).toMatch(/^\d+\.\d+\.\d+/);
  });

  test.each([
    ['diff', 'pulumi preview'],
    ['deploy', 'pulumi up'],
    ['destroy', 'pulumi destroy'],
  ])('%s refuses a Pulumi project, so its help names %s and no --stack', (command, instead) => {
    const { stdout } = run(`${command} --help`);
    expect(stdout).toContain(instead);
    expect(stdout).not.toContain('--stack');
  });

  test.each([
    ['status', 'Looks only in'],
    ['run', 'The namespace of NAME'],
    ['deploy', 'Also looks here'],
    ['destroy', 'Removes only'],
  ])('the help of %s says what --namespace does there', (command, words) =>
    expect(run(`${command} --help`).stdout).toContain(`--namespace NAME  ${words}`),
  );

  test.each([
    ['', 'no command'],
    ['chekc', 'Did you mean check?'],
    ['check --jsno', 'Did you mean --json?'],
    ['check --suppress heap-to-small', 'Did you mean heap-too-small?'],
    ['check --format xml', 'text, json, github, sarif'],
    ['import --secret Hunter_2', 'the name of a Secret'],
    ['check .', 'found no Spark resource'],
  ])('"%s" is wrong', (args, words) =>
    expect(run(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(words) }),
  );
});

describe('check', () => {
  test('names the file and the line, without colour in a pipe', () => {
    expect(run('check a.yaml', { 'a.yaml': BAD })).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(
        /^a\.yaml:13: error heap-too-small: .*\n {4}Fix: .*\n\n1 source in 1 file: 1 error, 0 warnings\.\n$/,
      ),
    });
  });

  test('warnings pass unless made fatal; a rule can be suppressed', () => {
    const statuses = [
      run('check', {}, WARNED),
      run('check - --warnings-as-errors', {}, WARNED),
      run('check --suppress heap-too-small', {}, BAD),
    ];
    expect(statuses.map(({ status }) => status)).toEqual([0, 1, 0]);
  });

  test('what cannot be read gives status 2, and hides nothing else', () => {
    const { status, stdout } = run('check --json tab.yaml gone.yaml a.yaml empty.yaml', {
      'tab.yaml': `${GOOD}\tcores: 1\n`,
      'a.yaml': BAD,
      'empty.yaml': '',
    });
    expect(status).toBe(2);
    expect(JSON.parse(stdout).findings).toMatchObject([
      { file: 'tab.yaml', line: 17, rule: 'unreadable' },
      { file: 'gone.yaml', message: expect.stringContaining('no such file') },
      { file: 'a.yaml', line: 13 },
      { file: 'empty.yaml', rule: 'nothing-found' },
    ]);
  });

  test('a folder: other files, hidden ones and a link to itself do no harm', () => {
    const folder = folderOf({
      'jobs/a.yaml': BAD,
      'chart/templates/web.yaml': 'kind: Service\nmetadata:\n  name: {{ .Release.Name }}\n',
      'web.yaml': 'apiVersion: v1\nkind: Pod\nspec:\n  containers: [{ name: web, image: web }]\n',
      'node_modules/x/a.yaml': BAD,
      '.git/a.yaml': BAD,
    });
    symlinkSync(folder, join(folder, 'jobs/loop'), 'junction');
    expect(JSON.parse(run('check --json .', folder).stdout)).toMatchObject({
      sources: 1,
      findings: [{ file: join('jobs', 'a.yaml') }],
    });
  });

  test('a file past the limit is refused', () => {
    expect(run('check big.yaml', { 'big.yaml': Buffer.alloc(LIMITS.bytes + 1, '#') })).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('16 MiB'),
    });
  });

  test('does not load cdk8s', () => {
    const hook = `process.on('exit', () => console.error(Object.keys(require.cache).join()));`;
    const cwd = folderOf({ 'hook.js': hook, 'a.yaml': GOOD });
    const { stderr } = spawnSync(process.execPath, ['-r', './hook.js', MAIN, 'check', 'a.yaml'], { cwd, encoding: 'utf8' });
    expect(stderr).toMatch(/node_modules.yaml/);
    expect(stderr).not.toMatch(/node_modules.(cdk8s|constructs|@pulumi)/);
  });
});

describe('import', () => {
  test('prints the module on stdout, and what it refuses on stderr and in the code', () => {
    const { status, stdout, stderr } = run('import a.yaml b.yaml', {
      'a.yaml': GOOD,
      'b.yaml': BAD.replace('name: etl', 'name: other'),
    });
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /export function workloads\(scope: Construct\)[^]*new SparkJob\(scope, 'etl'[^]*Not imported.*b\.yaml/,
    );
    expect(stderr).toContain('b.yaml:13: error heap-too-small');
  });

  test('runs nothing that it reads', () => {
    const folder = folderOf({ 'run.sh': 'touch one\nspark-submit job.py "$(touch two)" `touch three`\n' });
    expect(run('import run.sh', folder).status).toBe(0);
    expect(['one', 'two', 'three'].filter((name) => existsSync(join(folder, name)))).toEqual([]);
  });

  test('one file in any form gives the same code', () => {
    const anchors = GOOD.replace('driver:', 'driver: &role').replace(/executor:[^]*/, 'executor:\n    <<: *role\n');
    const forms = [
      `\ufeff${GOOD}`,
      Buffer.from(`\ufeff${GOOD}`, 'utf16le'),
      GOOD.replaceAll('\n', '\r\n'),
      anchors,
      GOOD.replaceAll('\n', ' # note\n'),
    ];
    const [plain, ...others] = [GOOD, ...forms].map((form) => JSON.parse(run('import --json a.yaml', { 'a.yaml': form }).stdout));
    expect(plain.code).toContain("args: ['café']");
    expect(others).toEqual(forms.map(() => plain));
  });
});
