import { decodeText } from '../../model/text';
import { LIMITS } from './limits';
import { Refusal } from './refusal';

export function decode(bytes: Uint8Array): string {
  if (bytes.length > LIMITS.bytes) {
    throw new Refusal(1, `The file is larger than the limit of ${LIMITS.bytes / 2 ** 20} MiB.`, 'Split it into smaller files.');
  }
  return decodeText(bytes, 'Give a manifest, a spark-defaults.conf or a shell script; unpack archives first.');
}
