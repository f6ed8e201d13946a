import type { Construct } from 'constructs';
import { SparkDashboard, SparkJob, SparkLogShipper, SparkMonitoring, SparkNamespace, SparkStream } from 'spark-constructs';

export function monitoring(scope: Construct): void {
  const shop = new SparkNamespace(scope, 'shop', {
    quota: { cpu: 40, memory: '160Gi' },
    defaults: {
      edition: 2,
      image: 'example.com/shop:2.3',
      sparkVersion: '4.0.4',
      metrics: true,
      logging: { level: 'warn', format: 'json' },
    },
  });

  new SparkJob(shop, 'daily-sales', {
    main: { jar: 'local:///opt/jobs/shop.jar', class: 'com.example.Sales' },
    schedule: { cron: '0 2 * * *' },
  });

  new SparkStream(shop, 'orders', {
    main: { jar: 'local:///opt/jobs/shop.jar', class: 'com.example.Orders' },
    checkpoint: { claim: 'checkpoints' },
    metrics: { jmx: { jar: '/opt/jmx/jmx_prometheus_javaagent.jar' } },
  });

  new SparkMonitoring(shop, 'spark', {
    labels: { release: 'kube-prometheus-stack' },
    alerts: { labels: { team: 'shop' }, runningTooLong: { after: '2h' } },
  });

  const platform = new SparkNamespace(scope, 'spark-observability', { podSecurity: 'privileged' });
  new SparkDashboard(platform, 'spark-dashboard');
  new SparkLogShipper(platform, 'spark-logs', {
    watch: [shop],
    output: { type: 'loki', host: 'loki.example.com', port: 443, token: { secret: 'loki', key: 'token' } },
  });
}
