import { readdirSync } from 'node:fs';
import { EXAMPLES } from '../examples/all';
import { environment } from '../examples/platform/environments';
import { SOURCE_RULES } from '../lib/rules/source-rules';
import { RULES } from '../lib/rules/registry';
import { EXAMPLES as FROZEN_EXAMPLES } from './release/80946b1/examples/all';
import { environment as frozenEnvironment } from './release/80946b1/examples/platform/environments';
import { isWorkflowKind } from './support/argo';
import { expectCommitted } from './support/committed';
import { schemaErrors, testWithCrds } from './support/crds';
import { asSynthesized, registered } from './support/pulumi';
import { identify, type Named, objectLines, objectsOf, sorted, urnLines } from './support/stored';
import { findingsOf } from './support/synth';

const ALL: Named = [...Object.entries(EXAMPLES), ['platform', (scope) => environment(scope, 'production')]];

test('every example is listed', () => {
  const files = readdirSync('examples').map((file) => file.replace(/\.ts$/, ''));
  expect(ALL.map(([name]) => name).sort()).toEqual(
    files.filter((name) => !['all', 'aws', 'cdk8s', 'company-construct', 'pulumi', 'synth-all'].includes(name)).sort(),
  );
});

/** The frozen examples of an earlier release state no edition, so they hold edition 1 as the examples above hold edition 2. */
const IN_EDITION_1: Named = [
  ...Object.entries(FROZEN_EXAMPLES).map(([name, define]): Named[number] => [`edition 1 ${name}`, define]),
  ['edition 1 platform', (scope) => frozenEnvironment(scope, 'production')],
];

describe.each(ALL)('%s', (_name, define) => {
  test('has no findings', () => expect(findingsOf(define)).toEqual([]));

  test('gives Pulumi the objects that it synthesizes', async () => {
    const resources = (await registered(define)).filter(({ type }) => !type.includes('helm.sh'));
    expect(sorted(resources.map(asSynthesized))).toEqual(sorted(objectsOf(define)));
  });

  testWithCrds("is valid against upstream's schemas", () => {
    const custom = objectsOf(define).filter(
      (object) => /spark|coreos|external-secrets|bitnami|argoproj/.test(object.apiVersion) && !isWorkflowKind(object),
    );
    expect(custom.map((object) => [identify(object), schemaErrors(object)])).toEqual(
      custom.map((object) => [identify(object), []]),
    );
  });
});

// Users' clusters and state hold these. A line may be added; changing or removing one breaks them.
describe('what users have stored', () => {
  test('rule ids', () =>
    expectCommitted('api/rule-ids.txt', [...new Set([...RULES.map(({ id }) => id), ...Object.keys(SOURCE_RULES)])].sort()));

  test('object names, selectors, and the pod templates whose change would run a job again', () =>
    expectCommitted('api/objects.txt', objectLines([...ALL, ...IN_EDITION_1])));

  test('Pulumi URNs', async () => expectCommitted('api/urns.txt', await urnLines([...ALL, ...IN_EDITION_1])));
});
