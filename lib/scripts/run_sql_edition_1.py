# Runs the statements of a SQL file in order. Synthesis appends the call of `run`.
import datetime
import json
import os
import re
import sys

from pyspark.sql import SparkSession

SHOWN_ROWS = 20


def number(text):
    return int(text) if re.fullmatch(r"[-+]?\d+", text) else float(text)


def boolean(text):
    return {"true": True, "false": False}[text.lower()]


def value_of(name, kind):
    text = os.environ["SPARK_PARAMETER_" + name]
    kind = "date" if name == "run_date" else kind
    read = {"date": datetime.date.fromisoformat, "number": number, "boolean": boolean, "string": str}[kind]
    try:
        return read(text)
    except (KeyError, ValueError):
        sys.exit(f"The parameter {name} must be a {kind}, as its default is. No statement was run.")


def run(name, statements):
    bound = [{key: value_of(key, kind) for key, kind in each["parameters"].items()} for each in statements]
    spark = SparkSession.builder.getOrCreate()
    try:
        for statement, values in zip(statements, bound):
            execute(spark, name, statement, values)
    finally:
        spark.stop()


def execute(spark, name, statement, values):
    print(f"{name}:{statement['line']}", flush=True)
    try:
        result = spark.sql(statement["text"], values or None)
        # A query runs only when its rows are asked for.
        if result.columns:
            result.show(SHOWN_ROWS, truncate=False)
            sys.stdout.flush()
    except Exception as error:
        # Spark counts lines from the statement's start.
        inner = re.search(r"\bline (\d+),? pos", str(error))
        line = statement["line"] + (int(inner[1]) - 1 if inner else 0)
        sys.exit(f"{name}:{line}: the statement failed, and those after it were not run.\n{str(error).strip()}")
