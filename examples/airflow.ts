import type { Construct } from 'constructs';
import { SparkNamespace, SparkSubmitProfile } from 'spark-constructs';

/** What Airflow's workers need in order to submit jobs to a team's namespace. */
export function airflow(scope: Construct): void {
  new SparkSubmitProfile(new SparkNamespace(scope, 'reports'), 'reports', {
    edition: 2,
    image: 'apache/spark:4.0.4',
    submitter: { serviceAccount: 'airflow-worker', namespace: 'airflow' },
    executor: { memory: '4g', instances: 4, spot: 'gke' },
  });
}
