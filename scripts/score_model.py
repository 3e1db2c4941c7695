"""Prints the score tables of the docs and the model cards, as Markdown.

    RHETOR_CORPORA=corpora python scripts/score_model.py MODEL dev|test [PART...]

parsers     every parser on GUM, from gold EDUs and from raw text
speed       every parser's speed on GUM; run nothing beside it
default     the default parser on GUM: in all, by level and by genre
spellings   the default parser on GUM as tokenised text, and without paragraph breaks or capitals
signals     the signals on GUM, with gold trees and from raw text, and their cost; run nothing beside it
scidtb      every parser on SciDTB, and the default one without its EDUs
"""

import json
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from measure import CORPORA, GUM, RHETOR, fastest_runs, run

# In the order of the tables.
PARSERS = ["combined", "two-stage", "shift-reduce", "chart", "eisner", "mst", "dep-chain", "dep-tree"]

# Where GUM's own name for a genre says little.
GENRE_NAMES = {"bio": "bio (biographies)", "voyage": "voyage (travel guides)", "whow": "whow (how-to guides)"}

LEVEL_NAMES = {
    "within_sentence": "Within a sentence",
    "across_sentences": "Across sentences",
    "across_paragraphs": "Across paragraphs",
}

SPELLINGS = {
    "raw": "As written",
    "tokenised": "Tokenised",
    "unparagraphed": "Without paragraph breaks",
    "lower-case": "In lower case",
}

# What `rhetor eval --json` prints.
Report = dict[str, Any]
# The cells of a table's row. A float is printed with one decimal.
Row = list[object]


class ParsevalF1(NamedTuple):
    span: float
    nuclearity: float
    relation: float
    full: float


class RawTextScores(NamedTuple):
    """F1 of the EDUs, and of the trees over them."""

    segmentation: float
    full: float


def signed(gain: float) -> str:
    return f"{gain:+.1f}" if round(gain, 1) else "0.0"


def gain_with_interval(gain: float, low: float, high: float) -> str:
    return f"{signed(gain)} ({signed(low)} to {signed(high)})"


def print_table(header: str, rows: list[Row]) -> None:
    columns = header.count("|") + 1
    print(f"| {header} |")
    print("|" + "---|" * columns)
    for row in rows:
        cells = [f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row]
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def parseval_f1(scores: dict[str, Any]) -> ParsevalF1:
    return ParsevalF1(*(scores[criterion]["f1"] for criterion in ParsevalF1._fields))


def raw_text_scores(report: Report) -> RawTextScores:
    return RawTextScores(segmentation=report["segmentation"]["f1"], full=report["parseval"]["full"]["f1"])


def full_interval(report: Report) -> str:
    low, high = report["intervals"]["full"]
    return f"{low:.1f} to {high:.1f}"


def calibration_error(report: Report) -> str:
    return f"{report['dependency']['calibration_error']:.3f}"


def gold_edu_cells(report: Report) -> Row:
    """S, N, R, F, UAS, LAS and ECE."""
    dependency = report["dependency"]
    return [*parseval_f1(report["parseval"]), dependency["uas"], dependency["las"], calibration_error(report)]


@dataclass
class Scorer:
    """Parses and scores with one model. `scratch` holds a split of GUM, as gum-inputs.sh leaves it."""

    model: str
    split: str
    scratch: Path

    def available_parsers(self) -> list[str]:
        shipped = Path("models", self.model)
        folder = shipped if shipped.is_dir() else Path(self.model)
        config = json.loads((folder / "config.json").read_text())
        return [parser for parser in PARSERS if parser in config["parsers"]]

    def parse(self, source: Path, *options: str) -> Path:
        """Returns the folder of predictions."""
        out = self.scratch / "-".join(["parsed", Path(self.model).name, source.name, *options])
        run(RHETOR, "parse", source, "--model", self.model, "--to", "json", "-o", out, *options)
        return out

    def evaluate(self, *predictions: Path, gold: str = "gold", labels: str = "coarse") -> Report:
        """The scores of the last prediction, tested against the first."""
        options = ["--layout", GUM / "dep", "--labels", labels, "--json"]
        return run(RHETOR, "eval", self.scratch / gold, *predictions, *options).json()


