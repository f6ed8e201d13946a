import { resolve } from 'node:path';
import ts from 'typescript';

const ENTRY_POINTS = {
  'spark-constructs': 'build/lib/index.d.ts',
  'spark-constructs/pulumi': 'build/lib/pulumi/index.d.ts',
  'spark-constructs/testing': 'build/lib/testing/index.d.ts',
};

export interface ApiItem {
  readonly name: string;
  /** Undefined for a type that is reachable from an export, but has no name that users can import. */
  readonly entryPoint?: string;
  readonly declaration: ts.Declaration;
}

export function apiProgram(): ts.Program {
  return ts.createProgram(Object.values(ENTRY_POINTS), {
    module: ts.ModuleKind.Node16,
    strict: true,
    skipLibCheck: true,
    types: [],
  });
}

/** Every export of the built package, and every type of its own that they mention. */
export function apiSurface(program: ts.Program): ApiItem[] {
  const checker = program.getTypeChecker();
  const items = new Map<ts.Declaration, ApiItem>();
  const root = resolve('build/lib').replaceAll('\\', '/');

  const add = (symbol: ts.Symbol | undefined, entryPoint?: string): void => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const declaration of target?.declarations ?? []) {
      const file = resolve(declaration.getSourceFile().fileName).replaceAll('\\', '/');
      // The generated list of Spark's keys only feeds the editor, so a change to it breaks no program.
      const isOurs = file.startsWith(root) && !file.startsWith(`${root}/generated/`);
      const isTopLevel =
        ts.isVariableDeclaration(declaration) || (!ts.isSourceFile(declaration) && ts.isSourceFile(declaration.parent));
      if (target && isOurs && isTopLevel && !items.has(declaration))
        items.set(declaration, { name: target.name, entryPoint, declaration });
    }
  };
  const follow = (node: ts.Node): void => {
    if (ts.isIdentifier(node)) add(checker.getSymbolAtLocation(node));
    ts.forEachChild(node, follow);
  };

  for (const [entryPoint, path] of Object.entries(ENTRY_POINTS)) {
    const source = program.getSourceFile(path);
    const module = source && checker.getSymbolAtLocation(source);
    if (module === undefined) throw new Error(`${path} is missing. Run npm run build.`);
    for (const symbol of checker.getExportsOfModule(module)) add(symbol, entryPoint);
  }
  // A Map's iterator also visits what is added on the way.
  for (const declaration of items.keys()) follow(declaration);
  return [...items.values()].sort((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0));
}

const printer = ts.createPrinter({ removeComments: true });

export function print(node: ts.Node): string {
  return printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(export )?(declare )?/, '');
}

/** The public API without its comments, for reviewing changes to it. */
export function apiReport(items: readonly ApiItem[]): string[] {
  return items
    .flatMap(({ entryPoint, declaration }) => [`// ${entryPoint ?? 'not exported'}`, print(declaration), ''])
    .slice(0, -1);
}
