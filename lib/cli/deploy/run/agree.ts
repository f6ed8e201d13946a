import { deploy } from '../../../deploy/changes/deploy';
import type { Change } from '../../../deploy/changes/describe';
import { describeObject } from '../../../deploy/kube/objects';
import type { Activity } from '../../../deploy/runs/activity';
import type { RunRequest, Target } from '../../../deploy/runs/request';
import { blockersOf } from '../../../deploy/runs/start';
import type { Session } from '../../../deploy/session';
import type { Invocation } from '../../command';
import { driftHandler } from '../changes';
import { changesText, confirm, heading, say } from '../terminal';
import type { Prepared } from './target';

export function stopsOf(target: Target, request: RunRequest, activity: Activity): Change[] {
  const stopped = request.stopsRunning ? blockersOf(target, request, activity).filter((one) => activity.runs.includes(one)) : [];
  return stopped.map(describeObject).map((what) => ({ action: 'stop', what, details: [], objects: [what] }));
}

/** Shows what a run needs and what it does, asks, and deploys what it needs. */
export async function agreeAndDeploy(
  session: Session,
  prepared: Prepared,
  own: readonly Change[],
  invocation: Invocation,
): Promise<void> {
  const { owner, needs, target } = prepared;
  // That a one-off job's own objects are made or changed goes without saying.
  const isImplied = ({ what, action }: Change): boolean =>
    what === target.title && target.record !== undefined && action !== 'adopt';
  const changes = (needs?.survey.changes ?? []).filter((change) => !isImplied(change));
  const held =
    target.guard === 'suspension'
      ? '\nThe schedule is suspended until the run has ended. A tick that falls due meanwhile starts then.'
      : '';
  say(`${heading(session, owner, invocation)}\n${changesText([...changes, ...own], invocation)}${held}`);
  await confirm(session, invocation);
  if (needs) await deploy(session, needs.deployment, needs.survey, driftHandler(invocation));
}
