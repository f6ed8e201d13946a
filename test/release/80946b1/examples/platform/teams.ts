import type { Construct } from 'constructs';
import { ExternalSecret, SparkHistoryServer, SparkJob, SparkNamespace, SparkStream } from 'spark-constructs';
import type { Settings } from './settings';

function team(scope: Construct, name: string, { quota, awsAccount }: Settings): SparkNamespace {
  const roleArn = `arn:aws:iam::${awsAccount}:role/spark-${name}`;
  return new SparkNamespace(scope, name, { quota, defaults: { identity: { type: 'eks', roleArn } } });
}

/** A nightly job on the Kubeflow operator, and a history server for it. */
export function analytics(scope: Construct, settings: Settings): SparkNamespace {
  const namespace = team(scope, 'analytics', settings);
  const history = new SparkHistoryServer(namespace, 'history', { eventLog: `s3a://events-${settings.awsAccount}/analytics` });
  const warehouse = new ExternalSecret(namespace, 'warehouse', {
    clusterStore: 'aws',
    keys: { password: 'analytics/warehouse' },
  });

  new SparkJob(namespace, 'daily-sales', {
    backend: 'kubeflow',
    main: { jar: 'local:///opt/jobs/etl.jar', class: 'com.example.DailySales' },
    schedule: { cron: '0 4 * * *', timeZone: 'Europe/Berlin' },
    retries: 2,
    executor: { instances: settings.executors },
    shuffle: { type: 'emptyDir', size: '200Gi' },
    env: { WAREHOUSE_PASSWORD: warehouse.key('password') },
    eventLog: history,
  });
  return namespace;
}

/** A Python stream, on Kubernetes alone. */
export function payments(scope: Construct, settings: Settings): SparkNamespace {
  const namespace = team(scope, 'payments', settings);
  const kafka = new ExternalSecret(namespace, 'kafka', { clusterStore: 'aws', keys: { jaas: 'payments/kafka' } });

  new SparkStream(namespace, 'fraud-signals', {
    main: { python: 'local:///opt/jobs/fraud_signals.py' },
    checkpoint: `s3a://checkpoints-${settings.awsAccount}/fraud-signals`,
    executor: { instances: settings.executors.min },
    env: { KAFKA_JAAS: kafka.key('jaas') },
  });
  return namespace;
}
