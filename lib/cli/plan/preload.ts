// Node loads this first in each process of the project's program. The program then builds its constructs as usual,
// but neither stops at their errors nor writes manifests, and leaves its plans behind when it ends.
import type { IConstruct } from 'constructs';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { isMainThread } from 'node:worker_threads';
import { startDryRun } from '../../cdk8s/dry-run';
import { markOf } from '../../constructs/marks';
import { currentRequest, type PlanRequest, type Report } from './protocol';

/** The apps that hold constructs of ours. */
export const roots = new Set<IConstruct>();

function recipesNamed(wanted: string): Report['recipes'] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- launchers such as npx never need it
  const { buildRecipeOf } = require('../../backends/build-recipe') as typeof import('../../backends/build-recipe');
  const subjects = [...roots].flatMap((root) => root.node.findAll()).flatMap((construct) => markOf(construct, 'subject') ?? []);
  return subjects.flatMap(({ workload, path }) =>
    workload && [workload.name, path].includes(wanted) ? buildRecipeOf(workload, path) : [],
  );
}

function watch({ outbox, folder, options, recipesOf }: PlanRequest): void {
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
    const recipes = recipesOf === undefined ? [] : recipesNamed(recipesOf);
    // Not JSON, which has no Infinity.
    writeFileSync(join(outbox, `${process.hrtime.bigint()}.plans`), serialize({ plans, recipes } satisfies Report));
  });
}

const request = currentRequest();
if (request && isMainThread) watch(request);
