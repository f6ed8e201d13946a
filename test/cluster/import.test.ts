// Real applications under the Kubeflow operator, and their imports beside them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SparkJob } from 'spark-constructs';
import { parseAllDocuments } from 'yaml';
import { compareAsked } from '../importer/support/compare';
import { imported, kubeflow, load } from '../importer/support/run';
import { normalPod } from '../importer/support/spark-model';
import { needsFolder, testIf } from '../support/needs';
import { synth } from '../support/synth';
import { needsBackend } from './support/kubectl';
import { PLUMBING_ENV, PLUMBING_LABEL, PLUMBING_VOLUME } from './support/plumbing';
import { Sandbox } from './support/sandbox';
import { settings } from './support/settings';

const needsKubeflow = needsBackend('kubeflow');
const FILES = [
  ...['configmap', 'custom-resource', 'dynamic-allocation', 'emptydir', 'python'].map(
    (name) => `kubeflow__spark-operator__spark-pi-${name}`,
  ),
  'KubedAI__spark-rapids-on-kubernetes__data-generation-retail',
  'Netcracker__qubership-spark-on-k8s__spark-py-pi',
  'akaliutau__k8s-spark-operator__spark-pi',
  'fall-out-bug__spark_k8s__spark-pi-basic',
  'mesosphere__kudo-spark-operator__test-security-02-submit-spark-app',
];
const PYTHON = { file: 'local:///opt/spark/examples/src/main/python/pi.py', answer: 'Pi is roughly 3.1' };

/** The application with our image and program, at a size that fits, and without its cluster's nodes and buckets. */
function adapted(text: string, namespace: string): any {
  // These are the users of two files' own images. Ours lets only its own user write the working directory.
  const own = text.replace(/\b(1001|65534)\b/g, '185').replaceAll('/mnt/k8s-disks', join(settings.hostFolder, namespace));
  const resource = parseAllDocuments(own)
    .map((document) => document.toJS())
    .find((object) => object?.spec);
  const { spec } = resource;
  const isPython = spec.type === 'Python';
  resource.metadata = { name: 'app', namespace };
  Object.assign(spec, {
    image: settings.image,
    imagePullPolicy: 'IfNotPresent',
    sparkVersion: /\d+\.\d+\.\d+/.exec(settings.image)![0],
    mainApplicationFile: isPython ? PYTHON.file : settings.jvm.main.jar,
    mainClass: isPython ? undefined : settings.jvm.main.class,
    arguments: undefined,
  });
  for (const key in spec.sparkConf) if (/eventLog|pod\.name|app\.name/.test(key)) Reflect.deleteProperty(spec.sparkConf, key);
  for (const role of [spec.driver, spec.executor]) {
    Object.assign(role, {
      memory: '512m',
      cores: role.cores && 1,
      nodeSelector: undefined,
      serviceAccount: role.serviceAccount && 'spark',
    });
    for (const container of role.initContainers ?? []) container.image = 'busybox:1';
  }
  return JSON.parse(JSON.stringify(resource));
}

function sandboxWithAccount(): Sandbox {
  const sandbox = new Sandbox({ podSecurity: 'privileged' });
  const rbac = { apiVersion: 'rbac.authorization.k8s.io/v1', metadata: { name: 'spark' } };
  sandbox.apply();
  sandbox.create(
    { apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name: 'spark' } },
    { ...rbac, kind: 'Role', rules: [{ apiGroups: [''], resources: ['*'], verbs: ['*'] }] },
    {
      ...rbac,
      kind: 'RoleBinding',
      roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'Role', name: 'spark' },
      subjects: [{ kind: 'ServiceAccount', name: 'spark' }],
    },
    { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'test-configmap' }, data: { a: 'b' } },
    { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'spark-secret' }, stringData: { secretKey: 'a' } },
  );
  return sandbox;
}

/** A pod as the comparison takes it, without what differs from one run or backend to the next. */
function comparable({ metadata, spec }: any): any {
  const own = (items: any[] = [], plumbing: RegExp) => items.filter(({ name }) => !plumbing.test(name));
  const keys = (map: object = {}) => Object.fromEntries(Object.entries(map).filter(([key]) => !PLUMBING_LABEL.test(key)));
  const { nodeName: _node, hostname: _host, containers, initContainers = [], volumes, ...rest } = spec;
  const { args: _args, ports, env, volumeMounts, ...container } = containers[0];
  const [scratch] = volumeMounts.filter(({ mountPath }: any) => mountPath.startsWith('/var/data/spark'));
  // Scratch space that nobody asked for is the backend's, at a path of its choosing.
  const plumbing = scratch ? PLUMBING_VOLUME : new RegExp(`^(?!spark-local-dir)(?:${PLUMBING_VOLUME.source})`);
  return normalPod({
    ...rest,
    labels: keys(metadata.labels),
    annotations: keys(metadata.annotations),
    sidecars: containers.slice(1),
    scratchClaims: [],
    initContainers: initContainers.map((init: any) => ({ ...init, volumeMounts: own(init.volumeMounts, plumbing) })),
    volumes: own(volumes, plumbing),
    container: {
      ...container,
      ports: own(ports, /^spark-connect$/),
      env: own(env, PLUMBING_ENV),
      volumeMounts: own(volumeMounts, plumbing),
    },
  });
}

