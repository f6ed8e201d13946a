// Rules for network policies: one that allows more than it seems to, and one that cuts off a server that the props name.
import { BlockList, isIP } from 'node:net';
import { allowedEgress, hasHostExecutors, isNarrow } from '../backends/network-policies';
import { optionsOf } from '../model/data';
import { isDeferred } from '../model/deferred';
import { WORKLOAD_LABEL } from '../model/manifest';
import type { Path } from '../model/problem';
import type { NetworkEgressRule, NetworkPeer } from '../model/props/kubernetes';
import { KIND } from '../model/traits';
import { given, say } from '../model/wording';
import { catalogsOf } from '../spark/connectors/catalogs';
import { pipFilesOf } from '../spark/features/pip';
import { mirrorOf } from '../spark/mirrors';
import { EDITION_CAUTION, type Rule } from './rule';
import { anyRunnable, isServer, type Runnable } from './runnable';

interface Endpoint {
  readonly host: string;
  readonly port: number;
  readonly scheme: string;
  readonly at: Path;
}

const DEFAULT_PORTS: Readonly<Record<string, number>> = {
  http: 80,
  https: 443,
  thrift: 9083,
  postgresql: 5432,
  mysql: 3306,
  mariadb: 3306,
  sqlserver: 1433,
  oracle: 1521,
};

/** Reads URLs, JDBC URLs and `host:port`. A login before the host is left out, so that no message can hold it. */
function endpointsIn(text: string | undefined, at: Path): Endpoint[] {
  if (text === undefined || isDeferred(text)) return [];
  const [, scheme = '', hosts = ''] =
    /^(?:jdbc:)?(?:([a-z]+)(?::thin:[^@]*@(?:\/\/)?|:\/\/))?(?:[^/;?]*@)?([^/;?]*)/.exec(text) ?? [];
  return hosts.split(',').flatMap((one) => {
    const [, host, stated] = /^(\[[\da-f:]+\]|[\w.-]+)(?::(\d+))?$/i.exec(one) ?? [];
    const port = Number(stated ?? DEFAULT_PORTS[scheme]);
    return host === undefined || Number.isNaN(port) ? [] : [{ host: host.replace(/^\[|\]$/g, ''), port, scheme, at }];
  });
}

/** The servers of the object stores in `storage`. A cloud's own server is assumed unless a setting may name another. */
function storesOf({ props: { storage = {} }, conf }: Runnable): Endpoint[] {
  const isRedirected = Object.keys(conf).some((key) => /\.(endpoint|root\.url)$/.test(key));
  const inCloud = (store: keyof typeof storage, host: string): Endpoint[] =>
    storage[store] && !isRedirected ? endpointsIn(`https://${host}`, ['storage', store]) : [];
  const { endpoint } = storage.s3 ?? {};
  return [
    ...(endpoint === undefined ? inCloud('s3', 's3.amazonaws.com') : endpointsIn(endpoint, ['storage', 's3', 'endpoint'])),
    ...inCloud('gcs', 'storage.googleapis.com'),
    ...inCloud('azure', 'dfs.core.windows.net'),
  ];
}

/** The servers that the props name, and that the pods will connect to. */
function endpointsOf(owner: Runnable): Endpoint[] {
  const store = storesOf(owner);
  if (isServer(owner)) return store;
  const { props, conf } = owner;
  const { connectors, shuffle, proxy } = props;
  const mirror = (kind: 'maven' | 'python', isUsed: unknown, otherwise: string): Endpoint[] =>
    isUsed ? endpointsIn(mirrorOf(props, kind)?.url ?? otherwise, ['mirrors', kind]) : [];
  const brokers = typeof connectors?.kafka === 'object' ? connectors.kafka.brokers : undefined;
  const all = [
    ...store,
    ...catalogsOf(props).flatMap(([name, { type, uri, options }]) =>
      type === 'iceberg-glue'
        ? endpointsIn(String(options?.['glue.endpoint'] ?? 'https://glue.amazonaws.com'), ['catalogs', name])
        : endpointsIn(uri, ['catalogs', name, 'uri']),
    ),
    ...mirror('maven', conf['spark.jars.packages'], conf['spark.jars.ivySettings'] ? '' : 'https://repo1.maven.org'),
    ...mirror('python', pipFilesOf(owner), 'https://pypi.org'),
    ...(brokers ?? []).flatMap((broker) => endpointsIn(broker, ['connectors', 'kafka', 'brokers'])),
    ...(shuffle?.type === 'celeborn' ? shuffle.masters : []).flatMap((master) => endpointsIn(master, ['shuffle', 'masters'])),
  ];
  if (!proxy) return all;
  const isProxied = ({ scheme, host }: Endpoint): boolean => scheme.startsWith('http') && !serviceNamespaceOf(host, '');
  return [...endpointsIn(proxy.url, ['proxy', 'url']), ...all.filter((endpoint) => !isProxied(endpoint))];
}

/** The namespace of the Service that a host names. `name.namespace` looks just like a host outside the cluster. */
function serviceNamespaceOf(host: string, home: string): { readonly name: string; readonly isCertain: boolean } | undefined {
  const labels = host.split('.');
  if (isIP(host)) return undefined;
  if (labels.length === 1) return { name: home, isCertain: true };
  const svc = labels.indexOf('svc');
  if (svc >= 2) return { name: labels[svc - 1] as string, isCertain: true };
  return labels.length === 2 ? { name: labels[1] as string, isCertain: false } : undefined;
}

