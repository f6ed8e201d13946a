// Version 1 of what the commands leave in a cluster. Clusters hold it for ever: never edit these values to make a test pass.
import { ApiObject } from 'cdk8s';
import { Shop } from './support/commands';

const metadata = { name: 'once', namespace: 'default' };
const spec = {
  backoffLimit: 0,
  template: { spec: { containers: [{ name: 'a', image: 'a', env: [{ name: 'SPARK_PARAMETER_run_date' }] }] } },
};
const RAN = 'v1:afeecd7f850e183a';
const RECORD = {
  apiVersion: 'v1',
  kind: 'ConfigMap',
  metadata: { name: 'spark-constructs.shop.default', namespace: 'default', labels: { 'spark-constructs/project': 'shop' } },
  data: {
    'data.json': `{"entries":[{"apiVersion":"batch/v1","kind":"Job","name":"once","namespace":"default","ran":"${RAN}","title":"Job default/once"}],"environment":"default","namespaces":["default"],"project":"shop","version":1}`,
  },
};
const HISTORY = {
  apiVersion: 'v1',
  kind: 'ConfigMap',
  metadata: { name: 'spark-constructs-runs.days', namespace: 'default', labels: { 'spark-constructs/history': 'days' } },
  data: {
    'data.json':
      '{"dates":{"44136fa355":["2026-06-01"]},"runs":[{"id":"a","name":"days-r1","outcome":"failed","startedAt":"2026-06-01T00:00:00Z"}],"version":1}',
  },
};

const once = (scope: any) => new ApiObject(scope, 'once', { apiVersion: 'batch/v1', kind: 'Job', metadata, spec });

test('a record and its marks are written so', async () => {
  const shop = new Shop(once);
  await shop.deploy();
  expect(shop.cluster.all('ConfigMap')).toMatchObject([RECORD]);
  expect(shop.cluster.runs[0].metadata.annotations).toEqual({
    'spark-constructs/owner': 'shop/default',
    'spark-constructs/digest': 'v1:66d30ff271043ad8',
    'spark-constructs/run-digest': RAN,
  });
});

test('a job that such a record has as run is not run again', async () => {
  const shop = new Shop(once);
  shop.cluster.put(RECORD);
  expect([await shop.deploy(), shop.cluster.writes]).toEqual([[], []]);
});

test("a history's ids and dates are known, and a date's run has the same name", async () => {
  const shop = new Shop(once);
  const labels = { 'spark-constructs/workload': 'days' };
  const template = { ...spec.template, metadata: { labels } };
  const jobTemplate = { metadata: { labels }, spec: { template } };
  shop.cluster.put({
    apiVersion: 'batch/v1',
    kind: 'CronJob',
    metadata: { ...metadata, name: 'days', labels },
    spec: { jobTemplate },
  });
  shop.cluster.put(HISTORY);
  expect((await shop.call('run', 'days', '--deployed', '--id=a')).status).toBe(3);
  expect((await shop.json('run', 'days', '--deployed', '--yes', '--date=2026-06-01..2026-06-02')).dates).toMatchObject([
    { outcome: 'skipped' },
    { outcome: 'succeeded', run: 'days-2026-06-02-r7c349ddb' },
  ]);
});
