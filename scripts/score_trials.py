"""Tries changes to a student's recipe in short runs, and prints what each gains on GUM's dev set, as Markdown.

    RHETOR_CORPORA=corpora python scripts/score_trials.py settings|teachers

The runs are of equal length and go into runs/trials, and those that are already there are used again. The further texts
are those in text/texts.

settings   Eight runs that base teaches. Each change is made in four of them, among which every other change is made
           twice. So its gain is the mean of four runs less the mean of the other four, as long as the changes do not
           interact. All eight start from the teacher's heads, and a ninth run shows what that gains.
teachers   Other teachers, against a run that base teaches with the settings that helped.
"""

import json
import math
import os
import random
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from measure import CORPORA, GUM, RHETOR, run
from score_model import Report, Row, Scorer, gain_with_interval, print_table

RUNS = Path(os.environ.get("RUNS", "runs/trials")).resolve()
RUN_COUNT = 8
GOLD_DOCUMENTS = 177
STEPS = 5 * GOLD_DOCUMENTS
# A shorter text would share its step with others.
MIN_WORDS = 350
RESAMPLES = 2000

# A recipe, with dotted keys.
Settings = dict[str, Any]

BASELINE: Settings = {
    "data.train": str(GUM / "rst/dependencies"),
    "data.layout": str(GUM / "dep"),
    "data.splits": str(GUM / "splits.md"),
    "data.relations": "gum",
    "encoder.name": "sentence-transformers/all-MiniLM-L6-v2",
    "encoder.revision": "1110a243fdf4706b3f48f1d95db1a4f5529b4d41",
    "training.epochs": 1,
    "training.init_heads": "base",
    "training.parsers": ["combined"],
    "teacher.model": "base",
    "teacher.answers": str(RUNS / "answers"),
    "teacher.gold_repeats": 1,
    "teacher.keep": 1.0,
    "signals.training": "never",
    "output.include_encoder": False,
}


@dataclass
class Change:
    title: str
    settings: Settings


HIGH_RANK: Settings = {"encoder.rank": 128}
LESS_NOISE: Settings = {"encoder.dropout": 0.0, "training.dropout": 0.1, "training.masked": 0.02}

CHANGES = [
    Change("Gold trees in 60% of the steps, not 20%", {"teacher.gold_repeats": 3}),
    Change("Only gold trees in the last 15% of the steps", {"teacher.gold_ending": 0.15}),
    Change("As many texts, but the surest three of every four", {"teacher.keep": 0.75}),
    Change("Rank 128, not 32", HIGH_RANK),
    Change("Less dropout and masking", LESS_NOISE),
]

TAUGHT_BY_LARGE: Settings = {"training.init_heads": "large", "teacher.model": "large"}

# By the names of their runs.
TEACHERS = {
    "large": Change("`large` as the teacher", TAUGHT_BY_LARGE),
    "averaged": Change("`large` and `base`, averaged", TAUGHT_BY_LARGE | {"teacher.others": ["base"]}),
}


class Counts(NamedTuple):
    """Of the nodes of one document. `both` is the number of gold nodes and predicted ones together."""

    correct: int
    both: int


# For each column of the table, the counts of each dev document.
Scores = dict[str, list[Counts]]


def is_made(change: int, trial: int) -> bool:
    """The columns of a Hadamard matrix, after the first. Trial 0 has no change."""
    return (trial & (change + 1)).bit_count() % 2 == 1


def shuffled_texts() -> list[str]:
    paths = sorted((CORPORA / "text/texts").glob("*/*.txt"))
    texts = [str(path) for path in paths if len(path.read_text(encoding="utf-8").split()) >= MIN_WORDS]
    random.Random(1).shuffle(texts)
    return texts


def settings_of(trial: int, texts: list[str]) -> Settings:
    settings = dict(BASELINE)
    for index, change in enumerate(CHANGES):
        if is_made(index, trial):
            settings |= change.settings
    steps_on_texts = STEPS - GOLD_DOCUMENTS * settings["teacher.gold_repeats"]
    settings["teacher.texts"] = texts[: math.ceil(steps_on_texts / settings["teacher.keep"])]
    return settings


def train(settings: Settings, model: Path, scratch: Path) -> None:
    recipe = scratch / "recipe.toml"
    recipe.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items()))
    run(RHETOR, "train", recipe, "-o", model)


