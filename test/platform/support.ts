import { App } from 'cdk8s';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Finding, findings } from 'spark-constructs';
import { parseAllDocuments } from 'yaml';
import { type Define, findingsOf, quietly } from '../support/synth';

const folders: string[] = [];

afterAll(() => {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
});

export function temporaryFolder(): string {
  folders.push(mkdtempSync(join(tmpdir(), 'spark-constructs-')));
  return folders.at(-1)!;
}

/** Reads as kubectl and Helm do: YAML 1.1. */
export function parseObjects(text: string): any[] {
  return parseAllDocuments(text, { version: '1.1' })
    .map((document) => document.toJS())
    .filter(Boolean);
}

/** Synthesizes an App into a folder. */
export function written(define: (app: App) => unknown, props: ConstructorParameters<typeof App>[0] = {}) {
  const outdir = temporaryFolder();
  const app = new App({ ...props, outdir });
  define(app);
  quietly(() => app.synth());
  const all = readdirSync(outdir, { recursive: true }) as string[];
  const files = all.filter((path) => statSync(join(outdir, path)).isFile()).sort();
  const text = (path: string) => readFileSync(join(outdir, path), 'utf8');
  return { app, outdir, files, text, objects: (path: string) => parseObjects(text(path)) };
}

export function appFindings(define: (app: App) => unknown): Finding[] {
  const app = new App();
  define(app);
  return findings(app);
}

/** The findings of one rule, in a chart. */
export function found(rule: string, define: Define): Finding[] {
  return findingsOf(define).filter((finding) => finding.rule === rule);
}

/** The text of a chart's bad props. */
export function refusals(define: Define): string {
  return found('invalid-props', define)
    .map(({ message, fix }) => `${message} ${fix}`)
    .join('\n');
}

export function run(program: string, args: string[], input?: string): string {
  const { status, stdout, stderr } = spawnSync(program, args, { input, encoding: 'utf8', maxBuffer: 64 * 1024 * 1024 });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed: ${stderr}`);
  return stdout;
}

/** An object as Argo CD compares it: with each matching expression of `ignoreDifferences` run inside `del()`. */
export function withoutIgnored(object: any, ignoreDifferences: any[]): any {
  const expressions = ignoreDifferences
    .filter(({ group, kind }) => kind === object.kind && object.apiVersion.startsWith(`${group}/`))
    .flatMap(({ jqPathExpressions }) => jqPathExpressions);
  return JSON.parse(run('jq', [['.', ...expressions.map((path) => `del(${path})`)].join(' | ')], JSON.stringify(object)));
}

/** Has the form of kubeseal's output, and decrypts to nothing. */
export const SEALED = Buffer.concat([Buffer.from([2, 0]), Buffer.alloc(512 + 24, 7)]).toString('base64');
