import ignore, { type Ignore } from 'ignore';
import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { readText } from './files';

/** One `.gitignore`, and the folder that its patterns start from. */
export interface IgnoreFile {
  readonly folder: string;
  readonly patterns: Ignore;
}

/** Git's own default for case depends on the machine. */
export function matcherOf(patterns: string | readonly string[]): Ignore {
  return ignore({ ignorecase: false, allowRelativePaths: true }).add(patterns);
}

export function slashed(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/');
}

export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

export function ignoreFileIn(folder: string): IgnoreFile[] {
  const path = join(folder, '.gitignore');
  return existsSync(path) ? [{ folder, patterns: matcherOf(readText(path)) }] : [];
}

/** The nearest file that has a say decides. */
export function isIgnored(path: string, isFolder: boolean, files: readonly IgnoreFile[]): boolean {
  for (const { folder, patterns } of files.toReversed()) {
    const { ignored, unignored } = patterns.test(slashed(folder, path) + (isFolder ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/**
 * The files above a folder, outermost first: up to the repository's top, or in an export without `.git` up to the working
 * directory. Each machine's own lists, such as `.git/info/exclude`, would make the archive differ between machines.
 */
export function ignoreFilesAbove(folder: string, cwd: string): IgnoreFile[] {
  const chain = [folder];
  for (let last = folder; dirname(last) !== last; last = dirname(last)) chain.unshift(dirname(last));
  const top = chain.findLast((each) => existsSync(join(each, '.git'))) ?? cwd;
  const files = chain.slice(0, -1).flatMap((each) => (isInside(each, top) ? ignoreFileIn(each) : []));
  // A folder that is named is wanted, even if it is a build's ignored output.
  return files.filter((file) => !isIgnored(folder, true, [file]));
}
