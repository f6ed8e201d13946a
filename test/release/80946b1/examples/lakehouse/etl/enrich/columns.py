import csv
from functools import cache
from pathlib import Path

import mmh3
from pyspark.sql.functions import udf

SHARDS = 16


@cache
def regions():
    with open(Path(__file__).with_name("regions.csv"), encoding="utf-8") as file:
        return dict(csv.reader(file))


def region_of(country):
    return regions().get(country)


def shard_of(customer):
    return mmh3.hash(customer, signed=False) % SHARDS


def with_region(orders):
    return orders.withColumn("region", udf(region_of, "string")("country"))


def with_shard(orders):
    return orders.withColumn("shard", udf(shard_of, "int")("customer"))
