import type { Construct } from 'constructs';
import { SparkConnectServer, SparkHistoryServer, SparkNamespace } from 'spark-constructs';

/** A Connect server for notebooks, and a history server that shows what it ran. */
export function notebooks(scope: Construct): void {
  const team = new SparkNamespace(scope, 'science', { defaults: { edition: 2, image: 'apache/spark:4.0.4' } });
  const history = new SparkHistoryServer(team, 'history', { eventLog: { claim: 'spark-events' }, retention: '14d' });

  new SparkConnectServer(team, 'notebooks', {
    token: { secret: 'connect', key: 'token' },
    executor: { cores: 2, memory: '4g', instances: { min: 0, max: 10, trackingTimeout: '30m' } },
    eventLog: history,
  });
}
