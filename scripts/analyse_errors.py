"""Prints where a model's attachments between sentences go wrong on GUM's dev set, as Markdown.

RHETOR_CORPORA=corpora python scripts/analyse_errors.py MODEL
"""

import json
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from measure import GUM, RHETOR, run
from score_model import Row, print_table

Edu = dict[str, Any]


@dataclass
class Arc:
    """A gold arc between two sentences, with what the model made of its dependent."""

    words_between: int
    crosses_paragraphs: bool
    gold_class: str
    predicted_class: str
    is_attached: bool
    is_attached_nearer: bool


def class_of(edu: Edu) -> str:
    """GUM's labels start with their class."""
    return (edu["relation"] or "root").split("-")[0]


def arcs_between_sentences(gold: list[Edu], predicted: list[Edu]) -> Iterator[Arc]:
    for edu, guess in zip(gold, predicted, strict=True):
        if not edu["head"]:
            continue
        head = gold[edu["head"] - 1]
        if head["sentence"] == edu["sentence"]:
            continue
        first, last = sorted([head["id"], edu["id"]])
        yield Arc(
            words_between=sum(len(between["text"].split()) for between in gold[first : last - 1]),
            crosses_paragraphs=head["paragraph"] != edu["paragraph"],
            gold_class=class_of(edu),
            predicted_class=class_of(guess),
            is_attached=guess["head"] == edu["head"],
            is_attached_nearer=bool(guess["head"]) and abs(guess["head"] - edu["id"]) < last - first,
        )


def collect_arcs(model: str, scratch: Path) -> list[Arc]:
    run("scripts/gum-inputs.sh", "dev", scratch)
    run(RHETOR, "convert", scratch / "gold", "--layout", GUM / "dep", "--to", "json", "-o", scratch / "expected")
    run(RHETOR, "parse", scratch / "edus", "--model", model, "--to", "json", "-o", scratch / "parsed")
    arcs: list[Arc] = []
    for path in sorted((scratch / "expected").iterdir()):
        predicted = json.loads((scratch / "parsed" / path.name).read_text())
        arcs += arcs_between_sentences(json.loads(path.read_text())["edus"], predicted["edus"])
    return arcs


def percent(arcs: list[Arc], holds: Callable[[Arc], bool]) -> float:
    return 100 * sum(map(holds, arcs)) / max(len(arcs), 1)


def print_groups(title: str, arcs: list[Arc], group_of: Callable[[Arc], str]) -> None:
    groups = defaultdict(list)
    for arc in arcs:
        groups[group_of(arc)].append(arc)
    rows: list[Row] = []
    for name, members in sorted(groups.items(), key=lambda group: -len(group[1])):
        attached = [arc for arc in members if arc.is_attached]
        rows.append(
            [
                name,
                len(members),
                percent(members, lambda arc: arc.is_attached),
                percent(members, lambda arc: arc.is_attached_nearer),
                percent(attached, lambda arc: arc.predicted_class == arc.gold_class),
            ]
        )
    print_table(f"{title} | Arcs | Right head | A nearer head | Right class, given the head", rows)


def distance_band(arc: Arc) -> str:
    for start, end in pairwise([0, 15, 60, 200]):
        if arc.words_between < end:
            return f"{start} to {end - 1}"
    return "200 or more"


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        arcs = collect_arcs(sys.argv[1], Path(scratch))
    print_groups("Words between", arcs, distance_band)
    print_groups("Across", arcs, lambda arc: "paragraphs" if arc.crosses_paragraphs else "sentences")
    print_groups("Class", arcs, lambda arc: arc.gold_class)
    mislabelled = (arc for arc in arcs if arc.is_attached and arc.predicted_class != arc.gold_class)
    confusions = Counter((arc.gold_class, arc.predicted_class) for arc in mislabelled)
    print_table("Gold | Predicted | Arcs", [[*classes, count] for classes, count in confusions.most_common(5)])


if __name__ == "__main__":
    main()
