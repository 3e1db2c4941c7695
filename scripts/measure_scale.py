"""Measures how time and memory grow with a book's length, and the cost of many documents. See docs/scale.md.

    RHETOR_CORPORA=corpora python scripts/measure_scale.py [books] [epub] [parsers] [stream] [spark]

Run it from the repository's root, on Linux, with nothing else running. `spark` needs the package and its extra.
"""

import html
import json
import os
import re
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import RHETOR, fastest_runs, run

SHORT_WORDS = 10_000
LONG_WORDS = 100_000
# Each text is made of this many passages, from the same places, so that both have the same mix of genres.
PASSAGES = 10
EPUB_WORDS = [50_000, LONG_WORDS]
PARAGRAPHS_PER_CHAPTER = 50
WARM_UP_RECORDS = 200

SHAPES: dict[str, Callable[[str], str]] = {
    "Prose": lambda text: text,
    "No paragraph breaks": lambda text: " ".join(text.split()),
    "No punctuation": lambda text: re.sub(r"[^\w\s]", "", text),
    "Neither": lambda text: " ".join(re.sub(r"[^\w\s]", "", text).split()),
    "One huge word": lambda text: re.sub(r"[^A-Za-z]", "", text),
}


def excerpt(book: str, words: int) -> str:
    """So many words, in passages that are evenly spaced over the book's first `LONG_WORDS`."""
    word_starts = [word.start() for word in re.finditer(r"\S+", book)]
    passages = []
    for first_word in range(0, LONG_WORDS, LONG_WORDS // PASSAGES):
        start = word_starts[first_word]
        end = word_starts[first_word + words // PASSAGES]
        passages.append(book[start:end])
    return "".join(passages)


def measure_growth(name: str, book: str, scratch: Path, *options: str, shape: str = "Prose") -> None:
    """Prints the time and memory for a short and a long text, and their ratios."""
    commands: list[list[object]] = []
    for words in [SHORT_WORDS, LONG_WORDS]:
        path = scratch / f"{words}.txt"
        path.write_text(SHAPES[shape](excerpt(book, words)))
        commands.append([RHETOR, "parse", path, "--to", "jsonl", *options])
    short, long = fastest_runs(2, commands)
    roots = sum(edu["head"] == 0 for edu in long.json()["edus"])
    if roots != 1:
        raise SystemExit(f"{name}: not one tree")
    costs = " | ".join(f"{timed.seconds:.2f} s, {timed.megabytes:.0f} MB" for timed in [short, long])
    ratios = f"{long.seconds / short.seconds:.1f} | {long.megabytes / short.megabytes:.1f}"
    print(f"| {name} | {costs} | {ratios} |", flush=True)


def write_epub(path: Path, text: str) -> None:
    """Writes a text as an e-book, with a file and a heading for each chapter."""
    paragraphs = [f"<p>{html.escape(paragraph)}</p>" for paragraph in text.split("\n\n")]
    starts = range(0, len(paragraphs), PARAGRAPHS_PER_CHAPTER)
    manifest = spine = ""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/epub+zip", zipfile.ZIP_STORED)
        for number, start in enumerate(starts, 1):
            body = "".join(paragraphs[start : start + PARAGRAPHS_PER_CHAPTER])
            archive.writestr(f"{number}.xhtml", f"<html><body><h1>Chapter {number}</h1>{body}</body></html>")
            manifest += f'<item id="c{number}" href="{number}.xhtml" media-type="application/xhtml+xml"/>'
            spine += f'<itemref idref="c{number}"/>'
        archive.writestr("book.opf", f"<package><manifest>{manifest}</manifest><spine>{spine}</spine></package>")
        container = '<container><rootfiles><rootfile full-path="book.opf"/></rootfiles></container>'
        archive.writestr("META-INF/container.xml", container)


def measure_epub(book: str, scratch: Path) -> None:
    """Prints the time and peak memory of parsing an e-book of each length."""
    commands: list[list[object]] = []
    for words in EPUB_WORDS:
        path = scratch / f"{words}.epub"
        write_epub(path, excerpt(book, words))
        commands.append([RHETOR, "parse", path, "--to", "jsonl"])
    for words, timed in zip(EPUB_WORDS, fastest_runs(2, commands), strict=True):
        print(f"| EPUB | {words} words | {timed.seconds:.2f} s, {timed.megabytes:.0f} MB |", flush=True)


def print_cost(name: str, texts: list[str], seconds: float, note: str = "") -> None:
    words = sum(len(text.split()) for text in texts)
    print(f"| {name} | {len(texts)} records, {words} words | {seconds * 1e6 / words:.0f} s a million words{note} |")


def measure_stream(paragraphs: list[str], scratch: Path) -> None:
    records = scratch / "in.jsonl"
    a_tenth = paragraphs[: len(paragraphs) // 10]
    for texts in [a_tenth, paragraphs]:
        records.write_text("".join(json.dumps({"text": text}) + "\n" for text in texts))
        timed = run(RHETOR, "parse", records, "-o", scratch / "out.jsonl")
        print_cost("Streamed jsonl", texts, timed.seconds, f", {timed.megabytes:.0f} MB")


def start_spark(executors: int | None) -> Any:
    """A session on a local cluster whose executors are processes with a core and 1024 MB each."""
    import pyspark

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
    builder = pyspark.sql.SparkSession.builder.master(f"local-cluster[{executors},1,1024]")
    return builder.config("spark.ui.enabled", "false").getOrCreate()


def time_spark_job(session: Any, texts: list[str]) -> float:
    import rhetor.spark

    frame = session.createDataFrame([(text,) for text in texts], "body string")
    start = time.perf_counter()
    parsed = rhetor.spark.parse(frame.repartition(8), "body")
    parsed.write.format("noop").mode("overwrite").save()
    return time.perf_counter() - start


def measure_spark(paragraphs: list[str]) -> None:
    cores = os.cpu_count()
    session = start_spark(cores)
    # The first job starts the workers, a cost that a long job would not notice.
    time_spark_job(session, paragraphs[:WARM_UP_RECORDS])
    print_cost(f"Spark, {cores} executors", paragraphs, time_spark_job(session, paragraphs))
    session.stop()


def main() -> None:
    parts = sys.argv[1:] or ["books", "epub", "parsers", "stream"]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        run("scripts/gum-inputs.sh", "train", scratch)
        book = "\n".join(path.read_text() for path in sorted((scratch / "raw").iterdir()))
        paragraphs = [text for text in book.split("\n\n") if text.strip()]
        print("| Text | 10,000 words | 100,000 words | Time, times | Memory, times |\n|---|---|---|---|---|")
        if "books" in parts:
            for shape in SHAPES:
                measure_growth(shape, book, scratch, shape=shape)
        if "parsers" in parts:
            for parser in ["two-stage", "chart", "mst"]:
                measure_growth(f"Prose, `{parser}`", book, scratch, "--parser", parser)
        if "epub" in parts:
            measure_epub(book, scratch)
        if "stream" in parts:
            measure_stream(paragraphs, scratch)
        if "spark" in parts:
            measure_spark(paragraphs)


if __name__ == "__main__":
    main()
