import * as k8s from '@pulumi/kubernetes';
import type * as pulumi from '@pulumi/pulumi';
import type { ApiObject } from 'cdk8s';
import { type HelmRelease, markOf } from '../constructs/marks';
import { deferredValues } from '../model/deferred';
import type { Manifest } from '../model/manifest';
import { deferredSecretName } from '../spark/deferred-secret';
import { type Destination, resolveDeferred } from './deferred';
import { lifecycleOf } from './lifecycle';

type ResourceClass = new (name: string, args: unknown, options: pulumi.CustomResourceOptions) => pulumi.CustomResource;
type Sdk = Record<string, Record<string, Record<string, ResourceClass | undefined> | undefined> | undefined>;

function classOf({ apiVersion, kind }: Manifest): ResourceClass {
  const [version = '', group = 'core'] = apiVersion.split('/').reverse();
  const isBuiltIn = !group.includes('.') || group.endsWith('.k8s.io');
  const typed = isBuiltIn ? (k8s as unknown as Sdk)[group.split('.')[0] ?? '']?.[version]?.[kind] : undefined;
  return typed ?? (k8s.apiextensions.CustomResource as ResourceClass);
}

function destinationOf(object: ApiObject): Destination {
  const subject = object.node.scopes.map((scope) => markOf(scope, 'subject')).findLast((found) => found !== undefined);
  const owner = subject?.workload ?? subject?.server;
  const secret = owner !== undefined && object.name === deferredSecretName(owner.name) ? 'variables' : 'other';
  return {
    description: `[${subject?.path ?? object.node.path}] ${object.kind} "${object.name}"`,
    variables: owner?.deferredSecret?.ids ?? [],
    secret: object.kind === 'Secret' ? secret : undefined,
  };
}

/** A resource's name, and so its URN, follows from the object's own name and never from its place in the tree. */
export function resourceName(component: string, namespace: string | undefined, name: string): string {
  return [component, ...(namespace === undefined ? [] : [namespace]), name].join('/');
}

export function objectResource(
  component: string,
  object: ApiObject,
  timeoutSeconds: number | undefined,
  options: pulumi.CustomResourceOptions,
): pulumi.CustomResource {
  const manifest = object.toJson() as Manifest;
  const lifecycle = lifecycleOf(manifest, timeoutSeconds);
  const { metadata } = manifest;
  const annotated =
    lifecycle.waitFor === undefined
      ? manifest
      : {
          ...manifest,
          metadata: { ...metadata, annotations: { 'pulumi.com/waitFor': lifecycle.waitFor, ...metadata.annotations } },
        };
  const args = deferredValues().length === 0 ? annotated : resolveDeferred(annotated, destinationOf(object));
  return new (classOf(manifest))(resourceName(component, metadata.namespace, metadata.name), args, {
    ...lifecycle.options,
    ...options,
  });
}

export function helmResource(
  component: string,
  release: HelmRelease,
  options: pulumi.CustomResourceOptions,
): pulumi.CustomResource {
  const { name, namespace, chart, version, repository } = release;
  const values = resolveDeferred(release.values, { description: `the Helm release "${name}"`, variables: [] }) as Record<
    string,
    unknown
  >;
  const repositoryOpts = repository === undefined ? undefined : { repo: repository };
  return new k8s.helm.v3.Release(
    resourceName(component, namespace, name),
    { name, namespace, createNamespace: true, chart, version, repositoryOpts, values },
    options,
  );
}
