import { needsFolder, testIf } from './needs';

export { schemaErrors } from './crd-validators';

/** A test that needs upstream's schemas. */
export const testWithCrds = testIf(needsFolder('SPARK_CONSTRUCTS_CRDS'));
