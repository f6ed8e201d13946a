// The objects that run Spark's daemons: a Deployment for the history server, and a DaemonSet for the shuffle service.
import type { Dictionary } from '../model/data';
import type { Manifest } from '../model/manifest';
import type { Server, ServerKind } from '../model/workload';
import { selectorOf } from '../spark/pod-parts';
import { historyPort } from '../spark/ports';
import { accountManifests, deferredSecretManifests } from './access';
import { metadataOf } from './common';
import { ingresses, service } from './exposure';
import { networkPolicies } from './network-policies';

function podsOf(server: Server): Dictionary {
  return { selector: { matchLabels: selectorOf(server.name, server.kind) }, template: server.pod };
}

function historyManifests(server: Server): Manifest[] {
  const port = historyPort(server.conf);
  // A rolling update would need quota for two pods.
  const spec = { ...podsOf(server), replicas: 1, strategy: { type: 'Recreate' } };
  return [
    ...networkPolicies(server),
    service(server, '', selectorOf(server.name, server.kind), { name: 'http', port }),
    ...ingresses(server, '', port, server.props.ingress),
    { apiVersion: 'apps/v1', kind: 'Deployment', metadata: metadataOf(server), spec },
  ];
}

const MANIFESTS: Readonly<Record<ServerKind, (server: Server) => Manifest[]>> = {
  history: historyManifests,
  'shuffle-service': (server) => [
    { apiVersion: 'apps/v1', kind: 'DaemonSet', metadata: metadataOf(server), spec: podsOf(server) },
  ],
};

/** Every object of a server, the main one last. */
export function serverManifests(server: Server): Manifest[] {
  return [...accountManifests(server), ...deferredSecretManifests(server), ...MANIFESTS[server.kind](server)];
}
