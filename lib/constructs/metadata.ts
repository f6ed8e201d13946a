// Typed data that the library attaches to constructs under symbols. It is unrelated to Kubernetes' `metadata`.
import type { ApiObject } from 'cdk8s';
import type { IConstruct } from 'constructs';
import type { Dictionary } from '../model/data';
import type { WorkloadDefaults } from '../model/props/workloads';
import type { NamespacePolicy } from '../model/workload';
import type { CustomRule } from '../rules/custom';
import type { Subject, SuppressionSource } from '../rules/rule';

/** What a construct passes down to everything inside it. */
export interface ScopeFacts {
  readonly defaults?: WorkloadDefaults;
  readonly suppressions?: SuppressionSource;
  readonly policy?: NamespacePolicy;
  /** True if the construct's own props are invalid, so that the constructs inside it cannot be resolved. */
  readonly broken?: boolean;
}

export interface RuleOptions {
  readonly customRules: readonly CustomRule[];
  readonly mandatory?: readonly string[];
  readonly warningsAsErrors?: boolean;
  readonly suppressions?: SuppressionSource;
}

/** A Helm chart that Pulumi installs before any custom resource of its API group. */
export interface HelmRelease {
  readonly name: string;
  readonly namespace: string;
  readonly chart: string;
  readonly repository?: string;
  readonly version?: string;
  readonly values: Dictionary;
  readonly apiGroup: string;
}

/** The keys that can be attached to a construct, and the type of each value. */
interface ConstructMetadata {
  /** On each of the library's constructs: what the rules check. */
  subject: Subject;
  scope: ScopeFacts;
  /** On the scope of a `SparkRules`. */
  ruleOptions: readonly RuleOptions[];
  /** On a construct whose contents go to a cluster of their own, such as an environment. */
  cluster: true;
  /** On an environment that is protected. */
  protected: boolean;
  /** On the root, when the objects go to Pulumi and not to YAML. */
  pulumi: true;
  /** On the root, once the definition has returned and Pulumi has been given its objects. */
  registered: true;
  /** On the root, when Pulumi waits for each one-off job before it makes what depends on it. */
  awaitsJobs: true;
  /** On an object: what must exist before it. cdk8s' own dependencies are not used, because they cost time for each chart. */
  prerequisites: readonly (ApiObject | IConstruct)[];
  /** On a workload or a pipeline: the `SparkNamespace` that was passed as its `namespace`. */
  joined: IConstruct;
  /** On a workload: the constructs that were passed as its props. */
  referenced: readonly IConstruct[];
  helmRelease: HelmRelease;
  /** On any construct: what `resourceOptions` was given for it. Only lib/pulumi knows their type. */
  resourceOptions: readonly unknown[];
  /** On the root: the cached findings, whose type only findings.ts knows. */
  verdict: unknown;
}

// The symbols are registered globally, because a program may load two copies of this package.
const symbols = new Map<string, symbol>();

function symbolOf(name: string): symbol {
  if (!symbols.has(name)) symbols.set(name, Symbol.for(`spark-constructs.${name}`));
  return symbols.get(name) as symbol;
}

export function setMetadata<K extends keyof ConstructMetadata>(
  construct: IConstruct,
  name: K,
  value: ConstructMetadata[K] | undefined,
): void {
  Object.defineProperty(construct, symbolOf(name), { value, configurable: true });
}

export function metadataOf<K extends keyof ConstructMetadata>(construct: IConstruct, name: K): ConstructMetadata[K] | undefined {
  return (construct as unknown as Record<symbol, ConstructMetadata[K] | undefined>)[symbolOf(name)];
}
