import type { ApiObject } from 'cdk8s';
import * as plus from 'cdk8s-plus-28';
import { Construct } from 'constructs';
import { workloadManifests } from '../backends';
import { serverManifests } from '../backends/servers';
import { define } from '../model/define';
import type { NetworkPolicyPeerConfig, PodSelector, PodSelectorConfig } from '../model/props/cdk8s-plus';
import type { Preset } from '../model/props/preset';
import type { NamedProps, RuntimeProps } from '../model/props/workloads';
import { problemsOf } from '../model/schema/problems';
import { PROPS_SCHEMAS } from '../model/schema/workloads';
import { isServerKind } from '../model/traits';
import type { Server, ServerKind, Workload, WorkloadKind } from '../model/workload';
import type { Subject, SubjectFacts, SubjectKind } from '../rules/rule';
import { selectorOf } from '../spark/pod-parts';
import { resolveWorkload } from '../spark/resolve';
import { resolveServer } from '../spark/resolve-server';
import { emit, type Emitted } from './emit';
import { invalidPropsError, registerForRules } from './findings';
import { metadataOf, setMetadata } from './metadata';
import { applyResolvers } from './resolvers';
import { checkedScope, contextOf, joinNamespace, referencesIn, type ScopeContext } from './surroundings';

function operatorSpecFindings(workload: Workload): Subject['found'] {
  if (workload.props.operatorSpec === undefined) return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the operators' schemas are large, and few definitions need them
  const { checkOperatorSpec } = require('../importer/operator-spec') as typeof import('../importer/operator-spec');
  return checkOperatorSpec(workload);
}

type Resolved = SubjectKind & SubjectFacts;

function resolve(kind: WorkloadKind | ServerKind, id: string, props: unknown, context: ScopeContext): Resolved {
  if (context.broken) return { type: 'invalid', invalid: problemsOf(PROPS_SCHEMAS[kind].schema, props) };
  if (isServerKind(kind)) {
    const { definition, problems } = define(kind, id, props, context);
    const server = definition && resolveServer(definition);
    return server ? { type: 'server', server, objects: serverManifests(server) } : { type: 'invalid', invalid: problems };
  }
  const { definition, problems } = define(kind, id, props, context);
  const workload = definition && resolveWorkload(definition);
  return workload
    ? { type: 'workload', workload, objects: workloadManifests(workload), found: operatorSpecFindings(workload) }
    : { type: 'invalid', invalid: problems };
}

/** The base class of every construct that runs Spark's image. */
export abstract class SparkWorkload extends Construct implements plus.ISubject, plus.IPodSelector, plus.INetworkPolicyPeer {
  /** The name of its Kubernetes objects. */
  readonly name: string;
  /** Undefined when it runs in whichever namespace it is applied to. */
  readonly namespace: string | undefined;
  /** The labels that all of its pods and objects have. Each pod also has `spark-role`, such as `driver` or `executor`. */
  readonly labels: Readonly<Record<string, string>>;
  /** Selects all of its pods. */
  readonly selector: {
    /** The labels that each of those pods has. */
    readonly matchLabels: Readonly<Record<string, string>>;
  };
  readonly #emitted: readonly Emitted[];
  #serviceAccount?: plus.IServiceAccount;

  /** @internal */
  protected constructor(
    scope: Construct,
    id: string,
    kind: WorkloadKind | ServerKind | ((context: ScopeContext) => Resolved),
    props: (NamedProps & Pick<RuntimeProps, 'suppress'>) | undefined,
    presets: readonly Preset[],
  ) {
    super(checkedScope(scope, id, new.target), id);
    joinNamespace(this, props?.namespace);
    const context = contextOf(this, props?.suppress, presets);
    const resolved = typeof kind === 'function' ? kind(context) : resolve(kind, id, props, context);
    const owner = resolved.workload ?? resolved.server;
    const references = referencesIn(owner?.props);
    this.name = owner?.name ?? id;
    this.namespace = owner?.namespace;
    this.labels = selectorOf(this.name);
    this.selector = { matchLabels: this.labels };
    setMetadata(this, 'referenced', references.constructs);
    this.#emitted = emit(this, resolved.objects ?? [], references.constructs);
    const { workload } = resolved;
    // A step is in its pipeline's object.
    const main = workload?.step ? undefined : this.#emitted.at(-1)?.apiObject;
    const missesResolvers = workload && applyResolvers(main, (change) => workloadManifests(change(workload)).at(-1));
    registerForRules(this, { ...resolved, missesResolvers, references: references.objects, suppressions: context.suppressions });
  }

  /** The main object, such as the Job. Its JSON patches apply last, and are not checked. */
  get apiObject(): ApiObject {
    const main = this.#emitted.at(-1);
    if (main === undefined) throw invalidPropsError(this);
    return main.apiObject;
  }

  /** The service account that the pods run as. Bind more roles to it as needed. */
  get serviceAccount(): plus.IServiceAccount {
    const { account, namespace } = resolvedOf(this);
    this.#serviceAccount ??= account.existing
      ? plus.ServiceAccount.fromServiceAccountName(this, 'ExistingAccount', account.name, { namespaceName: namespace })
      : (this.#emitted[0]?.construct as plus.ServiceAccount);
    return this.#serviceAccount;
  }

  /** Lets cdk8s-plus grant rights to the workload, as in `secret.permissions.grantRead(job)`. They go to its account. */
  toSubjectConfiguration(): plus.SubjectConfiguration {
    return this.serviceAccount.toSubjectConfiguration();
  }

  /** Lets cdk8s-plus select its pods, as for a Service or an affinity. */
  toPodSelectorConfig(): PodSelectorConfig {
    const namespaces = this.namespace === undefined ? undefined : { names: [this.namespace] };
    return { labelSelector: plus.LabelSelector.of({ labels: this.labels }), namespaces };
  }

  /** Lets it be a peer in a network policy of cdk8s-plus. */
  toNetworkPolicyPeerConfig(): NetworkPolicyPeerConfig {
    return { podSelector: this.toPodSelectorConfig() };
  }

  /** Returns the workload itself, as cdk8s-plus requires of a network policy peer. */
  toPodSelector(): PodSelector {
    return this;
  }
}

/** @internal */
export function resolvedOf(construct: Construct): Workload | Server {
  const { workload, server } = metadataOf(construct, 'subject') ?? {};
  const resolved = workload ?? server;
  if (resolved === undefined) throw invalidPropsError(construct);
  return resolved;
}

/**
 * The name by which other pods reach a workload's Service.
 * @internal
 */
export function hostOf({ name, namespace }: SparkWorkload): string {
  return namespace === undefined ? name : `${name}.${namespace}.svc`;
}
