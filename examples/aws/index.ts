// A bucket, a role that may write to it, and a job on EKS that has the role. It needs @pulumi/aws, and the setting `cluster`.
import * as aws from '@pulumi/aws';
import * as k8s from '@pulumi/kubernetes';
import * as pulumi from '@pulumi/pulumi';
import { SparkJob, SparkNamespace } from 'spark-constructs';
import { deferred, resourceOptions, SparkComponent } from 'spark-constructs/pulumi';

const EXPORT = `import sys
from pyspark.sql import SparkSession
SparkSession.builder.getOrCreate().table("shop.public.orders").write.mode("overwrite").parquet(sys.argv[1])
`;

const config = new pulumi.Config();
const bucket = new aws.s3.Bucket('lake');
const role = new aws.iam.Role('orders', {
  assumeRolePolicy: JSON.stringify({
    Version: '2012-10-17',
    Statement: [
      { Effect: 'Allow', Principal: { Service: 'pods.eks.amazonaws.com' }, Action: ['sts:AssumeRole', 'sts:TagSession'] },
    ],
  }),
});
new aws.iam.RolePolicy('orders', {
  role: role.name,
  policy: pulumi.jsonStringify({
    Version: '2012-10-17',
    Statement: [
      { Effect: 'Allow', Action: 's3:ListBucket', Resource: bucket.arn },
      {
        Effect: 'Allow',
        Action: ['s3:GetObject', 's3:PutObject', 's3:DeleteObject'],
        Resource: pulumi.interpolate`${bucket.arn}/*`,
      },
    ],
  }),
});

const namespace = new k8s.core.v1.Namespace('analytics', { metadata: { name: 'analytics' } });
const login = new k8s.core.v1.Secret('shop-login', {
  metadata: { namespace: namespace.metadata.name },
  stringData: { password: config.requireSecret('password') },
});

const spark = new SparkComponent(
  'spark',
  (scope) => {
    const team = new SparkNamespace(scope, 'analytics', { existing: true });
    const orders = new SparkJob(team, 'orders', {
      edition: 2,
      image: 'apache/spark:4.0.4',
      main: { python: { inline: EXPORT } },
      args: [`s3a://${deferred(bucket.bucket)}/orders`],
      connectors: { s3: true },
      identity: { type: 'eks-pod-identity' },
      catalogs: {
        shop: { type: 'jdbc', uri: 'jdbc:postgresql://db/shop', user: 'etl', password: { secret: login, key: 'password' } },
      },
      schedule: { cron: '0 2 * * *' },
    });
    resourceOptions(orders, { protect: true });
    return { account: orders.serviceAccount.name, namespace: team.name };
  },
  { dependsOn: namespace },
);

new aws.eks.PodIdentityAssociation('orders', {
  clusterName: config.require('cluster'),
  namespace: spark.result.namespace,
  serviceAccount: spark.result.account,
  roleArn: role.arn,
});

export const account = spark.result.account;
