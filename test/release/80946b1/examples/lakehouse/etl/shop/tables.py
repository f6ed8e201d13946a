from pyspark.sql.functions import col


def orders_of(spark, day):
    return spark.table("shop.public.orders").where(col("day") == day)
