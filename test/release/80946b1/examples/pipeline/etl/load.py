"""Stands in for an export: a hundred orders, the nth worth n."""
from pyspark.sql import functions as F

import facts

facts.create()
orders = facts.session().range(1, 101, numPartitions=2)
facts.write("order", orders.select(F.udf(facts.region_of)("id").alias("name"), F.col("id").alias("amount")))
