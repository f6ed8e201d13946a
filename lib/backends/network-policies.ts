// The NetworkPolicy of an isolated namespace, and that of one workload. Policies only ever add to what is allowed, so a
// workload's policy must hold nothing that its namespace would not want.
import { distinct, optionsOf } from '../model/data';
import { editionOf } from '../model/editions';
import type { Manifest } from '../model/manifest';
import type { NetworkEgressRule, NetworkPeer } from '../model/props/kubernetes';
import type { Isolation, NetworkPolicy } from '../model/props/network';
import { ISOLATION_NAME } from '../model/tenant';
import { isServerKind, KIND } from '../model/traits';
import type { NamespacePolicy, Server, Workload } from '../model/workload';
import { sparkContainer } from '../spark/draft';
import { JMX_PORT, JMX_PORT_NAME } from '../spark/features/metrics';
import { selectorOf } from '../spark/pod-parts';
import { CONNECT_PORT, connectPort, driverPorts, HISTORY_PORT, historyPort, UI_PORT } from '../spark/ports';
import { metadataOf } from './common';

type Owner = Workload | Server;
type Port = NonNullable<NetworkEgressRule['ports']>[number];

interface IngressRule {
  /** If it is undefined, anyone may connect. */
  readonly from?: readonly NetworkPeer[];
  readonly ports?: readonly Port[];
}

/** Whom a port is meant for, when no `allowFrom` says. A load balancer's clients are not pods, so they need `anyone`. */
type Audience = 'namespace' | 'prometheus' | 'cluster' | 'anyone';

const SAME_NAMESPACE: NetworkPeer = { podSelector: {} };
const PEERS: Readonly<Record<Audience, readonly NetworkPeer[] | undefined>> = {
  namespace: [SAME_NAMESPACE],
  // The Prometheus operator and the community's chart both set this label. Which namespace they use is not known.
  prometheus: [
    {
      namespaceSelector: {},
      podSelector: {
        matchExpressions: [{ key: 'app.kubernetes.io/name', operator: 'In', values: ['prometheus', 'prometheus-agent'] }],
      },
    },
  ],
  cluster: [{ namespaceSelector: {} }],
  anyone: undefined,
};

/** An isolated namespace opens these to its `allowFrom` for every pod, also for those of another project. */
const USUAL_PORTS = [UI_PORT, JMX_PORT, CONNECT_PORT, HISTORY_PORT];
const API_SERVER_PORTS = [443, 6443];
/**
 * The API servers of minikube and MicroK8s listen on these ports. Other servers use 8443 too, so the ports are opened only to the
 * addresses in `isolation.apiServer`.
 */
const RARER_API_SERVER_PORTS = [8443, 16_443];

function tcp(ports: readonly number[]): Port[] {
  return distinct(ports).map((port) => ({ port, protocol: 'TCP' }));
}

const DNS_PORTS: readonly Port[] = [{ protocol: 'UDP', port: 53 }, ...tcp([53])];

function isWorkload(owner: Owner): owner is Workload {
  return !isServerKind(owner.kind);
}

export function hasHostExecutors(owner: Owner): boolean {
  return isWorkload(owner) && owner.executor.pod.spec?.hostNetwork === true;
}

/** The ports that something outside the workload is meant to reach. */
function servedPorts(owner: Owner): [port: number, audience: Audience][] {
  if (!isWorkload(owner)) return [[historyPort(owner.conf), owner.props.ingress ? 'cluster' : 'namespace']];
  const { kind, conf, props, driver, executor } = owner;
  const { ui } = driverPorts(conf);
  const served: [number, Audience][] = [];
  if (props.ui) served.push([ui, optionsOf(props.ui)?.ingress ? 'cluster' : 'namespace']);
  if (props.metrics) served.push([ui, 'prometheus']);
  if (KIND[kind].servesConnect) served.push([connectPort(conf), props.expose ? 'anyone' : 'namespace']);
  for (const { name, containerPort } of [driver, executor].flatMap(({ template }) => sparkContainer(template).ports ?? []))
    served.push([containerPort, name === JMX_PORT_NAME ? 'prometheus' : 'namespace']);
  return served;
}

function allowing(from: readonly NetworkPeer[] | undefined, ports: readonly number[]): IngressRule[] {
  // An empty `from` would allow everyone, and so would an empty list of ports.
  return ports.length > 0 && from?.length !== 0 ? [{ from, ports: tcp(ports) }] : [];
}

/** What the workload's policy allows from outside the workload, beyond what its isolated namespace allows already. */
function outsideIngress(owner: Owner, own: NetworkPolicy | undefined): IngressRule[] {
  const isolation = owner.policy?.isolation;
  const served = servedPorts(owner);
  const ports = served.map(([port]) => port);
  // A policy cannot select executors that are on the host network. Under isolation only `allowFrom` can name their nodes.
  const { rpc, blockManager } = driverPorts(owner.conf);
  const ofExecutors = hasHostExecutors(owner) ? [rpc, blockManager] : [];
  const nodes = isolation && [...(isolation.allowFrom ?? []), ...(own?.allowFrom ?? [])].filter(({ ipBlock }) => ipBlock);
  const fromExecutors = allowing(nodes, ofExecutors);

  if (own?.allowFrom ?? isolation?.allowFrom) {
    const unusual = ports.filter((port) => !USUAL_PORTS.includes(port));
    return [...fromExecutors, ...allowing(own?.allowFrom ?? [], ports), ...allowing(isolation?.allowFrom ?? [], unusual)];
  }
  if (!isNarrow(owner)) {
    const isExposed = served.some(([, audience]) => audience === 'anyone');
    return [...fromExecutors, ...allowing(PEERS[isExposed ? 'anyone' : 'cluster'], ports)];
  }
  const audiences = distinct(served.map(([, audience]) => audience)).filter((one) => !isolation || one !== 'namespace');
  const portsFor = (audience: Audience): number[] => served.flatMap(([port, meant]) => (meant === audience ? port : []));
  return [...fromExecutors, ...audiences.flatMap((audience) => allowing(PEERS[audience], portsFor(audience)))];
}

