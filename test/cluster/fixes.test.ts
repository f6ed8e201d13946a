// For the rules about files and packages: the job fails as the rule says, and runs once the rule's fix is applied.
import { join } from 'node:path';
import { SparkJob, type SparkJobProps } from 'spark-constructs';
import { testIf } from '../support/needs';
import { findingsOf } from '../support/synth';
import {
  ANSWER,
  IMAGES,
  IN_WORKING_FOLDER,
  MIRROR,
  needsImage,
  needsPrograms,
  PLACES,
  program,
  programSandbox,
  s3Props,
} from './support/programs';
import { reportIn } from './support/python';

interface Case {
  readonly rule: string;
  readonly bad: SparkJobProps;
  /** What a pod's log says when the rule is suppressed. */
  readonly reason: RegExp;
  /** Given the text of the rule's fix. */
  readonly fixed: (fix: string) => SparkJobProps;
}

const [jvm, python] = [program('JVM', PLACES.URL), program('Python', PLACES.URL)];
const inImage = { ...program('Python', PLACES.image), ...IMAGES['4.0'] };
const fromS3 = (...packages: string[]) => ({ ...program('JVM', PLACES.S3, packages), ...s3Props('variables') });
const packageIn = (fix: string) => /org\.apache\.hadoop:hadoop-aws:[\d.]*\d/.exec(fix)![0];
const withDependencies = (base: SparkJobProps, dependencies: object) => ({
  ...base,
  dependencies: { ...base.dependencies, ...dependencies },
});
const wheel = withDependencies(python, { pyFiles: [`${PLACES.URL}/shapes.whl`, `${PLACES.URL}/single.py`] });
const serializer = {
  ...withDependencies(jvm, { jars: [`${PLACES.URL}/twice.jar`, `${PLACES.URL}/serializer.jar`] }),
  sparkConf: { 'spark.serializer': 'programs.OwnSerializer' },
};
const AWS = 'org.apache.hadoop:hadoop-aws:3.4.1';

const CASES: Record<string, Case> = {
  'a relative path': {
    rule: 'file-not-in-pod',
    bad: { ...python, main: { python: './total.py' } },
    reason: /can't open file '\/opt\/spark\/work-dir\/total\.py'/,
    fixed: () => ({ ...python, main: { python: { file: join(__dirname, 'programs/python/total.py') } } }),
  },
  'two slashes': {
    rule: 'file-not-in-pod',
    bad: { ...inImage, main: { python: 'local://opt/programs/total.py' } },
    reason: /can't open file '\/programs\/total\.py'/,
    fixed: () => inImage,
  },
  'a bare path in cluster mode': {
    rule: 'bare-path',
    bad: { ...inImage, deployMode: 'cluster', main: { python: '/opt/programs/total.py' } },
    reason: /Please specify spark\.kubernetes\.file\.upload\.path/,
    fixed: () => ({ ...inImage, deployMode: 'cluster' }),
  },
  'a zip as the main file': {
    rule: 'wrong-main-type',
    bad: { ...python, main: { python: `${PLACES.URL}/shapes.zip` } },
    reason: /Failed to get main class|No main class set/,
    fixed: () => python,
  },
  'an archive in the working folder': {
    rule: 'dependency-not-delivered',
    bad: { ...withDependencies(inImage, { archives: ['local:///opt/programs/data.zip'] }), ...IN_WORKING_FOLDER },
    reason: /FileNotFoundException: \/opt\/programs\/data\.zip/,
    fixed: () => ({ ...inImage, ...IN_WORKING_FOLDER }),
  },
  'a file with an alias': {
    rule: 'dependency-not-delivered',
    bad: withDependencies(jvm, { files: [`${PLACES.URL}/rate.txt#other.txt`] }),
    reason: /URI has a fragment component/,
    fixed: () => jvm,
  },
  'a wheel': {
    rule: 'dependency-not-delivered',
    bad: wheel,
    reason: /No module named 'shapes'/,
    fixed: (fix) => ({ ...wheel, executor: { env: { PYTHONPATH: /'(.*)'/.exec(fix)![1] } } }),
  },
  'a connector in jars': {
    rule: 'dependency-not-delivered',
    bad: withDependencies(fromS3(), {
      jars: [`${MIRROR?.DEFAULT_ARTIFACT_REPOSITORY}/org/apache/hadoop/hadoop-aws/3.4.1/hadoop-aws-3.4.1.jar`],
    }),
    reason: /S3AFileSystem not found/,
    fixed: () => fromS3(AWS),
  },
  'no connector': {
    rule: 'missing-from-image',
    bad: fromS3(),
    reason: /S3AFileSystem not found/,
    fixed: (fix) => fromS3(packageIn(fix)),
  },
  "another Hadoop's connector": {
    rule: 'incompatible-package',
    bad: { ...program('JVM', PLACES.S3, ['org.apache.hadoop:hadoop-aws:3.3.4']), ...s3Props('settings') },
    reason: /NumberFormatException: For input string: "\d+s"/,
    fixed: (fix) => fromS3(packageIn(fix)),
  },
  'an s3:// URI': {
    rule: 's3-scheme',
    bad: { ...fromS3(AWS), main: { jar: `${PLACES.S3.replace('s3a', 's3')}/total.jar`, class: 'programs.Total' } },
    reason: /No FileSystem for scheme "s3"/,
    fixed: () => fromS3(AWS),
  },
  'a serializer in jars': {
    rule: 'jar-needed-at-start',
    bad: { ...serializer, sparkConf: { ...serializer.sparkConf, 'spark.kubernetes.executor.deleteOnTermination': false } },
    reason: /ClassNotFoundException: programs\.OwnSerializer/,
    fixed: () => ({ ...jvm, ...IMAGES['4.0'], sparkConf: serializer.sparkConf }),
  },
  "a volume over Spark's jars": {
    rule: 'hidden-file',
    bad: { ...jvm, volumes: { extra: { emptyDir: {}, path: '/opt/spark/jars' } } },
    reason: /Could not find or load main class org\.apache\.spark\.launcher\.Main/,
    fixed: () => ({ ...jvm, volumes: { extra: { emptyDir: {}, path: '/opt/extra' } } }),
  },
  'a Secret as the working folder': {
    rule: 'read-only-work-folder',
    bad: { ...jvm, volumes: { store: { secret: 'store', path: '/opt/spark/work-dir' } } },
    reason: /Read-only file system/,
    fixed: () => ({ ...jvm, volumes: { store: { secret: 'store', path: '/etc/store' } } }),
  },
};

for (const [title, { rule, bad, reason, fixed }] of Object.entries(CASES)) {
  testIf(...needsPrograms(), needsImage(IMAGES['4.0']))(`${rule}: ${title}`, async () => {
    const sandbox = programSandbox();
    const findingsFor = (props: SparkJobProps) => findingsOf((chart) => new SparkJob(sandbox.scope(chart), 'job', props));
    const finding = findingsFor(bad).find((found) => found.rule === rule)!;
    sandbox.apply((team) => new SparkJob(team, 'bad', { ...bad, suppress: { [rule]: 'To see it fail.' } }));
    await sandbox.until(`${reason} in a log`, () => sandbox.items('pods').some((pod) => reason.test(sandbox.log(pod))), 240);
    sandbox.kubectl(['delete', 'job', 'bad', '--cascade=foreground']);

    expect(findingsFor(fixed(finding.fix))).toEqual([]);
    sandbox.apply((team) => new SparkJob(team, 'fixed', fixed(finding.fix)));
    expect(reportIn(await sandbox.result('fixed'))).toEqual(ANSWER);
  });
}
