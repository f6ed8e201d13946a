// Finds the packages that the user's program loads, which are not the command's own if it was installed elsewhere, as by npx.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The file that `name` leads to when the file `from` imports it, if that package is installed. */
export function lookUp(name: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(name);
  } catch {
    return undefined;
  }
}

/**
 * The folders from which a program in `folder` may get cdk8s, the likeliest first: that of its own copy of this library, itself,
 * and the command's. They have different copies of cdk8s if the library is linked or the command is installed elsewhere.
 */
export function cdk8sFoldersOf(folder: string): string[] {
  const library = lookUp('spark-constructs/package.json', join(folder, 'package.json'));
  const folders = [...(library === undefined ? [] : [dirname(library)]), folder, __dirname];
  return folders.filter((candidate) => lookUp('cdk8s', join(candidate, 'package.json')) !== undefined);
}
