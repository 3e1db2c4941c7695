"""Trains on a third of a small treebank in three ways, and prints the scores on the rest, as Markdown.

python scripts/score_adapting.py FOLDER
"""

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from measure import RHETOR, run
from score_model import interval, parseval, table

STARTS = [["--init", "small"], [], ["--method", "wang2017"]]


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    rows: list[list[Any]] = []
    with tempfile.TemporaryDirectory() as scratch:
        train, test = Path(scratch, "train"), Path(scratch, "test")
        for number, path in enumerate(sorted(Path(sys.argv[1]).iterdir())):
            (folder := test if number % 3 else train).mkdir(exist_ok=True)
            shutil.copy(path, folder)
        for number, options in enumerate(STARTS):
            model, parsed = Path(scratch, f"model-{number}"), Path(scratch, f"parsed-{number}")
            trained = run(RHETOR, "train", "--train", train, *options, "-o", model)
            run(RHETOR, "parse", test, "--model", model, "--to", "json", "-o", parsed)
            scores = run(RHETOR, "eval", test, parsed, "--labels", "fine", "--json").result()
            title = f"`{' '.join(options)}`" if options else "The bare encoder of `small`"
            rows.append([title, *parseval(scores["parseval"]), interval(scores), round(trained.seconds)])
    table("Start | S | N | R | F | 95% interval of F | Training, seconds", rows)


if __name__ == "__main__":
    main()
