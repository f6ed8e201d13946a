// For the commands, which run a program that they cannot change. Apart from index.ts, as it must load the project's own cdk8s.
import type { IConstruct, IValidation, Node } from 'constructs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

/** The project's copy of a package and ours, which are usually one. */
function copiesOf<T>(name: string, folder: string): Set<T> {
  const copies = new Set<T>();
  for (const load of [createRequire(join(folder, 'package.json')), require]) {
    try {
      copies.add(load(name) as T);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  return copies;
}

/**
 * Makes every `app.synth()` of this process call `onSynth` and write nothing, and drops the validations of the constructs that
 * `takes` claims.
 * The program makes its own App, so only the classes are within reach.
 */
export function startDryRun(folder: string, takes: (construct: IConstruct) => boolean, onSynth: (app: IConstruct) => void): void {
  function synth(this: IConstruct): void {
    onSynth(this);
  }
  // Assignments are ignored too, such as that of takeOverSynthesis.
  for (const { App } of copiesOf<typeof import('cdk8s')>('cdk8s', folder))
    Object.defineProperty(App.prototype, 'synth', { get: () => synth, set: () => undefined });
  for (const { Node } of copiesOf<typeof import('constructs')>('constructs', folder)) {
    const { addValidation } = Node.prototype;
    Node.prototype.addValidation = function (this: Node, validation: IValidation): void {
      if (!takes(this.scopes.at(-1) as IConstruct)) addValidation.call(this, validation);
    };
  }
}
