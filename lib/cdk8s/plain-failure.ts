import { inspect } from 'node:util';

/**
 * Has Node print only the message of an error, if nothing catches it. A stack trace, and the line of cdk8s that Node
 * quotes above one, would bury the findings.
 */
export function withoutTrace(error: Error): Error {
  error.stack = `${error.name}: ${error.message}`;
  if (process.listenerCount('uncaughtException') > 0) return error;
  const report = (thrown: unknown): void => {
    process.stderr.write(`${thrown === error ? error.message : inspect(thrown)}\n`);
    process.exit(1);
  };
  process.once('uncaughtException', report);
  // By then it has been caught.
  setImmediate(() => process.off('uncaughtException', report));
  return error;
}
