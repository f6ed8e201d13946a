// What a team needs to run `check` on a whole repository in CI.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { suppressionsIn } from '../../lib/importer/suppress/comments';
import { folderOf } from '../support/folder';
import { BAD, GOOD, run } from './check-support';

const SETTINGS = '.spark-constructs-check.yaml';
const SMALL = '# spark-constructs: suppress heap-too-small -- our build starts with less';

function report(args: string, files: Parameters<typeof run>[1]) {
  const { status, stdout } = run(`check --json ${args}`, files);
  return { status, ...JSON.parse(stdout) };
}

test('the summary names the Spark that was not checked, and what is not Spark does no harm', () => {
  const { status, stdout } = run('check .', {
    'a.yaml': GOOD,
    'dags/a.py': 'a = 1\nSparkSubmitOperator(a)\n',
    'bin/run': '#!/bin/sh\nspark-submit --master yarn hdfs:///a.jar\n',
    '.github/workflows/a.yml': 'steps:\n  - run: spark-submit --master yarn hdfs:///a.jar\n',
    'chart/templates/role.yaml':
      'kind: Role\nmetadata:\n  name: {{ .Release.Name }}\nrules: [{ apiGroups: [sparkoperator.k8s.io] }]\n',
    'shell.yaml': 'apiVersion: v1\nkind: Pod\nspec:\n  containers: [{ name: spark, image: spark, command: [sleep] }]\n',
    'README.md': 'spark-submit --master yarn a.py\n',
  });
  expect(status).toBe(0);
  expect(stdout).toMatch(/\n3 sources in 6 files: 0 errors, 1 warning\.\nSpark that was not checked:\n {2}dags.a\.py:2\n$/);
});

test('a folder in which nothing could be checked does not pass', () => {
  expect(report('.', { 'a.py': 'SparkSubmitOperator(a)\n' })).toMatchObject({
    status: 2,
    notChecked: [{ file: 'a.py', line: 1 }],
  });
});

describe('a comment', () => {
  test('suppresses a finding, whose reason is kept', () => {
    const text = BAD.replace('256m', `256m ${SMALL}`);
    for (const bytes of [text, Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')]) {
      expect(report('a.yaml', { 'a.yaml': bytes })).toMatchObject({
        status: 0,
        findings: [],
        suppressed: [{ rule: 'heap-too-small', reason: 'our build starts with less', suppressedAt: 'a.yaml:13' }],
      });
    }
  });

  test.each([
    [`a: 1 ${SMALL}\nb: 2`, [1]],
    [`${SMALL}\n# more\na:\n  b: 1\n  c: 2\nd: 3`, [3, 4, 5]],
    [`${SMALL}\na:\n- b\n- c\nd: 3`, [2, 3, 4]],
    [`a:\n  ${SMALL}\n  - b\n  - c`, [3]],
    [`${SMALL}\napiVersion: a\nspec:\n  b: 1\n---\nc: 1`, [2, 3, 4]],
    [`${SMALL}\nspark-submit \\\n--name a \\\na.py\nspark-submit b.py`, [2, 3, 4]],
    [`a: 1\n${SMALL.replace('suppress', 'suppress-file')}\nb: 1`, [1, 2, 3]],
  ])('in %j is for the lines %j', (text, lines) => {
    const [suppression] = suppressionsIn('a', text);
    expect(text.split('\n').flatMap((_, index) => (suppression!.covers('a', index + 1) ? index + 1 : []))).toEqual(lines);
    expect(suppression!.covers('b', lines[0]!)).toBe(false);
  });

  test('needs a rule and a reason, and is reported once it is not needed', () => {
    const { status, findings } = report('.', {
      'a.yaml': `# spark-constructs: suppress heap-too-small\n${BAD}`,
      'b.yaml': `${SMALL.replace('too', 'to')}\n${GOOD}`,
      'c.yaml': `${SMALL}\n${GOOD}`,
    });
    expect(status).toBe(1);
    expect(findings).toMatchObject([
      { file: 'a.yaml', rule: 'invalid-suppression', message: expect.stringContaining('without a reason') },
      { file: 'a.yaml', rule: 'heap-too-small' },
      { file: 'b.yaml', rule: 'invalid-suppression', fix: 'did you mean heap-too-small?' },
      { file: 'c.yaml', rule: 'stale-suppression', severity: 'warning' },
    ]);
  });
});

describe('a settings file', () => {
  test('suppresses a rule in the files that it names, from its own folder', () => {
    const settings = 'suppress:\n  - { rule: heap-too-small, files: [/old/], reason: to be retired }\n';
    const { findings, suppressed } = report('--settings repo/s.yaml repo', {
      'repo/s.yaml': settings,
      'repo/old/a.yaml': BAD,
      'repo/a.yaml': BAD,
    });
    expect([findings, suppressed]).toMatchObject([[{ file: join('repo', 'a.yaml') }], [{ reason: 'to be retired' }]]);
  });

  test('can be made from the findings of today, and then only new ones fail', () => {
    const folder = folderOf({ 'old [1]/a.yaml': BAD, 'broken.yaml': `${GOOD}\tcores: 1\n` });
    writeFileSync(join(folder, SETTINGS), run('check --format settings .', folder).stdout);
    expect(report('.', folder)).toMatchObject({ status: 0, findings: [], suppressed: { length: 2 } });
    writeFileSync(join(folder, 'a.yaml'), BAD);
    writeFileSync(join(folder, 'broken.yaml'), GOOD);
    expect(report('.', folder)).toMatchObject({
      status: 1,
      findings: [
        { file: SETTINGS, rule: 'stale-suppression' },
        { file: 'a.yaml', rule: 'heap-too-small' },
      ],
    });
    expect(report('broken.yaml', folder).findings).toEqual([]);
  });

  test('with a key that is not known is refused, as it might suppress too much', () => {
    const files = { [SETTINGS]: 'suppress:\n  - rule: heap-too-small\n    file: b.yaml\n    reason: a\n', 'a.yaml': BAD };
    expect(run('check a.yaml', files)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`${SETTINGS}:3: suppress[0].file`),
    });
  });
});

