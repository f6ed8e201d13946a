// Spark that is kept inside other objects and in scripts.
import { stringify } from 'yaml';
import { readSources } from '../../lib/importer/read';
import { findingsOf, nativeParts } from '../support/synth';
import { check, imported, kubeflow, load, propsOf } from './support/run';

const yaml = (...documents: object[]) => documents.map((document) => stringify(document, { lineWidth: 0 })).join('---\n');
const IMAGE = 'example.com/etl:2';
const words = (memory: string) => [
  '--master',
  'k8s://https://api',
  '--executor-memory',
  memory,
  '--class',
  'a.B',
  'local:///a.jar',
];
const lines = (memory: string) =>
  `set -e\nspark-submit --master k8s://https://api \\\n  --executor-memory ${memory} \\\n  --class a.B local:///a.jar\n`;
const app = (memory: string) => kubeflow({ executor: { memory } });
const podOf = (container: object, spec = {}) => ({
  spec: { ...spec, containers: [{ name: 'submit', image: IMAGE, ...container }] },
});
const object = (kind: string, rest: object, apiVersion = 'v1') => ({ apiVersion, kind, metadata: { name: 'nightly' }, ...rest });
const workflow = (template: object) =>
  object('Workflow', { spec: { templates: [{ name: 'a', ...template }] } }, 'argoproj.io/v1alpha1');
const driver = (parameters: string) => ({
  sparkSubmitJobDriver: { entryPoint: 's3://b/a.py', sparkSubmitParameters: parameters },
});
const overrides = (memory: string) => ({
  applicationConfiguration: [{ classification: 'spark-defaults', properties: { 'spark.driver.memory': memory } }],
});
const stackable = (spec: object) =>
  object(
    'SparkApplication',
    { spec: { mode: 'cluster', sparkImage: { productVersion: '3.5.5' }, mainApplicationFile: 'local:///a.py', ...spec } },
    'spark.stackable.tech/v1alpha1',
  );

