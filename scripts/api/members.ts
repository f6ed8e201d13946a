// What the reference shows of a type: its members with those that it inherits, as the compiler sees them.
import ts from 'typescript';
import { print } from './surface';

export interface Member {
  readonly name: string;
  readonly isOptional: boolean;
  readonly isMethod: boolean;
  /** A property's type, or a method's parameters and result. */
  readonly type: string;
  readonly text: string;
  readonly fallback: string;
}

function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

export function docOf(node: ts.Node): Pick<Member, 'text' | 'fallback'> {
  const doc = ts.getJSDocCommentsAndTags(node).find(ts.isJSDoc);
  const fallback = doc?.tags?.find(({ tagName }) => tagName.text === 'default');
  const read = (comment: ts.JSDoc['comment']): string => oneLine(ts.getTextOfJSDocComment(comment) ?? '');
  return { text: read(doc?.comment), fallback: read(fallback?.comment) };
}

export function sourceOf(node: ts.Node): string {
  return oneLine(print(node))
    .replace(/\breadonly |;$/g, '')
    .replaceAll('; }', ' }');
}

export function signatureOf({ parameters, type }: ts.SignatureDeclarationBase): string {
  return `(${parameters.map(sourceOf).join(', ')})${type ? `: ${sourceOf(type)}` : ''}`;
}

function memberOf(symbol: ts.Symbol, checker: ts.TypeChecker): Member[] {
  const declaration = symbol.declarations?.[0];
  const isOurs = declaration && !declaration.getSourceFile().fileName.includes('node_modules/constructs/');
  const isExcluded = checker.getNonNullableType(checker.getTypeOfSymbol(symbol)).flags & ts.TypeFlags.Never;
  if (!isOurs || isExcluded || symbol.name.startsWith('#')) return [];
  if (ts.getCombinedModifierFlags(declaration) & (ts.ModifierFlags.Private | ts.ModifierFlags.Protected)) return [];
  const isMethod = ts.isMethodDeclaration(declaration) || ts.isMethodSignature(declaration);
  const { type } = declaration as ts.PropertySignature;
  const isOptional = Boolean(symbol.flags & ts.SymbolFlags.Optional);
  return [
    {
      name: symbol.name,
      isOptional,
      isMethod,
      type: isMethod ? signatureOf(declaration) : sourceOf(type ?? declaration),
      ...docOf(declaration),
    },
  ];
}

export function membersOf(type: ts.Type, checker: ts.TypeChecker): Member[] {
  return checker.getPropertiesOfType(type).flatMap((symbol) => memberOf(symbol, checker));
}

/** Not a list, a map, a function or a class of another package. */
export function isShape(type: ts.Type, checker: ts.TypeChecker): boolean {
  if (type.isIntersection()) return type.types.every((part) => isShape(part, checker));
  if (!(type.flags & ts.TypeFlags.Object) || checker.isArrayLikeType(type) || type.isClass()) return false;
  return type.getProperties().length > 0 && checker.getIndexInfosOfType(type).length === 0;
}
