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
    scala = next(home.glob("jars/spark-core_*")).name.split("_")[1].split("-")[0]
    os.environ.update(SPARK_HOME=str(home), SPARK_SCALA_VERSION=scala, PYSPARK_PYTHON=sys.executable)
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="127.0.0.1")
    builder = pyspark.sql.SparkSession.builder.master("local-cluster[2,1,1024]").config("spark.ui.enabled", "false")
    builder = builder.config("spark.scheduler.minRegisteredResourcesRatio", "1").config("spark.cores.max", "2")
    session = builder.config("spark.scheduler.maxRegisteredResourcesWaitingTime", "120s").getOrCreate()
    yield session
    session.stop()


def test_a_cluster_gives_the_trees_of_the_command_line(spark, command):
    import rhetor.spark

    texts = [*Path("data/sample.txt").read_text().split("\n\n"), Path("data/notice.txt").read_text(), " ", None] * 4
    frame = spark.createDataFrame(list(enumerate(texts)), "number int, body string").repartition(8)

    parsed = rhetor.spark.parse(frame, "body")
    assert parsed.columns == ["number", "body", "rhetor", "rhetor_error"]
    rows = sorted(parsed.collect())

    @pyspark.sql.functions.udf(returnType="array<int>", useArrow=False)
    def worker(_):
        return [os.getpid(), rhetor.spark._parser.cache_info().misses, rhetor.spark._parser.cache_info().hits]

    workers = {tuple(row[0]) for row in spark.range(0, 16, 1, 16).select(worker("id")).collect()}
    assert [loads for _, loads, _ in workers] == [1, 1] and sum(1 + hits for _, _, hits in workers) == len(texts)

    records = "".join(json.dumps({"text": text}) + "\n" for text in texts)
    lines = command("parse", "--from", "jsonl", "--to", "jsonl", input=records, check=False).splitlines()
    for row, record in zip(rows, map(json.loads, lines), strict=True):
        if "error" in record:
            assert row.rhetor is None and "no text" in row.rhetor_error
        else:
            assert row.rhetor.asDict(True) == {"edus": record["edus"], "nodes": record["nodes"]}
            assert row.rhetor_error is None
    with pytest.raises(TypeError):
        rhetor.spark.parse(frame, "number")
