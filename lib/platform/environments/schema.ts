import { z } from 'zod';
import { type Dictionary, isPlain } from '../../model/data';
import { custom, map, object, type Shape } from '../../model/schema/kit';
import { dnsLabel, flag, labels } from '../../model/schema/values';
import type { SparkEnvironmentProps } from './props';

const environmentShape: Shape<SparkEnvironmentProps> = { namespace: dnsLabel, labels, gitOps: flag };
export const environmentSchema = object<SparkEnvironmentProps>(environmentShape);

const plainObject = custom<Dictionary>('an object', 'write { name: value }.', isPlain);

/** It depends on the settings: an override that the definition never reads would be lost without a word. */
export function environmentsSchema(settings: unknown): z.ZodType {
  const changes = isPlain(settings)
    ? object<Dictionary>(Object.fromEntries(Object.keys(settings).map((key) => [key, z.unknown()])))
    : plainObject;
  return object<SparkEnvironmentProps & { settings: Dictionary; overrides: Dictionary<Dictionary> }>(
    { ...environmentShape, settings: plainObject, overrides: map(dnsLabel, changes) },
    { required: { settings: true, overrides: true } },
  );
}
