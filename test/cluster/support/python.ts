import type { Sandbox } from './sandbox';

const PRELUDE = `import json, os, sys, time
from pyspark.sql import SparkSession
spark = SparkSession.builder.getOrCreate()
sc = spark.sparkContext
def report(**facts): print("REPORT " + json.dumps(facts), flush=True)
def hold():
    print("HOLDING", flush=True)
    while not os.path.exists("/tmp/go"): time.sleep(0.3)
def total(): return sc.range(1000, numSlices=2).map(lambda n: (n % 2, n)).reduceByKey(lambda a, b: a + b).values().sum()
def on_executor(probe): return sc.parallelize([0], 1).map(lambda _: probe()).first()
def await_executors(count):
    while sc._jsc.sc().getExecutorIds().size() != count: time.sleep(0.5)
`;

/** What `total()` returns. */
export const TOTAL = 499_500;

/** A main whose script can `report()` facts to the test, and `hold()` until the test has had a look. */
export function python(body: string) {
  return { python: { inline: `${PRELUDE}${body}\nspark.stop()\n` } };
}

/** Counts map tasks' records across two reads of one shuffle, with a hold between. 1000 means that none ran again. */
export function shuffleReadTwice(executors: number, beforeSecondRead = '') {
  return python(`await_executors(${executors})
mapped = sc.accumulator(0)
def tag(n):
    mapped.add(1)
    time.sleep(0.005)
    return (n % 4, n)
sums = sc.range(1000, numSlices=8).map(tag).reduceByKey(lambda a, b: a + b, 2)
first = sums.values().sum()
hold()
${beforeSecondRead}
report(first=first, second=sums.values().sum(), mapped=mapped.value)`);
}

export function reportIn(log: string): any {
  const line = /^REPORT (.*)$/m.exec(log)?.[1];
  if (line === undefined) throw new Error(`The log has no report:\n${log.slice(-3000)}`);
  return JSON.parse(line);
}

/** Waits until the script holds. Returns its driver. */
export async function held(sandbox: Sandbox, name: string): Promise<any> {
  await sandbox.logged(name, /^HOLDING/m);
  return (await sandbox.running(name, 'driver'))[0];
}

export function release(sandbox: Sandbox, driver: any): void {
  sandbox.exec(driver, 'touch', '/tmp/go');
}

// The kernel kills the largest process, which is then the JVM.
export const CROWD_OUT_JVM = `def crowd():
    import subprocess
    children = [subprocess.Popen(["python3", "-c", "import time; a = b'x' * (100 << 20); time.sleep(15)"]) for _ in range(9)]
    for child in children: child.wait()
on_executor(crowd)`;
