// Writes lib/generated/spark-keys.json and spark-key.ts. See README.md in this folder.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compareLines, formatLine, parseLine } from '../../lib/spark/keys/lines';
import { format } from './format';
import { keyTypeLines } from './key-type';
import { merge } from './merge';
import { openHome, readRelease } from './release';
import { disagreements } from './verify';

const GENERATED = join(__dirname, '..', '..', 'lib', 'generated');

function generate(paths: readonly string[]): void {
  const homes = paths.map(openHome).sort((a, b) => compareLines(parseLine(a.version), parseLine(b.version)));
  const newest = homes.at(-1);
  if (!newest) throw new Error('Usage: tsx scripts/spark-keys/generate.ts SPARK_HOME...');
  if (new Set(homes.map(({ version }) => formatLine(parseLine(version)))).size < homes.length) {
    throw new Error('Give one release of each line: its newest.');
  }

  const releases = homes.map((home) => {
    console.error(`Reading Spark ${home.version}`);
    return readRelease(home, newest);
  });
  const problems = releases.flatMap(disagreements);
  if (problems.length > 0) throw new Error(`lib/spark/keys/grammar.ts does not parse as Spark does:\n${problems.join('\n')}`);

  const catalogue = merge(releases);
  writeFileSync(join(GENERATED, 'spark-keys.json'), format(catalogue));
  writeFileSync(join(GENERATED, 'spark-key.ts'), `${keyTypeLines(catalogue).join('\n')}\n`);
  console.error(`Wrote ${Object.keys(catalogue.keys).length} keys and ${Object.keys(catalogue.families).length} families`);
}

try {
  generate(process.argv.slice(2));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
