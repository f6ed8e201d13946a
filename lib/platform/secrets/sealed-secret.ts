import type { Construct } from 'constructs';
import { sortedEntries, unlessEmpty } from '../../model/data';
import { isDeferred } from '../../model/deferred';
import { explained } from '../../model/schema/expectation';
import { choice, map, object } from '../../model/schema/kit';
import { dataKey } from '../../model/schema/values';
import { ManagedSecret, type ManagedSecretProps, managedSecretShape, type SecretKind } from './managed-secret';
import { z } from 'zod';

export interface SealedSecretProps<Key extends string = string> extends ManagedSecretProps {
  /** For each key of the Secret, its value as `kubeseal --raw` prints it. */
  readonly encryptedData: Readonly<Record<Key, string>>;
  /**
   * The scope that the values were sealed for. With 'strict', the name and the namespace must be the ones given to kubeseal.
   * @default 'strict'
   */
  readonly scope?: 'strict' | 'namespace-wide' | 'cluster-wide';
}

const LEAST_KEY_BYTES = 128;
const TAG_BYTES = 16;

/** A sealed value is the length of an RSA-encrypted session key in two bytes, that key, and the data with its AES-GCM tag. */
function isSealed(value: string): boolean {
  if (value.length % 4 !== 0 || !/^[A-Za-z\d+/]{4,}={0,2}$/.test(value)) return false;
  const bytes = Buffer.from(value, 'base64');
  const keyBytes = bytes.readUInt16BE(0);
  return keyBytes >= LEAST_KEY_BYTES && keyBytes % LEAST_KEY_BYTES === 0 && bytes.length >= 2 + keyBytes + TAG_BYTES;
}

// The complaint leaves the value out: what is not sealed may be the secret itself.
const notSealed = {
  complaint: 'is not a sealed value',
  fix: 'give the whole output of kubeseal --raw, never the secret itself.',
};
const sealed = z.string(explained(notSealed)).refine((value) => isDeferred(value) || isSealed(value), explained(notSealed));

const kind: SecretKind<SealedSecretProps> = {
  schema: object<SealedSecretProps>(
    { ...managedSecretShape, encryptedData: map(dataKey, sealed), scope: choice('strict', 'namespace-wide', 'cluster-wide') },
    {
      required: { encryptedData: true },
      check: ({ encryptedData }) =>
        unlessEmpty(encryptedData) ? undefined : { complaint: 'have an empty encryptedData', fix: 'add a sealed value.' },
    },
  ),

  keys: ({ encryptedData }) => sortedEntries(encryptedData).map(([key]) => key),

  manifest: ({ encryptedData, scope = 'strict', type }, named) => {
    const annotations = scope === 'strict' ? undefined : { [`sealedsecrets.bitnami.com/${scope}`]: 'true' };
    const metadata = { ...named, annotations };
    return {
      apiVersion: 'bitnami.com/v1alpha1',
      kind: 'SealedSecret',
      metadata,
      spec: { encryptedData: { ...encryptedData }, template: { metadata: { ...metadata }, type } },
    };
  },
};

/** A Secret whose values are kept in the definition, encrypted for the cluster's Sealed Secrets controller. */
export class SealedSecret<Key extends string = string> extends ManagedSecret<Key> {
  constructor(scope: Construct, id: string, props: SealedSecretProps<Key>) {
    super(scope, id, props, kind);
  }
}
