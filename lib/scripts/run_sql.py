# Runs the statements of a SQL file in order. Synthesis appends the call of `run`.
#
# Before 4.1, Spark binds a parameter only inside an expression, and so not in a partition's value, a view or a table's location. So
# each value is written into the statement as a literal, in a form that no text can break out of.
from __future__ import annotations

import datetime
import json  # noqa: F401
import math
import os
import re
import sys
from typing import Any, Dict, List, TypedDict, Union

from pyspark.sql import SparkSession

SHOWN_ROWS = 20
LARGEST_INTEGER = 2**63 - 1

Value = Union[str, bool, int, float, datetime.date]
# A marker has the parameter's `name`, and the `form` of literal that Spark's grammar takes in its place.
Parts = List[Union[str, Dict[str, str]]]


class Statement(TypedDict, total=False):
    line: int
    parts: Parts
    # For `SET key = :name`, where Spark would keep a literal's quotes as part of the value.
    setting: str


def number(text: str) -> int | float:
    if re.fullmatch(r"[-+]?[0-9]+", text) and abs(int(text)) <= LARGEST_INTEGER:
        return int(text)
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def value_of(name: str, kind: str) -> Value:
    text = os.environ["SPARK_PARAMETER_" + name]
    try:
        if kind == "date":
            return datetime.date.fromisoformat(text)
        if kind == "boolean":
            return {"true": True, "false": False}[text.lower()]
        return number(text) if kind == "number" else text
    except (KeyError, ValueError):
        sys.exit(f"The parameter {name} must be a {kind}, as its default is. No statement was run.")


def text_of(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def quoted(spark: SparkSession, text: str) -> str:
    # Spark pastes `${name}` in before it parses, even inside quotes, so the dollar sign is escaped too.
    escaped = re.sub(r"['\\$\x00-\x1f]", lambda found: f"\\u{ord(found[0]):04x}", text)
    if escaped != text and str(spark.conf.get("spark.sql.parser.escapedStringLiterals")).lower() == "true":
        raise ValueError("With spark.sql.parser.escapedStringLiterals, a parameter cannot hold ', \\, $ or a line break.")
    return f"'{escaped}'"


def literal(spark: SparkSession, value: Value, form: str) -> str:
    if isinstance(value, str) or form == "string":
        return quoted(spark, text_of(value))
    if isinstance(value, datetime.date):
        return f"DATE'{value}'"
    # Without the letter, Spark reads a fraction as a DECIMAL.
    return f"{value}D" if isinstance(value, float) and form == "value" else text_of(value)


def show_and_compute(spark: SparkSession, result: Any) -> None:
    # The rows stay in the JVM, because Python has no counterpart for some of Spark's types.
    schema = result._jdf.schema()
    if schema.isEmpty():
        return
    head = result._jdf.takeAsList(SHOWN_ROWS + 1)
    shown = spark._jsparkSession.createDataFrame(head, schema)
    print(shown.showString(SHOWN_ROWS, 0, False), flush=True)
    # Spark has computed only the rows that were asked for, and a check may fail on any of the others. A count of the
    # DataFrame would skip the columns, and a write to the `noop` format refuses some types.
    if head.size() > SHOWN_ROWS:
        result._jdf.queryExecution().toRdd().count()


def execute(spark: SparkSession, statement: Statement, values: dict[str, Value]) -> None:
    parts = statement["parts"]
    if "setting" in statement:
        spark.conf.set(statement["setting"], "".join(text_of(values[part["name"]]) for part in parts if isinstance(part, dict)))
        return
    # The spaces keep a negative number from making a comment with a minus sign before it.
    text = "".join(part if isinstance(part, str) else f" {literal(spark, values[part['name']], part['form'])} " for part in parts)
    show_and_compute(spark, spark.sql(text))


def run(name: str, statements: list[Statement], parameters: dict[str, str]) -> None:
    values = {key: value_of(key, kind) for key, kind in parameters.items()}
    spark = SparkSession.builder.getOrCreate()
    try:
        for statement in statements:
            print(f"{name}:{statement['line']}", flush=True)
            try:
                execute(spark, statement, values)
            except Exception as error:
                # Spark counts lines from the statement's start.
                inner = re.search(r"\bline (\d+),? pos", str(error))
                line = statement["line"] + (int(inner[1]) - 1 if inner else 0)
                sys.exit(f"{name}:{line}: the statement failed, and those after it were not run.\n{str(error).strip()}")
    finally:
        spark.stop()
