export const SEED = Number(process.env.SPARK_TEST_SEED ?? 1);

/** The parameters of a property test. */
export function runs(count: number): { seed: number; numRuns: number } {
  return { seed: SEED, numRuns: count * Number(process.env.SPARK_TEST_SCALE ?? 1) };
}
