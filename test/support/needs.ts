import { spawnSync } from 'node:child_process';

/** Whether something is there, and what to say if it is not. */
export type Need = [met: unknown, missing: string];

export function needsProgram(program: string): Need {
  return [spawnSync(program, ['--help']).error === undefined, `${program} is not on the PATH`];
}

export function needsFolder(variable: string): Need {
  return [process.env[variable], `${variable} is not set`];
}

/** `test`, or a skipped test that gives the first need that is not met, in the form that skip-reporter.js reads. */
export function testIf(...needs: Need[]): (title: string, body: () => void | Promise<void>) => void {
  const missing = needs.find(([met]) => !met)?.[1];
  return (title, body) => (missing === undefined ? test(title, body) : test.skip(`${title} (skipped: ${missing})`, body));
}
