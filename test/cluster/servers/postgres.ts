import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Need } from '../../support/needs';
import { until } from '../support/kubectl';
import { settings } from '../support/settings';
import { freePort, HOST, scratch, serve } from './process';

export const needsPostgres: Need = [settings.postgresFolder, 'SPARK_TEST_POSTGRES_BIN is not set'];

const NOBODY = 65_534;

/** A server with the user `etl`, after some SQL. Returns its JDBC URL. */
export async function startPostgres(password: string, sql = 'SELECT 1'): Promise<string> {
  const cwd = scratch();
  const port = await freePort();
  // PostgreSQL refuses to run as root.
  const options = { cwd, ...(process.getuid?.() === 0 && { uid: NOBODY, gid: NOBODY }) };
  const program = (name: string) => join(settings.postgresFolder!, name);
  writeFileSync(join(cwd, 'password'), password);
  writeFileSync(join(cwd, 'hba'), 'host all all all scram-sha-256\n');
  execFileSync(program('initdb'), ['-D', 'data', '-U', 'etl', '--pwfile=password', '--no-sync', '-A', 'scram-sha-256'], options);
  const flags = ['-h', HOST, '-p', String(port), '-k', cwd, '-F', '-c', `hba_file=${cwd}/hba`];
  const log = await serve([program('postgres'), '-D', 'data', ...flags], port, options);
  await until('PostgreSQL to be ready', () => log().includes('ready to accept connections'));
  const env = { PGPASSWORD: password, PGHOST: HOST, PGPORT: String(port), PGUSER: 'etl' };
  execFileSync(program('psql'), ['-d', 'postgres', '-c', sql], { env });
  return `jdbc:postgresql://${HOST}:${port}/postgres`;
}
