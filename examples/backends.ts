import type { Construct } from 'constructs';
import { SparkJob, type SparkJobProps, SparkNamespace } from 'spark-constructs';

/** One job, run in each of the four ways. */
export function backends(scope: Construct): void {
  const team = new SparkNamespace(scope, 'backends');
  const job: SparkJobProps = {
    edition: 2,
    image: 'apache/spark:4.0.4',
    main: { python: 'local:///opt/spark/examples/src/main/python/pi.py' },
    retries: 2,
  };

  new SparkJob(team, 'client-mode', job);
  new SparkJob(team, 'cluster-mode', { ...job, deployMode: 'cluster' });
  new SparkJob(team, 'on-kubeflow', { ...job, backend: 'kubeflow' });
  new SparkJob(team, 'on-apache', { ...job, backend: 'apache' });
}
