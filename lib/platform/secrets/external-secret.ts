import type { Construct } from 'constructs';
import { type Dictionary, nameOf, sortedEntries, unlessEmpty } from '../../model/data';
import type { Duration, Reference } from '../../model/props/values';
import type { Expectation } from '../../model/schema/expectation';
import { list, map, object, shortOr } from '../../model/schema/kit';
import { dataKey, durationOrZero, freePattern, reference } from '../../model/schema/values';
import { seconds } from '../../model/units';
import { ManagedSecret, type ManagedSecretProps, managedSecretShape, type SecretKind } from './managed-secret';

/** A value in a secret store. */
export interface RemoteValue {
  /** The name or path of the entry. */
  readonly key: string;
  /**
   * A field of an entry that holds JSON or a map.
   * @default the whole entry
   */
  readonly property?: string;
  /** @default the latest */
  readonly version?: string;
}

interface ExternalSecretOptions<Key extends string> extends ManagedSecretProps {
  /**
   * For each key of the Secret, where its value is in the store: the name of an entry, or a field of one.
   * @default none; this or `extract` is required
   */
  readonly keys?: Readonly<Record<Key, string | RemoteValue>>;
  /**
   * Entries whose fields all become keys. The keys are then unknown at synthesis, and not checked.
   * @default none
   */
  readonly extract?: readonly string[];
  /**
   * How often the store is read again; '0s' for never.
   * @default '1h'
   */
  readonly refresh?: Duration;
}

interface InNamespace {
  /** A SecretStore in the same namespace. */
  readonly store: Reference;
  readonly clusterStore?: never;
}

interface InCluster {
  /** A ClusterSecretStore. */
  readonly clusterStore: Reference;
  readonly store?: never;
}

export type ExternalSecretProps<Key extends string = string> = ExternalSecretOptions<Key> & (InNamespace | InCluster);

const entry = freePattern(/\S/, 'the name of something in the store', 'give its name or path, not the secret itself.');
const remoteValue = object<RemoteValue>({ key: entry, property: entry, version: entry }, { required: { key: true } });

type WithEitherStore = ExternalSecretOptions<string> & Partial<Pick<InNamespace, 'store'> & Pick<InCluster, 'clusterStore'>>;

function contradiction({ store, clusterStore, keys, extract }: WithEitherStore): Expectation | undefined {
  if ((store === undefined) === (clusterStore === undefined))
    return { complaint: 'must have exactly one of store and clusterStore', fix: 'name a SecretStore or a ClusterSecretStore.' };
  if (unlessEmpty(keys) ?? unlessEmpty(extract)) return undefined;
  return { complaint: 'name nothing to fetch', fix: "add keys: { password: 'path/in/store' }, or extract." };
}

// Stated, because a default that the API server adds inside a list is a lasting difference to Argo CD.
function remoteRef(value: string | RemoteValue): Dictionary {
  const defaults = { conversionStrategy: 'Default', decodingStrategy: 'None', metadataPolicy: 'None' };
  return { ...defaults, ...(typeof value === 'string' ? { key: value } : value) };
}

const kind: SecretKind<ExternalSecretProps> = {
  schema: object<WithEitherStore>(
    {
      ...managedSecretShape,
      store: reference,
      clusterStore: reference,
      keys: map(dataKey, shortOr(entry, remoteValue)),
      extract: list(entry),
      refresh: durationOrZero,
    },
    {
      check: contradiction,
      hints: { data: 'call it keys.', dataFrom: 'call it extract.', secretStoreRef: 'use store or clusterStore.' },
    },
  ),

  keys: ({ keys, extract }) => (unlessEmpty(extract) ? undefined : sortedEntries(keys).map(([key]) => key)),

  manifest: ({ store, clusterStore, keys, extract = [], refresh, type }, metadata) => ({
    apiVersion: 'external-secrets.io/v1',
    kind: 'ExternalSecret',
    metadata,
    spec: {
      secretStoreRef: { kind: store === undefined ? 'ClusterSecretStore' : 'SecretStore', name: nameOf(store ?? clusterStore) },
      refreshInterval: refresh === undefined ? undefined : `${seconds(refresh)}s`,
      target: { name: metadata.name, template: type === undefined ? undefined : { type } },
      data: unlessEmpty(
        sortedEntries<string | RemoteValue>(keys).map(([secretKey, value]) => ({ secretKey, remoteRef: remoteRef(value) })),
      ),
      dataFrom: unlessEmpty(extract.map((key) => ({ extract: remoteRef(key) }))),
    },
  }),
};

/** A Secret that the External Secrets Operator fills from a store, such as Vault or a cloud's secret manager. */
export class ExternalSecret<Key extends string = string> extends ManagedSecret<Key> {
  constructor(scope: Construct, id: string, props: ExternalSecretProps<Key>) {
    super(scope, id, props, kind);
  }
}
