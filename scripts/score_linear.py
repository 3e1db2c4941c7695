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
from pathlib import Path
from typing import Any

from measure import CORPORA, GUM, RHETOR, Run, fastest, run
from score_model import Scorer, from_raw_text, parseval, table, with_gold_edus

RUNS = Path(os.environ.get("RUNS", "runs/linear"))
METHODS = ["wang2017", "sagae2009", "joty2012", "li2014", "morey2018"]
LI_TYPES = ["word", "pos", "position", "length", "syntactic", "semantic"]

# A model's folder, what the table calls it, its recipe's further lines, and its parser. The others in a group are
# tested against its first.
Variant = tuple[str, str, str, str]
COMPARISONS: list[list[Variant]] = [
    [
        ("li2014", "Li: MIRA, Eisner, all six types, fine labels", "", "eisner"),
        ("li2014-perceptron", "the perceptron", "[linear]\nlearner = 'perceptron'", "eisner"),
        ("li2014-mst", "MST, in training too", "[output]\nparser = 'mst'", "mst"),
        ("li2014-coarse", "coarse labels", "[linear]\ncoarse = true", "eisner"),
        *((f"li2014-{n}", f"types 1 to {n}", f"[linear]\nwithout = {LI_TYPES[n:]}", "eisner") for n in [2, 3, 4, 5]),
    ],
    [
        ("wang2017", "Wang: two stages, levels, tree features", "", "two-stage"),
        ("wang2017-3", "Simp-3: no tree features", "[linear]\nsimplified = 3", "two-stage"),
        ("wang2017-2", "Simp-2: no levels either", "[linear]\nsimplified = 2", "two-stage"),
        ("wang2017-1", "Simp-1: one stage", "[linear]\nsimplified = 1", "shift-reduce"),
    ],
    [
        ("joty2012", "Joty: all five groups", "", "chart"),
        ("joty2012-dominance", "no dominance sets", "[linear]\nwithout = ['dominance']", "chart"),
        ("joty2012-substructure", "no second pass", "[linear]\nwithout = ['substructure']", "chart"),
    ],
    [("morey2018", "Morey: chain", "", "dep-chain"), ("morey2018", "tree", "", "dep-tree")],
]


def train(name: str, lines: str, scratch: Path) -> Run:
    recipe = scratch / "recipe.toml"
    recipe.write_text(Path("data/recipes/gum-linear.toml").read_text() + lines)
    return run(RHETOR, "train", recipe, "--method", name.split("-")[0], "-o", RUNS / name)


def methods(split: str, scratch: Path) -> None:
    rows: list[list[Any]] = []
    costs: list[list[Any]] = []
    for method in METHODS:
        shutil.rmtree(RUNS / method, ignore_errors=True)
        trained, scorer = train(method, "", scratch), Scorer(str(RUNS / method), split, scratch)
        for parser in scorer.available():
            given, raw = (scorer.score(scorer.parse(scratch / own, "--parser", parser)) for own in ["edus", "raw"])
            rows.append([f"`{method}`, `{parser}`", *with_gold_edus(given), *from_raw_text(raw)])
        size = (RUNS / method / "model.safetensors").stat().st_size
        costs.append([f"`{method}`", round(trained.seconds), f"{trained.megabytes / 1e3:.1f}", round(size / 1e6)])
    models = ["small", *(RUNS / method for method in METHODS)]
    small, *timed = fastest(3, [[RHETOR, "parse", scratch / "raw", "--model", own, "--to", "jsonl"] for own in models])
    table("Method, parser | S | N | R | F | UAS | LAS | ECE | EDUs from raw text | F from raw text", rows)
    costs = [[*row, small.seconds / own.seconds] for row, own in zip(costs, timed, strict=True)]
    table("Method | Training, seconds | Training, GB | Model, MB | Times as fast as `small`", costs)


def annotation(path: Path) -> Iterator[tuple[str, Any]]:
    """Each claim of a CoNLL-U file. A word is the letters that it covers, so that other tokens can be compared."""
    end = 0
    for sentence in path.read_text().split("\n\n"):
        rows = [line.split("\t") for line in sentence.splitlines() if line.split("\t")[0].isdigit()]
        spans = [(0, 0)]
        for row in rows:
            spans.append((end, end := end + len(row[1].replace(" ", ""))))
        if rows:
            yield "Sentences", (spans[1][0], end)
        for span, row in zip(spans[1:], rows, strict=True):
            arc = (span, spans[int(row[6])])
            yield from [("Words", span), ("Tags", (span, row[4])), ("UAS", arc), ("LAS", (arc, row[7].split(":")[0]))]


def syntax(split: str, scratch: Path) -> None:
    train("sagae2009", "", scratch)
    kinds = ["Words", "Sentences", "Tags", "UAS", "LAS"]
    rows: list[list[Any]] = []
    for source, title in [("edus", "gold words and sentences"), ("raw", "raw text")]:
        out = scratch / f"syntax-{source}"
        run(RHETOR, "segment", scratch / source, "--model", RUNS / "sagae2009", "--to", "conllu", "-o", out)
        names = [path.name for path in out.iterdir()]
        gold, found = ({(n, *claim) for n in names for claim in annotation(own / n)} for own in [GUM / "dep", out])
        counts = [[sum(claim[1] == kind for claim in own) for own in [gold & found, gold, found]] for kind in kinds]
        rows.append([title, *(200 * right / (wanted + given) for right, wanted, given in counts)])
    table(" | ".join(["From", *kinds]), rows)


def comparisons(split: str, scratch: Path) -> None:
    rows: list[list[Any]] = []
    for group in COMPARISONS:
        for number, (name, title, lines, parser) in enumerate(group):
            train(name, lines, scratch)
            scorer, kept = Scorer(str(RUNS / name), split, scratch), scratch / f"{name}-{parser}"
            scorer.parse(scratch / "edus", "--parser", parser).rename(kept)
            scores = scorer.score(scratch / f"{group[0][0]}-{group[0][3]}", kept)
            arcs, within = scores["dependency"], parseval(scores["by_level"]["within_sentence"])[3]
            figures = [*parseval(scores["parseval"]), within, arcs["uas"], arcs["las"]]
            averages = [arcs["macro_average_f"], arcs["weighted_average_f"]]
            p = f"{scores['p_values']['full']:.3f}" if number else ""
            rows.append([title if number else f"**{title}**", *figures, *averages, p])
    table("Variant | S | N | R | F | F within sentences | UAS | LAS | Macro F | Weighted F | p", rows)


def main() -> None:
    parts = {part.__name__: part for part in [methods, syntax, comparisons]}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        raise SystemExit(__doc__)
    os.environ["RHETOR_CORPORA"] = str(CORPORA)
    with tempfile.TemporaryDirectory() as scratch:
        run("scripts/gum-inputs.sh", sys.argv[1], scratch)
        for part in sys.argv[2:] or parts:
            parts[part](sys.argv[1], Path(scratch))


if __name__ == "__main__":
    main()
