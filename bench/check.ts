import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { writeManifests } from './check-manifests';
import { type Contender, type Measurement, race } from './measure';

const MANIFESTS = 1000;

function loadOnly(folder: string): Contender {
  const script = `const { readdirSync, readFileSync } = require('node:fs');
const { parseAllDocuments } = require(process.argv[1]);
const folder = process.argv[2];
for (const name of readdirSync(folder)) parseAllDocuments(readFileSync(folder + '/' + name, 'utf8')).map((document) => document.toJS());`;
  return { name: 'Loading them with `yaml`', command: [process.execPath, '-e', script, require.resolve('yaml'), folder] };
}

/** `check` on 1,000 manifests, against only loading them with the library that it reads with. */
export function checkSpeed(folder: string, rounds = 7): Measurement[] {
  const manifests = join(folder, 'manifests');
  writeManifests(manifests, MANIFESTS);
  const check = [join(__dirname, '../lib/cli/main.js'), 'check', manifests];
  const { stdout } = spawnSync(process.execPath, [...check, '--json'], { encoding: 'utf8' });
  if ((JSON.parse(stdout) as { sources?: number }).sources !== MANIFESTS) throw new Error('check did not read every manifest.');
  return race([{ name: '`spark-constructs check`', command: [process.execPath, ...check] }, loadOnly(manifests)], rounds);
}
