// Chooses a context of the kubeconfig, and opens a connection to its cluster.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { delimiter } from 'node:path';
import { refuse } from '../model/usage-error';
import type { Api } from './api';
import { Client } from './client';
import { commandLine, shellFlags } from './command-line';
import { runKubectl } from './kubectl';
import { KubectlProxy } from './proxy';
import { Requests } from './requests';

const POD_NAMESPACE_FILE = '/var/run/secrets/kubernetes.io/serviceaccount/namespace';
/** Our name for a pod's own login, which has no kubeconfig. */
const IN_CLUSTER = 'in-cluster';

/** With --minify, each list has one entry. */
interface KubeConfig {
  readonly 'current-context'?: string;
  readonly contexts: readonly [{ readonly name: string; readonly context: { readonly namespace?: string } }];
  readonly users: readonly [{ readonly user: { readonly exec?: object } }] | null;
}

/** kubectl reads the file for each call, so a pipe would serve only the first. */
function assertKubeconfig(file: string): void {
  if (file === '') refuse('--kubeconfig is empty.', 'name a file, or leave it out.');
  if (existsSync(file)) {
    if (!statSync(file).isFile()) refuse(`--kubeconfig ${file} is not a regular file.`, 'name a file, such as ~/.kube/config.');
    return;
  }
  const cause = `--kubeconfig ${file}: no such file.`;
  if (file.startsWith('~'))
    refuse(cause, "write $HOME for '~', which a shell does not expand after '=' or in quotes.", 'not-found');
  refuse(cause, file.includes(delimiter) ? 'name one file. KUBECONFIG takes several.' : 'check the path.', 'not-found');
}

/** The flags that a suggested command needs, to reach the cluster that the user has named. */
export function clusterFlagsOf(context: string | undefined, kubeconfig: string | undefined): string[] {
  // kubectl does not know our name for a pod's own login.
  return shellFlags({ kubeconfig, context: context === IN_CLUSTER ? undefined : context });
}

/** Undefined if kubectl has no current context, and none was asked for. */
async function configOf(context: string | undefined, kubeconfig: string | undefined): Promise<KubeConfig | undefined> {
  const view = [...fileFlags(kubeconfig), 'config', 'view', '-o', 'json'];
  const chosen = await runKubectl([...(context === undefined ? [] : [`--context=${context}`]), ...view, '--minify']);
  if (chosen.failure === undefined) return JSON.parse(chosen.output) as KubeConfig;
  // Whoever names a file means a cluster in it, and never that of the pod in which the command runs.
  if (kubeconfig === undefined && (context === undefined || context === IN_CLUSTER)) {
    const whole = await runKubectl(view);
    if (whole.failure === undefined && !(JSON.parse(whole.output) as KubeConfig)['current-context']) return undefined;
  }
  const list = commandLine('kubectl config get-contexts', shellFlags({ kubeconfig }));
  const cause = `kubectl cannot use ${kubeconfig ?? 'its settings'}: ${chosen.failure}`;
  return refuse(cause, `name a context that \`${list}\` lists.`);
}

function fileFlags(kubeconfig: string | undefined): string[] {
  return kubeconfig === undefined ? [] : [`--kubeconfig=${kubeconfig}`];
}

function podNamespace(): string {
  if (process.env.KUBERNETES_SERVICE_HOST === undefined || !existsSync(POD_NAMESPACE_FILE))
    refuse('kubectl has no current context.', 'set KUBECONFIG, pass --kubeconfig, or name a context with --context.');
  return readFileSync(POD_NAMESPACE_FILE, 'utf8').trim();
}

/**
 * Pins the context, so that a switch in another terminal cannot redirect a running command. The caller closes the result.
 * @param kubeconfig The file to use in place of KUBECONFIG and ~/.kube/config.
 */
export async function connect(
  wanted: string | undefined,
  onWarning: (warning: string) => void,
  kubeconfig?: string,
): Promise<Api> {
  if (kubeconfig !== undefined) assertKubeconfig(kubeconfig);
  const config = await configOf(wanted, kubeconfig);
  if (config === undefined) return new Client(IN_CLUSTER, podNamespace(), new Requests(new KubectlProxy([]), onWarning));
  const [{ name, context }] = config.contexts;
  const flags = [...fileFlags(kubeconfig), `--context=${name}`];
  // The proxy has no terminal, so a login plug-in gets its chance to ask first. A failure shows again in the first request.
  if (config.users?.[0].user.exec && process.stdin.isTTY) await runKubectl([...flags, 'version'], true);
  const requests = new Requests(new KubectlProxy(flags), onWarning);
  return new Client(name, context.namespace ?? 'default', requests, flags, clusterFlagsOf(wanted, kubeconfig));
}
