#!/usr/bin/env node
// The entry point of the `spark-constructs` command: parses the arguments, runs one subcommand and sets the exit status.
import { nearest } from '../model/nearest';
import { parseArguments } from './arguments';
import { type Command, type ExitStatus, type Invocation, refuse, UsageError } from './command';
import { commandPointer } from './habits';

/* eslint-disable @typescript-eslint/no-require-imports -- each command loads only what it needs */
const COMMANDS = new Map<string, { summary: string; load: () => { command: Command } }>([
  ['init', { summary: 'Start a cdk8s or Pulumi project', load: () => require('./init') }],
  ['dev', { summary: 'Rerun your own copy of a job each time you save a file', load: () => require('./deploy/dev') }],
  ['run', { summary: 'Deploy one job, run it and follow its log', load: () => require('./deploy/run') }],
  ['diff', { summary: 'Show what deploy would change', load: () => ({ command: require('./deploy/changes').diffCommand }) }],
  [
    'deploy',
    { summary: 'Make a cluster match the definition', load: () => ({ command: require('./deploy/changes').deployCommand }) },
  ],
  [
    'publish',
    { summary: 'Push large code to a registry before kubectl or GitOps deploys it', load: () => require('./deploy/publish') },
  ],
  ['status', { summary: 'Show the state of workloads, and explain failures', load: () => require('./deploy/status') }],
  ['logs', { summary: "Print a driver's log", load: () => require('./deploy/logs') }],
  ['ui', { summary: 'Open the web UI of a running driver or a server on localhost', load: () => require('./deploy/ui') }],
  ['stop', { summary: "Stop a workload's active runs", load: () => require('./deploy/stop') }],
  [
    'destroy',
    { summary: 'Remove what a project has deployed', load: () => ({ command: require('./deploy/changes').destroyCommand }) },
  ],
  ['check', { summary: 'Find mistakes in existing manifests, conf files and scripts', load: () => require('./check/index') }],
  ['import', { summary: 'Convert existing manifests, conf files and scripts to TypeScript', load: () => require('./import') }],
  ['plan', { summary: "Show the sizes, quota use and cost of a project's workloads", load: () => require('./plan') }],
  [
    'dockerfile',
    { summary: "Write a Docker build context with a workload's code and libraries", load: () => require('./dockerfile') },
  ],
]);
const version = (): string => require('../../../package.json').version;
/* eslint-enable @typescript-eslint/no-require-imports */

const HELP = `Usage: spark-constructs <command> [options]

Checks, deploys and runs Apache Spark on Kubernetes.

Commands:
${[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(12)}${summary}`).join('\n')}

A workload is a job, a stream or a server. The definition is the cdk8s or Pulumi program that declares
a project's workloads. An environment is one target of the definition, such as staging or production.

Examples:
  spark-constructs init shop    # start a project in shop/
  spark-constructs check .      # check the Spark files that you already have

Every command takes --help and --json. --version prints the version.
Exit status: 0 success, 1 errors were found, 2 something could not be read or the command line is wrong.
run and dev also exit with 3 if the job failed, and with 4 if its outcome is unknown.`;

const STYLES = { red: [31, 39], yellow: [33, 39], bold: [1, 22], dim: [2, 22] };

function painter(json: boolean): Invocation['paint'] {
  const hasColour = !json && process.stdout.isTTY && process.stderr.isTTY && process.stdout.hasColors();
  return (style, text) => (hasColour ? `\x1b[${STYLES[style][0]}m${text}\x1b[${STYLES[style][1]}m` : text);
}

function print(text: string): ExitStatus {
  process.stdout.write(`${text.trimEnd()}\n`);
  return 0;
}

function refuseCommand(word: string): never {
  const names = [...COMMANDS.keys()];
  // An option's value could be a secret, as in --token=x.
  const cause = `${JSON.stringify(word.replace(/^(-[^=]*)=[^]*/, '$1'))} is not a command.`;
  const pointer = commandPointer(word);
  if (pointer !== undefined) refuse(cause, pointer);
  if (word.startsWith('-')) refuse(cause, 'put the command first, and its options after it.');
  const meant = nearest(word, names);
  throw new UsageError(`${cause} ${meant ? `Did you mean ${meant}?` : `Start with one of: ${names.join(', ')}.`}`);
}

/** Node's own status for an uncaught error is 1, which here means that the definition has errors and nothing was changed. */
let crashStatus: ExitStatus = 2;

async function main([name, ...args]: string[]): Promise<ExitStatus> {
  if (name === undefined) throw new UsageError(`no command was given.\n\n${HELP}`);
  if (name === '--version') return print(version());
  if (name === 'help' && args[0] !== undefined) return main([args[0], '--help']);
  if (['help', '--help', '-h'].includes(name)) return print(HELP);
  const command = COMMANDS.get(name)?.load().command ?? refuseCommand(name);
  const { values, positionals } = parseArguments(name, args, command);
  const json = values.json === true;
  crashStatus = command.crashStatus ?? crashStatus;
  return values.help ? print(command.help) : command.run({ values, positionals, json, paint: painter(json) });
}

function fail(error: unknown): ExitStatus {
  const message = error instanceof UsageError ? error.message : `internal error. ${(error as Error).stack ?? String(error)}`;
  if (process.argv.includes('--json')) print(JSON.stringify({ error: message }));
  process.stderr.write(`spark-constructs: ${message}\n`);
  return error instanceof UsageError ? 2 : crashStatus;
}

// A reader such as `head` may close the pipe early, or the disk may be full. The command still finishes its work.
let outputError: Error | undefined;
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') outputError ??= error;
});
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => process.exit(fail(error)));
process.on('exit', (status) => {
  if (outputError === undefined) return;
  process.stderr.write(`spark-constructs: the output could not be written: ${outputError.message}\n`);
  // `run` exits with its job's status even if the log could not be written.
  if (status === 0 && crashStatus === 2) process.exitCode = 2;
});

void main(process.argv.slice(2))
  .catch(fail)
  .then((status) => (process.exitCode = status));
