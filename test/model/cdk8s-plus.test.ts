// The cdk8s-plus that the package builds on, and the newest, with the real compiler and the real packages.
import { readFileSync } from 'node:fs';
import { Size } from 'cdk8s';
import type * as Plus from 'cdk8s-plus-28';
import * as newest from 'cdk8s-plus-34';
import type { Construct } from 'constructs';
import ts from 'typescript';
import { giveConstructs, giveValues } from '../support/cdk8s-plus-program';
import { findingsOf, job, nativeParts, only, synth } from '../support/synth';

const PROGRAM = readFileSync('test/support/cdk8s-plus-program.ts', 'utf8');
const PACKAGES = ['cdk8s-plus-28', 'cdk8s-plus-34'];

const workload = (name: string) => ({ matchLabels: { 'spark-constructs/workload': name } });
const peer = (name: string) => ({
  podSelector: workload(name),
  namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': 'team' } },
});

test('a program that uses both compiles with each version', () => {
  const texts = new Map(PACKAGES.map((name) => [`build/with-${name}.ts`, PROGRAM.replace('cdk8s-plus-28', name)]));
  const options = { strict: true, skipLibCheck: true, module: ts.ModuleKind.Node16, types: [] };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => texts.get(name) ?? readFile(name);
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(ts.createProgram([...texts.keys()], options, host)), host)).toBe('');
});

