import { rightSize } from 'spark-constructs';
import { fileWith, MIB } from './support';

interface Scenario {
  version?: string;
  conf?: object;
  /** In MiB. */
  metrics?: Record<string, number>;
  task?: object;
  executors?: number;
  tasks?: number;
  extra?: object[];
}

function inBytes(metrics: Record<string, number>) {
  return Object.fromEntries(Object.entries(metrics).map(([name, mib]) => [name, mib * MIB]));
}

/** A finished run on executors of 4 cores and 8g, whose tasks all run at once. */
function sized({
  version = '4.0.4',
  conf,
  metrics = { JVMHeapMemory: 2000 },
  task,
  executors = 1,
  tasks = 4,
  extra = [],
}: Scenario = {}) {
  const each = (count: number, event: (index: number) => object) => Array.from({ length: count }, (_, index) => event(index));
  const info = (index: number) => ({ 'Stage ID': 0, 'Task Info': { 'Task ID': index, 'Executor ID': '0' } });
  const events = [
    { Event: 'LogStart', 'Spark Version': version },
    {
      Event: 'EnvironmentUpdate',
      'Spark Properties': { 'spark.executor.memory': '8g', 'spark.executor.instances': executors, ...conf },
    },
    ...each(executors, (index) => ({ Event: 'ExecutorAdded', 'Executor ID': `${index}`, 'Executor Info': { 'Total Cores': 4 } })),
    ...each(tasks, (index) => ({ Event: 'TaskStart', ...info(index) })),
    ...each(tasks, (index) => ({
      Event: 'TaskEnd',
      ...info(index),
      'Task Executor Metrics': inBytes(metrics),
      'Task Metrics': { 'Executor Run Time': 1000, 'Executor CPU Time': 9e8, ...task },
    })),
    ...extra,
    { Event: 'ApplicationEnd', Timestamp: 1 },
  ];
  const text = events.map((event: any) => JSON.stringify({ ...event, Event: `SparkListener${event.Event}` })).join('\n');
  const sizing = rightSize(fileWith(text));
  return { ...sizing, changes: Object.fromEntries(sizing.suggestions.map(({ prop, to }) => [prop, to])) };
}

test.each([
  ['3.5.6', false],
  ['3.5.7', true],
  ['4.0.0', false],
  ['4.0.1', true],
])("on Spark %s, whether the process tree's memory is believed is %s", (version, isBelieved) => {
  const { changes, notes } = sized({ metrics: { JVMHeapMemory: 2000, ProcessTreeJVMRSSMemory: 7000 }, version });
  expect([Object.keys(changes).length === 0, notes.join().includes('wrongly')]).toEqual([isBelieved, !isBelieved]);
});

const removed = (reason: string) => ({ Event: 'ExecutorRemoved', 'Executor ID': '0', 'Removed Reason': reason });
const driverSamples = (count: number) =>
  Array(count).fill({
    Event: 'ExecutorMetricsUpdate',
    'Executor ID': 'driver',
    'Executor Metrics Updated': [{ 'Stage ID': -1, 'Executor Metrics': inBytes({ JVMHeapMemory: 200 }) }],
  });
const LOWERED = { 'executor.memory': '2560m', 'executor.memoryOverhead': '819m' };
const FULL = { JVMHeapMemory: 7800 };

