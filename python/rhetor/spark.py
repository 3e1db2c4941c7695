"""Parses a column of an Apache Spark data frame. It needs the `spark` extra, and rhetor on every worker."""

from functools import cache
from typing import Any, NamedTuple

from pyspark.sql import DataFrame
from pyspark.sql.functions import col, udf

from . import Parser

EDU = (
    "struct<id: int, start: int, end: int, text: string, sentence: int, paragraph: int, head: int, "
    "relation: string, nuclearity: string, order: int, confidence: double>"
)
NODE = "struct<id: int, parent: int, first: int, last: int, role: string, relation: string>"
TREE = f"struct<edus: array<{EDU}>, nodes: array<{NODE}>>"
_ROW_RESULT = f"struct<tree: {TREE}, error: string>"

# The keywords of `Parser` as sorted pairs of name and value, which can be a cache key.
_Settings = tuple[tuple[str, Any], ...]


class _RowResult(NamedTuple):
    """A value of the type `_ROW_RESULT`. One of the two fields is None."""

    tree: dict[str, Any] | None
    error: str | None


@cache
def _parser(settings: _Settings) -> Parser:
    """Spark reuses its Python workers, so each loads the model once."""
    return Parser(**dict(settings))


def _parse_row(text: str | None, format: Any, settings: _Settings) -> _RowResult:
    # A model that cannot be loaded fails the job, since no row could succeed.
    parser = _parser(settings)
    try:
        tree = parser.parse(text or "", format=format).to_dict()
    except ValueError as error:
        return _RowResult(tree=None, error=str(error))
    return _RowResult(tree=tree, error=None)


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
    _, column_type = dataframe.select(column).dtypes[0]
    if column_type != "string":
        raise TypeError(f"the column {column} does not hold strings")
    if taken := {result, error} & set(dataframe.columns):
        raise ValueError(f"the data frame already has {', '.join(sorted(taken))}: give result= and error=")
    if format not in ("text", "markdown", "html"):
        raise ValueError('format must be "text", "markdown" or "html"')
    threads = int(dataframe.sparkSession.conf.get("spark.task.cpus", "1") or 1)
    settings = tuple(sorted({"threads": threads, **options}.items()))
    parse_row = udf(lambda text: _parse_row(text, format, settings), _ROW_RESULT, useArrow=False)
    # If the function is deterministic, the optimiser may parse a row again for each use of the result.
    parsed = dataframe.withColumn(result, parse_row.asNondeterministic()(column))
    return parsed.withColumn(error, col(result).error).withColumn(result, col(result).tree)
