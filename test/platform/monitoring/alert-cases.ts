/** Series by their name and labels, each with promtool's notation for its values, one a minute. */
export type Series = Record<string, string>;

export interface Case {
  readonly title: string;
  readonly alert: string;
  readonly minute: number;
  readonly series: Series;
  /** The labels of each alert that fires, without namespace and severity. */
  readonly firing: Record<string, string>[];
}

const END = 500;

/** A value from one minute until before another. */
function during(value: number, from = 0, to?: number): string {
  return `${'_ '.repeat(from)}${value}+0x${(to ?? END) - from - 1}${to === undefined ? '' : ' stale'}`;
}

function id(metric: string, labels: Record<string, string>): string {
  return `${metric}{${Object.entries({ namespace: 'team', ...labels }).map(([name, value]) => `${name}="${value}"`)}}`;
}

interface Life {
  readonly role?: string;
  readonly from?: number;
  readonly to?: number;
  /** The minute at which it stops running and enters its phase. */
  readonly since?: number;
  readonly namespace?: string;
}

/** What kube-state-metrics says of a pod. */
function pod(
  name: string,
  workload: string,
  phase: string,
  { role = 'driver', from = 0, to, since = from, namespace = 'team' }: Life = {},
): Series {
  const labels = { namespace, pod: name, uid: `${name}-${from}` };
  const container = { ...labels, container: `spark-kubernetes-${role}` };
  const always = (value: number) => during(value, from, to);
  const inPhase = (asked: string) => {
    const [before, after] = [Number(asked === 'Running'), Number(asked === phase)];
    return since === from
      ? always(after)
      : `${'_ '.repeat(from)}${before}+0x${since - from - 1} ${during(after, 0, to && to - since)}`;
  };
  return {
    [id('kube_pod_info', labels)]: always(1),
    [id('kube_pod_labels', { ...labels, label_spark_constructs_workload: workload, label_spark_role: role })]: always(1),
    [id('kube_pod_created', labels)]: always(from * 60),
    [id('kube_pod_start_time', labels)]: always(from * 60),
    [id('kube_pod_container_info', container)]: always(1),
    [id('kube_pod_container_state_started', container)]: always(from * 60),
    [id('kube_pod_container_status_running', container)]: inPhase('Running'),
    ...Object.fromEntries(
      ['Pending', 'Running', 'Succeeded', 'Failed'].map((asked) => [
        id('kube_pod_status_phase', { ...labels, phase: asked }),
        inPhase(asked),
      ]),
    ),
  };
}

function job(name: string, state: 'failed' | 'complete' | 'active' | 'idle', cronJob = '', from = 0): Series {
  const labels = { job_name: name };
  const ended = state === 'failed' || state === 'complete';
  return {
    [id('kube_job_info', labels)]: during(1, from),
    [id('kube_job_created', labels)]: during(from * 60, from),
    [id('kube_job_owner', { ...labels, owner_kind: cronJob && 'CronJob', owner_name: cronJob })]: during(1, from),
    [id('kube_job_status_active', labels)]: during(Number(state === 'active'), from),
    ...(ended && {
      [id(`kube_job_${state}`, { ...labels, condition: 'true' })]: during(1, from),
      [id(`kube_job_${state}`, { ...labels, condition: 'false' })]: during(0, from),
    }),
  };
}

const scraped = { workload: 'once', pod: 'once-abc', role: 'driver' };

/** A driver with executors, each of which goes at the given minute. */
function executors(ends: (number | undefined)[], driverEnds?: number): Series {
  const cores = (executor: string) =>
    id('metrics_executor_totalCores', { ...scraped, application_id: 'a', executor_id: executor });
  return Object.fromEntries([
    [cores('driver'), during(0, 0, driverEnds)],
    ...ends.map((to, index) => [cores(`${index}`), during(1, 0, to)]),
  ]);
}

const exits = id('metrics_spark_driver_ExecutorAllocationManager_executors_numberExecutorsExitedUnexpectedly_Count', scraped);
const ended = (name: string, role: string, reason: string, metric = 'terminated_reason') =>
  id(`kube_pod_container_status_${metric}`, {
    pod: name,
    uid: 'u',
    container: `spark-kubernetes-${role}`,
    ...(reason && { reason }),
  });
