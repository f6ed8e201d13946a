import * as pulumi from '@pulumi/pulumi';
import { SparkComponent, type SparkComponentOptions } from 'spark-constructs/pulumi';
import { type Define, quietly } from './synth';

export interface Registered {
  readonly urn: string;
  readonly type: string;
  readonly inputs: any;
  readonly provider?: string;
}

/** Pulumi takes a stack trace for each resource and promise, which Jest would look up in source maps. */
async function withPlainStacks<T>(action: () => Promise<T>): Promise<T> {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (error, frames) => [error, ...frames].join('\n    at ');
  try {
    return await action();
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}

/** What Pulumi's engine would be sent for a definition, in the order of the component's resources. */
export async function registered(
  define: Define,
  options: () => SparkComponentOptions = () => ({}),
  preview = false,
): Promise<Registered[]> {
  const seen = new Map<string, pulumi.runtime.MockResourceArgs>();
  const newResource = (args: pulumi.runtime.MockResourceArgs) => {
    seen.set(`${args.type}::${args.name}`, args);
    return { id: preview ? undefined : args.name, state: args.inputs };
  };
  await pulumi.runtime.setMocks({ newResource, call: () => ({}) }, 'project', 'stack', preview);
  const urns = await withPlainStacks(() => {
    const { resources } = quietly(() => new SparkComponent('spark', define, options()));
    return Promise.all(resources.map(({ urn }) => new Promise<string>((resolve) => urn.apply(resolve))));
  });
  return urns.map((urn) => {
    const { type, inputs, provider } = seen.get(urn.slice(urn.lastIndexOf('$') + 1))!;
    return { urn, type, inputs, provider };
  });
}

/** An object without what only Pulumi reads. */
export function asSynthesized({ inputs }: Registered): any {
  const object = JSON.parse(
    JSON.stringify(inputs, (key, value) =>
      key.startsWith('pulumi.com/') ? undefined : value?.[pulumi.runtime.specialSigKey] ? value.value : value,
    ),
  );
  if (Object.keys(object.metadata?.annotations ?? { none: 1 }).length === 0) delete object.metadata.annotations;
  return object;
}
