// Node loads this first in each process of the project's program. The program then builds its constructs as usual,
// but neither stops at their errors nor writes manifests, and leaves its plans behind when it ends.
import type { IConstruct } from 'constructs';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { isMainThread } from 'node:worker_threads';
import { startDryRun } from '../../cdk8s/dry-run';
import { markOf } from '../../constructs/marks';
import { currentRequest, type PlanRequest } from './protocol';

/** The apps that hold constructs of ours. */
export const roots = new Set<IConstruct>();

function watch({ outbox, folder, options }: PlanRequest): void {
  startDryRun(folder, (construct) => {
    const isOurs = markOf(construct, 'subject') !== undefined;
    if (isOurs) roots.add(construct.node.root);
    return isOurs;
  });
  process.on('exit', () => {
    if (roots.size === 0) return;
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- launchers such as npx never need it
    const { plan } = require('../../constructs/plan') as typeof import('../../constructs/plan');
    const plans = [...roots].map((root) => plan(root, options));
    // Not JSON, which has no Infinity.
    writeFileSync(join(outbox, `${process.hrtime.bigint()}.plans`), serialize(plans));
  });
}

const request = currentRequest();
if (request && isMainThread) watch(request);
