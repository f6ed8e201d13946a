import { decode } from './decode';
import { formatOfName, formatOfText } from './format';
import { LIMITS } from './limits';
import { readManifests } from './manifest/read-manifests';
import { readProperties } from './properties';
import { Refusal, toProblem } from './refusal';
import { readScript } from './submit/read-script';
import type { ReadResult } from './types';

function sizeOf(value: unknown): number {
  return typeof value === 'object' && value !== null
    ? Object.values(value).reduce((sum: number, item) => sum + sizeOf(item), 1)
    : 1;
}

/** Judging a source compares its parts with each other, so the limit on a file's size does not bound the time. */
function withinLimit({ sources, problems }: ReadResult): ReadResult {
  const kept = sources.filter((source) => {
    const parts = 'value' in source ? source.value.spec : [source.conf, 'args' in source && source.args];
    if (source.type === 'other' || sizeOf(parts) <= LIMITS.sourceValues) return true;
    const message = `This has more than the limit of ${LIMITS.sourceValues} values.`;
    problems.push({ file: source.file, line: source.line, message, fix: 'Move data into a file that the job reads.' });
    return false;
  });
  return { sources: kept, problems };
}

/**
 * Finds what a file says about Spark. Bad input comes back as problems, never as an exception, and nothing is run.
 * `fileName` is only a label and a hint: for standard input, any name without a known extension will do.
 */
export function readSources(fileName: string, bytes: Uint8Array): ReadResult {
  try {
    const text = decode(bytes);
    switch (formatOfName(fileName) ?? formatOfText(text)) {
      case 'manifest':
        return withinLimit(readManifests(fileName, text));
      case 'properties':
        return withinLimit(readProperties(fileName, text));
      case 'script':
        return withinLimit(readScript(fileName, text));
      case undefined:
        throw new Refusal(
          1,
          'This does not look like a manifest, a spark-defaults.conf or a shell script that calls spark-submit.',
          'If it is one of them, put it in a file whose name ends in .yaml, .json, .conf or .sh.',
        );
    }
  } catch (error) {
    return { sources: [], problems: [toProblem(fileName, error)] };
  }
}
