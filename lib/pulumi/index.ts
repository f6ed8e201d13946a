export { deferred } from './deferred';
export { SparkComponent, type SparkComponentOptions } from './spark-component';
export { type ConstructResourceOptions, resourceOptions } from './resource-options';
export type { DefinitionResult } from './result';
