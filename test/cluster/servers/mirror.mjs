// A company's repository behind TLS and a login, and a proxy that leads to that and nowhere else. Prints each request.
import { Buffer } from 'node:buffer';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import process from 'node:process';

const { host, port, proxyPort, name, login, key, certificate, upstreams } = JSON.parse(process.argv[2]);
const log = (line) => process.stdout.write(`${line}\n`);

async function answer({ method, url, headers }, response) {
  if (headers.authorization !== `Basic ${Buffer.from(login).toString('base64')}`)
    return response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="A realm of its own"' }).end();
  const [, kind, path] = /^\/(\w+)(.*)/.exec(url) ?? [];
  if (!upstreams[kind]) return response.writeHead(404).end();
  const upstream = await globalThis.fetch(upstreams[kind] + path, { method });
  const body = Buffer.from(await upstream.arrayBuffer());
  log(`served ${upstream.status} ${url}`);
  response
    .writeHead(upstream.status, { 'Content-Type': upstream.headers.get('content-type') ?? 'application/octet-stream' })
    .end(body);
}

function tunnel({ url }, client) {
  client.on('error', () => undefined);
  log(`${url === `${name}:443` ? 'tunnelled' : 'refused'} ${url}`);
  if (url !== `${name}:443`) return client.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  const server = connect(port, host, () => client.write('HTTP/1.1 200 OK\r\n\r\n') && client.pipe(server).pipe(client));
  server.on('error', () => client.destroy());
}

https.createServer({ key: readFileSync(key), cert: readFileSync(certificate) }, answer).listen(port, host);
http
  .createServer(({ url }, response) => {
    log(`refused ${url}`);
    response.writeHead(403).end();
  })
  .on('connect', tunnel)
  .listen(proxyPort, host);
