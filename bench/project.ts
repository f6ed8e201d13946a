import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Contender, race, report } from './measure';

/** Modules of about 4 KiB, no two alike. */
function writeProject(dir: string, modules: number): void {
  mkdirSync(dir);
  writeFileSync(join(dir, 'main.py'), 'import step_0\n');
  for (let module = 0; module < modules; module++) {
    const functions = Array.from(
      { length: 50 },
      (_, n) =>
        `def step_${module}_${n}(rows):\n    return rows.where("amount > ${(module * 7919 + n * 104_729) % 99_991}").select("id", "day")\n`,
    );
    writeFileSync(join(dir, `step_${module}.py`), functions.join('\n'));
  }
}

function planOf(name: string, dir: string): Contender {
  return { name, command: [process.execPath, join(__dirname, 'apps', 'folder.js'), dir] };
}

/** A usual project, ten times that, and one that is refused. */
export function projectSizes(folder: string): void {
  writeProject(join(folder, 'usual'), 50);
  writeProject(join(folder, 'large'), 500);
  writeProject(join(folder, 'huge'), 0);
  for (let n = 0; n < 50_000; n++) writeFileSync(join(folder, 'huge', `${n}.csv`), '');
  truncateSync(join(folder, 'huge', '9999.csv'), 2 ** 33);
  const contenders = [
    planOf('500 modules', join(folder, 'large')),
    planOf('50 modules', join(folder, 'usual')),
    planOf('50,000 files and 8 GiB, refused', join(folder, 'huge')),
  ];
  report('A folder of Python', race(contenders, 5));
}