const quota = (used: number, hard: number): Series => ({
  [id('kube_resourcequota', { resourcequota: 'team', resource: 'requests.cpu', type: 'used' })]: during(used),
  [id('kube_resourcequota', { resourcequota: 'team', resource: 'requests.cpu', type: 'hard' })]: during(hard),
});
const due = (minute: number): Series => ({
  [id('kube_cronjob_next_schedule_time', { cronjob: 'nightly' })]: during(minute * 60),
});
/** Last started at minute 0. An exporter before 2.15 names no time zone, and its next time is wrong. */
const dueInZone = (minute: number, zone: Record<string, string> = {}): Series => ({
  [id('kube_cronjob_next_schedule_time', { cronjob: 'western' })]: during(minute * 60),
  [id('kube_cronjob_status_last_schedule_time', { cronjob: 'western' })]: during(0),
  [id('kube_cronjob_info', { cronjob: 'western', ...zone })]: during(1),
});
const submissions = (
  values: string,
  labels: Record<string, string> = { namespace: 'operator', exported_namespace: 'team' },
): Series => ({
  [id('spark_application_failed_submission_count', labels)]: values,
});
const withoutLabels = (series: Series): Series =>
  Object.fromEntries(Object.entries(series).filter(([name]) => !name.startsWith('kube_pod_labels')));
const hourlyRuns = (...minutes: number[]): Series =>
  Object.assign({}, ...minutes.map((from) => pod(`hourly-${from}-driver`, 'hourly', 'Succeeded', { from, to: from + 3 })));

type Row = [title: string, minute: number, series: Series, ...firing: Record<string, string>[]];

