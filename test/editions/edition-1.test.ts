// Compares every byte of edition 1's output with that of the last release without editions, built from the clone's history.
import { execSync, spawnSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { folderOf } from '../support/folder';
import { testIf } from '../support/needs';
import { outputs } from './outputs';

const RELEASE = '80946b1';
const hasRelease = spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`]).status === 0;

const cells = [{ cell_type: 'code', source: 'print(1)' }];
const project = folderOf({
  '.gitignore': 'lib/\n',
  'etl/.gitignore': '!lib/\n',
  'etl/lib/rates.py': '',
  'etl/main.py': '',
  'explore.ipynb': JSON.stringify({ nbformat: 4, metadata: {}, cells }),
});

function outputsOfRelease(): ReturnType<typeof outputs> {
  const folder = folderOf({});
  execSync(`git archive ${RELEASE} lib | tar -x -C "$FOLDER"`, { env: { ...process.env, FOLDER: folder } });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  execSync('node_modules/.bin/esbuild lib/index.ts --bundle --platform=node --packages=external --outfile=index.js', {
    cwd: folder,
    stdio: 'pipe',
  });
  jest.resetModules();
  jest.doMock('spark-constructs', () => jest.requireActual(join(folder, 'index.js')));
  return jest.requireActual<{ outputs: typeof outputs }>('./outputs').outputs(project);
}

/** The lakehouse example has a JDBC driver and no mirror, which is an entry of the page. Only its Ivy settings may differ. */
function comparable(name: string, yaml: string): string {
  return `# ${name}\n${name === 'lakehouse' ? yaml.replace(/<ivysettings>[^]*?<\/ivysettings>/g, '') : yaml}`;
}

testIf([hasRelease, `${RELEASE} is not in this clone`])(`only what docs/upgrading.md lists differs from ${RELEASE}`, () => {
  const [now, released] = [outputs(project), outputsOfRelease()];
  expect(now.unchanged.size).toBeGreaterThan(200);
  for (const [name, yaml] of now.unchanged) expect(comparable(name, yaml)).toBe(comparable(name, released.unchanged.get(name)!));

  // These also show that the two sides are different versions of the library.
  const changed = [...now.announced].filter(([heading, yaml]) => yaml !== released.announced.get(heading));
  expect(changed.map(([heading]) => heading)).toEqual([...now.announced.keys()]);
  for (const [heading] of changed) expect(readFileSync('docs/upgrading.md', 'utf8')).toContain(`\n### ${heading}\n`);
});
