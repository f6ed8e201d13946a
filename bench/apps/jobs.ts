import type { Construct } from 'constructs';
import { type Edition, SparkJob, type SparkJobProps, SparkNamespace } from 'spark-constructs';

/** The nth of a varied set: three backends, both languages, schedules, spot, claims, ranges and settings. */
export function jobProps(n: number, oneSchedule: boolean): SparkJobProps {
  const backend = (['native', 'kubeflow', 'native', 'apache'] as const)[n % 4];
  const scheduled = n % 3 === 1 && backend !== 'apache';
  return {
    backend: oneSchedule && backend === 'apache' ? 'kubeflow' : backend,
    main:
      n % 2 === 0
        ? { jar: 'local:///opt/jobs/etl.jar', class: `com.example.Job${n}` }
        : { python: `local:///opt/jobs/job_${n}.py` },
    args: ['--table', `sales_${n}`],
    schedule: oneSchedule
      ? { cron: '0 2 * * *' }
      : scheduled
        ? { cron: `${n % 60} ${n % 24} * * *`, timeZone: 'Europe/Berlin' }
        : undefined,
    driver: { memory: `${1 + (n % 3)}g` },
    executor: {
      cores: 1 + (n % 4),
      memory: `${2 + (n % 7)}g`,
      instances: n % 5 === 0 ? 3 : { min: 1, max: 2 + (n % 9) },
      spot: n % 3 === 1 ? 'karpenter' : undefined,
    },
    shuffle: n % 4 === 1 ? { type: 'pvc', storageClass: 'gp3', size: '100Gi' } : undefined,
    env: { TABLE: `sales_${n}`, PASSWORD: { secret: 'warehouse', key: 'password' } },
    sparkConf: { 'spark.sql.shuffle.partitions': 100 + n },
  };
}

/** Jobs `from` up to `to`, in a namespace with a quota that they are checked against. */
export function addJobs(scope: Construct, from: number, to: number, edition: Edition, oneSchedule = false): void {
  const team = new SparkNamespace(scope, `team-${from}`, {
    quota: { cpu: 1_000_000, memory: '4000Ti', storage: '4000Ti' },
    defaults: { edition, image: 'example.com/etl:2.3', sparkVersion: '4.0.4' },
  });
  for (let n = from; n < to; n++) new SparkJob(team, `job-${n}`, jobProps(n, oneSchedule));
}
