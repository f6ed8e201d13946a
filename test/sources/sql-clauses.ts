// A marker in every clause of Spark's grammar that takes a literal. `«:name|literal»` is the marker, and what a person would write
// in its place. test/cluster/sql.test.ts runs both on real Sparks, and sql.test.ts here holds the choice of runner against `boundOn`.

export const PARAMETERS = {
  area: 'north',
  size: 2,
  share: 50.5,
  flag: true,
  table_name: 'v',
  zone: 'Asia/Tokyo',
  mark: '/',
  folder: 'FOLDER',
};
export const RUN_DATE = '2026-06-01';

/** Each clause has a database of its own, with this view, and with this table if it names it. */
export const VIEW = `CREATE OR REPLACE TEMP VIEW v AS SELECT id AS n, 'north' AS s, DATE'2026-06-01' AS day FROM range(5)`;
export const TABLE = 'CREATE TABLE t (n INT, s STRING, day DATE) USING parquet PARTITIONED BY (day)';

export interface Clause {
  readonly sql: string;
  /** The Sparks that bind the markers by themselves, so that edition 1 keeps its runner. */
  readonly boundOn: readonly string[];
  /** The first Spark whose grammar has the clause, or whose built-in catalog can run it. */
  readonly since: string;
}

const AREA = "«:area|'north'»";
const SIZE = '«:size|2»';
const DAY = "«:run_date|DATE'2026-06-01'»";
const DAY_TEXT = "«:run_date|'2026-06-01'»";
const FOLDER = "«:folder|'FOLDER'»";
const NAME = "IDENTIFIER(«:table_name|'v'»)";
const MADE = 'CREATE TABLE m (n INT) USING parquet';
const ADDED = `ALTER TABLE t ADD PARTITION (day = '${RUN_DATE}')`;
const detail = (of: string, row: string) => `@keep ${row}@ DESCRIBE ${of}`;

const ALL = ['3.5', '4.0', '4.1'];
const FROM_4_0 = ['4.0', '4.1'];
const FROM_4_1 = ['4.1'];
const NONE: string[] = [];

