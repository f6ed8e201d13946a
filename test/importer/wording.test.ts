import { forProps, given, inPropWords, prop, roleProp, say } from '../../lib/model/wording';
import { RULES } from '../../lib/rules/registry';
import { check, imported, kubeflow } from './support/run';

const at = ['sparkConf', 'spark.driver.memory'];
const fix = say`raise ${prop('executor', 'memory')} or ${roleProp('cpuLimit')}${forProps(', or use a prop', ', or not')}.`;
const RESOURCE = { 'a.json': kubeflow({ driver: { memory: '2g', serviceAccount: 'spark' } }) };

/** Lets one rule find something in every workload. */
function finding(problem: object) {
  const rule = RULES.find(({ id }) => id === 'prop-without-effect')!;
  jest.spyOn(rule, 'workload').mockReturnValue([{ message: say`${given(at)} is low.`, fix, at, ...problem }]);
}

afterEach(() => jest.restoreAllMocks());

test("one finding reads in each reader's own words", () => {
  expect(inPropWords(say`${given(at)} is low; ${fix}`)).toBe(
    'sparkConf["spark.driver.memory"] is low; raise executor.memory or cpuLimit, or use a prop.',
  );
  finding({});
  expect(check(RESOURCE)).toMatchObject([
    { message: 'spec.driver.memory is low.', fix: 'raise spec.executor.memory or spec.driver.coreLimit, or not.' },
  ]);
  const command = 'spark-submit --master k8s://a --driver-memory 2g -c spark.kubernetes.container.image=a:1 local:///a.py';
  expect(check({ 'run.sh': command })).toMatchObject([
    { message: '--driver-memory is low.', fix: 'raise spark.executor.memory or spark.kubernetes.driver.limit.cores, or not.' },
  ]);
});

test('plain text is never rewritten', () => {
  const text = 'executor.memory and quota.cpu: put it in a Secret, or use the shuffle prop.';
  finding({ message: text, fix: text, at: [] });
  expect(check(RESOURCE)).toMatchObject([{ message: text, fix: text }]);
});

test('whether a source is refused depends on what its finding says of the run, and not on the words', () => {
  finding({ message: 'the pod is rejected.' });
  expect(imported(RESOURCE).refusals).toEqual([]);
  finding({ message: 'all is well.', stillRuns: false });
  expect(imported(RESOURCE).refusals).toMatchObject([{ rule: 'prop-without-effect' }]);
});
