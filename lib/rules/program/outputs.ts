// The rule for output that goes to a pod's own disk. Each executor keeps its share, so the job succeeds and the data is lost.
import { findInProgram } from '../../model/sources/python/imports';
import type { Workload } from '../../model/workload';
import { SESSION_CATALOG } from '../../spark/features/connectors';
import { workFolderOf } from '../../spark/mounts';
import type { Rule, RuleProblem } from '../rule';
import { isUnknown, runsLocally, settingOf } from '../runnable';
import { isOnPodDisk } from './files';
import { PYTHON_PROP, pythonProgramOf } from './python';
import { describeStatement, sqlPropOf } from './sql';
import { hasHiveCatalog, sqlOutputsOf } from './sql-tables';

const WAREHOUSE = 'spark.sql.warehouse.dir';
const FILE_FORMATS = /^(parquet|orc|csv|json|text|avro|xml|hive)$/;
/** Matches a chain of DataFrameWriter calls up to the one that names the path or the table, or a call of `saveAsTextFile`. */
const WRITE =
  /(?:\.write(?:[\s\\]*\.\w+\((?:[^()]|\([^()]*\))*\))*?[\s\\]*\.(csv|json|parquet|orc|text|xml|save|saveAsTable)|\.(saveAsTextFile))\(\s*(?:path\s*=\s*)?f?["']([^"'\n{]+)/g;
/** A name with a dot belongs to another catalog, and does not match. */
const NEW_DATABASE = /^CREATE\s+(DATABASE|SCHEMA|NAMESPACE)\s+(IF\s+NOT\s+EXISTS\s+(?=\S)|(?!IF\s))[\w`]+(\s|$)/im;

const ELSEWHERE = "write to a URI such as 's3a://bucket/folder', or to a shared claim in volumes";

function isLost(workload: Workload, path: string): boolean {
  const isRelative = !/^(\/|\w+:)/.test(path);
  // A file in hadoopFiles may name another default file system.
  if (workload.props.hadoopFiles?.length && !path.startsWith('file:')) return false;
  return isOnPodDisk(workload, isRelative ? `${workFolderOf(workload.driver.pod)}/${path}` : path, runsLocally(workload) ? 1 : 2);
}

function hasLostWarehouse(workload: Workload): boolean {
  const hasOwnCatalog = [`spark.sql.catalog.${SESSION_CATALOG}`, 'spark.sql.defaultCatalog'].some((key) => key in workload.conf);
  if (hasOwnCatalog || hasHiveCatalog(workload) || isUnknown(workload, WAREHOUSE)) return false;
  return isLost(workload, settingOf(workload, WAREHOUSE) ?? 'spark-warehouse');
}

function problemAt(place: string, isTable: boolean, at: RuleProblem['at']): RuleProblem {
  return isTable
    ? {
        message: `${place} makes a table with no warehouse, so its files would be on the pods' own disks and be lost with the pods.`,
        fix: `use a table in a catalog that the catalogs prop declares, or set ${WAREHOUSE} to a URI such as 's3a://bucket/tables'.`,
        at,
      }
    : { message: `${place} writes to the pods' own disks, so the files would be lost with the pods.`, fix: `${ELSEWHERE}.`, at };
}

function* lostOutputs(workload: Workload): Generator<RuleProblem> {
  for (const { statement, isTable, fillsTable, format = 'parquet', location } of sqlOutputsOf(workload)) {
    if (!FILE_FORMATS.test(format) || location === null) continue;
    // A table with a LOCATION may be meant only for reading, so it counts as output only if the statement fills it.
    const isWritten = location !== undefined && (!isTable || fillsTable) && isLost(workload, location);
    if (isWritten || (isTable && location === undefined && hasLostWarehouse(workload)))
      yield problemAt(describeStatement(statement), location === undefined, sqlPropOf(workload));
  }
  for (const { place, match } of findInProgram(pythonProgramOf(workload), WRITE)) {
    const [calls, method, , target = ''] = match;
    const isTable = method === 'saveAsTable';
    const isOfBuiltIn = !calls.includes('path') && !(`spark.sql.catalog.${target.split('.')[0]}` in workload.conf);
    if (isTable ? isOfBuiltIn && hasLostWarehouse(workload) : isLost(workload, target))
      yield problemAt(place, isTable, PYTHON_PROP);
  }
}

/** Spark puts a new database in Spark's own warehouse folder, and ignores the warehouse of the metastore. */
function lostDatabases(workload: Workload): RuleProblem[] {
  if (!hasHiveCatalog(workload) || 'spark.sql.defaultCatalog' in workload.conf || isUnknown(workload, WAREHOUSE)) return [];
  if (!isLost(workload, settingOf(workload, WAREHOUSE) ?? 'spark-warehouse')) return [];
  return (workload.sources.statements ?? [])
    .filter(({ text }) => NEW_DATABASE.test(text) && !/\bLOCATION\b/i.test(text))
    .map((statement) => ({
      message: `${describeStatement(statement)} makes a database with no warehouse, so its tables would be on the pods' own disks and be lost with the pods.`,
      fix: `give it a LOCATION, or set ${WAREHOUSE} to a URI such as 's3a://bucket/tables'.`,
      at: sqlPropOf(workload),
    }));
}

export const outputOnPodDisk: Rule = {
  id: 'output-on-pod-disk',
  severity: 'warning',
  summary:
    'Shipped Python or SQL writes to a plain path, or makes a table with no warehouse. The job succeeds, and the data is lost when its pods are deleted.',
  workload: (workload) => [...lostOutputs(workload), ...lostDatabases(workload)],
};
