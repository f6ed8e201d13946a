// The action `stop`, which deletes a workload's live runs, or a stream or a server.
import { ApiError } from '../../kube/api';
import { annotationOf, describeObject, type KubeObject } from '../../kube/objects';
import { scheduleKindOf } from '../../kube/run-kinds';
import { refuse, UsageError } from '../../model/usage-error';
import { loadProject } from '../../project/load';
import type { Change } from '../changes/describe';
import { awaitEnd, beginDeletion, releasePodGroup } from '../operations/deletion';
import { withLocks } from '../operations/lock';
import { recordVersions } from '../operations/record-versions';
import { resumeIfIdle } from '../operations/schedule-guard';
import { stopRuns } from '../runs/start';
import type { Session } from '../session';
import { isManual, liveRuns, readActivity } from '../state/activity';
import { type DeployedWorkload, isService } from '../state/workloads';
import { PAUSED } from '../stored/annotations';
import { foreignOwnerOf, isOwn } from '../stored/ownership';
import type { Owner } from '../stored/record';
import { type ChangeOptions, confirm, withCluster } from './call';
import { assertWorkloadName, findWorkloads, onlyWorkload, runWithId } from './find';
import type { Host } from './host';

export interface StopOptions extends ChangeOptions {
  readonly name: string;
  /** Stops only the run that has this id. */
  readonly id?: string;
}

export interface StopResult {
  readonly context: string;
  readonly name: string;
  readonly namespace: string;
  /** The names of the objects that were deleted. */
  readonly stopped: readonly string[];
}

/** If another tool owns the workload, only the runs that `run` started may be stopped. */
function assertMayStop(objects: readonly KubeObject[], { main }: DeployedWorkload, owner: Owner | undefined): void {
  if (main === undefined || isOwn(main, owner)) return;
  const foreign = objects.find((object) => object === main || !isManual(object));
  if (foreign === undefined) return;
  const foreignOwner = foreignOwnerOf(main, owner);
  if (foreignOwner === undefined)
    refuse(
      `${describeObject(foreign)} is not in the project's record.`,
      'adopt it with deploy, or delete it with kubectl.',
      'not-owned',
    );
  refuse(`${describeObject(foreign)} belongs to ${foreignOwner}.`, 'stop it from there, or delete it with kubectl.', 'not-owned');
}

async function stopAndWait(
  session: Session,
  { name, namespace }: DeployedWorkload,
  runs: readonly KubeObject[],
  service: readonly KubeObject[],
): Promise<void> {
  const objects = [...service, ...runs];
  const deletions = await withLocks(session, [namespace], async () => {
    // A run may have started its program while the user was asked, and then its version has run.
    const now = await readActivity(session.api, namespace, objects, name);
    const current = now.runs.filter((run) => runs.some(({ metadata }) => metadata.uid === run.metadata.uid));
    // A run must be stoppable whatever state the record is in.
    await recordVersions(session.api, current, now.pods).catch((error: unknown) => {
      if (!(error instanceof UsageError || error instanceof ApiError)) throw error;
      session.notify(`warning: the record could not be brought up to date. ${error.message}`);
    });
    return [await stopRuns(session, current, now), await beginDeletion(session, service, now.pods)];
  });
  for (const deletion of deletions) await awaitEnd(session, deletion);
  for (const object of objects) await releasePodGroup(session, object);
}

function changeOf(action: Change['action'], object: KubeObject, detail: string): Change {
  const what = describeObject(object);
  return { action, what, details: [detail], objects: [what] };
}

/** Returns once the drivers have gone. */
export async function stop(host: Host, options: StopOptions): Promise<StopResult> {
  const { name, id } = options;
  assertWorkloadName(name);
  return withCluster(host, { options, loaded: loadProject(options, host.runProgram), access: 'write' }, async (call) => {
    const { session, io } = call;
    const { context } = session.api;
    const found = await findWorkloads(call, name);
    const { deployed } = onlyWorkload(found, name);
    const { main, namespace } = deployed;
    const runs = liveRuns(deployed, id === undefined ? deployed.runs : [runWithId(deployed, id, options)]);
    const service = main && isService(deployed) && id === undefined ? [main] : [];
    const paused = main && scheduleKindOf(main) && annotationOf(main, PAUSED) ? main : undefined;
    const objects = [...service, ...runs];
    assertMayStop(objects, deployed, found.owner);

    const changes = [
      ...objects.map((object) => changeOf('stop', object, 'its log goes with it')),
      ...(paused ? [changeOf('change', paused, 'it is resumed after its manual runs')] : []),
    ];
    if (changes.length > 0) {
      io.showChanges({ context, owner: found.owner, changes, notes: [] });
      await confirm(call);
      if (objects.length > 0) await stopAndWait(session, deployed, runs, service);
      if (paused) await resumeIfIdle(session, paused);
    }
    return { context, name, namespace, stopped: objects.map(({ metadata }) => metadata.name) };
  });
}
