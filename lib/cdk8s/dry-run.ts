// Disables synthesis while the CLI loads a user's program. index.ts does not export this, which loads the project's own cdk8s.
import type { IConstruct, IValidation, Node } from 'constructs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

/** Loads a package from each of the folders. Usually they all have the same copy. */
function copiesOf<T>(name: string, folders: readonly string[]): Set<T> {
  const copies = new Set<T>();
  for (const folder of folders) {
    try {
      copies.add(createRequire(join(folder, 'package.json'))(name) as T);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  return copies;
}

/**
 * Makes every `app.synth()` in this process call `onSynth` and write nothing, and drops the validations of the constructs for
 * which `takes` returns true. The prototypes are patched because the user's program creates its own App.
 */
export function startDryRun(
  folders: readonly string[],
  takes: (construct: IConstruct) => boolean,
  onSynth: (app: IConstruct) => void,
): void {
  function synth(this: IConstruct): void {
    onSynth(this);
  }
  // The setter ignores assignments to `synth`, such as the one in takeOverSynthesis.
  for (const { App } of copiesOf<typeof import('cdk8s')>('cdk8s', folders))
    Object.defineProperty(App.prototype, 'synth', { get: () => synth, set: () => undefined });
  for (const { Node } of copiesOf<typeof import('constructs')>('constructs', folders)) {
    const { addValidation } = Node.prototype;
    Node.prototype.addValidation = function (this: Node, validation: IValidation): void {
      if (!takes(this.scopes.at(-1) as IConstruct)) addValidation.call(this, validation);
    };
  }
}
