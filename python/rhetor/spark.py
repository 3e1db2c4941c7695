"""Parses a column of an Apache Spark data frame. It needs the `spark` extra, and rhetor on every worker."""

from functools import cache
from typing import Any

from pyspark.sql import DataFrame
from pyspark.sql.functions import col, udf

from . import Parser

EDU = (
    "struct<id: int, start: int, end: int, text: string, sentence: int, paragraph: int, head: int, "
    "relation: string, nuclearity: string, order: int, confidence: double>"
)
NODE = "struct<id: int, parent: int, first: int, last: int, role: string, relation: string>"
TREE = f"struct<edus: array<{EDU}>, nodes: array<{NODE}>>"


@cache
def _parser(settings: tuple[tuple[str, Any], ...]) -> Parser:
    """Spark reuses its Python workers, so each loads the model once."""
    return Parser(**dict(settings))


def _parse(text: str | None, format: Any, settings: tuple[tuple[str, Any], ...]) -> tuple[Any, str | None]:
    # A model that cannot be loaded fails the job, since no row could succeed.
    parser = _parser(settings)
    try:
        return parser.parse(text or "", format=format).to_dict(), None
    except ValueError as error:
        return None, str(error)


def parse(
    dataframe: DataFrame,
    column: str,
    *,
    result: str = "rhetor",
    error: str = "rhetor_error",
    format: str = "text",
    **options: Any,
) -> DataFrame:
    """Adds `result`, with `edus` and `nodes` as in rhetor's JSON, and `error`. In each row, one of the two is null.

    `options` go to `rhetor.Parser`. `threads` defaults to `spark.task.cpus`, since Spark runs a task on each core.
    """
    if dataframe.select(column).dtypes[0][1] != "string":
        raise TypeError(f"the column {column} does not hold strings")
    if taken := {result, error} & set(dataframe.columns):
        raise ValueError(f"the data frame already has {', '.join(sorted(taken))}: give result= and error=")
    if format not in ("text", "markdown", "html"):
        raise ValueError('format must be "text", "markdown" or "html"')
    threads = int(dataframe.sparkSession.conf.get("spark.task.cpus", "1") or 1)
    settings = tuple(sorted({"threads": threads, **options}.items()))
    both = udf(lambda text: _parse(text, format, settings), f"struct<tree: {TREE}, error: string>", useArrow=False)
    # Otherwise the optimiser may parse a row again for each use of the result.
    parsed = dataframe.withColumn(result, both.asNondeterministic()(column))
    return parsed.withColumn(error, col(result).error).withColumn(result, col(result).tree)
