/** A wrong call, or input that cannot be read. The message names the cause and the fix; a command exits with 2. */
export class UsageError extends Error {}

export function withFix(cause: string, fix: string): string {
  return `${cause}\n    Fix: ${fix}`;
}

export function refuse(cause: string, fix: string): never {
  throw new UsageError(withFix(cause, fix));
}