test("GitHub's annotations name the line, and a file's name stays text", () => {
  const { status, stdout } = run('check --format github .', { 'a,b%.yaml': BAD });
  expect(status).toBe(1);
  expect(stdout).toMatch(/^::error file=a%2Cb%25\.yaml,line=13,title=heap-too-small::the driver's .*%0AFix: .*\n1 source/);
});

test('SARIF has each finding, its place and its rule, and none that is suppressed', () => {
  const { status, stdout } = run('check --format sarif .', { 'my jobs/a.yaml': BAD, 'z.yaml': `${SMALL}\n${BAD}` });
  const place = (uri: string, startLine: number) => [{ physicalLocation: { artifactLocation: { uri }, region: { startLine } } }];
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'spark-constructs', rules: [{ id: 'heap-too-small' }] } },
        results: [
          {
            ruleId: 'heap-too-small',
            level: 'error',
            message: { text: expect.stringContaining('Fix: ') },
            locations: place('my%20jobs/a.yaml', 13),
          },
        ],
      },
    ],
  });
});

describe('what is around a job', () => {
  const rulesIn = (files: Record<string, string>) =>
    JSON.parse(run(`check --json ${Object.keys(files).join(' ')}`, files).stdout).findings.map(({ rule }: any) => rule);
  const object = (kind: string, metadata: object, rest: object = {}) =>
    JSON.stringify({ apiVersion: 'v1', kind, metadata, ...rest });
  const pod = (container: object) =>
    object('Pod', { name: 'tools' }, { spec: { containers: [{ name: 'a', image: 'busybox:1', ...container }] } });
  const inTeam = GOOD.replace('name: etl', 'name: etl\n  namespace: team');

  test('a Pod with a command of its own is no template, and one with a master is not checked', () => {
    expect(rulesIn({ 'a.yaml': GOOD, 'b.json': pod({ args: ['sleep', '9'] }) })).toEqual([]);
    expect(rulesIn({ 'executor.json': pod({ args: ['sleep', '9'] }) })).toContain('lost-setting');
    expect(rulesIn({ 'b.json': pod({ env: [{ name: 'M', value: 'k8s://https://a:443' }] }) })).toEqual(['not-checked']);
  });

  test('a workflow that has no kind is searched for its commands', () => {
    const args = ['--master', 'k8s://https://a', '--conf', 'spark.executor.memory=4Gi', 'local:///a.py'];
    const container = { image: 'apache/spark:4.0.4', command: ['/opt/spark/bin/spark-submit'], args };
    const spec = { entrypoint: 'a', templates: [{ name: 'a', container }], volumes: [] };
    expect(rulesIn({ 'a.json': JSON.stringify({ spec }) })).toContain('invalid-setting');
  });

  test.each(['__BATCH__', '@BATCH@', '%BATCH%'])('%s in a name is a placeholder', (mark) =>
    expect(rulesIn({ 'a.yaml': GOOD.replace('name: etl', `name: etl-${mark}`) })).toEqual(['placeholder']),
  );

  test('an S3 endpoint needs path style unless it is an IP address', () => {
    const withEndpoint = (host: string) =>
      rulesIn({ 'a.yaml': `${GOOD}  hadoopConf: { fs.s3a.endpoint: 'http://${host}:9000' }\n` });
    expect(['192.0.2.1', 'store.example.com'].map(withEndpoint)).toEqual([[], ['s3-bucket-in-host-name']]);
  });

  test("a Namespace that injects Istio's proxy is warned of, unless both roles opt out", () => {
    const namespace = object('Namespace', { name: 'team', labels: { 'istio-injection': 'enabled' } });
    const optedOut = inTeam.replaceAll('memory: 2g', "memory: 2g\n    labels: { sidecar.istio.io/inject: 'false' }");
    expect([inTeam, optedOut, GOOD].map((job) => rulesIn({ 'a.yaml': job, 'b.json': namespace }))).toEqual([
      ['injected-proxy'],
      [],
      [],
    ]);
  });

  test('an IAM role that S3A is not told to use is warned of', () => {
    const account = object('ServiceAccount', {
      name: 'spark',
      annotations: { 'eks.amazonaws.com/role-arn': 'arn:aws:iam::1:role/a' },
    });
    const reads = GOOD.replace('café', "'s3a://a/b'");
    const told = `${reads}  hadoopConf: { fs.s3a.aws.credentials.provider: software.amazon.awssdk.auth.credentials.WebIdentityTokenFileCredentialsProvider }\n`;
    expect([reads, told, GOOD].map((job) => rulesIn({ 'a.yaml': job, 'b.json': account }))).toEqual([
      ['unused-iam-role'],
      [],
      [],
    ]);
  });
});
