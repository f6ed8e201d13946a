import type { Construct } from 'constructs';
import type { Preset } from '../model/props/preset';
import type { SparkShuffleServiceProps } from '../model/props/servers';
import { SHUFFLE_SERVICE_PORT } from '../spark/ports';
import { SparkWorkload } from './workload';

/**
 * Spark's external shuffle service on each node, so that shuffle files outlive their executor. Upstream does not
 * support it on Kubernetes. It and the executors that use it need Pod Security `privileged`.
 */
export class SparkShuffleService extends SparkWorkload {
  /** The folder on each node that the service shares with executors. */
  readonly hostPath: string;
  /** The port on which the service listens, at the node's own address. */
  readonly port: number;

  /** @param presets Defaults and list items from subclasses or wrappers. Where two defaults differ, the later one wins. */
  constructor(scope: Construct, id: string, props: SparkShuffleServiceProps, ...presets: readonly Preset[]) {
    super(scope, id, 'shuffle-service', props, presets);
    this.hostPath = props?.hostPath;
    this.port = props?.port ?? SHUFFLE_SERVICE_PORT;
  }
}
