import type { Construct } from 'constructs';
import { SparkJob, SparkNamespace, SparkShuffleService } from 'spark-constructs';

/** Shuffle data that outlives its executor: on the node, and in Celeborn. */
export function shuffle(scope: Construct): void {
  const team = new SparkNamespace(scope, 'elastic', {
    podSecurity: 'privileged',
    defaults: { edition: 2, image: 'example.com/etl:2.3', sparkVersion: '4.0.4', executor: { instances: { min: 1, max: 50 } } },
  });
  const main = { jar: 'local:///opt/jobs/etl.jar', class: 'com.example.Join' };

  const service = new SparkShuffleService(team, 'shuffle', { hostPath: '/mnt/spark-shuffle' });
  new SparkJob(team, 'with-service', { main, shuffle: { type: 'service', service } });
  new SparkJob(team, 'with-celeborn', { main, shuffle: { type: 'celeborn', masters: ['celeborn-master-0.celeborn:9097'] } });
}
