// Run by Pulumi for pulumi.test.ts, as its own process, against the built package.
import * as k8s from '@pulumi/kubernetes';
import * as pulumi from '@pulumi/pulumi';
import type { Construct } from 'constructs';
import { setTimeout } from 'node:timers/promises';
import { SparkJob, SparkNamespace } from 'spark-constructs';
import { deferred, SparkComponent } from 'spark-constructs/pulumi';

// `unstated` leaves the namespace to the provider, and `late` makes the job after the definition has returned.
const { namespace, image, props, wait, unstated, late, knownImage } = JSON.parse(process.env.SPARK_TEST_PROGRAM!);
const provider = new k8s.Provider('cluster', { namespace });
const password = deferred(pulumi.secret(process.env.SPARK_TEST_PASSWORD!));

// Stands in for an image build, whose result a preview does not know.
const builtImage = deferred(pulumi.output(pulumi.runtime.isDryRun() && !knownImage ? pulumi.unknown : image));

function addJob(scope: Construct): void {
  new SparkJob(scope, 'job', {
    ...props,
    image: builtImage,
    sparkVersion: /\d+\.\d+\.\d+/.exec(image)![0],
    args: [`--password=${password}`, `$(HOME) "${builtImage}"`],
    env: { LOGIN: `user:${password}` },
    sparkConf: { ...props.sparkConf, 'spark.test.login': password },
  });
}

new SparkComponent(
  'spark',
  (scope) => {
    const team = new SparkNamespace(scope, 'team', { name: namespace, quota: { cpu: 2, memory: '6Gi', storage: '4Gi' } });
    if (late === 'await') return setTimeout(2000).then(() => addJob(team));
    if (late === 'apply') return void pulumi.output(setTimeout(2000)).apply(() => addJob(team));
    return addJob(unstated ? scope : team);
  },
  { provider, wait },
);
