import { backfill, type DateResult, succeededDates } from '../../../deploy/runs/backfill';
import { activityOf } from '../../../deploy/runs/start';
import { Interrupted, type Session } from '../../../deploy/session';
import type { ExitStatus, Invocation } from '../../command';
import { print, say } from '../terminal';
import { agreeAndDeploy, stopsOf } from './agree';
import type { RunOptions } from './options';
import { endingText, exitStatusOf, summaryText } from './report';
import type { Prepared } from './target';

export async function runDates(
  session: Session,
  prepared: Prepared,
  options: RunOptions,
  invocation: Invocation,
): Promise<ExitStatus> {
  const { target, note } = prepared;
  const { dates = [], given, parallel } = options;
  const again = invocation.values.again === true;
  const stopsRunning = invocation.values['stop-running'] === true;
  const done = again ? new Set<string>() : await succeededDates(session, target, given);
  const results = new Map(
    dates.map((date): [string, DateResult] => [date, { date, outcome: done.has(date) ? 'skipped' : 'not started' }]),
  );
  const count = (...outcomes: string[]): number =>
    [...results.values()].filter(({ outcome }) => outcomes.includes(outcome)).length;
  const onResult = (result: DateResult): void => {
    const { date, outcome } = result;
    // What has started has no known outcome until it is seen to end.
    results.set(date, outcome === 'started' ? { ...result, outcome: 'unknown' } : result);
    if (!done.has(date))
      say(`[${dates.length - count('not started', 'unknown')}/${dates.length}] ${endingText(date, result, invocation)}`);
  };

  const due = count('not started');
  if (due > 0) {
    const details = [
      `${due} of the dates from ${dates[0]} to ${dates.at(-1)}, ${parallel === 1 ? 'one' : `up to ${parallel}`} at a time`,
      ...(due < dates.length ? [`${dates.length - due} have succeeded before`] : []),
      ...(note === undefined ? [] : [note]),
    ];
    const request = { id: '', isNamed: true, given, stopsRunning, backfill: { atOnce: parallel, again } };
    const stops = stopsRunning ? stopsOf(target, request, await activityOf(session, target)) : [];
    await agreeAndDeploy(session, prepared, [...stops, { action: 'run', what: target.title, details, objects: [] }], invocation);
    await backfill(session, target, { dates, given, parallel, again, stopsRunning }, onResult).catch((error: unknown) => {
      if (!(error instanceof Interrupted) && count('not started') === due) throw error;
      say(
        error instanceof Interrupted
          ? '\nInterrupted. The runs that have started go on, and no more are started.'
          : `warning: ${(error as Error).message}`,
      );
    });
  }
  const all = [...results.values()];
  print(
    invocation,
    { context: session.api.context, name: target.name, namespace: target.namespace, dates: all },
    summaryText(all),
  );
  return exitStatusOf(all);
}
