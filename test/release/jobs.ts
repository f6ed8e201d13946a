// One-off jobs on both sides of each line that docs/upgrading.md draws. Their digests are in each release's jobs.txt.
const JAR = { jar: 'local:///opt/jobs/etl.jar', class: 'a.B' };
const PYTHON = { python: 'local:///opt/jobs/etl.py' };
const SECRET = { secret: 'db', key: 'password' };
const OWN = { image: 'example.com/etl:2', sparkVersion: '4.0.4' };
const readOnly = { spec: { containers: [{ name: 'spark', securityContext: { readOnlyRootFilesystem: true } }] } };
const otherUser = { spec: { securityContext: { runAsUser: 4321 } } };

const KINDS: Record<string, object> = {
  plain: {},
  python: { main: PYTHON },
  script: { main: { python: { inline: 'print(1)' } } },
  'jars-3.5': { image: 'apache/spark:3.5.7', dependencies: { jars: ['local:///a.jar'], files: ['https://example.com/a'] } },
  'urls-python': {
    main: PYTHON,
    dependencies: { pyFiles: ['https://example.com/a.zip'], archives: ['https://example.com/a.zip#a'] },
  },
  packages: { dependencies: { packages: ['a:b:1'] } },
  's3-main': { ...OWN, main: { python: 's3a://b/etl.py' }, dependencies: { packages: ['a:b:1'] } },
  'spark-files': { main: PYTHON, sparkConf: { 'spark.files': 'local:///a.txt' } },
  'secret-variable': { env: { LOGIN: SECRET, DAY: '1' }, args: [{ expand: '$(DAY)' }] },
  'spaced-setting': { sparkConf: { 'spark.a.b': ' x ' } },
  'joined-options': { driver: { javaOptions: ['-XX:+UseG1GC -Da=1'] } },
  'exempt-proxy': { env: { HTTPS_PROXY: 'http://proxy:1', NO_PROXY: '.svc' } },
  'read-only-with-tmp': { pod: readOnly, volumes: { tmp: { emptyDir: {}, path: '/tmp' } } },
  'own-image-user': { ...OWN, pod: otherUser },
  unhardened: { hardening: false, shuffle: { type: 'pvc', storageClass: 'a', size: '1Gi' } },
  'host-shuffle': { shuffle: { type: 'hostPath', path: '/mnt/a' } },

  'jar-and-file': { dependencies: { files: ['https://example.com/a'] } },
  'two-jars': { dependencies: { jars: ['local:///a.jar'] } },
  'image-files': { main: PYTHON, dependencies: { pyFiles: ['local:///a.zip'], files: ['local:///a.txt'] } },
  'work-folder': { main: { ...JAR, jar: 'local:///opt/spark/work-dir/etl.jar' } },
  's3-package': { main: { python: 's3a://b/etl.py' }, dependencies: { packages: ['org.apache.hadoop:hadoop-aws:3.4.1'] } },
  's3-dependency': { ...OWN, main: PYTHON, dependencies: { pyFiles: ['s3a://b/a.zip'] } },
  keytab: {
    volumes: { keys: { secret: 'keys', path: '/keys' } },
    sparkConf: { 'spark.kerberos.keytab': '/keys/a', 'spark.kerberos.principal': 'a' },
  },
  'hadoop-files': { sparkConf: { 'spark.kubernetes.hadoop.configMapName': 'hadoop' } },
  'secret-setting': { sparkConf: { 'spark.db.login': SECRET } },
  'secret-argument': { env: { LOGIN: SECRET }, args: [{ expand: '$(LOGIN)' }] },
  user: { pod: otherUser },
  'read-only': { pod: readOnly },
  proxy: { env: { HTTPS_PROXY: 'http://proxy:1' } },
  'event-log': { eventLog: { claim: 'events' } },
};

const WAYS = { client: {}, cluster: { deployMode: 'cluster' }, kubeflow: { backend: 'kubeflow' }, apache: { backend: 'apache' } };

export function onEveryBackend(kinds: Record<string, object>): [name: string, props: object][] {
  return Object.entries(kinds).flatMap(([kind, props]) =>
    Object.entries(WAYS).map(([way, backend]): [string, object] => [
      `${kind}/${way}`,
      { image: 'apache/spark:4.0.4', main: JAR, ...props, ...backend },
    ]),
  );
}

export const JOBS = onEveryBackend(KINDS);