const PLACES: [what: string, file: string, text: (memory: string) => string][] = [
  [
    "a Pod's command",
    'a.yaml',
    (memory) => yaml(object('Pod', podOf({ command: ['/opt/spark/bin/spark-submit'], args: words(memory) }))),
  ],
  [
    "a Job's script",
    'a.yaml',
    (memory) => yaml(object('Job', { spec: { template: podOf({ command: ['bash', '-c'], args: [lines(memory)] }) } })),
  ],
  [
    "a CronJob's one line",
    'a.yaml',
    (memory) =>
      yaml(
        object('CronJob', {
          spec: {
            jobTemplate: { spec: { template: podOf({ command: ['sh', '-c', `spark-submit ${words(memory).join(' ')}`] }) } },
          },
        }),
      ),
  ],
  [
    "an Argo step's manifest",
    'a.yaml',
    (memory) =>
      yaml(
        workflow({ resource: { action: 'create', manifest: yaml(app(memory)).replace('name: etl', 'name: {{workflow.name}}') } }),
      ),
  ],
  [
    "an Argo step's script",
    'a.yaml',
    (memory) =>
      yaml(
        workflow({ script: { image: IMAGE, command: ['sh'], source: `${lines(memory).trim()} {{inputs.parameters.day}}\n` } }),
      ),
  ],
  [
    "a Connect server's start script",
    'a.yaml',
    (memory) => {
      const args = [`exec /opt/spark/sbin/start-connect-server.sh --wait \\\n  --master $M \\\n  --executor-memory ${memory}\n`];
      const template = podOf({ command: ['bash', '-c'], args, env: [{ name: 'M', value: 'k8s://https://api' }] });
      return yaml(object('Deployment', { spec: { template } }));
    },
  ],
  ["the Thrift server's start script", 'a.sh', (memory) => `start-thriftserver.sh --hiveconf a=b --executor-memory ${memory}\n`],
  ['spark-sql', 'a.sh', (memory) => `docker exec spark-sql spark-sql -f a.sql --executor-memory ${memory}\n`],
  ['an object in an object', 'a.yaml', (memory) => yaml(object('Sensor', { spec: { triggers: [{ resource: app(memory) }] } }))],
  [
    "a ConfigMap's conf file",
    'a.yaml',
    (memory) => yaml(object('ConfigMap', { data: { 'spark-defaults.conf': `# a\nspark.executor.memory ${memory}\n` } })),
  ],
  ["a ConfigMap's keys", 'a.yaml', (memory) => yaml(object('ConfigMap', { data: { 'spark.executor.memory': memory } }))],
  ["a ConfigMap's script", 'a.yaml', (memory) => yaml(object('ConfigMap', { data: { 'run.sh': lines(memory) } }))],
  ["a chart's values", 'values.yaml', (memory) => yaml({ job: { sparkConf: { 'spark.executor.memory': memory } } })],
  [
    'a step of CI',
    'ci.yaml',
    (memory) => yaml({ jobs: { a: { steps: [{ run: `${lines(memory).trim()} \${{ inputs.day }}\n` }] } } }),
  ],
  [
    'a here-document',
    'a.sh',
    (memory) =>
      `N=2\nkubectl apply -f - <<EOF\n${yaml(app(memory)).replace('name: etl', 'name: etl-$(date +%s)')}    cores: $N\n    coreRequest: $R\nEOF\n`,
  ],
  ['a quoted here-document in a pipe', 'a.sh', (memory) => `cat <<'EOF' | kubectl apply -f -\n${yaml(app(memory))}EOF\n`],
  [
    'a request to EMR',
    'a.json',
    (memory) =>
      JSON.stringify({ releaseLabel: 'emr-7.1.0-latest', jobDriver: driver(`--conf spark.executor.memory=${memory}`) }, null, 1),
  ],
  [
    "a request's spark-defaults",
    'a.json',
    (memory) => JSON.stringify({ jobDriver: driver(''), configurationOverrides: overrides(memory) }, null, 1),
  ],
  [
    "EMR's command line",
    'a.sh',
    (memory) =>
      `aws emr-containers start-job-run --name a \\\n --job-driver '${JSON.stringify(driver('--class a.B'), null, 1).replace('//b', "//'$B'")}' \\\n --configuration-overrides '${JSON.stringify(overrides(memory), null, 1)}'\n`,
  ],
  ["Stackable's application", 'a.yaml', (memory) => yaml(stackable({ sparkConf: { 'spark.executor.memory': memory } }))],
  [
    "a vendor's fork",
    'a.yaml',
    (memory) => yaml({ ...kubeflow({ executor: { memory, own: 1 } }), apiVersion: 'sparkoperator.example.com/v1beta2' }),
  ],
];

const errorsOf = (files: Record<string, string | Buffer>) => check(files).filter(({ severity }) => severity === 'error');

describe.each(PLACES)('%s', (_, file, text) => {
  test('has no error when it is sound', () => expect(errorsOf({ [file]: text('4g') })).toEqual([]));

  test('has its fault found on its line, in any encoding', () => {
    const bad = text('4Gi');
    const line = bad.split('\n').findIndex((each) => each.includes('4Gi')) + 1;
    // A finding about an option is on the line of its name.
    const expected = [{ file, rule: 'invalid-setting', line: /- 4Gi/.test(bad) ? line - 1 : line }];
    for (const bytes of [bad, bad.replaceAll('\n', '\r\n'), Buffer.from(`\ufeff${bad}`, 'utf16le')])
      expect(errorsOf({ [file]: bytes })).toMatchObject(expected);
  });
});

test('a master that was read is not also named as not checked', () => {
  const container = { command: ['spark-submit', '--master', '$(M)', 'a.py'], env: [{ name: 'M', value: 'k8s://https://api' }] };
  const text = yaml(object('Pod', podOf(container)), object('ConfigMap', { data: { 'spark.master': 'k8s://https://api' } }));
  expect(readSources('a.yaml', Buffer.from(text)).unchecked).toEqual([]);
});

