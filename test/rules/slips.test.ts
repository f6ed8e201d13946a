// Values that are valid, but most likely not what was meant.
import { NodePool, SparkNamespace } from 'spark-constructs';
import { pipeline } from '../pipeline/support';
import { type Define, findingsOf, job } from '../support/synth';
import { accepts, conf, executorSpec, finds, history, sidecar, stream } from './support';

const KARPENTER = 'karpenter.sh/capacity-type';
const EKS = 'eks.amazonaws.com/capacityType';
const selecting = (nodeSelector: object) => job({ executor: { nodeSelector } });
const withSidecar = (fields: object) => executorSpec(sidecar(fields));
const step = (container: object) =>
  pipeline({ steps: { tell: { container: { image: 'example.com/tell:1', command: ['tell'], ...container } } } });
const onLargeNodes =
  (define: Define): Define =>
  (scope) => [new NodePool(scope, 'large', { labels: { pool: 'large' }, node: { cpu: 192, memory: '4Ti' } }), define(scope)];

finds('unlikely-size', 'warning', [
  ['a request', job({ executor: { cpuRequest: 500 } }), "write '500m'", 'executor/cpuRequest'],
  ['a limit', job({ driver: { cpuLimit: '2000' } }), "write '2000m'", 'driver/cpuLimit'],
  ['the least', job({ executor: { cpuRequest: 100 } }), '100 whole CPUs'],
  ['cores', job({ executor: { cores: 500 } }), 'lower cores', 'executor/cores'],
  ['a setting', conf({ 'spark.kubernetes.driver.request.cores': 250 }), "write '250m'"],
  ['a server', history({ cpuRequest: 500 }), "write '500m'", 'cpuRequest'],
  ['a step', step({ cpu: 100 }), "write '100m'"],
  ["a sidecar's CPU", withSidecar({ resources: { requests: { cpu: 100 } } }), 'the container "proxy" requests 100'],
  ["a sidecar's memory", withSidecar({ resources: { limits: { memory: 512 } } }), "'512Mi'"],
  ['a heap', job({ executor: { memory: '4096g' } }), "write '4096m'", 'executor/memory'],
  ['an overhead', job({ driver: { memoryOverhead: '512g' } }), "write '512m'", 'driver/memoryOverhead'],
  [
    "a LimitRange's default",
    (scope) => new SparkNamespace(scope, 'team', { limitRange: { defaultRequest: { cpu: 100 } } }),
    "write '100m'",
    'limitRange/defaultRequest/cpu',
  ],
]);

finds('joined-arguments', 'warning', [
  ['an option and its value', job({ args: ['--full', '--day 1'] }), "['--day', '1']", 'args/1'],
  ['a short option', stream({ args: ['-d 1'] }), 'one argument', 'args/0'],
  ['two options', job({ args: ['--day=1 --full'] }), 'one argument'],
  ['a variable', job({ env: { DAY: '1' }, args: [{ expand: '--day $(DAY)' }] }), 'args[0] holds', 'args/0'],
  ["a step's arguments", step({ args: ['--to team'] }), 'one argument'],
  ["a step's program", step({ command: ['python tell.py'] }), "one program's name"],
  ["a sidecar's program", withSidecar({ command: ['/bin/sh -c'] }), "one program's name"],
]);

test('joined-arguments quotes nothing of the item', () => {
  const found = findingsOf(job({ args: ['-pHunter2x9 shop'] }));
  expect(found).toContainEqual(expect.objectContaining({ rule: 'joined-arguments' }));
  expect(JSON.stringify(found)).not.toContain('Hunter2x9');
});

const preferring = (expression: object) => ({
  nodeAffinity: {
    preferredDuringSchedulingIgnoredDuringExecution: [{ weight: 1, preference: { matchExpressions: [expression] } }],
  },
});

finds('misspelt-node-label', 'warning', [
  ['the case', selecting({ [KARPENTER]: 'Spot' }), "write 'spot'", `executor/nodeSelector/${KARPENTER}`],
  ["another provider's spelling", selecting({ [EKS]: 'on-demand' }), "write 'ON_DEMAND'"],
  ['a typo', selecting({ [KARPENTER]: 'sopt' }), "write 'spot'"],
  ["uname's name", job({ nodeSelector: { 'kubernetes.io/arch': 'x86_64' } }), "driver's and the executors' pods"],
  ['the key', selecting({ 'karpenter.sh/capacityType': 'spot' }), `write '${KARPENTER}'`],
  ['a setting', conf({ [`spark.kubernetes.executor.node.selector.${EKS}`]: 'spot' }), "write 'SPOT'"],
  ['spot labels', job({ executor: { spot: { labels: { [EKS]: 'Spot' } } } }), "write 'SPOT'", `executor/spot/labels/${EKS}`],
  [
    'an affinity',
    job({ driver: { affinity: preferring({ key: KARPENTER, operator: 'NotIn', values: ['SPOT'] }) } }),
    "write 'spot'",
    'driver/affinity',
  ],
  ['a server', history({ nodeSelector: { 'kubernetes.io/os': 'Linux' } }), "write 'linux'"],
]);

accepts({
  'large sizes': job({ executor: { cores: 96, cpuLimit: 99, memory: '700g', memoryOverhead: '300g' } }),
  'what a declared pool has': onLargeNodes(job({ executor: { cores: 128, memory: '1024g' } })),
  'memory in bytes': withSidecar({ resources: { requests: { memory: 0 }, limits: { memory: 134_217_728 } } }),
  "a namespace's total": job({}, { quota: { cpu: 500 } }),
  'values with spaces': job({ args: ['--title', 'Daily sales', '--title=Daily sales', '-1 day', '--daily\nSELECT 1', '-- a b'] }),
  'options as the value of an option': job({ args: ['--jvm-opts', '-Xss4m -ea'] }),
  'a shell': withSidecar({ command: ['sh', '-c', 'sleep 1'] }),
  'a path with a space': withSidecar({ command: ['/opt/my tool/run'] }),
  "each provider's own spelling": selecting({ [KARPENTER]: 'on-demand', [EKS]: 'ON_DEMAND' }),
  'other values of a known label': selecting({ 'kubernetes.io/arch': 's390x', 'cloud.google.com/gke-spot': 'false' }),
  "a team's own label": selecting({ lifecycle: 'Spot' }),
});
