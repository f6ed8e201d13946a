// Turns a construct's raw props into a definition: validates them, applies defaults and reads the files that they name.
import { withPlainValues } from './cdk8s-values';
import { sortedEntries } from './data';
import { applyAdditions, applyDefaults } from './defaults';
import { editionOf } from './editions';
import type { Path } from './problem';
import type { Preset } from './props/preset';
import type { WorkloadDefaults } from './props/workloads';
import { presetsSchema } from './schema/preset';
import { toDnsLabel } from './schema/advice';
import { problemsOf } from './schema/problems';
import { objectName } from './schema/values';
import { PROPS_SCHEMAS } from './schema/workloads';
import { readProgramSources } from './sources';
import { isServerKind } from './traits';
import { given, say, type WordedProblem } from './wording';
import {
  imageOf,
  type NamespacePolicy,
  type ServerDefinition,
  type ServerKind,
  type WorkloadDefinition,
  type WorkloadKind,
  type WorkloadProps,
} from './workload';

/** What a workload gets from the constructs around it. */
export interface Surroundings {
  readonly defaults: readonly WorkloadDefaults[];
  /** The presets that subclasses and wrappers pass, not yet validated. A later preset overrides an earlier one. */
  readonly presets?: readonly Preset[];
  readonly policy?: NamespacePolicy;
  readonly chartNamespace?: string;
}

export type Defined<T> =
  | { readonly definition: T; readonly problems?: never }
  | { readonly problems: readonly WordedProblem[]; readonly definition?: never };

/** Checks that a construct id is a valid Kubernetes name, for a construct that has no `name` prop. */
export function idProblems(id: string, schema = objectName): WordedProblem[] {
  return problemsOf(schema, id, () => 'the id, which is the default name,').map(({ message }) => {
    const suggestion = toDnsLabel(id) || 'spark';
    return { message, fix: `rename the construct, or set name: '${suggestion}'.`, at: ['name'] };
  });
}

export function namespaceProblems(namespace: string | undefined, policy: NamespacePolicy | undefined): WordedProblem[] {
  if (policy === undefined || (namespace ?? policy.name) === policy.name) return [];
  const message = `namespace is "${namespace}", but this is inside the SparkNamespace "${policy.name}".`;
  return [{ message, fix: 'remove namespace, or move the construct.', at: ['namespace'] }];
}

const EXECUTOR_PROPS = ['executor', 'shuffle', 'singleZone'] as const;
const EXECUTOR_SETTING = /^spark\.(executor\.|executorEnv\.|dynamicAllocation\.|kubernetes\.executor\.)/;

/** Applies `singlePod`: drops the executor props and settings that come from defaults, and reports the workload's own. */
function asSinglePod(merged: WorkloadProps, own: WorkloadProps, problems: WordedProblem[]): WorkloadProps {
  const ownSettings = sortedEntries(own.sparkConf).filter(([key]) => EXECUTOR_SETTING.test(key));
  const stated: Path[] = [
    ...EXECUTOR_PROPS.filter((prop) => own[prop]).map((prop) => [prop]),
    ...ownSettings.map(([key]) => ['sparkConf', key]),
  ];
  for (const at of stated) {
    problems.push({
      message: say`${given(at)} is for executors, and with singlePod there are none.`,
      fix: 'remove it and size the driver, or set singlePod: false.',
      at,
    });
  }
  const sparkConf = Object.fromEntries(sortedEntries(merged.sparkConf).filter(([key]) => !EXECUTOR_SETTING.test(key)));
  return { ...merged, executor: {}, shuffle: undefined, singleZone: undefined, sparkConf };
}

/** An edition 1 server has never taken `networkPolicy` from its defaults, and a new policy could cut its users off. */
function inheritsUnwantedPolicy(merged: WorkloadProps, own: WorkloadProps): boolean {
  return Boolean(merged.networkPolicy) && own.networkPolicy === undefined && !editionOf(merged).governsServers;
}

/** Checks a construct's props and merges them with its surroundings. */
export function define(kind: WorkloadKind, id: string, own: unknown, surroundings: Surroundings): Defined<WorkloadDefinition>;
export function define(kind: ServerKind, id: string, own: unknown, surroundings: Surroundings): Defined<ServerDefinition>;
export function define(
  kind: WorkloadKind | ServerKind,
  id: string,
  own: unknown,
  { defaults, presets = [], policy, chartNamespace }: Surroundings,
): Defined<object> {
  const { schema, keys } = PROPS_SCHEMAS[kind];
  const problems = [...problemsOf(schema, own), ...(presets.length > 0 ? problemsOf(presetsSchema, { presets }) : [])];
  if (problems.length > 0) return { problems };

  const layers = [...presets.flatMap((preset) => withPlainValues(preset.defaults) ?? []), ...defaults];
  const { props: withDefaults, replaced } = applyDefaults(layers, withPlainValues(own) as WorkloadProps, keys);
  const additions = presets.flatMap(({ add }) => add ?? []);
  const merged = applyAdditions(additions, withDefaults, keys);
  const effective = merged.singlePod ? asSinglePod(merged, own as WorkloadProps, problems) : merged;
  const skipsNetworkPolicy = isServerKind(kind) && inheritsUnwantedPolicy(merged, own as WorkloadProps);
  const { props, sources } = readProgramSources(
    skipsNetworkPolicy ? { ...effective, networkPolicy: undefined } : effective,
    problems,
  );
  if (props.name === undefined) problems.push(...idProblems(id));
  if (imageOf(props) === undefined) {
    problems.push({
      message: 'image is missing.',
      fix: "set image, such as 'apache/spark:4.0.4', here or in the namespace's defaults.",
      at: ['image'],
    });
  }
  if (props.proxy && props.proxy.url === undefined)
    problems.push({ message: 'proxy.url is missing.', fix: 'set it, here or in defaults.', at: ['proxy'] });
  problems.push(...namespaceProblems(props.namespace, policy));
  if (problems.length > 0) return { problems };
  return {
    definition: {
      kind,
      name: props.name ?? id,
      namespace: policy?.name ?? props.namespace ?? chartNamespace,
      policy,
      props,
      replaced,
      sources,
      ...(skipsNetworkPolicy && { skipsNetworkPolicy }),
    },
  };
}
