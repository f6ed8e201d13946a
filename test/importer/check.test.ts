import { stringify } from 'yaml';
import { SOURCE_RULES } from '../../lib/rules/source-rules';
import { RULES } from '../../lib/rules/registry';
import { apache, bound, check, type Files, INJECTING, kubeflow, WITH_IAM_ROLE } from './support/run';

const SECRET = 'hunter22';
const ON_KUBERNETES = `--master k8s://https://api:443 --deploy-mode cluster --class a.B \\
  --conf spark.kubernetes.container.image=apache/spark:4.0.4 \\
  --conf spark.kubernetes.authenticate.driver.serviceAccountName=spark`;

function scheduled(spec: object, name = 'etl'): object {
  return {
    ...kubeflow({}, { name }),
    kind: 'ScheduledSparkApplication',
    spec: { schedule: '0 2 * * *', template: kubeflow().spec, ...spec },
  };
}
const core = (kind: string, spec?: object, metadata: object = {}) => ({
  apiVersion: 'v1',
  kind,
  metadata: { name: 'team', namespace: 'team', ...metadata },
  spec,
});
const inTeam = (spec?: object) => kubeflow(spec, { namespace: 'team' });
const yaml = (...documents: object[]): Files => ({ 'a.yaml': documents.map((document) => stringify(document)).join('---\n') });
const script = (options: string, main = 'local:///a.jar'): Files => ({
  'a.sh': `spark-submit ${ON_KUBERNETES} \\\n ${options} \\\n ${main}\n`,
});
const mounted = (volume: any, mountPath: string) => ({
  volumes: [volume],
  executor: { volumeMounts: [{ name: volume.name, mountPath }] },
});

