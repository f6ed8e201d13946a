import { spawn } from 'node:child_process';
import { mkdirSync, symlinkSync, unlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { project } from '../../cli/plan-support';
import { kubectl, sleep, until } from './kubectl';
import { DEFAULTS, type Sandbox } from './sandbox';

const APP = `const { ApiObject, App, Chart } = require('cdk8s');
const library = require('spark-constructs');
const { environments, namespace, objects, workloads } = require('./definition.json');
const app = new App();
const [scope = new Chart(app, 'spark')] = Object.entries(environments).map(([name, props]) => new library.SparkEnvironment(app, name, props));
const team = new library.SparkNamespace(scope, 'team', namespace);
for (const { metadata, ...object } of objects)
  new ApiObject(team, object.kind + metadata.name, { ...object, metadata: { ...metadata, namespace: namespace.name } });
for (const [name, { construct = 'SparkJob', ...props }] of Object.entries(workloads)) new library[construct](team, name, props);
app.synth();
`;

/** Needs no Spark, and so ends within seconds. It sleeps for as long as its first argument says. */
export const QUICK = {
  python: { inline: 'import sys, time\nprint("ARGS", *sys.argv[1:], flush=True)\ntime.sleep(int(sys.argv[1]))\nprint("END")\n' },
};

export const YEARLY = { cron: '0 0 1 1 *' };

const started: (() => void)[] = [];

afterEach(() => started.splice(0).forEach((kill) => kill()));

/** A user's project in a sandbox's namespace, and the built command. */
export class Project {
  readonly folder: string;
  /** Variables for the command. */
  env: Record<string, string> = {};
  /** Props by the environment's name. The first holds the namespace. Like `objects`, it takes effect at the next `define`. */
  environments: Record<string, object> = {};
  /** Other objects of the namespace. */
  objects: object[] = [];
  /** The folder of the package whose command is run. */
  release = resolve('.');

  constructor(
    readonly sandbox: Sandbox,
    private readonly namespace: object = { quota: { cpu: 2, memory: '8Gi' } },
    name = sandbox.name,
  ) {
    this.folder = project({
      'package.json': JSON.stringify({ name }),
      'cdk8s.yaml': 'app: node main.js',
      'main.js': APP,
      'etl/.keep': '',
    });
  }

  write(path: string, content: string | Uint8Array): void {
    mkdirSync(dirname(join(this.folder, path)), { recursive: true });
    writeFileSync(join(this.folder, path), content);
  }

  /** Props by the workload's name. `construct` names a class other than SparkJob. */
  define(workloads: Record<string, object>, more: object = {}): this {
    const { environments, objects } = this;
    const namespace = { name: this.sandbox.name, defaults: DEFAULTS, ...this.namespace, ...more };
    this.write('definition.json', JSON.stringify({ environments, namespace, objects, workloads }));
    return this;
  }

  /** Installs another build of the package in the project. */
  use(release: string): this {
    const link = join(this.folder, 'node_modules', 'spark-constructs');
    unlinkSync(link);
    symlinkSync((this.release = release), link, 'junction');
    return this;
  }

  /** In a process group of its own, as in a shell. */
  start(...args: string[]) {
    const env = { ...process.env, ...this.env };
    const child = spawn(process.execPath, [join(this.release, 'build/lib/cli/main.js'), ...args], {
      cwd: this.folder,
      env,
      detached: true,
      stdio: ['pipe', 'pipe', 'pipe'],
    });
    const output = { stdout: '', stderr: '', all: '' };
    for (const stream of ['stdout', 'stderr'] as const)
      child[stream].on('data', (text) => {
        output[stream] += text;
        output.all += text;
      });
    const kill = (signal: NodeJS.Signals) =>
      child.exitCode === null && child.signalCode === null && process.kill(-child.pid!, signal);
    started.push(() => kill('SIGKILL'));
    const ended = new Promise<typeof output & { status: number | null }>((done) =>
      child.on('close', (status) => done({ ...output, status })),
    );
    const printed = (pattern: RegExp) =>
      until(`${pattern} from ${args.join(' ')}`, () => {
        if (child.exitCode !== null && !pattern.test(output.all)) throw new Error(`It ended without ${pattern}:\n${output.all}`);
        return pattern.exec(output.all);
      });
    let read = 0;
    /** Waits for the pattern in what has been printed since the last call, and returns all up to the end of the match. */
    const next = async (pattern: RegExp, seconds = 300) => {
      for (const deadline = Date.now() + seconds * 1000; ; await sleep(20)) {
        const match = pattern.exec(output.all.slice(read));
        if (match) return output.all.slice(read, (read += match.index + match[0].length));
        if (child.exitCode !== null || Date.now() > deadline)
          throw new Error(`No ${pattern} in:\n${output.all.slice(read).slice(-4000)}`);
      }
    };
    return { ended, kill, printed, next, stdin: child.stdin, pid: child.pid! };
  }

  /** Runs the command, and fails with all that it printed unless it exits so. */
  async exits(status: number, ...args: string[]) {
    const result = await this.start(...args).ended;
    const printed = result.all.replace(/^[\s|]+at \S+\(.*\n/gm, '').slice(-4000);
    if (result.status !== status) throw new Error(`${args.join(' ')} exited with ${result.status}:\n${printed}`);
    return result;
  }

  async json(status: number, ...args: string[]): Promise<any> {
    return JSON.parse((await this.exits(status, ...args, '--json')).stdout);
  }

  /** What `diff` or `deploy` lists, without the namespace's name. */
  async changes(...args: string[]): Promise<string[]> {
    const { changes } = await this.json(0, ...args);
    const lines = changes.map(({ action, what, details }: any) => [`${action} ${what}`, ...details].join(': '));
    return lines.map((line: string) => line.replaceAll(`${this.sandbox.name}/`, '').replaceAll(this.sandbox.name, 'NS'));
  }

  async state(name: string): Promise<string> {
    return (await this.json(0, 'status', name)).workloads[0].state;
  }

  reaches(name: string, state: string): Promise<true> {
    return this.sandbox.until(`${name} to be ${state}`, async () => (await this.state(name)) === state);
  }

  /** Has the command use a kubeconfig with this cluster and user. */
  useCluster(cluster: object, user: object = {}): void {
    const context = { name: 'own', context: { cluster: 'own', user: 'own' } };
    const config = {
      'current-context': 'own',
      contexts: [context],
      clusters: [{ name: 'own', cluster }],
      users: [{ name: 'own', user }],
    };
    this.write('kubeconfig', JSON.stringify({ apiVersion: 'v1', kind: 'Config', ...config }));
    this.env.KUBECONFIG = join(this.folder, 'kubeconfig');
  }

  /** As a user who has the built-in role `admin` in the namespace, which must exist, and no other right. */
  useNamespaceAdmin(): void {
    const { sandbox } = this;
    sandbox.kubectl(['create', 'serviceaccount', 'engineer']);
    sandbox.kubectl(['create', 'rolebinding', 'engineer', '--clusterrole=admin', `--serviceaccount=${sandbox.name}:engineer`]);
    this.useAccount(sandbox, 'engineer');
  }

  /** As a ServiceAccount of this or another namespace. */
  useAccount(home: Sandbox, account: string): void {
    const [{ cluster }] = JSON.parse(kubectl(['config', 'view', '--minify', '--flatten', '-o', 'json'])).clusters;
    this.useCluster(cluster, { token: home.kubectl(['create', 'token', account, '--duration=2h']).trim() });
  }
}
