import { transformSync } from '@swc/core';
import { join } from 'node:path';
import * as library from 'spark-constructs';
import { checkSources } from '../../../lib/importer/check';
import { type Imported, type ImportOptions, importSources } from '../../../lib/importer/import';
import { printModule } from '../../../lib/importer/print';
import { buildOverlays, readSources, type Source } from '../../../lib/importer/read';
import { type Define, findingsOf, synth } from '../../support/synth';

export type Files = Record<string, string | Buffer | object>;

export function sourcesOf(files: Files): Source[] {
  const all = Object.entries(files).flatMap(([name, content]) => {
    const bytes = typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 1);
    const { sources, problems } = readSources(name, Buffer.from(bytes));
    expect(problems).toEqual([]);
    return sources;
  });
  return buildOverlays(all, Object.keys(files)).sources;
}

export const check = (files: Files) => checkSources(sourcesOf(files));

export function imported(files: Files, options?: ImportOptions) {
  const results: Imported[] = importSources(sourcesOf(files), options);
  return {
    code: printModule(results),
    constructs: results.flatMap(({ construct }) => construct ?? []) as any[],
    notes: results.flatMap(({ notes }) => notes.map(({ message }) => message)).join('\n'),
    refusals: results.flatMap(({ refusals }) => refusals),
  };
}

/** The props of the one construct that the files become. */
export function propsOf(files: Files): any {
  const { constructs, refusals } = imported(files);
  expect(refusals).toEqual([]);
  expect(constructs).toHaveLength(1);
  return constructs[0].props;
}

/** Loads generated code. */
export function load(code: string, modules: Record<string, unknown> = { 'spark-constructs': library }): Define {
  const compiled = transformSync(code, {
    jsc: { parser: { syntax: 'typescript' }, target: 'es2022' },
    module: { type: 'commonjs' },
  });
  const exported: any = {};
  new Function('exports', 'require', compiled.code)(exported, (name: string) => modules[name]);
  return exported.workloads;
}

export function findingsBeyondPlaceholders(workloads: Define) {
  return findingsOf(workloads).filter(({ rule }) => rule !== 'placeholder');
}

/** The main object that generated code synthesizes. It must do so without a finding but for what is left to fill in. */
export function resourceOf(code: string): any {
  const workloads = load(code);
  expect(findingsBeyondPlaceholders(workloads)).toEqual([]);
  return synth(workloads).at(-1);
}

/** What the compiler says about modules, in one program, against the built package. */
export async function compileErrors(modules: Record<string, string>): Promise<string[]> {
  const { default: ts } = await import('typescript');
  const root = join(__dirname, '../../..');
  const files = new Map(Object.entries(modules).map(([name, code]) => [join(root, `${name.replace(/\W/g, '-')}.ts`), code]));
  const options = {
    ...{ strict: true, noUnusedLocals: true, skipLibCheck: true, noEmit: true, types: [], lib: ['lib.es2022.d.ts'] },
    ...{ target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.Node16 },
    paths: { 'spark-constructs': [join(root, 'build/lib/index.d.ts')] },
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => files.get(path) ?? readFile(path);
  const diagnostics = ts.getPreEmitDiagnostics(ts.createProgram([...files.keys()], options, host));
  return diagnostics.map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
}

export function kubeflow(spec: object = {}, metadata: object = {}): any {
  return {
    apiVersion: 'sparkoperator.k8s.io/v1beta2',
    kind: 'SparkApplication',
    metadata: { name: 'etl', ...metadata },
    spec: {
      type: 'Scala',
      sparkVersion: '4.0.4',
      image: 'example.com/etl:2',
      mainClass: 'com.example.Sales',
      mainApplicationFile: 'local:///etl.jar',
      executor: {},
      ...spec,
      driver: { serviceAccount: 'spark', ...(spec as any).driver },
    },
  };
}

export function apache(spec: object = {}): any {
  const sparkConf = {
    'spark.kubernetes.container.image': 'example.com/etl:{{SPARK_VERSION}}',
    'spark.kubernetes.authenticate.driver.serviceAccountName': 'spark',
    ...(spec as any).sparkConf,
  };
  return {
    apiVersion: 'spark.apache.org/v1',
    kind: 'SparkApplication',
    metadata: { name: 'etl' },
    spec: {
      mainClass: 'com.example.Sales',
      jars: 'local:///etl.jar',
      runtimeVersions: { sparkVersion: '4.0.4' },
      ...spec,
      sparkConf,
    },
  };
}

export const INJECTING = {
  apiVersion: 'v1',
  kind: 'Namespace',
  metadata: { name: 'team', labels: { 'istio-injection': 'enabled' } },
};

/** The account of the resources above. */
export const WITH_IAM_ROLE = {
  apiVersion: 'v1',
  kind: 'ServiceAccount',
  metadata: { name: 'spark', annotations: { 'eks.amazonaws.com/role-arn': 'arn:aws:iam::111122223333:role/etl' } },
};

/** A Role with these verbs on everything, bound to the account of the resources above. */
export const bound = (verbs: string[]) => [
  {
    apiVersion: 'rbac.authorization.k8s.io/v1',
    kind: 'Role',
    metadata: { name: 'r' },
    rules: [{ apiGroups: [''], resources: ['*'], verbs }],
  },
  {
    apiVersion: 'rbac.authorization.k8s.io/v1',
    kind: 'RoleBinding',
    metadata: { name: 'r' },
    roleRef: { kind: 'Role', name: 'r' },
    subjects: [{ kind: 'ServiceAccount', name: 'spark' }],
  },
];