def measure_speed(scorer: Scorer) -> None:
    raw = scorer.scratch / "raw"
    parsers = scorer.available_parsers()
    arguments = [raw, "--model", scorer.model, "--to", "jsonl"]
    commands = [[RHETOR, "segment", *arguments]]
    commands += [[RHETOR, "parse", *arguments, "--parser", parser] for parser in parsers]
    segmenting, *parsing_runs = fastest_runs(5, commands)
    words = sum(len(path.read_text().split()) for path in raw.iterdir())
    rows: list[Row] = []
    for parser, parsing in zip(parsers, parsing_runs, strict=True):
        speed = f"{round(words / parsing.seconds, -2):,.0f}"
        rows.append([f"`{parser}`", speed, f"{1 - segmenting.seconds / parsing.seconds:.0%}"])
    print_table("Parser | Words a second | Decoding", rows)


def score_parsers(scorer: Scorer) -> None:
    parsers = scorer.available_parsers()
    predictions = {}
    full_f1 = {}
    rows: list[Row] = []
    for parser in parsers:
        predictions[parser] = scorer.parse(scorer.scratch / "edus", "--parser", parser)
        from_edus = scorer.evaluate(predictions[parser])
        full_f1[parser] = parseval_f1(from_edus["parseval"]).full
        from_raw = raw_text_scores(scorer.evaluate(scorer.parse(scorer.scratch / "raw", "--parser", parser)))
        rows.append([f"`{parser}`", *gold_edu_cells(from_edus), from_raw.full])
    print_table("Parser | S | N | R | F | UAS | LAS | ECE | F from raw text", rows)

    best, runner_up, *_ = sorted(parsers, key=lambda parser: -full_f1[parser])
    p_value = scorer.evaluate(predictions[runner_up], predictions[best])["p_values"]["full"]
    print(f"F of {best} against {runner_up}: p = {p_value:.3f}\n")


def split_gold_by_genre(scratch: Path) -> list[str]:
    """Copies each gold tree to a folder named for its genre, and returns the genres."""
    genres = set()
    for path in (scratch / "gold").iterdir():
        # The name is GUM_genre_title.
        genre = path.name.split("_")[1]
        genres.add(genre)
        (scratch / genre).mkdir(exist_ok=True)
        shutil.copy(path, scratch / genre)
    return sorted(genres)


def overall_cells(report: Report, labels: str) -> Row:
    """The confidence is that of a label's class, so only coarse labels have a calibration error."""
    dependency = report["dependency"]
    return [
        report["segmentation"]["f1"],
        *parseval_f1(report["parseval"]),
        full_interval(report),
        dependency["uas"],
        dependency["las"],
        calibration_error(report) if labels == "coarse" else "",
    ]


def score_default_parser(scorer: Scorer) -> None:
    edu_predictions = scorer.parse(scorer.scratch / "edus")
    raw_predictions = scorer.parse(scorer.scratch / "raw")
    from_edus = scorer.evaluate(edu_predictions)
    overall_rows: list[Row] = []
    for given, predictions in [("Gold EDUs", edu_predictions), ("Raw text", raw_predictions)]:
        for labels in ["coarse", "fine"]:
            overall_rows.append([given, labels, *overall_cells(scorer.evaluate(predictions, labels=labels), labels)])
    print_table("Input | Labels | Segmentation | S | N | R | F | 95% interval of F | UAS | LAS | ECE", overall_rows)

    level_rows: list[Row] = [[name, *parseval_f1(from_edus["by_level"][level])] for level, name in LEVEL_NAMES.items()]
    print_table("Level | S | N | R | F", level_rows)

    genre_rows: list[Row] = []
    for genre in split_gold_by_genre(scorer.scratch):
        f1 = parseval_f1(scorer.evaluate(edu_predictions, gold=genre)["parseval"])
        raw_scores = raw_text_scores(scorer.evaluate(raw_predictions, gold=genre))
        genre_rows.append([GENRE_NAMES.get(genre, genre), f1.span, f1.full, *raw_scores])
    print_table("Genre | S | F | EDUs from raw text | F from raw text", genre_rows)


def write_tokenised_texts(conllu_folder: Path, out: Path) -> None:
    """Writes each document with spaces between all its tokens, and keeps its paragraphs."""
    out.mkdir()
    for path in conllu_folder.iterdir():
        paragraphs = []
        for conllu in path.read_text().split("# newpar\n"):
            if tokens := re.findall(r"^\d+\t([^\t]+)", conllu, re.MULTILINE):
                paragraphs.append(" ".join(tokens))
        (out / f"{path.stem}.txt").write_text("\n\n".join(paragraphs))


