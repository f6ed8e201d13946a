import * as pulumi from '@pulumi/pulumi';
import type { ApiObject } from 'cdk8s';
import type { Construct, IConstruct } from 'constructs';
import { markOf } from '../constructs/marks';
import type { Duration } from '../model/props/values';
import { object } from '../model/schema/kit';
import { problemsOf } from '../model/schema/problems';
import { dnsLabel, duration } from '../model/schema/values';
import { seconds } from '../model/units';
import { describeFinding } from '../rules/finding';
import { invalidDefinition, runDefinition } from './definition';
import { orderOf } from './order';
import { aliasesAmong, warnOfOldProvider } from './renaming';
import { helmResource, objectResource } from './resources';

export interface SparkComponentOptions extends pulumi.ComponentResourceOptions {
  /**
   * The namespace of workloads that name none.
   * @default the provider's
   */
  readonly namespace?: string;
  /**
   * Waits until each one-off job has succeeded and each stream and server runs. An operator's failed job shows only
   * when the timeout has passed.
   * @default does not wait
   */
  readonly wait?: { readonly timeout: Duration };
}

const ownOptions = object<Pick<SparkComponentOptions, 'namespace' | 'wait'>>({
  namespace: dnsLabel,
  wait: object<{ timeout: Duration }>({ timeout: duration }, { required: { timeout: true } }),
});

function checkOptions(name: string, { namespace, wait }: SparkComponentOptions): void {
  const problems = problemsOf(ownOptions, { namespace, wait });
  if (problems.length > 0)
    throw invalidDefinition(problems.map((problem) => `[${name}] ${describeFinding({ rule: 'invalid-props', ...problem })}`));
}

/** Deploys a definition with Pulumi, each object as its own typed resource. It must make every construct before it returns. */
export class SparkComponent extends pulumi.ComponentResource {
  /** Its resources, each after those that it depends on. */
  readonly resources: readonly pulumi.CustomResource[];

  constructor(name: string, define: (scope: Construct) => void, options: SparkComponentOptions = {}) {
    checkOptions(name, options);
    const { namespace, wait, ...resourceOptions } = options;
    const { deployables, ended } = runDefinition(name, define, { namespace, awaitsJobs: wait !== undefined });
    super('spark-constructs:index:SparkComponent', name, {}, resourceOptions);

    warnOfOldProvider(this);
    const needsOf = orderOf(deployables);
    const aliasesOf = aliasesAmong(name, deployables);
    const created = new Map<IConstruct, pulumi.CustomResource>();
    const create = (construct: IConstruct, waiting: readonly IConstruct[]): pulumi.CustomResource => {
      if (waiting.includes(construct))
        throw new pulumi.RunError(`Dependency cycle: ${[...waiting, construct].map(({ node }) => node.path).join(' => ')}`);
      let resource = created.get(construct);
      if (resource === undefined) {
        const needed = needsOf(construct).map((other) => create(other, [...waiting, construct]));
        // No part of an async definition is registered before it is known to be whole.
        const childOptions = { parent: this, dependsOn: ended?.then(() => needed) ?? needed };
        const release = markOf(construct, 'helmRelease');
        resource = release
          ? helmResource(name, release, childOptions)
          : objectResource(name, construct as ApiObject, wait && seconds(wait.timeout), {
              ...childOptions,
              aliases: aliasesOf(construct as ApiObject),
            });
        created.set(construct, resource);
      }
      return resource;
    };
    for (const construct of deployables) create(construct, []);
    this.resources = [...created.values()];
    this.registerOutputs(ended?.then(() => ({})) ?? {});
  }
}
