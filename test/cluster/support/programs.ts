import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { SparkJobProps } from 'spark-constructs';
import { buildPrograms, PACKAGE } from '../programs/build';
import { needsBackend } from './kubectl';
import { Sandbox } from './sandbox';
import { settings } from './settings';

export type Language = 'JVM' | 'Python';
type Need = [unknown, string];

export const WAYS: Record<string, Partial<SparkJobProps>> = {
  'native client': {},
  'native cluster': { deployMode: 'cluster' },
  kubeflow: { backend: 'kubeflow' },
  apache: { backend: 'apache' },
};

/** For n from 1 to 4: twice n, n + 100, the file's 1000 and the archive's 20000. */
export const ANSWER = { total: 84_430, onDriver: 21_000 };
const BUCKET = 'spark-test-programs';
export const PLACES = { image: 'local:///opt/programs', URL: `${settings.s3Endpoint}/${BUCKET}`, S3: `s3a://${BUCKET}` };

/** The files are not in the image's own working folder, where tasks would find them even if they were never delivered. */
export const IN_WORKING_FOLDER = { pod: { spec: { containers: [{ name: 'spark', workingDir: '/opt/programs' }] } } };

export function needsPrograms(way: Partial<SparkJobProps> = {}): Need[] {
  return [
    needsBackend(way.backend),
    [settings.sparkHome, 'SPARK_TEST_SPARK_HOME is not set'],
    [settings.s3Endpoint, 'SPARK_TEST_S3_ENDPOINT is not set'],
  ];
}

const UPLOAD = `cd "$(mktemp -d)" && base64 -d | tar -x && curl -fsS -X PUT "$0" >/dev/null &&
find . -type f -printf '%P\\n' | xargs -I{} curl -fsS -H 'x-amz-acl: public-read' -H 'Content-Type: application/octet-stream' -T {} "$0/{}"`;
let isUploaded = false;

/** Puts the programs in the bucket, from a pod, as only pods are known to reach the server. */
function upload(): void {
  const folder = mkdtempSync(join(tmpdir(), 'spark-programs-'));
  buildPrograms(folder, settings.sparkHome!);
  const archive = execFileSync('tar', ['-C', folder, '-c', '.']).toString('base64');
  rmSync(folder, { recursive: true });
  const sandbox = new Sandbox({ podSecurity: 'baseline' });
  sandbox.apply();
  sandbox.create({ apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name: 'default' } });
  sandbox.kubectl(['run', 'upload', `--image=${settings.image}`, '--restart=Never', '--', 'sleep', '600']);
  sandbox.kubectl(['wait', '--for=condition=Ready', 'pod/upload', '--timeout=3m']);
  sandbox.kubectl(['exec', '-i', 'upload', '--', 'bash', '-c', UPLOAD, PLACES.URL], archive);
}

export const SECRET_KEY = 'hunter2 & "$(HOME)" \\';

/** A namespace with a quota and the Secret `store`, once the programs are in the bucket. */
export function programSandbox(): Sandbox {
  if (!isUploaded) upload();
  isUploaded = true;
  const sandbox = new Sandbox({ quota: { cpu: 2, memory: '8Gi' } });
  sandbox.apply();
  sandbox.create({
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: { name: 'store' },
    stringData: { id: 'tester', key: SECRET_KEY },
  });
  return sandbox;
}

const [accessKey, secretKey] = ['id', 'key'].map((key) => ({ secret: 'store', key }));

/** Either way of giving S3 its keys, with a provider that looks nowhere else. */
export function s3Props(keysIn: 'variables' | 'settings', sparkVersion = '4'): Partial<SparkJobProps> {
  const provider = 'fs.s3a.aws.credentials.provider';
  const endpoint = settings.s3Endpoint;
  if (keysIn === 'settings') {
    const hadoopConf = { 'fs.s3a.access.key': accessKey, 'fs.s3a.secret.key': secretKey };
    return {
      storage: { s3: { endpoint } },
      hadoopConf: { ...hadoopConf, [provider]: 'org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider' },
    };
  }
  const sdk = sparkVersion.startsWith('3') ? 'com.amazonaws.auth' : 'software.amazon.awssdk.auth.credentials';
  return {
    storage: { s3: { endpoint, credentials: { accessKey, secretKey } } },
    hadoopConf: { [provider]: `${sdk}.EnvironmentVariableCredentialsProvider` },
  };
}

export const MIRROR: SparkJobProps['env'] = settings.mavenMirror ? { DEFAULT_ARTIFACT_REPOSITORY: settings.mavenMirror } : {};

/** A program with its main file and every kind of dependency in one place. */
export function program(language: Language, place: string, packages: string[] = []): SparkJobProps {
  return {
    main: language === 'JVM' ? { jar: `${place}/total.jar`, class: 'programs.Total' } : { python: `${place}/total.py` },
    dependencies: {
      jars: [`${place}/twice.jar`],
      pyFiles: language === 'Python' ? [`${place}/shapes.zip`, `${place}/single.py`] : undefined,
      files: [`${place}/rate.txt`],
      archives: [`${place}/data.zip#data`],
      packages: [PACKAGE, ...packages],
      repositories: [`${PLACES.URL}/maven`],
    },
    env: MIRROR,
  };
}

/** One of SPARK_TEST_PROGRAM_IMAGES, as props. */
export function programImage(name: RegExp): { image: string; sparkVersion: string } | undefined {
  const image = settings.programImages.find((candidate) => name.test(candidate));
  return image === undefined ? undefined : { image, sparkVersion: /\d+\.\d+\.\d+/.exec(image)![0] };
}

export const IMAGES = {
  '4.0': programImage(/(^|\/)programs:4\.0/),
  '3.5': programImage(/(^|\/)programs:3\.5/),
  homeMade: programImage(/home-made-programs:/),
};

export function needsImage(image: object | undefined): Need {
  return [image, 'SPARK_TEST_PROGRAM_IMAGES lacks its image'];
}
