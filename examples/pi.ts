import type { Construct } from 'constructs';
import { SparkJob, SparkNamespace } from 'spark-constructs';

export function pi(scope: Construct): void {
  const demo = new SparkNamespace(scope, 'demo', { quota: { cpu: 2, memory: '4Gi' } });

  new SparkJob(demo, 'pi', {
    edition: 2,
    image: 'apache/spark:4.0.4',
    main: { python: 'local:///opt/spark/examples/src/main/python/pi.py' },
    driver: { cpuRequest: '250m' },
    executor: { cpuRequest: '250m', instances: 1 },
  });
}
