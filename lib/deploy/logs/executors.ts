// Spark deletes an executor as soon as it has ended, so its log must be read while it runs.
import { type Api, ApiError } from '../kube/api';
import { failureOf, hasLog, type Pod, withRole } from '../kube/pods';
import { LogTail } from './lines';
import { followLog } from './read';

/** Each log that is followed holds a connection to the API server. */
export const MOST_FOLLOWED_EXECUTORS = 20;

export type OnExecutorLine = (line: string, executor: Pod) => void;

export class ExecutorLogs {
  /** The end of each log that was followed, by the pod's uid. */
  readonly tails = new Map<string | undefined, LogTail>();
  readonly #following = new Set<Promise<void>>();

  /** @param onLine Without it, logs are read only to learn why executors fail. */
  constructor(
    private readonly api: Api,
    private readonly podWith: (uid: string | undefined) => Pod | undefined,
    private readonly signal: AbortSignal,
    private readonly onLine?: OnExecutorLine,
  ) {}

  /** Begins to follow those that are of interest. `everyPod` includes the pods that have gone. */
  update(everyPod: readonly Pod[]): void {
    const executors = withRole(everyPod, 'executor');
    const failed = executors.filter((pod) => failureOf(pod)?.isOfSpark);
    // A healthy run costs no reading. Once an executor has failed, those that replace it are likely to fail alike.
    const isExplained = failed.some(({ metadata }) => this.tails.get(metadata.uid)?.lastAt !== undefined);
    if (this.onLine === undefined && (failed.length === 0 || isExplained)) return;
    const most = this.onLine ? MOST_FOLLOWED_EXECUTORS : 3;
    for (const pod of this.onLine ? executors : executors.toReversed()) {
      const { uid } = pod.metadata;
      if (this.#following.size >= most || this.tails.has(uid) || !hasLog(pod) || !this.podWith(uid)) continue;
      const following: Promise<void> = this.#follow(pod).finally(() => this.#following.delete(following));
      this.#following.add(following);
    }
  }

  async #follow(pod: Pod): Promise<void> {
    const tail = new LogTail();
    this.tails.set(pod.metadata.uid, tail);
    const onLine = (line: string, at: number): void => {
      tail.push(line, at);
      this.onLine?.(line, pod);
    };
    try {
      await followLog(this.api, () => this.podWith(pod.metadata.uid), onLine, this.signal);
    } catch (error) {
      // This must not end the watch of the run.
      this.onLine?.(`Its log cannot be read: ${error instanceof ApiError ? error.message : String(error)}`, pod);
    }
  }
}
