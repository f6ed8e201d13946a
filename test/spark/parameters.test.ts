import { finds, stream } from '../rules/support';
import { envOf, launchOf, WAYS } from '../support/launch';
import { job, only, synth } from '../support/synth';

const DATED = { args: [{ parameter: 'run_date' }] };
const rightsOf = (props: object) => only(synth(job(props)), 'Role').rules.filter(({ apiGroups }: any) => apiGroups[0] !== '');

test.each(Object.entries(WAYS))('%s: a value is only in an annotation, and defaults add up', (_title, way) => {
  const define = job(
    { parameters: { region: '$(HOME)' }, args: [{ parameter: 'region' }], ...way },
    { defaults: { parameters: { size: 5, region: 'a' } } },
  );
  const { driverPod } = launchOf(define);
  expect(driverPod.metadata.annotations).toMatchObject({
    'parameters.spark-constructs/region': '$(HOME)',
    'parameters.spark-constructs/size': '5',
  });
  expect(envOf(driverPod).SPARK_PARAMETER_region).toEqual({
    fieldRef: { fieldPath: "metadata.annotations['parameters.spark-constructs/region']" },
  });
  expect(JSON.stringify(synth(define))).toContain('$(SPARK_PARAMETER_region)"]');
});

test('a job may read its Job only if a retry needs the date', () => {
  expect([DATED, { retries: 1 }].flatMap(rightsOf)).toEqual([]);
  expect(rightsOf({ ...DATED, retries: 1 })).toEqual([{ apiGroups: ['batch'], resources: ['jobs'], verbs: ['get'] }]);
});

finds('unknown-parameter', 'error', [
  ['a slip', job({ parameters: { region: 'eu' }, args: [{ parameter: 'regoin' }] }), 'did you mean region?', 'args/0'],
  ['a date in a stream', stream(DATED), 'a stream has no runs'],
]);
finds('moving-run-date', 'warning', [
  ['singlePod', job({ ...DATED, retries: 1, singlePod: true }), 'no API token'],
  ['Kubeflow', job({ ...DATED, retries: 1, backend: 'kubeflow' }), 'does not record that time'],
]);
finds('invalid-props', 'error', [
  ['no such day', job({ parameters: { run_date: '2026-02-30' } }), 'is not a date'],
  ['an offset elsewhere', job({ parameters: { day: { offsetDays: 1 } } }), 'only run_date'],
  ['a Secret', job({ parameters: { a: { secret: 'a' } } }), 'give a secret in env'],
]);
finds('literal-secret', 'error', [['a password', job({ parameters: { password: 'hunter22' } }), 'parameters.password']]);
