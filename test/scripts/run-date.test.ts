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

function expectTime(run: string, time: string): void {
  const command = ['bash', '-c', 'echo "$SPARK_RUN_TIME" "${@: -2}"', 'entrypoint'];
  const { container } = nativeParts(
    job({
      schedule: { cron: '0 0 * * *', timeZone: 'Asia/Tokyo', runDate: true },
      args: [{ expand: '$(SPARK_RUN_DATE)' }, '$(SPARK_RUN_DATE)'],
      driver: { pod: { spec: { containers: [{ name: 'spark', command }] } } },
    }),
  );
  const env: Record<string, string> = {};
  for (const { name, value = run } of container.env) env[name] = expand(value, env);
  const shell = new Shell();
  shell.standIn('date', 'if [[ $1 == +%s ]]; then echo 1797876000; else PATH=${PATH#*:} exec date "$@"; fi');
  const { stdout, stderr } = shell.run(
    [...container.command, ...container.args].map((word) => expand(word, env)),
    env,
  );
  expect(stdout).toBe(`${time} $(SPARK_RUN_DATE)\n`);
  expect(stderr.includes('not started by the schedule')).toBe(time === NOW);
}

for (const [run, time] of CASES)
  testIf([hasGnuDate, 'tzdata or GNU date is missing'])(`run ${run} has the time ${time}, in the schedule's zone`, () =>
    expectTime(run, time),
  );
