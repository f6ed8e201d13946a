import { setTimeout as sleep } from 'node:timers/promises';
import { type Api, ApiError, hasReason, type LogOptions, UNREACHABLE } from '../kube/api';
import { mainContainerOf, mainStatusOf, type Pod, terminationOf } from '../kube/pods';

/** `at` is when the line was written, in milliseconds. */
export type OnLine = (line: string, at: number) => void;

function split(stamped: string): { time: string; text: string } {
  const [, time = '', text = stamped] = /^(\d{4}-\S+) ([^]*)/.exec(stamped) ?? [];
  return { time, text };
}

/** What a pod has logged so far. While its container waits to be restarted, that is the last one's log. */
export async function readLog(
  api: Api,
  pod: Pod,
  onLine: OnLine,
  options: Pick<LogOptions, 'tailLines' | 'previous'> = {},
): Promise<void> {
  for await (const stamped of api.log(pod, { container: mainContainerOf(pod), ...options })) {
    const { time, text } = split(stamped);
    onLine(text, Date.parse(time));
  }
}

/**
 * Follows a log to its end, with no line lost or repeated when the connection breaks or the file is rotated.
 * @param current The pod as it is now, or undefined once it has gone.
 */
export async function followLog(api: Api, current: () => Pod | undefined, onLine: OnLine, signal: AbortSignal): Promise<void> {
  // A log can be taken up again only at a whole second.
  let second = '';
  let seen = new Set<string>();
  for (let pod = current(); pod && !signal.aborted; pod = current()) {
    const isLast = terminationOf(mainStatusOf(pod)) !== undefined && pod.spec.restartPolicy !== 'Always';
    const options = { container: mainContainerOf(pod), follow: !isLast, sinceTime: second === '' ? undefined : `${second}Z` };
    const repeated = new Set(seen);
    try {
      for await (const stamped of api.log(pod, options, signal)) {
        if (repeated.has(stamped)) continue;
        const { time, text } = split(stamped);
        if (time.slice(0, 19) > second) {
          second = time.slice(0, 19);
          seen = new Set();
        }
        seen.add(stamped);
        onLine(text, Date.parse(time));
      }
      if (isLast) return;
    } catch (error) {
      if (!(error instanceof ApiError) || hasReason(error, 'Forbidden')) throw error;
      if (hasReason(error, 'NotFound') || (isLast && !hasReason(error, UNREACHABLE))) return;
    }
    // The pod's status says within moments whether that was the end.
    for (let waits = 0; waits < 20 && current() === pod && !signal.aborted; waits++) await sleep(100);
  }
}
