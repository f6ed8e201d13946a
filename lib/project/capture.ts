// Runs the user's program in a child process, and collects the plans or bundles that preload.ts writes there.
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { deserialize } from 'node:v8';
import type { Launch } from './launch';
import { LATE_FAILURE_FILE, type ProgramReport, type ProgramRequest, REQUEST_VARIABLE } from './protocol';

/** The reports of all of the program's processes, joined. */
export interface ProgramResult extends ProgramReport {
  /** What the program printed, if it failed. */
  readonly failure?: string;
  /** Why a Pulumi program that did not fail could not work out one of its values. */
  readonly lateFailure?: string;
}

type Question = Pick<ProgramRequest, 'options' | 'recipesOf' | 'wantsPods' | 'bundle'>;

function childEnvOf({ cwd, folder, module, pulumi }: Launch, question: Question, scratch: string): NodeJS.ProcessEnv {
  const request: ProgramRequest = { ...question, outbox: scratch, folder, module, pulumi };
  const preload = join(__dirname, 'preload.js').replace(/["\\]/g, '\\$&');
  return {
    ...process.env,
    [REQUEST_VARIABLE]: JSON.stringify(request),
    NODE_OPTIONS: `--require "${preload}" ${process.env.NODE_OPTIONS ?? ''}`,
    CDK8S_OUTDIR: join(scratch, 'dist'),
    // As under `npx cdk8s synth`, so that the app may name the project's own tools.
    PATH: [join(cwd, 'node_modules', '.bin'), process.env.PATH].join(delimiter),
  };
}

export function capture(launch: Launch, question: Question): ProgramResult {
  const scratch = mkdtempSync(join(tmpdir(), 'spark-constructs-plan-'));
  const log = join(scratch, 'output');
  const output = openSync(log, 'w');
  try {
    mkdirSync(join(scratch, 'dist'));
    const { command, cwd } = launch;
    const how = { cwd, env: childEnvOf(launch, question, scratch), stdio: ['ignore' as const, output, output] };
    const { status, signal, error } =
      typeof command === 'string'
        ? spawnSync(command, { ...how, shell: true })
        : spawnSync(process.execPath, [...command, join(__dirname, 'runner.js')], how);
    const reports = readdirSync(scratch)
      .filter((name) => name.endsWith('.plans'))
      .sort((a, b) => parseInt(a) - parseInt(b))
      .map((name) => deserialize(readFileSync(join(scratch, name))) as ProgramReport);
    const report = {
      plans: reports.flatMap(({ plans }) => plans),
      recipes: reports.flatMap(({ recipes }) => recipes),
      places: reports.flatMap(({ places = [] }) => places),
      pods: reports.flatMap(({ pods = [] }) => pods),
      bundles: reports.flatMap(({ bundles }) => bundles),
    };
    const late = join(scratch, LATE_FAILURE_FILE);
    if (status === 0) return { ...report, lateFailure: existsSync(late) ? readFileSync(late, 'utf8') : undefined };
    return {
      ...report,
      failure: error?.message ?? (readFileSync(log, 'utf8').trim() || `It ended with ${signal ?? `status ${status}`}.`),
    };
  } finally {
    closeSync(output);
    rmSync(scratch, { recursive: true, force: true });
  }
}
