// Kinds of workload that this release added to those of ../jobs.ts. Their digests are in jobs.txt.
import type { SparkJobProps } from 'spark-constructs';

const LAKEHOUSE = 'test/release/80946b1/examples/lakehouse';
const folder = { python: { dir: `${LAKEHOUSE}/etl`, entry: 'orders.py' } };
const jar = { jar: 'local:///opt/jobs/etl.jar', class: 'a.B' };

export const KINDS: Record<string, SparkJobProps> = {
  folder: { main: folder },
  requirements: { main: folder, dependencies: { pip: { file: `${LAKEHOUSE}/etl/requirements.txt` } } },
  sql: { main: { sql: { file: `${LAKEHOUSE}/sql/report.sql` } }, parameters: { region: 'Europe' } },
  'inline-sql': { main: { sql: { inline: 'INSERT INTO a SELECT * FROM b WHERE day = :run_date' } } },
  parameters: { main: jar, parameters: { region: 'eu' }, args: [{ parameter: 'region' }, { parameter: 'run_date' }] },
  catalog: { main: jar, catalogs: { lake: { type: 'iceberg-rest', uri: 'https://catalog.example.com' } } },
  'exit-when-done': { main: jar, exitWhenDone: true },
  'run-id': { main: jar, runId: '2', deadline: '1h', retries: 1, cleanupAfter: '1d' },
  shuffle: { main: jar, shuffle: { type: 'pvc', storageClass: 'a', size: '1Gi' } },
  spot: { main: jar, executor: { instances: { min: 1, max: 5 }, spot: { provider: 'karpenter' } } },
};
