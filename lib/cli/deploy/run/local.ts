import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runLocally } from '../../../deploy/local/run';
import { assertParameters } from '../../../deploy/runs/parameters';
import { type ExitStatus, type Invocation, refuse } from '../../command';
import { loadDefinition, soundEnvironment } from '../definition';
import { logPrinter, print, say } from '../terminal';
import type { RunOptions } from './options';
import { endingText, exitStatusOf } from './report';
import { unitNamed } from './target';

export async function runHere(
  name: string,
  { given }: RunOptions,
  invocation: Invocation,
  signal: AbortSignal,
): Promise<ExitStatus> {
  const folder = mkdtempSync(join(tmpdir(), 'spark-constructs-local-'));
  try {
    const { units } = soundEnvironment(loadDefinition(invocation, { local: { name, given, folder } }));
    const { noun, workload } = unitNamed(name, units, invocation);
    if (workload?.local === undefined) refuse(`${name} is a ${noun}, which has no program of yours.`, 'name a job or a stream.');
    assertParameters(`${noun} ${name}`, workload.parameters, given);
    const result = await runLocally({ say, signal }, workload.local, folder, logPrinter(invocation));
    say(endingText(`The local run of ${name}`, result, invocation));
    print(invocation, { name, ...result }, '');
    return exitStatusOf([result]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
