import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, HOST, scratch, serve } from './process';

/** A server with the database `shop` and its user `etl`. Returns its JDBC URL, for MySQL's driver. */
export async function startMariaDb(password: string): Promise<string> {
  const folder = scratch();
  const port = await freePort();
  const common = ['--no-defaults', `--datadir=${folder}/data`, ...(process.getuid?.() === 0 ? ['--user=root'] : [])];
  execFileSync('mariadb-install-db', [...common, '--skip-test-db'], { stdio: 'pipe' });
  const literal = `'${password.replace(/['\\]/g, '\\$&')}'`;
  const setUp = join(folder, 'set-up.sql');
  writeFileSync(setUp, `CREATE DATABASE shop;\nGRANT ALL ON shop.* TO etl IDENTIFIED BY ${literal};\n`);
  const place = [`--bind-address=${HOST}`, `--port=${port}`, `--socket=${folder}/socket`, '--skip-name-resolve'];
  // Without --gdb it ignores the SIGINT that ends it.
  await serve(['mariadbd', ...common, ...place, `--init-file=${setUp}`, '--gdb'], port);
  return `jdbc:mysql://${HOST}:${port}/shop`;
}
