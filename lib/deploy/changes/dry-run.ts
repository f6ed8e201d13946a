// Has the API server check every change before any is made, so that a deploy which would fail halfway changes nothing.
import { type Api, exceedsQuota, hasReason, unless } from '../kube/api';
import { POD, POD_GROUP, QUOTA } from '../kube/kinds';
import { isKind, type KubeObject } from '../kube/objects';
import { referencesOf } from '../references';
import { inParallel } from '../session';
import { grantsRights } from './in-use';
import type { Step } from './step';

/** Admission looks up what these objects name, such as a binding's Role. A dry run of that Role does not put it there. */
function failuresToExpect(object: KubeObject, made: ReadonlySet<string>): string[] {
  const isLookedUp = grantsRights(object) || isKind(object, POD) || isKind(object, POD_GROUP);
  if (!isLookedUp || !referencesOf(object).some(({ kind, name }) => made.has(`${kind}/${name}`))) return [];
  return grantsRights(object) ? ['NotFound'] : ['NotFound', 'Forbidden', 'Unknown'];
}

/**
 * Throws what the server would say to the first of these steps that it refuses.
 * @param all The whole plan, whose other steps may make room or objects for these.
 */
export async function dryRun(api: Api, steps: readonly Step[], all: readonly Step[] = steps): Promise<void> {
  const options = { dryRun: true };
  const made = new Set(all.filter(({ verb }) => verb === 'make').map(({ object }) => `${object.kind}/${object.metadata.name}`));
  const makesRoom = all.some(({ halts = [], apply }) => halts.length > 0 || (apply && isKind(apply, QUOTA)));
  const check = (request: Promise<unknown>, expected: readonly string[] = []): Promise<unknown> =>
    request.catch((error: unknown) => {
      if (!hasReason(error, ...expected) && !(makesRoom && exceedsQuota(error))) throw error;
    });

  // One call takes all objects that may fail in the same ways.
  const groups = new Map<string, KubeObject[]>();
  for (const { apply, interim = apply, isUndo } of steps) {
    if (interim === undefined || isUndo) continue;
    const expected = failuresToExpect(interim, made).join();
    groups.set(expected, [...(groups.get(expected) ?? []), interim]);
  }
  await inParallel([...groups], ([expected, objects]) => check(api.apply(objects, options), expected.split(',')));
  await inParallel(steps, async ({ object, patch, create }) => {
    if (patch) await check(api.patch(object, patch, options));
    // The name is checked last.
    if (create) await check(unless(['AlreadyExists'], api.create(create, options)));
  });
  await inParallel(
    steps.flatMap(({ halts = [], removes = [] }) => [...halts, ...removes]),
    (object) => api.remove(object, options),
  );
}
