// pulumi-component.js COUNT: registers jobs with a stand-in for Pulumi's engine.
import { runtime } from '@pulumi/pulumi';
import { SparkComponent } from 'spark-constructs/pulumi';
import { addJobs } from './jobs';

void runtime
  .setMocks({ newResource: ({ name, inputs }) => ({ id: name, state: inputs }), call: () => ({}) })
  .then(() => new SparkComponent('spark', (scope) => addJobs(scope, 0, Number(process.argv[2]), 2)));
