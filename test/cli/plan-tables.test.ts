import { plan, SparkJob, SparkNamespace } from 'spark-constructs';
import { planText } from '../../lib/cli/plan/tables';
import { chartOf, type Define, IMAGE, job, PYTHON_MAIN } from '../support/synth';

const nodes = { large: { cpu: 16, memory: '60Gi', pricePerHour: 0.8, spotPricePerHour: 0.2 } };
const textOf = (define: Define) => planText(plan(chartOf(define), { nodes }), (_style, text) => text);

test('a job reads as sizes, use and cost', () => {
  const executor = { cores: 4, memory: '8g', instances: { min: 2, max: 20 }, spot: 'karpenter' };
  const text = textOf(job({ driver: { cores: 2, memory: '4g' }, executor }, { quota: { cpu: 80, objects: { configmaps: 4 } } }));
  expect(text.split('\n').map((line) => line.trim().split(/ {2,}/))).toEqual(
    expect.arrayContaining([
      ['executor', '2 - 20', '4', '9011Mi', '= 8192 heap + 819 overhead'],
      ['etl', '10 - 82', '22Gi - 180.4Gi', '3 - 21', '13% - 103% cpu, over at peak'],
      ['configmaps', '1', '4', '25%'],
      ['etl', 'large', '4', '0 CPU, 24.9Gi', '1 - 5', '0.20 - 1.10', '91%'],
    ]),
  );
});

test('long names, large figures and many groups stay within 100 columns', () => {
  const text = textOf((scope) => {
    const team = new SparkNamespace(scope, 'team', { quota: { cpu: 1000, memory: '1Ti', storage: '1Ti', gpus: 0 } });
    for (let index = 0; index < 14; index++) {
      new SparkJob(team, `${'x'.repeat(44)}-${index}`, {
        image: IMAGE,
        main: PYTHON_MAIN,
        schedule: { cron: `0 ${index % 7} * * *` },
        executor: { memory: '100g', offHeapMemory: '10g', pythonMemory: '10g', instances: { min: 100, max: 5000 } },
        shuffle: { type: 'pvc', storageClass: 'fast', size: '500Gi' },
      });
    }
  });
  expect(text.split('\n').filter((line) => line.length > 100)).toEqual([]);
  expect(text).toContain('does not fit');
  expect(text).toContain('2 smaller groups');
});

test('executors without a bound are said to have none', () => {
  const text = textOf(job({ sparkConf: { 'spark.dynamicAllocation.enabled': true } }, { quota: { cpu: 8 } }));
  expect(text).toContain('1 - unbounded');
  expect(text).not.toMatch(/NaN|Infinity|undefined/);
});
