// Converts values of cdk8s and cdk8s-plus, such as `Size` and `Cron`, to plain ones. They are recognized by their members and not
// by `instanceof`, because a program may load two copies of a package.
import type { Cron } from 'cdk8s';
import type * as plus from 'cdk8s-plus-28';
import { type Dictionary, isPlain, mapValues } from './data';
import type { NamespaceConstruct, VolumeConstruct } from './props/cdk8s-plus';
import type { PodVolume } from './props/kubernetes';
import type { DurationLike, EnvValue, NamespaceLike, SizeLike } from './props/values';
import { isOutput } from './pulumi-values';

function has(value: unknown, member: string): boolean {
  return typeof value === 'object' && value !== null && !isPlain(value) && !isOutput(value) && member in value;
}

/** Converts a cdk8s `Size` to text. Any other value is returned unchanged, so that a schema can validate it. */
export function sizeText(size: SizeLike): string {
  // 2 is SizeRoundingBehavior.NONE.
  return has(size, 'toMebibytes')
    ? `${Math.ceil((size as Exclude<SizeLike, string>).toMebibytes({ rounding: 2 }))}Mi`
    : (size as string);
}

const TIME_UNITS = { d: 86_400, h: 3600, m: 60, s: 1 };

export function durationText(duration: DurationLike): string {
  if (!has(duration, 'toIsoString')) return duration as string;
  const seconds = Math.ceil((duration as Exclude<DurationLike, string>).toMilliseconds({ integral: false }) / 1000);
  const [unit, length] = Object.entries(TIME_UNITS).find(([, one]) => seconds > 0 && seconds % one === 0) ?? ['s', 1];
  return `${seconds / length}${unit}`;
}

export function cronText(cron: string | Cron): string {
  return has(cron, 'expressionString') ? (cron as Cron).expressionString : (cron as string);
}

export function namespaceText<T extends NamespaceLike | undefined>(namespace: T): string | Extract<T, undefined> {
  return (has(namespace, 'toNamespaceSelectorConfig') ? (namespace as NamespaceConstruct).name : namespace) as string;
}

export function isPlusEnvValue(value: unknown): value is plus.EnvValue {
  return has(value, 'valueFrom') && has(value, 'value');
}

interface KeySelector {
  readonly name: string;
  readonly key: string;
  readonly optional?: boolean;
}

/** Returns undefined for what the `env` prop cannot express: a pod field, an optional key, or text that Kubernetes expands. */
export function envValueOf({ value, valueFrom }: plus.EnvValue): EnvValue | undefined {
  if (typeof value === 'string') return /\$[($]/.test(value) ? undefined : value;
  const { secretKeyRef: secret, configMapKeyRef: configMap } = (valueFrom ?? {}) as Dictionary<KeySelector | undefined>;
  if (secret && !secret.optional) return { secret: secret.name, key: secret.key };
  return configMap && !configMap.optional ? { configMap: configMap.name, key: configMap.key } : undefined;
}

export function isPlusVolume(value: unknown): value is VolumeConstruct {
  // A PersistentVolume has both methods too, but it is a resource, and so has a kind.
  return has(value, 'asVolume') && has(value, '_toKube') && !has(value, 'kind');
}

/** The fields that `Volume.from...()` sets under a name that differs from the one in a manifest. */
const SOURCE_FIELDS: Dictionary<string> = { volumeId: 'volumeID', diskUri: 'diskURI' };

export function volumeSourceOf(volume: VolumeConstruct): Omit<PodVolume, 'name'> {
  // A cdk8s-plus Quantity is an object whose `value` holds the text.
  const unwrap = (_key: string, item: unknown): unknown => (has(item, 'value') ? (item as { value: unknown }).value : item);
  const { name, ...sources } = JSON.parse(JSON.stringify((volume as plus.Volume)._toKube(), unwrap)) as Dictionary<Dictionary>;
  return mapValues(sources, (source) =>
    Object.fromEntries(Object.entries(source).map(([field, value]) => [SOURCE_FIELDS[field] ?? field, value])),
  );
}

/** These props are written as in a manifest, so the values inside them are not converted. */
const VERBATIM = new Set(['pod', 'operatorSpec']);

function plainValue(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => plainValue(item, ''));
  if (isPlain(value)) {
    if (VERBATIM.has(key) && !('path' in value)) return value;
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, plainValue(item, name)]));
  }
  if (isPlusEnvValue(value)) return envValueOf(value);
  const text = cronText(durationText(sizeText(value as SizeLike)));
  return key === 'namespace' ? namespaceText(text) : text;
}

/** Replaces each cdk8s value in validated props with its plain form. All later code, messages included, sees only that form. */
export function withPlainValues<T>(props: T): T {
  return plainValue(props, '') as T;
}
