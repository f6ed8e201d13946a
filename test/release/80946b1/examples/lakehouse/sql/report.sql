-- One region's sales on the run's date; the first statement makes the table on the first run.
CREATE TABLE IF NOT EXISTS lake.sales.daily (day DATE, region STRING, shards STRING, total DECIMAL(22, 2))
USING iceberg PARTITIONED BY (day, region);

DELETE FROM lake.sales.daily WHERE day = :run_date AND region = :region;

INSERT INTO lake.sales.daily
SELECT day, region, concat_ws(';', sort_array(collect_set(shard))), sum(amount)
FROM lake.sales.orders
WHERE day = :run_date AND region = :region
GROUP BY day, region;

SELECT * FROM lake.sales.daily WHERE day = :run_date ORDER BY region;
