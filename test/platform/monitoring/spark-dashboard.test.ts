import { SparkDashboard, type SparkDashboardProps, SparkNamespace } from 'spark-constructs';
import { needsProgram, testIf } from '../../support/needs';
import { only, synth } from '../../support/synth';
import { dashboardQueries, promtool } from './support';

function configMapOf(props?: SparkDashboardProps, id = 'spark'): any {
  return only(
    synth((scope) => new SparkDashboard(new SparkNamespace(scope, 'team'), id, props)),
    'ConfigMap',
  );
}

test("the ConfigMap has the label that Grafana's sidecar looks for, unless others are given", () => {
  expect(configMapOf().metadata).toEqual({ name: 'spark', namespace: 'team', labels: { grafana_dashboard: '1' } });
  const own = { namespace: 'grafana', labels: { dashboards: 'yes' }, annotations: { grafana_folder: 'Data' } };
  expect(configMapOf(own).metadata).toEqual({ name: 'spark', ...own });
});

test('panels have their own ids and places, and use only variables that exist', () => {
  const text = configMapOf({ title: 'A "b" \\' }).data['spark.json'];
  const { panels, templating, title, uid } = JSON.parse(text);
  expect([uid, title]).toEqual(['spark', 'A "b" \\']);
  expect(new Set(panels.map(({ id }: any) => id)).size).toBe(panels.length);
  const cells = panels.flatMap(({ gridPos: { x, y, w, h } }: any) =>
    Array.from({ length: w * h }, (_, index) => `${x + (index % w)},${y + Math.floor(index / w)}`),
  );
  expect(new Set(cells).size).toBe(cells.length);
  expect(new Set(text.match(/(?<=\$)[a-z]+/g))).toEqual(new Set(templating.list.map(({ name }: any) => name)));
});

testIf(needsProgram('promtool'))('every query parses, and those of kube-state-metrics give what their panels show', () => {
  const queries = dashboardQueries(configMapOf());
  const rules = queries.map(({ expr }, index) => ({ record: `panel${index}`, expr }));
  expect(promtool(['check', 'rules', 'rules.json'], { 'rules.json': { groups: [{ name: 'all', rules }] } })).toBeUndefined();

  const series = {
    'kube_pod_labels{namespace="n", pod="p", label_spark_constructs_workload="etl", label_spark_role="driver"}': 1,
    'kube_pod_status_phase{namespace="n", pod="p", phase="Running"}': 1,
    'kube_pod_status_phase{namespace="n", pod="p", phase="Failed"}': 0,
    'kube_pod_status_phase{namespace="n", pod="other", phase="Running"}': 1,
    'kube_resourcequota{namespace="n", resourcequota="q", resource="pods", type="used"}': 1,
    'kube_resourcequota{namespace="n", resourcequota="q", resource="pods", type="hard"}': 4,
  };
  const shown = [
    { labels: '{namespace="n", workload="etl", phase="Running"}', value: 1 },
    { labels: '{namespace="n", resourcequota="q", resource="pods"}', value: 0.25 },
  ];
  const tests = [
    {
      interval: '1m',
      input_series: Object.entries(series).map(([name, value]) => ({ series: name, values: `${value}` })),
      promql_expr_test: queries
        .filter(({ expr }) => expr.includes('kube_'))
        .map(({ expr }, index) => ({ expr, eval_time: '0m', exp_samples: [shown[index]] })),
    },
  ];
  expect(tests[0]?.promql_expr_test).toHaveLength(shown.length);
  expect(promtool(['test', 'rules', 'tests.json'], { 'tests.json': { tests } })).toBeUndefined();
});

test('refuses a name that is too long for a uid', () => {
  expect(() => configMapOf({}, 'a'.repeat(41))).toThrow(/up to 40/);
});
