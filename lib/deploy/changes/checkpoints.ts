// Refuses a stream that would share, and so corrupt, a running stream's checkpoint. A rule checks this within one definition.
import { commandLine } from '../../kube/command-line';
import { describeObject, type KubeObject } from '../../kube/objects';
import { valueAt } from '../../model/data';
import { CHECKPOINT_KEY } from '../../spark/features/stream';
import { podTemplatesOf, settingsOf } from '../state/settings';
import type { ClusterState, Refusal } from './plan-step';

/** A key that is equal for streams that share a checkpoint. It is undefined if there is none, or it is on a pod's own disk. */
function checkpointOf(stream: KubeObject): string | undefined {
  const location = settingsOf(stream)[CHECKPOINT_KEY]?.replace(/\/+$/, '');
  const path = location?.replace(/^file:(\/\/)?/, '');
  if (!path?.startsWith('/')) return location;
  const { containers = [], volumes = [] } = podTemplatesOf(stream)[0]?.spec ?? {};
  const mount = containers
    .flatMap(({ volumeMounts = [] }) => volumeMounts)
    .find(({ mountPath }) => `${path}/`.startsWith(`${mountPath}/`));
  const volume = volumes.find(({ name }) => name === mount?.name);
  const claim = valueAt<string>(volume, ['persistentVolumeClaim', 'claimName']);
  if (mount === undefined || claim === undefined) return undefined;
  return [stream.metadata.namespace, claim, valueAt(mount, ['subPath']), path.slice(mount.mountPath.length)].join('/');
}

/** Only the streams that this command leaves running count. */
export function checkpointRefusal(
  stream: KubeObject,
  title: string,
  { otherStreams, clusterFlags }: ClusterState,
): Refusal | undefined {
  const checkpoint = otherStreams.length > 0 ? checkpointOf(stream) : undefined;
  const other = checkpoint === undefined ? undefined : otherStreams.find((one) => checkpointOf(one) === checkpoint);
  return (
    other && {
      cause: `${title} has the checkpoint of ${describeObject(other)}, which would go on running beside it`,
      fix: `give it a checkpoint of its own, or first stop the other with \`${commandLine(`spark-constructs stop ${other.metadata.name} --namespace ${other.metadata.namespace}`, clusterFlags)}\`.`,
    }
  );
}