function isInRange(address: string, cidr: string): boolean {
  const [network = '', bits] = cidr.split('/');
  if (isIP(network) !== isIP(address)) return false;
  const family = isIP(address) === 4 ? 'ipv4' : 'ipv6';
  const range = new BlockList();
  range.addSubnet(network, Math.min(Number(bits) || 0, family === 'ipv4' ? 32 : 128), family);
  return range.check(address, family);
}

/** False only if the peer cannot be that host. A name may resolve to any address, and a Service may have any pods. */
function mayBe({ ipBlock, namespaceSelector, podSelector }: NetworkPeer, host: string, owner: Runnable): boolean {
  if (ipBlock && !isIP(host)) return true;
  if (ipBlock)
    return isDeferred(ipBlock.cidr) || (isInRange(host, ipBlock.cidr) && !ipBlock.except?.some((one) => isInRange(host, one)));
  const home = owner.namespace ?? '';
  const service = serviceNamespaceOf(host, home);
  if (service === undefined || podSelector?.matchLabels?.[WORKLOAD_LABEL] === owner.name) return false;
  if (namespaceSelector === undefined) return service.name === home || (owner.namespace === undefined && service.isCertain);
  return (namespaceSelector.matchLabels?.['kubernetes.io/metadata.name'] ?? service.name) === service.name;
}

function allows({ to = [], ports = [] }: NetworkEgressRule, { host, port }: Endpoint, owner: Runnable): boolean {
  const peers = to.filter((peer) => mayBe(peer, host, owner));
  if (to.length > 0 && peers.length === 0) return false;
  // A policy sees the pod's port, and a Service on port 80 or 443 usually forwards to another.
  if (peers.some(({ ipBlock }) => !ipBlock) && [80, 443].includes(port)) return true;
  return (
    ports.length === 0 ||
    ports.some(
      ({ protocol = 'TCP', port: first, endPort }) =>
        protocol === 'TCP' && (typeof first !== 'number' || (port >= first && port <= (endPort ?? first))),
    )
  );
}

export const blockedByNetworkPolicy: Rule = {
  id: 'blocked-by-network-policy',
  severity: 'warning',
  summary:
    "The namespace's `isolation` or the workload's `networkPolicy` has no rule that reaches a catalog, a mirror, a broker, a store or a proxy that the props name. Under `isolation`, it also reports executors on the host's network whose nodes are not allowed to reach the driver.",
  ...anyRunnable(function* (owner) {
    const rules = KIND[owner.kind].runsOnEveryNode ? undefined : allowedEgress(owner);
    if (rules === undefined) return;
    const isolation = owner.policy?.isolation;
    const where = isolation ? 'isolation' : 'networkPolicy';
    const reported = new Set<string>();
    for (const endpoint of endpointsOf(owner)) {
      const { host, port, at } = endpoint;
      if (reported.has(at.join()) || rules.some((rule) => allows(rule, endpoint, owner))) continue;
      reported.add(at.join());
      yield {
        message: say`the pods need ${host} on port ${port} for ${given(at)}, and no egress rule of ${where} allows that.`,
        fix: `add { ports: [{ port: ${port} }] } to ${where}.egress. To allow only that server, list it in the rule's \`to\`.`,
        at,
      };
    }
    const peers = [...(isolation?.allowFrom ?? []), ...(optionsOf(owner.props.networkPolicy)?.allowFrom ?? [])];
    if (isolation && hasHostExecutors(owner) && !peers.some(({ ipBlock }) => ipBlock)) {
      yield {
        message:
          "the executors are on the host's network, which is outside the isolated namespace, so they cannot reach the driver.",
        fix: "give the nodes' addresses as an ipBlock, both in networkPolicy.allowFrom and in a rule of networkPolicy.egress.",
        at: ['executor'],
      };
    }
  }),
};

export const openNetworkPolicy: Rule = {
  id: 'open-network-policy',
  severity: 'warning',
  summary:
    'In edition 1, a `networkPolicy` with no `egress` allows all egress, and so undoes a default-deny policy. With `metrics` and no `allowFrom`, it opens the UI to every namespace. A history server does not take `networkPolicy` from `defaults`.',
  ...anyRunnable(function* (owner) {
    if (isServer(owner) && owner.skipsNetworkPolicy) {
      const fix = `give the server its own networkPolicy, which may be false, or set edition: 2. ${EDITION_CAUTION}`;
      yield {
        message: 'the defaults have a networkPolicy, but in edition 1 a server does not inherit it.',
        fix,
        at: ['networkPolicy'],
      };
    }
    const own = optionsOf(owner.props.networkPolicy);
    if (own === undefined || isNarrow(owner)) return;
    if (own.egress === undefined) {
      yield {
        message:
          'networkPolicy has no egress, so it lets the pods connect anywhere, even in a namespace that denies traffic by default.',
        fix: `list where they may connect in networkPolicy.egress, or write [{}] for anywhere. Even [] allows DNS, and the API server's ports 443 and 6443 at any address. Or set edition: 2. ${EDITION_CAUTION}`,
        at: ['networkPolicy'],
      };
    }
    if (!isServer(owner) && owner.props.metrics && own.allowFrom === undefined) {
      yield {
        message: "the metrics are served on the UI's port, which networkPolicy opens to the pods of every namespace.",
        fix: `name Prometheus' namespace in networkPolicy.allowFrom, or set edition: 2. ${EDITION_CAUTION}`,
        at: ['networkPolicy'],
      };
    }
  }),
};
