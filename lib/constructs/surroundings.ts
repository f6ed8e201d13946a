// Reads what a construct inherits from its enclosing scopes, and which other constructs its props refer to.
import { ApiObject, Chart } from 'cdk8s';
import { Construct, type IConstruct } from 'constructs';
import { isPlusVolume } from '../model/cdk8s-values';
import { type Dictionary, distinct, isPlain } from '../model/data';
import type { Surroundings } from '../model/define';
import type { Preset } from '../model/props/preset';
import type { Suppressions } from '../model/props/values';
import { nameOf } from '../model/reference';
import type { Server } from '../model/workload';
import type { Subject, SuppressionSource } from '../rules/rule';
import { metadataOf, setMetadata } from './metadata';
import { namespaceOfObject } from './user-objects';

const NAMESPACED_REFERENCE = /^(\w*Secret|ConfigMap|PersistentVolumeClaim|ServiceAccount)$/;
/** Maps the `resourceType` of an object from cdk8s-plus' `from...Name()` methods to its kind. */
const IMPORTED_KINDS: Dictionary<string> = {
  secrets: 'Secret',
  configmaps: 'ConfigMap',
  persistentvolumeclaims: 'PersistentVolumeClaim',
  serviceaccounts: 'ServiceAccount',
};

export interface ScopeContext extends Surroundings {
  /** True if an enclosing construct has invalid props. */
  readonly broken: boolean;
  readonly suppressions: readonly SuppressionSource[];
}

/** Validates the arguments that a constructor passes to `super`, because a JavaScript caller can omit the scope or the id. */
export function checkedScope(scope: Construct, id: string, kind: { readonly name: string }): Construct {
  if (Construct.isConstruct(scope) && typeof id === 'string') return scope;
  const problem = Construct.isConstruct(scope) ? 'its second argument is not an id' : 'its first argument is not a construct';
  throw new TypeError(
    `new ${kind.name}() takes a scope, an id and props, but ${problem}.\n` +
      `    Fix: write new ${kind.name}(scope, 'name', { ... }), where scope is a Chart, a SparkNamespace or what SparkComponent hands to the definition.`,
  );
}

export function suppressionSource(construct: IConstruct, entries: Suppressions | undefined): SuppressionSource | undefined {
  return isPlain(entries) ? { path: construct.node.path, entries } : undefined;
}

/** The scopes that a construct inherits from, the outermost first. */
function scopesOf({ node }: IConstruct): IConstruct[] {
  const enclosing = node.scopes.slice(0, -1);
  const [joined] = node.scopes.flatMap((scope) => metadataOf(scope, 'joined') ?? []);
  if (joined === undefined || enclosing.some((scope) => metadataOf(scope, 'scope')?.policy)) return enclosing;
  return distinct([...joined.node.scopes, ...enclosing]);
}

/** If the `namespace` prop holds a `SparkNamespace`, the construct and its steps count as being inside that one. */
export function joinNamespace(construct: IConstruct, namespace: unknown): void {
  if (Construct.isConstruct(namespace) && metadataOf(namespace, 'scope')) setMetadata(construct, 'joined', namespace);
}

/** What the constructs around this one pass down, with its own suppressions added. */
export function contextOf(construct: IConstruct, suppress?: Suppressions, presets: readonly Preset[] = []): ScopeContext {
  const chart = construct.node.scopes.findLast((scope) => Chart.isChart(scope));
  if (chart === undefined)
    throw new Error(
      `[${construct.node.path}] is not inside a Chart. Fix: pass new Chart(app, 'spark') as its scope, not the App.`,
    );
  const facts = scopesOf(construct).flatMap((scope) => metadataOf(scope, 'scope') ?? []);
  // A preset suppresses rules for all of its workloads, so a suppression that one of them does not need is not reported.
  const ofPresets = presets
    .map((preset) => suppressionSource(construct, preset?.defaults?.suppress))
    .map((source) => source && { ...source, mayBeStale: true });
  return {
    presets,
    defaults: facts.flatMap(({ defaults }) => defaults ?? []),
    policy: facts.findLast(({ policy }) => policy)?.policy,
    chartNamespace: chart.namespace,
    broken: facts.some(({ broken }) => broken),
    suppressions: [...ofPresets, ...facts.map(({ suppressions }) => suppressions), suppressionSource(construct, suppress)].filter(
      (source) => source !== undefined,
    ),
  };
}

export interface References {
  readonly constructs: IConstruct[];
  readonly objects: NonNullable<Subject['references']>[number][];
}

/** Finds the constructs that were passed as props, at any depth. */
export function referencesIn(
  value: unknown,
  at: (string | number)[] = [],
  found: References = { constructs: [], objects: [] },
): References {
  if (Array.isArray(value) || isPlain(value)) {
    for (const [key, item] of Object.entries(value))
      if (typeof item === 'object') referencesIn(item, [...at, Array.isArray(value) ? Number(key) : key], found);
  } else if (Construct.isConstruct(value) && !isPlusVolume(value)) {
    found.constructs.push(value);
    const object = ApiObject.isApiObject(value) ? value : value.node.defaultChild;
    if (object && ApiObject.isApiObject(object) && NAMESPACED_REFERENCE.test(object.kind)) {
      found.objects.push({ at, kind: object.kind, name: object.name, namespace: namespaceOfObject(object) });
    } else if (at[0] === 'eventLog' && metadataOf(value, 'subject')?.server) {
      const { name: through, namespace, props } = metadataOf(value, 'subject')?.server as Server;
      if (typeof props.eventLog === 'object')
        found.objects.push({ at, kind: 'PersistentVolumeClaim', name: nameOf(props.eventLog.claim), namespace, through });
    } else {
      const { resourceType = '', name = '' } = value as { resourceType?: string; name?: string };
      const kind = IMPORTED_KINDS[resourceType];
      if (kind !== undefined) found.objects.push({ at, kind, name, isImported: true });
    }
  }
  return found;
}
