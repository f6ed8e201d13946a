import type { Construct } from 'constructs';
import { sortedEntries } from '../../model/data';
import { ManagedSecret, type SecretKind } from './managed-secret';
import type { SealedSecretProps } from './props';
import { sealedSecretSchema } from './schema';

const kind: SecretKind<SealedSecretProps> = {
  schema: sealedSecretSchema,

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
