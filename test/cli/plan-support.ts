import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf } from '../support/folder';

const ROOT = join(__dirname, '..', '..');

/** Runs the built command. */
export function cli(cwd: string, ...args: string[]) {
  return spawnSync(process.execPath, [join(ROOT, 'build/lib/cli/main.js'), ...args], { cwd, encoding: 'utf8' });
}

/** A project that has this checkout, its peers and some of its tools, by links. */
export function project(files: Record<string, string | Buffer>, ...tools: string[]): string {
  const folder = folderOf({ 'package.json': '{}', ...files });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules', 'spark-constructs'), 'junction');
  for (const name of ['cdk8s', 'constructs', ...tools])
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  return folder;
}