test("a container's variables are filled in as the kubelet and the shell would", () => {
  const env = [
    { name: 'A', value: "it's" },
    { name: 'B', valueFrom: { secretKeyRef: { name: 's', key: 'k' } } },
  ];
  const argsOf = (command: string[]) =>
    (readSources('a.yaml', Buffer.from(yaml(object('Pod', podOf({ command, env }))))).sources[1] as any).args;
  expect(argsOf(['spark-submit', 'a.py', '$(A)', '$$(A)', '$(B)', '$(c)', '$A', 'a "b" ;'])).toEqual([
    "it's",
    '$(A)',
    '${B}',
    '$(c)',
    '$A',
    'a "b" ;',
  ]);
  expect(argsOf(['sh', '-c', 'C=1; spark-submit a.py "$A" ${C} $B'])).toEqual(["it's", '1', '${B}']);
});

test("a ConfigMap's settings reach the command of a pod that mounts it, and no other", () => {
  const settings = {
    ...object('ConfigMap', { data: { 'spark-defaults.conf': 'spark.executor.cores 3\n' } }),
    metadata: { name: 'conf' },
  };
  const pod = (name: string) =>
    object('Pod', podOf({ command: ['spark-submit', ...words('4g')] }, { volumes: [{ name: 'v', configMap: { name } }] }));
  const coresOf = (name: string) => imported({ 'a.yaml': yaml(settings, pod(name)) }).constructs.at(-1).props.executor.cores;
  expect([coresOf('conf'), coresOf('other')]).toEqual([3, undefined]);
});

test.each([
  [{ mainApplicationFile: undefined }, 'missing-field'],
  [{ driver: { config: { resources: { cpu: { min: '2', max: '1' } } } } }, 'invalid-field'],
  [{ executor: { config: { resources: { memory: { limit: '4 GB' } } } } }, 'invalid-field'],
  [{ env: [{ name: 'DB_PASSWORD', value: 'hunter22' }] }, 'literal-secret'],
])("Stackable's %j is found", (spec, rule) => expect(errorsOf({ 'a.yaml': yaml(stackable(spec)) })).toMatchObject([{ rule }]));

test.each([
  ['dag.py', 'import a\n\nSparkSubmitOperator(task_id="a")\n', 3],
  ['dag.py', '"""Run it with spark-submit --master a."""\nrun(["spark-submit", "a.py"])\n', 2],
  ['main.tf', 'manifest = {\n  kind = "SparkApplication"\n}\n', 2],
  ['a.sh', 'cd /\nspark-shell --master k8s://https://api -i a.scala\n', 2],
  ['a.yaml', 'kind: Job\nspec:\n  args:\n    - --master\n    - k8s://https://api\n', 5],
  ['a.yaml', 'kind: Job\nspec:\n  env:\n    - name: MASTER\n      value: k8s://https://api\n', 5],
  ['Dockerfile', 'FROM a\nCMD ["sbin/start-thriftserver.sh", "--name", "a"]\n', 2],
  ['a.sh', 'cat >run <<E\nspark-submit --master yarn a.py\nE\n', 2],
  ['a.sh', 'if a; then\n  C=(spark-submit --name a a.py)\nfi\n"${C[@]}"\n', 2],
  ['a.yaml', 'apiVersion: example.com/v1\nkind: SparkApplication\nspec: {}\n', 1],
  ['a.yaml', 'kind: ConfigMap\ndata:\n  dag.py: |\n    a = 1\n    SparkSubmitOperator(a)\n', 5],
])('Spark in %s is named as not checked: %j', (name, text, line) => {
  expect(readSources(name, Buffer.from(text), false)).toMatchObject({ problems: [], unchecked: [{ line }] });
});

