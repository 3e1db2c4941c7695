"""Prints the table for choosing among built-in models, and tests each against the one before it.

    RHETOR_CORPORA=corpora python scripts/compare_models.py dev|test MODEL...

The speeds are relative to that of small, which must be among the models. Run nothing beside it.
"""

import json
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

from measure import RHETOR, Run, fastest_runs, run
from score_model import Row, Scorer, parseval_f1, print_table, raw_text_scores

DEFAULT_MODEL = "small"
TIMED_ROUNDS = 2

# The sizes of the encoders' weights on the hub.
DOWNLOADS = {
    "sentence-transformers/all-MiniLM-L6-v2": "90 MB",
    "FacebookAI/roberta-base": "500 MB",
    "FacebookAI/roberta-large": "1.4 GB",
    "FacebookAI/xlm-roberta-base": "1.1 GB",
}


def download_and_languages(model: str) -> Row:
    config = json.loads(Path("models", model, "config.json").read_text())
    encoder = config["encoder"]
    languages = config["about"]["languages"]
    return [
        "None" if encoder["included"] else DOWNLOADS[encoder["name"]],
        languages[0] if len(languages) == 1 else f"[{len(languages)} languages](docs/languages.md)",
    ]


def timed_parses(models: list[str], texts: Path) -> dict[str, Run]:
    commands: list[list[object]] = [[RHETOR, "parse", texts, "--model", model, "--to", "jsonl"] for model in models]
    return dict(zip(models, fastest_runs(TIMED_ROUNDS, commands), strict=True))


def compare(split: str, models: list[str], scratch: Path) -> None:
    run("scripts/gum-inputs.sh", split, scratch)
    raw_parses = timed_parses(models, scratch / "raw")
    predictions = {}
    rows: list[Row] = []
    for model in models:
        scorer = Scorer(model, split, scratch)
        predictions[model] = scorer.parse(scratch / "edus")
        from_edus = parseval_f1(scorer.evaluate(predictions[model])["parseval"])
        raw_trees = scratch / f"{model}.jsonl"
        raw_trees.write_text(raw_parses[model].stdout, encoding="utf-8")
        from_raw = raw_text_scores(scorer.evaluate(raw_trees))
        speed = raw_parses[DEFAULT_MODEL].seconds / raw_parses[model].seconds
        name = f"[`{model}`](models/{model}/README.md)" + (", the default" if model == DEFAULT_MODEL else "")
        rows.append([name, *from_raw, from_edus.full, f"{speed:.2g}", *download_and_languages(model)])
    print_table("Model | Segmentation | Full, raw text | Full, gold EDUs | Speed | Download | Languages", rows)

    for first, second in pairwise(models):
        p_value = scorer.evaluate(predictions[first], predictions[second])["p_values"]["full"]
        print(f"Full with gold EDUs, {second} against {first}: p = {p_value:.4f}")


def main() -> None:
    if DEFAULT_MODEL not in sys.argv[2:]:
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        compare(sys.argv[1], sys.argv[2:], Path(scratch))


if __name__ == "__main__":
    main()
