// cdk8s gives an object its namespace once, in the constructor, and only from its props or its chart.
import type { ApiObject, ApiObjectProps } from 'cdk8s';

/** Whether the object's own props name a namespace. `metadata.namespace` cannot tell, as it may be the chart's. */
export function statesNamespace(object: ApiObject): boolean {
  return (object as unknown as { props: ApiObjectProps }).props.metadata?.namespace !== undefined;
}

/** A JSON patch would not do, because Pulumi's resource names and their order are worked out from `metadata.namespace`. */
export function setNamespace(object: ApiObject, namespace: string): void {
  (object.metadata as { namespace?: string }).namespace = namespace;
}
