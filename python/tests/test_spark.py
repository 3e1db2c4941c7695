import json
import os
import sys
from pathlib import Path

import pytest

pyspark = pytest.importorskip("pyspark")


@pytest.fixture(scope="module")
def spark():
    """Two executors, each a process of its own."""
    home = Path(pyspark.__file__).parent
    # The jar is named spark-core_SCALA-SPARK.jar, by the two versions.
    core_jar = next(home.glob("jars/spark-core_*"))
    scala_version = core_jar.name.split("_")[1].split("-")[0]
    os.environ.update(
        SPARK_HOME=str(home),
        SPARK_SCALA_VERSION=scala_version,
        PYSPARK_PYTHON=sys.executable,
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="127.0.0.1",
    )
    session = (
        pyspark.sql.SparkSession.builder.master("local-cluster[2,1,1024]")
        .config("spark.ui.enabled", "false")
        .config("spark.cores.max", "2")
        # No job starts before both executors are there.
        .config("spark.scheduler.minRegisteredResourcesRatio", "1")
        .config("spark.scheduler.maxRegisteredResourcesWaitingTime", "120s")
        .getOrCreate()
    )
    yield session
    session.stop()


def parser_caches(spark):
    """For each Python worker, its `pid` and the `misses` and `hits` of its cache of parsers."""
    import rhetor.spark

    @pyspark.sql.functions.udf(returnType="struct<pid: int, misses: int, hits: int>", useArrow=False)
    def worker_cache(_):
        cache = rhetor.spark._parser.cache_info()
        return {"pid": os.getpid(), "misses": cache.misses, "hits": cache.hits}

    # There are enough tasks to reach every worker.
    tasks = spark.range(0, 16, numPartitions=16)
    return {row.cache for row in tasks.select(worker_cache("id").alias("cache")).collect()}


def test_a_cluster_gives_the_trees_of_the_command_line(spark, command):
    import rhetor.spark

    paragraphs = Path("data/sample.txt").read_text().split("\n\n")
    notice = Path("data/notice.txt").read_text()
    texts = [*paragraphs, notice, " ", None] * 4
    frame = spark.createDataFrame(list(enumerate(texts)), "number int, body string").repartition(8)

    parsed = rhetor.spark.parse(frame, "body")
    assert parsed.columns == ["number", "body", "rhetor", "rhetor_error"]
    rows = sorted(parsed.collect())

    # Each of the two workers loaded the model once, and no row was parsed twice.
    caches = parser_caches(spark)
    assert [cache.misses for cache in caches] == [1, 1]
    assert sum(cache.misses + cache.hits for cache in caches) == len(texts)

    records = "".join(json.dumps({"text": text}) + "\n" for text in texts)
    lines = command("parse", "--from", "jsonl", "--to", "jsonl", input=records, check=False).splitlines()
    for row, record in zip(rows, map(json.loads, lines), strict=True):
        if "error" in record:
            assert row.rhetor is None
            assert "no text" in row.rhetor_error
        else:
            assert row.rhetor.asDict(recursive=True) == {"edus": record["edus"], "nodes": record["nodes"]}
            assert row.rhetor_error is None
    with pytest.raises(TypeError):
        rhetor.spark.parse(frame, "number")


def test_signals_are_a_further_field(spark):
    import rhetor.spark

    model = str(Path("tests/fixtures/v3/signalled").resolve())
    frame = spark.createDataFrame([("When the storm came, the boats stayed in the harbour.",)], "body string")
    [row] = rhetor.spark.parse(frame, "body", model=model, signals=True).collect()
    assert ["When"] in [signal.words for signal in row.rhetor.signals]


def test_chunks_are_an_array(spark, parser):
    import rhetor.spark

    text = Path("data/notice.txt").read_text()
    frame = spark.createDataFrame([(1, text), (2, None)], "number int, body string")
    first, blank = sorted(rhetor.spark.chunk(frame, "body", 60).collect())
    assert [chunk.asDict() for chunk in first.chunks] == parser.chunk(text, 60)
    assert blank.chunks == []
