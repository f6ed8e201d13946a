import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Sandbox } from './sandbox';

const stops: (() => void)[] = [];

afterEach(() => {
  for (const stop of stops.splice(0)) stop();
});

/** Follows every change to a workload's drivers, or to all. One counts as alive from its creation until it has ended or gone. */
export function watchDrivers(sandbox: Sandbox, workload?: string) {
  const selector = encodeURIComponent(`spark-constructs/workload${workload ? `=${workload}` : ''},spark-role=driver`);
  const watch = spawn('kubectl', [
    'get',
    '--raw',
    `/api/v1/namespaces/${sandbox.name}/pods?watch=true&labelSelector=${selector}`,
  ]);
  const [alive, seen] = [new Set<string>(), new Set<string>()];
  let most = 0;
  createInterface({ input: watch.stdout }).on('line', (line) => {
    const { type, object } = JSON.parse(line);
    seen.add(object.metadata.uid);
    if (type === 'DELETED' || /Succeeded|Failed/.test(object.status.phase)) alive.delete(object.metadata.uid);
    else alive.add(object.metadata.uid);
    most = Math.max(most, alive.size);
  });
  stops.push(() => watch.kill());
  return async () => {
    // Calls to kubectl block, so events may still be waiting in the pipe.
    await new Promise((resolve) => setTimeout(resolve, 1000));
    if (watch.exitCode !== null) throw new Error('The watch on drivers ended early.');
    return { seen: seen.size, mostAtOnce: most };
  };
}
