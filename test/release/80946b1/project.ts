// The project `shop`, of which cluster.json holds what the release had left in a cluster after these commands:
//
//   deploy
//   run nightly --date 2026-06-01..2026-06-02
//   run nightly --id june --param region=us
//   run nightly --id broken --param region=none
//   kubectl delete jobs -l spark-constructs/workload=nightly
import type { Construct } from 'constructs';
import { SparkJob, SparkNamespace } from 'spark-constructs';

export function shop(scope: Construct, moreParameters: Record<string, number> = {}): void {
  const defaults = { image: 'apache/spark:4.0.4', driver: { cpuRequest: '100m', memory: '512m' } };
  const main = { python: { inline: 'import sys\nsys.exit("none" in sys.argv)\n' } };
  const team = new SparkNamespace(scope, 'team', { defaults });
  new SparkJob(team, 'kept', { main });
  new SparkJob(team, 'nightly', {
    main,
    parameters: { region: 'eu', ...moreParameters },
    args: [{ parameter: 'region' }, { parameter: 'run_date' }],
    schedule: { cron: '0 0 1 1 *' },
  });
  new SparkJob(new SparkNamespace(scope, 'other', { defaults }), 'cleaned', { main, cleanupAfter: '1s' });
}
