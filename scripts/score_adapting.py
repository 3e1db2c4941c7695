"""Trains on a third of a small treebank in three ways, and prints the scores on the rest, as Markdown.

python scripts/score_adapting.py FOLDER
"""

import shutil
import sys
import tempfile
from pathlib import Path

from measure import RHETOR, run
from score_model import Row, full_interval, parseval_f1, print_table

# Each is a way to train, as options of `rhetor train`.
SETUPS = [["--init", "small"], [], ["--method", "wang2017"]]


def split_treebank(treebank: Path, train: Path, test: Path) -> None:
    """Copies every third file to `train`, and the others to `test`."""
    for index, path in enumerate(sorted(treebank.iterdir())):
        folder = train if index % 3 == 0 else test
        folder.mkdir(exist_ok=True)
        shutil.copy(path, folder)


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as scratch:
        train = Path(scratch, "train")
        test = Path(scratch, "test")
        split_treebank(Path(sys.argv[1]), train, test)
        for index, options in enumerate(SETUPS):
            model = Path(scratch, f"model-{index}")
            parsed = Path(scratch, f"parsed-{index}")
            training = run(RHETOR, "train", "--train", train, *options, "-o", model)
            run(RHETOR, "parse", test, "--model", model, "--to", "json", "-o", parsed)
            report = run(RHETOR, "eval", test, parsed, "--labels", "fine", "--json").json()
            title = f"`{' '.join(options)}`" if options else "The pretrained encoder that `small` started from"
            seconds = round(training.seconds) if training.seconds >= 1 else "< 1"
            rows.append([title, *parseval_f1(report["parseval"]), full_interval(report), seconds])
    print_table("Start | S | N | R | F | 95% interval of F | Training, seconds", rows)


if __name__ == "__main__":
    main()
