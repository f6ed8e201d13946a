import type { Construct } from 'constructs';
import { SparkJob, SparkNamespace } from 'spark-constructs';

/** One job for each batch scheduler. The schedulers and their queues are in the cluster already. */
export function queues(scope: Construct): void {
  const batch = new SparkNamespace(scope, 'batch', { defaults: { edition: 2, image: 'apache/spark:4.0.4' } });
  const main = { python: 'local:///opt/spark/examples/src/main/python/pi.py' };

  // Waits until the driver and four executors all have a node, and may then grow.
  new SparkJob(batch, 'on-yunikorn', {
    main,
    executor: { instances: { min: 4, max: 10 } },
    scheduler: { type: 'yunikorn', queue: 'root.batch' },
  });

  // The Kubeflow operator makes a PodGroup for each night's run.
  new SparkJob(batch, 'on-volcano', {
    main,
    backend: 'kubeflow',
    schedule: { cron: '0 2 * * *' },
    scheduler: { type: 'volcano', queue: 'nightly' },
  });

  // Admitted whole, which needs the Kubeflow operator and a fixed number of executors.
  new SparkJob(batch, 'on-kueue', {
    main,
    backend: 'kubeflow',
    executor: { instances: 4 },
    scheduler: { type: 'kueue', queue: 'batch' },
  });
}
