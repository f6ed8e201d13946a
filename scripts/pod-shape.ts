// Writes lib/generated/pod-shape.json from a cluster's OpenAPI document:
//   kubectl get --raw /openapi/v2 > swagger.json && npx tsx scripts/pod-shape.ts swagger.json
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

interface Definition {
  $ref?: string;
  type?: string;
  items?: Definition;
  additionalProperties?: Definition;
  properties?: Record<string, Definition>;
  required?: string[];
  'x-kubernetes-patch-merge-key'?: string;
}

const ROOTS = ['io.k8s.api.core.v1.PodTemplateSpec', 'io.k8s.api.networking.v1.NetworkPolicySpec'];
const SCALARS: Record<string, string> = { Quantity: 'quantity', IntOrString: 'intOrString', Time: 'string', FieldsV1: 'any' };

const [source] = process.argv.slice(2);
if (source === undefined) throw new Error('Usage: tsx scripts/pod-shape.ts swagger.json');
const { definitions } = JSON.parse(readFileSync(source, 'utf8')) as { definitions: Record<string, Definition> };
const types = new Map<string, Record<string, string>>();

function describe(field: Definition): string {
  if (field.$ref !== undefined) return visit(field.$ref.replace('#/definitions/', ''));
  if (field.items) return `[${field['x-kubernetes-patch-merge-key'] ?? ''}]${describe(field.items)}`;
  if (field.additionalProperties) return `{}${describe(field.additionalProperties)}`;
  return field.type ?? 'any';
}

function visit(id: string): string {
  const name = id.slice(id.lastIndexOf('.') + 1);
  if (!(name in SCALARS) && !types.has(name)) {
    const fields: Record<string, string> = {};
    types.set(name, fields);
    const { properties = {}, required = [] } = definitions[id] ?? {};
    for (const [key, field] of Object.entries(properties)) fields[key] = describe(field) + (required.includes(key) ? '!' : '');
  }
  return SCALARS[name] ?? name;
}

ROOTS.forEach(visit);
const lines = [...types.keys()].sort().map((name) => `${JSON.stringify(name)}: ${JSON.stringify(types.get(name))}`);
writeFileSync(join(__dirname, '../lib/generated/pod-shape.json'), `{\n${lines.join(',\n')}\n}\n`);