def write_respelt_files(source: Path, out: Path, respell: Callable[[str], str]) -> None:
    out.mkdir()
    for path in source.iterdir():
        (out / path.name).write_text(respell(path.read_text()))


def score_spellings(scorer: Scorer) -> None:
    scratch = scorer.scratch
    write_tokenised_texts(scratch / "edus", scratch / "tokenised")
    write_respelt_files(scratch / "raw", scratch / "unparagraphed", lambda text: " ".join(text.split()))
    write_respelt_files(scratch / "raw", scratch / "lower-case", str.lower)
    # Scoring aligns the characters, so lower-case text needs lower-case gold, and no layout.
    write_respelt_files(scratch / "gold", scratch / "lower-gold", str.lower)
    rows: list[Row] = []
    for spelling, title in SPELLINGS.items():
        gold = scratch / ("lower-gold" if spelling == "lower-case" else "gold")
        report = run(RHETOR, "eval", gold, scorer.parse(scratch / spelling), "--json").json()
        rows.append([title, *raw_text_scores(report), calibration_error(report)])
    print_table("Text | EDUs | F | ECE", rows)


def signal_cells(scores: dict[str, Any]) -> Row:
    return [scores["kinds"]["f1"], scores["with_words"]["f1"]]


def score_signals(scorer: Scorer) -> None:
    raw = scorer.scratch / "raw"
    on_gold_trees = scorer.scratch / "on-gold-trees"
    options = ["--model", scorer.model, "--to", "json", "--layout", GUM / "dep", "--keep-tree"]
    run(RHETOR, "parse", scorer.scratch / "gold", *options, "-o", on_gold_trees)
    from_trees = scorer.evaluate(on_gold_trees)["signals"]
    from_raw = scorer.evaluate(scorer.parse(raw))["signals"]
    rows: list[Row] = [["All", from_trees["kinds"]["gold"], *signal_cells(from_trees), *signal_cells(from_raw)]]
    for kind, scores in from_trees["by_type"].items():
        rows.append(
            [f"`{kind}`", scores["kinds"]["gold"], *signal_cells(scores), *signal_cells(from_raw["by_type"][kind])]
        )
    print_table("Type | In gold | Gold trees: kind | with words | Raw text: kind | with words", rows)

    command: list[object] = [RHETOR, "parse", raw, "--model", scorer.model, "--to", "jsonl"]
    with_signals, without = fastest_runs(3, [command, [*command, "--no-signals"]])
    print(f"Signals add {with_signals.seconds / without.seconds - 1:.1%} to the time of a parse.\n")


def score_scidtb(scorer: Scorer) -> None:
    gold = CORPORA / "scidtb" / scorer.split / "gold"
    rows: list[Row] = []
    for parser in scorer.available_parsers():
        predictions = scorer.parse(gold, "--parser", parser)
        fine = run(RHETOR, "eval", gold, predictions, "--json", "--labels", "fine").json()
        coarse = run(RHETOR, "eval", gold, predictions, "--json", "--labels", "coarse").json()
        attachment = [fine["dependency"]["uas"], fine["dependency"]["las"], coarse["dependency"]["las"]]
        rows.append([f"`{parser}`", *attachment, calibration_error(coarse)])
    print_table("Parser | UAS | LAS, fine | LAS, coarse | ECE", rows)

    abstracts = scorer.scratch / "abstracts"
    run(RHETOR, "convert", gold, "--to", "text", "-o", abstracts)
    report = run(RHETOR, "eval", gold, scorer.parse(abstracts), "--json").json()
    dependency = report["dependency"]
    row = [report["segmentation"]["f1"], dependency["uas"], dependency["las"], calibration_error(report)]
    print_table("EDUs | UAS | LAS, coarse | ECE", [row])


PARTS = {
    "parsers": score_parsers,
    "speed": measure_speed,
    "default": score_default_parser,
    "spellings": score_spellings,
    "signals": score_signals,
    "scidtb": score_scidtb,
}


def main() -> None:
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(PARTS):
        raise SystemExit(__doc__)
    model, split, *parts = sys.argv[1:]
    if not parts:
        parts = ["scidtb" if model == "scidtb" else "default"]
    with tempfile.TemporaryDirectory() as scratch:
        run("scripts/gum-inputs.sh", split, scratch)
        scorer = Scorer(model, split, Path(scratch))
        for part in parts:
            PARTS[part](scorer)


if __name__ == "__main__":
    main()
