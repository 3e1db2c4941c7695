"""Prints how well models label GUM's pairs of EDUs, as in DISRPT's shared task, as Markdown.

RHETOR_CORPORA=corpora python scripts/score_rels.py dev|test MODEL...
"""

import sys
import tempfile
from pathlib import Path

from measure import GUM, RHETOR, run
from score_model import Row, print_table


def write_gold(split: str, folder: Path) -> Path:
    """Writes the split's gold trees as one rels file, with its CoNLL-U beside it."""
    run(Path(__file__).with_name("gum-inputs.sh"), split, folder)
    gold = folder / "gold.rels"
    run(RHETOR, "convert", folder / "gold", "--layout", GUM / "dep", "-o", gold)
    return gold


def main() -> None:
    if len(sys.argv) < 3 or sys.argv[1] not in ("dev", "test"):
        raise SystemExit(__doc__)
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as scratch:
        gold = write_gold(sys.argv[1], Path(scratch))
        predicted = Path(scratch, "predicted.rels")
        for model in sys.argv[2:]:
            run(RHETOR, "parse", gold, "--model", model, "-o", predicted)
            scores = run(RHETOR, "eval", gold, predicted, "--json").json()["rows"]
            rows.append([f"`{model}`", scores["accuracy"], scores["orig_label_accuracy"]])
    commonest = max(counts["gold"] for counts in scores["by_label"].values())
    rows.append(["Always the commonest class", 100 * commonest / scores["count"], ""])
    print_table("Model | `label` | `orig_label`", rows)
    print(f"There are {scores['count']} rows.")


if __name__ == "__main__":
    main()