test.each([
  ['job.py', '# spark-submit --master yarn job.py\ndef main():\n    """spark-submit job.py"""\n'],
  ['a.sh', 'echo "usage: spark-submit --master yarn a.py"\nkubectl logs -c spark-submit $POD\n'],
  [
    'a.yaml',
    yaml(
      workflow({
        resource: { action: 'delete', manifest: 'apiVersion: sparkoperator.k8s.io/v1beta2\nkind: SparkApplication\n' },
      }),
    ),
  ],
  ['a.sh', 'docker compose up spark-sql -d\ncurl -O https://example.com/spark-sql-kafka.jar\n'],
  ['a.yaml', yaml(object('Service', { spec: { selector: { 'spark.apache.org/name': 'a' } } }))],
  ['a.yaml', yaml({ ...stackable({}), spec: undefined, status: { phase: 'Succeeded' } })],
])('%s only speaks of Spark: %j', (name, text) => {
  const { sources, problems, unchecked } = readSources(name, Buffer.from(text), false);
  expect([...sources.filter(({ type }) => type !== 'other'), ...problems, ...unchecked]).toEqual([]);
});

describe('import', () => {
  test("a server's start script keeps its class and arguments, and names the construct for it", () => {
    const { constructs, notes } = imported({ 'a.sh': 'start-connect-server.sh --wait --name a --executor-cores 2\n' });
    expect(constructs[0].props).toMatchObject({
      main: { class: 'org.apache.spark.sql.connect.service.SparkConnectServer' },
      executor: { cores: 2 },
    });
    expect(constructs[0].props.args).toBeUndefined();
    expect(JSON.stringify(notes)).toContain('Use SparkConnectServer');
  });

  test("a CronJob in client mode becomes a scheduled job, whose driver has the pod's variables and volumes", () => {
    const container = {
      command: ['spark-submit', ...words('4g')],
      env: [{ name: 'LOGIN', valueFrom: { secretKeyRef: { name: 'db', key: 'login' } } }],
      volumeMounts: [{ name: 'data', mountPath: '/data' }],
    };
    const pod = {
      serviceAccountName: 'etl',
      restartPolicy: 'OnFailure',
      volumes: [{ name: 'data', persistentVolumeClaim: { claimName: 'data' } }],
    };
    const jobTemplate = { spec: { backoffLimit: 2, activeDeadlineSeconds: 7200, template: podOf(container, pod) } };
    const spec = { schedule: '0 3 * * *', timeZone: 'Asia/Tokyo', concurrencyPolicy: 'Forbid', jobTemplate };
    const files = { 'a.yaml': yaml({ ...object('CronJob', { spec }), metadata: { name: 'nightly', namespace: 'sales' } }) };
    expect(propsOf(files)).toEqual({
      edition: 2,
      namespace: 'sales',
      image: IMAGE,
      main: { jar: 'local:///a.jar', class: 'a.B' },
      schedule: { cron: '0 3 * * *', timeZone: 'Asia/Tokyo' },
      retries: 2,
      deadline: '2h',
      serviceAccount: 'etl',
      createRole: false,
      hardening: false,
      driver: { env: { LOGIN: { secret: 'db', key: 'login' } }, volumes: { data: { claim: 'data', path: '/data' } } },
      executor: { memory: '4g' },
    });
    expect(nativeParts(load(imported(files).code)).main).toMatchObject({ kind: 'CronJob', metadata: { name: 'nightly' } });
    expect(imported(files).notes).toContain('This CronJob has Spark inside it');
  });

  test("a request to EMR becomes a native job on its release's Spark", () => {
    const request = {
      name: 'sales',
      releaseLabel: 'emr-7.1.0-latest',
      jobDriver: driver('--conf "spark.app.note=a b"'),
      configurationOverrides: overrides('2g'),
    };
    const { constructs, code } = imported({ 'a.json': request }, { image: IMAGE });
    expect(constructs).toMatchObject([
      {
        id: 'sales',
        props: {
          sparkVersion: '3.5',
          main: { python: 's3://b/a.py' },
          driver: { memory: '2g' },
          sparkConf: { 'spark.app.note': 'a b' },
        },
      },
    ]);
    expect(findingsOf(load(code))).toEqual([]);
  });
});
