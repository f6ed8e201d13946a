import type { Construct } from 'constructs';
import { SparkJob, SparkNamespace } from 'spark-constructs';

/** A nightly job on spot nodes, with shuffle on claims, under a team's quota. */
export function analytics(scope: Construct): void {
  const team = new SparkNamespace(scope, 'analytics', {
    quota: { cpu: 200, memory: '800Gi', pods: 100, storage: '10Ti' },
    defaults: { edition: 2, image: 'example.com/etl:2.3', sparkVersion: '4.0.4' },
  });

  new SparkJob(team, 'daily-sales', {
    main: { jar: 'local:///opt/jobs/etl.jar', class: 'com.example.Sales' },
    args: ['--day', { expand: '$(SPARK_RUN_DATE)' }],
    backend: 'kubeflow',
    schedule: { cron: '0 2 * * *', timeZone: 'Europe/Berlin', runDate: true },
    driver: { cores: 2, memory: '4g' },
    executor: { cores: 4, memory: '8g', instances: { min: 2, max: 20 }, spot: 'karpenter' },
    shuffle: { type: 'pvc', storageClass: 'gp3', size: '200Gi' },
    sparkConf: { 'spark.sql.shuffle.partitions': 500 },
  });
}
