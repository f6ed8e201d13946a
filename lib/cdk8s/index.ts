// Everything that changes how cdk8s or constructs behave. Each patch says why no extension point would do.
export { escapeForHelm } from './helm';
export { watchForLateChanges } from './late-changes';
export { beforeRendering, type Output, takeOverSynthesis, writeAtSynthesis } from './synthesis';
export { quoteInYaml, toYaml } from './yaml';
