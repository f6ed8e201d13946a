// Says which environment and namespace each of the library's constructs is in. This runs in the project's own process.
import type { IConstruct } from 'constructs';
import { metadataOf } from '../constructs/metadata';
import { environmentOf } from '../platform/environments/environment';
import { DEFAULT_ENVIRONMENT } from './bundle';

export interface Place {
  readonly path: string;
  readonly environment: string;
  /** The path of the environment's construct, by which a plan refers to it. The default environment has none. */
  readonly environmentPath?: string;
  /** Whether it is a workload, a pipeline or a namespace. The others, such as node pools, serve every namespace. */
  readonly isPlanned: boolean;
  readonly namespace?: string;
}

export function placesIn(root: IConstruct): Place[] {
  return root.node.findAll().flatMap((construct) => {
    const subject = metadataOf(construct, 'subject');
    if (subject === undefined) return [];
    const { workload, server, pipeline, policy } = subject;
    const owner = workload ?? server ?? pipeline;
    const environment = environmentOf(construct);
    return {
      path: construct.node.path,
      environment: environment?.name ?? DEFAULT_ENVIRONMENT,
      environmentPath: environment?.node.path,
      isPlanned: (owner ?? policy) !== undefined,
      namespace: policy?.name ?? owner?.namespace,
    };
  });
}
