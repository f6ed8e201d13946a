import { publish } from '../../deploy/actions/publish';
import { refuse } from '../command';
import { clusterCommand, projectOptionsOf } from './command';

export const command = clusterCommand({
  usage: `Usage: spark-constructs publish [options]

Pushes code that is too large for a manifest, as an image, to the repository that the assets.repository
prop names. An image that is already there is skipped. Run it before kubectl or a GitOps controller
applies the manifests; deploy, run and pulumi up push by themselves. It needs the crane command,
and does not contact a cluster.

Example:
  spark-constructs publish --env production

Options:
  --env NAME            Pushes only this environment's code. Default: all environments.
  --app PATH            The project's folder, or a .ts or .js module. Default: the current folder.
  --export NAME         The module's function to use, if it exports several.
  --stack NAME          The Pulumi stack whose settings to use, if there are several.
  --json                Prints the images as JSON.`,
  exitStatus:
    '0 every image is in its repository; 1 the definition has errors;\n2 a registry refused, crane is missing, or the command line is wrong.',
  options: { env: { type: 'string' }, app: { type: 'string' }, export: { type: 'string' }, stack: { type: 'string' } },
  isOffCluster: true,
  interrupted: 'Interrupted. Nothing is lost: run the command again to finish.',
  async run(invocation, host, terminal) {
    if (invocation.positionals.length > 0) refuse('publish takes no names.', 'leave them out: it pushes only what is missing.');
    const images = await publish(host, projectOptionsOf(invocation));
    const lines = images.map(({ image, pushed }) => `${image} ${pushed ? 'was pushed' : 'is there already'}.`);
    terminal.print({ images }, lines.join('\n') || 'Nothing to push: all the code travels in the manifests.');
    return 0;
  },
});
