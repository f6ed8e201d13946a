import { Construct } from 'constructs';
import { submitForJudgement } from '../constructs/findings';
import { checkedScope } from '../constructs/surroundings';
import { type Dictionary, sortedEntries } from '../model/data';
import type { NodePoolDeclaration, NodePoolFacts, NodePoolProps, NodeSize, Taint } from '../model/props/node-pool';
import { object } from '../model/schema/kit';
import { nodeSizeShape, price } from '../model/schema/nodes';
import { taints } from '../model/schema/pods';
import { problemsOf } from '../model/schema/problems';
import { flag, labels } from '../model/schema/values';
import { SPOT_PROVIDERS } from '../spark/features/spot';
import { allocatableOf } from '../spark/resources';

const nodeSize = object<NodeSize>(nodeSizeShape, { required: { cpu: true, memory: true }, hints: { cores: 'call it cpu.' } });

function hasSpotLabel(nodeLabels: Dictionary<string>): boolean {
  return Object.values(SPOT_PROVIDERS).some((provider) =>
    Object.entries(provider.labels).every(([key, value]) => nodeLabels[key] === value),
  );
}

const schema = object<NodePoolProps>(
  { labels, taints, node: nodeSize, pricePerHour: price, spot: flag },
  {
    required: { labels: true },
    check: (props) =>
      props.spot === false && hasSpotLabel(props.labels)
        ? { complaint: 'have spot: false, and a spot label', fix: 'remove one of them.' }
        : undefined,
  },
);

/** A pool of nodes that exists. It emits nothing: workloads take it as `nodePool`, and a pod that fits no pool is refused. */
export class NodePool extends Construct implements NodePoolFacts {
  /** The construct id. */
  readonly name: string;
  readonly labels: Readonly<Record<string, string>>;
  readonly taints: readonly Taint[];

  constructor(scope: Construct, id: string, props: NodePoolProps) {
    super(checkedScope(scope, id, new.target), id);
    const invalid = problemsOf(schema, props);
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
    submitForJudgement(this, isValid ? { declaration } : { invalid });
  }
}
