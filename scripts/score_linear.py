"""Trains the feature-based methods on GUM into runs/linear, and prints the tables of the docs, as Markdown.

    RHETOR_CORPORA=corpora python scripts/score_linear.py dev|test [PART...]

methods      each method's scores
costs        each method's training time and memory, and speed against `small`; run nothing beside it
syntax       the word and sentence splitters, the tagger and the syntactic parser
comparisons  the papers' own comparisons
departures   what rhetor does against what the papers do; these are choices, so run it on dev

Models that are already there are used again; `costs` trains anew, to time that.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, NamedTuple

from measure import CORPORA, GUM, RHETOR, Run, fastest_runs, run
from score_model import Report, Row, Scorer, gold_edu_cells, print_table, raw_text_scores

RUNS = Path(os.environ.get("RUNS", "runs/linear"))
METHODS = ["wang2017", "sagae2009", "joty2012", "li2014", "morey2018"]
LI_FEATURE_TYPES = ["word", "pos", "position", "length", "syntactic", "semantic"]
JOTY_FEATURE_GROUPS = ["dominance", "organisation", "n-grams", "context", "substructure"]
SYNTAX_METRICS = ["Words", "Sentences", "Tags", "UAS", "LAS"]


@dataclass
class Variant:
    # The model's folder, which starts with its method.
    model: str
    title: str
    parser: str
    # Lines to add to the recipe.
    settings: str = ""
    # The number, from 1, of the earlier row that it is tested against.
    against: int | None = None


class Column(NamedTuple):
    title: str
    # The keys that lead to the score in a report, with dots between them.
    score: str
    # Those that lead to its p-value under `p_values`, if it has one.
    test: str | None = None


@dataclass
class Comparison:
    """One table."""

    columns: list[Column]
    variants: list[Variant]
    # The folder of inputs: `edus` or `raw`.
    source: str = "edus"
    shows_size: bool = False


SPAN = Column("S", "parseval.span.f1", "span")
NUCLEARITY = Column("N", "parseval.nuclearity.f1", "nuclearity")
RELATION = Column("R", "parseval.relation.f1", "relation")
FULL = Column("Full", "parseval.full.f1", "full")
UAS = Column("UAS", "dependency.uas", "uas")
LAS = Column("LAS", "dependency.las", "las")
SEGMENTATION = Column("Segmentation", "segmentation.f1", "segmentation")
LABELLING = [
    Column("Labelling accuracy", "dependency.labelling.accuracy", "labelling"),
    Column("Macro F", "dependency.labelling.macro_average_f"),
    Column("Weighted F", "dependency.labelling.weighted_average_f"),
]
SENTENCE_LEVEL = [
    Column(title, f"sentence_rst_parseval.{key}.f1", f"sentence_rst_parseval.{key}")
    for title, key in [("S", "span"), ("N", "nuclearity"), ("R", "relation")]
]


def linear(setting: str) -> str:
    return f"[linear]\n{setting}"


def li_with_first_types(count: int, against: int) -> Variant:
    settings = linear(f"without = {LI_FEATURE_TYPES[count:]}")
    return Variant(f"li2014-{count}", f"Feature types 1 to {count}", "eisner", settings, against)


def joty_with_first_groups(count: int) -> Variant:
    """The paper's subset S1 to S4 or all five, each tested against the one before it."""
    left_out = JOTY_FEATURE_GROUPS[count:]
    return Variant(
        model=f"joty2012-{count}" if left_out else "joty2012",
        title="Dominance alone" if count == 1 else f"With {JOTY_FEATURE_GROUPS[count - 1]} too",
        parser="chart",
        settings=linear(f"without = {left_out}"),
        against=count - 1 or None,
    )


COMPARISONS = [
    Comparison(
        [UAS, LAS, *LABELLING],
        [
            Variant("li2014", "MIRA, Eisner, all six feature types, fine labels", "eisner"),
            Variant("li2014-perceptron", "The perceptron", "eisner", linear("learner = 'perceptron'"), 1),
            Variant("li2014-mst", "MST, in training too", "mst", "[output]\nparser = 'mst'", 1),
            Variant("li2014-coarse", "Trained on coarse labels", "eisner", linear("coarse = true"), 1),
            li_with_first_types(5, against=1),
            li_with_first_types(3, against=5),
            li_with_first_types(2, against=6),
        ],
    ),
    Comparison(
        [SPAN, NUCLEARITY, RELATION],
        [
            Variant("wang2017-1", "Simp-1: one stage", "shift-reduce", linear("simplified = 1")),
            Variant("wang2017-2", "Simp-2: two stages", "two-stage", linear("simplified = 2"), 1),
            Variant("wang2017-3", "Simp-3: with levels", "two-stage", linear("simplified = 3"), 2),
            Variant("wang2017", "With levels and tree features", "two-stage", against=2),
        ],
    ),
    Comparison(SENTENCE_LEVEL, [joty_with_first_groups(count) for count in range(1, 6)]),
    Comparison(
        [SPAN, FULL, UAS, LAS],
        [
            Variant("morey2018", "The chain scheme", "dep-chain"),
            Variant("morey2018", "The tree scheme", "dep-tree", against=1),
        ],
    ),
]

