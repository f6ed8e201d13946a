// What an editor shows when the pointer rests on a prop: the comment that the compiler finds for it in the built package.
import ts from 'typescript';
import { apiProgram, apiSurface } from '../../scripts/api/surface';

const program = apiProgram();
const checker = program.getTypeChecker();

const fileOf = (symbol: ts.Symbol | undefined) => symbol?.declarations?.[0]?.getSourceFile().fileName ?? '';
const isFromAnotherPackage = (symbol: ts.Symbol | undefined) => fileOf(symbol).includes('/node_modules/');
// Kubernetes' fields are declared by cdk8s-plus, but users reach them through this package's types, which can lose a comment.
const isKubernetesField = (symbol: ts.Symbol) => fileOf(symbol).endsWith('/imports/k8s.d.ts');

function isPublic({ name, declarations: [declaration] = [] }: ts.Symbol): boolean {
  const hidden = ts.ModifierFlags.Private | ts.ModifierFlags.Protected;
  return !/^(#|__)/.test(name) && !(declaration && ts.getCombinedModifierFlags(declaration) & hidden);
}

/** The description of each member of each type that an export leads to, by the first path that reaches it. */
function descriptions(): Map<string, string> {
  const found = new Map<string, string>();
  const paths = new Map<ts.Type, string>();
  const reach = (type: ts.Type, path: string) => void (paths.has(type) || paths.set(type, path));
  for (const { name, declaration } of apiSurface(program)) reach(checker.getTypeAtLocation(declaration), name);

  // A Map's iterator also visits what is added on the way.
  for (const [type, path] of paths) {
    if (type.isUnion()) for (const member of type.types) reach(member, path);
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) continue;
    for (const { type: item } of checker.getIndexInfosOfType(type)) reach(item, `${path}[]`);
    for (const signature of type.getCallSignatures()) {
      for (const parameter of signature.parameters) reach(checker.getTypeOfSymbol(parameter), `${path}(${parameter.name})`);
      reach(signature.getReturnType(), `${path}()`);
    }
    if (checker.isArrayLikeType(type) || (type.isClassOrInterface() && isFromAnotherPackage(type.symbol))) continue;
    for (const member of checker.getPropertiesOfType(type)) {
      const memberType = checker.getNonNullableType(checker.getTypeOfSymbol(member));
      // A member of type `never` only excludes another variant. A key of Spark's is a name to complete, and not a prop.
      if (!isPublic(member) || memberType.flags & ts.TypeFlags.Never || member.name.startsWith('spark.')) continue;
      if (isFromAnotherPackage(member) && !isKubernetesField(member)) continue;
      const name = `${path}.${member.name}`;
      // Variants share a path, and one that lacks a description must not be hidden by another.
      if (found.get(name) !== '') found.set(name, ts.displayPartsToString(member.getDocumentationComment(checker)).trim());
      reach(memberType, name);
    }
  }
  return found;
}

const described = descriptions();

test('every prop says what it is for, apart from any default', () => {
  expect([...described].filter(([, text]) => text === '').map(([path]) => path)).toEqual([]);
});

test.each([
  'PodSpec.dnsConfig.options[].value',
  'PodSpec.hostIPC',
  'Toleration.tolerationSeconds',
  'S3Storage.credentials.accessKey',
  'SparkComponentOptions.wait.timeout',
  'Quota.storageClasses',
  'LimitRange.pod',
  'PodPlan.memoryParts.heap',
])('the search reaches %s', (path) => expect(described.has(path)).toBe(true));
