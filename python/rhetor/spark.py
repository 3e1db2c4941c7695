"""Parses or chunks a column of an Apache Spark data frame. It needs the `spark` extra, and rhetor on every worker."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, cast, get_args

from pyspark.sql import DataFrame
from pyspark.sql.functions import col, udf

from . import Parser
from ._chunks import Chunk, SizeUnit, Tokenizer, chunking
from ._parser import Markup

EDU = (
    "struct<id: int, start: int, end: int, text: string, sentence: int, paragraph: int, head: int, "
    "relation: string, nuclearity: string, order: int, confidence: double>"
)
NODE = "struct<id: int, parent: int, first: int, last: int, role: string, relation: string>"
TREE = f"struct<edus: array<{EDU}>, nodes: array<{NODE}>>"
SIGNAL = (
    "struct<node: array<int>, type: string, subtype: string, tokens: array<array<int>>, words: array<string>, "
    "confidence: double>"
)
TREE_WITH_SIGNALS = f"struct<edus: array<{EDU}>, nodes: array<{NODE}>, signals: array<{SIGNAL}>>"
CHUNK = (
    "struct<chunk: int, start: int, end: int, source_start: int, source_end: int, text: string, size: int, "
    "first: int, last: int, headings: array<string>, nucleus: string>"
)

# The keywords of `Parser` as sorted pairs of name and value, which can be a cache key.
_Settings = tuple[tuple[str, Any], ...]

# Makes a row's result of its text.
_Work = Callable[[Parser, str], Any]


class _Columns(NamedTuple):
    text: str
    result: str
    error: str


class _RowResult(NamedTuple):
    """One of the two fields is None."""

    value: Any
    error: str | None


@cache
def _parser(settings: _Settings) -> Parser:
    """Spark reuses its Python workers, so each loads the model once."""
    return Parser(**dict(settings))


def _process_row(text: str | None, work: _Work, settings: _Settings) -> _RowResult:
    # A model that cannot be loaded fails the job, since no row could succeed.
    parser = _parser(settings)
    try:
        return _RowResult(value=work(parser, text or ""), error=None)
    except ValueError as error:
        return _RowResult(value=None, error=str(error))


def _add_columns(
    dataframe: DataFrame, columns: _Columns, result_type: str, work: _Work, options: dict[str, Any]
) -> DataFrame:
    text, result, error = columns
    _, column_type = dataframe.select(text).dtypes[0]
    if column_type != "string":
        raise TypeError(f"the column {text} does not hold strings")
    if taken := {result, error} & set(dataframe.columns):
        raise ValueError(f"the data frame already has {', '.join(sorted(taken))}: give result= and error=")
    threads = int(dataframe.sparkSession.conf.get("spark.task.cpus", "1") or 1)
    settings = tuple(sorted({"threads": threads, **options}.items()))
    row_type = f"struct<value: {result_type}, error: string>"
    process_row = udf(lambda text: _process_row(text, work, settings), row_type, useArrow=False)
    # If the function is deterministic, the optimiser may parse a row again for each use of the result.
    processed = dataframe.withColumn(result, process_row.asNondeterministic()(text))
    return processed.withColumn(error, col(result).error).withColumn(result, col(result).value)


def _markup(format: str) -> Markup:
    if format not in get_args(Markup):
        raise ValueError('format must be "text", "markdown" or "html"')
    return cast(Markup, format)


def parse(
    dataframe: DataFrame,
    column: str,
    *,
    result: str = "rhetor",
    error: str = "rhetor_error",
    format: str = "text",
    signals: bool = False,
    **options: Any,
) -> DataFrame:
    """Adds `result`, with `edus` and `nodes` as in rhetor's JSON, and `error`. In each row, one of the two is null.

    With `signals`, the result also has those of `Analysis.signals`. `options` go to `rhetor.Parser`. `threads`
    defaults to `spark.task.cpus`, since Spark runs a task on each core.
    """
    markup = _markup(format)

    def parse_text(parser: Parser, text: str) -> dict[str, Any]:
        analysis = parser.parse(text, format=markup)
        return {"edus": analysis.edus, "nodes": analysis.nodes, "signals": analysis.signals}

    result_type = TREE_WITH_SIGNALS if signals else TREE
    options = {"no_signals": not signals, **options}
    return _add_columns(dataframe, _Columns(column, result, error), result_type, parse_text, options)


def chunk(
    dataframe: DataFrame,
    column: str,
    max_size: int,
    *,
    min_size: int | None = None,
    overlap: int = 0,
    unit: SizeUnit | None = None,
    tokenizer: Tokenizer | None = None,
    result: str = "chunks",
    error: str = "rhetor_error",
    format: str = "text",
    **options: Any,
) -> DataFrame:
    """As `parse`, but `result` is an array of the chunks of `Parser.chunk`. A blank or null text has none."""
    markup = _markup(format)
    # Wrong sizes fail here, and not in every row.
    chunking(max_size, min_size, overlap, unit, tokenizer)

    def chunk_text(parser: Parser, text: str) -> list[Chunk]:
        return parser.chunk(
            text, max_size, min_size=min_size, overlap=overlap, unit=unit, tokenizer=tokenizer, format=markup
        )

    options = {"no_signals": True, **options}
    return _add_columns(dataframe, _Columns(column, result, error), f"array<{CHUNK}>", chunk_text, options)
