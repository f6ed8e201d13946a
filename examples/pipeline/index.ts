import type { Construct } from 'constructs';
import { SparkNamespace, SparkPipeline, type SparkPipelineProps } from 'spark-constructs';

// From the working directory, which is the repository's top.
const HERE = 'examples/pipeline';
const total = { python: { dir: `${HERE}/etl`, entry: 'total.py' } };

/** Loads a day's orders, sums them in two ways side by side, and reports both. */
export const nightly: SparkPipelineProps = {
  parameters: { least: 0, run_date: { offsetDays: -1 } },
  steps: {
    load: { main: { python: { dir: `${HERE}/etl`, entry: 'load.py' } }, retries: 2 },
    regions: { main: total, args: ['region'], after: ['load'] },
    sizes: { main: total, args: ['size'], after: ['load'] },
    report: { main: { sql: { file: `${HERE}/report.sql` } }, singlePod: true, after: ['regions', 'sizes'] },
  },
};

export function pipeline(scope: Construct): void {
  const team = new SparkNamespace(scope, 'pipelines', {
    quota: { cpu: 8, memory: '16Gi' },
    defaults: {
      edition: 2,
      image: 'apache/spark:4.0.4',
      identity: { type: 'eks', roleArn: 'arn:aws:iam::111122223333:role/nightly' },
      catalogs: { lake: { type: 'iceberg-rest', uri: 'https://catalog.example.com', warehouse: 's3://lake' } },
    },
  });

  new SparkPipeline(team, 'nightly', {
    ...nightly,
    schedule: { cron: '0 3 * * *' },
    onFailure: { webhook: { secret: 'chat', key: 'url' }, format: 'slack' },
  });
}
