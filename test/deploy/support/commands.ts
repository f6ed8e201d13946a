// The commands in this process, with a definition as a function and a cluster in memory.
import './clock';
import { App, Chart } from 'cdk8s';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { SparkJob, SparkNamespace } from 'spark-constructs';
import { UsageError } from '../../../lib/cli/command';
import { deployCommand, destroyCommand, diffCommand } from '../../../lib/cli/deploy/changes';
import type { ClusterCommand } from '../../../lib/cli/deploy/command';
import { command as dev } from '../../../lib/cli/deploy/dev';
import { command as logs } from '../../../lib/cli/deploy/logs';
import { command as publish } from '../../../lib/cli/deploy/publish';
import { command as run } from '../../../lib/cli/deploy/run';
import { command as status } from '../../../lib/cli/deploy/status';
import { command as stop } from '../../../lib/cli/deploy/stop';
import { command as ui } from '../../../lib/cli/deploy/ui';
import { clusterFlagsOf } from '../../../lib/kube/connect';
import type { capture } from '../../../lib/project/capture';
import { bundleOf } from '../../../lib/project/render';
import type { pushMissing } from '../../../lib/registry/publish';
import { folderOf } from '../../support/folder';
import { type Define, IMAGE, PYTHON_MAIN } from '../../support/synth';
import { FakeCluster } from './fake-cluster';

export const COMMANDS: Record<string, ClusterCommand> = {
  diff: diffCommand,
  deploy: deployCommand,
  destroy: destroyCommand,
  dev,
  ui,
  publish,
  run,
  status,
  logs,
  stop,
};
export const APP = join(folderOf({ 'package.json': '{ "name": "shop" }', 'app.js': '' }), 'app.js');

export const NIGHTLY = { schedule: { cron: '0 2 * * *' } };
export const DATED = { parameters: { region: 'eu', limit: 5 }, args: [{ parameter: 'region' }, { parameter: 'run_date' }] };

/** Jobs by name, in the namespace `team`. */
export function jobs(all: Record<string, object>, more?: (team: SparkNamespace) => unknown, namespace: object = {}): Define {
  return (scope) => {
    const team = new SparkNamespace(scope, 'team', { defaults: { image: IMAGE }, ...namespace });
    for (const [name, props] of Object.entries(all)) new SparkJob(team, name, { main: PYTHON_MAIN, ...props });
    more?.(team);
  };
}

let output = { stdout: '', stderr: '' };

// The rules print their warnings as the tree is validated.
beforeEach(() => void jest.spyOn(process.stderr, 'write').mockReturnValue(true));
afterEach(() => jest.restoreAllMocks());

export class Shop {
  /** What each definition came to. Unset, it is run again for every call. */
  synthesized?: Map<Define, ReturnType<typeof capture>>;

  constructor(
    public definition: Define,
    readonly cluster = new FakeCluster(),
  ) {}

  define(definition: Define): this {
    this.definition = definition;
    return this;
  }

  /** Stands in for the process that runs the project's program. */
  readonly runProgram: typeof capture = (_launch, { bundle }) => {
    const known = this.synthesized?.get(this.definition);
    if (known) return known;
    const app = new App();
    try {
      this.definition(new Chart(app, 'spark'));
      const captured = { plans: [], recipes: [], bundles: [{ ...bundleOf(app, bundle), isSynthesized: true }] };
      this.synthesized?.set(this.definition, captured);
      return captured;
    } catch (error) {
      return { plans: [], recipes: [], bundles: [], failure: String(error) };
    }
  };

  pushMissing: typeof pushMissing = () => Promise.reject(new Error('This test has no registry.'));

  readonly connect = async (context: string | undefined, _onWarning?: unknown, kubeconfig?: string) =>
    Object.assign(this.cluster, { context: context ?? 'test', clusterFlags: clusterFlagsOf(context, kubeconfig) });

  async call(name: string, ...args: string[]) {
    const command = COMMANDS[name]!;
    const { values, positionals } = parseArgs({
      args: [`--app=${APP}`, ...args],
      options: { ...command.options, json: { type: 'boolean' } },
      allowPositionals: true,
    });
    const own = (output = { stdout: '', stderr: '' });
    const writerOf = (stream: keyof typeof own): any => ({ write: (text: string) => (own[stream] += text) });
    const system = {
      stdin: {} as any,
      stdout: writerOf('stdout'),
      stderr: writerOf('stderr'),
      connect: this.connect,
      runProgram: this.runProgram,
      pushMissing: this.pushMissing,
    };
    try {
      const status = await command.run({ values, positionals, json: values.json === true, paint: (_, text) => text }, system);
      return { status, ...own };
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return { status: 2, stdout: own.stdout, stderr: own.stderr + error.message };
    }
  }

  async json(name: string, ...args: string[]): Promise<any> {
    const { stdout, stderr } = await this.call(name, ...args, '--json');
    if (stdout === '') throw new Error(stderr);
    return JSON.parse(stdout);
  }

  async changes(name: string, ...args: string[]): Promise<string[]> {
    const { changes } = await this.json(name, ...args);
    return changes.map(({ action, what, details }: any) => [`${action} ${what.replace('team/', '')}`, ...details].join(': '));
  }

  /** Deploys, and lets the jobs that this starts end. */
  async deploy(...args: string[]): Promise<string[]> {
    const changes = await this.changes('deploy', '--yes', ...args);
    await new Promise((resolve) => setTimeout(resolve, 25));
    return changes;
  }

  /** What a refused call says. It must have written nothing. */
  async refusal(name: string, ...args: string[]): Promise<string> {
    const before = this.cluster.writes.length;
    const { status, stderr } = await this.call(name, ...args);
    expect({ status, writes: this.cluster.writes.slice(before) }).toEqual({ status: 2, writes: [] });
    return stderr;
  }
}

export async function deployed(definition: Define, program?: FakeCluster['program']): Promise<Shop> {
  const shop = new Shop(definition);
  if (program) shop.cluster.program = program;
  await shop.deploy();
  return shop;
}

export const RUNS_ON = () => undefined;

export async function eventually(holds: () => unknown): Promise<void> {
  while (!holds()) await new Promise((resolve) => setTimeout(resolve, 5));
}

/** What the running command has said so far. */
export function said(): string {
  return output.stderr;
}
