import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { buildOverlays, readSources } from '../../lib/importer/read';
import { folderOf } from '../support/folder';
import { needsProgram, testIf } from '../support/needs';
import { check, imported, kubeflow, sourcesOf } from './support/run';

const { apiVersion, kind } = kubeflow();
const patchOf = (spec: object) => stringify({ apiVersion, kind, metadata: { name: 'etl' }, spec });
const BASE = {
  'base/kustomization.yaml': 'resources: [job.yaml]\n',
  'base/job.yaml': stringify(
    kubeflow({ image: undefined, arguments: ['a', 'b'], driver: { cores: 2, env: [{ name: 'A', value: 'a' }] } }),
  ),
};
const overlay = (kustomization: object, files: object = {}) => ({
  ...BASE,
  'prod/kustomization.yaml': stringify({ resources: ['../base'], ...kustomization }),
  ...files,
});
const operations = [
  { op: 'add', path: '/spec/arguments/-', value: 'c' },
  { op: 'replace', path: '/spec/arguments/0', value: 'z' },
  { op: 'remove', path: '/spec/driver/cores' },
  { op: 'add', path: '/metadata/labels', value: {} },
  { op: 'add', path: '/metadata/labels/example.com~1team', value: 'sales' },
];
const WHOLE = overlay(
  {
    namespace: 'prod',
    namePrefix: 'prod-',
    components: ['../big'],
    patches: [{ path: 'image.yaml' }, { target: { kind }, patch: stringify(operations) }],
  },
  {
    'prod/image.yaml': patchOf({ image: 'etl:2', driver: { env: [{ name: 'B', value: 'b' }] } }),
    'big/kustomization.yaml': stringify({
      apiVersion: 'kustomize.config.k8s.io/v1alpha1',
      kind: 'Component',
      patches: [{ patch: patchOf({ executor: { instances: 9 } }) }],
    }),
  },
);
const builtOf = (files: Record<string, string>) =>
  sourcesOf(files).flatMap((source) => (source.type === 'kubeflow-application' ? source.value : []));

test('an overlay is judged as built, and neither its base nor its patches alone', () => {
  expect(builtOf(WHOLE)).toMatchObject([
    {
      metadata: { name: 'prod-etl', namespace: 'prod' },
      spec: { image: 'etl:2', arguments: ['z', 'b', 'c'], executor: { instances: 9 } },
    },
  ]);
  expect(check(WHOLE)).toEqual([]);
  expect(imported(WHOLE).constructs).toMatchObject([{ id: 'prod-etl', props: { executor: { instances: 9 } } }]);
});

testIf(needsProgram('kubectl'))('it is what Kustomize builds', () => {
  const output = execFileSync('kubectl', ['kustomize', join(folderOf(WHOLE), 'prod')], { encoding: 'utf8' });
  expect(builtOf(WHOLE)).toEqual([parse(output)]);
});

test.each<[string, Record<string, string>]>([
  [
    'prod/p.yaml',
    overlay({ patchesStrategicMerge: ['p.yaml'] }, { 'prod/p.yaml': patchOf({ image: 'a:1', driver: { memory: '4Gi' } }) }),
  ],
  ['prod/kustomization.yaml', overlay({ patches: [{ patch: patchOf({ image: 'a:1', driver: { memory: '4Gi' } }) }] })],
  [
    'prod/p.yaml',
    overlay(
      { patchesJson6902: [{ target: { kind, name: 'etl' }, path: 'p.yaml' }] },
      {
        'prod/p.yaml': stringify([
          { op: 'add', path: '/spec/image', value: 'a:1' },
          { op: 'add', path: '/spec/executor', value: { memory: '4Gi' } },
        ]),
      },
    ),
  ],
])('a fault is placed in the patch that wrote it: %s', (file, files) => {
  const line = files[file]!.split('\n').findIndex((text) => text.includes('4Gi')) + 1;
  expect(check(files)).toMatchObject([{ rule: 'invalid-setting', file, line }]);
});

test('a fault that only the two together have is found', () => {
  const files = overlay({ patches: [{ patch: patchOf({ image: 'a:1', driver: { coreLimit: '1' } }) }] });
  expect(check(files)).toMatchObject([{ rule: 'request-above-limit' }]);
});

test.each([
  [{ replacements: [{}] }, 'uses replacements'],
  [{ resources: ['../base', 'https://example.com/more'] }, 'from a URL'],
  [{ resources: ['../base', '../loop'] }, 'contains itself'],
  [{ patches: [{ path: 'p.yaml', target: { labelSelector: 'a=b' } }] }, 'by a pattern or a label'],
])('%j is left to Kustomize, and its parts are accused of nothing', (kustomization, why) => {
  const files: Record<string, string> = overlay(
    { patches: [{ path: 'p.yaml' }], ...kustomization },
    {
      'prod/p.yaml': patchOf({ image: 'a:1' }),
      ...(why.includes('itself') && { 'loop/kustomization.yaml': 'resources: [.]\n' }),
    },
  );
  const sources = Object.entries(files).flatMap(([name, text]) => readSources(name, Buffer.from(text)).sources);
  expect(buildOverlays(sources, Object.keys(files)).unchecked).toMatchObject([
    {
      file: 'prod/kustomization.yaml',
      message: expect.stringContaining(why),
      fix: expect.stringContaining('kubectl kustomize prod |'),
    },
  ]);
  expect(check(files)).toEqual([]);
});
