import type { Construct } from 'constructs';
import { SparkJob, SparkNamespace } from 'spark-constructs';

/** One job for each kind of object store. The image holds the stores' Hadoop connectors. */
export function storage(scope: Construct): void {
  const lake = new SparkNamespace(scope, 'lake', {
    defaults: { edition: 2, image: 'example.com/etl:2.3', sparkVersion: '4.0.4' },
  });
  const main = { jar: 'local:///opt/jobs/etl.jar', class: 'com.example.Compact' };

  new SparkJob(lake, 'on-s3', {
    main,
    args: ['s3a://sales/orders'],
    identity: { type: 'eks', roleArn: 'arn:aws:iam::111122223333:role/etl' },
  });

  new SparkJob(lake, 'on-minio', {
    main,
    args: ['s3a://sales/orders'],
    storage: {
      s3: {
        endpoint: 'https://minio.example.com',
        credentials: { accessKey: { secret: 'minio', key: 'user' }, secretKey: { secret: 'minio', key: 'password' } },
      },
    },
  });

  new SparkJob(lake, 'on-gcs', {
    main,
    args: ['gs://sales/orders'],
    identity: { type: 'gke', email: 'etl@example-project.iam.gserviceaccount.com' },
  });

  new SparkJob(lake, 'on-azure', {
    main,
    args: ['abfss://sales@examplelake.dfs.core.windows.net/orders'],
    identity: { type: 'aks', clientId: '00000000-0000-0000-0000-000000000001' },
  });
}
