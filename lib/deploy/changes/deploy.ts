import { refuse, UsageError, withFix } from '../../model/usage-error';
import { type Api, unless } from '../kube/api';
import { CRD, isNamespacePolicy, NAMESPACE } from '../kube/kinds';
import { describeObject, distinct, isKind, keyOf, type KubeObject, valueAt } from '../kube/objects';
import type { Condition } from '../kube/pods';
import { type Checkpoint, withLocks } from '../lock';
import { entryKey, objectOf } from '../record';
import { halt } from '../runs/halt';
import { natureOf } from '../runs/kinds';
import { resume } from '../runs/pausing';
import { inParallel, type Session, waitWhile } from '../session';
import type { Change } from './describe';
import { type DeployPlan, isIdle } from './plan';
import type { Step } from './step';
import { type Deployment, namespaceOf, type Survey, survey } from './survey';

export function assertAllowed(steps: readonly Pick<Step, 'refusal'>[]): void {
  const refusals = distinct(steps.map(({ refusal }) => refusal && withFix(refusal.cause, refusal.fix)));
  if (refusals.length > 0) throw new UsageError(`${refusals.join('\n')}\nNothing was changed.`);
}

function isFoundation(object: KubeObject): boolean {
  return isKind(object, NAMESPACE) || isKind(object, CRD) || isNamespacePolicy(object);
}

async function awaitKinds(session: Session, crds: readonly KubeObject[]): Promise<void> {
  const isServed = (crd: KubeObject): boolean =>
    valueAt<Condition[]>(crd, ['status', 'conditions'])?.some(
      ({ type, status }) => type === 'Established' && status === 'True',
    ) === true;
  await waitWhile(session, async () => {
    const pending = (await session.api.getAll(crds)).find((crd) => !isServed(crd));
    return pending && `Waiting for ${describeObject(pending)} to be served.`;
  });
}

async function applySupport(session: Session, objects: readonly KubeObject[]): Promise<void> {
  const { api } = session;
  const crds = objects.filter((object) => isKind(object, CRD));
  if (crds.length > 0) {
    await api.apply(crds);
    await awaitKinds(session, crds);
  }
  // The API server looks a binding's Role up, to see that whoever makes it may grant those rights.
  const rank = (object: KubeObject): number => Number(object.kind.endsWith('RoleBinding')) - Number(isFoundation(object));
  await api.apply(objects.filter((object) => !isKind(object, CRD)).sort((a, b) => rank(a) - rank(b)));
}

/** Nothing is stopped for the sake of an object that the cluster would then reject. */
async function rehearse(api: Api, applied: readonly KubeObject[], created: readonly KubeObject[]): Promise<void> {
  await api.apply(applied, { dryRun: true });
  // The name is checked last. A quota on the count of objects may be full only because the old one is there.
  await inParallel(created, (object) =>
    unless(['AlreadyExists'], api.create(object, { dryRun: true })).catch((error: Error) => {
      if (!error.message.includes('exceeded quota')) throw error;
    }),
  );
}

async function carryOut(session: Session, { record, plan, situation }: Survey, checkpoint: Checkpoint): Promise<KubeObject[]> {
  const { api } = session;
  const { steps } = plan;
  const applied = steps.flatMap(({ apply }) => apply ?? []);
  const running = applied.filter((object) => natureOf(object) !== 'support');
  const created = steps.flatMap(({ create }) => create ?? []);
  const halted = steps.flatMap(({ halts = [] }) => halts);
  const removed = steps.flatMap(({ removes = [] }) => removes);
  const namespaces = removed.filter((object) => isKind(object, NAMESPACE));
  const doomed = new Set(namespaces.map(keyOf));

  const stages: (() => Promise<unknown>)[] = [
    () => record.write(plan.during),
    () => inParallel(steps, async ({ object, patch }) => patch && api.patch(object, patch)),
    () =>
      applySupport(
        session,
        applied.filter((object) => natureOf(object) === 'support'),
      ),
    async () => halted.length > 0 && rehearse(api, running, created),
    // Old drivers end before any new one starts, so a renamed workload never has two.
    () => halt(session, halted, situation.activity.pods),
    () => api.apply(running),
    () => inParallel(created, (object) => checkpoint().then(() => api.create(object))),
    () => inParallel(steps, async ({ object, resumes }) => resumes && resume(api, object)),
    () =>
      inParallel(
        removed.filter((object) => !doomed.has(keyOf(object))),
        (object) => checkpoint().then(() => api.remove(object)),
      ),
    () => record.write([...plan.after, ...plan.during.filter((entry) => doomed.has(entryKey(entry)))]),
  ];
  for (const stage of stages) await checkpoint().then(stage);
  // Last, as each takes its part of the record and its lock along.
  await inParallel(namespaces, (namespace) => api.remove(namespace));
  await record.write(plan.after);
  return namespaces;
}

function touchedNamespaces({ steps, after }: DeployPlan, { record, situation }: Survey): string[] {
  const amended = after.filter((entry) => {
    const before = situation.entries.get(entryKey(entry));
    return before === undefined || before.ran !== entry.ran;
  });
  const touched = distinct(
    [...steps.filter(({ verb }) => verb !== 'keep').map(({ object }) => object), ...amended.map(objectOf)].map(namespaceOf),
  );
  return touched.length > 0 ? touched : record.namespaces.slice(0, 1);
}

/** Makes the changes that the user has agreed to. `onDrift` hears of others that have become due since, and may throw. */
export async function deploy(
  session: Session,
  deployment: Deployment,
  agreed: Survey,
  onDrift: (changes: readonly Change[]) => void,
): Promise<void> {
  const { api } = session;
  if (isIdle(agreed.plan)) return;
  // The lock and the record need their namespace. Its mark lets the next deploy know it, should this one end here.
  const made = agreed.plan.steps.filter(({ verb, object }) => verb === 'make' && isKind(object, NAMESPACE));
  await inParallel(made, async ({ apply }) => apply && unless(['AlreadyExists'], api.create(apply)));

  const locked = touchedNamespaces(agreed.plan, agreed);
  const removed = await withLocks(session, locked, async (checkpoint) => {
    const current = await survey(api, deployment);
    assertAllowed(current.plan.steps);
    const known = new Set(agreed.plan.steps.map(({ verb, object }) => `${verb} ${keyOf(object)}`));
    const unknown = current.plan.steps.filter(({ verb, object }) => verb !== 'keep' && !known.has(`${verb} ${keyOf(object)}`));
    if (unknown.some(({ object }) => ![undefined, ...locked].includes(namespaceOf(object))))
      refuse('Another command has changed the cluster meanwhile. Nothing is lost.', 'run this one again.');
    if (unknown.length > 0) onDrift(current.changes);
    return carryOut(session, current, checkpoint);
  });
  await waitWhile(session, async () => {
    const [left] = await api.getAll(removed);
    return left && `Waiting for ${describeObject(left)} to go.`;
  });
}
