// As test/rules/fixes.test.ts, for the faults that only a file can have.
import { SOURCE_RULES } from '../../lib/rules/source-rules';
import { bound, check, type Files, INJECTING, kubeflow, WITH_IAM_ROLE } from './support/run';

type Pick = (broken: any, fixed?: any) => any;

const application = (spec: object): Files => ({ 'app.json': kubeflow(spec) });
const conf = (sparkConf: object) => application({ sparkConf });
const submit = (options: string, main = 'local:///a.py'): Files => ({
  'run.sh': `spark-submit ${options} --conf spark.kubernetes.container.image=etl:2 --conf spark.kubernetes.authenticate.driver.serviceAccountName=a ${main}`,
});
const CLUSTER = '--master k8s://https://example.com --deploy-mode cluster';
const PULL = { template: { spec: { imagePullSecrets: [{ name: 'registry' }] } } };
const WEB_IDENTITY = 'software.amazon.awssdk.auth.credentials.WebIdentityTokenFileCredentialsProvider';
const PROXY = { name: 'proxy', image: 'proxy:1' };

const CASES: Record<string, [advice: string, files: (pick: Pick) => Files]> = {
  'unknown-field': ['rename it to arguments', (pick) => application({ [pick('argument', 'arguments')]: ['a'] })],
  'invalid-field': ['quotes', (pick) => application({ arguments: [pick(1, '1')] })],
  'missing-field': ['set image', (pick) => application({ image: pick(undefined, 'etl:2') })],
  'refused-by-operator': [
    'both roles',
    (pick) =>
      application({
        nodeSelector: pick({ a: 'b' }),
        driver: { nodeSelector: { a: 'b' } },
        executor: { nodeSelector: { a: 'b' } },
      }),
  ],
  'missing-concurrency-policy': [
    'Forbid',
    (pick) => {
      const spec = { schedule: '@daily', concurrencyPolicy: pick(undefined, 'Forbid'), template: kubeflow().spec };
      return { 'app.json': { ...kubeflow(), kind: 'ScheduledSparkApplication', spec } };
    },
  ],
  'missing-upload-path': ['local://', (pick) => submit(CLUSTER, pick('/a.py', 'local:///a.py'))],
  'unwritable-ivy-cache': [
    '/tmp/.ivy2',
    (pick) => conf({ 'spark.jars.packages': 'a:b:1', 'spark.jars.ivy': pick(undefined, '/tmp/.ivy2') }),
  ],
  'lost-setting': [
    'restartPolicy',
    (pick) => application(pick({ failureRetries: 2 }, { restartPolicy: { type: 'OnFailure', onFailureRetries: 2 } })),
  ],
  'missing-retry-count': [
    'onFailureRetries',
    (pick) => application({ restartPolicy: { type: 'OnFailure', onFailureRetries: pick(undefined, 2) } }),
  ],
  'default-service-account': [
    'name a service account',
    (pick) => application({ driver: { serviceAccount: pick(undefined, 'spark') } }),
  ],
  'driver-only-setting': ['executors too', (pick) => application({ driver: PULL, executor: pick({}, PULL) })],
  'endless-sidecar': [
    'restartPolicy: Always',
    (pick) => application({ driver: pick({ sidecars: [PROXY] }, { initContainers: [{ ...PROXY, restartPolicy: 'Always' }] }) }),
  ],
  'decommissioning-moves-nothing': [
    'spark.storage.decommission.enabled',
    (pick) => conf({ 'spark.decommission.enabled': 'true', 'spark.storage.decommission.enabled': pick(undefined, 'true') }),
  ],
  's3-bucket-in-host-name': [
    'path.style.access',
    (pick) =>
      application({
        hadoopConf: { 'fs.s3a.endpoint': 'http://minio:9000', 'fs.s3a.path.style.access': pick(undefined, 'true') },
      }),
  ],
  'injected-proxy': [
    'sidecar.istio.io/inject',
    (pick) => {
      const role = { labels: pick(undefined, { 'sidecar.istio.io/inject': 'false' }) };
      return { 'a.json': [kubeflow({ driver: role, executor: role }, { namespace: 'team' }), INJECTING] };
    },
  ],
  'unused-iam-role': [
    WEB_IDENTITY,
    (pick) => {
      const hadoopConf = { 'fs.s3a.aws.credentials.provider': pick(undefined, WEB_IDENTITY) };
      return { 'a.json': [kubeflow({ arguments: ['s3a://a/b'], hadoopConf }), WITH_IAM_ROLE] };
    },
  ],
  'missing-permission': [
    'add those verbs',
    (pick) => ({ 'a.json': [kubeflow(), ...bound(['get', 'list', 'watch', 'create', 'delete', pick('', 'deletecollection')])] }),
  ],
  'unresolved-value': ['set it in the script', (pick) => submit(`${CLUSTER} ${pick('$OPTIONS', '--executor-cores 2')}`)],
  'not-for-kubernetes': ['remove', (pick) => submit(`${CLUSTER} ${pick('--supervise', '')}`)],
};

// These are about the command's inputs: see test/cli/.
test('every rule has a case', () =>
  expect([...Object.keys(CASES), 'nothing-found', 'not-checked', 'invalid-suppression'].sort()).toEqual(
    Object.keys(SOURCE_RULES).sort(),
  ));

test.each(Object.entries(CASES))('%s goes when its fix is applied, and no other finding comes', (rule, [advice, files]) => {
  expect(check(files((broken) => broken))).toContainEqual(
    expect.objectContaining({ rule, fix: expect.stringContaining(advice) }),
  );
  expect(check(files((_broken, fixed) => fixed))).toEqual([]);
});
