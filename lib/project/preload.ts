// Node preloads this in each process of the user's program. The program builds its constructs as usual, but neither stops at
// their errors nor writes manifests. When it exits, it writes its plans or bundles to a file that capture.ts reads.
import type { IConstruct } from 'constructs';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { isMainThread } from 'node:worker_threads';
import { startDryRun } from '../cdk8s/dry-run';
import { metadataOf } from '../constructs/metadata';
import type { BundleRequest } from './bundle';
import { cdk8sFoldersOf } from './installation';
import { currentRequest, type ProgramReport, type ProgramRequest } from './protocol';

/** The apps that hold constructs of ours. */
export const roots = new Set<IConstruct>();

function recipesNamed(wanted: string): ProgramReport['recipes'] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- launchers such as npx never need it
  const { buildRecipeOf } = require('../backends/build-recipe') as typeof import('../backends/build-recipe');
  const subjects = [...roots]
    .flatMap((root) => root.node.findAll())
    .flatMap((construct) => metadataOf(construct, 'subject') ?? []);
  return subjects.flatMap(({ workload, path }) =>
    workload && !workload.step?.isContainer && [workload.name, path].includes(wanted) ? buildRecipeOf(workload, path) : [],
  );
}

function plansOf({ options, recipesOf, wantsPods }: ProgramRequest): ProgramReport {
  /* eslint-disable @typescript-eslint/no-require-imports -- launchers such as npx never need them */
  const { placesIn } = require('./places') as typeof import('./places');
  const { podsIn } = require('./pods') as typeof import('./pods');
  const { plan } = require('../constructs/plan') as typeof import('../constructs/plan');
  /* eslint-enable @typescript-eslint/no-require-imports */
  const plans = [...roots].map((root) => plan(root, options));
  return {
    plans,
    places: [...roots].flatMap(placesIn),
    pods: wantsPods ? [...roots].flatMap(podsIn) : [],
    recipes: recipesOf === undefined ? [] : recipesNamed(recipesOf),
    bundles: [],
  };
}

function bundleOf(root: IConstruct, request: BundleRequest, isSynthesized: boolean): ProgramReport['bundles'][number] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- launchers such as npx never need it
  const { bundleOf: render } = require('./render') as typeof import('./render');
  return { ...render(root, request), isSynthesized };
}

function watch(request: ProgramRequest): void {
  const { outbox, folder, bundle } = request;
  const bundles = new Map<IConstruct, ProgramReport['bundles'][number]>();
  const takes = (construct: IConstruct): boolean => {
    const isOurs = metadataOf(construct, 'subject') !== undefined;
    if (isOurs) roots.add(construct.node.root);
    // A bundle needs the validations to run, because they also finish the objects.
    return isOurs && bundle === undefined;
  };
  startDryRun(cdk8sFoldersOf(folder), takes, (app) => bundle && bundles.set(app, bundleOf(app, bundle, true)));
  process.on('exit', () => {
    if (roots.size + bundles.size === 0) return;
    for (const root of roots) if (bundle && !bundles.has(root)) bundles.set(root, bundleOf(root, bundle, false));
    const report: ProgramReport = bundle ? { plans: [], recipes: [], bundles: [...bundles.values()] } : plansOf(request);
    // The file is in V8's format, because JSON cannot hold Infinity.
    writeFileSync(join(outbox, `${process.hrtime.bigint()}.plans`), serialize(report));
  });
}

const request = currentRequest();
if (request && isMainThread) watch(request);
