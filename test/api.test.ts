import { readdirSync } from 'node:fs';
import ts from 'typescript';
import { apiReference } from '../scripts/api/reference';
import { apiProgram, apiReport, apiSurface } from '../scripts/api/surface';
import { PROPS_SCHEMAS } from '../lib/model/schema/workloads';
import { expectCommitted } from './support/committed';

const program = apiProgram();
const surface = apiSurface(program);

test('the API report matches the code', () => expectCommitted('api/report.txt', apiReport(surface)));

describe('the API reference', () => {
  const pages = apiReference(surface, program.getTypeChecker());

  test('matches the code', () => {
    for (const [page, text] of Object.entries(pages)) expectCommitted(`docs/api/${page}`, [text]);
    expect(readdirSync('docs/api').sort()).toEqual(Object.keys(pages).sort());
  });

  test('has every prop of a job on its page, its getters as properties, and no helper', () => {
    const [, props, properties] = pages['SparkJob.md']!.split(/^## /m).map((part) =>
      [...part.matchAll(/^\| `(\w+)\??`/gm)].map(([, name]) => name),
    );
    expect(props!.sort()).toEqual([...PROPS_SCHEMAS.job.keys].sort());
    expect(properties).toEqual(expect.arrayContaining(['apiObject', 'serviceAccount']));
    expect(Object.values(pages).join()).not.toMatch(/\b(OneOf|RuntimeProps|ApplicationProps|NamedProps|NewerFields)\b/);
  });
});

test('one name stands for one thing', () => {
  const names = surface.map(({ name }) => name);
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});

test('every optional prop shows its default on hover', () => {
  const undocumented = surface.flatMap(({ name, declaration }) => {
    if (!ts.isInterfaceDeclaration(declaration) || !/(Props|Options)$/.test(name)) return [];
    const optional = declaration.members
      .filter(ts.isPropertySignature)
      .filter(({ questionToken, type }) => questionToken && type?.kind !== ts.SyntaxKind.NeverKeyword);
    return optional
      .filter((member) => !ts.getJSDocTags(member).some(({ tagName }) => tagName.text === 'default'))
      .map((member) => `${name}.${member.name.getText()}`);
  });
  expect(undocumented).toEqual([]);
});

test('contradictions do not compile, and a whole pod does', () => {
  const lines = [
    "{ main: { jar: 'a', class: 'b', python: 'c' } }",
    "{ main, executor: { spot: { provider: 'gke', labels: {} } } }",
    "{ main, volumes: { a: { path: '/a', secret: 's', claim: 'c' } } }",
    "{ main, shuffle: { type: 'pvc', size: '1Gi' } }",
    '{ main, executor: { memory: 8 } }',
    "{ main, pod: { spec: { containers: [{ name: 'spark', volumeMount: [] }] } } }",
    "{ main, pod: { spec: { hostIPC: true, containers: [{ name: 'spark', resources: { limits: { cpu: 1, memory: '1Gi' } }, lifecycle: { preStop: { sleep: { seconds: 1 } } }, env: [{ name: 'A', value: 'b' }] }] } } }",
  ];
  const head = "import type { SparkJobProps } from 'spark-constructs'; const main = { python: 'a' };";
  const text = [head, ...lines.map((line, index) => `export const job${index}: SparkJobProps = ${line};`)].join('\n');
  const [path, options] = [
    'build/contradictions.ts',
    { strict: true, skipLibCheck: true, module: ts.ModuleKind.Node16, types: [] },
  ];
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (name.endsWith(path) ? text : readFile(name));
  const failing = ts
    .getPreEmitDiagnostics(ts.createProgram([path], options, host))
    .map(({ file, start }) => file?.getLineAndCharacterOfPosition(start!).line);
  expect(failing).toEqual([1, 2, 3, 4, 5, 6]);
});
