# Runs many generated SQL programs in one local Spark, and writes what each printed and how it ended.
import contextlib
import io
import json
import os
import shutil
import sys

from pyspark.sql import SparkSession

spark = SparkSession.builder.getOrCreate()
SparkSession.stop = lambda _: None
results = []
with open(sys.argv[1]) as file:
    cases = json.load(file)
for case in cases:
    os.environ.update(case["env"])
    shutil.rmtree(os.environ["SPARK_PARAMETER_folder"], ignore_errors=True)
    for statement in ["USE default", "DROP DATABASE IF EXISTS own CASCADE", "CREATE DATABASE own", "USE own", *case["setup"]]:
        spark.sql(statement)
    output, error = io.StringIO(), None
    try:
        with contextlib.redirect_stdout(output):
            exec(case["program"], {"__name__": "__main__"})
    except SystemExit as ending:
        error = str(ending.code)
    results.append({"output": output.getvalue(), "error": error})
with open(sys.argv[2], "w") as file:
    json.dump(results, file)