def reports_by_document(scorer: Scorer, source: str) -> list[Report]:
    reports = []
    for predicted in sorted(scorer.parse(scorer.scratch / source).iterdir()):
        gold = scorer.scratch / "gold" / f"{predicted.stem}.rs4"
        layout = GUM / "dep" / f"{predicted.stem}.conllu"
        reports.append(run(RHETOR, "eval", gold, predicted, "--layout", layout, "--json").json())
    return reports


def full_counts(*parsevals: dict[str, Any]) -> Counts:
    fulls = [parseval["full"] for parseval in parsevals]
    return Counts(
        correct=sum(full["correct"] for full in fulls),
        both=sum(full["gold"] + full["predicted"] for full in fulls),
    )


def score(model: Path, scratch: Path) -> Scores:
    scorer = Scorer(str(model), "dev", scratch)
    from_edus = reports_by_document(scorer, "edus")
    by_level = [report["by_level"] for report in from_edus]
    return {
        "Full": [full_counts(report["parseval"]) for report in from_edus],
        "Above the sentence": [full_counts(of["across_sentences"], of["across_paragraphs"]) for of in by_level],
        "Full, raw text": [full_counts(report["parseval"]) for report in reports_by_document(scorer, "raw")],
    }


def f1_percent(counts: list[Counts], documents: list[int]) -> float:
    chosen = [counts[document] for document in documents]
    return 200 * sum(each.correct for each in chosen) / sum(each.both for each in chosen)


def mean_f1(runs: list[Scores], column: str, documents: list[int]) -> float:
    return statistics.mean(f1_percent(scores[column], documents) for scores in runs)


def gain_cell(with_it: list[Scores], without: list[Scores], column: str) -> str:
    """With its 95% interval, from resampling the documents."""

    def gain(documents: list[int]) -> float:
        return mean_f1(with_it, column, documents) - mean_f1(without, column, documents)

    documents = list(range(len(without[0][column])))
    generator = random.Random(1)
    gains = [gain(generator.choices(documents, k=len(documents))) for _ in range(RESAMPLES)]
    low, *_, high = statistics.quantiles(gains, n=40)
    return gain_with_interval(gain(documents), low, high)


def gain_row(title: str, with_it: list[Scores], without: list[Scores]) -> Row:
    return [title, *(gain_cell(with_it, without, column) for column in without[0])]


def print_gains(trials: list[Scores], with_new_heads: Scores) -> None:
    rows = [gain_row("The teacher's heads as a start, not random ones", trials[:1], [with_new_heads])]
    for index, change in enumerate(CHANGES):
        with_it = [scores for trial, scores in enumerate(trials) if is_made(index, trial)]
        without = [scores for trial, scores in enumerate(trials) if not is_made(index, trial)]
        rows.append(gain_row(change.title, with_it, without))
    print_table(" | ".join(["Change", *with_new_heads]), rows)


def print_runs(runs: dict[str, Scores]) -> None:
    rows: list[Row] = []
    for name, scores in runs.items():
        rows.append([name, *(f1_percent(counts, list(range(len(counts)))) for counts in scores.values())])
    first_run = next(iter(runs.values()))
    print_table(" | ".join(["Run", *first_run]), rows)


def train_and_score(name: str, settings: Settings, scratch: Path) -> Scores:
    train(settings, RUNS / name, scratch)
    return score(RUNS / name, scratch)


def try_settings(texts: list[str], scratch: Path) -> None:
    trials = [train_and_score(str(trial), settings_of(trial, texts), scratch) for trial in range(RUN_COUNT)]
    new_heads = settings_of(0, texts)
    del new_heads["training.init_heads"]
    print_gains(trials, train_and_score("new-heads", new_heads, scratch))
    print_runs({str(trial): scores for trial, scores in enumerate(trials)})


def try_teachers(texts: list[str], scratch: Path) -> None:
    settings = settings_of(0, texts) | HIGH_RANK | LESS_NOISE
    usual = train_and_score("usual", settings, scratch)
    runs = {name: train_and_score(name, settings | change.settings, scratch) for name, change in TEACHERS.items()}
    rows = [gain_row(change.title, [runs[name]], [usual]) for name, change in TEACHERS.items()]
    print_table(" | ".join(["Change", *usual]), rows)
    print_runs({"usual": usual, **runs})


PARTS: dict[str, Callable[[list[str], Path], None]] = {
    "settings": try_settings,
    "teachers": try_teachers,
}


def main() -> None:
    if len(sys.argv) != 2 or sys.argv[1] not in PARTS:
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        run("scripts/gum-inputs.sh", "dev", folder)
        PARTS[sys.argv[1]](shuffled_texts(), Path(folder))


if __name__ == "__main__":
    main()
