// Lets an app's resolvers reach the values that an object holds inside longer text, such as the executors' template. cdk8s shows a
// resolver only that whole text, and has no step between resolving and writing in which the text could be built again.
import { type ApiObject, App, type IResolver, resolve } from 'cdk8s';
import { stableJson, valueAt } from '../model/data';

/** Runs the app's resolvers on a value, as if the object had it at that key. */
export type Resolve = <T>(value: T, key: string[]) => T;

const BUILT_IN = ['LazyResolver', 'ImplicitTokenResolver', 'NumberStringUnionResolver'];

export function hasOwnResolvers({ node }: ApiObject): boolean {
  const { resolvers = [] } = node.root as Partial<App>;
  return resolvers.some(({ constructor }) => !BUILT_IN.includes(constructor.name));
}

export function resolverFor(object: ApiObject): Resolve {
  return (value, key) => resolve(key, value, object) as typeof value;
}

export function resolveAlike(object: ApiObject, first: unknown, second: unknown): boolean {
  return stableJson(resolve([], first, object)) === stableJson(resolve([], second, object));
}

/** Each time that the object is rendered, takes the fields of its `spec` or `data` from a new manifest. Patches still apply. */
export function rebuildWhenRendered(object: ApiObject, build: () => unknown): void {
  const render = object.toJson.bind(object);
  object.toJson = () => {
    const manifest = build();
    const replaced = new Set<string>();
    const substitute: IResolver = {
      resolve(context) {
        const { obj, key } = context;
        // cdk8s resolves a replacement again, under the same key.
        if (obj !== object || key.length !== 2 || key[0] === 'metadata' || replaced.has(key.join())) return;
        replaced.add(key.join());
        const value = valueAt(manifest, key);
        if (value !== undefined) context.replaceValue(value);
      },
    };
    const { resolvers } = App.of(object);
    resolvers.unshift(substitute);
    try {
      return render() as unknown;
    } finally {
      resolvers.shift();
    }
  };
}