/** A source with one fault, its rule, a part of the line that the finding must name, and words of the finding. */
const CASES: [rule: string, files: Files, line: string, words: string][] = [
  ['unknown-field', yaml(kubeflow({ executor: { instance: 2 } })), 'instance:', 'rename it to instances'],
  ['invalid-field', yaml(kubeflow({ executor: { cores: 0.5 } })), 'cores:', 'spec.executor.cores must be a whole number'],
  ['invalid-field', yaml(kubeflow({ restartPolicy: { type: 'never' } })), 'type: never', 'Never, OnFailure, Always'],
  ['invalid-field', yaml(kubeflow({}, { name: 'Daily_Sales' })), 'Daily_Sales', 'metadata.name is'],
  ['invalid-field', yaml(scheduled({ schedule: '0 25 * * *', concurrencyPolicy: 'Forbid' })), 'schedule:', 'spec.schedule is'],
  ['missing-field', yaml(kubeflow({ image: undefined })), 'spec:', 'no image'],
  ['invalid-setting', yaml(kubeflow({ executor: { memory: '4Gi' } })), '4Gi', 'spec.executor.memory'],
  ['invalid-setting', script('--driver-memory 1.5g'), '1.5g', '--driver-memory'],
  [
    'invalid-volume-setting',
    yaml(kubeflow(mounted({ name: 'spark-local-dir-1', emptyDir: { sizeLimit: '512m' } }, '/s'))),
    '512m',
    '512Mi',
  ],
  ['heap-too-small', yaml(kubeflow({ driver: { memory: '256m' } })), '256m', 'set spec.driver.memory'],
  ['heap-too-small', yaml(apache({ sparkConf: { 'spark.driver.memory': '256m' } })), '256m', 'set spark.driver.memory'],
  ['request-above-limit', yaml(kubeflow({ driver: { coreLimit: '500m' } })), '500m', 'raise spec.driver.coreLimit'],
  ['unwritable-ivy-cache', script('--packages a:b:1'), '--packages', 'spark.jars.ivy'],
  ['missing-upload-path', script('', 'target/a.jar'), 'target/a.jar', 'local:///'],
  ['bare-path', yaml(kubeflow({ mainApplicationFile: '/a.jar' })), ' /a.jar', 'spec.mainApplicationFile has a bare path'],
  ['missing-concurrency-policy', yaml(scheduled({})), 'schedule:', 'Forbid'],
  ['unusable-name', yaml(scheduled({ concurrencyPolicy: 'Forbid' }, 'a'.repeat(44))), 'aaaa', 'at most 43'],
  ['injected-proxy', yaml(inTeam(), INJECTING), 'namespace: team', 'sidecar.istio.io/inject'],
  ['unused-iam-role', yaml(kubeflow({ arguments: ['s3a://a/b'] }), WITH_IAM_ROLE), 'serviceAccount:', 'credentials.provider'],
  ['missing-retry-count', yaml(kubeflow({ restartPolicy: { type: 'OnFailure' } })), 'OnFailure', 'onFailureRetries'],
  [
    'unused-shuffle-volume',
    yaml(
      kubeflow({
        ...mounted({ name: 'shuffle', persistentVolumeClaim: { claimName: 'c' } }, '/s'),
        sparkConf: { 'spark.local.dir': '/s' },
      }),
    ),
    'spark.local.dir',
    'spark-local-dir-',
  ],
  ['default-service-account', yaml(kubeflow({ driver: { serviceAccount: undefined } })), 'driver:', 'default account'],
  [
    'driver-only-setting',
    yaml(apache({ driverSpec: { podTemplateSpec: { spec: { imagePullSecrets: [{ name: 'reg' }] } } } })),
    'name: reg',
    'executors',
  ],
  [
    'endless-sidecar',
    yaml(kubeflow({ driver: { sidecars: [{ name: 'logs', image: 'l:1' }] } })),
    'name: logs',
    'restartPolicy: Always',
  ],
  [
    'decommissioning-moves-nothing',
    script('--conf spark.decommission.enabled=true'),
    'decommission',
    'spark.storage.decommission.enabled',
  ],
  [
    's3-bucket-in-host-name',
    yaml(kubeflow({ hadoopConf: { 'fs.s3a.endpoint': 'http://s:9000' } })),
    'endpoint',
    'path.style.access',
  ],
  [
    'refused-by-operator',
    yaml(kubeflow({ nodeSelector: { a: 'b' }, driver: { nodeSelector: { c: 'd' } } })),
    '  nodeSelector:',
    'both roles',
  ],
  ['unsupported-by-backend', yaml(kubeflow({ mode: 'client' })), 'mode:', 'use cluster mode'],
  [
    'lost-setting',
    yaml(kubeflow({ sparkConf: { 'spark.driver.cores': '2' }, driver: { cores: 1 } })),
    'spark.driver.cores',
    'spec.driver.cores overrides',
  ],
  ['lost-setting', yaml(kubeflow({ driver: { volumeMounts: [{ name: 'gone', mountPath: '/g' }] } })), 'gone', 'no volume'],
  ['lost-setting', { 'a.conf': 'spark.ui.port 4041\nspark.ui.port 4042\n' }, '4042', 'line 1'],
  ['lost-setting', { 'a.conf': 'spark.ui.port 4041\nfs.s3a.fast.upload true\n' }, 'fs.s3a', 'spark.hadoop.'],
  ['managed-setting', yaml(kubeflow({ driver: { labels: { 'spark-role': 'x' } } })), 'spark-role', 'reserved'],
  [
    'missing-permission',
    yaml(kubeflow(), ...bound(['get', 'list', 'watch', 'create', 'delete'])),
    'rules:',
    'deletecollection on pods',
  ],
  ['lost-setting', yaml(kubeflow({ sparkConf: { 'spark.ui.port': null } })), 'spark.ui.port', 'it has no value'],
  [
    'lost-setting',
    yaml(kubeflow({ sparkConfigMap: 'c' })),
    'sparkConfigMap',
    'spark-defaults.conf in spec.sparkConfigMap is not read',
  ],
  ['lost-setting', { 'a.yaml': `${stringify(kubeflow())}  type: Java\n` }, 'type: Java', 'also set on line 6'],
  ['wrong-prefix', yaml(kubeflow({ hadoopConf: { 'spark.hadoop.fs.a': 'b' } })), 'fs.a', 'twice'],
  ['unknown-setting', script('--conf spark.driverEnv.A=b'), 'driverEnv', 'spark.kubernetes.driverEnv.A?'],
  ['unknown-setting', script('--conf spark.kubernetes.executorEnv.A=b'), 'executorEnv', 'spark.executorEnv.A?'],
  ['placeholder', yaml(kubeflow({ hadoopConf: { 'fs.s3a.secret.key': 'YOUR_SECRET_KEY' } })), 'YOUR', 'placeholder'],
  ['placeholder', yaml(kubeflow({ executor: { instances: '$COUNT' } })), 'COUNT', 'spec.executor.instances holds a placeholder'],
  ['invalid-setting', script('--executor-memory "${HEAP:-4Gi}"'), 'HEAP', '--executor-memory'],
  ['unresolved-value', script('--executor-memory "$HEAP"'), 'HEAP', 'the variable HEAP'],
  [
    'not-for-kubernetes',
    { 'a.sh': 'spark-submit --master yarn \\\n --queue etl \\\n --class a.B a.jar' },
    '--queue',
    'does not carry over',
  ],
  ['no-shuffle-service', script('--conf spark.shuffle.service.enabled=true'), 'shuffle', 'port 7337'],
  ['unknown-setting', { 'a.conf': '# tuned\nspark.sql.shufle.partitions 9\n' }, 'shufle', 'spark.sql.shuffle.partitions'],
  [
    'driver-on-spot',
    yaml(kubeflow({ driver: { nodeSelector: { 'karpenter.sh/capacity-type': 'spot' } } })),
    'karpenter',
    'only for the executors',
  ],
  ['invalid-pod', { 'executor.yaml': 'spec:\n  tolerations:\n    - operator: Exist\n' }, 'Exist', 'toleration'],
  [
    'duplicate-name',
    { 'a.yaml': `${stringify(kubeflow())}---\n${stringify(kubeflow()).replace('name: etl', 'name: "etl"')}` },
    '"etl"',
    'a.yaml:1',
  ],
  [
    'quota-exceeded',
    yaml(core('ResourceQuota', { hard: { memory: '4Gi' } }), inTeam({ executor: { instances: 3 } })),
    'instances',
    'lower spec.executor.instances from 3 to 1',
  ],
  [
    'quota-needs-resources',
    yaml(core('ResourceQuota', { hard: { 'limits.cpu': 9 } }), inTeam({ driver: { coreLimit: '1' } })),
    'executor:',
    'spec.executor.coreLimit',
  ],
  [
    'request-above-limit',
    yaml(core('LimitRange', { limits: [{ type: 'Container', default: { cpu: 1 } }] }), inTeam({ executor: { cores: 2 } })),
    'executor:',
    "LimitRange's default",
  ],
  [
    'pod-security',
    yaml(
      core('Namespace', undefined, { labels: { 'pod-security.kubernetes.io/enforce': 'baseline' } }),
      inTeam(mounted({ name: 'node', hostPath: { path: '/' } }, '/n')),
    ),
    '- name: node',
    'label the namespace',
  ],
  [
    'literal-secret',
    yaml(kubeflow({ driver: { env: [{ name: 'DB_PASSWORD', value: SECRET }] } })),
    SECRET,
    'spec.driver.env[0].value',
  ],
  ['literal-secret', yaml(kubeflow({ arguments: ['--password', SECRET] })), SECRET, 'secretKeyRef'],
  [
    'literal-secret',
    yaml(kubeflow({ executor: { javaOptions: `-Ddb.password=${SECRET}` } })),
    SECRET,
    'spec.executor.javaOptions',
  ],
  ['literal-secret', script(`--conf spark.kubernetes.authenticate.submission.oauthToken=${SECRET}`), SECRET, 'oauthTokenFile'],
  ['literal-secret', { 'a.conf': `spark.acme.url jdbc:mysql://me:${SECRET}@db/x\n` }, SECRET, 'spark.acme.url holds'],
];

