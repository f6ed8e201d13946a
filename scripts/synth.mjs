// `cdk8s synth`, without the stack trace of its own that it prints after a failed app's findings.
import { createRequire } from 'node:module';
import { argv } from 'node:process';

argv.splice(2, 0, 'synth', '--no-check-upgrade');
createRequire(import.meta.url)('../node_modules/cdk8s-cli/bin/cdk8s');
// Not before: its argument parser reads the stack while it loads.
Error.stackTraceLimit = 0;