/** For the workloads `once`, `a.b` and `nightly` (native), `hourly` (Kubeflow), `apache`, and the stream `orders`. */
const ROWS: Record<string, Row[]> = {
  SparkJobFailed: [
    ['a failed Job', 5, job('once', 'failed'), { workload: 'once' }],
    ['a complete Job', 5, job('once', 'complete')],
    ['a Job that tries again after a failed pod', 20, { ...job('once', 'active'), ...pod('once-abc', 'once', 'Failed') }],
    ["someone else's Jobs with similar names", 5, { ...job('once-more', 'failed'), ...job('a-b', 'failed') }],
    ['a name with a dot', 5, job('a.b', 'failed'), { workload: 'a.b' }],
    [
      'a failed scheduled run, also while the next one runs',
      9,
      {
        ...job('nightly-1', 'complete', 'nightly'),
        ...job('nightly-2', 'failed', 'nightly', 2),
        ...job('nightly-3', 'active', 'nightly', 4),
      },
      { workload: 'nightly' },
    ],
    [
      'a failed run that is kept after a good one',
      9,
      { ...job('nightly-1', 'failed', 'nightly'), ...job('nightly-2', 'complete', 'nightly', 2) },
    ],
    ["an operator's failed driver", 20, pod('apache-0-driver', 'apache', 'Failed'), { workload: 'apache' }],
    ['a failed driver in another namespace', 20, pod('apache-0-driver', 'apache', 'Failed', { namespace: 'other' })],
    ['a failed executor', 20, pod('apache-exec-1', 'apache', 'Failed', { role: 'executor' })],
    ['a failed driver whose retry is due', 2, pod('apache-0-driver', 'apache', 'Failed')],
    [
      'a failed driver that is kept after a good one',
      20,
      { ...pod('hourly-1-driver', 'hourly', 'Failed'), ...pod('hourly-2-driver', 'hourly', 'Succeeded', { from: 3 }) },
    ],
  ],
  SparkDriverLost: [
    ['a driver deleted while it ran', 40, pod('apache-0-driver', 'apache', 'Running', { to: 30 }), { workload: 'apache' }],
    ['a driver deleted after its end', 40, pod('apache-0-driver', 'apache', 'Succeeded', { since: 28, to: 30 })],
    ['a driver that runs', 40, pod('apache-0-driver', 'apache', 'Running')],
    [
      'a driver that was replaced',
      40,
      {
        ...pod('apache-0-driver', 'apache', 'Running', { to: 30 }),
        ...pod('apache-1-driver', 'apache', 'Running', { from: 31 }),
      },
    ],
  ],
  SparkSubmissionFailed: [
    ['the first failure', 25, submissions(during(1, 20)), {}],
    ['another failure, with honoured labels', 25, submissions('1+0x19 2+0x20', {}), {}],
    ['an old failure', 25, submissions(during(1))],
    ["another namespace's failure", 25, submissions(during(1, 20), { exported_namespace: 'other' })],
  ],
  SparkJobRunningTooLong: [
    ['a driver of over six hours', 362, pod('once-abc', 'once', 'Running'), { workload: 'once' }],
    ['a younger driver', 358, pod('once-abc', 'once', 'Running')],
    ['an old driver that has ended', 362, pod('once-abc', 'once', 'Succeeded')],
    ['a stream', 362, pod('orders-0', 'orders', 'Running')],
  ],
  SparkPodPending: [
    [
      'two pending executors, once',
      17,
      { ...pod('e-1', 'orders', 'Pending', { role: 'executor' }), ...pod('e-2', 'orders', 'Pending', { role: 'executor' }) },
      { workload: 'orders', role: 'executor' },
    ],
    ['a young pod', 14, pod('once-abc', 'once', 'Pending')],
    ['a running pod', 17, pod('once-abc', 'once', 'Running')],
  ],
  SparkJobNotStarted: [
    ['a Job whose pod is refused', 17, job('once', 'idle'), { workload: 'once' }],
    [
      'Jobs that run or have ended',
      17,
      { ...job('once', 'active'), ...job('a.b', 'complete'), ...job('nightly-1', 'failed', 'nightly') },
    ],
  ],
  SparkScheduleMissed: [
    ['a CronJob that is late', 30, due(10), { workload: 'nightly' }],
    ['a CronJob within its grace', 30, due(20)],
    ['a late CronJob in a time zone', 30, dueInZone(10, { timezone: 'America/New_York' }), { workload: 'western' }],
    ['one that an old exporter takes for late', 30, dueInZone(10)],
    [
      'one that is past its longest gap on an old exporter',
      140,
      { ...dueInZone(10), ...hourlyRuns(0, 60, 120) },
      { workload: 'western' },
    ],
    ['an hourly schedule that has stopped', 145, hourlyRuns(0, 60), { workload: 'hourly' }],
    ['an hourly schedule whose runs are cleaned up', 190, hourlyRuns(0, 60, 120, 180)],
    ['an hourly schedule before its first run', 60, {}],
  ],
  SparkExecutorsLost: [
    ['three of a fixed number', 12, executors([8, 9, 10, undefined]), { workload: 'once' }],
    ['two of a fixed number', 12, executors([8, 9, undefined])],
    ['the end of the job', 12, executors([10, 10, 10], 10)],
    ['losses long ago', 30, executors([8, 9, 10])],
    ['three unexpected exits under dynamic allocation', 12, { [exits]: '1+0x9 4+0x9' }, { workload: 'once' }],
    ['scaling down', 12, { ...executors([8, 9, 10]), [exits]: during(0) }],
  ],
  SparkOutOfMemory: [
    [
      'an executor that has since been deleted',
      30,
      {
        ...pod('e-1', 'once', 'Failed', { role: 'executor', to: 21 }),
        [ended('e-1', 'executor', 'OOMKilled')]: during(1, 20, 21),
      },
      { workload: 'once', role: 'executor' },
    ],
    [
      "a stream's restarted driver",
      30,
      {
        ...pod('orders-0', 'orders', 'Running'),
        [ended('orders-0', 'driver', 'OOMKilled', 'last_terminated_reason')]: during(1, 20),
        [ended('orders-0', 'driver', '', 'restarts_total')]: '0+0x19 1+0x30',
      },
      { workload: 'orders', role: 'driver' },
    ],
    ['another kind of end', 30, { ...pod('once-abc', 'once', 'Failed'), [ended('once-abc', 'driver', 'Error')]: during(1, 20) }],
    [
      'a kept pod that was killed long ago',
      60,
      { ...pod('once-abc', 'once', 'Failed'), [ended('once-abc', 'driver', 'OOMKilled')]: during(1, 20) },
    ],
  ],
  SparkStreamDown: [
    ['a driver that has gone', 35, pod('orders-0', 'orders', 'Running', { to: 20 }), { workload: 'orders' }],
    [
      'a driver that starts again every minute',
      35,
      {
        ...pod('orders-0', 'orders', 'Running'),
        [id('kube_pod_container_state_started', { pod: 'orders-0', uid: 'orders-0-0', container: 'spark-kubernetes-driver' })]:
          '0+60x60',
      },
      { workload: 'orders' },
    ],
    ['a driver that runs', 35, pod('orders-0', 'orders', 'Running')],
    [
      'a short break',
      35,
      { ...pod('orders-0', 'orders', 'Running', { to: 20 }), ...pod('orders-0', 'orders', 'Running', { from: 27 }) },
    ],
  ],
  SparkQuotaNearlyFull: [
    ['95%', 20, quota(95, 100), { resourcequota: 'team', resource: 'requests.cpu' }],
    ['80%', 20, quota(80, 100)],
    ['a short peak', 10, quota(95, 100)],
    ['a quota of zero', 20, quota(1, 0)],
  ],
  SparkExporterMissing: [
    ['no kube-state-metrics', 20, {}, {}],
    ['no pod labels', 20, withoutLabels(pod('once-abc', 'once', 'Running')), {}],
    ['a driver with its labels', 20, pod('once-abc', 'once', 'Running')],
    ["someone else's driver", 20, withoutLabels(pod('notebook-driver', '', 'Running'))],
  ],
};

export const CASES: Case[] = Object.entries(ROWS).flatMap(([alert, rows]) =>
  rows.map(([title, minute, series, ...firing]) => ({ alert, title, minute, series, firing })),
);
