import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from 'shlex';
import { type Contender, race, report, runOnce } from './measure';

const COMMAND = join(__dirname, '..', 'lib', 'cli', 'main.js');
const APP = join(__dirname, 'apps', 'commands.js');

interface Project {
  readonly namespace: string;
  /** Shell commands. */
  readonly synth: string;
  readonly apply: string;
  ours(...args: string[]): string[];
}

function withProject(parent: string, count: number, action: (project: Project) => void): void {
  const namespace = `spark-bench-${Date.now().toString(36)}`;
  const folder = join(parent, namespace);
  const app = [process.execPath, APP, namespace, String(count)].map(quote).join(' ');
  const dist = quote(join(folder, 'dist'));
  mkdirSync(folder);
  writeFileSync(join(folder, 'cdk8s.yaml'), JSON.stringify({ app }));
  const ours = (...args: string[]): string[] => [process.execPath, COMMAND, ...args, `--app=${folder}`, `--project=${namespace}`];
  const project = { namespace, synth: `CDK8S_OUTDIR=${dist} ${app}`, apply: `kubectl apply -f ${dist}`, ours };
  try {
    runOnce(['sh', '-c', project.synth]);
    action(project);
  } finally {
    runOnce(['kubectl', 'delete', 'namespace', namespace, '--ignore-not-found']);
  }
}

function shell(name: string, ...commands: string[]): Contender {
  return { name, command: ['sh', '-c', commands.join(' && ')] };
}

/** Ours and kubectl each have a namespace of their own, so that neither takes the other's objects over. */
function compare(folder: string, count: number, action: (own: Project, bare: Project) => void): void {
  withProject(folder, count, (own) => withProject(folder, count, (bare) => action(own, bare)));
}

/** `run`, `diff` and `deploy` against bare kubectl. */
export function commandSpeed(folder: string): void {
  if (process.env.KUBECONFIG === undefined) throw new Error('This benchmark uses the cluster that KUBECONFIG names. Set it.');
  compare(folder, 1, (own, { namespace, synth, apply }) => {
    const wait = `kubectl -n ${namespace} wait job/job-0 --for=condition=Complete --timeout=5m`;
    const again = [`kubectl -n ${namespace} delete job job-0 --ignore-not-found`, apply, wait];
    const contenders = [
      { name: '`run`', command: own.ours('run', 'job-0', '--yes') },
      shell('Synthesis, delete, apply and wait', synth, ...again),
      shell('Delete, apply and wait', ...again),
    ];
    report('One job', race(contenders, 11));
  });
  compare(folder, 200, (own, { apply }) => {
    runOnce(own.ours('deploy', '--yes'));
    runOnce(['sh', '-c', apply]);
    const contenders = [
      shell('`kubectl apply`', apply),
      ...['diff', 'deploy'].map((name) => ({ name: `\`${name}\``, command: own.ours(name) })),
    ];
    report('200 unchanged jobs', race(contenders, 3));
  });
}
