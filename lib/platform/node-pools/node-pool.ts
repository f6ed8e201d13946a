import { Construct } from 'constructs';
import { registerForRules } from '../../constructs/findings';
import { checkedScope } from '../../constructs/surroundings';
import { sortedEntries } from '../../model/data';
import type { NodePoolFacts, Taint } from '../../model/props/node-pool';
import { problemsOf } from '../../model/schema/problems';
import type { NodePoolDeclaration } from '../../rules/platform/node-pools/fit';
import { allocatableOf } from '../../spark/resources';
import type { NodePoolProps } from './props';
import { hasSpotLabel, nodePoolSchema } from './schema';

/** Describes an existing node pool, and emits nothing. Workloads take it as `nodePool`; a pod that fits no pool is an error. */
export class NodePool extends Construct implements NodePoolFacts {
  /** The construct id. */
  readonly name: string;
  readonly labels: Readonly<Record<string, string>>;
  /** The taints of the pool's nodes, which the pods tolerate. */
  readonly taints: readonly Taint[];

  constructor(scope: Construct, id: string, props: NodePoolProps) {
    super(checkedScope(scope, id, new.target), id);
    const invalid = problemsOf(nodePoolSchema, props);
    const isValid = invalid.length === 0;
    this.name = id.replace(/\s+/g, '-');
    this.labels = isValid ? Object.fromEntries(sortedEntries(props.labels)) : {};
    this.taints = (isValid && props.taints) || [];
    const declaration: NodePoolDeclaration = {
      type: 'node-pool',
      name: this.name,
      labels: this.labels,
      taints: this.taints,
      allocatable: isValid && props.node ? allocatableOf(props.node) : undefined,
      pricePerHour: isValid ? props.pricePerHour : undefined,
      spot: isValid && (props.spot ?? hasSpotLabel(this.labels)),
    };
    registerForRules(this, isValid ? { type: 'declaration', declaration } : { type: 'invalid', invalid });
  }
}
