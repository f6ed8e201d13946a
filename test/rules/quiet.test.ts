import { SparkSubmitProfile } from 'spark-constructs';
import { findingsOf, IMAGE, job, PYTHON_MAIN } from '../support/synth';
import { accepts, connect, history, OWN_IMAGE, SECRET, shuffleService, sidecar, stream } from './support';

const NAMESPACE = {
  quota: { cpu: 200, memory: '800Gi', limits: { cpu: 400 }, storage: '1Ti' },
  limitRange: { max: { cpu: 16 }, defaultRequest: { cpu: '100m' } },
};
const PRIVILEGED = { podSecurity: 'privileged' } as const;
const RANGE = { instances: { min: 0, max: 5 } };

const FEATURES: Record<string, object> = {
  nothing: {},
  Python: { main: PYTHON_MAIN, executor: { pythonMemory: '1g' } },
  'an inline script': { main: { python: { inline: 'print("${x} <name>")' } } },
  'a class alone': { main: { class: 'com.example.Sales' } },
  R: { main: { r: 'local:///etl.R' }, ...OWN_IMAGE },
  sizes: {
    driver: { cores: 2, memory: '1.5Gi' },
    executor: { cores: 4, cpuRequest: 0.5, cpuLimit: 4, offHeapMemory: '1g', maxFailures: 3 },
  },
  GPUs: { driver: { gpu: 1 }, executor: { cores: 3, gpu: 2 } },
  'a range': { executor: { instances: { min: 1, max: 9, initial: 2, idleTimeout: '1m', trackingTimeout: '1h' } } },
  spot: { executor: { spot: 'karpenter' } },
  'spot with options': {
    ...OWN_IMAGE,
    executor: { spot: { provider: 'aks', mode: 'preferred', speculation: true, decommission: { fallbackStorage: 's3a://b/f' } } },
  },
  'bounded shuffle': { shuffle: { type: 'emptyDir', size: '10Gi' } },
  'memory shuffle': { shuffle: { type: 'memory', size: '2g' } },
  claims: { shuffle: { type: 'pvc', storageClass: 'gp3', size: '10Gi' }, executor: RANGE },
  Celeborn: { ...OWN_IMAGE, shuffle: { type: 'celeborn', masters: ['celeborn:9097'] }, executor: RANGE },
  'a plug-in': { shuffle: { type: 'plugin', dataIo: 'com.example.Io', reliable: true }, executor: RANGE },
  packages: {
    dependencies: {
      packages: ['a:b:1'],
      excludePackages: ['c:d'],
      jars: ['local:///a.jar'],
      archives: ['https://example.com/a.tgz#env'],
    },
  },
  secrets: {
    env: { PASSWORD: SECRET },
    envFrom: [{ secret: 'all' }],
    sparkConf: { 'spark.db.password': SECRET },
    volumes: { keys: { secret: 'keys', path: '/keys' } },
  },
  EKS: { ...OWN_IMAGE, identity: { type: 'eks', roleArn: 'arn:aws:iam::123456789012:role/etl' } },
  GKE: { identity: { type: 'gke', email: 'etl@acme.iam.gserviceaccount.com' }, storage: { gcs: { keyFile: SECRET } } },
  Azure: { storage: { azure: { account: 'acme', accountKey: SECRET } } },
  S3: { storage: { s3: { endpoint: 'http://minio:9000', credentials: { accessKey: SECRET, secretKey: SECRET } } } },
  'an event log': { eventLog: { claim: 'events' } },
  placement: { zone: 'a', singleZone: true, priorityClass: 'batch', tolerations: [{ key: 'a', operator: 'Exists' }] },
  'a sidecar': { pod: { spec: sidecar() } },
  networking: {
    ui: { ingress: { host: 'etl.example.com', tlsSecret: 'tls' } },
    networkPolicy: { egress: [] },
    disruptionBudget: true,
  },
  retries: { retries: 2, deadline: '1h', runId: '2' },
  'another user on a read-only root': { hardening: { user: 4321, group: 0, readOnlyRoot: true }, exitWhenDone: true },
  OpenShift: {
    hardening: { user: 'assigned' },
    pod: { spec: sidecar() },
    shuffle: { type: 'pvc', storageClass: 'gp3', size: '1Gi' },
  },
  'IPv6 and a proxy': { ipFamily: 'IPv6', env: { HTTPS_PROXY: 'http://proxy:3128' } },
  'an existing account': { serviceAccount: 'spark', createRole: false },
};

describe.each([{}, { deployMode: 'cluster' }, { backend: 'kubeflow' }, { backend: 'apache' }])('on %j', (backend) => {
  test.each(Object.entries(FEATURES))('a job with %s gives no finding', (_title, props) => {
    for (const image of [IMAGE, 'apache/spark:3.5.7', 'example.com/etl:2.3'])
      expect(findingsOf(job({ image, ...backend, ...props }, NAMESPACE))).toEqual([]);
  });
});

accepts({
  'a schedule': job({ schedule: { cron: '0 2 * * *', timeZone: 'Europe/Berlin', runDate: true } }, NAMESPACE),
  'a stream': stream({}, NAMESPACE),
  'a stream on Spark 3.5': stream({ image: 'apache/spark:3.5.7' }, NAMESPACE),
  'a Connect server': connect({ token: SECRET }, NAMESPACE),
  'a Connect server on Spark 3.5': connect({ image: 'apache/spark:3.5.7' }, NAMESPACE),
  'a history server': history({ retention: '7d' }, NAMESPACE),
  'a shuffle service': shuffleService({}, PRIVILEGED),
  'a client of the shuffle service': job(
    { shuffle: { type: 'service', service: { hostPath: '/mnt/shuffle', port: 7337 } }, executor: RANGE },
    PRIVILEGED,
  ),
  'a profile': (scope) => new SparkSubmitProfile(scope, 'etl', { image: IMAGE, namespace: 'team' }),
});
