import type { Circumstances, Fields, Path } from '../types';
import type { Search } from './search';

// Neither the key of a label, such as spark.apache.org/version, nor the name of a file.
const SETTING = /^spark\.[\w.*-]+$(?<!\.(sh|ya?ml|conf|properties|json|py|xml))/;

export function holdsSettings(map: Fields): boolean {
  return Object.keys(map).some((key) => SETTING.test(key));
}

/** Reads the keys of a map that are Spark's, as a conf file would have them. */
export function readSettings({ source, reading }: Search, map: Fields, path: Path, circumstances: Circumstances): void {
  const entries = Object.entries(map).filter(([key, value]) => key.startsWith('spark.') && typeof value !== 'object');
  if (entries.length === 0) return;
  reading.sources.push({
    ...circumstances,
    type: 'spark-defaults',
    file: source.file,
    line: source.lineOf(path),
    conf: Object.fromEntries(entries.map(([key, value]) => [key, String(value)])),
    overridden: [],
    lineOf: (inner) => source.lineOf([...path, ...inner.slice(1)]),
  });
}
