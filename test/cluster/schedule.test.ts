import { SparkJob, type SparkJobProps } from 'spark-constructs';
import { testIf } from '../support/needs';
import { watchDrivers } from './support/driver-watch';
import { needsBackend } from './support/kubectl';
import { Sandbox } from './support/sandbox';

// The first run lasts until the second is overdue, so without a policy they would overlap.
const main = {
  python: {
    inline: 'import os, sys, time\nprint("DUE", os.environ["SPARK_RUN_TIME"], *sys.argv[1:], flush=True)\ntime.sleep(65)',
  },
};

for (const way of [{}, { deployMode: 'cluster' }, { backend: 'kubeflow' }] as Partial<SparkJobProps>[]) {
  testIf(needsBackend(way.backend))(
    `${way.backend ?? `native ${way.deployMode ?? 'client'}`}: a schedule fires twice without overlap, and each run knows its time`,
    async () => {
      const sandbox = new Sandbox();
      const start = Date.now();
      const args = [{ expand: 'day=$(SPARK_RUN_DATE)' }, '$(SPARK_RUN_DATE)'];
      sandbox.apply((team) => new SparkJob(team, 'tick', { ...way, main, args, schedule: { cron: '* * * * *', runDate: true } }));
      const drivers = watchDrivers(sandbox, 'tick');
      const lines = new Set<string>();
      await sandbox.until('two runs', () => {
        for (const pod of sandbox.pods('tick', 'driver'))
          for (const line of sandbox.log(pod).match(/^DUE .*/gm) ?? []) lines.add(line);
        return lines.size === 2;
      });
      for (const [, time, day, literal] of [...lines].map((line) => line.split(' '))) {
        expect(Date.parse(time!)).toBeGreaterThan(start - 60_000);
        expect(Date.parse(time!)).toBeLessThan(Date.now());
        expect([day, literal]).toEqual([`day=${time!.slice(0, 10)}`, '$(SPARK_RUN_DATE)']);
      }
      expect(await drivers()).toEqual({ seen: 2, mostAtOnce: 1 });
    },
  );
}
