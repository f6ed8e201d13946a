// All patches to the behaviour of cdk8s and constructs. Each patch explains why no extension point would work.
export { watchForLateChanges } from './late-changes';
export { setNamespace, statesNamespace } from './namespace';
export { hasOwnResolvers, rebuildWhenRendered, type Resolve, resolveAlike, resolverFor } from './resolvers';
export { beforeRendering, type Output, takeOverSynthesis, writeAtSynthesis } from './synthesis';
export { escapeForHelm, quoteInYaml, toYaml } from './yaml';
