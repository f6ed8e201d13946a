import { freePort, HOST, serve } from './process';

const RECEIVER = `require('node:http')
  .createServer(async (request, response) => {
    console.log(JSON.stringify({ path: request.url, body: await require('node:stream/consumers').text(request) }));
    response.end();
  })
  .listen(process.argv[2], process.argv[1]);`;

/** A webhook whose path is a secret, and the messages that it has been sent. */
export async function startReceiver() {
  const port = await freePort();
  const output = await serve([process.execPath, '-e', RECEIVER, HOST, String(port)], port);
  const messages = () =>
    output()
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(JSON.parse(line).body));
  return { url: `http://${HOST}:${port}/hooks/hunter2`, messages };
}
