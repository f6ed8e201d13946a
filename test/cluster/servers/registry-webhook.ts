import { readFileSync } from 'node:fs';
import { applyForTest } from '../support/controllers';
import { certificates, freePort, HOST, serve } from './process';

const WEBHOOK = `const { readFileSync } = require('node:fs');
const [host, port, cert, key] = process.argv.slice(1);
require('node:https')
  .createServer({ cert: readFileSync(cert), key: readFileSync(key) }, async (request, response) => {
    const { apiVersion, kind, request: { uid, object } } = await require('node:stream/consumers').json(request);
    const path = object.kind === 'CronJob' ? '/spec/jobTemplate/spec/template/spec' : '/spec/template/spec';
    const [{ image, env }] = path.split('/').slice(1).reduce((parent, field) => parent[field], object).containers;
    const patch = [
      { op: 'replace', path: path + '/containers/0/image', value: image.replace(/^(docker.io.)?/, 'docker.io/') },
      { op: 'replace', path: path + '/containers/0/env', value: [...env.filter(({ name }) => name !== 'MIRROR'), { name: 'MIRROR', value: 'on' }] },
    ];
    response.end(JSON.stringify({ apiVersion, kind, response: { uid, allowed: true, patchType: 'JSONPatch', patch: btoa(JSON.stringify(patch)) } }));
  })
  .listen(port, host);`;

/** A mutating webhook that rewrites the image of each CronJob and StatefulSet in one namespace, and adds a variable. */
export async function rewriteImagesIn(namespace: string): Promise<void> {
  const port = await freePort();
  const { authority, certificate, key } = certificates();
  await serve([process.execPath, '-e', WEBHOOK, HOST, String(port), certificate, key], port);
  const webhook = {
    name: 'mirror.example.com',
    admissionReviewVersions: ['v1'],
    sideEffects: 'None',
    clientConfig: { url: `https://${HOST}:${port}/`, caBundle: readFileSync(authority, 'base64') },
    namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': namespace } },
    rules: [
      {
        operations: ['CREATE', 'UPDATE'],
        apiGroups: ['batch', 'apps'],
        apiVersions: ['v1'],
        resources: ['cronjobs', 'statefulsets'],
      },
    ],
  };
  applyForTest({
    apiVersion: 'admissionregistration.k8s.io/v1',
    kind: 'MutatingWebhookConfiguration',
    metadata: { name: namespace },
    webhooks: [webhook],
  });
}
