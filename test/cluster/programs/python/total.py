"""Each task uses a zipped package, a module, a file and an archive in a UDF, and a jar and a package through SQL."""
import json

from pyspark import SparkFiles
from pyspark.sql import SparkSession
from pyspark.sql.types import LongType


def read(path):
    with open(path) as file:
        return int(file.read())


def weigh(n):
    import shapes
    import single

    return shapes.square(n) - single.square(n) + read(SparkFiles.get("rate.txt")) + read("data/inner.txt")


spark = SparkSession.builder.getOrCreate()
spark.udf.register("weigh", weigh, LongType())
spark.udf.registerJavaFunction("twice", "programs.Twice", LongType())
spark.udf.registerJavaFunction("offset_of", "programs.Offset", LongType())
total = spark.range(1, 5, numPartitions=2).selectExpr("sum(twice(id) + offset_of(id) + weigh(id))").first()[0]
print("REPORT " + json.dumps({"total": total, "onDriver": read("rate.txt") + weigh(1) - read(SparkFiles.get("rate.txt"))}))
spark.stop()
