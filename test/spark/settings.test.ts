import { Settings } from '../../lib/spark/settings';

test.each([
  ['spark.executor.memory', '1g', '1024m', true],
  ['spark.executor.memory', '1g', '2g', false],
  ['spark.kubernetes.driver.request.cores', '0.5', '500m', true],
  ['spark.dynamicAllocation.executorIdleTimeout', '2m', '120s', true],
  ['spark.dynamicAllocation.executorIdleTimeout', '2m', '2048k', false],
  ['spark.eventLog.enabled', 'TRUE', 'true', true],
])('%s as %s and as %s agree: %s', (key, written, fromProp, agree) => {
  const settings = new Settings({ [key]: written });
  settings.set(key, fromProp, ['prop']);
  expect(settings.conflicts).toHaveLength(agree ? 0 : 1);
});
