import type { Construct } from 'constructs';
import { SparkJob, type SparkJobProps, SparkNamespace } from 'spark-constructs';

// From the working directory, which is the repository's top.
const HERE = 'examples/lakehouse';

/** Copies a day's orders from PostgreSQL into an Iceberg table. */
export const orders: SparkJobProps = {
  main: { python: { dir: `${HERE}/etl`, entry: 'orders.py' } },
  dependencies: { pip: { file: `${HERE}/etl/requirements.txt` } },
  args: ['--day', { parameter: 'run_date' }],
};

/** Sums that table up for one region. */
export const report: SparkJobProps = {
  main: { sql: { file: `${HERE}/sql/report.sql` } },
  parameters: { region: 'Europe' },
  singlePod: true,
};

export function lakehouse(scope: Construct): void {
  const team = new SparkNamespace(scope, 'lakehouse', {
    quota: { cpu: 8, memory: '16Gi' },
    defaults: {
      edition: 2,
      image: 'apache/spark:4.0.4',
      identity: { type: 'eks', roleArn: 'arn:aws:iam::111122223333:role/lakehouse' },
      catalogs: { lake: { type: 'iceberg-rest', uri: 'https://catalog.example.com', warehouse: 's3://lake' } },
      parameters: { run_date: { offsetDays: -1 } },
    },
  });

  new SparkJob(team, 'orders', {
    ...orders,
    catalogs: {
      shop: {
        type: 'jdbc',
        uri: 'jdbc:postgresql://shop-db/shop',
        user: 'etl',
        password: { secret: 'shop-db', key: 'password' },
      },
    },
    schedule: { cron: '0 2 * * *' },
    retries: 2,
  });

  new SparkJob(team, 'report', { ...report, schedule: { cron: '0 3 * * *' } });
}
