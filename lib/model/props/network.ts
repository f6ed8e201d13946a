import type { NetworkEgressRule, NetworkPeer } from './kubernetes';
import type { Reference } from './values';

export interface Ingress {
  /** The host name. Spark's UI has no authentication, so add some through the Ingress' `annotations`. */
  readonly host: string;
  /**
   * The IngressClass, which chooses the controller that serves the Ingress.
   * @default the cluster's default IngressClass
   */
  readonly className?: string;
  /**
   * The Secret with the host's certificate.
   * @default no TLS
   */
  readonly tlsSecret?: Reference;
  /**
   * Annotations of the Ingress, such as those that make its controller ask for a login.
   * @default none
   */
  readonly annotations?: Readonly<Record<string, string>>;
}

export interface Ui {
  /**
   * Makes the UI reachable from outside the cluster, under a host name.
   * @default only a Service, inside the cluster
   */
  readonly ingress?: Ingress;
}

export interface NetworkPolicy {
  /**
   * Who may reach the UI, the metrics and a Connect server's port.
   * @default pods of the same namespace, Prometheus for `metrics`, and anyone for an Ingress or `expose`; in edition 1, every pod
   */
  readonly allowFrom?: readonly NetworkPeer[];
  /**
   * Where else the pods may connect. They can always reach each other, DNS, and ports 443 and 6443, where API servers listen.
   * `[{}]` allows everything.
   * @default nowhere else; in edition 1, anywhere
   */
  readonly egress?: readonly NetworkEgressRule[];
}

/** What may cross the boundary of an isolated namespace. */
export interface Isolation {
  /**
   * Who may reach the UIs, the metrics and the Connect servers from outside the namespace.
   * @default Prometheus for a workload with `metrics`, and anyone for one with an Ingress or `expose`
   */
  readonly allowFrom?: readonly NetworkPeer[];
  /**
   * Where the pods may connect, besides each other, DNS and the API server.
   * @default nowhere else
   */
  readonly egress?: readonly NetworkEgressRule[];
  /**
   * The address ranges of the API server, such as `['10.0.0.1/32']`. `kubectl get endpointslice kubernetes -n default` lists them.
   * @default any address, so that ports 443 and 6443 are open to everywhere
   */
  readonly apiServer?: readonly string[];
}

/** A Service that is reachable from outside the cluster. */
export interface Exposure {
  /** The type of the Service. */
  readonly type: 'LoadBalancer' | 'NodePort';
  /**
   * Annotations of the Service, such as the one that asks for an internal load balancer.
   * @default none
   */
  readonly annotations?: Readonly<Record<string, string>>;
}