test.each(CASES)('%s: case %#', (rule, files, line, words) => {
  const findings = check(files);
  expect(findings.map((finding) => finding.rule)).toEqual([rule]);
  const [{ file, line: number, message, fix }] = findings as [any];
  expect(String(files[file]).split('\n')[number - 1]).toContain(line);
  expect(`${message} ${fix}`).toContain(words);
  expect(`${message} ${fix}`).not.toMatch(
    new RegExp(`${SECRET}|\\bprops?\\b|cpuLimit|cpuRequest|\\{ \\w|\\.pod\\.spec|hardening|backend:`),
  );
});

test('each rule for sources has a case, and an id of its own', () => {
  const ids = Object.keys(SOURCE_RULES);
  expect(ids.filter((id) => !CASES.some(([rule]) => rule === id))).toEqual([
    'nothing-found',
    'not-checked',
    'invalid-suppression',
  ]);
  expect(ids.filter((id) => RULES.some((rule) => rule.id === id))).toEqual([]);
});

test.each<[string, Files]>([
  ['Kubeflow', yaml(kubeflow())],
  ['Kubeflow on Spark 2', yaml(kubeflow({ sparkVersion: '2.4.5' }))],
  ['Apache', yaml(apache())],
  ['a command', script('')],
  ['a local command', { 'a.sh': 'spark-submit --master "local[2]" job.py' }],
  ['a conf file', { 'a.conf': 'spark.executor.memory 4g\n' }],
  ['a template', { 'a.yaml': 'kind: Pod\napiVersion: v1\nmetadata:\n  labels:\n    count: 1\n' }],
  ['a Role that suffices', yaml(kubeflow(), ...bound(['*']))],
  ['a binding whose Role was not given', yaml(kubeflow(), bound([])[1]!)],
  ['a narrow Role of another account', yaml(kubeflow({ driver: { serviceAccount: 'other' } }), ...bound(['get']))],
  ['one name in two files', { 'dev.json': kubeflow(), 'prod.json': kubeflow() }],
  ['a quota of another namespace', yaml(core('ResourceQuota', { hard: { pods: 1 } }), kubeflow())],
  ['a quota with scopes', yaml(core('ResourceQuota', { hard: { pods: 1 }, scopes: ['BestEffort'] }), inTeam())],
  [
    'two versions of one quota',
    yaml(core('ResourceQuota', { hard: { pods: 1 } }), core('ResourceQuota', { hard: { pods: 9 } }), inTeam()),
  ],
])('nothing is found in %s', (_, files) => expect(check(files)).toEqual([]));

test("Kubeflow's one executor fits where Spark's two would not", () => {
  const quota = core('ResourceQuota', { hard: { pods: 2 } });
  expect(check(yaml(quota, inTeam()))).toEqual([]);
  expect(check(yaml(quota, { ...apache(), metadata: { name: 'etl', namespace: 'team' } }))).toMatchObject([
    { rule: 'quota-exceeded' },
  ]);
});

test('a name with a placeholder does not hide the other findings', () => {
  const findings = check(yaml(kubeflow({ driver: { memory: '4Gi' } }, { name: '${NAME}' })));
  expect(findings.map(({ rule }) => rule)).toEqual(['placeholder', 'invalid-setting']);
});

test("a finding in a command's template names the template", () => {
  const files = {
    ...script('--conf spark.kubernetes.executor.podTemplateFile=/etc/pod.yaml'),
    'pod.yaml': 'spec:\n  tolerations:\n    - operator: Exist\n',
  };
  expect(check(files)).toMatchObject([{ file: 'pod.yaml', line: 3, rule: 'invalid-pod' }]);
});
