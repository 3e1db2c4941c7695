"""Measures how time and memory grow with a book's length, and the cost of many documents. See docs/scale.md.

    RHETOR_CORPORA=corpora python scripts/measure_scale.py [books] [parsers] [stream] [spark]

Run it from the repository's root, on Linux, with nothing else running. `spark` needs the package and its extra.
"""

import json
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from measure import RHETOR, fastest, run

SHAPES: dict[str, Callable[[str], str]] = {
    "Prose": lambda text: text,
    "No paragraph breaks": lambda text: " ".join(text.split()),
    "No punctuation": lambda text: re.sub(r"[^\w\s]", "", text),
    "Neither": lambda text: " ".join(re.sub(r"[^\w\s]", "", text).split()),
    "One huge word": lambda text: re.sub(r"[^A-Za-z]", "", text),
}


def growth(name: str, book: str, scratch: Path, *options: str, shape: str = "Prose") -> None:
    # The short text is a tenth of each tenth of the long one, so that both have the same mix of genres.
    starts, calls = [word.start() for word in re.finditer(r"\S+", book)], []
    for words in [10_000, 100_000]:
        parts = (book[starts[first] : starts[first + words // 10]] for first in range(0, 100_000, 10_000))
        (scratch / f"{words}.txt").write_text(SHAPES[shape]("".join(parts)))
        calls.append([RHETOR, "parse", scratch / f"{words}.txt", "--to", "jsonl", *options])
    short, long = fastest(2, calls)
    if sum(edu["head"] == 0 for edu in long.result()["edus"]) != 1:
        raise SystemExit(f"{name}: not one tree")
    cells = [f"{one.seconds:.2f} s, {one.megabytes:.0f} MB" for one in (short, long)]
    ratios = f"{long.seconds / short.seconds:.1f} | {long.megabytes / short.megabytes:.1f}"
    print(f"| {name} | {' | '.join(cells)} | {ratios} |", flush=True)


def cost(name: str, texts: list[str], seconds: float, note: str = "") -> None:
    words = sum(len(text.split()) for text in texts)
    print(f"| {name} | {len(texts)} records, {words} words | {seconds * 1e6 / words:.0f} s a million words{note} |")


def stream(paragraphs: list[str], scratch: Path) -> None:
    for texts in [paragraphs[: len(paragraphs) // 10], paragraphs]:
        (scratch / "in.jsonl").write_text("".join(json.dumps({"text": text}) + "\n" for text in texts))
        result = run(RHETOR, "parse", scratch / "in.jsonl", "-o", scratch / "out.jsonl")
        cost("Streamed jsonl", texts, result.seconds, f", {result.megabytes:.0f} MB")


def spark(paragraphs: list[str]) -> None:
    import pyspark

    import rhetor.spark

    home, cores = Path(pyspark.__file__).parent, os.cpu_count()
    scala = next(home.glob("jars/spark-core_*")).name.split("_")[1].split("-")[0]
    os.environ.update(SPARK_HOME=str(home), SPARK_SCALA_VERSION=scala, PYSPARK_PYTHON=sys.executable)
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="127.0.0.1")
    builder = pyspark.sql.SparkSession.builder.master(f"local-cluster[{cores},1,1024]")
    session = builder.config("spark.ui.enabled", "false").getOrCreate()
    # The first job starts the workers, which a long one would not notice.
    for texts in [paragraphs[:200], paragraphs]:
        frame, start = session.createDataFrame([(text,) for text in texts], "body string"), time.perf_counter()
        rhetor.spark.parse(frame.repartition(8), "body").write.format("noop").mode("overwrite").save()
    cost(f"Spark, {cores} executors", paragraphs, time.perf_counter() - start)
    session.stop()


def main() -> None:
    parts = sys.argv[1:] or ["books", "parsers", "stream"]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        run("scripts/gum-inputs.sh", "train", scratch)
        book = "\n".join(path.read_text() for path in sorted((scratch / "raw").iterdir()))
        print("| Text | 10,000 words | 100,000 words | Time, times | Memory, times |\n|---|---|---|---|---|")
        for shape in SHAPES if "books" in parts else []:
            growth(shape, book, scratch, shape=shape)
        for parser in ["two-stage", "chart", "mst"] if "parsers" in parts else []:
            growth(f"Prose, `{parser}`", book, scratch, "--parser", parser)
        paragraphs = [text for text in book.split("\n\n") if text.strip()]
        if "stream" in parts:
            stream(paragraphs, scratch)
        if "spark" in parts:
            spark(paragraphs)


if __name__ == "__main__":
    main()
