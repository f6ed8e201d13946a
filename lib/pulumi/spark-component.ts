import * as pulumi from '@pulumi/pulumi';
import type { ApiObject } from 'cdk8s';
import type { Construct, IConstruct } from 'constructs';
import { metadataOf } from '../constructs/metadata';
import type { DurationLike } from '../model/props/values';
import { object } from '../model/schema/combinators';
import { problemsOf } from '../model/schema/problems';
import { dnsLabel, duration, flag } from '../model/schema/values';
import { seconds } from '../model/units';
import { describeFinding } from '../rules/finding';
import { pushAssets } from './assets';
import { invalidDefinition, runDefinition } from './definition';
import { orderOf } from './order';
import { aliasesAmong, warnOfOldProvider } from './renaming';
import { statedOptionsOf } from './resource-options';
import { helmResource, objectResource, type Registered } from './resources';
import { type DefinitionResult, resultOf } from './result';

export interface SparkComponentOptions extends pulumi.ComponentResourceOptions {
  /**
   * The namespace of workloads that name none.
   * @default the provider's
   */
  readonly namespace?: string;
  /**
   * Waits until each one-off job has succeeded and each stream and server is running. A failed job fails the update at once,
   * except for an operator's job with `cleanupAfter`, whose failure shows only after the timeout.
   * @default does not wait
   */
  readonly wait?: {
    /** How long to wait before the update fails. */
    readonly timeout: DurationLike;
  };
  /**
   * Creates a workload's Secret for deferred values only if one of them is secret. Changing this reruns such one-off jobs.
   * @default true, but for one-off jobs of edition 1
   */
  readonly omitEmptySecrets?: boolean;
}

const ownOptions = object<Pick<SparkComponentOptions, 'namespace' | 'wait' | 'omitEmptySecrets'>>({
  namespace: dnsLabel,
  wait: object<{ timeout: DurationLike }>({ timeout: duration }, { required: { timeout: true } }),
  omitEmptySecrets: flag,
});

function checkOptions(name: string, { namespace, wait, omitEmptySecrets }: SparkComponentOptions): void {
  const problems = problemsOf(ownOptions, { namespace, wait, omitEmptySecrets });
  if (problems.length > 0)
    throw invalidDefinition(problems.map((problem) => `[${name}] ${describeFinding({ rule: 'invalid-props', ...problem })}`));
}

/** Combines dependencies, and fails if any fails. The result is a plain list, not an Output, when all of them are plain. */
function allOf(needs: readonly Registered[]): pulumi.Input<pulumi.Resource[]> {
  const lists = needs.map(({ ready }) => ready);
  return lists.every(Array.isArray) ? lists.flat() : pulumi.all(lists).apply((known) => known.flat());
}

/** Deploys a definition with Pulumi, one typed resource per object. `define` must create every construct before it returns. */
export class SparkComponent<Result = void> extends pulumi.ComponentResource {
  /** The resources, in dependency order. A Secret that is created only if a deferred value is secret is not included. */
  readonly resources: readonly pulumi.CustomResource[];
  /** The definition's return value. It does not wait for the resources; for that, depend on the component. */
  readonly result: DefinitionResult<Result>;

  constructor(name: string, define: (scope: Construct) => Result, options: SparkComponentOptions = {}) {
    checkOptions(name, options);
    const { namespace, wait, omitEmptySecrets, ...ownResourceOptions } = options;
    const { result, warnings, deployables, ended } = runDefinition(name, define, { namespace, awaitsJobs: wait !== undefined });
    const stated = new Map(deployables.map((construct) => [construct, statedOptionsOf(construct)]));
    super('spark-constructs:index:SparkComponent', name, {}, ownResourceOptions);

    for (const warning of warnings) void pulumi.log.warn(warning, this);
    warnOfOldProvider(this);
    const settings = { timeoutSeconds: wait && seconds(wait.timeout), omitEmptySecrets };
    const pushed = pushAssets(deployables, this);
    const needsOf = orderOf(deployables);
    const aliasesOf = aliasesAmong(name, deployables);
    const created = new Map<IConstruct, Registered>();
    const register = (construct: IConstruct, needed: pulumi.Input<pulumi.Resource[]>): Registered => {
      const release = metadataOf(construct, 'helmRelease');
      const aliases = release ? undefined : aliasesOf(construct as ApiObject);
      // The resources of an async definition wait until it has ended without adding constructs late.
      const afterPush = pushed ? pulumi.all([needed, pushed]).apply(([resources]) => resources) : needed;
      const ours = { parent: this, aliases, dependsOn: (ended?.then(() => afterPush) ?? afterPush) as typeof needed };
      const childOptions = pulumi.mergeOptions(ours, stated.get(construct));
      if (release === undefined) return objectResource(name, construct as ApiObject, settings, childOptions);
      const resource = helmResource(name, release, childOptions);
      return { resource, ready: [resource] };
    };
    const create = (construct: IConstruct, waiting: readonly IConstruct[]): Registered => {
      if (waiting.includes(construct))
        throw new pulumi.RunError(`Dependency cycle: ${[...waiting, construct].map(({ node }) => node.path).join(' => ')}`);
      if (!created.has(construct)) {
        const dependencies = needsOf(construct).map((other) => create(other, [...waiting, construct]));
        created.set(construct, register(construct, allOf(dependencies)));
      }
      return created.get(construct) as Registered;
    };
    for (const construct of deployables) create(construct, []);
    this.resources = [...created.values()].flatMap(({ resource }) => resource ?? []);
    this.result = resultOf(result) as DefinitionResult<Result>;
    this.registerOutputs(ended?.then(() => ({})) ?? {});
  }
}