test.each<[string, Scenario, object]>([
  ['an idle heap is lowered, and an overhead that was not measured is kept', {}, LOWERED],
  ['a heap that is mostly used stays', { metrics: { JVMHeapMemory: 6000 } }, {}],
  ['nothing follows from no samples', { metrics: { JVMHeapMemory: 0 } }, {}],
  [
    'nor from samples of a small part of the work',
    { extra: [{ Event: 'TaskEnd', 'Stage ID': 1, 'Task Metrics': { 'Executor Run Time': 9000 } }] },
    {},
  ],
  ['nor from a run that spilled', { task: { 'Disk Bytes Spilled': 1 } }, {}],
  ['nor from one that failed', { extra: [{ Event: 'JobEnd', 'Job Result': { Result: 'JobFailed' } }] }, {}],
  [
    'room stays for the largest task on every core',
    { task: { 'Peak Execution Memory': 512 * MIB } },
    { ...LOWERED, 'executor.memory': '5g' },
  ],
  ['room stays for what is cached', { metrics: { JVMHeapMemory: 4000, OnHeapUnifiedMemory: 3500 } }, {}],
  ['the pod stays larger than its resident size', { metrics: { JVMHeapMemory: 2000, ProcessTreeJVMRSSMemory: 7000 } }, {}],
  ['a full heap with much collecting grows', { metrics: FULL, task: { 'JVM GC Time': 300 } }, { 'executor.memory': '12g' }],
  ['exit code 52 raises the heap', { extra: [removed('exited with exit code 52(JVM OOM).')] }, { 'executor.memory': '12g' }],
  [
    'so does a task that ran out',
    {
      extra: [
        { Event: 'TaskEnd', 'Task End Reason': { 'Class Name': 'java.lang.OutOfMemoryError', Description: 'Java heap space' } },
      ],
    },
    { 'executor.memory': '12g' },
  ],
  [
    'a killed container raises the overhead',
    { extra: [removed('termination reason: OOMKilled')] },
    { 'executor.memoryOverhead': '1280m' },
  ],
  ['exit code 137 alone does not', { extra: [removed('exit code 137(SIGKILL, possible container OOM)')] }, LOWERED],
  [
    'Python that outgrows the overhead raises it',
    { metrics: { ...FULL, ProcessTreeJVMRSSMemory: 8392, ProcessTreePythonRSSMemory: 1000 } },
    { 'executor.memoryOverhead': '1536m' },
  ],
  [
    'but not when it has memory of its own',
    {
      conf: { 'spark.executor.pyspark.memory': '1g', 'spark.kubernetes.resource.type': 'python' },
      metrics: { ...FULL, ProcessTreeJVMRSSMemory: 8392, ProcessTreePythonRSSMemory: 1000 },
    },
    {},
  ],
  [
    'an idle overhead is lowered',
    { conf: { 'spark.kubernetes.memoryOverheadFactor': 0.4 }, metrics: { ...FULL, ProcessTreeJVMRSSMemory: 8200 } },
    { 'executor.memoryOverhead': '512m' },
  ],
  ['executors that never had work go first, before memory', { executors: 5, tasks: 6 }, { 'executor.instances': 2 }],
  [
    'with dynamic allocation, that is the minimum',
    { executors: 5, conf: { 'spark.dynamicAllocation.enabled': true, 'spark.dynamicAllocation.minExecutors': 3 } },
    { 'executor.instances.min': 1 },
  ],
  ['executors that the cluster withheld are not advised away', { conf: { 'spark.executor.instances': 10 } }, LOWERED],
  ['a driver with a minute of samples is lowered', { metrics: FULL, extra: driverSamples(6) }, { 'driver.memory': '512m' }],
  ['one with fewer is not', { metrics: FULL, extra: driverSamples(5) }, {}],
])('%s', (_name, scenario, changes) => {
  expect(sized(scenario).changes).toEqual(changes);
});

test('idle CPU is a note and no suggestion, since a crowded node looks the same', () => {
  const { executor, notes, changes } = sized({ metrics: FULL, task: { 'Executor CPU Time': 2e8 } });
  expect(executor!.cpu).toEqual({ asked: 4, used: 0.8 });
  expect(notes.join()).toMatch(/20% of their CPU.*cpuRequest/);
  expect(changes).toEqual({});
});

test('tasks that recorded no CPU time give no figure for it', () => {
  expect(sized({ task: { 'Executor CPU Time': 0 } }).executor!.cpu.used).toBeUndefined();
});

test('executors of another resource profile are left out', () => {
  const { executor, notes } = sized({
    extra: [
      { Event: 'ExecutorAdded', 'Executor ID': '9', 'Executor Info': { 'Total Cores': 16, 'Resource Profile Id': 1 } },
      { Event: 'StageExecutorMetrics', 'Executor ID': '9', 'Executor Metrics': inBytes({ JVMHeapMemory: 50_000 }) },
    ],
  });
  expect(executor).toMatchObject({ heap: { peak: 2000 * MIB }, instances: { asked: 1 } });
  expect(notes.join()).toContain('other resource profiles (1)');
});
