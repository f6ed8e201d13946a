import { ApiObject } from 'cdk8s';
import type { IConstruct } from 'constructs';

export interface LateChanges {
  /** Called just before a construct joins the tree. */
  onConstruct(): void;
  /** Called in place of the patch. */
  onPatch(object: ApiObject): void;
}

/** For a tree that has been rendered. Neither library has an event for a change, and a locked tree throws where a caller may catch it. */
export function watchForLateChanges(root: IConstruct, { onConstruct, onPatch }: LateChanges): void {
  // The constructs library asks the root whether it is locked before it adds a child.
  Object.defineProperty(root.node, 'locked', {
    get: () => {
      onConstruct();
      return false;
    },
  });
  for (const construct of root.node.findAll())
    if (ApiObject.isApiObject(construct)) (construct as ApiObject).addJsonPatch = () => onPatch(construct as ApiObject);
}
