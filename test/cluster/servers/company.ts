import { join } from 'node:path';
import { settings } from '../support/settings';
import { certificates, freePort, HOST, serve } from './process';

/** A name that only the proxy knows. */
const NAME = 'repo.example.test';

/** The repository, for the user `etl`, by its address and by the name behind the proxy. */
export async function startCompany(password: string) {
  const tls = certificates(NAME);
  const [port, proxyPort] = [await freePort(), await freePort()];
  const upstreams = {
    maven: settings.mavenMirror ?? 'https://repo1.maven.org/maven2',
    python: settings.pythonIndex ?? 'https://pypi.org/simple',
  };
  const options = { host: HOST, port, proxyPort, name: NAME, login: `etl:${password}`, ...tls, upstreams };
  const log = await serve([process.execPath, join(__dirname, 'mirror.mjs'), JSON.stringify(options)], proxyPort);
  return { direct: `https://${HOST}:${port}`, proxied: `https://${NAME}`, proxy: `http://${HOST}:${proxyPort}`, tls, log };
}
