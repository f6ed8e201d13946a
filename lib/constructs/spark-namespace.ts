import { Construct } from 'constructs';
import { effectivePolicy, namespaceManifests } from '../backends/namespace';
import { withPlainValues } from '../model/cdk8s-values';
import { idProblems } from '../model/define';
import type { SparkNamespaceProps } from '../model/props/namespace';
import { namespaceSchema } from '../model/schema/namespace';
import { problemsOf } from '../model/schema/problems';
import { dnsLabel } from '../model/schema/values';
import { emit } from './emit';
import { registerForRules } from './findings';
import { setMetadata } from './metadata';
import { checkedScope, contextOf, suppressionSource } from './surroundings';

/** A namespace with its Pod Security level, quota and limits. Workloads inside it run there, and are checked against them. */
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
      defaults,
    } = withPlainValues(props);
    const { suppressions, defaults: inherited } = contextOf(this, props.suppress);
    const edition = [...inherited, defaults].findLast((layer) => layer?.edition !== undefined)?.edition;
    const policy = effectivePolicy({ name, podSecurity, quota, limitRange, edition });
    const objects = namespaceManifests(policy, existing ? undefined : props);
    this.name = name;
    emit(this, objects);
    setMetadata(this, 'scope', { policy, defaults, suppressions: suppressionSource(this, defaults?.suppress) });
    registerForRules(this, { type: 'namespace', policy, objects, suppressions });
  }
}
