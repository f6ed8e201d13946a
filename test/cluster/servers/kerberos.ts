import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needsProgram } from '../../support/needs';
import { freePort, HOST, scratch, serve } from './process';

const REALM = 'EXAMPLE.TEST';
export const PRINCIPAL = `etl@${REALM}`;
export const needsKerberos = needsProgram('kadmin.local');

/** MIT's KDC with one principal. Returns the clients' krb5.conf and that one's keytab. */
export async function startKerberos() {
  const cwd = scratch();
  const port = await freePort();
  const address = `${HOST}:${port}`;
  const config = `[libdefaults]\ndefault_realm = ${REALM}\nudp_preference_limit = 1\n[realms]\n${REALM} = {\nkdc = ${address}\n}\n`;
  const files = `database_name = ${cwd}/db\nkey_stash_file = ${cwd}/stash\nkdc_listen = ${address}\nkdc_tcp_listen = ${address}`;
  writeFileSync(join(cwd, 'krb5.conf'), config);
  writeFileSync(join(cwd, 'kdc.conf'), `[realms]\n${REALM} = {\n${files}\n}\n`);
  const options = { cwd, env: { ...process.env, KRB5_CONFIG: join(cwd, 'krb5.conf'), KRB5_KDC_PROFILE: join(cwd, 'kdc.conf') } };
  execFileSync('kdb5_util', ['create', '-s', '-P', 'unused'], options);
  for (const query of [`addprinc -randkey ${PRINCIPAL}`, `ktadd -k keytab ${PRINCIPAL}`])
    execFileSync('kadmin.local', ['-q', query], { ...options, stdio: 'pipe' });
  await serve(['krb5kdc', '-n'], port, options);
  return { config, keytab: readFileSync(join(cwd, 'keytab')) };
}
