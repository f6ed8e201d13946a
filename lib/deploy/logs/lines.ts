// Spark's own layout, and the JSON of Spark 4 and of `logging.format`.
const TEXT_EVENT = /^\d\d\/\d\d\/\d\d \d\d:\d\d:\d\d (TRACE|DEBUG|INFO|WARN|ERROR|FATAL) /;
const JSON_EVENT = /^\{"ts":"[^"]*","level":"(\w+)"/;
// Argo Workflows runs a step's program under one of its own, which logs too, and repeats the exit code last.
const ARGO_LINE = /^time="?\d{4}-\S+ level=info .* argo=true\b/i;
const ARGO_EXIT = /^Error: exit status \d+$/;
const SHOWN_FRAMES = 3;
const KEPT_LINES = 3000;
const LONGEST_LINE = 2000;

/** Undefined for a line that the program itself has printed, or that continues another. */
export function levelOf(line: string): string | undefined {
  return (TEXT_EVENT.exec(line) ?? JSON_EVENT.exec(line))?.[1];
}

export function isFrame(line: string): boolean {
  return /^\t+(at \S+\(.*\)|\.\.\. \d+ more)/.test(line);
}

/** Returns a function that tells, for each line in turn, whether it is Argo's. */
function argoLines(): (line: string) => boolean {
  let isUnderArgo = false;
  return (line) => {
    const isEvent = ARGO_LINE.test(line);
    isUnderArgo ||= isEvent;
    return isEvent || (isUnderArgo && ARGO_EXIT.test(line));
  };
}

/** Nothing marks the end of an event that has several lines, so only those are hidden whose form is known. */
function continuationOf(info: string): (line: string) => boolean {
  // A task's failure, which a warning has shown already.
  let isInTraceback = info.endsWith('Traceback (most recent call last):');
  let isInFailure = isInTraceback;
  return (line) => {
    isInFailure ||= isFrame(line);
    if (isInTraceback) {
      isInTraceback = line.startsWith(' ');
      return true;
    }
    if (isInFailure) return line === '' || isFrame(line) || /^(Caused by: |\) \[duplicate \d+\]$|Driver stacktrace:$)/.test(line);
    // Such as the settings that Kafka's client lists.
    return /: ?$/.test(info) && line.startsWith('\t');
  };
}

/** Returns a function that gives what to show for each line in turn: no INFO, and only the top of a Java stack. */
export function quietFilter(): (line: string) => string | undefined {
  let continues: ((line: string) => boolean) | undefined;
  let frames = 0;
  const isArgos = argoLines();
  return (line) => {
    if (isArgos(line)) return undefined;
    const level = levelOf(line);
    if (level === undefined && continues?.(line)) return undefined;
    continues = level === 'INFO' ? continuationOf(line) : undefined;
    if (continues) return undefined;
    frames = isFrame(line) ? frames + 1 : 0;
    if (frames <= SHOWN_FRAMES) return line;
    return frames === SHOWN_FRAMES + 1 ? '\t...' : undefined;
  };
}

/** The end of a log, for an explanation. Of each Java stack it keeps one frame. */
export class LogTail {
  #lines: string[] = [];
  readonly #isArgos = argoLines();
  /** When the last line was written, in milliseconds. */
  lastAt: number | undefined;

  get lines(): string[] {
    return this.#lines.slice(-KEPT_LINES);
  }

  push(line: string, at: number): void {
    if (this.#isArgos(line)) return;
    this.lastAt = at;
    if (isFrame(line) && isFrame(this.#lines.at(-1) ?? '')) return;
    if (this.#lines.push(line.slice(0, LONGEST_LINE)) > 2 * KEPT_LINES) this.#lines = this.lines;
  }
}
