// What commonly goes wrong with Spark on Kubernetes, each case with its outcome: prevented, refused or warned of.
import { SparkJob, SparkNamespace } from 'spark-constructs';
import { parseAllDocuments } from 'yaml';
import {
  confOf,
  type Define,
  findingsOf,
  IMAGE,
  job,
  JVM_MAIN,
  nativeParts,
  only,
  PYTHON_MAIN,
  synth,
  synthYaml,
} from '../support/synth';
import { conf, executorSpec, finds, sidecar, stream } from './support';

const CLAIMS = { shuffle: { type: 'pvc', storageClass: 'gp3', size: '10Gi' } };
const EKS = { identity: { type: 'eks', roleArn: 'arn:aws:iam::123456789012:role/etl' } };
const application = (define: Define) => only(synth(define), 'SparkApplication').spec;

/** The output of a definition that gives no finding. */
function prevented(define: Define) {
  expect(findingsOf(define)).toEqual([]);
  return nativeParts(define);
}

describe('prevented', () => {
  test('a driver without an account, or without the rights to clean up and to make claims', () => {
    const { objects, driver } = prevented(job(CLAIMS));
    const verbs = (resource: string) =>
      only(objects, 'Role').rules.flatMap((rule: any) => (rule.resources.includes(resource) ? rule.verbs : []));
    expect(driver.spec.serviceAccountName).toBe(only(objects, 'ServiceAccount').metadata.name);
    expect(only(objects, 'RoleBinding').subjects).toMatchObject([{ name: driver.spec.serviceAccountName }]);
    expect(verbs('pods')).toEqual(expect.arrayContaining(['create', 'watch', 'deletecollection']));
    expect(verbs('persistentvolumeclaims')).toEqual(expect.arrayContaining(['create', 'list', 'deletecollection']));
  });

  test('a pull secret, an identity or a security context on the driver alone', () => {
    const { objects, driver, executor } = prevented(job({ ...EKS, imagePullSecrets: ['registry'] }));
    expect(only(objects, 'ServiceAccount').metadata.annotations).toEqual({ 'eks.amazonaws.com/role-arn': EKS.identity.roleArn });
    for (const { spec } of [driver, executor])
      expect(spec).toMatchObject({
        imagePullSecrets: [{ name: 'registry' }],
        serviceAccountName: 'etl',
        securityContext: { runAsUser: 185 },
      });
  });

  test('no CPU limit under our own quota on limits', () => {
    const { conf, executor, container } = prevented(executorSpec(sidecar(), {}, { quota: { limits: { cpu: 10 } } }));
    expect([container.resources.limits.cpu, conf['spark.kubernetes.executor.limit.cores']]).toEqual(['1', '1']);
    expect(executor.spec.initContainers[0].resources.limits.cpu).toBe('500m');
  });

  test('sizes in the wrong grammar', () => {
    const { conf, executor } = prevented(
      job({ driver: { memory: '4Gi' }, executor: { memory: '1.5g' }, shuffle: { type: 'emptyDir', size: '512m' } }),
    );
    expect(conf).toMatchObject({ 'spark.driver.memory': '4g', 'spark.executor.memory': '1536m' });
    expect(executor.spec.volumes[0].emptyDir.sizeLimit).toBe('512Mi');
  });

  test('too little overhead for Python, or for scratch files in memory', () => {
    expect(prevented(job({ main: PYTHON_MAIN, executor: { memory: '4g' } })).conf['spark.executor.memoryOverhead']).toBe('1638m');
    expect(prevented(job({ shuffle: { type: 'memory', size: '1g' } })).conf['spark.executor.memoryOverhead']).toBe('1408m');
  });

  test('scratch space that is not reserved', () => {
    const { executor } = prevented(job({ shuffle: { type: 'emptyDir', size: '20Gi' } }));
    expect(executor.spec.containers[0].resources.requests['ephemeral-storage']).toBe('20Gi');
  });

  test("pod fields that need Kubeflow's webhook", () => {
    const tolerations = [{ key: 'a', operator: 'Exists' }];
    const spec = application(
      job({ backend: 'kubeflow', tolerations, env: { A: 'b' }, volumes: { data: { claim: 'data', path: '/data' } } }),
    );
    expect(spec.volumes).toBeUndefined();
    for (const { template, ...fields } of [spec.driver, spec.executor]) {
      expect(template.spec).toMatchObject({
        tolerations,
        volumes: [{ name: 'data' }],
        containers: [{ env: [{ name: 'A', value: 'b' }] }],
      });
      expect(Object.keys(fields).filter((name) => /tolerations|env|volume/.test(name))).toEqual([]);
    }
  });

  test('Java options that displace each other', () => {
    const { conf: settings } = prevented(
      conf({ 'spark.executor.extraJavaOptions': '-Da=1' }, { executor: { javaOptions: ['-Db=2'] } }),
    );
    expect(settings['spark.executor.extraJavaOptions']).toBe('-Da=1 -Db=2');
  });

  test('a shuffle claim that Spark does not use', () => {
    const mounts = Object.keys(prevented(job(CLAIMS)).conf).filter((key) => key.endsWith('.mount.path'));
    expect(mounts).toEqual([expect.stringMatching(/persistentVolumeClaim\.spark-local-dir-/)]);
  });

  test('no writable cache for Maven packages', () => {
    expect(prevented(job({ dependencies: { packages: ['a:b:1'] } })).conf['spark.jars.ivy']).toMatch(/^\/tmp\//);
  });

  test('the wrong credentials, or bucket host names, for S3', () => {
    expect(prevented(job(EKS)).conf['spark.hadoop.fs.s3a.aws.credentials.provider']).toContain('WebIdentity');
    expect(
      prevented(job({ hadoopConf: { 'fs.s3a.endpoint': 'http://minio:9000' } })).conf['spark.hadoop.fs.s3a.path.style.access'],
    ).toBe('true');
  });

  test('a driver that lands on a spot node', () => {
    const { nodeAffinity } = prevented(job({ executor: { spot: 'karpenter' } })).driver.spec.affinity;
    expect(nodeAffinity.requiredDuringSchedulingIgnoredDuringExecution.nodeSelectorTerms).toEqual([
      { matchExpressions: [{ key: 'karpenter.sh/capacity-type', operator: 'NotIn', values: ['spot'] }] },
    ]);
  });

  test('decommissioning that moves no blocks', () => {
    for (const define of [conf({ 'spark.decommission.enabled': true }), job({ executor: { spot: 'gke' } })])
      expect(prevented(define).conf).toMatchObject({
        'spark.decommission.enabled': 'true',
        'spark.storage.decommission.enabled': 'true',
      });
  });

  test('a mesh proxy or a sidecar that keeps the job from ending', () => {
    const { driver, executor } = prevented(job({ pod: { spec: sidecar() } }));
    for (const { metadata, spec } of [driver, executor]) {
      expect(metadata).toMatchObject({
        labels: { 'sidecar.istio.io/inject': 'false' },
        annotations: { 'linkerd.io/inject': 'disabled' },
      });
      expect(spec.containers).toHaveLength(1);
      expect(spec.initContainers).toMatchObject([{ name: 'proxy', restartPolicy: 'Always' }]);
    }
  });

  test("a default-deny policy between the job's own pods", () => {
    const { objects, driver, executor } = prevented(job({ edition: 2, networkPolicy: true }));
    const { podSelector, ingress, policyTypes } = only(objects, 'NetworkPolicy').spec;
    for (const { metadata } of [driver, executor]) expect(metadata.labels).toMatchObject(podSelector.matchLabels);
    expect(ingress).toContainEqual({ from: [{ podSelector }] });
    expect(policyTypes).toEqual(['Ingress', 'Egress']);
  });

  test('a schedule without a concurrency policy', () => {
    for (const backend of ['native', 'kubeflow'])
      expect(synth(job({ backend, schedule: { cron: '@daily' } })).at(-1).spec.concurrencyPolicy).toBe('Forbid');
  });

  test('a stream that stays down after a drain', () => {
    expect(prevented(stream()).main).toMatchObject({ kind: 'StatefulSet', spec: { replicas: 1 } });
    expect(application(stream({ backend: 'kubeflow' })).restartPolicy.type).toBe('Always');
  });

  test('a retried submitter that starts a second driver', () => {
    const { spec } = only(synth(job({ deployMode: 'cluster', retries: 2 })), 'Job');
    const [{ args, env }] = spec.template.spec.containers;
    expect(spec.podReplacementPolicy).toBe('Failed');
    // Every attempt gives the driver the same name, so the API server refuses a second one.
    expect(confOf(args)['spark.kubernetes.driver.pod.name']).toBe('$(DRIVER_NAME)');
    expect(env).toContainEqual({ name: 'DRIVER_NAME', value: 'etl-driver' });
  });

  test.each(['1.1', '1.2'] as const)('values that YAML %s or Kubernetes would rewrite', (version) => {
    const texts = ['on', 'no', '0123', '0o17', '1e3', '~'];
    const define = job({ args: [...texts, '$(HOME)', '$$'] });
    expect(findingsOf(define)).toEqual([]);
    const objects = parseAllDocuments(synthYaml(define), { version }).map((document) => document.toJS());
    expect(only(objects, 'Job').spec.template.spec.containers[0].args.slice(-8)).toEqual([...texts, '$$(HOME)', '$$$']);
  });
});

describe('refused', () => {
  const small = { memory: '512m' };
  const withLimit = { cpuLimit: 1 };
  const existing = { quota: { limits: { cpu: 10 }, existing: true } };

  finds('quota-needs-resources', 'error', [
    ["executors without a limit under someone else's quota", job({ driver: withLimit }, existing), 'limits.cpu'],
    [
      'a sidecar without one',
      job({ driver: withLimit, executor: { ...withLimit, pod: { spec: sidecar() } } }, existing),
      '"proxy"',
    ],
  ]);
  finds('quota-exceeded', 'error', [
    ['three heaps of 512m in 2Gi', job({ driver: small, executor: small }, { quota: { memory: '2Gi' } }), 'each executor 896Mi'],
  ]);
  finds('invalid-props', 'error', [
    ['half a core', job({ executor: { cores: 0.5 } }), 'cpuRequest'],
    ['a wrongly nested field', executorSpec({ volumeMounts: [] }), 'move it into an item of containers'],
  ]);
  finds('unusable-name', 'error', [
    [
      '44 characters on a Kubeflow schedule',
      job({ backend: 'kubeflow', name: 'a'.repeat(44), schedule: { cron: '@daily' } }),
      'at most 43',
    ],
  ]);
  finds('conflicting-settings', 'error', [
    ['a prop and a setting', conf({ 'spark.executor.memory': '2g' }, { executor: { memory: '4g' } }), 'one would be lost'],
  ]);
  finds('bare-path', 'error', [
    ['a main file in cluster mode', job({ deployMode: 'cluster', main: { python: '/opt/etl.py' } }), 'local://'],
  ]);
  finds('literal-secret', 'error', [
    ['a setting', conf({ 'spark.hadoop.fs.s3a.secret.key': 'hunter2' }), 'plain text'],
    ['a JAAS string', conf({ 'spark.kafka.sasl.jaas.config': 'a.Module required password="hunter2";' }), 'plain text'],
    ['Java options', job({ driver: { javaOptions: ['-Djavax.net.ssl.keyStorePassword=hunter2'] } }), 'plain text'],
  ]);
  finds('no-shuffle-service', 'error', [["YARN's shuffle service", conf({ 'spark.shuffle.service.enabled': true }), '7337']]);
});

describe('warned of', () => {
  const tenAtOnce: Define = (scope) => {
    const team = new SparkNamespace(scope, 'team', { quota: { cpu: 10 } });
    for (let index = 0; index < 10; index++)
      new SparkJob(team, `job-${index}`, { image: IMAGE, main: JVM_MAIN, schedule: { cron: '0 2 * * *' } });
  };

  finds('drivers-fill-quota', 'warning', [['ten jobs on one minute', tenAtOnce, '10 jobs start at 02:00 UTC']]);
  finds('low-overhead', 'warning', [
    [
      'Python forced to a factor of 0.1',
      conf({ 'spark.executor.memoryOverheadFactor': 0.1 }, { main: PYTHON_MAIN, executor: { memory: '8g' } }),
      '819Mi',
    ],
    [
      'scratch files in memory beyond the overhead',
      job({ shuffle: { type: 'memory', size: '4g' }, executor: { memoryOverhead: '384m' } }),
      '4Gi',
    ],
  ]);
  finds('other-cluster-manager', 'warning', [
    ['an ignored YARN setting', conf({ 'spark.yarn.maxAppAttempts': 2 }), 'use retries'],
  ]);
  finds('driver-on-spot', 'warning', [
    [
      'a driver forced onto spot',
      job({ nodeSelector: { 'karpenter.sh/capacity-type': 'spot' }, executor: { spot: 'karpenter' } }),
      'whole run',
    ],
  ]);
  finds('placeholder', 'warning', [
    ['${VAR}', job({ args: ['${VAR}'] }), '${VAR}'],
    ['<BUCKET>', conf({ 'spark.sql.warehouse.dir': 's3a://<BUCKET>/warehouse', 'spark.acme.home': '${env:HOME}' }), '<BUCKET>'],
  ]);
  finds('unknown-setting', 'warning', [['a misspelt key', conf({ 'spark.executor.memroy': '4g' }), 'spark.executor.memory?']]);
  finds('setting-not-in-version', 'warning', [
    ['a removed key', conf({ 'spark.sql.fromJsonForceNullableSchema': true }), 'removed in Spark 3.0'],
  ]);
  finds('version-mismatch', 'warning', [['sparkVersion against the tag', job({ sparkVersion: '3.5.1' }), '4.0.4']]);
  finds('unpinned-image', 'warning', [['latest', job({ image: 'apache/spark:latest' }), 'fixed tag']]);
});
