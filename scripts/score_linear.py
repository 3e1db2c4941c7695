"""Trains the feature-based methods on GUM into runs/linear, and prints the tables of the docs, as Markdown.

    RHETOR_CORPORA=corpora python scripts/score_linear.py dev|test [PART...]

methods      each method's scores, training time and memory, and speed against `small`; run nothing beside it
syntax       the word and sentence splitters, the tagger and the syntactic parser
comparisons  the papers' own comparisons

Models that are already there are used again; `methods` trains anew, to time that.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from measure import CORPORA, GUM, RHETOR, Run, fastest_runs, run
from score_model import Report, Row, Scorer, gold_edu_cells, parseval_f1, print_table, raw_text_scores

RUNS = Path(os.environ.get("RUNS", "runs/linear"))
METHODS = ["wang2017", "sagae2009", "joty2012", "li2014", "morey2018"]
LI_FEATURE_TYPES = ["word", "pos", "position", "length", "syntactic", "semantic"]
SYNTAX_METRICS = ["Words", "Sentences", "Tags", "UAS", "LAS"]


@dataclass
class Variant:
    # The model's folder, which starts with its method.
    model: str
    title: str
    parser: str
    # Lines to add to the recipe.
    settings: str = ""

    @property
    def predictions_folder(self) -> str:
        return f"{self.model}-{self.parser}"


def li_with_first_types(count: int) -> Variant:
    return Variant(
        f"li2014-{count}", f"types 1 to {count}", "eisner", f"[linear]\nwithout = {LI_FEATURE_TYPES[count:]}"
    )


# The first variant of a group is the baseline that the others are tested against.
COMPARISONS = [
    [
        Variant("li2014", "Li: MIRA, Eisner, all six types, fine labels", "eisner"),
        Variant("li2014-perceptron", "the perceptron", "eisner", "[linear]\nlearner = 'perceptron'"),
        Variant("li2014-mst", "MST, in training too", "mst", "[output]\nparser = 'mst'"),
        Variant("li2014-coarse", "coarse labels", "eisner", "[linear]\ncoarse = true"),
        *(li_with_first_types(count) for count in [2, 3, 4, 5]),
    ],
    [
        Variant("wang2017", "Wang: two stages, levels, tree features", "two-stage"),
        Variant("wang2017-3", "Simp-3: no tree features", "two-stage", "[linear]\nsimplified = 3"),
        Variant("wang2017-2", "Simp-2: no levels either", "two-stage", "[linear]\nsimplified = 2"),
        Variant("wang2017-1", "Simp-1: one stage", "shift-reduce", "[linear]\nsimplified = 1"),
    ],
    [
        Variant("joty2012", "Joty: all five groups", "chart"),
        Variant("joty2012-dominance", "no dominance sets", "chart", "[linear]\nwithout = ['dominance']"),
        Variant("joty2012-substructure", "no second pass", "chart", "[linear]\nwithout = ['substructure']"),
    ],
    [
        Variant("morey2018", "Morey: chain", "dep-chain"),
        Variant("morey2018", "tree", "dep-tree"),
    ],
]


def train(model: str, scratch: Path, settings: str = "") -> Run:
    recipe = scratch / "recipe.toml"
    recipe.write_text(Path("data/recipes/gum-linear.toml").read_text() + settings)
    method = model.split("-")[0]
    return run(RHETOR, "train", recipe, "--method", method, "-o", RUNS / model)


def method_score_rows(method: str, split: str, scratch: Path) -> Iterator[Row]:
    """A row for each parser of a trained method."""
    scorer = Scorer(str(RUNS / method), split, scratch)
    for parser in scorer.available_parsers():
        from_edus = scorer.evaluate(scorer.parse(scratch / "edus", "--parser", parser))
        from_raw = scorer.evaluate(scorer.parse(scratch / "raw", "--parser", parser))
        yield [f"`{method}`, `{parser}`", *gold_edu_cells(from_edus), *raw_text_scores(from_raw)]


def methods(split: str, scratch: Path) -> None:
    score_rows: list[Row] = []
    cost_rows: list[Row] = []
    for method in METHODS:
        shutil.rmtree(RUNS / method, ignore_errors=True)
        training = train(method, scratch)
        score_rows.extend(method_score_rows(method, split, scratch))
        model_bytes = (RUNS / method / "model.safetensors").stat().st_size
        cost_rows.append([f"`{method}`", round(training.seconds), training.gigabytes, round(model_bytes / 1e6)])

    models = ["small", *(RUNS / method for method in METHODS)]
    commands: list[list[object]] = [
        [RHETOR, "parse", scratch / "raw", "--model", model, "--to", "jsonl"] for model in models
    ]
    small_run, *method_runs = fastest_runs(3, commands)
    for row, method_run in zip(cost_rows, method_runs, strict=True):
        row.append(small_run.seconds / method_run.seconds)
    print_table("Method, parser | S | N | R | F | UAS | LAS | ECE | EDUs from raw text | F from raw text", score_rows)
    print_table("Method | Training, seconds | Training, GB | Model, MB | Times as fast as `small`", cost_rows)


class Span(NamedTuple):
    """Offsets that count no spaces, so that different tokenisations can be compared."""

    start: int
    end: int


ROOT = Span(0, 0)


class Word(NamedTuple):
    span: Span
    tag: str
    # Counts from 1 within the sentence, and is 0 for the root.
    head: int
    # Without its subtype.
    relation: str


class Annotation(NamedTuple):
    """One unit that a metric counts. It is right if the gold file has an equal one."""

    document: str
    metric: str
    span: Span
    head: Span | None = None
    label: str | None = None


def read_sentences(path: Path) -> Iterator[list[Word]]:
    """The sentences of a CoNLL-U file, without multiword tokens and empty nodes."""
    offset = 0
    for block in path.read_text().split("\n\n"):
        words = []
        for line in block.splitlines():
            columns = line.split("\t")
            if not columns[0].isdigit():
                continue
            _id, form, _lemma, _upos, xpos, _features, head, relation, *_ = columns
            span = Span(offset, offset + len(form.replace(" ", "")))
            words.append(Word(span, xpos, int(head), relation.split(":")[0]))
            offset = span.end
        if words:
            yield words


def read_annotations(folder: Path, documents: list[str]) -> set[Annotation]:
    annotations = set()
    for document in documents:
        for words in read_sentences(folder / document):
            annotations.add(Annotation(document, "Sentences", Span(words[0].span.start, words[-1].span.end)))
            for word in words:
                head = words[word.head - 1].span if word.head else ROOT
                annotations.add(Annotation(document, "Words", word.span))
                annotations.add(Annotation(document, "Tags", word.span, label=word.tag))
                annotations.add(Annotation(document, "UAS", word.span, head))
                annotations.add(Annotation(document, "LAS", word.span, head, word.relation))
    return annotations


def f1_percent(metric: str, gold: set[Annotation], predicted: set[Annotation]) -> float:
    gold = {annotation for annotation in gold if annotation.metric == metric}
    predicted = {annotation for annotation in predicted if annotation.metric == metric}
    return 200 * len(gold & predicted) / (len(gold) + len(predicted))


def syntax(split: str, scratch: Path) -> None:
    train("sagae2009", scratch)
    rows: list[Row] = []
    for source, title in [("edus", "gold words and sentences"), ("raw", "raw text")]:
        out = scratch / f"syntax-{source}"
        run(RHETOR, "segment", scratch / source, "--model", RUNS / "sagae2009", "--to", "conllu", "-o", out)
        documents = [path.name for path in out.iterdir()]
        gold = read_annotations(GUM / "dep", documents)
        predicted = read_annotations(out, documents)
        rows.append([title, *(f1_percent(metric, gold, predicted) for metric in SYNTAX_METRICS)])
    print_table(" | ".join(["From", *SYNTAX_METRICS]), rows)


def evaluate_variant(variant: Variant, baseline: Variant, split: str, scratch: Path) -> Report:
    """Trains a variant, and tests it against the baseline, which must have been evaluated first."""
    train(variant.model, scratch, variant.settings)
    scorer = Scorer(str(RUNS / variant.model), split, scratch)
    predictions = scratch / variant.predictions_folder
    scorer.parse(scratch / "edus", "--parser", variant.parser).rename(predictions)
    return scorer.evaluate(scratch / baseline.predictions_folder, predictions)


def comparison_cells(report: Report) -> list[float]:
    dependency = report["dependency"]
    return [
        *parseval_f1(report["parseval"]),
        parseval_f1(report["by_level"]["within_sentence"]).full,
        dependency["uas"],
        dependency["las"],
        dependency["macro_average_f"],
        dependency["weighted_average_f"],
    ]


def comparisons(split: str, scratch: Path) -> None:
    rows: list[Row] = []
    for baseline, *variants in COMPARISONS:
        report = evaluate_variant(baseline, baseline, split, scratch)
        rows.append([f"**{baseline.title}**", *comparison_cells(report), ""])
        for variant in variants:
            report = evaluate_variant(variant, baseline, split, scratch)
            rows.append([variant.title, *comparison_cells(report), f"{report['p_values']['full']:.3f}"])
    print_table("Variant | S | N | R | F | F within sentences | UAS | LAS | Macro F | Weighted F | p", rows)


PARTS = {"methods": methods, "syntax": syntax, "comparisons": comparisons}


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        raise SystemExit(__doc__)
    split, *parts = sys.argv[1:]
    # The recipe names its data by this variable.
    os.environ["RHETOR_CORPORA"] = str(CORPORA)
    with tempfile.TemporaryDirectory() as scratch:
        run("scripts/gum-inputs.sh", split, scratch)
        for part in parts or PARTS:
            PARTS[part](split, Path(scratch))


if __name__ == "__main__":
    main()
