/** Whatever differs between environments, with the values of a small one. */
export const settings = {
  image: 'registry.example.com/data/spark-jobs:2.3.0',
  awsAccount: '111111111111',
  quota: { cpu: 40, memory: '160Gi' },
  executors: { min: 1, max: 4 },
  highAvailability: false,
};

export type Settings = typeof settings;

export const overrides = {
  dev: { image: 'registry.example.com/data/spark-jobs:2.4.0-rc1' },
  staging: { awsAccount: '222222222222' },
  production: {
    awsAccount: '333333333333',
    quota: { cpu: 400, memory: '1600Gi' },
    executors: { min: 4, max: 40 },
    highAvailability: true,
  },
};
