import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const folders: string[] = [];

afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A folder that stands for a container: its `bin` comes first on the PATH, and holds stand-ins for programs. */
export class Shell {
  readonly folder = mkdtempSync(join(tmpdir(), 'spark-shell-'));

  constructor() {
    folders.push(this.folder);
  }

  write(name: string, text: string): string {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { mode: 0o755 });
    return path;
  }

  read(name: string): string {
    return existsSync(join(this.folder, name)) ? readFileSync(join(this.folder, name), 'utf8') : '';
  }

  standIn(program: string, body: string): string {
    return this.write(`bin/${program}`, `#!/usr/bin/env bash\n${body}\n`);
  }

  run([program, ...args]: string[], env: Record<string, string> = {}) {
    const variables = { PATH: `${this.folder}/bin:${process.env.PATH}`, TMPDIR: this.folder, ...env };
    return spawnSync(program!, args, {
      env: variables,
      cwd: this.folder,
      encoding: 'utf8',
      timeout: 60_000,
      killSignal: 'SIGKILL',
    });
  }
}

/** For a stand-in: prints its arguments so that `words()` can read them. */
export const PRINT_WORDS = `printf '%s\\0' "$@"`;

export const words = (output: string) => output.split('\0').slice(0, -1);