/** Runs objects to their answer, removes them, and returns their pods. */
async function podsOf(sandbox: Sandbox, objects: object[], backend: string, answer: string) {
  const first = (role: string) => sandbox.until(`a ${role}`, () => sandbox.items('pods', `spark-role=${role}`)[0]);
  sandbox.create(...objects);
  const [driver, executor] = [await first('driver'), await first('executor')];
  expect([await sandbox.outcome('app', backend), sandbox.log(driver)]).toEqual(['succeeded', expect.stringContaining(answer)]);
  sandbox.kubectl(
    ['delete', '--cascade=foreground', '-f', '-'],
    JSON.stringify({ apiVersion: 'v1', kind: 'List', items: objects }),
  );
  await sandbox.until('its pods to go', () => sandbox.items('pods').length === 0);
  return { driver: comparable(driver), executor: comparable(executor), conf: {}, operator: {}, program: {} };
}

for (const file of FILES) {
  testIf(needsKubeflow, needsFolder('SPARK_CONSTRUCTS_CORPUS'))(
    `${file} has the same pods imported, on Kubeflow and natively`,
    async () => {
      const sandbox = sandboxWithAccount();
      const source = adapted(
        readFileSync(join(process.env.SPARK_CONSTRUCTS_CORPUS!, `kubeflow/${file}.yaml`), 'utf8'),
        sandbox.name,
      );
      const answer = source.spec.type === 'Python' ? PYTHON.answer : settings.jvm.answer;
      const { code, notes, constructs } = imported({ 'app.json': source });
      const {
        backend: _backend,
        retryInterval: _a,
        submissionRetries: _b,
        submissionRetryInterval: _c,
        ...native
      } = constructs[0].props;

      const original = await podsOf(sandbox, [source], 'kubeflow', answer);
      for (const [backend, objects] of Object.entries({
        kubeflow: synth(load(code)),
        native: synth((scope) => new SparkJob(scope, 'app', native)),
      })) {
        const { unexplained } = compareAsked(structuredClone(original), await podsOf(sandbox, objects, backend, answer), notes);
        expect({ backend, unexplained }).toEqual({ backend, unexplained: [] });
      }
    },
  );
}

testIf(needsKubeflow)("a role's label beats the resource's, and a secret that became a reference arrives", async () => {
  const sandbox = sandboxWithAccount();
  const spec = {
    type: 'Python',
    driver: { labels: { tier: 'driver' } },
    executor: { env: [{ name: 'DB_PASSWORD', value: 'hunter22' }] },
  };
  const source = adapted(JSON.stringify(kubeflow(spec)), sandbox.name);
  source.metadata.labels = { tier: 'batch' };
  sandbox.create({
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: { name: 'logins' },
    stringData: { DB_PASSWORD: 'from the Secret' },
  });
  sandbox.create(...synth(load(imported({ 'app.json': source }, { secret: 'logins' }).code)));
  const [executor] = await sandbox.running('app', 'executor');
  expect(sandbox.exec(executor, 'printenv', 'DB_PASSWORD')).toBe('from the Secret\n');
  expect([...sandbox.pods('app', 'driver'), executor].map(({ metadata }) => metadata.labels.tier)).toEqual(['driver', 'batch']);
});

testIf(needsKubeflow)('a submission that fails is tried again as often as submissionRetries says', async () => {
  const sandbox = new Sandbox();
  // The API server refuses a pod whose account does not exist.
  const props = { backend: 'kubeflow', serviceAccount: 'missing', submissionRetries: 2, submissionRetryInterval: '1s' } as const;
  sandbox.apply((team) => new SparkJob(team, 'app', { main: settings.jvm.main, ...props }));
  const statusOf = () => sandbox.get('sparkapplications.sparkoperator.k8s.io', 'app').status;
  await sandbox.until('the last attempt', () => statusOf()?.applicationState?.state === 'FAILED');
  expect(statusOf().submissionAttempts).toBe(3);
});
