import { ui } from '../../deploy/actions/ui';
import { refuse } from '../command';
import { clusterCommand, projectOptionsOf, workloadNameOf } from './command';

export const command = clusterCommand({
  usage: `Usage: spark-constructs ui NAME [options]

Forwards a local port to the web UI of a running driver, a history server or a Spark Connect server, and
prints the link. The port stays open until Ctrl-C. For a Connect server it also prints the address for clients.

Example:
  spark-constructs ui orders --port 4040

Options:
  --step STEP           Which step of a pipeline, if several are running.
  --port PORT           The port on this machine. Default: any free port.`,
  exitStatus: '0 after Ctrl-C, 2 nothing is running or the command line is wrong.',
  options: { step: { type: 'string' }, port: { type: 'string' } },
  async run(invocation, host, terminal) {
    const name = workloadNameOf('ui', invocation);
    const { step, port = '0' } = invocation.values as Partial<Record<string, string>>;
    if (!/^\d{1,5}$/.test(port) || Number(port) > 65_535)
      refuse(`--port is ${JSON.stringify(port)}.`, 'give a number, such as 4040.');
    await ui(host, { ...projectOptionsOf(invocation), name, step, port: Number(port) }, (links) => {
      terminal.print(links, [links.url, ...(links.remote ? [links.remote] : [])].join('\n'));
      terminal.notify(`This leads to ${links.namespace}/${name} in context ${links.context}, until you press Ctrl-C.`);
    });
    return 0;
  },
});
