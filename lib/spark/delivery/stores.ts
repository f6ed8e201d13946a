import type { Dictionary } from '../../model/data';
import { DEPENDENCY_KEYS } from '../features/program';

/** A kind of object store, for which Spark has no client of its own. */
export interface Store {
  readonly schemes: RegExp;
  readonly connector: string;
  /** The packages and jars that hold or bring the connector. */
  readonly artifacts: RegExp;
  readonly settings: RegExp;
}

const STORES: readonly Store[] = [
  { schemes: /^s3a$/, connector: 'hadoop-aws', artifacts: /hadoop-(aws|cloud)/, settings: /^spark\.hadoop\.fs\.s3a\./ },
  {
    schemes: /^gs$/,
    connector: 'gcs-connector',
    artifacts: /gcs-connector|hadoop-(gcp|cloud)/,
    settings: /^spark\.hadoop\.(fs\.gs|google\.cloud)\./,
  },
  {
    schemes: /^(abfs|wasb)s?$/,
    connector: 'hadoop-azure',
    artifacts: /hadoop-(azure|cloud)/,
    settings: /^spark\.hadoop\.fs\.azure\./,
  },
  { schemes: /^oss$/, connector: 'hadoop-aliyun', artifacts: /hadoop-(aliyun|cloud)/, settings: /^spark\.hadoop\.fs\.oss\./ },
];

export function storeOf(scheme: string): Store | undefined {
  return STORES.find(({ schemes }) => schemes.test(scheme));
}

/** How a library reaches the driver, from the earliest to the latest. Undefined when it can only be in the image. */
export function sourceOf(artifacts: RegExp, conf: Dictionary<string>): 'classPath' | 'packages' | 'jars' | undefined {
  if (artifacts.test(conf['spark.driver.extraClassPath'] ?? '')) return 'classPath';
  return (['packages', 'jars'] as const).find((list) => artifacts.test(conf[DEPENDENCY_KEYS[list]] ?? ''));
}

/** How the connector that opens a scheme reaches the driver. */
export function connectorSource(scheme: string, conf: Dictionary<string>): ReturnType<typeof sourceOf> {
  const store = storeOf(scheme);
  return store && sourceOf(store.artifacts, conf);
}
