import { job } from '../../support/synth';
import { accepts, conf, executorSpec, finds, history, sidecar, sparkContainer } from '../support';

const SCRATCH = 'spark.kubernetes.executor.volumes.emptyDir.data';
const tolerating = (toleration: object) => job({ tolerations: [toleration] });
const requiring = (term: object) =>
  job({
    affinity: {
      nodeAffinity: { requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms: [{ matchExpressions: [term] }] } },
    },
  });

finds('invalid-pod', 'error', [
  [
    "a port with the name of Spark's own",
    job({
      backend: 'kubeflow',
      driver: { pod: { spec: sparkContainer({ ports: [{ name: 'spark-ui', containerPort: 4040 }] }) } },
    }),
    'Spark adds one itself',
  ],
  ['annotations that the driver carries twice', job({ annotations: { notes: 'x'.repeat(140_000) } }), "with the executors' own"],
  [
    'a sidecar without an image',
    executorSpec({ containers: [{ name: 'main' }] }),
    "name the container 'spark'",
    'executor/pod/spec/containers/0',
  ],
  [
    'the same on a server',
    history({ pod: { spec: { containers: [{ name: 'main' }] } } }),
    'lacks image',
    'pod/spec/containers/0',
  ],
  [
    'a volume without its required field',
    executorSpec({ volumes: [{ name: 'data', persistentVolumeClaim: {} }] }),
    'persistentVolumeClaim.claimName',
  ],
  ['an affinity without its operator', requiring({ key: 'zone' }), 'operator', 'driver/affinity'],
  ['an affinity without values', requiring({ key: 'zone', operator: 'In' }), '0 values'],
  [
    'a mount without a volume',
    executorSpec(sparkContainer({ volumeMounts: [{ name: 'data', mountPath: '/data' }] })),
    'no volume has that name',
  ],
  ['one path twice', job({ volumes: { a: { emptyDir: {}, path: '/data' }, b: { emptyDir: {}, path: '/data' } } }), 'same path'],
  [
    'one volume name twice',
    conf({ [`${SCRATCH}.mount.path`]: '/b' }, { volumes: { data: { emptyDir: {}, path: '/a' } } }),
    'two volumes',
  ],
  [
    'two sources',
    executorSpec({ volumes: [{ name: 'data', emptyDir: {}, configMap: { name: 'x' } }] }),
    'both emptyDir and configMap',
  ],
  ['a bad volume name', executorSpec({ volumes: [{ name: 'My_Data', emptyDir: {} }] }), 'lower-case'],
  ['a size in thousandths', executorSpec({ volumes: [{ name: 'data', emptyDir: { sizeLimit: '512m' } }] }), "'512Mi'"],
  ['memory in thousandths', executorSpec(sidecar({ resources: { limits: { memory: '256m' } } })), "'256Mi'"],
  [
    'one port name twice',
    executorSpec(sidecar({ ports: [80, 81].map((containerPort) => ({ name: 'http', containerPort })) })),
    'two ports',
  ],
  ['a long port name', executorSpec(sidecar({ ports: [{ name: 'prometheus-metrics', containerPort: 80 }] })), 'up to 15'],
  ['one container name twice', executorSpec({ ...sidecar(), initContainers: sidecar().containers }), 'two containers'],
  [
    'a variable with two values',
    executorSpec(sidecar({ env: [{ name: 'A', value: 'a', valueFrom: { fieldRef: { fieldPath: 'metadata.name' } } }] })),
    'valueFrom',
  ],
  ['Exists with a value', tolerating({ key: 'a', operator: 'Exists', value: 'b' }), 'remove the value', 'driver/tolerations/0'],
  ['a misspelt effect', tolerating({ key: 'a', effect: 'noSchedule' }), "'NoSchedule'"],
  ['a toleration without a key', tolerating({ value: 'b' }), 'no key'],
  ['seconds without NoExecute', tolerating({ key: 'a', effect: 'NoSchedule', tolerationSeconds: 5 }), 'tolerationSeconds'],
  ['large annotations', job({ driver: { annotations: { notes: 'é'.repeat(140_000) } } }), '262144', 'driver/annotations/notes'],
]);

finds('overwritten-pod-field', 'error', [
  ['the image', executorSpec(sparkContainer({ image: 'other:1' })), 'the image prop', 'executor/pod/spec/containers/0/image'],
  ['the memory limit', executorSpec(sparkContainer({ resources: { limits: { memory: '8Gi' } } })), 'memoryOverhead'],
  ['the CPU request', executorSpec(sparkContainer({ resources: { requests: { cpu: '500m' } } })), 'cpuRequest'],
  ['the restart policy', executorSpec({ restartPolicy: 'OnFailure' }), 'retries', 'executor/pod/spec/restartPolicy'],
  ["an executor's host name", executorSpec({ hostname: 'worker' }), 'hostname'],
  ["a client driver's arguments", job({ driver: { pod: { spec: sparkContainer({ args: ['x'] }) } } }), 'args prop'],
  [
    'a hook beside decommissioning',
    job({ executor: { spot: 'gke', pod: { spec: sparkContainer({ lifecycle: { preStop: { sleep: { seconds: 1 } } } }) } } }),
    'decommissioning',
  ],
  [
    'a second account',
    job({ serviceAccount: 'a', driver: { pod: { spec: { serviceAccountName: 'b' } } } }),
    'serviceAccount prop',
  ],
  ['a reserved label', job({ labels: { 'spark-role': 'worker' } }), 'reserved', 'driver/labels/spark-role'],
  [
    "Spark's conf folder",
    job({ volumes: { log4j: { configMap: 'log4j', path: '/opt/spark/conf' } } }),
    "executors' pods",
    'executor/volumes/log4j',
  ],
]);

finds('overwritten-pod-field', 'warning', [
  [
    "an executor's ports on Spark 3.3",
    executorSpec(sparkContainer({ ports: [{ containerPort: 8090 }] }), {
      image: 'apache/spark:3.3.4',
      suppress: { 'old-spark': 'Known.' },
    }),
    'ports',
  ],
]);

accepts({
  "an executor's ports": executorSpec(sparkContainer({ ports: [{ containerPort: 8090 }] })),
  'an annotation that is undefined': job({ annotations: { notes: undefined } }),
  'a patch of a volume mount that a prop made': job({
    volumes: { data: { emptyDir: {}, path: '/data' } },
    pod: { spec: sparkContainer({ volumeMounts: [{ mountPath: '/data', readOnly: true }] }) },
  }),
  'a toleration of everything': tolerating({ operator: 'Exists' }),
  'fields that agree with what Spark sets': executorSpec({
    restartPolicy: 'Never',
    ...sparkContainer({ image: 'apache/spark:4.0.4', resources: { requests: { cpu: '1000m' }, limits: { cpu: 2 } } }),
  }),
  "a mount beside Spark's conf folder": job({ volumes: { log4j: { configMap: 'log4j', path: '/opt/spark/log4j' } } }),
});
