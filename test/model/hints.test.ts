import { App, Chart } from 'cdk8s';
import * as spark from 'spark-constructs';
import { stream } from '../rules/support';
import { type Define, findingsOf, job } from '../support/synth';

const fixesOf = (define: Define) => findingsOf(define).map(({ fix }) => fix);

test.each<[Record<string, unknown>, string]>([
  [{ volumes: { x: { mountPath: '/x', persistentVolumeClaim: { claimName: 'a' } } } }, 'call it path.'],
  [{ mode: 'cluster' }, 'call it deployMode.'],
  [{ restartPolicy: { type: 'Never' } }, 'give a SparkJob retries; a SparkStream is always restarted.'],
  [{ timeToLiveSeconds: 60 }, "write cleanupAfter, with a unit, such as '1h'."],
  [{ memory: '4g' }, 'move it into driver, executor or both.'],
  [{ numExecutors: 2 }, 'write executor: { instances }.'],
  [{ packages: [] }, 'move it into dependencies.'],
  [{ checkpoint: 's3a://b' }, 'set it on a SparkStream.'],
  [{ driver: { securityContext: {} } }, "use the workload's hardening, or put it in pod.spec."],
  [{ env: { A: { valueFrom: {} } } }, 'write { secret, key } or { configMap, key }.'],
  [{ schedule: { cron: '@daily', failedJobsHistoryLimit: 1 } }, 'call it keepFailed.'],
  [{ hardening: { runAsUser: 1 } }, 'call it user.'],
  [{ hardening: { user: 'asigned' } }, "did you mean 'assigned'?"],
  [{ sparkconf: {} }, 'did you mean sparkConf?'],
  [{ scheduel: {} }, 'did you mean schedule?'],
  [{ colour: 'red' }, 'remove it; the API reference lists what is.'],
  [{ zones: 'a', reties: 1 }, 'did you mean retries?'],
])('%j is told: %s', (props, fix) => expect(fixesOf(job(props))).toContain(fix));

test("a job's prop on a stream is not taken for a slip", () => {
  expect(fixesOf(stream({ retries: 1 }))).toEqual([expect.stringContaining('only a SparkJob')]);
});

test.each([{ args: ['s3a://%/x'] }, { image: '%' }, { driver: { javaOptions: ['-Da=%'] } }, { eventLog: 's3a://%' }])(
  'an Output that became text in %j is told about deferred',
  (props) => {
    const text = 'Calling [toString] on an [Output<T>] is not supported.';
    expect(fixesOf(job(JSON.parse(JSON.stringify(props).replace('%', text))))).toEqual([expect.stringContaining('deferred()')]);
  },
);

const CONSTRUCTS = Object.entries<any>(spark).filter(([name]) => /^[A-Z][a-z]/.test(name));

test.each(CONSTRUCTS)('%s says what its arguments are', (name, Kind) => {
  expect(() => new Kind('a', {})).toThrow(
    `new ${name}() takes a scope, an id and props, but its first argument is not a construct`,
  );
  expect(() => new Kind(new Chart(new App(), 'a'), {})).toThrow('its second argument is not an id');
});
