import { spawnSync } from 'node:child_process';
import { expand } from '../support/expand';
import { testIf } from '../support/needs';
import { Shell } from '../support/shell';
import { job, nativeParts } from '../support/synth';

const hasGnuDate = spawnSync('bash', ['-c', 'date -d @0 && test -e /usr/share/zoneinfo/Asia/Tokyo']).status === 0;
const DUE = '2026-12-21T00:00:00+09:00 2026-12-21';
const NOW = '2026-12-22T03:00:00+09:00 2026-12-22';

const CASES = [
  ['etl-29962980', DUE],
  ['etl-1797778800123456789', DUE],
  ['etl-1797778800', DUE],
  ...['again', '20260601', '01062026', '2026060112', '202606011200', '0000000089'].map((suffix) => [`etl-${suffix}`, NOW]),
];

const withGnuDate = testIf([hasGnuDate, 'tzdata or GNU date is missing']);

/** Starts a driver's container as the run of that name. */
function start(run: string, props: object = {}, givenDate = '') {
  const command = ['bash', '-c', 'echo "$SPARK_RUN_TIME" "${@: -2}"', 'entrypoint'];
  const { container } = nativeParts(
    job({
      schedule: { cron: '0 0 * * *', timeZone: 'Asia/Tokyo', runDate: true },
      args: [{ expand: '$(SPARK_RUN_DATE)' }, '$(SPARK_RUN_DATE)'],
      driver: { pod: { spec: { containers: [{ name: 'spark', command }] } } },
      ...props,
    }),
  );
  const env: Record<string, string> = {};
  const fields: Record<string, string> = { SPARK_PARAMETER_run_date: givenDate, SPARK_RUN_NAMESPACE: 'team' };
  for (const { name, value = fields[name] ?? run } of container.env) env[name] = expand(value, env);
  const shell = new Shell();
  shell.standIn('date', 'if [[ $1 == +%s ]]; then echo 1797876000; else PATH=${PATH#*:} exec date "$@"; fi');
  shell.standIn(
    'curl',
    `[[ \${*: -1} == */apis/batch/v1/namespaces/team/jobs/etl ]] && echo '{"creationTimestamp": "2026-12-20T15:00:00Z"}'`,
  );
  const { stdout, stderr, status } = shell.run(
    [...container.command, ...container.args].map((word) => expand(word, env)),
    env,
  );
  return { time: stdout.replace(' $(SPARK_RUN_DATE)\n', ''), stderr, status };
}

for (const [run, time] of CASES) {
  withGnuDate(`run ${run} has the time ${time}, in the schedule's zone`, () => {
    const started = start(run);
    expect(started.time).toBe(time);
    expect(started.stderr.includes('not started by a schedule')).toBe(time === NOW);
  });
}

const YESTERDAY = { parameters: { run_date: { offsetDays: -1 } } };

withGnuDate('an offset moves the date that is worked out, and not one that is given', () => {
  expect(start('etl-29962980', YESTERDAY).time).toBe('2026-12-21T00:00:00+09:00 2026-12-20');
  expect(start('etl-29962980', YESTERDAY, '2026-03-01').time).toBe('2026-03-01T00:00:00+09:00 2026-03-01');
});

withGnuDate('a day without a midnight starts at one', () => {
  expect(start('etl', { parameters: { run_date: { timeZone: 'America/Santiago' } } }, '2024-09-08').time).toBe(
    '2024-09-08T01:00:00-03:00 2024-09-08',
  );
});

withGnuDate('a given date that is none stops the run', () => {
  for (const text of ['tomorrow', '2026-02-30']) expect(start('etl', {}, text)).toMatchObject({ status: 1, time: '' });
});

withGnuDate("a retry after midnight has the date of its Job's start", () => expect(start('etl', { retries: 1 }).time).toBe(DUE));