/** Whether a workload's policy allows only what was asked for. In edition 1 it allows all egress unless told otherwise. */
export function isNarrow({ props, policy }: Owner): boolean {
  return policy?.isolation !== undefined || editionOf(props).narrowsNetworkPolicy;
}

/** The servers on each node from which a cloud identity gets its tokens. */
function identityEgress({ props: { identity } }: Owner): NetworkEgressRule[] {
  if (identity?.type === 'gke') return [{ to: [{ ipBlock: { cidr: '169.254.169.252/30' } }], ports: tcp([80, 988]) }];
  return identity?.type === 'eks-pod-identity' ? [{ to: [{ ipBlock: { cidr: '169.254.170.23/32' } }], ports: tcp([80]) }] : [];
}

function ownPods({ name }: Owner): NetworkPeer {
  return { podSelector: { matchLabels: selectorOf(name) } };
}

/** The egress rules of the workload's own policy. */
function ownEgress(owner: Owner, own: NetworkPolicy | undefined): NetworkEgressRule[] {
  const stated = own?.egress ?? [];
  if (owner.policy?.isolation) return [...identityEgress(owner), ...stated];
  if (own?.egress === undefined && !isNarrow(owner)) return [{}];
  // Celeborn's workers and executors on the host network listen on ports chosen at run time.
  if ((isWorkload(owner) && owner.props.shuffle?.type === 'celeborn') || hasHostExecutors(owner)) {
    const ports = [...DNS_PORTS, ...tcp([443]), { protocol: 'TCP', port: 1024, endPort: 65_535 }];
    return [{ to: [ownPods(owner)] }, { ports }, ...(isNarrow(owner) ? identityEgress(owner) : []), ...stated];
  }
  return [{ to: [ownPods(owner)] }, { ports: [...DNS_PORTS, ...tcp(API_SERVER_PORTS)] }, ...identityEgress(owner), ...stated];
}

/** DNS may be served by pods or by each node, so it is allowed by port alone. So is the API server, unless its addresses are given. */
function isolationEgress({ apiServer, egress = [] }: Isolation): NetworkEgressRule[] {
  const to = apiServer?.map((cidr) => ({ ipBlock: { cidr } }));
  const ports = tcp(to ? [...API_SERVER_PORTS, ...RARER_API_SERVER_PORTS] : API_SERVER_PORTS);
  const api = to?.length === 0 ? [] : [{ to, ports }];
  return [{ to: [SAME_NAMESPACE] }, { ports: [...DNS_PORTS] }, ...api, ...egress];
}

/** The rules of the library's policies by which the pods may reach other servers. Undefined if no policy selects the pods. */
export function allowedEgress(owner: Owner): NetworkEgressRule[] | undefined {
  const own = optionsOf(owner.props.networkPolicy);
  const isolation = owner.policy?.isolation;
  // No other server is at the API server's addresses.
  const shared = isolation ? isolationEgress({ ...isolation, apiServer: isolation.apiServer && [] }) : [];
  return (own ?? isolation) && [...shared, ...ownEgress(owner, own)];
}

function policyManifest(
  metadata: Manifest['metadata'],
  pods: NetworkPeer,
  ingress: IngressRule[],
  egress: NetworkEgressRule[],
): Manifest {
  const spec = {
    podSelector: pods.podSelector,
    policyTypes: ['Ingress', 'Egress'],
    ingress,
    egress: egress.length > 0 ? egress : undefined,
  };
  return { apiVersion: 'networking.k8s.io/v1', kind: 'NetworkPolicy', metadata, spec };
}

export function isolationManifests({ name, isolation }: NamespacePolicy): Manifest[] {
  if (isolation === undefined) return [];
  const ingress = [{ from: [SAME_NAMESPACE] }, ...allowing(isolation.allowFrom ?? [], USUAL_PORTS)];
  return [policyManifest({ name: ISOLATION_NAME, namespace: name }, SAME_NAMESPACE, ingress, isolationEgress(isolation))];
}

/** In an isolated namespace, a workload that needs more than the namespace allows gets a policy without asking for one. */
export function networkPolicies(owner: Owner): Manifest[] {
  const own = optionsOf(owner.props.networkPolicy);
  if ((own ?? owner.policy?.isolation) === undefined) return [];
  const ingress = outsideIngress(owner, own);
  const egress = ownEgress(owner, own);
  if (own === undefined && ingress.length + egress.length === 0) return [];
  return [policyManifest(metadataOf(owner), ownPods(owner), [{ from: [ownPods(owner)] }, ...ingress], egress)];
}
