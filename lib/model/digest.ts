import { createHash } from 'node:crypto';
import { stableJson } from './data';

export function digestOf(value: unknown, length = 16): string {
  return createHash('sha256').update(stableJson(value)).digest('hex').slice(0, length);
}