DEPARTURES = [
    Comparison(
        [SEGMENTATION],
        [
            Variant("sagae2009", "`sagae`, as in its paper", "shift-reduce"),
            Variant("wang2017", "`sagae-extended`", "two-stage", against=1),
            Variant("joty2012", "`joty`, as in its paper", "chart", against=1),
            Variant("sagae2009-n-grams", "`joty-n-grams`", "shift-reduce", linear("segmenter = 'joty-n-grams'"), 3),
        ],
        source="raw",
    ),
    Comparison(
        [SPAN, RELATION, FULL],
        [
            Variant("wang2017", "`wang2017`", "two-stage"),
            Variant("wang2017-cost", "With `cost = 1.0`", "two-stage", linear("cost = 1.0"), 1),
            Variant("joty2012", "`joty2012`", "chart"),
            Variant("joty2012-dense", "With `dense = true`", "chart", linear("dense = true"), 3),
            Variant("morey2018", "`morey2018`", "dep-chain"),
            Variant("morey2018-dense", "With `dense = true`", "dep-chain", linear("dense = true"), 5),
        ],
        shows_size=True,
    ),
]


def train(model: str, scratch: Path, settings: str = "") -> Run:
    recipe = scratch / "recipe.toml"
    recipe.write_text(Path("data/recipes/gum-linear.toml").read_text() + settings)
    method = model.split("-")[0]
    return run(RHETOR, "train", recipe, "--method", method, "-o", RUNS / model)


def model_megabytes(model: str) -> int:
    return round((RUNS / model / "model.safetensors").stat().st_size / 1e6)


def method_score_rows(method: str, split: str, scratch: Path) -> Iterator[Row]:
    """A row for each parser of a trained method."""
    scorer = Scorer(str(RUNS / method), split, scratch)
    for parser in scorer.available_parsers():
        from_edus = scorer.evaluate(scorer.parse(scratch / "edus", "--parser", parser))
        from_raw = scorer.evaluate(scorer.parse(scratch / "raw", "--parser", parser))
        yield [f"`{method}`", f"`{parser}`", *gold_edu_cells(from_edus), *raw_text_scores(from_raw)]


def methods(split: str, scratch: Path) -> None:
    rows: list[Row] = []
    for method in METHODS:
        train(method, scratch)
        rows.extend(method_score_rows(method, split, scratch))
    print_table("Method | Parser | S | N | R | F | UAS | LAS | ECE | EDUs from raw text | F from raw text", rows)


def costs(_split: str, scratch: Path) -> None:
    cost_rows: list[Row] = []
    for method in METHODS:
        shutil.rmtree(RUNS / method, ignore_errors=True)
        training = train(method, scratch)
        cost_rows.append([f"`{method}`", round(training.seconds), training.gigabytes, model_megabytes(method)])

    models = ["small", *(RUNS / method for method in METHODS)]
    commands: list[list[object]] = [
        [RHETOR, "parse", scratch / "raw", "--model", model, "--to", "jsonl"] for model in models
    ]
    small_run, *method_runs = fastest_runs(3, commands)
    for row, method_run in zip(cost_rows, method_runs, strict=True):
        row.append(small_run.seconds / method_run.seconds)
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
    for source, title in [("edus", "Gold words and sentences"), ("raw", "Raw text")]:
        out = scratch / f"syntax-{source}"
        run(RHETOR, "segment", scratch / source, "--model", RUNS / "sagae2009", "--to", "conllu", "-o", out)
        documents = [path.name for path in out.iterdir()]
        gold = read_annotations(GUM / "dep", documents)
        predicted = read_annotations(out, documents)
        rows.append([title, *(f1_percent(metric, gold, predicted) for metric in SYNTAX_METRICS)])
    print_table(" | ".join(["From", *SYNTAX_METRICS]), rows)


def predict(variant: Variant, source: str, split: str, scratch: Path) -> Path:
    """Trains a variant, and returns the folder of its predictions."""
    predictions = scratch / f"{variant.model}-{variant.parser}-{source}"
    if not predictions.exists():
        train(variant.model, scratch, variant.settings)
        scorer = Scorer(str(RUNS / variant.model), split, scratch)
        scorer.parse(scratch / source, "--parser", variant.parser).rename(predictions)
    return predictions


def look_up(report: Report, keys: str) -> Any:
    return reduce(getitem, keys.split("."), report)


def comparison_cell(report: Report, column: Column) -> str:
    """The score, with its p-value in brackets if it was tested."""
    score = f"{look_up(report, column.score):.1f}"
    if column.test is None or "p_values" not in report:
        return score
    p_value = look_up(report["p_values"], column.test)
    return f"{score} (< 0.001)" if p_value < 0.001 else f"{score} ({p_value:.3f})"


def print_comparison(comparison: Comparison, split: str, scratch: Path) -> None:
    predictions = [predict(variant, comparison.source, split, scratch) for variant in comparison.variants]
    rows: list[Row] = []
    for index, variant in enumerate(comparison.variants):
        baseline = [predictions[variant.against - 1]] if variant.against else []
        report = Scorer(str(RUNS / variant.model), split, scratch).evaluate(*baseline, predictions[index])
        cells = [comparison_cell(report, column) for column in comparison.columns]
        size = [model_megabytes(variant.model)] if comparison.shows_size else []
        rows.append([index + 1, variant.title, variant.against or "", *cells, *size])
    titles = [column.title for column in comparison.columns]
    size_title = ["Model, MB"] if comparison.shows_size else []
    print_table(" | ".join(["Row", "Variant", "Against", *titles, *size_title]), rows)


def comparisons(split: str, scratch: Path) -> None:
    for comparison in COMPARISONS:
        print_comparison(comparison, split, scratch)


def departures(split: str, scratch: Path) -> None:
    for comparison in DEPARTURES:
        print_comparison(comparison, split, scratch)


PARTS = {"methods": methods, "costs": costs, "syntax": syntax, "comparisons": comparisons, "departures": departures}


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
