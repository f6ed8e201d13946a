import { unzipSync } from 'fflate';
import { execFileSync } from 'node:child_process';
import { chmodSync, symlinkSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { plan } from 'spark-constructs';
import { folderOf, noise } from '../support/folder';
import { launchOf, WAYS } from '../support/launch';
import { chartOf, findingsOf, job, synth, synthYaml } from '../support/synth';
import { workloadOf } from '../support/workload';

const MAIN = { 'main.py': 'print(1)\n' };
const ofFolder = (dir: string, more: object = {}, props: object = {}) =>
  job({ main: { python: { dir, entry: 'main.py', ...more } }, ...props });
const codeOf = (dir: string, more?: object) => workloadOf(ofFolder(dir, more)).sources.code!;
const travelling = (dir: string, more?: object) => Object.keys(unzipSync(codeOf(dir, more).archive!));
const empty = (...paths: string[]) => Object.fromEntries(paths.map((path) => [path, '']));
// In two parts, so that no scanner takes this file for a leak.
const AWS_KEY = `AKIA${'B'.repeat(16)}`;

describe('what travels', () => {
  test('packages and data do, and clutter does not', () => {
    const clutter = [
      '.idea/a.xml',
      '.DS_Store',
      'a/__pycache__/b.pyc',
      'c.pyc',
      'node_modules/a/b.js',
      'dist/a.whl',
      'a.egg-info/PKG-INFO',
    ];
    const marked = ['env/pyvenv.cfg', 'env/lib/a.py', 'conda/conda-meta/a', 'out/dev/a.k8s.yaml', 'out/dev/kustomization.yaml'];
    const ours = ['spark.k8s.yaml', 'Pulumi.dev.yaml', 'etl-image/.spark-constructs', 'etl-image/code/main.py'];
    const dir = folderOf({ ...MAIN, ...empty('a/__init__.py', 'a/b c/größe.csv', ...clutter, ...marked, ...ours) });
    expect(travelling(dir)).toEqual(['a/__init__.py', 'a/b c/größe.csv', 'main.py']);
  });

  test('a package named like a build folder does', () => {
    expect(travelling(folderOf({ ...MAIN, 'stats/dist/__init__.py': '' }))).toContain('stats/dist/__init__.py');
  });

  test("a nearer .gitignore brings a folder back, in which the outer one's other patterns still hold", () => {
    const files = empty('lib/a.py', 'lib/deep/b.py', 'lib/c.log', 'other/lib/d.py');
    const inEtl = Object.fromEntries(
      Object.entries({ ...MAIN, ...files, '.gitignore': '!/lib/' }).map(([path, text]) => [`etl/${path}`, text]),
    );
    const top = folderOf({ ...inEtl, '.git/HEAD': '', '.gitignore': Buffer.from('# größe\nlib/\n*.log\n', 'latin1') });
    expect(travelling(join(top, 'etl'))).toEqual(['lib/a.py', 'lib/deep/b.py', 'main.py']);
  });

  test('every .gitignore from the top of the repository counts, as it does for git', () => {
    const top = folderOf({
      '.gitignore': '\ufeff*.log\r\n/jobs/etl/tmp/\r\n*.csv\r\n/main.py\r\n',
      'jobs/.gitignore': 'scratch.py\n',
      'jobs/etl/data/.gitignore': '!keep.csv\n/local/\n',
      ...empty(
        ...['main.py', 'a.log', 'A.LOG', 'tmp/a', 'a/tmp/b', 'scratch.py', 'data/keep.csv', 'data/big.csv', 'data/local/a'].map(
          (path) => `jobs/etl/${path}`,
        ),
      ),
    });
    const dir = join(top, 'jobs/etl');
    const git = (...args: string[]) =>
      execFileSync('git', ['-c', 'core.excludesFile=', '-c', 'core.ignoreCase=false', ...args], {
        cwd: dir,
        encoding: 'utf8',
        env: { PATH: process.env.PATH },
      });
    git('init', '-q', top);
    const ofGit = git('ls-files', '--others', '--exclude-standard').trim().split('\n');
    expect(travelling(dir)).toEqual(['A.LOG', 'a/tmp/b', 'data/keep.csv', 'main.py']);
    expect(travelling(dir)).toEqual(ofGit.filter((path) => !path.endsWith('.gitignore')));
  });

  test('a folder that is itself ignored travels when it is named, and a file above the repository has no say', () => {
    const top = folderOf({
      '.gitignore': '*.txt',
      'repo/.git/HEAD': '',
      'repo/.gitignore': 'out/',
      ...empty('repo/out/main.py', 'repo/out/a.txt'),
    });
    expect(travelling(join(top, 'repo/out'))).toEqual(['a.txt', 'main.py']);
  });

  test('include brings back what is hidden or ignored, but searches no environment; exclude wins', () => {
    const files = empty(
      '.config/a.toml',
      'data/a.csv',
      'data/b.bin',
      'data/c.csv',
      'gen.py',
      'env/pyvenv.cfg',
      'env/a.py',
      'tests/a.py',
    );
    const dir = folderOf({ ...MAIN, ...files, '.gitignore': 'data/\ngen.py' });
    const patterns = { include: ['.config', 'data/*.csv', '*.py'], exclude: ['tests/', 'c.csv'] };
    expect(travelling(dir, patterns)).toEqual(['.config/a.toml', 'data/a.csv', 'gen.py', 'main.py']);
  });

  test('a link is followed inside the folder, and reported where it leads out, nowhere or round', () => {
    const top = folderOf({ 'etl/main.py': '', 'etl/a/b.txt': 'inner', 'etl-private/c.txt': 'outer' });
    const dir = join(top, 'etl');
    const links = {
      same: 'a',
      'b.txt': 'a/b.txt',
      out: '../etl-private',
      'c.txt': '../etl-private/c.txt',
      gone: 'nothing',
      'a/up': '..',
    };
    for (const [path, target] of Object.entries(links)) symlinkSync(target, join(dir, path));
    expect(travelling(dir)).toEqual(['a/b.txt', 'b.txt', 'main.py', 'same/b.txt']);
    expect(findingsOf(ofFolder(dir)).map(({ rule, message }) => `${rule} ${message.split(' ')[0]}`)).toEqual(
      ['a/up', 'c.txt', 'gone', 'out', 'same/up'].map((path) => `file-left-behind ${path}`),
    );
  });

  test('plan lists it', () => {
    const [{ workloads }] = plan(chartOf(ofFolder(folderOf({ ...MAIN, '.hidden': '' })))).namespaces;
    expect(workloads[0].code).toMatchObject({ files: [{ path: 'main.py', bytes: 9 }] });
  });
});

describe('secrets', () => {
  test.each<[string, string | Buffer, string]>([
    ['.env', 'A=b', '.env looks like'],
    ['conf/prod.env', 'A=b', 'conf/prod.env looks like'],
    ['etl.keytab', '', 'a keytab'],
    ['credentials.json', '{}', 'a file of logins'],
    ['tls.pem', '\n-----BEGIN RSA PRIVATE KEY-----\n', 'tls.pem:2 holds a private key'],
    ['notes.txt', Buffer.from(`\ufeffid ${AWS_KEY}`, 'utf16le'), 'an AWS access key'],
    ['app.ini', '[db]\r\npassword = hunter22\r\n', 'app.ini:2 holds a password'],
    ['app.json', '{"db": {"password": "hunter22"}}', 'app.json:1'],
    ['db.py', 'URL = "postgresql://etl:hunter22@db/shop"', 'cannot import it'],
    ['db.py', "connect(password='hunter22')", 'db.py:1'],
  ])('%s stays behind, even when it is included and the rule is suppressed', (path, content, words) => {
    const dir = folderOf({ ...MAIN, [path]: content });
    expect(travelling(dir, { include: [path] })).toEqual(['main.py']);
    const found = findingsOf(ofFolder(dir));
    expect(found).toMatchObject([
      { rule: 'secret-in-code', severity: path.endsWith('.py') ? 'error' : 'warning', message: expect.stringContaining(words) },
    ]);
    expect(JSON.stringify(found)).not.toMatch(/hunter22|AKIA/);
    expect(workloadOf(ofFolder(dir, {}, { suppress: { 'secret-in-code': 'Known.' } })).sources.code!.files).toHaveLength(1);
  });

  test('a link does not hide a name', () => {
    const dir = folderOf({ ...MAIN, '.env': 'A=b', '.gitignore': '.env' });
    symlinkSync('.env', join(dir, 'settings.txt'));
    expect(travelling(dir)).toEqual(['main.py']);
  });

  test('ordinary code and certificates travel', () => {
    const code = [
      'password = os.environ["DB_PASSWORD"]',
      'options = {"password": password, "token": "api_token"}',
      'PASSWORD = "password"',
      'url = f"postgresql://{user}:{password}@db/shop"',
      'tokenizer.pad_token = "[PAD]xx"',
      'password = "hunter22"  # pragma: allowlist secret',
    ];
    const files = {
      'main.py': code.join('\n'),
      'secrets.py': '',
      'ca.pem': '-----BEGIN CERTIFICATE-----',
      'a.yaml': 'password: ${PASSWORD}',
    };
    expect(findingsOf(ofFolder(folderOf(files)))).toEqual([]);
  });
});

describe('the archive', () => {
  const FILES = { ...MAIN, 'b/größe.txt': 'text '.repeat(100), 'a.txt': noise(1) };

  test('has the same bytes wherever, whenever and however the files were written', () => {
    const other = folderOf(
      Object.fromEntries(
        Object.entries(FILES)
          .reverse()
          .map(([path, content]) => [path.normalize('NFD'), content]),
      ),
    );
    chmodSync(join(other, 'main.py'), 0o700);
    utimesSync(join(other, 'a.txt'), 0, 0);
    const here = synthYaml(ofFolder(folderOf(FILES)));
    const script = `const { App, Chart } = require('cdk8s'), app = new App();
      new (require('./build/lib').SparkJob)(new Chart(app, 'spark'), 'etl', { image: 'apache/spark:4.0.4', main: { python: { dir: process.argv[1], entry: 'main.py' } } });
      process.stdout.write(app.synthYaml());`;
    for (const TZ of ['Pacific/Kiritimati', 'America/St_Johns'])
      expect(execFileSync(process.execPath, ['-e', script, other], { env: { TZ }, encoding: 'utf8' })).toBe(here);
  });

  test('is named by its content', () => {
    const names = [FILES, { ...FILES, 'main.py': 'print(2)\n' }, { ...FILES, 'c.txt': '' }].map(
      (files) => codeOf(folderOf(files)).name,
    );
    expect(new Set(names).size).toBe(3);
  });

  describe.each(Object.entries(WAYS))('%s', (_title, way) => {
    test.each([
      [125, 0],
      [140, 1],
      [1020, 6],
    ])('%d KiB are in %d ConfigMaps, and plain kubectl apply can take every object', (kibibytes, count) => {
      const dir = folderOf({ ...MAIN, 'a.bin': noise(kibibytes) });
      const objects = synth(ofFolder(dir, {}, way));
      const maps = objects.filter(({ kind }) => kind === 'ConfigMap');
      expect(maps.map(({ metadata }) => metadata.name)).toEqual(Array.from({ length: count }, (_, n) => `etl-code-${n + 1}`));
      // kubectl copies an object into an annotation, and the native submitter has its driver in another.
      for (const object of objects) expect(JSON.stringify(object).length).toBeLessThan(250 * 1024);

      const { driverPod, executorPod, driver, submitter } = launchOf(ofFolder(dir, {}, way));
      const text =
        driverPod.metadata.annotations['spark-constructs/parcel'] ?? maps.flatMap(({ data }) => Object.values(data)).join('');
      expect(Buffer.from(text, 'base64').equals(codeOf(dir).archive!)).toBe(true);
      const mounted = driverPod.spec.volumes.flatMap(({ projected }: any) => projected?.sources ?? []);
      expect(mounted.map(({ configMap }: any) => [configMap.name, configMap.items[0].key])).toEqual(
        maps.map(({ metadata, data }) => [metadata.name, ...Object.keys(data)]),
      );
      expect(JSON.stringify(executorPod)).not.toMatch(/configMap|parcel/);
      expect([driver['spark.archives'], submitter?.['spark.archives']]).toEqual([
        expect.stringMatching(/^file:.*\.zip#code-/),
        undefined,
      ]);
    });
  });

  test('one that is too large is refused with its largest files, and a huge one unread', () => {
    const dir = folderOf({ ...MAIN, 'data/a.bin': noise(300), 'model.bin': noise(800, 'b') });
    expect(findingsOf(ofFolder(dir))).toMatchObject([
      {
        rule: 'code-too-large',
        message: expect.stringContaining('model.bin (800 KiB), data/a.bin (300 KiB)'),
        fix: expect.stringContaining('dockerfile etl'),
      },
    ]);
    // Node cannot read a file of this size at all.
    truncateSync(join(dir, 'model.bin'), 2 ** 33);
    expect(findingsOf(ofFolder(dir))).toMatchObject([
      { rule: 'code-too-large', message: expect.stringContaining('far too large') },
    ]);
  });
});

test.each([
  [{ dir: 'no/such' }, 'cannot be read (ENOENT)'],
  [{ entry: 'orders.py' }, 'did you mean jobs/orders.py?'],
  [{ exclude: ['main.py'] }, 'among the files that stay behind'],
  [{ entry: '../main.py' }, 'inside the folder'],
  [{ dir: 'package.json' }, 'is not a folder'],
])('%j is refused', (more, words) => {
  expect(() => synth(ofFolder(folderOf({ ...MAIN, 'jobs/orders.py': '' }), more))).toThrow(words);
});
