// Stands in for the classes of @pulumi/aws that examples/aws uses. The real package is hundreds of megabytes.
import * as pulumi from '@pulumi/pulumi';

function resource(type: string, ...outputs: string[]) {
  return class extends pulumi.CustomResource {
    constructor(name: string, args = {}) {
      super(`aws:${type}`, name, { ...Object.fromEntries(outputs.map((output) => [output, undefined])), ...args });
    }
  };
}

export const s3 = { Bucket: resource('s3:Bucket', 'arn', 'bucket') };
export const iam = { Role: resource('iam:Role', 'arn', 'name'), RolePolicy: resource('iam:RolePolicy') };
export const eks = { PodIdentityAssociation: resource('eks:PodIdentityAssociation') };
