"""The one table that all steps share. Each step owns one partition of each day, so a second run of it does no harm."""
import os

from pyspark.sql import SparkSession, functions as F

TABLE = "lake.nightly.facts"


# Executors import this module too, and have neither the session nor the date.
def session():
    return SparkSession.builder.getOrCreate()


def day():
    return os.environ["SPARK_RUN_DATE"]


def create():
    session().sql("CREATE NAMESPACE IF NOT EXISTS lake.nightly")
    session().sql(
        f"CREATE TABLE IF NOT EXISTS {TABLE} (day string, kind string, name string, amount bigint) "
        "USING iceberg PARTITIONED BY (day, kind)"
    )


def read(kind):
    return session().table(TABLE).where((F.col("day") == day()) & (F.col("kind") == kind))


def write(kind, rows):
    rows.select(F.lit(day()).alias("day"), F.lit(kind).alias("kind"), "name", "amount").writeTo(TABLE).overwritePartitions()


def region_of(order):
    return ["Asia", "Europe"][order % 2]


def size_of(amount):
    return "large" if amount > 90 else "small"
