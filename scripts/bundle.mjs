// Replaces the entry points that tsc wrote with one file each: finding and reading 200 modules takes longer than
// synthesizing a job.
import { build } from 'esbuild';
import { dirname, join, relative, sep } from 'node:path';

/** Leaves some imports in the files that tsc wrote. */
function keepApart(entry, isApart) {
  const resolve = (request) => {
    const path = `./${relative(dirname(entry), join(request.resolveDir, request.path)).replaceAll(sep, '/')}`;
    return request.importer && isApart(request) ? { external: true, path } : undefined;
  };
  return { name: 'keep-apart', setup: (bundler) => bundler.onResolve({ filter: /^\./ }, resolve) };
}

const isLoadedOnFirstUse = ({ kind }) => kind === 'require-call';
const ENTRIES = {
  'lib/index.ts': isLoadedOnFirstUse,
  'lib/testing/index.ts': isLoadedOnFirstUse,
  'lib/pulumi/index.ts': isLoadedOnFirstUse,
  // The command must throw the very UsageError that main.js knows.
  'lib/cli/check/index.ts': ({ path }) => /^\.\.?\/command$/.test(path) || path.endsWith('.json'),
};

for (const [entry, isApart] of Object.entries(ENTRIES)) {
  await build({
    entryPoints: [entry],
    outdir: join('build', dirname(entry)),
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    logLevel: 'warning',
    plugins: [keepApart(entry, isApart)],
  });
}
