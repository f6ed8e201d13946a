/* eslint-disable @typescript-eslint/no-require-imports -- `import()` is asynchronous, and most runs need none of these */
/** As much of js-yaml as is used, which spares a package of types. */
interface QuickYaml {
  readonly FAILSAFE_SCHEMA: { extend(types: { implicit: unknown[] }): unknown };
  readonly Type: new (tag: string, options: { kind: 'scalar'; construct(text: string | null): unknown }) => unknown;
  loadAll(text: string, options: { schema: unknown; onWarning(): void }): unknown[];
}

export const lazy = {
  quickYaml: (): QuickYaml => require('js-yaml'),
  careful: (): typeof import('./manifest/careful') => require('./manifest/careful'),
  manifests: (): typeof import('./manifest/read-manifests') => require('./manifest/read-manifests'),
  properties: (): typeof import('./properties') => require('./properties'),
  script: (): typeof import('./submit/read-script') => require('./submit/read-script'),
  shapes: (): typeof import('./fields/table') => require('./fields/table'),
};
