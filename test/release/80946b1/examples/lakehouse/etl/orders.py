import argparse
from datetime import date

from pyspark.sql import SparkSession

from enrich.columns import with_region, with_shard
from shop.tables import orders_of

parser = argparse.ArgumentParser()
parser.add_argument("--day", type=date.fromisoformat, required=True)
day = parser.parse_args().day

spark = SparkSession.builder.getOrCreate()
spark.sql("CREATE NAMESPACE IF NOT EXISTS lake.sales")
spark.sql("""
    CREATE TABLE IF NOT EXISTS lake.sales.orders (id BIGINT, day DATE, amount DECIMAL(12, 2), region STRING, shard INT)
    USING iceberg PARTITIONED BY (day)
""")
orders = with_shard(with_region(orders_of(spark, day)))
# Replacing the day makes a second run harmless.
orders.select("id", "day", "amount", "region", "shard").writeTo("lake.sales.orders").overwritePartitions()
spark.stop()