const ROWS: [title: string, sql: string, boundOn: string[], since?: string][] = [
  ['select list', `SELECT ${AREA} a, ${SIZE} b, «:share|50.5D» c, «:flag|true» d, ${DAY} e`, ALL],
  [
    'types',
    `SELECT typeof(${AREA}) a, typeof(${SIZE}) b, typeof(«:share|50.5D») c, typeof(«:flag|true») d, typeof(${DAY}) e`,
    ALL,
  ],
  ['WHERE', `SELECT n FROM v WHERE day <= ${DAY} AND n BETWEEN 0 AND ${SIZE} AND s IN (${AREA}, 'b') AND n-${SIZE} < 0`, ALL],
  ['CASE', `SELECT CASE s WHEN ${AREA} THEN ${SIZE} ELSE ${SIZE} END a FROM v`, ALL],
  ['JOIN', `SELECT count(*) a FROM v JOIN v w ON v.n = w.n + ${SIZE}`, ALL],
  ['GROUP BY and HAVING', `SELECT count(*) a FROM v GROUP BY n % ${SIZE} HAVING count(*) > ${SIZE}`, ALL],
  ['ORDER BY, LIMIT and OFFSET', `SELECT n FROM v ORDER BY n * ${SIZE} DESC LIMIT ${SIZE} OFFSET ${SIZE}`, ALL],
  ['subquery and WITH', `WITH w AS (SELECT ${SIZE} n) SELECT (SELECT max(n) + ${SIZE} FROM w) a`, ALL],
  ['VALUES', `SELECT * FROM VALUES (${AREA}, ${SIZE}) AS w(a, b)`, ALL],
  ['table function', `SELECT * FROM range(${SIZE})`, ALL],
  ['LATERAL VIEW', `SELECT x FROM v LATERAL VIEW explode(array(${SIZE})) w AS x`, ALL],
  ['lambda and subscript', `SELECT transform(array(1, 2, 3), x -> x + ${SIZE})[${SIZE}] a`, ALL],
  ['LIKE', `SELECT count(*) a FROM v WHERE s LIKE ${AREA} AND s RLIKE ${AREA} AND s LIKE ANY (${AREA}, 'b')`, ALL],
  ['ESCAPE', `SELECT 'a_' LIKE 'a/_' ESCAPE «:mark|'/'» a`, FROM_4_1],
  ['DISTINCT FROM', `SELECT count(*) a FROM v WHERE s IS DISTINCT FROM ${AREA}`, ALL],
  [
    'EXTRACT, SUBSTRING, TRIM',
    `SELECT extract(YEAR FROM ${DAY}) a, substring(${AREA} FROM ${SIZE} FOR ${SIZE}) b, trim(BOTH 'n' FROM ${AREA}) c`,
    ALL,
  ],
  ['CAST', `SELECT CAST(${SIZE} AS STRING) a, CAST(named_struct('n', ${AREA}) AS STRUCT<n :VARCHAR(5)>) b`, ALL],
  ['size of a type', `SELECT typeof(CAST(1 AS DECIMAL(9, ${SIZE}))) a`, FROM_4_1],
  ['typed literal', `SELECT DATE ${DAY_TEXT} a`, NONE],
  ['typed timestamp', `SELECT TIMESTAMP ${DAY_TEXT} a`, NONE],
  ['INTERVAL', `SELECT DATE'2026-06-03' - INTERVAL ${SIZE} DAYS a`, FROM_4_1],
  ['FILTER', `SELECT count(*) FILTER (WHERE n > ${SIZE}) a FROM v`, ALL],
  ['window function', `SELECT lag(n, ${SIZE}) OVER (PARTITION BY n % ${SIZE} ORDER BY n) a FROM v ORDER BY n`, ALL],
  ['window frame', `SELECT sum(n) OVER (ORDER BY n ROWS BETWEEN ${SIZE} PRECEDING AND CURRENT ROW) a FROM v`, FROM_4_0],
  ['PIVOT', `SELECT * FROM (SELECT n, s FROM v) PIVOT (sum(n) FOR s IN (${AREA} AS a))`, ALL],
  ['sample of rows', `SELECT count(*) a FROM v TABLESAMPLE (${SIZE} ROWS)`, ALL],
  ['sample in percent', `SELECT count(*) a FROM v TABLESAMPLE («:share|50.5» PERCENT) REPEATABLE (1)`, NONE],
  ['sample of buckets', `SELECT count(*) a FROM v TABLESAMPLE (BUCKET 1 OUT OF ${SIZE}) REPEATABLE (1)`, FROM_4_1],
  ['seed of a sample', `SELECT count(*) a FROM v TABLESAMPLE (50 PERCENT) REPEATABLE (${SIZE})`, FROM_4_1],
  [
    'hint',
    `SELECT count(DISTINCT p) a FROM (SELECT spark_partition_id() p FROM (SELECT /*+ REPARTITION(${SIZE}) */ * FROM v))`,
    ['3.5', '4.1'],
  ],
  ['DISTRIBUTE BY', `SELECT count(*) a FROM (SELECT n FROM v DISTRIBUTE BY n % ${SIZE} SORT BY n + ${SIZE})`, ALL],
  ['in quotes', `SELECT count(*) a FROM v WHERE s = «':area'|'north'» AND day = «":run_date"|'2026-06-01'»`, NONE],
  ['IDENTIFIER of a table', `SELECT count(*) a FROM ${NAME}`, ALL],
  ['IDENTIFIER of a column', `SELECT IDENTIFIER(«:area|'north'» || '_n') a FROM (SELECT 1 north_n)`, ALL],
  ['IDENTIFIER in CREATE', `CREATE TABLE IDENTIFIER(${AREA}) (n INT) USING parquet; SELECT count(*) a FROM north`, ALL],
  [
    'IDENTIFIER in INSERT',
    `CREATE TABLE north (n INT) USING parquet; INSERT INTO IDENTIFIER(${AREA}) VALUES (1); TABLE north`,
    ALL,
  ],
  [
    'IDENTIFIER in DROP',
    `CREATE TABLE north (n INT) USING parquet; DROP TABLE IDENTIFIER(${AREA}); SHOW TABLES LIKE 'north'`,
    ALL,
  ],
  ['IDENTIFIER in USE', `CREATE DATABASE IF NOT EXISTS north; USE IDENTIFIER(${AREA}); SELECT current_database() a`, ALL],
  [
    'IDENTIFIER of a view',
    `CREATE OR REPLACE TEMP VIEW IDENTIFIER(${AREA} || '_w') AS SELECT 1 a; TABLE north_w`,
    FROM_4_0,
    '4.0',
  ],
  ['INSERT of a query', `INSERT INTO t SELECT n, ${AREA}, ${DAY} FROM v WHERE n = 1; TABLE t`, ALL],
  ['INSERT of values', `INSERT INTO t VALUES (${SIZE}, ${AREA}, ${DAY}); TABLE t`, ALL],
  ['INSERT into a partition', `INSERT OVERWRITE t PARTITION (day = ${DAY}) SELECT 1, 'a'; TABLE t`, FROM_4_1],
  [
    'INSERT into a directory',
    `INSERT OVERWRITE DIRECTORY ${FOLDER} USING parquet SELECT 1 a; SELECT * FROM parquet.\`FOLDER\``,
    FROM_4_1,
  ],
  ['options of a read', `${MADE}; SELECT * FROM m WITH ('mergeSchema' = «:flag|true»)`, FROM_4_1, '4.0'],
  ['CREATE TABLE AS', `CREATE TABLE m USING parquet AS SELECT ${AREA} a; TABLE m`, ALL],
  ['LOCATION', `${MADE} LOCATION ${FOLDER}; ${detail('EXTENDED m', 'Location')}`, FROM_4_1],
  [
    'OPTIONS',
    `CREATE TABLE m (n INT) USING csv OPTIONS (sep «:mark|'/'», header = «:flag|true»); ${detail('EXTENDED m', 'Storage Prop')}`,
    ALL,
  ],
  ['TBLPROPERTIES', `${MADE} TBLPROPERTIES ('a' = ${AREA}, 'b' = ${DAY_TEXT}, 'c' = «:share|50.5»); SHOW TBLPROPERTIES m`, NONE],
  ['COMMENT of a table', `${MADE} COMMENT ${DAY_TEXT}; ${detail('EXTENDED m', 'Comment')}`, NONE],
  ['COMMENT of a column', `CREATE TABLE m (n INT COMMENT ${AREA}) USING parquet; DESCRIBE m`, FROM_4_1],
  [
    'DEFAULT of a column',
    `CREATE TABLE m (n INT, s STRING DEFAULT ${AREA}) USING parquet; INSERT INTO m (n) VALUES (1); TABLE m`,
    FROM_4_1,
  ],
  ['BUCKETS', `${MADE} CLUSTERED BY (n) INTO ${SIZE} BUCKETS; ${detail('EXTENDED m', 'Num Buckets')}`, FROM_4_1],
  ['temporary view', `CREATE OR REPLACE TEMP VIEW w AS SELECT ${AREA} a; TABLE w`, FROM_4_1],
  ['view', `CREATE VIEW p AS SELECT ${SIZE} a; ALTER VIEW p AS SELECT ${DAY} a; TABLE p`, FROM_4_1],
  [
    'view of files',
    `INSERT OVERWRITE DIRECTORY 'FOLDER' USING parquet SELECT 1 a; CREATE OR REPLACE TEMP VIEW w USING parquet OPTIONS (path ${FOLDER}); TABLE w`,
    FROM_4_1,
  ],
  ['CACHE TABLE', `CACHE TABLE c AS SELECT ${SIZE} a; TABLE c; DROP VIEW c`, FROM_4_1],
  [
    'CREATE DATABASE',
    `CREATE DATABASE d COMMENT ${AREA} WITH DBPROPERTIES (a = ${SIZE}); ${detail('DATABASE EXTENDED d', 'Comment|Properties')}; DROP DATABASE d`,
    FROM_4_1,
  ],
  ['COMMENT ON', `${MADE}; COMMENT ON TABLE m IS ${AREA}; ${detail('EXTENDED m', 'Comment')}`, FROM_4_1],
  ['SET TBLPROPERTIES', `${MADE}; ALTER TABLE m SET TBLPROPERTIES (a = ${AREA}); SHOW TBLPROPERTIES m`, FROM_4_1],
  ['SET LOCATION', `${MADE}; ALTER TABLE m SET LOCATION ${FOLDER}; ${detail('EXTENDED m', 'Location')}`, FROM_4_1],
  ['ADD PARTITION', `ALTER TABLE t ADD PARTITION (day = ${DAY}); SHOW PARTITIONS t`, FROM_4_1],
  ['DROP PARTITION', `${ADDED}; ALTER TABLE t DROP PARTITION (day = ${DAY}); SHOW PARTITIONS t`, FROM_4_1],
  ['TRUNCATE', `INSERT INTO t SELECT * FROM v; TRUNCATE TABLE t PARTITION (day = ${DAY}); TABLE t`, FROM_4_1],
  ['ANALYZE', `${ADDED}; ANALYZE TABLE t PARTITION (day = ${DAY}) COMPUTE STATISTICS`, FROM_4_1],
  ['SHOW PARTITIONS', `${ADDED}; SHOW PARTITIONS t PARTITION (day = ${DAY})`, FROM_4_1],
  ['SHOW … LIKE', `SHOW VIEWS LIKE «:table_name|'v'»`, FROM_4_1],
  ['DESCRIBE of a query', `DESCRIBE QUERY SELECT ${SIZE} a`, FROM_4_0],
  ['EXPLAIN', `@keep 2 AS a@ EXPLAIN SELECT ${SIZE} a`, FROM_4_0],
  ['SET of a setting', `@keep shop.area@ SET shop.area = «:area|north»; SET shop.area`, NONE],
  [
    'SET TIME ZONE',
    `SET TIME ZONE «:zone|'Asia/Tokyo'»; SELECT current_timezone() a; RESET spark.sql.session.timeZone`,
    FROM_4_1,
  ],
  ['SET CATALOG', `SET CATALOG spark_catalog; SELECT ${SIZE} a`, ALL],
  ['DECLARE', `DECLARE OR REPLACE x INT DEFAULT ${SIZE}; SELECT x`, FROM_4_1, '4.0'],
  ['SET VARIABLE', `DECLARE OR REPLACE x INT; SET VAR x = ${SIZE}; SELECT x`, ALL, '4.0'],
  ['EXECUTE IMMEDIATE', `EXECUTE IMMEDIATE 'SELECT ? a' USING ${SIZE}`, ALL, '4.0'],
  ['SQL function', `CREATE OR REPLACE TEMP FUNCTION f(x INT) RETURNS INT RETURN x + ${SIZE}; SELECT f(1) a`, FROM_4_1, '4.0'],
  ['block', `BEGIN DECLARE y INT; SET y = ${SIZE}; IF y = ${SIZE} THEN SELECT ${AREA} a; END IF; END`, ALL, '4.0'],
  ['pipe', `FROM v |> WHERE n < ${SIZE} |> SELECT n + ${SIZE} AS a |> LIMIT ${SIZE}`, ALL, '4.0'],
];

export const CLAUSES: Record<string, Clause> = Object.fromEntries(
  ROWS.map(([title, sql, boundOn, since = '3.5']) => [title, { sql, boundOn, since }]),
);

/** `@keep pattern@` marks a clause of whose output only the lines that match are compared, as the others hold times and ids. */
const KEEP = /@keep (.*?)@ /;

export const keptLines = ({ sql }: Clause): RegExp => new RegExp(KEEP.exec(sql)?.[1] ?? '');
export const withMarkers = ({ sql }: Clause): string => sql.replace(KEEP, '').replace(/«(.*?)\|.*?»/g, '$1');
export const withLiterals = ({ sql }: Clause): string => sql.replace(KEEP, '').replace(/«.*?\|(.*?)»/g, '$1');
