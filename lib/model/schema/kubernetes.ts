// The schemas of props that are written as in a Kubernetes manifest, built from the generated table of pod fields.
import type { Dictionary } from '../data';
import { type FieldShape, fieldsOf } from '../pod-shape';
import type { Affinity, Metadata, NetworkEgressRule, NetworkPeer, PodSpec, PodTemplate, Toleration } from '../props/kubernetes';
import { quantity } from '../units';
import { list, map, object, piped, plain, type Schema, strictObject } from './combinators';
import { amountThat, annotations, flag, isText, labels, numberThat, text } from './values';
import { z } from 'zod';

/** The Kubernetes types that props can hold, by their names in the generated table. */
interface KubernetesTypes {
  Affinity: Affinity;
  NetworkPolicyEgressRule: NetworkEgressRule;
  NetworkPolicyPeer: NetworkPeer;
  PodSpec: PodSpec;
  Toleration: Toleration;
}

const SCALARS: Dictionary<z.ZodType> = {
  string: text,
  boolean: flag,
  integer: numberThat(Number.isSafeInteger, 'a whole number', 'give such a number.'),
  intOrString: amountThat(
    (value) => isText(value) || Number.isSafeInteger(value),
    'a whole number or text',
    'give a port number or a name.',
  ),
  quantity: amountThat(
    (value) => quantity(value) >= 0 && Number.isFinite(quantity(value)),
    'a Kubernetes quantity',
    "write it as '512Mi', '2Gi' or '500m'.",
  ),
};

/** Suggests where to move an unknown key, if it is a valid field one level down. */
function misplacedKeyHint(key: string, fields: ReadonlyMap<string, FieldShape>): string | undefined {
  for (const [name, field] of fields) {
    if (!/^(ephemeral|init)/.test(name) && fieldsOf(field.type)?.has(key))
      return `move it into ${field.container ? `an item of ${name}` : name}.`;
  }
  return undefined;
}

const schemas = new Map<string, z.ZodType>();

function fieldSchema({ type, container, mergeKey }: FieldShape): z.ZodType {
  const item = SCALARS[type] ?? typeSchema(type, mergeKey);
  if (container === 'list') return list(item);
  return container === 'map' ? map(text, item) : item;
}

function objectSchema(type: string, mergeKey: string | undefined): z.ZodType {
  const fields = fieldsOf(type);
  if (fields === undefined) return z.unknown();
  const shape = Object.fromEntries([...fields].map(([name, field]) => [name, fieldSchema(field)]));
  return piped(
    plain({ allowed: `an object (a Kubernetes ${type})`, fix: 'write it as in a manifest.' }),
    strictObject(
      shape,
      (key) => key === mergeKey,
      (key) => misplacedKeyHint(key, fields),
    ),
  );
}

/** Each schema is built lazily, because a pod uses only a few of the table's types. */
function typeSchema(type: string, mergeKey?: string): z.ZodType {
  const id = `${type} ${mergeKey}`;
  const schema = schemas.get(id) ?? z.lazy(() => objectSchema(type, mergeKey));
  schemas.set(id, schema);
  return schema;
}

/** The schema of a Kubernetes type as written in a manifest. Every field is optional, except the merge key of a list item. */
export function kubernetesType<Name extends keyof KubernetesTypes>(type: Name): Schema<KubernetesTypes[Name]> {
  return typeSchema(type) as Schema<KubernetesTypes[Name]>;
}

export const metadata = object<Metadata>(
  { labels, annotations },
  { hints: { name: 'remove it: Spark names its pods.', namespace: "use the workload's namespace prop." } },
);

const moveIntoSpec = Object.fromEntries([...(fieldsOf('PodSpec')?.keys() ?? [])].map((key) => [key, 'move it into spec.']));
export const podTemplate = object<PodTemplate>({ metadata, spec: kubernetesType('PodSpec') }, { hints: moveIntoSpec });
