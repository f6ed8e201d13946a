import { type Alerts, SparkJob, SparkMonitoring, SparkNamespace, SparkStream } from 'spark-constructs';
import { needsProgram, testIf } from '../../support/needs';
import { IMAGE, JVM_MAIN as main, only, synth } from '../../support/synth';
import { type Case, CASES } from './alert-cases';
import { promtool } from './support';

const withPromtool = testIf(needsProgram('promtool'));

function rulesOf(alerts?: Alerts): any[] {
  const objects = synth((scope) => {
    const team = new SparkNamespace(scope, 'team', { defaults: { image: IMAGE, metrics: true } });
    new SparkMonitoring(team, 'spark', { alerts });
    new SparkJob(team, 'once', { main });
    new SparkJob(team, 'a.b', { main });
    new SparkJob(team, 'nightly', { main, schedule: { cron: '0 2 * * *' } });
    new SparkJob(team, 'western', { main, schedule: { cron: '0 * * * *', timeZone: 'America/New_York' } });
    new SparkJob(team, 'hourly', { main, backend: 'kubeflow', schedule: { cron: '@hourly' } });
    new SparkJob(team, 'apache', { main, backend: 'apache', retries: 1 });
    new SparkStream(team, 'orders', { main, checkpoint: { claim: 'checkpoints' } });
  });
  return only(objects, 'PrometheusRule').spec.groups[0].rules;
}

function inputOf({ series }: Pick<Case, 'series'>) {
  return { interval: '1m', input_series: Object.entries(series).map(([name, values]) => ({ series: name, values })) };
}

function testRules(rules: any[], tests: object[]): string | undefined {
  return promtool(['test', 'rules', 'tests.json'], {
    'rules.json': { groups: [{ name: 'spark', rules }] },
    'tests.json': { rule_files: ['rules.json'], evaluation_interval: '1m', tests },
  });
}

function complaintAbout(rules: any[], { alert, minute, series, firing }: Case): string | undefined {
  const exp_samples = firing.map((labels) => ({
    labels: `{${Object.entries({ namespace: 'team', ...labels }).map(([name, value]) => `${name}="${value}"`)}}`,
    value: 1,
  }));
  const expr = 'sum without (alertname, alertstate, severity) (ALERTS{alertstate="firing"})';
  return testRules(
    rules.filter((rule) => rule.alert === alert),
    [{ ...inputOf({ series }), promql_expr_test: [{ expr, eval_time: `${minute}m`, exp_samples }] }],
  );
}

const rules = rulesOf();

test('every alert has a case in which it fires and one in which it does not', () => {
  const names = new Set(rules.map(({ alert }) => alert));
  expect(new Set(CASES.filter(({ firing }) => firing.length > 0).map(({ alert }) => alert))).toEqual(names);
  expect(new Set(CASES.filter(({ firing }) => firing.length === 0).map(({ alert }) => alert))).toEqual(names);
});

test('every alert names the exporter that its metrics come from', () => {
  for (const { expr, annotations, alert } of rules) {
    const needsLabels = expr.includes('kube_pod_labels') && alert !== 'SparkExporterMissing';
    const source = needsLabels
      ? /allowlist/
      : expr.includes('kube_')
        ? /^kube-state-metrics$/
        : expr.includes('metrics_')
          ? /^Spark/
          : /Kubeflow/;
    expect(annotations.exporter).toMatch(source);
  }
});

for (const found of CASES) {
  withPromtool(`${found.alert} ${found.firing.length > 0 ? 'fires' : 'is silent'} for ${found.title}`, () => {
    expect(complaintAbout(rules, found)).toBeUndefined();
  });
}

withPromtool('thresholds are the ones that were asked for', () => {
  const eager = rulesOf({
    runningTooLong: { after: '1.5h' },
    stuckPending: { after: '10m' },
    executorsLost: { count: 2 },
    quotaNearlyFull: { percent: 75 },
    scheduleMissed: { after: '5m' },
    streamDown: { after: '1m' },
  });
  const caseOf = (title: string) => CASES.find((found) => found.title === title)!;
  const nowFiring: Case[] = [
    { ...caseOf('a younger driver'), minute: 91, firing: [{ workload: 'once' }] },
    { ...caseOf('a young pod'), firing: [{ workload: 'once', role: 'driver' }] },
    { ...caseOf('two of a fixed number'), firing: [{ workload: 'once' }] },
    { ...caseOf('80%'), firing: [{ resourcequota: 'team', resource: 'requests.cpu' }] },
    { ...caseOf('a CronJob within its grace'), firing: [{ workload: 'nightly' }] },
    { ...caseOf('a short break'), minute: 25, firing: [{ workload: 'orders' }] },
  ];
  expect(nowFiring.flatMap((found) => complaintAbout(eager, found) ?? [])).toEqual([]);
});

withPromtool("the user's labels and annotations stay text, and the library's are filled in", () => {
  const text = 'a "b" \\ {{ $value }} {{{ `c` }}} {{/* {{';
  const failed = rulesOf({ labels: { team: text }, annotations: { runbook_url: text }, jobFailed: { severity: text } }).slice(
    0,
    1,
  );
  const alert = {
    exp_labels: { namespace: 'team', workload: 'once', team: text, severity: text },
    exp_annotations: {
      summary: 'A Spark job failed.',
      description: "The last run of team/once failed. Read its driver's log.",
      exporter: 'kube-state-metrics',
      runbook_url: text,
    },
  };
  const alert_rule_test = [{ alertname: 'SparkJobFailed', eval_time: '5m', exp_alerts: [alert] }];
  expect(testRules(failed, [{ ...inputOf(CASES[0]!), alert_rule_test }])).toBeUndefined();
});

withPromtool('the rules load, with and without a namespace', () => {
  const anywhere = synth((scope) => {
    const job = new SparkJob(scope, 'etl', {
      image: IMAGE,
      main,
      metrics: true,
      backend: 'kubeflow',
      schedule: { cron: '@daily' },
    });
    new SparkMonitoring(scope, 'spark', { watch: [job] });
  });
  const groups = [{ name: 'team', rules }, ...only(anywhere, 'PrometheusRule').spec.groups];
  expect(JSON.stringify(groups[1])).not.toMatch(/undefined|namespace=/);
  expect(promtool(['check', 'rules', 'rules.json'], { 'rules.json': { groups } })).toBeUndefined();
});

test('each switch turns off its own alerts and no others', () => {
  const lost = (key: keyof Alerts) => {
    const left = new Set(rulesOf({ [key]: false }).map(({ alert }) => alert));
    return [...new Set(rules.map(({ alert }) => alert))].filter((alert) => !left.has(alert));
  };
  expect(lost('jobFailed')).toEqual(['SparkJobFailed', 'SparkDriverLost', 'SparkSubmissionFailed']);
  expect(lost('stuckPending')).toEqual(['SparkPodPending', 'SparkJobNotStarted']);
  expect(lost('runningTooLong')).toEqual(['SparkJobRunningTooLong']);
  expect(lost('scheduleMissed')).toEqual(['SparkScheduleMissed']);
  expect(lost('executorsLost')).toEqual(['SparkExecutorsLost']);
  expect(lost('outOfMemory')).toEqual(['SparkOutOfMemory']);
  expect(lost('streamDown')).toEqual(['SparkStreamDown']);
  expect(lost('quotaNearlyFull')).toEqual(['SparkQuotaNearlyFull']);
  expect(lost('exporterMissing')).toEqual(['SparkExporterMissing']);
});
