"""Prints the scores of a model of several treebanks on those of multi, as Markdown.

RHETOR_CORPORA=corpora python scripts/score_languages.py MODEL dev|test [TREEBANK...]
"""

import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from measure import CORPORA, GUM, RHETOR, run
from score_model import Report, Row, parseval_f1, print_table, raw_text_scores

CLASSES = Path("models/multi/classes")
DEFAULT_TREEBANK = "eng.gum"


class Headline(NamedTuple):
    full_with_gold_edus: float
    segmentation: float
    full_from_text: float


@dataclass
class Treebank:
    name: str
    language: str
    # As Chistova (2025) reports them for UniRST on the test set.
    peer: Headline | None = None
    has_constituents: bool = True
    has_arcs: bool = True
    has_gums_labels: bool = False

    def scoring_options(self) -> list[object]:
        if self.name == DEFAULT_TREEBANK:
            return ["--layout", GUM / "dep"]
        if self.has_gums_labels:
            return ["--relations", "gum"]
        classes = CLASSES / f"{self.name}.tsv"
        return ["--relations", classes] if classes.exists() else ["--labels", "fine"]


TREEBANKS = [
    Treebank("rus.rrg", "Russian", Headline(47.9, 96.4, 45.1), has_gums_labels=True),
    Treebank("rus.rrt", "Russian", Headline(52.6, 90.7, 42.2)),
    Treebank("zho.gcdt", "Chinese", Headline(52.0, 93.0, 44.6), has_gums_labels=True),
    Treebank("deu.pcc", "German", Headline(35.4, 96.5, 32.1)),
    Treebank("fas.prstc", "Persian", Headline(45.8, 94.7, 40.7)),
    Treebank("por.cstn", "Portuguese", Headline(51.7, 93.9, 44.5)),
    Treebank(DEFAULT_TREEBANK, "English"),
    Treebank("spa.rststb", "Spanish", has_constituents=False),
    Treebank("spa.sctb", "Spanish", has_constituents=False),
    Treebank("nld.nldt", "Dutch", has_constituents=False),
    Treebank("eus.ert", "Basque", has_constituents=False),
    Treebank("zho.sctb", "Chinese", has_constituents=False),
    Treebank("fra.annodis", "French", has_constituents=False, has_arcs=False),
]


def with_brackets(tree: bytes) -> bytes:
    """GCDT spells them out, as no writer would."""
    return tree.replace(b"-LSB-", b"[").replace(b"-RSB-", b"]")


def as_written(text: str, language: str) -> str:
    """Removes the spaces that a tokeniser has put in."""
    if language == "Chinese":
        return re.sub(r"(?<![A-Za-z0-9]) | (?![A-Za-z0-9])", "", text)
    text = re.sub(r'(?<!\S)" (.*?) "(?!\S)', r'"\1"', text)
    if language == "French":
        return re.sub(r" (?=[,.)])|(?<=[('’]) ", "", text)
    return re.sub(r" (?=[,.;:!?)\]»،؛؟])|(?<=[(\[«¿¡]) ", "", text)


@dataclass
class Scorer:
    """Scores one treebank. `scratch` has its gold trees in `gold`, and their texts in `raw`."""

    model: str
    treebank: Treebank
    scratch: Path

    def prepare(self, split: str) -> None:
        if self.treebank.name == DEFAULT_TREEBANK:
            run("scripts/gum-inputs.sh", split, self.scratch)
        else:
            source = self.scratch / "source"
            source.mkdir()
            for path in (CORPORA / "multilingual" / self.treebank.name / split).iterdir():
                (source / path.name).write_bytes(with_brackets(path.read_bytes()))
            run(RHETOR, "convert", source, "--to", "json", "-o", self.scratch / "gold")
            run(RHETOR, "convert", self.scratch / "gold", "--to", "text", "-o", self.scratch / "raw")
        (self.scratch / "written").mkdir()
        for path in (self.scratch / "raw").iterdir():
            text = path.read_text()
            is_written = self.treebank.name == DEFAULT_TREEBANK
            (self.scratch / "written" / path.name).write_text(
                text if is_written else as_written(text, self.treebank.language)
            )

    def score(self, source: str, conventions: str) -> Report:
        out = self.scratch / f"{source}-{conventions}"
        command = "parse" if self.treebank.has_arcs else "segment"
        options = ["--model", self.model, "--treebank", conventions, "--to", "json"]
        run(RHETOR, command, self.scratch / source, *options, "-o", out)
        return run(RHETOR, "eval", self.scratch / "gold", out, *self.treebank.scoring_options(), "--json").json()

    def row(self, conventions: str) -> tuple[Row, Headline | None]:
        treebank = self.treebank
        from_text = self.score("raw", conventions)
        written = self.score("written", conventions)
        cells: dict[str, object] = dict.fromkeys(COLUMNS, "")
        cells["Segmentation"] = from_text["segmentation"]["f1"]
        cells["Segmentation, as written"] = written["segmentation"]["f1"]
        headline = None
        if treebank.has_arcs:
            from_edus = self.score("edus" if treebank.name == DEFAULT_TREEBANK else "gold", conventions)
            cells["UAS"] = from_edus["dependency"]["uas"]
            cells["LAS"] = from_edus["dependency"]["las"]
        if treebank.has_constituents:
            headline = Headline(parseval_f1(from_edus["parseval"]).full, *raw_text_scores(from_text))
            peer = treebank.peer if conventions == treebank.name else None
            cells.update(headline_cells(headline, peer))
            cells["Full, as written"] = raw_text_scores(written).full
        title = f"`{treebank.name}`" + ("" if conventions == treebank.name else ", without `--treebank`")
        return [title, treebank.language, *cells.values()], headline


HEADLINE_COLUMNS = ["Full, gold EDUs", "Segmentation", "Full, from text"]
COLUMNS = [*HEADLINE_COLUMNS, "Segmentation, as written", "Full, as written", "UAS", "LAS"]


def headline_cells(ours: Headline, peer: Headline | None) -> dict[str, object]:
    if peer is None:
        return dict(zip(HEADLINE_COLUMNS, ours, strict=True))
    return {column: f"{own:.1f} ({other:.1f})" for column, own, other in zip(HEADLINE_COLUMNS, ours, peer, strict=True)}


def mean_row(ours: list[Headline], peers: list[Headline]) -> Row:
    def mean_of(headlines: list[Headline]) -> Headline:
        return Headline(*map(mean, zip(*headlines, strict=True)))

    cells = dict.fromkeys(COLUMNS, "") | headline_cells(mean_of(ours), mean_of(peers))
    return ["Mean of those above", "", *cells.values()]


def main() -> None:
    if len(sys.argv) < 3:
        raise SystemExit(__doc__)
    model, split, *names = sys.argv[1:]
    compared: list[Row] = []
    others: list[Row] = []
    ours = []
    peers = []
    for treebank in (treebank for treebank in TREEBANKS if not names or treebank.name in names):
        with tempfile.TemporaryDirectory() as scratch:
            scorer = Scorer(model, treebank, Path(scratch))
            scorer.prepare(split)
            row, headline = scorer.row(treebank.name)
            if headline and treebank.peer:
                compared.append(row)
                ours.append(headline)
                peers.append(treebank.peer)
            else:
                others.append(row)
            if treebank.has_gums_labels:
                others.append(scorer.row(DEFAULT_TREEBANK)[0])
    if compared:
        compared.append(mean_row(ours, peers))
    print_table(" | ".join(["Treebank", "Language", *COLUMNS]), compared + others)


if __name__ == "__main__":
    main()
