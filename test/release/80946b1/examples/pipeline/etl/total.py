"""Sums the day's orders by region or by size."""
import sys

from pyspark.sql import functions as F

import facts

kind = sys.argv[1]
orders = facts.read("order")
name = F.col("name") if kind == "region" else F.udf(facts.size_of)("amount")
facts.write(kind, orders.groupBy(name.alias("name")).agg(F.sum("amount").alias("amount")))
