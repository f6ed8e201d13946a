// The rule for a setting that works only together with another setting, which is missing.
import type { Workload } from '../../model/workload';
import type { Rule, RuleProblem } from '../rule';
import { isUnknown, settingOf, writtenSettings } from '../runnable';

interface Companion {
  readonly key: RegExp;
  /** If given, the other setting is needed only when the value matches. */
  readonly value?: RegExp;
  /** The other setting's key, in which `$1` is the first group of `key`. */
  readonly needs: string;
  /** Text that the other setting's value must contain. If it is absent, any value will do. */
  readonly holding?: string;
  readonly otherwise: string;
  /** How many matching settings it takes to show that the feature is configured here, and not in the program or the image. */
  readonly least?: number;
}

const KRYO = 'org.apache.spark.serializer.KryoSerializer';
const EXTENSIONS = 'spark.sql.extensions';
const SESSION_CATALOG = 'spark.sql.catalog.spark_catalog';

const COMPANIONS: readonly Companion[] = [
  { key: /^(spark\.sql\.catalog\.(?!spark_catalog\.)[^.]+)\..+$/, needs: '$1', otherwise: 'there is no such catalog', least: 2 },
  {
    key: /^spark\.sql\.extensions$/,
    value: /DeltaSparkSessionExtension/,
    needs: SESSION_CATALOG,
    otherwise: 'operations on Delta tables fail',
  },
  {
    key: /^spark\.sql\.catalog\.spark_catalog$/,
    value: /DeltaCatalog/,
    needs: EXTENSIONS,
    holding: 'io.delta.sql.DeltaSparkSessionExtension',
    otherwise: 'operations on Delta tables fail',
  },
  {
    key: /^spark\.kryo\.(registrator|classesToRegister)$/,
    needs: 'spark.serializer',
    holding: KRYO,
    otherwise: "Java's serializer stays in use",
  },
  {
    key: /^spark\.sql\.hive\.metastore\.version$/,
    value: /^(?!2\.3)/,
    needs: 'spark.sql.hive.metastore.jars',
    otherwise: "Spark refuses a version other than its own Hive's",
  },
  {
    key: /^spark\.sql\.hive\.metastore\.jars$/,
    value: /^path$/,
    needs: 'spark.sql.hive.metastore.jars.path',
    otherwise: 'no jar is found',
  },
  {
    key: /^spark\.ssl(\.ui|)\.enabled$/,
    value: /^true$/i,
    needs: 'spark.ssl$1.keyStore',
    otherwise: 'the UI has no certificate',
  },
];

function isMet(workload: Workload, key: string, holding: string | undefined): boolean {
  // `spark.ssl.ui.*` inherits from `spark.ssl.*`, so a key store in either place counts.
  const keys = [key, key.replace('spark.ssl.ui.', 'spark.ssl.'), key.replace('spark.ssl.keyStore', 'spark.ssl.ui.keyStore')];
  return keys.some((other) => isUnknown(workload, other) || (settingOf(workload, other)?.includes(holding ?? '') ?? false));
}

export const incompleteSetting: Rule = {
  id: 'incomplete-setting',
  severity: 'warning',
  needs: ['switches'],
  summary:
    "A setting works only together with another, which is missing unless the image or the program sets it: a catalog's options without the catalog, only one of Delta's two settings, or Kryo's classes without Kryo.",
  *workload(workload): Generator<RuleProblem> {
    const counts = new Map<string, number>();
    for (const { key, value, at } of writtenSettings(workload)) {
      for (const companion of COMPANIONS) {
        if (!companion.key.test(key) || (companion.value && !companion.value.test(value ?? ''))) continue;
        const { holding, otherwise, least = 1 } = companion;
        const needed = key.replace(companion.key, companion.needs);
        counts.set(needed, (counts.get(needed) ?? 0) + 1);
        if (counts.get(needed) !== least || isMet(workload, needed, holding)) continue;
        yield {
          message: `${key} needs ${needed}, without which ${otherwise}.`,
          fix: `set ${needed}${holding ? ` to ${holding}` : ''}.`,
          at,
        };
      }
    }
  },
};
