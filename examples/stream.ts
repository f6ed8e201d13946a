import type { Construct } from 'constructs';
import { SparkNamespace, SparkStream } from 'spark-constructs';

/** A stream that is always restarted, with its UI behind an Ingress. */
export function stream(scope: Construct): void {
  new SparkStream(new SparkNamespace(scope, 'streams'), 'clicks', {
    edition: 2,
    image: 'example.com/clicks:1.8',
    sparkVersion: '4.0.4',
    main: { python: 'local:///opt/jobs/clicks.py' },
    checkpoint: 's3a://example-checkpoints/clicks',
    identity: { type: 'eks', roleArn: 'arn:aws:iam::111122223333:role/clicks' },
    env: { KAFKA_PASSWORD: { secret: 'kafka', key: 'password' } },
    ui: { ingress: { host: 'clicks.spark.example.com', tlsSecret: 'spark-tls' } },
    networkPolicy: true,
  });
}
