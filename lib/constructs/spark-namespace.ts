import { Construct } from 'constructs';
import { effectivePolicy, namespaceManifests } from '../backends/namespace';
import { isolationManifests } from '../backends/network-policies';
import { teamAccessManifests } from '../backends/team-access';
import { beforeRendering } from '../cdk8s';
import { withPlainValues } from '../model/cdk8s-values';
import { optionsOf } from '../model/data';
import { idProblems } from '../model/define';
import { editionOf } from '../model/editions';
import type { NamespaceSelectorConfig } from '../model/props/cdk8s-plus';
import type { SparkNamespaceProps } from '../model/props/namespace';
import { namespaceSchema } from '../model/schema/namespace';
import { problemsOf } from '../model/schema/problems';
import { dnsLabel } from '../model/schema/values';
import { emit } from './emit';
import { registerForRules } from './findings';
import { setMetadata } from './metadata';
import { checkedScope, contextOf, suppressionSource } from './surroundings';
import { placeUserObjects } from './user-objects';

/** A namespace with its Pod Security level, quota, limits and access. Workloads inside it run there, and are checked against them. */
export class SparkNamespace extends Construct {
  /** The name of the namespace. */
  readonly name: string;

  constructor(scope: Construct, id: string, props: SparkNamespaceProps = {}) {
    super(checkedScope(scope, id, new.target), id);
    const invalid = problemsOf(namespaceSchema, props);
    if (invalid.length === 0 && props.name === undefined) invalid.push(...idProblems(id, dnsLabel));
    if (invalid.length > 0) {
      this.name = id;
      setMetadata(this, 'scope', { broken: true });
      registerForRules(this, { type: 'invalid', invalid });
      return;
    }

    const {
      name = id,
      existing,
      podSecurity = existing ? undefined : 'restricted',
      quota,
      limitRange,
      access,
      isolation,
      defaults,
    } = withPlainValues(props);
    const { suppressions, defaults: inherited } = contextOf(this, props.suppress);
    const layers = [...inherited, defaults];
    const edition = layers.findLast((layer) => layer?.edition !== undefined)?.edition;
    const backend = layers.findLast((layer) => layer?.backend !== undefined)?.backend ?? 'native';
    const policy = effectivePolicy({ name, podSecurity, quota, limitRange, isolation: optionsOf(isolation), edition });
    const basics = namespaceManifests(policy, existing ? undefined : props);
    const roles = teamAccessManifests(name, access);
    const boundary = [isolationManifests(policy), ...roles.map(({ role, binding }) => [role, binding])];
    this.name = name;
    const emitted = emit(this, basics);
    for (const manifests of boundary) emit(this, manifests);
    const namespace = existing ? undefined : emitted[0];
    this.node.defaultChild = (editionOf(policy).namespaceIsDefaultChild ? namespace : emitted.at(-1))?.apiObject;
    // The rules place the objects too, but their result is cached, and an object may be added after it.
    beforeRendering(this, () => placeUserObjects(this));
    setMetadata(this, 'scope', { policy, defaults, suppressions: suppressionSource(this, defaults?.suppress) });
    registerForRules(this, {
      type: 'namespace',
      policy,
      objects: [...basics, ...boundary.flat()],
      access: roles.length > 0 ? { roles, backend } : undefined,
      suppressions,
    });
  }

  /** Lets cdk8s-plus select the namespace, and lets a workload take it as its `namespace`. */
  toNamespaceSelectorConfig(): NamespaceSelectorConfig {
    return { names: [this.name] };
  }
}
