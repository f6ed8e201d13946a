import { inspect, testScope } from 'spark-constructs/testing';
import { AcmeJob } from './index';

const main = { python: 'local:///opt/jobs/orders.py' };

test("a team's options come after the company's", () => {
  const { conf, findings } = inspect(new AcmeJob(testScope(), 'orders', { main, driver: { javaOptions: ['-Xss4m'] } }));
  expect(conf['spark.driver.extraJavaOptions']).toBe('-Duser.timezone=UTC -Xss4m');
  expect(findings).toEqual([]);
});

test('a schedule must have retries', () => {
  const job = new AcmeJob(testScope(), 'orders', { main, schedule: { cron: '@daily' }, suppress: { 'acme/retried': 'no time' } });
  expect(inspect(job).findings).toMatchObject([{ rule: 'acme/retried', severity: 'error' }]);
});
