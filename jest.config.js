const shared = {
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  moduleNameMapper: {
    '^spark-constructs$': '<rootDir>/lib/index.ts',
    '^spark-constructs/pulumi$': '<rootDir>/lib/pulumi/index.ts',
  },
  roots: ['<rootDir>/lib', '<rootDir>/test'],
};

module.exports = {
  // Room for tests that start a compiler or a process on a slow machine. Cluster tests set their own.
  testTimeout: 180_000,
  // Jest would leave one core idle, which on a machine of two is half.
  maxWorkers: '100%',
  testSequencer: '<rootDir>/test/support/sequencer.js',
  reporters: ['default', '<rootDir>/test/support/skip-reporter.js'],
  projects: [
    { ...shared, displayName: 'unit', testMatch: ['**/*.test.ts'], testPathIgnorePatterns: ['<rootDir>/test/cluster/'] },
    {
      ...shared,
      displayName: 'cluster',
      testMatch: ['<rootDir>/test/cluster/**/*.test.ts'],
      globalSetup: '<rootDir>/test/cluster/support/require-cluster.ts',
      setupFilesAfterEnv: ['<rootDir>/test/cluster/support/timeout.ts'],
    },
  ],
};
