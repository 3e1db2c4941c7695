"""Prints the score tables of the docs and the model cards, as Markdown.

    RHETOR_CORPORA=corpora python scripts/score_model.py MODEL dev|test [PART...]

parsers     every parser on GUM, from gold EDUs and from raw text, with its speed; run nothing beside it
default     the default parser on GUM, by level and by genre
spellings   the default parser on GUM as tokenised text, and without paragraph breaks or capitals
scidtb      every parser on SciDTB, and the default one without its EDUs
"""

import json
import re
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from measure import CORPORA, GUM, RHETOR, fastest, run

ORDER = ["combined", "two-stage", "shift-reduce", "chart", "eisner", "mst", "dep-chain", "dep-tree"]


def table(header: str, rows: list[list[Any]]) -> None:
    print(f"| {header} |\n|{'---|' * (header.count('|') + 1)}")
    for row in rows:
        print("| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)


def parseval(scores: dict[str, Any]) -> list[float]:
    return [scores[key]["f1"] for key in ["span", "nuclearity", "relation", "full"]]


def interval(scores: dict[str, Any]) -> str:
    return "{:.1f} to {:.1f}".format(*scores["intervals"]["full"])


def calibration_error(scores: dict[str, Any]) -> str:
    return f"{scores['dependency']['calibration_error']:.3f}"


def with_gold_edus(scores: dict[str, Any]) -> list[Any]:
    arcs = scores["dependency"]
    return [*parseval(scores["parseval"]), arcs["uas"], arcs["las"], calibration_error(scores)]


def from_raw_text(scores: dict[str, Any]) -> list[float]:
    return [scores["segmentation"]["f1"], scores["parseval"]["full"]["f1"]]


@dataclass
class Scorer:
    model: str
    split: str
    scratch: Path

    def available(self) -> list[str]:
        folder = Path("models", self.model) if Path("models", self.model).is_dir() else Path(self.model)
        return [name for name in ORDER if name in json.loads((folder / "config.json").read_text())["parsers"]]

    def parse(self, source: Path, *options: str) -> Path:
        out = self.scratch / "-".join(["parsed", source.name, *options])
        run(RHETOR, "parse", source, "--model", self.model, "--to", "json", "-o", out, *options)
        return out

    def score(self, *parsed: Path, gold: str = "gold") -> Any:
        """The scores of the last prediction, tested against the first."""
        return run(RHETOR, "eval", self.scratch / gold, *parsed, "--layout", GUM / "dep", "--json").result()

    def parsers(self) -> None:
        raw, names, parsed = self.scratch / "raw", self.available(), {}
        rows: list[list[Any]] = []
        common = [raw, "--model", self.model, "--to", "jsonl"]
        calls = [[RHETOR, "segment", *common], *([RHETOR, "parse", *common, "--parser", name] for name in names)]
        bare, *timed = fastest(5, calls)
        words = sum(len(path.read_text().split()) for path in raw.iterdir())
        for name, whole in zip(names, timed, strict=True):
            parsed[name] = self.parse(self.scratch / "edus", "--parser", name)
            (self.scratch / "from-raw.jsonl").write_text(whole.out)
            scores = [
                *with_gold_edus(self.score(parsed[name])),
                from_raw_text(self.score(self.scratch / "from-raw.jsonl"))[1],
            ]
            speed = [f"{round(words / whole.seconds, -2):,.0f}", f"{1 - bare.seconds / whole.seconds:.0%}"]
            rows.append([f"`{name}`", *scores, *speed])
        table("Parser | S | N | R | F | UAS | LAS | ECE | F from raw text | Words a second | Decoding", rows)
        first, second = (row[0].strip("`") for row in sorted(rows, key=lambda row: -row[4])[:2])
        print(
            f"F of {first} against {second}: p = {self.score(parsed[second], parsed[first])['p_values']['full']:.3f}\n"
        )

    def default(self) -> None:
        given, raw = (self.parse(self.scratch / name) for name in ["edus", "raw"])
        genres = sorted({path.name.split("_")[1] for path in (self.scratch / "gold").iterdir()})
        for path in (self.scratch / "gold").iterdir():
            (self.scratch / path.name.split("_")[1]).mkdir(exist_ok=True)
            shutil.copy(path, self.scratch / path.name.split("_")[1])
        scores, from_raw = self.score(given), self.score(raw)
        rows = [[*with_gold_edus(scores), *from_raw_text(from_raw), calibration_error(from_raw)]]
        table("S | N | R | F | UAS | LAS | ECE | EDUs from raw text | F from raw text | ECE from raw text", rows)
        print(f"F with gold EDUs, 95% interval: {interval(scores)}\n")
        by_level = [[level.replace("_", " "), *parseval(own)] for level, own in reversed(scores["by_level"].items())]
        table("Level | S | N | R | F", by_level)
        rows = [
            [
                genre,
                *parseval(self.score(given, gold=genre)["parseval"])[::3],
                *from_raw_text(self.score(raw, gold=genre)),
            ]
            for genre in genres
        ]
        table("Genre | S | F | EDUs from raw text | F from raw text", rows)

    def spellings(self) -> None:
        tokenised, rows = self.scratch / "tokenised", []
        tokenised.mkdir()
        for path in (self.scratch / "edus").iterdir():
            paragraphs = [re.findall(r"^\d+\t([^\t]+)", part, re.M) for part in path.read_text().split("# newpar\n")]
            (tokenised / f"{path.stem}.txt").write_text("\n\n".join(" ".join(words) for words in paragraphs if words))
        for name, respell in [("unparagraphed", lambda text: " ".join(text.split())), ("lower-case", str.lower)]:
            (self.scratch / name).mkdir()
            for path in (self.scratch / "raw").iterdir():
                (self.scratch / name / path.name).write_text(respell(path.read_text()))
        # Scoring aligns the characters, so lower-case text needs lower-case gold, and no layout.
        for path in (self.scratch / "gold").iterdir():
            (self.scratch / "lower-gold").mkdir(exist_ok=True)
            (self.scratch / "lower-gold" / path.name).write_text(path.read_text().lower())
        for name in ["raw", "tokenised", "unparagraphed", "lower-case"]:
            gold = self.scratch / ("lower-gold" if name == "lower-case" else "gold")
            scores = run(RHETOR, "eval", gold, self.parse(self.scratch / name), "--json").result()
            rows.append([name, *from_raw_text(scores), calibration_error(scores)])
        table("Text | EDUs | F | ECE", rows)

    def scidtb(self) -> None:
        gold, texts, rows = CORPORA / "scidtb" / self.split / "gold", self.scratch / "abstracts", []
        for name in self.available():
            call = (RHETOR, "eval", gold, self.parse(gold, "--parser", name), "--json", "--labels")
            fine, coarse = (run(*call, labels).result() for labels in ["fine", "coarse"])
            arcs = fine["dependency"]
            rows.append([f"`{name}`", arcs["uas"], arcs["las"], coarse["dependency"]["las"], calibration_error(coarse)])
        table("Parser | UAS | LAS, fine | LAS, coarse | ECE", rows)
        run(RHETOR, "convert", gold, "--to", "text", "-o", texts)
        scores = run(RHETOR, "eval", gold, self.parse(texts), "--json").result()
        arcs = scores["dependency"]
        row = [scores["segmentation"]["f1"], arcs["uas"], arcs["las"], calibration_error(scores)]
        table("EDUs | UAS | LAS, coarse | ECE", [row])


def main() -> None:
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= {"parsers", "default", "spellings", "scidtb"}:
        raise SystemExit(__doc__)
    model, split, *parts = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        run("scripts/gum-inputs.sh", split, scratch)
        for part in parts or (["scidtb"] if model == "scidtb" else ["default"]):
            getattr(Scorer(model, split, Path(scratch)), part)()


if __name__ == "__main__":
    main()