describe.each(PACKAGES)('%s', (name) => {
  const plus = jest.requireActual<typeof Plus>(name);

  test('its values reach the pods and the other objects', () => {
    const { objects, driver, container } = nativeParts((scope) => giveValues(plus, scope));
    expect(objects.filter(({ metadata }) => metadata.namespace !== 'team').map(({ kind }) => kind)).toEqual(['Namespace']);
    expect(driver.spec).toMatchObject({ serviceAccountName: 'runner', imagePullSecrets: [{ name: 'registry' }] });
    expect(driver.spec.volumes).toEqual(
      expect.arrayContaining([
        { name: 'files', configMap: { name: 'settings' } },
        { name: 'login', secret: { secretName: 'login' } },
        expect.objectContaining({ persistentVolumeClaim: { claimName: 'data' } }),
      ]),
    );
    expect(container.env).toEqual(
      expect.arrayContaining([
        { name: 'A', value: 'a' },
        { name: 'B', valueFrom: { secretKeyRef: { name: 'login', key: 'b' } } },
        { name: 'C', valueFrom: { configMapKeyRef: { name: 'settings', key: 'region' } } },
        expect.objectContaining({ valueFrom: { secretKeyRef: { name: 'login', key: 'password' } } }),
      ]),
    );
    expect(container.envFrom).toEqual([{ secretRef: { name: 'login' } }, { configMapRef: { name: 'settings' } }]);
    expect(objects.flatMap(({ subjects = [] }) => subjects)).toContainEqual(
      expect.objectContaining({ name: 'runner', namespace: 'team' }),
    );
    expect(objects).toEqual(synth((scope) => giveValues(jest.requireActual(PACKAGES[0]!), scope)));
  });

  describe('given our constructs, it', () => {
    const objects = synth((scope) => giveConstructs(plus, scope));
    const all = (wanted: string) => objects.filter(({ kind }) => kind === wanted);

    test('binds their accounts', () => {
      const accounts = (...names: string[]) =>
        names.map((name) => ({ apiGroup: '', kind: 'ServiceAccount', name, namespace: 'team' }));
      expect(all('RoleBinding').map(({ subjects }) => subjects)).toEqual(
        expect.arrayContaining([accounts('etl', 'shared', 'nightly', 'nightly'), accounts('etl', 'shared', 'nightly')]),
      );
      expect(only(objects, 'Deployment').spec.template.spec.serviceAccountName).toBe('etl');
    });

    test('selects their pods for a Service and an affinity', () => {
      const term = (name: string) => ({
        requiredDuringSchedulingIgnoredDuringExecution: [{ labelSelector: workload(name), namespaces: ['team'] }],
      });
      expect(only(objects, 'Service').spec.selector).toEqual(workload('etl').matchLabels);
      expect(only(objects, 'Deployment').spec.template.spec.affinity).toMatchObject({
        podAffinity: term('etl'),
        podAntiAffinity: term('borrower'),
      });
    });

    test('takes them as the subjects and the peers of network policies', () => {
      const database = only(objects, 'Deployment').spec.selector;
      expect(all('NetworkPolicy').map(({ spec }) => spec)).toMatchObject([
        { podSelector: workload('etl'), ingress: [{ from: [peer('nightly-load')] }, { from: [peer('etl')] }] },
        { podSelector: database, ingress: [{ from: [peer('etl')], ports: [{ port: 5432 }] }] },
        { podSelector: workload('etl'), egress: [{ to: [{ podSelector: database }], ports: [{ port: 5432 }] }] },
        { podSelector: database, ingress: [{ from: [peer('nightly-load')] }] },
        { podSelector: database, egress: [{ to: [peer('borrower')] }] },
        { podSelector: workload('borrower'), ingress: [{ from: [{ podSelector: database }] }] },
      ]);
    });
  });

  const items = { a: { path: 'b', mode: 0o400 } };
  const VOLUMES: Record<string, (scope: Construct) => Plus.Volume> = {
    fromAwsElasticBlockStore: (scope) => plus.Volume.fromAwsElasticBlockStore(scope, 'v', 'vol-1', { partition: 1 }),
    fromAzureDisk: (scope) => plus.Volume.fromAzureDisk(scope, 'v', 'disk', 'https://example.com/disk'),
    fromGcePersistentDisk: (scope) => plus.Volume.fromGcePersistentDisk(scope, 'v', 'disk'),
    fromConfigMap: (scope) => plus.Volume.fromConfigMap(scope, 'v', plus.ConfigMap.fromConfigMapName(scope, 'c', 'c'), { items }),
    fromSecret: (scope) => plus.Volume.fromSecret(scope, 'v', plus.Secret.fromSecretName(scope, 's', 's'), { items }),
    fromEmptyDir: (scope) => plus.Volume.fromEmptyDir(scope, 'v', 'v', { sizeLimit: Size.gibibytes(1) }),
    fromPersistentVolumeClaim: (scope) =>
      plus.Volume.fromPersistentVolumeClaim(scope, 'v', plus.PersistentVolumeClaim.fromClaimName(scope, 'c', 'c')),
    fromHostPath: (scope) => plus.Volume.fromHostPath(scope, 'v', 'v', { path: '/mnt' }),
    fromNfs: (scope) => plus.Volume.fromNfs(scope, 'v', 'v', { server: 'nfs.example.com', path: '/' }),
    fromCsi: (scope) => plus.Volume.fromCsi(scope, 'v', 'csi.example.com', { attributes: { volumeId: 'a', value: 'b' } }),
  };

  test.each(Object.getOwnPropertyNames(plus.Volume).filter((method) => /^from(?!Name$)/.test(method)))(
    'Volume.%s gives the source that it gives in a pod of cdk8s-plus',
    (method) => {
      const volumeIn = VOLUMES[method]!;
      const [pod] = synth((scope) => new plus.Pod(scope, 'pod', { containers: [{ image: 'a' }], volumes: [volumeIn(scope)] }));
      const { driver } = nativeParts((scope) => job({ volumes: { data: { path: '/data', volume: volumeIn(scope) } } })(scope));
      expect(driver.spec.volumes).toContainEqual({ ...pod.spec.volumes[0], name: 'data' });
    },
  );
});

test.each<[string, (scope: Construct) => object]>([
  ['Volume.fromName, which Kubernetes would take as an emptyDir', (scope) => newest.Volume.fromName(scope, 'v', 'data')],
  ['a PersistentVolume', (scope) => new newest.AwsElasticBlockStorePersistentVolume(scope, 'v', { volumeId: 'vol-1' })],
])('%s is refused as a volume', (_, volumeIn) => {
  expect(findingsOf((scope) => job({ volumes: { data: { path: '/data', volume: volumeIn(scope) } } })(scope))).toMatchObject([
    { rule: 'invalid-props', at: ['volumes', 'data', 'volume'], fix: expect.stringContaining('claim') },
  ]);
});
