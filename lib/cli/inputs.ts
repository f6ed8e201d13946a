import { closeSync, fstatSync, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { formatOfName, LIMITS, type Problem, readSources, type Source } from '../importer/read';
import { UsageError } from './command';

const STDIN = '<stdin>';
const CHUNK = 64 * 1024;
const CAUSES: Readonly<Record<string, string>> = { ENOENT: 'There is no such file or folder', EACCES: 'It may not be read' };

export interface Inputs {
  /** Every file that was tried, in order. */
  readonly files: string[];
  readonly sources: Source[];
  readonly problems: Problem[];
  /** Files that were asked for by name, and say nothing about Spark. */
  readonly empty: string[];
}

/** Stops just past the limit, so that a huge file or an endless pipe is refused without being held. */
function readBounded(descriptor: number): Buffer {
  const stats = fstatSync(descriptor);
  const chunks: Buffer[] = [];
  for (let total = 0; total <= LIMITS.bytes;) {
    const beyondKnownSize = stats.isFile() ? 1024 : CHUNK;
    const chunk = Buffer.allocUnsafe(stats.size > total ? Math.min(stats.size, LIMITS.bytes + 1) : beyondKnownSize);
    try {
      const length = readSync(descriptor, chunk);
      if (length === 0) break;
      chunks.push(chunk.subarray(0, length));
      total += length;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Windows ends a pipe with an error, and a pipe that does not block has to be asked again.
      if (code === 'EOF') break;
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
  return Buffer.concat(chunks);
}

function readFile(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    return readBounded(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Whether a file that was merely found in a folder is about Spark. Helm charts and CI files lie beside manifests. */
function mentionsSpark(bytes: Buffer): boolean {
  const text = bytes.toString('latin1').replaceAll('\0', '');
  return /sparkoperator|spark\.apache\.org|kind\W+(Scheduled)?Spark|spark\d?[-_]submit|spark-kubernetes-|^\s*spark\./im.test(
    text,
  );
}

class Reader {
  readonly inputs: Inputs = { files: [], sources: [], problems: [], empty: [] };
  private readonly seen = new Set<string>();

  read(path: string): void {
    if (path === '-') this.attempt(STDIN, () => this.file(STDIN, readBounded(0), true));
    else this.attempt(path, () => (statSync(path).isDirectory() ? this.folder(path) : this.file(path, readFile(path), true)));
  }

  private folder(path: string): void {
    const real = realpathSync(path);
    if (this.seen.has(real)) return;
    this.seen.add(real);
    for (const entry of readdirSync(path, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      const inner = join(path, entry.name);
      this.attempt(inner, () => {
        const target = entry.isSymbolicLink() ? statSync(inner, { throwIfNoEntry: false }) : entry;
        if (target?.isDirectory()) this.folder(inner);
        else if (target?.isFile() && formatOfName(entry.name)) this.file(inner, readFile(inner), false);
      });
    }
  }

  private file(name: string, bytes: Buffer, isNamed: boolean): void {
    if (this.seen.has(`file ${join(name)}`)) return;
    this.seen.add(`file ${join(name)}`);
    const { sources, problems } = readSources(name, bytes);
    // A whole Pod among a repository's files is rarely a template for Spark.
    const isForeignPod = (source: Source): boolean =>
      source.type === 'pod-template' && !/spark|driver|executor|template/i.test(name + JSON.stringify(source.value));
    const kept = isNamed
      ? sources
      : sources.filter((source) => !isForeignPod(source) && (source.type !== 'other' || source.kind));
    this.inputs.files.push(name);
    for (const source of kept) this.inputs.sources.push(source);
    if (problems.length > 0 && (isNamed || mentionsSpark(bytes)))
      for (const problem of problems) this.inputs.problems.push(problem);
    if (isNamed && problems.length === 0 && sources.length === 0) this.inputs.empty.push(name);
  }

  private attempt(file: string, read: () => void): void {
    try {
      read();
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (code === undefined || syscall === undefined) throw error;
      this.inputs.files.push(file);
      this.inputs.problems.push({
        file,
        line: 0,
        message: `${CAUSES[code] ?? `It cannot be read (${code})`}.`,
        fix: 'Check the path.',
      });
    }
  }
}

/** Reads files, folders and standard input, which is `-` or else the default when it is not a terminal. */
export function readInputs(paths: readonly string[]): Inputs {
  if (paths.length === 0 && isatty(0)) throw new UsageError('no file was given. Name files or folders, or pipe one in.');
  const reader = new Reader();
  for (const path of paths.length === 0 ? ['-'] : paths) reader.read(path);
  const { sources, problems } = reader.inputs;
  if (problems.length === 0 && sources.every(({ type }) => type === 'other')) {
    throw new UsageError(
      `found no Spark resource, pod template, conf file or spark-submit command in ${paths.length === 0 ? 'standard input' : paths.join(', ')}.`,
    );
  }
  return reader.inputs;
}
